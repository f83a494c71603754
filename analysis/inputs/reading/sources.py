"""Finding each table's files and sheets in a data folder."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import PurePosixPath

from analysis.errors import InputError, did_you_mean, some
from analysis.inputs.folder import STOX_PROJECT, stem
from analysis.inputs.mapping import PLUS, Join, TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.assembly import Piece
from analysis.inputs.reading.columns import expected_heads
from analysis.inputs.reading.files import File, Files, fits, match
from analysis.inputs.reading.grid import Grid, read_grid, sheet_grid
from analysis.inputs.reading.heads import score, tidy
from analysis.inputs.reading.joins import joined
from analysis.inputs.reading.workbook import Workbook
from analysis.inputs.tables import schemas
from analysis.ordering import natural_order

SHARED = ("strata", "species")  # these describe a survey, and alone are none
_SET_ASIDE = re.compile(r"(^|_)(old|copy|backup|bak|orig|original|draft|raw|test|excluded|invalid|v\d+)(_|$)")


@dataclass(frozen=True)
class Source:
    file: File
    sheet: str | None = None
    label: str = ""
    on_trial: bool = False  # it is read only if it fits with the rest

    def __str__(self) -> str:
        return f"{self.file.name}, sheet {self.sheet}" if self.sheet else self.file.name

    @property
    def called(self) -> str:
        return tidy(self.sheet or stem(self.file.name))


def namesake(name: str) -> str | None:
    """The table that a file or sheet is named after.

    >>> namesake("catches_2026"), namesake("2026_hauls"), namesake("notes")
    ('catches', 'hauls', None)
    """
    found = [table for table in schemas() if re.search(rf"^{table}($|[_\d])|[_\d]{table}($|_?\d)", name)]
    return max(found, key=lambda table: (len(table) * name.startswith(table), len(table)), default=None)


class Sources:
    def __init__(self, files: Files, problems: Problems, *, has_format: bool) -> None:
        self.files, self.mapping, self.problems, self.has_format = files, files.mapping, problems, has_format
        self._books: dict[str, Workbook] = {}

    def book(self, file: File) -> Workbook:
        if file.name not in self._books:
            self._books[file.name] = Workbook(file)
        return self._books[file.name]

    @cached_property
    def offered(self) -> list[Source]:
        """Each file, and each sheet of a workbook."""
        found = []
        for name in natural_order(self.files):
            file = self.files[name]
            if self.files.is_ignored(name) or name.lower().endswith(STOX_PROJECT):
                continue
            try:
                sheets = [Source(file, sheet) for sheet in self.book(file).sheets] if file.is_workbook else []
            except InputError as error:
                if file.on_top and namesake(Source(file).called) is None:
                    self.problems.add_error(error, doubt=True)
                sheets = []
            found += [Source(file), *(sheet for sheet in sheets if not self.files.is_ignored(str(sheet)))]
        return found

    def of(self, table: str) -> list[Source]:
        """Those that the mapping names; else the one that has the table's name; else all that are named after it."""
        mapping = self.mapping.of(table)
        if mapping.file:
            chosen = [source for pattern in mapping.file for source in self._named(pattern, table)]
        elif mapping.sheet:
            chosen = self._with_sheets(mapping.sheet)
        else:
            chosen = self._exact(table) or self._namesakes(table)
        expanded = [each for source in chosen for each in self._sheets(source, table, mapping)]
        unique: dict[str, Source] = {}
        for source in sorted(expanded, key=lambda source: source.on_trial):
            unique.setdefault(str(source), source)
        return list(unique.values())

    def pieces(self, table: str) -> list[Piece]:
        return [Piece(str(source), partial(self.grid, table, source), source.on_trial) for source in self.of(table)]

    def grid(self, table: str, source: Source, problems: Problems) -> Grid:
        mapping = self.mapping.of(table)
        grid = self.read(source, expected_heads(schemas()[table], mapping), mapping, problems)
        for join in mapping.join:
            grid = joined(grid, list(self._lookups(join, mapping, problems)), join, problems)
        return grid

    def read(self, source: Source, heads: set[str], mapping: TableMapping, problems: Problems) -> Grid:
        file = self.files.use(source.file.name, source.sheet)
        if source.sheet is None:
            grid = read_grid(file, heads, problems, encoding=mapping.encoding, head_rows=mapping.head_rows)
        else:
            book = self.book(file)
            plain = len(book.sheets) == 1 and source.called not in schemas() and not mapping.sheet
            name = file.name if plain else str(source)
            grid = sheet_grid(book.sheet(source.sheet), name, heads, problems, mapping.head_rows)
        return replace(grid, label=source.label or _bare(file.name), sheet=source.sheet or "")

    def _lookups(self, join: Join, mapping: TableMapping, problems: Problems) -> Iterator[Grid]:
        heads = {tidy(head) for head in join.by.values()}
        for source in self._named(join.file, "") if join.file else self._with_sheets([join.sheet or ""]):
            if source.file.is_workbook and source.sheet is None:
                sheets = self.book(source.file).sheets
                source = replace(source, sheet=self._one_sheet(source.file, join.sheet, sheets))
            yield self.read(source, heads, TableMapping(encoding=mapping.encoding), problems)

    def _one_sheet(self, file: File, pattern: str | None, sheets: list[str]) -> str:
        found = [sheet for sheet in sheets if match(pattern or "*", sheet) is not None]
        if len(found) != 1:
            raise InputError(_name_a_sheet(file, sheets))
        return found[0]

    def _named(self, pattern: str, table: str) -> list[Source]:
        if pattern in self.files:
            return [Source(self.files[pattern])]
        files = [self.files[name] for name in natural_order(self.files) if not self.files.is_ignored(name)]
        found = [Source(file, label=label) for file in files if (label := fits(pattern, file)) is not None]
        found = [source for source in found if match(pattern, source.file.name) is not None] or found
        packed = [Source(f, label=label) for f in files if f.member and (label := match(pattern, f.stored)) is not None]
        if found := found or [source for source in packed if namesake(source.called) == table] or packed:
            return found
        near = did_you_mean(pattern, self.files) or f" It has {some(self.files) or 'none that can be read'}."
        raise InputError(f"dataset.yml: the file {pattern} is not in the data folder.{near}")

    def _with_sheets(self, patterns: list[str]) -> list[Source]:
        whole = {source.file for source in self.offered if source.sheet}
        found = [
            source
            for pattern in patterns
            for source in self.offered
            if source.sheet or source.file not in whole
            if source.called == tidy(pattern) or match(pattern, source.sheet or "") is not None
        ]
        return [source for source in found if source.file.on_top] or found

    def _exact(self, table: str) -> list[Source]:
        found = [source for source in self.offered if source.file.on_top and source.called == table]
        found = [s for s in found if s.sheet or not any(other.sheet and other.file == s.file for other in found)]
        if len(found) > 1 and any(Source(source.file).called == table for source in found):
            files = " and ".join(source.file.name for source in found)
            raise InputError(f"{files}: both hold {table}. Keep one, or name it as `file:` in dataset.yml.")
        return found

    @cached_property
    def _in_pieces(self) -> bool:
        """Whether nothing else in the folder could be the survey."""
        whole = {source.called for source in self.offered if source.file.on_top}
        whole |= {name for name, own in self.mapping.tables.items() if own.file}
        roots = {name for name, table in schemas().items() if table.parent is None and name not in SHARED}
        return not (self.has_format or whole & roots)

    def _namesakes(self, table: str) -> list[Source]:
        free = self.files.unmapped()
        found = [source for source in self.offered if source.file in free and namesake(source.called) == table]
        by_sheet = {source.file for source in found if source.sheet}
        found = [replace(s, label=_label(s, table)) for s in found if s.sheet or s.file not in by_sheet]
        found = [source for source in found if not _SET_ASIDE.search(tidy(str(source)))]
        if self._in_pieces:
            return found
        numbered = [s for s in found if s.file.on_top and re.search(r"\d", s.called) and not self.has_format]
        return [replace(source, on_trial=True) for source in numbered]

    def _sheets(self, source: Source, table: str, mapping: TableMapping) -> list[Source]:
        """The sheets of a workbook that hold the table."""
        if not source.file.is_workbook or (source.sheet and mapping.sheet):
            return [source]
        book = self.book(source.file)
        titles = [title for title in book.sheets if not self.files.is_ignored(str(replace(source, sheet=title)))]
        if mapping.sheet:
            named = [[t for t in titles if t == each or match(each, t) is not None] for each in mapping.sheet]
            if not all(named):
                raise InputError(_name_a_sheet(source.file, book.sheets))
            return [replace(source, sheet=title) for each in named for title in each]
        own = [source.sheet] if source.sheet else [title for title in titles if tidy(title) == table]
        if own or len(titles) == 1:
            more = [title for title in titles if namesake(tidy(title)) == table and re.search(r"\d", title)]
            more = [title for title in more if not (book.is_hidden(title) or _SET_ASIDE.search(tidy(title)))]
            trials = (
                [replace(source, sheet=title, on_trial=True) for title in more if tidy(own[0]) == table] if own else []
            )
            return [replace(source, sheet=(own or titles)[0]), *trials]
        return [replace(source, sheet=title) for title in self._holding(source.file, titles, table)]

    def _holding(self, file: File, titles: list[str], table: str) -> list[str]:
        """Of sheets with other names, those that have the table's heads."""
        book, found = self.book(file), {title: self.likeness(Source(file, title), table) for title in titles}
        best = max(found.values(), default=0)
        alike = [title for title in titles if found[title] == best > 1]
        current = [title for title in alike if not book.is_hidden(title) and not _SET_ASIDE.search(tidy(title))]
        filled = [] if alike else [title for title in titles if book.top(title)] or titles[:1]
        if not alike and len(filled) != 1:
            raise InputError(_name_a_sheet(file, book.sheets))
        return current or alike or filled

    def is_empty(self, sheet: Source) -> bool:
        try:
            return not self.book(sheet.file).top(sheet.sheet or "")
        except InputError:
            return False

    def likeness(self, sheet: Source, table: str) -> int:
        """How many of a table's heads a sheet has."""
        mapping = self.mapping.of(table)
        heads = expected_heads(schemas()[table], mapping) - {tidy(h) for h in mapping.columns.values() if PLUS in h}
        try:
            rows = self.book(sheet.file).top(sheet.sheet or "")
        except InputError:
            return 0
        return max((score(row, heads)[0] for row in rows), default=0)


def _name_a_sheet(file: File, sheets: list[str]) -> str:
    return f"{file.name} has the sheets {some(sheets)}. Name one, or several, as `sheet:` in dataset.yml."


def _bare(name: str) -> str:
    return PurePosixPath(re.sub(r"(?i)\.gz$", "", name)).stem


def _label(source: Source, table: str) -> str:
    """What is left of a file's name, or else of its folder's, without the table's."""
    for part in (_bare(source.file.name), *map(_bare, reversed(source.file.name.split("/")[:-1]))):
        if rest := re.sub(table, "", part, flags=re.IGNORECASE).strip(" _-."):
            return rest
    return ""
