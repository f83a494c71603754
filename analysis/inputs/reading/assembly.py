"""One table from its grids: each is reshaped, tied to its parent and typed, and then all are stacked."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.errors import FILE_STRIDE, InputError, some
from analysis.inputs.mapping import Mapping, TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading import belonging
from analysis.inputs.reading.belonging import Parent
from analysis.inputs.reading.columns import match_columns
from analysis.inputs.reading.derived import with_derived
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.table import read_table
from analysis.inputs.schema import Table
from analysis.inputs.tables import schemas


class Assembler:
    """Give it the tables parents first: it remembers their keys."""

    def __init__(self, mapping: Mapping, problems: Problems) -> None:
        self.mapping, self.problems = mapping, problems
        self.parents: dict[str, Parent] = {}
        self.failed: set[str] = set()

    def table(self, name: str, grids: Iterable[Grid]) -> pd.DataFrame | None:
        """None if it cannot be read, and the problems then say why."""
        schema, parts, keys = schemas()[name], [], []
        try:
            for grid in grids:
                part, its_keys = self._part(grid, schema, self.problems)
                parts.append(part)
                keys.append(its_keys)
        except InputError as error:
            self.problems.add_error(error)
            parts.append(None)
        read = [part for part in parts if part is not None]
        if not read or len(read) < len(parts):
            self.failed.add(name)
            return None
        table, every = stacked(read), pd.concat(keys, ignore_index=True)
        picked = np.concatenate([each.index.isin(part.index) for each, part in zip(keys, read, strict=True)])
        self.parents[name] = Parent(every, picked, table.attrs["file"], self.mapping.of(name))
        return table

    def _part(self, grid: Grid, schema: Table, problems: Problems) -> tuple[pd.DataFrame | None, pd.DataFrame]:
        """The typed rows, and the keys by which other tables may name any row of the grid."""
        mapping, passed_over = self.mapping.of(schema.name), None
        owner, by = schema.parent or ("", ())
        if parent := self.parents.get(owner):
            mapping = belonging.with_parents_heads(mapping, grid, by, parent)
        grid = with_derived(grid, schema, mapping, problems)
        if parent:
            grid, passed_over = belonging.attach(grid, schema, mapping, parent)
        elif owner in self.failed:  # its key may be all that this table lacks
            schema = replace(
                schema, columns=tuple(replace(c, required=False) if c.name in by else c for c in schema.columns)
            )
        keys = belonging.keys_of(grid, schema, mapping, _named_by(schema.name))
        table = read_table(belonging.without(grid, passed_over), schema, mapping, problems)
        if table is None or not set(by) <= set(table):
            return None, keys
        return (_distinct(table, grid, schema, mapping) if mapping.distinct else table), keys


def _named_by(name: str) -> tuple[str, ...]:
    return next((table.parent[1] for table in schemas().values() if table.parent and table.parent[0] == name), ())


def _distinct(table: pd.DataFrame, grid: Grid, schema: Table, mapping: TableMapping) -> pd.DataFrame:
    """Each haul once, from a file that repeats it for every catch. Columns that describe the catch are dropped."""
    ours = [match.column.name for match in match_columns(grid, schema, mapping, Problems())]
    groups = table.groupby(ours, dropna=False, sort=False)
    varying = [name for name in map(str, table) if name not in ours and groups[name].nunique(dropna=False).gt(1).any()]
    once = table.drop_duplicates(ours).drop(columns=varying)
    once.attrs["not_picked"] += len(table) - len(once)
    return once


def stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One table from several files, whose index still tells each row's file and place."""
    parts = list(tables)
    if len(parts) == 1:
        return parts[0]
    files: list[str] = []
    shifted = []
    for part in parts:
        shifted.append(part.set_axis(part.index + len(files) * FILE_STRIDE))
        files += part.attrs.get("files") or [part.attrs["file"]]
    whole = pd.concat([part for part in shifted if len(part)] or shifted)
    whole.attrs = {
        "file": some(dict.fromkeys(part.attrs["file"] for part in parts), 4),
        "files": files,
        "not_picked": sum(part.attrs["not_picked"] for part in parts),
    }
    return whole
