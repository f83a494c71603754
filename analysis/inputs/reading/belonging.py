"""Rows that belong to another table's rows, as catches do to hauls.

They take from it the part of the key that they lack, and are passed over when it is.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.mapping import PLUS, TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.columns import find_head
from analysis.inputs.reading.derived import FILE_NAME, ROW_NUMBER, SHEET_NAME
from analysis.inputs.reading.grid import Grid, adding
from analysis.inputs.reading.heads import tidy
from analysis.inputs.reading.table import read_columns
from analysis.inputs.schema import UNKNOWN, Table


@dataclass(frozen=True)
class Parent:
    keys: pd.DataFrame  # of every row, picked or not
    picked: np.ndarray
    files: list[str]
    mapping: TableMapping


def keys_of(grid: Grid, table: Table, mapping: TableMapping, names: tuple[str, ...]) -> pd.DataFrame:
    """Those of the named identifiers that a grid has. Their faults are left to the reading of the whole table."""
    return read_columns(grid, [column for column in table.columns if column.name in names], mapping, Problems())


def with_parents_heads(mapping: TableMapping, grid: Grid, names: tuple[str, ...], parent: Parent) -> TableMapping:
    """A key that is mapped for the parent need not be mapped again where it has the same heads."""
    columns, codes = {}, {}
    for name in (name for name in names if name not in mapping.constants and find_head(grid, name) is None):
        parts = parent.mapping.columns.get(name, name).split(PLUS)
        if name not in mapping.columns and all(
            part in (FILE_NAME, SHEET_NAME)
            or (part == ROW_NUMBER and grid.file in parent.files)
            or (find_head(grid, part) and part not in mapping.ignore)
            for part in parts
        ):
            columns[name], codes[name] = PLUS.join(parts), parent.mapping.codes.get(name, {})
    return mapping.model_copy(update={"columns": columns | mapping.columns, "codes": codes | mapping.codes})


def attach(grid: Grid, table: Table, mapping: TableMapping, parent: Parent) -> tuple[Grid, np.ndarray | None]:
    """The grid with its whole key, and which of its rows belong to one that `where:` passed over."""
    names = tuple(map(str, parent.keys))
    lacking = [n for n in names if n not in mapping.columns | mapping.constants and find_head(grid, n) is None]
    if not names or names[-1] in lacking or (not lacking and parent.picked.all()):
        return grid, None
    own = keys_of(grid, table, mapping, names)
    if len(own.columns) + len(lacking) < len(names):
        return grid, None
    theirs = parent.keys.assign(picked=parent.picked).dropna(subset=list(own))
    theirs = theirs.sort_values("picked", ascending=False, kind="stable").drop_duplicates(list(names))
    known = folded(theirs[list(own)])
    if lacking:
        _refuse_ambiguous(grid, table, own, theirs[known.duplicated()], lacking[0], some(parent.files, 3))
    first = ~known.duplicated()
    places = known[first].get_indexer(folded(own))
    for name in lacking:
        inherited = np.append(theirs[name][first].fillna(UNKNOWN).to_numpy(object), UNKNOWN)
        grid = adding(grid, **{name: pd.Series(inherited[places], own.index, dtype="str")})
    return grid, ~np.append(theirs.picked[first], True)[places]


def without(grid: Grid, rows: np.ndarray | None) -> Grid:
    if rows is None or not rows.any():
        return grid
    return replace(grid, cells=grid.cells[~rows], not_picked=grid.not_picked + int(rows.sum()))


def folded(keys: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([column.astype("str").str.lower() for _, column in keys.items()])


def _refuse_ambiguous(grid: Grid, table: Table, own: pd.DataFrame, repeats: pd.DataFrame, name: str, file: str) -> None:
    """A haul's number stands for its cruise only if, in both tables, it is used in one cruise."""
    last = str(own.columns[-1])
    aliases = {"year", *next(column.aliases for column in table.columns if column.name == name)}
    for head in (str(head) for head in grid.cells if tidy(str(head)) in aliases):
        if len(own.assign(_other=grid.cells[head]).drop_duplicates()) > len(own.drop_duplicates()):
            raise InputError(
                f"{grid.file}: there is no column {name}, and one {last} occurs under several values of {head}. "
                f"Map it in dataset.yml: `tables: {{{table.name}: {{columns: {{{name}: {head}}}}}}}`."
            )
    if len(repeats):
        raise InputError(
            f"{grid.file}: there is no column {name}, and {last} {repeats[last].iloc[0]} is in more than one "
            f"{name} of {file}. Add it, or map it in dataset.yml; with a file for each, as `{name}: {FILE_NAME}`."
        )
