"""A file's cells, as text: the one place where delimited text, workbooks and Parquet are opened."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from analysis.encoding import decode
from analysis.errors import InputError
from analysis.inputs import limits
from analysis.inputs.problems import Problem, Problems
from analysis.inputs.reading.files import File
from analysis.inputs.reading.heads import HEAD_ROWS, find_heads, score, tidy
from analysis.inputs.reading.layout import FAILED, letters
from analysis.inputs.reading.workbook import Sheet

DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Grid:
    """Cells under their heads. Columns are categorical text, and the index is the row in the file."""

    cells: pd.DataFrame
    file: str
    point: bool = False  # 1.234 cannot mean 1234 here
    label: str = ""  # the part of the file's name that tells it from the table's other files
    sheet: str = ""
    alone: bool = True  # the table has no other file or sheet
    not_picked: int = 0  # rows that have been taken out of it
    exact: frozenset[str] = frozenset()  # the texts of a workbook's numeric cells
    merged: dict[str, list[int]] = field(default_factory=dict)  # by head, the rows that share the cell above
    letters: dict[str, str] = field(default_factory=dict)  # by head, its column in a workbook


def adding(grid: Grid, **columns: pd.Series) -> Grid:
    """With further columns of text, made from its own."""
    cells = grid.cells.assign(**{name: column.astype("category") for name, column in columns.items()})
    return replace(grid, cells=cells)


def read_grid(
    file: File, heads: Collection[str], problems: Problems, *, encoding: str | None = None, head_rows: int | None = None
) -> Grid:
    """Read text or Parquet. The first row with the most of the expected `heads` is taken as the row of heads."""
    if file.name.lower().endswith(".parquet"):
        return _parquet(file, problems)
    return parse_text(read_text(file, problems, encoding), file.name, heads, problems, head_rows=head_rows)


def sheet_grid(sheet: Sheet, name: str, heads: Collection[str], problems: Problems, head_rows: int | None) -> Grid:
    found, start = find_heads(sheet.rows[:HEAD_ROWS], heads, name, head_rows)
    body = pd.DataFrame(sheet.rows[start:], columns=range(len(found)), dtype="str")
    grid = _grid(body, found, start + 1, name, problems, point=False)
    names = [head.strip() or f"column {number}" for number, head in enumerate(found, 1)]
    # A failed formula beside or below the table does not make a row of it.
    failed = grid.cells.apply(lambda column: column.isin([t for t in column.cat.categories if FAILED.fullmatch(t)]))
    failed = failed.astype(bool)  # `apply` leaves the types of a sheet with no rows as they were
    stray = ((grid.cells == "") | failed).all(axis=1) & (failed.sum(axis=1) < len(grid.cells.columns) / 2)
    return replace(
        grid,
        cells=grid.cells[~stray] if stray.any() else grid.cells,
        exact=sheet.exact,
        merged={names[column]: [row + 1 for row in rows] for column, rows in sheet.merged.items()},
        letters={head: letters(column) for column, head in enumerate(names)},
    )


def _measure(file: File) -> None:
    """Refuse a text that is past a limit, without holding it."""
    size = feeds = returns = unbroken = 0
    with file.open() as stream:
        while block := stream.read(limits.BLOCK):
            size, feeds = size + len(block), feeds + block.count(b"\n")
            returns += 0 if feeds else block.count(b"\r")
            unbroken = 0 if b"\n" in block or b"\r" in block else unbroken + len(block)
            limits.within(size, limits.MAX_BYTES, "bytes unpacked", file.name)
            limits.within(max(feeds, returns) - HEAD_ROWS, limits.MAX_ROWS, "rows", file.name)
            limits.within(unbroken, limits.MAX_LINE_BYTES, "bytes in one line", file.name)


def read_text(file: File, problems: Problems, encoding: str | None = None) -> bytes:
    """The file as UTF-8 with plain line ends, unpacked if need be."""
    _measure(file)
    with file.open() as stream:
        raw, name = stream.read(), file.name
    if re.match(rb"(\xef\xbb\xbf)?\s{0,99}<(\?xml|!doctype|html)", raw, re.IGNORECASE):
        raise InputError(f"{name} is XML or a web page, and not a table. Export its tables as CSV.")
    remedy = "Save it as UTF-8, or set `encoding:` in dataset.yml."

    def guessed(line: int, text: str) -> None:
        what = f"the file is not UTF-8, and was read as Windows-1252: {text[:70]}"
        problems.append(Problem(name, what, f"If that looks wrong: {remedy}", (line,), doubt=True))

    text = decode(raw, name, remedy=remedy, encoding=encoding, on_guess=guessed)
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        limits.within(text.count(b"\n") - HEAD_ROWS, limits.MAX_ROWS, "rows", name)
    return text


def parse_text(
    text: bytes, name: str, heads: Collection[str], problems: Problems, first_row: int = 1, head_rows: int | None = None
) -> Grid:
    top = [line.decode() for line in islice(io.BytesIO(text), HEAD_ROWS)]
    limits.within(max(map(len, top), default=0), limits.MAX_LINE_BYTES, "bytes in one line", name)
    try:
        readings = {mark: [_cells(line, mark) for line in top] for mark in DELIMITERS}
    except csv.Error as error:
        raise InputError(f"{name} is not a table ({error}). Save it as CSV.") from None
    delimiter = max(readings, key=lambda mark: max((score(r, heads) for r in readings[mark]), default=(0, 0)))
    found, start = find_heads(readings[delimiter], heads, name, head_rows)
    limits.within(len(found), limits.MAX_COLUMNS, "columns", name)
    body = memoryview(text)[sum(len(line.encode()) for line in top[:start]) :]
    limits.within(text.count(b"\n") * len(found) - len(text), 10 * limits.MAX_EMPTY_CELLS, "cells in empty rows", name)
    first_row += start
    cells = _regular(body, delimiter, len(found)) if text.count(b'"') % 2 == 0 else None
    if cells is None:
        cells = _ragged(bytes(body).decode(), delimiter, found, name, first_row, problems)
    return _grid(cells, found, first_row, name, problems, point=delimiter == ",")


def _cells(line: str, delimiter: str) -> list[str]:
    """As many as show that there are too many."""
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])[: limits.MAX_COLUMNS + 1]


def _regular(body: memoryview, delimiter: str, width: int) -> pd.DataFrame | None:
    """The quick way, for a file whose rows all have as many cells as it has heads."""
    names = [str(number) for number in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(body)),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 23),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))),
        )
    except pa.ArrowInvalid:
        return None
    cells: pd.DataFrame = table.to_pandas()
    # A quote after a space is no quote to Arrow, and stray quotes may have swallowed whole rows.
    return None if any(cells[n].cat.categories.str.contains(r'^ +"|\n').any() for n in names) else cells


def _ragged(body: str, delimiter: str, heads: list[str], name: str, first_row: int, problems: Problems) -> pd.DataFrame:
    width = len(heads)
    named = max(number for number, head in enumerate(heads, 1) if head.strip())
    rows: list[list[str]] = []
    short, long = [], []
    body = re.sub(f'" +(?=[{re.escape(delimiter)}\n]|$)', '"', body)
    try:
        for row in csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True):
            number = first_row + len(rows)
            if any("\n" in cell and cell.count(delimiter) >= named - 1 > 0 for cell in row):
                raise csv.Error
            if row and row[0].startswith("#") and len(row) < named:
                row = []
            elif any(cell.strip() for cell in row[width:]):
                long.append(number)
            elif len(row) < named and any(cell.strip() for cell in row):
                short.append(number)
            rows.append((row + [""] * width)[:width])
    except csv.Error:
        raise InputError(
            f"{name}, row {first_row + len(rows)}: a quotation mark is not closed where its cell ends. "
            "Close or remove it."
        ) from None
    if long:
        remedy = "Put quotes round a value that holds the separator, such as a decimal comma."
        problems.append(Problem(name, f"there are more cells than the {width} heads.", remedy, tuple(long)))
    if short:
        what = f"there are fewer cells than the {named} heads, so a value may be in the wrong column."
        remedy = f"Give every column a cell, ending the row with {delimiter!r} if the last is blank."
        problems.append(Problem(name, what, remedy, tuple(short)))
    for number in (*long, *short):
        rows[number - first_row] = [""] * width
    return pd.DataFrame(rows, columns=range(width), dtype="str")


def _parquet(source: File, problems: Problems) -> Grid:
    name = source.name
    try:
        file = pyarrow.parquet.ParquetFile(
            pa.BufferReader(source.read(limits.MAX_BYTES)) if source.member else source.path
        )
        about = file.metadata
        limits.within(about.num_rows, limits.MAX_ROWS, "rows", name)
        limits.within(about.num_columns, limits.MAX_COLUMNS, "columns", name)
        limits.within(about.num_rows * about.num_columns, limits.MAX_BYTES // 2, "cells", name)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.within(size, limits.MAX_BYTES, "bytes unpacked", name)
        table = file.read()
        texts = [column.cast(pa.string()).fill_null("").dictionary_encode() for column in table.columns]
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{name} cannot be read as Parquet ({error}). Export it again.") from None
    cells = pa.table(texts, names=[str(number) for number in range(len(texts))]).to_pandas()
    return _grid(cells, table.column_names, 1, name, problems, point=True)


def frame_grid(frame: pd.DataFrame, name: str, problems: Problems) -> Grid:
    """A DataFrame's cells. Rows are numbered by position, from zero, and a named index counts as columns."""
    if levels := [level for level in frame.index.names if level not in (None, "row", *frame.columns)]:
        frame = frame.reset_index(levels)
    texts = {}
    for number, (_, column) in enumerate(frame.items()):
        codes, values = pd.factorize(column)
        distinct = np.array([*(_as_text(value) for value in values), ""], object)  # a blank has the code −1
        texts[number] = pd.Series(distinct[codes], dtype="str")
    return _grid(pd.DataFrame(texts), [str(head) for head in frame.columns], 0, name, problems, point=True)


def _as_text(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)


def _grid(
    body: pd.DataFrame, heads: Sequence[str], first_row: int, name: str, problems: Problems, *, point: bool
) -> Grid:
    """Trim the cells; drop empty rows, empty columns, and the heads that pasted files repeat."""
    index = pd.RangeIndex(first_row, first_row + len(body), name="row")
    columns = []
    blank, repeat = np.ones(len(body), bool), np.ones(len(body), bool)
    for number, (head, (_, column)) in enumerate(zip(heads, body.items(), strict=True), 1):
        coded = column.astype("category").cat
        trimmed = coded.categories.astype("str").str.normalize("NFC").str.replace("\u200b", "").str.strip()
        codes, values = pd.factorize(trimmed)
        cells = pd.Series(pd.Categorical.from_codes(codes[coded.codes], values), index)
        if head.strip() or (values != "").any():
            columns.append(cells.rename(head.strip() or f"column {number}"))
            blank &= (cells == "").to_numpy()
            repeat &= (cells == head.strip()).to_numpy()
    for head, count in Counter(tidy(str(column.name)) for column in columns).items():
        if count > 1:
            problems.add(name, f"{count} columns are headed {head}.", "Rename or remove all but one.")
    table = pd.DataFrame({column.name: column for column in columns})
    table = table[~(blank | repeat)] if (blank | repeat).any() else table
    table.attrs["file"] = name
    return Grid(table, name, point)
