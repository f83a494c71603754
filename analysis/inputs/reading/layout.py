"""What calamine does not tell of a sheet, or tells too late: how far it reaches, and which formulas have no number.

It builds the whole rectangle up to a stray far cell, and reads a failed formula as a blank.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from analysis.errors import InputError
from analysis.inputs import limits

Range = tuple[tuple[int, int], tuple[int, int]]  # the first and last cells, by row and column from zero
UNSAVED = "#UNSAVED!"  # stands for a formula whose value was never stored
FAILED = re.compile(r"#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|UNSAVED!)")

_TAG = rb"<(?:\w+:)?"
_REFERENCE = rb"""\br\s*=\s*["']([A-Za-z]*)(\d+)["']"""
_FILLED = re.compile(_TAG + rb"c\s[^<>]*?" + _REFERENCE + rb"[^<>]*(?<!/)>(?!</)")
_UNPLACED = re.compile(_TAG + rb"c(?:\s(?![^<>]*\br\s*=)[^<>]*)?(?<!/)>")
_ROW = re.compile(_TAG + rb"row\b(?:[^<>]*?" + _REFERENCE + rb")?")
_COMPUTED = re.compile(
    _TAG + rb"c(\s[^<>]*)(?<!/)>\s*(" + _TAG + rb"f\b[^<>]*(?:/>|>[^<]*</[\w:]+>))?\s*(?:" + _TAG + rb"v>([^<]*))?"
)


@dataclass
class Layout:
    rows: set[int] = field(default_factory=set)  # those that hold anything
    columns: set[int] = field(default_factory=set)
    lowest: tuple[int, int] = (0, 0)
    rightmost: tuple[int, int] = (0, 0)
    failed: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[Range] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        self.rows.add(row)
        self.columns.add(column)
        self.lowest = max(self.lowest, (row, column))
        self.rightmost = (row, column) if column > self.rightmost[1] else self.rightmost

    def check(self, name: str) -> None:
        height, width = self.lowest[0] + 1, self.rightmost[1] + 1
        far_down = (height - len(self.rows)) * max(width, 10) > limits.MAX_EMPTY_CELLS
        far_right = (width - len(self.columns)) * height > 10 * limits.MAX_EMPTY_CELLS
        if far_down or far_right or width > limits.MAX_COLUMNS >= len(self.columns):
            row, column = self.lowest if far_down else self.rightmost
            raise InputError(
                f"{name}, cell {letters(column)}{row + 1}: it is far from the rest of the table, "
                "and makes the sheet too large to read. Delete its row or its column."
            )
        limits.within(width, limits.MAX_COLUMNS, "columns", name)
        limits.within(height * width, limits.MAX_WORKBOOK_CELLS, "cells in one sheet", name)


def letters(column: int) -> str:
    """
    >>> letters(0), letters(46)
    ('A', 'AU')
    """
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def _column(name: bytes) -> int:
    number = 0
    for letter in name[:7].upper():
        number = number * 26 + letter - 64
    return max(number - 1, 0)


def of_excel(archive: zipfile.ZipFile, title: str) -> Layout:
    found, zeros, computed = Layout(), [], False
    for block in _blocks(archive, _member(archive, title)):
        cells = _FILLED.findall(block)
        for name, row in {*dict(cells).items(), *((name, row) for row, name in {r: n for n, r in cells}.items())}:
            found.reach(int(row) - 1, _column(name))
        if _UNPLACED.search(block):
            _reach_unplaced(found, block)
        has_formulas = re.search(rb"""[<:]f[ >/]|t=["']e["']""", block)
        for attributes, formula, value in _COMPUTED.findall(block) if has_formulas else ():
            is_error = re.search(rb"""\bt=["']e["']""", attributes)
            if not (formula or is_error) or not (place := re.search(_REFERENCE, attributes)):
                continue
            cell = int(place[2]) - 1, _column(place[1])
            if is_error and value != b"#N/A":
                found.failed[cell] = value.decode() if FAILED.fullmatch(value.decode()) else "#ERROR!"
            elif not value and not re.search(rb"""\bt=["'](str|inlineStr)["']""", attributes):
                found.failed[cell] = UNSAVED
            elif value == b"0":
                zeros.append(cell)
            else:
                computed = True
    # Some libraries store a zero for every formula, and ask the spreadsheet to work them out when it opens.
    if zeros and not computed and re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read("xl/workbook.xml")):
        found.failed |= dict.fromkeys(zeros, UNSAVED)
    return found


def _reach_unplaced(found: Layout, block: bytes) -> None:
    """A cell need not state its place: it then follows the one before."""
    starts = list(_ROW.finditer(block))
    for start, end in zip(starts, [*(each.start() for each in starts[1:]), len(block)], strict=False):
        if _UNPLACED.search(block, start.end(), end):
            row = int(start[2]) - 1 if start[2] else found.lowest[0] + 1
            width = len(re.findall(_TAG + rb"c[\s/>]", block[start.end() : end]))
            found.columns.update(range(width))
            found.reach(row, max(width - 1, 0))


def _member(archive: zipfile.ZipFile, title: str) -> str:
    names = {name.lower(): name for name in archive.namelist()}
    book, links = (
        ElementTree.fromstring(archive.read(names[name])) for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = {sheet.get("name"): sheet for sheet in book.iterfind(".//{*}sheet")}
    link = next((value for key, value in sheets[title].items() if key.endswith("}id")), None)
    target = targets[link].lstrip("/").removeprefix("xl/")
    return names[posixpath.normpath(f"xl/{target}").lower()]


def _blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """A sheet's XML, some whole rows at a time."""
    rest = b""
    with archive.open(member) as stream:
        while block := stream.read(limits.BLOCK):
            whole, mark, rest = (rest + block).rpartition(b"row>")
            limits.within(len(rest), 16 * limits.BLOCK, "bytes in one row", "A sheet")
            yield whole + mark
    yield rest


def of_opendocument(archive: zipfile.ZipFile) -> dict[str, Layout]:
    """By sheet. It is empty for a workbook of another kind."""
    if "content.xml" not in archive.namelist():
        return {}
    reader, parser = _OpenDocument(), expat.ParserCreate()
    parser.StartElementHandler = reader.start
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return reader.sheets


class _OpenDocument:
    """Here a row or a cell may say that it is repeated."""

    def __init__(self) -> None:
        self.sheets: dict[str, Layout] = {}
        self.sheet, self.row, self.repeats, self.column = Layout(), 0, 0, 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.sheet = self.sheets.setdefault(attributes.get("table:name", ""), Layout())
            self.row = self.repeats = 0
        elif tag == "table:table-row":
            self.row, self.column = self.row + self.repeats, 0
            self.repeats = int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            count = int(attributes.get("table:number-columns-repeated", 1))
            self._cell(attributes, count)
            self.column += count

    def _cell(self, attributes: dict[str, str], count: int) -> None:
        cell = self.row, self.column
        if "office:value-type" in attributes:
            self.sheet.rows.update(range(self.row, self.row + min(self.repeats, 10_000)))
            self.sheet.columns.update(range(self.column, self.column + min(count, limits.MAX_COLUMNS + 1)))
            self.sheet.reach(self.row + self.repeats - 1, self.column + count - 1)
        if "table:formula" in attributes and not attributes.keys() & {"office:value-type", "office:string-value"}:
            self.sheet.failed[cell] = UNSAVED
        elif attributes.get("calcext:value-type") == "error" and "NA()" not in attributes.get("table:formula", ""):
            self.sheet.failed[cell] = "#ERROR!"
        if (spanned := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            self.sheet.merged.append((cell, (self.row + spanned - 1, self.column)))
