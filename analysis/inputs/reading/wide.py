"""A sheet with a column for each species, length or sex, as a row for each."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.errors import FILE_STRIDE, InputError, some
from analysis.inputs import limits
from analysis.inputs.mapping import PLUS, TableMapping, Wide
from analysis.inputs.reading.columns import MISSING, find_head
from analysis.inputs.reading.files import match
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.heads import score, tidy
from analysis.inputs.schema import Table
from analysis.units import is_unit, unit_of

_CLASS = re.compile(r"[^\d<>]*(\d+(?:[.,]\d+)?)(?:\s*[-–]\s*\d+(?:[.,]\d+)?)?[ _]?(?:mm|cm)?", re.IGNORECASE)
_ONLY_IF_ANY = ("catches", "lengths", "age_key")  # in these, no row means none


def lengthened(grid: Grid, table: Table, mapping: TableMapping, wide: Wide) -> Grid:
    """Each column counts as a file of its own, so that a fault is placed by its row and its head."""
    columns = {spelling: column for column in table.columns for spelling in column.spellings()}
    for name in (wide.heads, wide.cells):
        if name not in columns:
            known = some((column.name for column in table.columns), 20)
            raise InputError(f"dataset.yml: `wide:` names {name}, which is not a column of {table.name}. Use {known}.")
    heads = _amounts(grid, table, mapping, wide)
    kept = grid.cells.drop(columns=list(heads))
    for name in (name for name in (wide.heads, wide.cells) if find_head(replace(grid, cells=kept), name)):
        raise InputError(f"{grid.file}: {name} is a column, and `wide:` also makes it. Remove one of the two.")
    blank_is_none = _blank_is_none(grid, table, list(heads), wide)
    nothing = {""} if table.name == "catches" else MISSING  # a catch that is NA was there, and not weighed
    rows = [np.flatnonzero(~_among(grid.cells[head], nothing if blank_is_none else ())) for head in heads]
    limits.within(sum(map(len, rows)), limits.MAX_ROWS, "amounts", grid.file)
    number = np.repeat(np.arange(len(heads)), [len(each) for each in rows])
    cells = kept.iloc[np.concatenate(rows)]
    cells = cells.set_axis(pd.Index(cells.index + number * FILE_STRIDE, name="row"))
    names = [_class(name) if columns[wide.heads].kind != "text" else name for name in heads.values()]
    amounts = np.concatenate([grid.cells[h].to_numpy(object)[each] for h, each in zip(heads, rows, strict=True)])
    made = {wide.heads: np.array(names, object)[number], wide.cells: amounts}
    cells = cells.assign(**{n: pd.Series(v, cells.index, dtype="str").astype("category") for n, v in made.items()})
    cells.attrs = {"file": grid.file, "files": [f"{grid.file}, column {head}" for head in heads]}
    merged = [row + n * FILE_STRIDE for n, head in enumerate(heads) for row in grid.merged.get(head, ())]
    return replace(grid, cells=cells, merged=grid.merged | {wide.cells: merged})


def _among(cells: pd.Series, texts: Collection[str]) -> pd.Series:
    return cells.isin([text for text in cells.cat.categories if text.casefold() in texts])


def _amounts(grid: Grid, table: Table, mapping: TableMapping, wide: Wide) -> dict[str, str]:
    """The heads of the amounts, each with what it names. By default they are all that have no other use."""
    heads = [str(head) for head in grid.cells if not score([str(head)], [tidy(h) for h in mapping.ignore])[0]]
    found: dict[str, str] = {}
    for pattern in wide.columns:
        fitting = {head: rest or head for head in heads if (rest := match(pattern, head)) is not None}
        if not fitting:
            raise InputError(
                f"{grid.file}: there is no column {pattern}, which `wide:` lists. It has {some(heads, 30)}."
            )
        found |= fitting
    if not wide.columns:
        used = {spelling for column in table.columns for spelling in column.spellings()}
        used |= {tidy(part) for recipe in mapping.columns.values() for part in (recipe, *recipe.split(PLUS))}
        used |= {tidy(name) for name in (*mapping.where, *mapping.where_not)}
        found = {head: head for head in heads if not score([head], used)[0]}
    if not found:
        raise InputError(f"{grid.file}: `wide:` finds no column of amounts. List them under its `columns:`.")
    return {head: _without_unit(name, wide.cells, grid.file) for head, name in found.items()}


def _without_unit(name: str, cells: str, file: str) -> str:
    parts = re.fullmatch(r"(.+?)[ _]+[(\[]?([A-Za-z]+)[)\]]?", name)
    if not (parts and unit_of(cells) and is_unit(parts[2])):
        return name
    if parts[2] != unit_of(cells):
        raise InputError(
            f"{file}: column {name} is in {parts[2]}, but `wide:` reads it as {cells}. Give `cells:` that unit, "
            "or list the column under `ignore:` if it is not one of the amounts."
        )
    return parts[1]


def _class(head: str) -> str:
    """The lower edge that a head names.

    >>> [_class(head) for head in ("L20", "20-22", "20,5 cm", "60+")]
    ['20', '20', '20,5', '60+']
    """
    found = _CLASS.fullmatch(head)
    return found[1] if found else head


def _blank_is_none(grid: Grid, table: Table, heads: list[str], wide: Wide) -> bool:
    if wide.blank is None and table.name == "catches" and any((grid.cells[head] == "").any() for head in heads):
        raise InputError(
            f"{grid.file}: some of the amounts are blank. Under `wide:`, set `blank: none` if none was caught, "
            "or `blank: unknown` if the catch was not weighed."
        )
    return wide.blank == "none" or (wide.blank is None and table.name in _ONLY_IF_ANY)
