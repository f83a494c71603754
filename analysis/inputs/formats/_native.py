"""What the readers of exchange formats share: finding their files, and typing their columns."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from analysis.errors import InputError
from analysis.inputs.folder import TEXTS, stem
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problem, Problems
from analysis.inputs.reading.belonging import without
from analysis.inputs.reading.columns import find_head
from analysis.inputs.reading.derived import with_derived
from analysis.inputs.reading.files import File, Files
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.heads import tidy
from analysis.inputs.reading.table import read_table
from analysis.inputs.schema import Column, Table
from analysis.inputs.tables import schemas
from analysis.ordering import natural_order

Heads = Mapping[str, str]  # our name, with the file's unit, to the heads that it has had, separated by spaces


def openings(files: Files) -> dict[str, str]:
    """The start of each text file that the mapping does not name, in the form in which heads are compared."""
    return {
        file.name: opening(file) for file in files.unmapped() if file.name.lower().removesuffix(".gz").endswith(TEXTS)
    }


def opening(file: File) -> str:
    """It is empty if the file is damaged, which is then named as one that was not read."""
    try:
        with file.open() as stream:
            return tidy(stream.read(4000).replace(b"\0", b"").decode("ascii", "ignore"))
    except InputError:
        return ""


def outermost(files: Files, names: Iterable[str]) -> list[str]:
    """Files in zips and in folders are taken only where there are none beside those, nor a StoX project around them."""
    found = natural_order(names)
    in_project = any(stem(name) in ("haul", "nascdata") and name.lower().endswith(".txt") for name in files)
    return [name for name in found if "/" not in name] or ([] if in_project else found)


def is_needed(names: list[str], gives: Iterable[str], wanted: Collection[str]) -> bool:
    """Files in a folder, beside hauls of the user's own, are only where those came from."""
    return "hauls" in wanted if "/" in names[0] else not set(gives).isdisjoint(wanted)


def head(grid: Grid, names: str) -> str | None:
    return next(filter(None, (find_head(grid, name) for name in names.split())), None)


def text(grid: Grid, names: str) -> pd.Series:
    """A column that the format must have."""
    if (found := head(grid, names)) is None:
        raise InputError(f"{grid.file}: there is no column {' or '.join(names.split())}. Export the whole table.")
    cells = grid.cells[found].astype("str")
    values = grid.cells[found].cat.categories
    if values.str.fullmatch(r"-?\d+\.0").any() and values.str.fullmatch(r"(-?\d+\.0|NA)?").all():
        return cells.str.removesuffix(".0")  # whole numbers that passed through a float
    return cells


def matching(grid: Grid, names: str, pattern: str, meaning: str) -> pd.Series:
    """A column that names the cruise, so that a stray row cannot become one."""
    cells = text(grid, names)
    if (odd := ~cells.str.fullmatch(pattern)).any():
        found = cells[odd].iloc[0][:40] or "blank"
        raise InputError(f"{grid.file}, row {odd.idxmax()}: {names} is {found}. Enter {meaning}, or remove the row.")
    return cells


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
    if table is None:
        raise InputError(f"{grid.file} lacks a column that the format has. Export the whole table.")
    absent = {column.name: "str" for column in columns if column.kind == "text" and column.name not in table}
    return table.reindex(columns=[column.name for column in columns]).astype(absent)


def read_hauls(grid: Grid, heads: Heads, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    """The hauls, under the user's mapping and then the format's. A constant fills what the format leaves blank."""
    schema = schemas()["hauls"]
    ours = {spelling: column.name for column in schema.columns for spelling in column.spellings()}
    theirs = {ours.get(name, name) for name in mapping.columns}
    ignored = {find_head(grid, name) for name in mapping.ignore}
    found = {name: head(grid, names) for name, names in heads.items() if ours.get(name, name) not in theirs}
    columns = {name: own for name, own in found.items() if own and own not in ignored} | mapping.columns
    grid = with_derived(grid, schema, mapping, problems)
    table = read_table(grid, schema, mapping.model_copy(update={"columns": columns, "constants": {}}), problems)
    keys = replace(grid, cells=grid.cells[["cruise", "haul"]])
    constants = read_table(keys, schema, TableMapping(constants=mapping.constants), problems)
    if table is None or constants is None:
        raise InputError(f"dataset.yml: the hauls of {grid.file} need their cruise and haul. Leave those unmapped.")
    for name in constants.columns.drop(["cruise", "haul"]):
        table[name] = table[name].fillna(constants[name]) if name in table else constants[name]
    return table


def of_picked(grids: list[Grid], stations: list[Grid], hauls: pd.DataFrame) -> list[Grid]:
    """Without the rows of hauls that `where:` passed over. Every grid has the columns cruise and haul."""
    if not hauls.attrs["not_picked"]:
        return grids

    def keys(table: pd.DataFrame) -> pd.Series:
        return (table.cruise.astype("str") + " " + table.haul.astype("str")).str.replace(r"\s+", " ", regex=True)

    passed_over = {key for grid in stations for key in keys(grid.cells)} - set(keys(hauls))
    return [without(grid, keys(grid.cells).isin(passed_over).to_numpy()) for grid in grids]


def apart_from(problems: Problems, rows: pd.Index) -> list[Problem]:
    """Without those that concern only these rows, as a fault in an invalid haul stops nothing."""
    return [problem for problem in problems if not (problem.rows and pd.Index(problem.rows).isin(rows).all())]


def having(records: pd.DataFrame, needed: list[str], *optional: str) -> pd.DataFrame:
    table = records.dropna(subset=needed)[[*needed, *optional]]
    table.attrs = records.attrs | {"not_picked": records.attrs.get("not_picked", 0) + len(records) - len(table)}
    return table


def unaccounted(grid: Grid, heads: Iterable[str], *known: str) -> list[str]:
    """Those of the heads that hold anything, and are not among the `known`: the used and the harmless."""
    accounted = {head(grid, name) for names in known for name in names.split()}
    rest = [name for name in heads if name not in accounted and name in grid.cells]
    return [name for name in rest if not grid.cells[name].cat.categories.str.fullmatch(r"(-9([.,]0*)?|NA)?").all()]


def refuse_mappings(files: Files, tables: Iterable[str], name: str) -> None:
    for table in tables:
        if files.mapping.tables.get(table, TableMapping()).model_fields_set - {"units"}:
            raise InputError(
                f"dataset.yml: {table} comes from the {name} files, and takes only `units:`. Remove the rest."
            )
