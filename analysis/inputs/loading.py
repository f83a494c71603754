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
from analysis.inputs.formats import formats_of, read_formats
from analysis.inputs.mapping import Mapping
from analysis.inputs.problems import Problem, Problems
from analysis.inputs.reading.assembly import Assembler
from analysis.inputs.reading.files import Files
from analysis.inputs.reading.frames import Frames, frame_pieces, with_marks
from analysis.inputs.reading.rescaling import rescale
from analysis.inputs.reading.sources import SHARED, Sources
from analysis.inputs.schema import Tables
from analysis.inputs.tables import schemas
from analysis.inputs.taken import Taken, joined, only_chooses, read_taken
from analysis.shipped import ROOT


class Found(dict[str, pd.DataFrame | None]):
    """The tables that the data have. None stands for one that could not be read."""

    def __init__(self) -> None:
        self.empty: set[str] = set()  # those with heads and no rows


def load(
    data: str | Path | Frames, mapping: str | Path | None = None, tables: Collection[str] | None = None
) -> Dataset:
    """Read a data folder, or a dictionary of DataFrames by table, or only the named `tables` of either.

    Any error raises InputError, which lists them all.
    """
    dataset, problems = _read(data, mapping, tables)
    stop_on_errors(problems)
    return dataset


def load_with(data: Path | None, mapping: Path | None, tables: Collection[str] | None, taken: Taken) -> Dataset:
    """As `load`, with the tables that an edition takes from other papers. It may have no data of its own."""
    dataset, problems = _read(data or {}, mapping, tables, taken)
    stop_on_errors(problems)
    return dataset


def example(name: str) -> Dataset:
    """Shipped data: the simulated `demersal`, `sardine`, `fishery` and `stock`, or `vessel-calibration` as printed."""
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
    data: str | Path | Frames, mapping: str | Path | None, only: Collection[str] | None, taken: Taken | None = None
) -> tuple[Dataset, Problems]:
    mapping_file = Path(mapping) if mapping else None
    if isinstance(data, str | os.PathLike):
        folder, title, frames = Folder.open(Path(data), mapping_file), Path(data).resolve().name, None
    elif isinstance(data, abc.Mapping):
        folder, title, frames = Folder.without_files(mapping_file), "the data", data
    else:
        raise InputError('Give the path of a data folder, or DataFrames by table, as in {"hauls": hauls}.')
    problems = Problems()
    files, wanted = Files(folder, problems), _wanted(only)
    formats = formats_of(files)
    sources = Sources(files, problems, has_format=bool(formats))
    try:
        found = _own_tables(sources, frames, wanted, problems)
        found |= read_formats(formats, files, [name for name in wanted if name not in found], problems)
    except MemoryError:
        raise InputError(
            f"{title} does not fit in memory. Export only the species and years that are needed."
        ) from None
    tables = {name: table for name in wanted if (table := found.get(name)) is not None}
    others = read_taken(taken or {}, wanted, folder.mapping, problems)
    passed_over = unread.account_for_files(sources, wanted, found, problems)
    found |= {name: table for name, table in others.items() if name not in found}
    _report_absent(title, found, wanted, only, passed_over, folder.mapping, problems)
    rescaled = _standardise(tables, others, folder.mapping, problems)
    tables = {name: tables[name] for name in wanted if name in tables}
    account = _relate(tables, set(found), folder.mapping, problems)
    unused = {name: heads for name, table in tables.items() if (heads := table.attrs.pop("unused", None))}
    # A table that a paper wrote from simulated data says so itself, wherever it is copied to.
    marked = any("data_origin" in table and table.data_origin.eq("simulated").any() for table in tables.values())
    about = unread.after_editing_the_example(folder, problems)
    about = about.model_copy(update={"simulated": about.simulated or marked})
    spared = unread.spared(sources, wanted)
    dataset = Dataset(tables, about, problems.doubts, account, files.stored(), passed_over, unused, rescaled, spared)
    return dataset, problems


def _wanted(only: Collection[str] | None) -> list[str]:
    """The tables asked for, with those that they need, parents first."""
    asked = {"species", *(schemas() if only is None else only)}
    for name in sorted(asked - schemas().keys()):
        raise InputError(
            f"There is no table {name}.{did_you_mean(name, schemas())} The tables are {some(schemas(), 40)}."
        )
    while parents := {parent[0] for name in asked if (parent := schemas()[name].parent)} - asked:
        asked |= parents
    asked |= {"vessel_factors"} if "hauls" in asked else set()
    return [name for name in schemas() if name in asked]


def _own_tables(sources: Sources, frames: Frames | None, wanted: list[str], problems: Problems) -> Found:
    """Those that are not in an exchange format."""
    for name in (name for name in sources.mapping.tables if name not in schemas()):
        remedy = did_you_mean(name, schemas()).strip() or f"The tables are {some(schemas(), 40)}."
        problems.add("dataset.yml", f"{name} is not a table.", remedy)
    given = None if frames is None else frame_pieces(frames)
    assembler, found = Assembler(sources.mapping, problems), Found()
    for name in wanted:
        try:
            table = assembler.table(name, sources.pieces(name) if given is None else given.get(name, []))
        except InputError as error:
            problems.add_error(error)
            assembler.failed.add(name)
            table = None
        if table is not None and len(table):
            found[name] = table if frames is None else with_marks(table, frames[name])
        elif name in assembler.failed or (table is not None and problems.errors):
            found[name] = None
        elif table is not None:
            problems.add(table.attrs["file"], "there are no rows.", "The table is taken as absent.", doubt=True)
            found.empty.add(name)
    return found


def _report_absent(
    title: str,
    found: Found,
    wanted: list[str],
    only: Collection[str] | None,
    passed_over: list[str],
    mapping: Mapping,
    problems: Problems,
) -> None:
    for name in (name for name in wanted if name in mapping.tables and name not in found.keys() | found.empty):
        if only is not None or not only_chooses(mapping.tables[name]):
            problems.add("dataset.yml", f"{name} is mapped, but not found.", "Give its `file:` or `sheet:`.")
    if problems.errors:
        return
    remedy = unread.nothing_to_read(passed_over, some(only or ["hauls", "catches"], 5))
    if found.empty and not found:
        problems.add(title, "every table is empty.", "Add rows below the heads.")
    elif not found:
        problems.add(title, "there is no table to read.", remedy)
    elif passed_over and only is None and set(found) <= set(SHARED):
        problems.add(title, f"there is no table to read but {some(found)}.", remedy)


def _standardise(
    tables: Tables, taken: dict[str, pd.DataFrame | None], mapping: Mapping, problems: Problems
) -> list[str]:
    """The mapping's units are those of the user's own rows, so the rows taken from other papers are added after."""
    _unify(tables)
    rescaled = rescale(tables, mapping, problems)
    for name, table in taken.items():
        tables |= {} if table is None else {name: joined(name, tables.get(name), table, problems)}
    if taken:
        _unify(tables)
    return rescaled


def _unify(tables: Tables) -> None:
    relations.unify_spellings(tables)
    relations.qualify_strata(tables)
    relations.release_invalid_hauls(tables)
    if "hauls" in tables:
        relations.complete_times(tables["hauls"])


def _relate(tables: Tables, present: set[str], mapping: Mapping, problems: Problems) -> pd.DataFrame:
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
