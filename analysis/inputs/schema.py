"""How a table is declared: its columns, their units, and the checks that span rows or tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import pandas as pd

from analysis import units
from analysis.inputs.problems import Problems

UNKNOWN = "(unknown)"  # the cruise of a row that names only a haul, and one that is not in the data


@dataclass(frozen=True)
class Column:
    """One column. A number's unit is the end of its name, and any unit of the same kind is accepted."""

    name: str
    kind: Literal["text", "number", "whole", "time"] = "number"
    required: bool = False  # the column must be there
    blank: bool | None = None  # a cell may be blank; by default, only in an optional column
    min: float | None = None
    max: float | None = None
    positive: bool = False
    default: float | str | None = None  # stands in when the whole column is absent
    codes: Mapping[str, str] = field(default_factory=dict)  # accepted spellings, in lower case, to values
    aliases: tuple[str, ...] = ()  # what other people call it: suggested, never assumed
    decisive: bool = False  # overlooking it would change the results, so a near miss is an error
    when_blank: str = ""  # what a blank identifier stands for
    instead: tuple[str, ...] = ()  # a required column may be absent where one of these is there

    @property
    def may_be_blank(self) -> bool:
        return not self.required if self.blank is None else self.blank

    @property
    def is_amount(self) -> bool:
        """Whether it adds up over rows."""
        return self.name in ("catch_kg", "sample_kg", "catch_count", "count", "prey_g", "area_nmi2")

    @property
    def is_position(self) -> bool:
        return self.name.endswith(("latitude", "longitude"))

    @property
    def unit(self) -> str:
        return units.unit_of(self.name) if self.kind == "number" else ""

    @property
    def stem(self) -> str:
        return self.name.removesuffix(f"_{self.unit}")

    def spellings(self) -> dict[str, Fraction]:
        """Each name that the column may have, with the factor that takes its values to our unit."""
        return units.spellings(self.name) if self.unit else {self.name: Fraction(1)}


Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Table:
    """One table of the data folder."""

    name: str
    row: str  # what one row is
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()  # no two rows may agree in those of these columns that are present
    parent: tuple[str, tuple[str, ...]] | None = None  # each row belongs to a row there, by these columns
    check: Callable[[Tables, Problems], None] | None = None  # sees every table that was read


def identifier(name: str, *aliases: str, required: bool = True) -> Column:
    return Column(name, "text", required=required, aliases=aliases)
