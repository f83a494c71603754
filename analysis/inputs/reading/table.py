"""A grid of text to a typed table in our units."""

from collections.abc import Sequence

import pandas as pd

from analysis.errors import InputError, place, some
from analysis.inputs.mapping import PLUS, TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.columns import Match, doubt_counts, find_head, match_columns
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.heads import tidy
from analysis.inputs.reading.picking import picked
from analysis.inputs.reading.totals import refuse_totals
from analysis.inputs.reading.values import Reader
from analysis.inputs.schema import Column, Table


def read_table(grid: Grid, table: Table, mapping: TableMapping, problems: Problems) -> pd.DataFrame | None:
    """The table, indexed by the file's rows, or None if a required column is absent."""
    _refuse_split_heads(grid, table, mapping)
    matches = match_columns(grid, table, mapping, problems)
    doubt_counts(grid, table, matches, mapping, problems)
    cells = picked(grid, mapping, problems)
    reader = Reader(grid, cells, matches, mapping, problems)
    columns = {match.column.name: reader.read(match) for match in matches}
    if any(column.required and not {column.name, *column.instead} & columns.keys() for column in table.columns):
        return None
    for column in table.columns:
        if column.name not in columns and column.default is not None:
            columns[column.name] = pd.Series(column.default, cells.index)
    for match in (m for m in matches if m.head and m.column.name == "species" and table.name in ("catches", "lengths")):
        if "species" in mapping.codes:  # codes that are joined were sampled apart
            columns["_recorded_as"] = cells[match.head].astype("str").str.casefold()
    used = {match.head for match in matches}
    ours = {spelling for column in table.columns for spelling in column.spellings()}
    others = {tidy(str(head)): str(head) for head in cells if head not in used} | mapping.columns
    for name, theirs in others.items():
        if name not in ours and (head := find_head(grid, theirs)):
            columns[name] = reader.other(name, head)
    columns |= {k: pd.Series(v, cells.index) for k, v in mapping.constants.items() if k not in ours}
    typed = pd.DataFrame(columns, cells.index)
    typed.attrs = cells.attrs | {"file": grid.file, "not_picked": grid.not_picked + len(grid.cells) - len(cells)}
    typed.attrs["spellings"] = {match.column.name: match.spelling for match in matches if match.column.unit}
    typed.attrs["unused"] = _unused(grid, matches, mapping)
    refuse_totals(typed, table, {match.column.name: match.head for match in matches if match.head}, problems)
    if "end_time" in typed and "start_time" in typed:
        typed["end_time"] += pd.to_timedelta(reader.zone("start_time") - reader.zone("end_time"), "min")
    return typed


def read_columns(grid: Grid, columns: Sequence[Column], mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    """Those of a few columns that the grid has, for all of its rows."""
    matches = match_columns(grid, Table("", "", tuple(columns)), mapping, Problems())
    reader = Reader(grid, grid.cells, matches, mapping, problems)
    return pd.DataFrame({match.column.name: reader.read(match) for match in matches}, grid.cells.index)


def _refuse_split_heads(grid: Grid, table: Table, mapping: TableMapping) -> None:
    """One message, where a second row of heads would give one for every column."""
    names = [mapping.columns.get(c.name, c.name) for c in table.columns if c.kind == "text" and not c.may_be_blank]
    top = grid.cells.head(2)[list(dict.fromkeys(filter(None, (find_head(grid, name) for name in names))))] == ""
    if min(top.shape) > 1 and top.iloc[0].all() and not top.iloc[1].any() and mapping.head_rows is None:
        raise InputError(
            f"{place(grid.cells, top.index[:1])}: {some(top.columns)} are blank, so this may be a second row of heads. "
            f"If it is, put `tables: {{{table.name}: {{head_rows: 2}}}}` in dataset.yml. If not, fill it in."
        )


def _unused(grid: Grid, matches: list[Match], mapping: TableMapping) -> list[str]:
    parts = [part.removeprefix("year of ") for head in mapping.columns.values() for part in (head, *head.split(PLUS))]
    named = [*parts, *mapping.where, *mapping.where_not, *mapping.ignore]
    named += [*(head for join in mapping.join for head in join.by), *(h for rule in mapping.units for h in rule.where)]
    used = {match.head for match in matches} | {find_head(grid, name) for name in named}
    return [str(head) for head in grid.cells if head not in used]
