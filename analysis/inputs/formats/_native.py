"""What the readers of exchange formats share: finding their files, and typing their columns."""

import gzip
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from analysis.errors import InputError
from analysis.inputs.folder import TEXTS, Folder
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.columns import find_head
from analysis.inputs.reading.grid import Grid, tidy
from analysis.inputs.reading.table import read_table
from analysis.inputs.schema import Column, Table
from analysis.inputs.tables import schemas

Heads = Mapping[str, str]  # our name, with the file's unit, to the heads that it has had, separated by spaces


def openings(folder: Folder) -> dict[str, str]:
    """The start of each text file that the mapping does not name, in the form in which heads are compared."""
    mapped = {table.file for table in folder.mapping.tables.values()}
    names = [n for n in folder.files if n.lower().removesuffix(".gz").endswith(TEXTS) and "/" not in n]
    return {name: opening(folder.files[name]) for name in names if name not in mapped}


def opening(path: Path) -> str:
    try:
        with path.open("rb") as file:
            start = file.read(4000)
        if start.startswith(b"\x1f\x8b"):
            with gzip.open(path) as packed:
                start = packed.read(4000)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path.name} is damaged or cut short. Copy or compress it again.") from None
    return tidy(start.replace(b"\0", b"").decode("ascii", "ignore"))


def head(grid: Grid, names: str) -> str | None:
    return next(filter(None, (find_head(grid, name) for name in names.split())), None)


def text(grid: Grid, names: str) -> pd.Series:
    """A column that the format must have."""
    if (found := head(grid, names)) is None:
        raise InputError(f"{grid.file}: there is no column {' or '.join(names.split())}. Export the whole table.")
    return grid.cells[found].astype("str")


def read_own(
    grid: Grid, columns: Sequence[Column], heads: Heads, mapping: TableMapping, problems: Problems
) -> pd.DataFrame:
    """Type some of a format's own columns. One that is absent, and not required, comes back blank."""
    found = {ours: theirs for ours, names in heads.items() if (theirs := head(grid, names))}
    for column in columns:
        for spelling in column.spellings().keys() & heads.keys() - found.keys() if column.required else ():
            text(grid, heads[spelling])
    chosen = replace(grid, cells=grid.cells[list(dict.fromkeys(found.values()))])
    table = read_table(
        chosen, Table("format", "", tuple(columns)), mapping.model_copy(update={"columns": found}), problems
    )
    assert table is not None
    return table.reindex(columns=[column.name for column in columns])


def read_hauls(grid: Grid, heads: Heads, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    """The hauls, under the user's mapping and then the format's. A constant fills what the format leaves blank."""
    schema = schemas()["hauls"]
    ours = {spelling: column.name for column in schema.columns for spelling in column.spellings()}
    theirs = {ours.get(name, name) for name in mapping.columns}
    ignored = {find_head(grid, name) for name in mapping.ignore}
    found = {name: head(grid, names) for name, names in heads.items() if ours.get(name, name) not in theirs}
    columns = {name: own for name, own in found.items() if own and own not in ignored} | mapping.columns
    table = read_table(grid, schema, mapping.model_copy(update={"columns": columns, "constants": {}}), problems)
    keys = replace(grid, cells=grid.cells[["cruise", "haul"]])
    constants = read_table(keys, schema, TableMapping(constants=mapping.constants), problems)
    assert table is not None and constants is not None
    for name in constants.columns.drop(["cruise", "haul"]):
        table[name] = table[name].fillna(constants[name]) if name in table else constants[name]
    return table


def refuse_mappings(folder: Folder, tables: Iterable[str], name: str) -> None:
    for table in tables:
        if table in folder.mapping.tables:
            raise InputError(f"dataset.yml: {table} comes from the {name} files and takes no mapping. Remove it.")
