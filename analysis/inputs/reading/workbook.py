"""A workbook's cells, as text."""

import datetime
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from analysis.errors import InputError, some
from analysis.inputs import limits

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+\d+)"[^>]*\bt="e"[^>]*>(?:(?!</c>).)*?<v>(#(?!N/A)[^<]*)')


def sheet_names(path: Path, name: str) -> list[str]:
    with _opened(path, name) as book:
        return book.sheet_names


def read_sheet(
    path: Path, name: str, sheet: str | None, is_table: Callable[[list[list[str]]], bool]
) -> list[list[str]]:
    """Rows from the first of the sheet. With no sheet named, only one may hold anything, or look like the table."""
    with _opened(path, name) as book:
        _check_sheets(path, name)
        wanted = [s for s in book.sheet_names if sheet is None or s.strip().lower() == sheet.strip().lower()]
        found = [book.get_sheet_by_name(title) for title in wanted]
        sheets = [[[_text(cell) for cell in row] for row in each.to_python(skip_empty_area=False)] for each in found]
        filled = [rows for rows in sheets if is_table(rows)] or [rows for rows in sheets if rows] or sheets[:1]
        if len(filled) != 1:
            raise InputError(f"{name} has the sheets {some(book.sheet_names)}. Name one as `sheet:` in dataset.yml.")
        return filled[0]


@contextmanager
def _opened(path: Path, name: str) -> Iterator[CalamineWorkbook]:
    try:
        size = path.stat().st_size
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                size = sum(member.file_size for member in archive.infolist())
        limits.within(size, limits.MAX_WORKBOOK_BYTES, "bytes unpacked", name)
        with CalamineWorkbook.from_path(path) as book:
            yield book
    except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{name} cannot be read as a workbook ({error}). Save it again.") from None


def _check_sheets(path: Path, name: str) -> None:
    """Calamine fills in the whole rectangle up to a stray far cell, and reads a failed formula as a blank."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                sheet = archive.read(member)
                height = width = 0
                for cell in _CELL.finditer(sheet):
                    height, width = max(height, int(cell[2])), max(width, _column_number(cell[1]))
                limits.within(height * width, limits.MAX_WORKBOOK_CELLS, "cells in one sheet", name)
                if b't="e"' in sheet and (failed := _ERROR.search(sheet)):
                    raise InputError(
                        f"{name}, {Path(member).stem}, cell {failed[1].decode()}: the formula gives "
                        f"{failed[2].decode()}. Mend it, or clear the cell."
                    )


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - 64
    return number


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() else repr(cell)
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text  # not a thousands separator
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return str(cell)
