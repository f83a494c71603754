"""One table from its grids: each is reshaped, tied to its parent and typed, and then all are stacked."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.errors import FILE_STRIDE, InputError, by_file, some
from analysis.inputs import limits
from analysis.inputs.mapping import Mapping, TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading import belonging
from analysis.inputs.reading.belonging import Parent
from analysis.inputs.reading.columns import refuse_open_units
from analysis.inputs.reading.derived import with_derived
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.table import read_table
from analysis.inputs.reading.wide import lengthened
from analysis.inputs.schema import Table
from analysis.inputs.tables import schemas


@dataclass(frozen=True)
class Piece:
    """A file, a sheet or a frame that has yet to be read."""

    name: str
    grid: Callable[[Problems], Grid]
    on_trial: bool = False  # a fault in it, or a repeat of the others, leaves it out with a doubt


@dataclass(frozen=True)
class _Part:
    table: pd.DataFrame
    keys: pd.DataFrame  # by which other tables may name any of its rows, picked or not
    picked: np.ndarray


class Assembler:
    """Give it the tables parents first: it remembers their keys."""

    def __init__(self, mapping: Mapping, problems: Problems) -> None:
        self.mapping, self.problems = mapping, problems
        self.parents: dict[str, Parent] = {}
        self.failed: set[str] = set()

    def table(self, name: str, pieces: Sequence[Piece]) -> pd.DataFrame | None:
        """None if it cannot be read, and the problems then say why."""
        schema, mapping = schemas()[name], self.mapping.of(name)
        refuse_open_units(schema, mapping)
        sure = [piece for piece in pieces if not piece.on_trial]
        parts: list[_Part] = []
        for piece in sure:
            parts += self._read(piece, schema, self.problems, alone=len(pieces) == 1)
            limits.within(sum(len(part.table) for part in parts), limits.MAX_ROWS, "rows", f"The table {name}")
        if len(parts) < len(sure):
            self.failed.add(name)
            return None
        for piece in (piece for piece in pieces if piece.on_trial):
            parts += self._try(piece, schema, parts)
        if not parts:
            return None
        table = stacked(part.table for part in parts)
        if len(parts) > 1:
            table = _once(table, schema)
            _report_overlap(table, [len(part.table) for part in parts], schema, mapping, self.problems)
        keys = pd.concat([part.keys for part in parts], ignore_index=True)
        self.parents[name] = Parent(
            keys, np.concatenate([p.picked for p in parts]), [part.table.attrs["file"] for part in parts], mapping
        )
        return table

    def _try(self, piece: Piece, schema: Table, others: list[_Part]) -> list[_Part]:
        found = Problems()
        parts = self._read(piece, schema, found, alone=False)
        reason = str(found.errors[0]).splitlines()[0] if found.errors else ""
        if parts and not reason:
            tables = [part.table for part in (*others, *parts)]
            if _overlap(stacked(tables), [len(table) for table in tables], schema).any():
                reason = "It repeats rows of another file or sheet."
            elif self._has_orphans(parts[0].table, schema):
                reason = "It names hauls that are not in the data."
        if reason:
            remedy = (
                "If it belongs to the table, list it under `file:` or `sheet:` in dataset.yml; if not, `ignore:` it."
            )
            self.problems.add(
                piece.name, f"this is named like {schema.name}, but is not read. {reason}", remedy, doubt=True
            )
            return []
        self.problems.extend(found)
        return parts

    def _has_orphans(self, table: pd.DataFrame, schema: Table) -> bool:
        if schema.parent is None:
            return False
        parent = self.parents.get(schema.parent[0])
        return (
            parent is None or not belonging.folded(table[list(parent.keys)]).isin(belonging.folded(parent.keys)).all()
        )

    def _read(self, piece: Piece, schema: Table, problems: Problems, *, alone: bool) -> list[_Part]:
        try:
            part = self._part(replace(piece.grid(problems), alone=alone), schema, problems)
        except InputError as error:
            problems.add_error(error)
            return []
        return [] if part is None else [part]

    def _part(self, grid: Grid, schema: Table, problems: Problems) -> _Part | None:
        mapping, passed_over = self.mapping.of(schema.name), None
        owner, by = schema.parent or ("", ())
        if parent := self.parents.get(owner):
            mapping = belonging.with_parents_heads(mapping, grid, by, parent)
        grid = with_derived(grid, schema, mapping, problems)
        if mapping.wide:
            grid = lengthened(grid, schema, mapping, mapping.wide)
        if parent:
            grid, passed_over = belonging.attach(grid, schema, mapping, parent)
        elif owner in self.failed:  # its key may be all that this table lacks
            lenient = (replace(c, required=False, aliases=()) if c.name in by else c for c in schema.columns)
            schema = replace(schema, columns=tuple(lenient))
        keys = belonging.keys_of(grid, schema, mapping, _named_by(schema.name))
        table = read_table(belonging.without(grid, passed_over), schema, mapping, problems)
        if table is None or not set(by) <= set(table):
            return None
        picked = keys.index.isin(table.index) if len(keys.columns) else np.ones(len(keys), bool)
        return _Part(_distinct(table, schema) if mapping.distinct else table, keys, picked)


def _named_by(name: str) -> tuple[str, ...]:
    return next((table.parent[1] for table in schemas().values() if table.parent and table.parent[0] == name), ())


def _ours(table: pd.DataFrame, schema: Table) -> list[str]:
    return [column.name for column in schema.columns if column.name in table]


def _distinct(table: pd.DataFrame, schema: Table) -> pd.DataFrame:
    """Each haul once, from a file that repeats it for every catch. Columns that describe the catch are dropped."""
    ours = _ours(table, schema)
    groups = table.groupby(ours, dropna=False, sort=False)
    varying = [n for n in map(str, table) if n not in ours and groups[n].nunique(dropna=False).gt(1).any()]
    return _keeping(table, ~table.duplicated(ours)).drop(columns=varying)


def _once(table: pd.DataFrame, schema: Table) -> pd.DataFrame:
    """Each cruise's files may give the same strata and species again."""
    return _keeping(table, ~table.duplicated(_ours(table, schema))) if schema.key and "haul" not in table else table


def _keeping(table: pd.DataFrame, rows: pd.Series) -> pd.DataFrame:
    kept = table[rows]
    kept.attrs["not_picked"] += len(table) - len(kept)
    return kept


def _overlap(table: pd.DataFrame, sizes: list[int], schema: Table) -> np.ndarray:
    """The rows that give again what an earlier file gave: the same haul's catch of a species, say."""
    texts = [column.name for column in schema.columns if column.kind == "text" and column.name in table]
    by = [name for name in schema.key if name in table] or (texts if schema.parent else _ours(table, schema))
    part = pd.Series(np.repeat(np.arange(len(sizes)), sizes), table.index)
    repeats = part > part.groupby([table[name] for name in by], dropna=False, sort=False).transform("min")
    if not (schema.key or schema.parent):  # such rows may agree by chance
        repeats &= repeats.groupby(part).transform("mean") > 0.9
    return repeats.to_numpy()


def _report_overlap(
    table: pd.DataFrame, sizes: list[int], schema: Table, mapping: TableMapping, problems: Problems
) -> None:
    if not schema.key and (repeats := _overlap(table, sizes, schema)).any():
        file, rows = next(iter(by_file(table, table.index[repeats].tolist()).items()))
        what = f"row {rows[0]} gives what another file of {schema.name} has given, so it would be counted twice."
        remedy = "Remove the copy, or `ignore:` it in dataset.yml. To add the two together, name them under `file:`."
        chosen = bool(mapping.file and not mapping.sheet and ", sheet " not in file) or bool(mapping.sheet)
        problems.add(file, what, "Check that it is no copy." if chosen else remedy, doubt=chosen)


def stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One table from several files, whose index still tells each row's file and place."""
    parts = list(tables)
    if len(parts) == 1:
        return parts[0]
    files: list[str] = []
    shifted = []
    spellings: dict[str, str | None] = {}
    for part in parts:
        shifted.append(part.set_axis(part.index + len(files) * FILE_STRIDE))
        files += part.attrs.get("files") or [part.attrs["file"]]
        for name, spelling in part.attrs.get("spellings", {}).items():
            spellings[name] = spelling if spellings.get(name, spelling) == spelling else None
    whole = pd.concat([part for part in shifted if len(part)] or shifted)
    whole.attrs = {
        "file": some(dict.fromkeys(part.attrs["file"] for part in parts), 4),
        "files": files,
        "not_picked": sum(part.attrs["not_picked"] for part in parts),
        "spellings": spellings,
        "unused": list(dict.fromkeys(head for part in parts for head in part.attrs.get("unused", ()))),
    }
    return whole
