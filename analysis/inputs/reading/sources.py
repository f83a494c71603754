"""Finding each table's file or sheet in a data folder."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches

from analysis.errors import InputError, did_you_mean, some
from analysis.inputs.folder import WORKBOOKS, Folder, stem
from analysis.inputs.problems import Problems
from analysis.inputs.reading import workbook
from analysis.inputs.reading.columns import expected_heads
from analysis.inputs.reading.grid import Grid, read_grid, tidy
from analysis.inputs.tables import schemas

Source = tuple[str, str | None]  # a file, and a sheet of it


def read_grids(
    folder: Folder, wanted: Collection[str], problems: Problems, used: set[str]
) -> Iterator[tuple[str, Grid | None]]:
    """Each wanted table that the folder has, one at a time. None stands for one that could not be read.

    The name of each file that is read is added to `used`.
    """
    for name in folder.mapping.tables:
        if name not in schemas():
            remedy = did_you_mean(name, schemas()).strip() or f"The tables are {some(schemas(), 40)}."
            problems.add("dataset.yml", f"{name} is not a table.", remedy)
    offered = _offered(folder, problems)
    for name in wanted:
        mapping = folder.mapping.of(name)
        try:
            if source := _choose(folder, name, offered, problems):
                file, sheet = source
                heads = expected_heads(schemas()[name], mapping)
                path = folder.files[file]
                used.add(file)
                yield name, read_grid(path, file, heads, problems, sheet=sheet, encoding=mapping.encoding)
        except InputError as error:
            problems.add_error(error)
            yield name, None


def _offered(folder: Folder, problems: Problems) -> dict[Source, str]:
    """The name that each file, or each sheet of a workbook, goes by."""
    offered: dict[Source, str] = {}
    for file, path in folder.files.items():
        if "/" in file:
            continue
        offered[file, None] = tidy(stem(file))
        if path.suffix.lower() in WORKBOOKS:
            try:
                sheets = {sheet: tidy(sheet) for sheet in workbook.sheet_names(path, file)}
            except InputError as error:
                problems.add_error(error, doubt=True)
                continue
            if offered[file, None] in sheets.values():
                del offered[file, None]
            offered |= {(file, sheet): name for sheet, name in sheets.items()}
    return offered


def _choose(folder: Folder, table: str, offered: dict[Source, str], problems: Problems) -> Source | None:
    mapping = folder.mapping.of(table)
    if mapping.file:
        if mapping.file not in folder.files:
            near = did_you_mean(mapping.file, folder.files) or f" It has {some(folder.files)}."
            raise InputError(f"dataset.yml: the file {mapping.file} is not in the data folder.{near}")
        own = [sheet for (file, sheet), name in offered.items() if file == mapping.file and name == table]
        return mapping.file, mapping.sheet or next(iter(own), None)
    found = [source for source, name in offered.items() if name == tidy(mapping.sheet or table)]
    if len(found) > 1:
        files = " and ".join(file for file, _ in found)
        raise InputError(f"{files}: both hold {table}. Keep one, or name it as `file:` in dataset.yml.")
    if found:
        return found[0]
    mapped = {other.file for other in folder.mapping.tables.values()}
    spare = {name: s for s, name in offered.items() if name not in schemas() and s[0] not in mapped}
    for near in get_close_matches(table, spare, 1, 0.8):
        file, sheet = spare[near]
        setting = f"file: {file}" + (f", sheet: {sheet}" if sheet else "")
        remedy = f"If it is, rename it or put `tables: {{{table}: {{{setting}}}}}` in dataset.yml."
        problems.add(file, f"{sheet or 'this file'} is not read, but looks like {table}.", remedy, doubt=True)
    return None
