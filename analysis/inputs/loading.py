"""Reading a data folder, or DataFrames, into a checked `Dataset`."""

import os
from collections import abc
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from analysis.errors import InputError, did_you_mean, some
from analysis.inputs.checks import relations, unread
from analysis.inputs.checks import trawl as trawl_checks
from analysis.inputs.checks.review import review
from analysis.inputs.dataset import Dataset, absent_table, stop_on_errors
from analysis.inputs.folder import Folder
from analysis.inputs.formats import read_formats
from analysis.inputs.mapping import Mapping
from analysis.inputs.problems import Problem, Problems
from analysis.inputs.reading.assembly import Assembler
from analysis.inputs.reading.frames import Frames, frame_grids, with_marks
from analysis.inputs.reading.sources import read_grids
from analysis.inputs.schema import Tables
from analysis.inputs.tables import schemas
from analysis.shipped import ROOT


def load(
    data: str | Path | Frames, mapping: str | Path | None = None, tables: Collection[str] | None = None
) -> Dataset:
    """Read a data folder, or a dictionary of DataFrames by table, or only the named `tables` of either.

    Any error raises InputError, which lists them all.
    """
    dataset, problems = _read(data, mapping, tables)
    stop_on_errors(problems)
    return dataset


def example(name: str) -> Dataset:
    """Shipped data: the simulated `demersal`, `sardine` and `fishery`, or `vessel-calibration` as printed."""
    folders = {file.parent.name: file.parent for file in sorted((ROOT / "data").glob("*/*/dataset.yml"))}
    if name not in folders:
        raise InputError(f"There is no example {name}. The examples are {some(folders)}.")
    return load(folders[name])


def check(data: str | Path | Frames, mapping: str | Path | None = None) -> list[Problem]:
    """Every problem in a data folder, or in a dictionary of DataFrames: errors first, then doubts."""
    return inspect(data, mapping)[1]


def inspect(data: str | Path | Frames, mapping: str | Path | None = None) -> tuple[Dataset, list[Problem]]:
    """What could be read, and the problems. These include what only some papers would stop for."""
    dataset, problems = _read(data, mapping, None)
    if not problems.errors and "hauls" in dataset and "catches" in dataset:
        if "strata" not in dataset:
            problems.add(
                dataset["hauls"].attrs["file"], "no estimate can be made yet.", absent_table("strata"), doubt=True
            )
        trawl_checks.swept_area_needs(dataset.tables, problems)
    return dataset, [*problems.errors, *problems.doubts]


def _read(
    data: str | Path | Frames, mapping: str | Path | None, only: Collection[str] | None
) -> tuple[Dataset, Problems]:
    mapping_file = Path(mapping) if mapping else None
    if isinstance(data, str | os.PathLike):
        folder, title, frames = Folder.open(Path(data), mapping_file), Path(data).resolve().name, None
    elif isinstance(data, abc.Mapping):
        folder, title, frames = Folder.without_files(mapping_file), "the data", data
    else:
        raise InputError('Give the path of a data folder, or DataFrames by table, as in {"hauls": hauls}.')
    problems = Problems()
    asked = {"species", *(schemas() if only is None else only)}
    for name in sorted(asked - schemas().keys()):
        raise InputError(
            f"There is no table {name}.{did_you_mean(name, schemas())} The tables are {some(schemas(), 40)}."
        )
    while parents := {parent[0] for name in asked if (parent := schemas()[name].parent)} - asked:
        asked |= parents
    asked |= {"vessel_factors"} if "hauls" in asked else set()
    wanted = [name for name in schemas() if name in asked]
    tables: Tables = {}
    present, empty, files = set(), set(), set[str]()
    grids = read_grids(folder, wanted, problems, files) if frames is None else frame_grids(frames, wanted, problems)
    assembler = Assembler(folder.mapping, problems)
    for name, grid in grids:
        present.add(name)
        table = assembler.table(name, [grid] if grid else [])
        if table is not None and len(table):
            tables[name] = table if frames is None else with_marks(table, frames[name])
        elif table is not None and not problems.errors:
            present.remove(name)
            empty.add(name)
            problems.add(table.attrs["file"], "there are no rows.", "The table is taken as absent.", doubt=True)
    foreign = read_formats(folder, [name for name in wanted if name not in present], problems, files)
    present |= foreign.keys()
    tables = {name: table for name in wanted if (table := (tables | foreign).get(name)) is not None}
    for name in (name for name in wanted if name in folder.mapping.tables and name not in present | empty):
        problems.add("dataset.yml", f"{name} is mapped, but not found.", "Give its `file:` or `sheet:`.")
    unread.doubt_namesakes(folder, files, present, problems)
    if empty and not present and not problems.errors:
        problems.add(title, "every table is empty.", "Add rows below the heads.")
    if not present and not problems.errors:
        names = some(only or ["hauls", "catches"], 5)
        remedy = f"Name files after their tables (such as {names}), or map them in dataset.yml."
        problems.add(title, "there is no table to read.", remedy)
    account = _relate(tables, present, folder.mapping, problems)
    # A table that a paper wrote from simulated data says so itself, wherever it is copied to.
    marked = any("data_origin" in table and table.data_origin.eq("simulated").any() for table in tables.values())
    about = unread.after_editing_the_example(folder, problems)
    about = about.model_copy(update={"simulated": about.simulated or marked})
    return Dataset(tables, about, problems.doubts, account, sorted(files), unread.passed_over(folder, files)), problems


def _relate(tables: Tables, present: set[str], mapping: Mapping, problems: Problems) -> pd.DataFrame:
    relations.unify_spellings(tables)
    relations.qualify_strata(tables)
    if "hauls" in tables:
        relations.complete_times(tables["hauls"])
    account = []
    for name, table in tables.items():
        schema, about, orphans = schemas()[name], table.attrs, 0
        relations.check_key(table, schema, problems)
        if schema.parent and schema.parent[0] in tables:
            parent, by = tables[schema.parent[0]], list(schema.parent[1])
            lost = relations.find_orphans(table, parent, [column for column in by if column in parent])
            if mapping.orphans == "refuse":
                relations.refuse_orphans(table, lost, parent.attrs["file"], by, problems)
            if orphans := int(lost.sum()):
                tables[name] = table[~lost]
        elif schema.parent and schema.parent[0] not in present:
            problems.add(about["file"], f"its rows belong to {schema.parent[0]}.", absent_table(schema.parent[0]))
        skipped = about["not_picked"]
        account.append((name, about["file"], len(table) + skipped, skipped, orphans, len(tables[name])))
    review(tables, mapping, problems)
    return pd.DataFrame(account, columns=["table", "file", "read", "not_picked", "orphans", "kept"])
