"""Files and sheets of a data folder that were passed over, or left over from an example."""

import hashlib
from collections.abc import Collection
from contextlib import suppress
from difflib import get_close_matches

from analysis.errors import InputError, some
from analysis.inputs.folder import TEXTS, Folder
from analysis.inputs.mapping import Mapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.sources import Source, Sources, namesake
from analysis.inputs.tables import schemas

_IGNORE = "If not, list it under `ignore:` in dataset.yml."
_EXPORTS = (
    ".xml",
    ".json",
    ".rds",
    ".rda",
    ".rdata",
    ".mdb",
    ".accdb",
    ".sqlite",
    ".dbf",
    ".xlsb",
    ".7z",
    ".tar",
    ".zip",
)


def account_for_files(
    sources: Sources, wanted: Collection[str], present: Collection[str], problems: Problems
) -> list[str]:
    """The names of all that was not read. What may hold data, and is no table of some other paper, is doubted."""
    files, left = sources.files, _passed_over(sources)
    elsewhere = _of_other_tables(sources, wanted)
    unknown, alike = [], dict[str, list[Source]]()
    for source in left:
        if (source.file.name, source.sheet) in elsewhere or (source.file.name, None) in elsewhere:
            continue
        if table := _resembled(source, sources, wanted, present):
            alike.setdefault(table, []).append(source)
        elif source.sheet is None and source.file.on_top:
            unknown.append(source.file.name)
    for table, (first, *more) in alike.items():
        what, remedy = _wording(first, table, present)
        problems.add(first.file.name, what + (f" So does {some(more, 4, '; ')}." if more else ""), remedy, doubt=True)
    if unknown and present:
        what = "this file is not read." if len(unknown) == 1 else "these files are not read."
        remedy = f"If one holds data that the paper needs, name it after its table, or map it. {_IGNORE}"
        problems.add(some(unknown), what, remedy, doubt=True)
    others = [name for name in files.others if not files.is_ignored(name) and (name, None) not in files.harmless]
    return [*map(str, left), *(name for name in others if name.lower().endswith((*_EXPORTS, ".gz")))]


def _passed_over(sources: Sources) -> list[Source]:
    """Whole files, and the sheets that hold anything in a workbook of which some were read."""
    done = sources.files.read | sources.files.harmless
    opened = {name for name, _ in done}
    whole = [source for source in sources.offered if source.sheet is None and source.file.name not in opened]
    sheets = [s for s in sources.offered if s.sheet and s.file.name in opened and (s.file.name, s.sheet) not in done]
    return [*whole, *(sheet for sheet in sheets if not sources.is_empty(sheet))]


def _of_other_tables(sources: Sources, wanted: Collection[str]) -> set[tuple[str, str | None]]:
    found = set()
    for table in (table for table in schemas() if table not in wanted):
        with suppress(InputError):
            found |= {(source.file.name, source.sheet) for source in sources.of(table)}
    opened = {name for name, _ in sources.files.read}
    return found | {(name, None) for name, _ in found if name not in opened}


def spared(sources: Sources, wanted: Collection[str]) -> list[str]:
    """Text files that hold other papers' tables, and that nothing here looks into."""
    files, examples = sources.files, sources.mapping.example
    touched = {name for name, _ in files.read | files.harmless}
    names = {name for name, _ in _of_other_tables(sources, wanted)} - touched - examples.keys()
    return sorted(name for name in names if name.lower().endswith(TEXTS) and not files[name].member)


def _resembled(source: Source, sources: Sources, wanted: Collection[str], present: Collection[str]) -> str | None:
    """The table that it is named like, or whose heads it has."""
    if (table := namesake(source.called)) is not None:
        return table if table in wanted else None
    if source.sheet:
        for table in present:
            required = sum(column.required for column in schemas()[table].columns)
            if sources.likeness(source, table) >= max(required - 1, 2):
                return table
    absent = [table for table in wanted if table not in present]
    near = get_close_matches(source.called, absent, 1, 0.8) if source.file.on_top else []
    return near[0] if near else None


def _wording(source: Source, table: str, present: Collection[str]) -> tuple[str, str]:
    it = f"the sheet {source.sheet}" if source.sheet else "this file"
    if table in present:
        setting = f"`{'sheet' if source.sheet else 'file'}:` of {table}, as a list or as a pattern such as {table}*"
        remedy = f"If its rows belong to the table, name it with the others under {setting}."
    else:
        place = f"file: {source.file.name}" + (f", sheet: {source.sheet}" if source.sheet else "")
        remedy = f"If it is, rename it or put `tables: {{{table}: {{{place}}}}}` in dataset.yml."
    return f"{it} is not read, but looks like {table}.", f"{remedy} {_IGNORE}"


def nothing_to_read(unread: list[str], examples: str) -> str:
    """The remedy, where a folder gave no table."""
    remedy = f"Name files after their tables (such as {examples}), or map them in dataset.yml"
    if not unread:
        return f"{remedy}."
    found = f"Not read: {some(unread)}. {remedy}: `fishpapers init --data` drafts one."
    if any(name.lower().endswith(".xml") for name in unread):
        return f"{found} XML cannot be read: export its tables as CSV, or run its StoX project and give that folder."
    if any(name.lower().endswith(_EXPORTS) for name in unread):
        return f"{found} Tables can be read from CSV, workbooks and Parquet, or from a zip of those."
    return found


def example_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def after_editing_the_example(folder: Folder, problems: Problems) -> Mapping:
    """The mapping, without the example's credits once its files have been changed."""
    about = folder.mapping
    present = {name: digest for name, digest in about.example.items() if name in folder.files}
    kept = [name for name, digest in present.items() if example_hash(folder.files[name].read_bytes()) == digest]
    if len(kept) == len(present) and (kept or not about.example):
        return about
    left = f", and {some(kept)} still hold the example's rows" if kept else ""
    what = f"it describes the example data, which have been changed{left}."
    remedy = "Replace or remove every example file. Then rewrite dataset.yml, without `example:`."
    problems.add("dataset.yml", what, remedy, doubt=True)
    return about.model_copy(update={"printed": False, "title": "", "source": ""})
