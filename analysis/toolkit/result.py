"""What every call of the toolkit shares: checked arguments, and a frozen result that shows itself."""

import html
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache, wraps
from inspect import signature
from typing import Any, ClassVar, ParamSpec, TypeVar, get_type_hints

import pandas as pd
from pydantic import ConfigDict, TypeAdapter, ValidationError

from analysis.errors import InputError
from analysis.inputs.dataset import Dataset
from analysis.settings import explain

P = ParamSpec("P")
R = TypeVar("R")
ROWS_SHOWN = 20
_STRICT = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """Tidy tables, of which the first is the answer. Changing a table that was taken from a result leaves it as it is.

    notes: what a reader of the numbers must know, such as that the data are simulated or were doubted
    """

    title: ClassVar[str]
    notes: tuple[str, ...]

    def __getattribute__(self, name: str) -> Any:
        found = super().__getattribute__(name)
        return found.copy(deep=False) if isinstance(found, pd.DataFrame) else found

    def _tables(self) -> dict[str, pd.DataFrame]:
        found = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: table for name, table in found.items() if isinstance(table, pd.DataFrame)}

    def __repr__(self) -> str:
        (name, answer), *others = self._tables().items()
        also = ", ".join(f"{other} ({len(table):,} rows)" for other, table in others)
        shown = answer.to_string(index=False, max_rows=ROWS_SHOWN)
        return "\n".join([self.title, *self.notes, f"{name}:", shown, f"Also: {also}"])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        tables = [
            f"<details{' open' * (position == 0)}><summary><code>.{name}</code>, {len(table):,} rows</summary>"
            f"{table.to_html(index=False, max_rows=ROWS_SHOWN, na_rep='', float_format=_rounded, border=0)}</details>"
            for position, (name, table) in enumerate(self._tables().items())
        ]
        return f"<div><strong>{html.escape(self.title)}</strong><ul>{notes}</ul>{''.join(tables)}</div>"


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.4g}"


def notes_on(data: Dataset, *own: str) -> tuple[str, ...]:
    """The notes that the data bring to any result, then those of `own` that are not empty."""
    simulated = "Simulated data." * data.mapping.simulated
    doubted = f"The checks of the data raised doubts ({len(data.doubts)}): read data.doubts." * bool(data.doubts)
    serious = dict.fromkeys(doubt.headline for doubt in data.doubts if doubt.serious)
    return tuple(note for note in (simulated, *serious, doubted, *own) if note)


def checked(call: Callable[P, R]) -> Callable[P, R]:
    """Hold a call's arguments to their types, as a paper's parameters are. One name may stand for a list of one."""

    @cache
    def adapter(name: str) -> TypeAdapter:
        return TypeAdapter(get_type_hints(call, include_extras=True)[name], config=_STRICT)

    def valid(name: str, value: Any) -> Any:
        faults = []
        for reading in (value, [value]):
            try:
                return adapter(name).validate_python(reading)
            except ValidationError as error:
                faults.append(error)
        raise InputError(explain(faults[0], f"Parameter {name}"))

    @wraps(call)
    def with_checks(*positional: P.args, **named: P.kwargs) -> R:
        given = signature(call).bind(*positional, **named).arguments
        if not isinstance(data := given.pop("data"), Dataset):
            raise InputError(f"{call.__name__} takes loaded data. Call it as {call.__name__}(analysis.load(...)).")
        return call(data, **{name: valid(name, value) for name, value in given.items()})  # type: ignore[arg-type]

    return with_checks
