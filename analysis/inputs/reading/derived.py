"""Columns that a mapping makes from others: a key of several heads, the year of a date, a row's number."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.inputs.mapping import PLUS, TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.columns import MISSING, find_head
from analysis.inputs.reading.grid import Grid, adding
from analysis.inputs.reading.table import read_columns
from analysis.inputs.reading.times import has_date
from analysis.inputs.schema import Column, Table

ROW_NUMBER, FILE_NAME, SHEET_NAME = "row number", "file name", "sheet name"
_YEAR_OF = re.compile(r"year of (.+)", re.IGNORECASE)
_TIME_LAYOUTS = {2: "{} {}", 3: "{}-{}-{}", 4: "{}-{}-{} {}", 5: "{}-{}-{} {}:{:0>2}"}
_WEEKS_APART = pd.Timedelta(days=21)  # hauls closer than this are taken to be of one cruise


def with_derived(grid: Grid, table: Table, mapping: TableMapping, problems: Problems) -> Grid:
    """The grid, with a column for each entry of the mapping that is a recipe and not a head."""
    columns = {spelling: column for column in table.columns for spelling in column.spellings()}
    for ours, recipe in mapping.columns.items():
        if find_head(grid, recipe) is None:
            made = _derive(grid, columns.get(ours, Column(ours, "text")), recipe, mapping, problems)
            grid = grid if made is None else adding(grid, **{recipe: made})
    return grid


def _derive(grid: Grid, column: Column, recipe: str, mapping: TableMapping, problems: Problems) -> pd.Series | None:
    if (head := find_head(grid, recipe)) is not None:
        return grid.cells[head]
    if PLUS in recipe:
        parts = [_derive(grid, column, part, mapping, problems) for part in recipe.split(PLUS)]
        found = [part for part in parts if part is not None]
        return _combined(found, _joiner(column, len(parts))) if len(found) == len(parts) else None
    if (dated := _YEAR_OF.fullmatch(recipe)) and (head := find_head(grid, dated[1])):
        return _years(grid, head, mapping, problems, of_cruises=column.name == "cruise")
    if recipe.casefold() == ROW_NUMBER:
        return ("" if grid.alone else f"{grid.label} {grid.sheet}".strip() + ":") + grid.cells.index.to_series().astype(
            "str"
        )
    label = {FILE_NAME: grid.label, SHEET_NAME: grid.sheet}.get(recipe.casefold())
    return pd.Series(label, grid.cells.index) if label else None


def _joiner(column: Column, count: int) -> Callable[[Sequence[str]], str]:
    if column.kind == "text":
        mark = " " if column.name in ("species", "prey", "scientific_name") else ":"
        return lambda parts: mark.join(re.sub(r"^(\d+)[.,]0$", r"\1", part) or "NA" for part in parts)
    if column.kind == "time" and count in _TIME_LAYOUTS:
        return lambda parts: _time(parts) if all(parts) else ""
    if column.is_position:
        return lambda parts: " ".join(parts) if all(parts) else ""
    raise InputError(
        f"dataset.yml: {column.name} cannot be made of {count} heads. Only identifiers, dates and positions can. "
        "If each head holds the amounts of one species, length or sex, list them under `wide:`."
    )


def _time(parts: Sequence[str]) -> str:
    """From year, month, day and clock, or from date and clock. A clock may be run together, as 945."""
    if len(parts) % 2 == 0:
        parts = [*parts[:-1], re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", parts[-1].zfill(4))]
    return _TIME_LAYOUTS[len(parts)].format(*parts)


def _combined(parts: list[pd.Series], join: Callable[[Sequence[str]], str]) -> pd.Series:
    frame = pd.concat(parts, axis=1, keys=range(len(parts)))
    numbers = frame.groupby(list(frame), sort=False).ngroup().to_numpy()
    distinct = frame.iloc[np.unique(numbers, return_index=True)[1]].itertuples(index=False)
    filled = [["" if cell.casefold() in MISSING else cell for cell in row] for row in distinct]
    texts = pd.Index([join(row) if any(row) else "" for row in filled], dtype="str")
    return pd.Series(texts.take(numbers), frame.index)


def _years(grid: Grid, head: str, mapping: TableMapping, problems: Problems, *, of_cruises: bool) -> pd.Series:
    plain = TableMapping(columns={"date": head}, dates=mapping.dates, missing=mapping.missing)
    dates = read_columns(grid, [Column("date", "time")], plain, problems).date
    dates = dates.where(has_date(dates))
    ordered = dates.dropna().sort_values()
    split = (ordered.dt.year.diff() > 0) & (ordered.diff() < _WEEKS_APART)
    if of_cruises and split.any():
        what = f"hauls run on into {ordered[split].dt.year.iloc[0]} from the year before, and count as two cruises."
        problems.add(grid.file, what, "If they are one, give `cruise` a column that names it.", doubt=True)
    return dates.dt.year.astype("Int64").astype("str").fillna("")
