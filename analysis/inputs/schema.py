"""How a table is declared: its columns, their units, and the checks that span rows or tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import pandas as pd

from analysis.inputs.problems import Problems

# Sizes within each kind are exact, so that 310 mm is 31 cm and not a hair more.
_KINDS: list[dict[str, Fraction | int]] = [
    {"mm": 1, "cm": 10, "dm": 100, "m": 1000, "km": 10**6, "nmi": 1_852_000, "fm": Fraction(18288, 10)},
    {"m2": 1, "ha": 10**4, "km2": 10**6, "nmi2": 1852**2},
    {"g": 1, "kg": 1000, "t": 10**6, "kt": 10**9, "lb": Fraction(45359237, 10**5)},
    {"s": 1, "min": 60, "h": 3600},
    {"kn": 1852, "km_h": 1000, "m_s": 3600},
    {
        "g_m2": 1,
        "t_km2": 1,
        "kg_km2": Fraction(1, 1000),
        "kg_ha": Fraction(1, 10),
        "kg_m2": 1000,
        "t_nmi2": Fraction(10**6, 1852**2),
        "kg_nmi2": Fraction(1000, 1852**2),
    },
]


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

    @property
    def may_be_blank(self) -> bool:
        return not self.required if self.blank is None else self.blank

    @property
    def unit(self) -> str:
        units = [unit for kind in _KINDS for unit in kind if self.name.endswith(f"_{unit}")]
        return max(units, key=len, default="") if self.kind == "number" else ""

    @property
    def stem(self) -> str:
        return self.name.removesuffix(f"_{self.unit}")

    def spellings(self) -> dict[str, Fraction]:
        """Each name that the column may have, with the factor that takes its values to our unit.

        >>> Column("length_cm").spellings()["length_mm"]
        Fraction(1, 10)
        """
        kind = next((kind for kind in _KINDS if self.unit in kind), None)
        if kind is None:
            return {self.name: Fraction(1)}
        return {f"{self.stem}_{unit}": Fraction(size) / kind[self.unit] for unit, size in kind.items()}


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
