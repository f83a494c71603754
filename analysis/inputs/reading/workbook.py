"""A workbook's cells, as text."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from analysis.errors import InputError
from analysis.inputs import limits
from analysis.inputs.reading import layout
from analysis.inputs.reading.files import DAMAGE, File
from analysis.inputs.reading.heads import HEAD_ROWS


@dataclass(frozen=True)
class Sheet:
    """Rows and columns are counted from zero, at cell A1."""

    rows: list[list[str]]
    exact: frozenset[str]  # the texts of numeric cells, whose decimal mark is ours
    merged: dict[int, list[int]]  # by column, the rows that took their value from a cell above


class Workbook:
    def __init__(self, file: File) -> None:
        self.name = file.name
        self._tops: dict[str, list[list[str]]] = {}
        self.content = file.read(limits.MAX_WORKBOOK_BYTES)
        with self._reading():
            self.archive = zipfile.ZipFile(io.BytesIO(self.content)) if self.content.startswith(b"PK") else None
            size = sum(member.file_size for member in self.archive.infolist()) if self.archive else 0
            limits.within(size, limits.MAX_WORKBOOK_BYTES, "bytes unpacked", self.name)
            # Calamine builds every sheet of an OpenDocument file as it opens it.
            self.layouts = layout.of_opendocument(self.archive) if self.archive else {}
            for title, each in self.layouts.items():
                each.check(f"{self.name}, sheet {title}")
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(self.content))

    @cached_property
    def sheets(self) -> list[str]:
        return [each.name for each in self.book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]

    def is_hidden(self, title: str) -> bool:
        return any(
            each.name == title and each.visible != SheetVisibleEnum.Visible for each in self.book.sheets_metadata
        )

    def top(self, title: str) -> list[list[str]]:
        """The first rows of a sheet."""
        with self._reading():
            if title not in self._tops:
                self._layout(title)
                rows = self.book.get_sheet_by_name(title).to_python(skip_empty_area=False, nrows=HEAD_ROWS)
                self._tops[title] = [[_text(cell) for cell in row] for row in rows]
        return self._tops[title]

    def sheet(self, title: str) -> Sheet:
        """Each row of a merged range has its value, and a formula that failed has its error."""
        with self._reading():
            about = self._layout(title)
            found = self.book.get_sheet_by_name(title)
            limits.within(found.total_width + 1, limits.MAX_COLUMNS, "columns", f"{self.name}, sheet {title}")
            rows: list = found.to_python(skip_empty_area=False)
            ranges = about.merged or found.merged_cell_ranges or []
        numbers: dict[float, str] = {}
        for row in rows:
            row[:] = [
                numbers.get(cell) or numbers.setdefault(cell, _text(cell)) if type(cell) is float else _text(cell)
                for cell in row
            ]
        for (row, column), error in about.failed.items():
            if row < len(rows) and column < len(rows[0]):
                rows[row][column] = error
        return Sheet(rows, frozenset(numbers.values()), _fill_down(rows, ranges))

    def _layout(self, title: str) -> layout.Layout:
        if title not in self.layouts:
            self.layouts[title] = layout.of_excel(self.archive, title) if self.archive else layout.Layout()
        self.layouts[title].check(f"{self.name}, sheet {title}")
        return self.layouts[title]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except BaseException as error:
            # A panic in calamine arrives as a class that cannot be imported.
            known = (CalamineError, ExpatError, SyntaxError, LookupError, OverflowError, *DAMAGE)
            if not isinstance(error, known) and type(error).__name__ != "PanicException":
                raise
            raise InputError(f"{self.name} cannot be read as a workbook ({error}). Save it again.") from None


def _fill_down(rows: list[list[str]], ranges: list[layout.Range]) -> dict[int, list[int]]:
    filled: dict[int, list[int]] = {}
    last_filled: dict[int, int] = {}
    for (top, column), (bottom, _) in sorted(ranges):
        if top < len(rows) and column < len(rows[0]) and top > last_filled.get(column, -1):
            last_filled[column] = bottom
            for row in range(top + 1, min(bottom + 1, len(rows))):
                filled.setdefault(row, []).append(column)
    tops = {}
    merged: dict[int, list[int]] = {}
    for row, columns in sorted(filled.items()):
        has_own = any(cell for column, cell in enumerate(rows[row]) if column not in columns)
        for column in columns:
            if column not in filled.get(row - 1, ()):
                tops[column] = rows[row - 1][column]
            if has_own:  # a row that is only the lower half of merged cells is no record
                rows[row][column] = tops[column]
                merged.setdefault(column, []).append(row)
    return merged


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() else repr(cell)
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text  # never the same as an ambiguous text
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return str(cell)
