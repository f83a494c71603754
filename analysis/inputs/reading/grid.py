"""A file's cells, as text: the one place where delimited text, workbooks and Parquet are opened."""

import csv
import gzip
import io
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from analysis.encoding import decode
from analysis.errors import InputError
from analysis.inputs import limits
from analysis.inputs.folder import WORKBOOKS
from analysis.inputs.problems import Problem, Problems
from analysis.inputs.reading import workbook

DELIMITERS = ",;\t|"
HEAD_ROWS = 50  # the heads are looked for this far down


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


def adding(grid: Grid, **columns: pd.Series) -> Grid:
    """With further columns of text, made from its own."""
    cells = grid.cells.assign(**{name: column.astype("category") for name, column in columns.items()})
    return replace(grid, cells=cells)


def tidy(head: str) -> str:
    """A head, or a file's name, in the form in which it is compared.

    >>> tidy(" Area (km²) ")
    'area_km2'
    """
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", head).casefold()).strip("_")


def read_grid(
    path: Path,
    name: str,
    heads: Collection[str],
    problems: Problems,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Grid:
    """Read a file. The first row with the most of the expected `heads` is taken as the row of heads."""
    if path.suffix.lower() in WORKBOOKS:
        rows = workbook.read_sheet(path, name, sheet, lambda top: any(_score(r, heads)[0] > 1 for r in top[:HEAD_ROWS]))
        name = f"{name}, sheet {sheet}" if sheet else name
        start = _head_row(rows[:HEAD_ROWS], heads, name)
        body = pd.DataFrame(rows[start + 1 :], columns=range(len(rows[start])), dtype="str")
        return _grid(body, rows[start], start + 2, name, problems, point=False)
    if path.suffix.lower() == ".parquet":
        return _parquet(path, name, problems)
    return parse_text(read_text(path, name, problems, encoding), name, heads, problems)


def read_text(path: Path, name: str, problems: Problems, encoding: str | None = None) -> bytes:
    """The file as UTF-8 with plain line ends, unpacked if need be."""
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    limits.within(path.stat().st_size, limits.MAX_BYTES, "bytes", name)
    blocks: list[bytes] = []
    size = lines = 0
    try:
        with gzip.open(path) if packed else path.open("rb") as stream:
            while block := stream.read(1 << 24):
                size, lines = size + len(block), lines + block.count(b"\n")
                limits.within(size, limits.MAX_BYTES, "bytes unpacked", name)
                limits.within(lines - HEAD_ROWS, limits.MAX_ROWS, "rows", name)
                if not blocks and b"\n" not in block and b"\r" not in block:
                    limits.within(len(block), 1_000_000, "bytes in one line", name)
                blocks.append(block)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{name} is damaged or cut short. Copy or compress it again.") from None
    remedy = "Save it as UTF-8, or set `encoding:` in dataset.yml."

    def guessed(line: int, text: str) -> None:
        what = f"the file is not UTF-8, and was read as Windows-1252: {text[:70]}"
        problems.append(Problem(name, what, f"If that looks wrong: {remedy}", (line,), doubt=True))

    text = decode(b"".join(blocks), name, remedy=remedy, encoding=encoding, on_guess=guessed)
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        limits.within(text.count(b"\n") - HEAD_ROWS, limits.MAX_ROWS, "rows", name)
    return text


def parse_text(text: bytes, name: str, heads: Collection[str], problems: Problems, first_row: int = 1) -> Grid:
    top = [line.decode() for line in islice(io.BytesIO(text), HEAD_ROWS)]
    try:
        readings = {mark: [_cells(line, mark) for line in top] for mark in DELIMITERS}
    except csv.Error as error:
        raise InputError(f"{name} is not a table ({error}). Save it as CSV.") from None
    delimiter = max(readings, key=lambda mark: max((_score(r, heads) for r in readings[mark]), default=(0, 0)))
    start = _head_row(readings[delimiter], heads, name)
    found = readings[delimiter][start]
    limits.within(len(found), limits.MAX_COLUMNS, "columns", name)
    body = memoryview(text)[sum(len(line.encode()) for line in top[: start + 1]) :]
    first_row += start + 1
    cells = _regular(body, delimiter, len(found)) if text.count(b'"') % 2 == 0 else None
    if cells is None:
        cells = _ragged(bytes(body).decode(), delimiter, found, name, first_row, problems)
    return _grid(cells, found, first_row, name, problems, point=delimiter == ",")


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _score(row: Sequence[str], heads: Collection[str]) -> tuple[int, int]:
    return len({tidy(cell) for cell in row} & set(heads)), sum(bool(cell.strip()) for cell in row)


def _head_row(rows: Sequence[Sequence[str]], heads: Collection[str], name: str) -> int:
    scores = [_score(row, heads) for row in rows]
    if max(scores, default=(0, 0))[1] == 0:
        raise InputError(f"{name} is empty. Give it a row of column heads, then the data.")
    return scores.index(max(scores))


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


def _parquet(path: Path, name: str, problems: Problems) -> Grid:
    try:
        file = pyarrow.parquet.ParquetFile(path)
        about = file.metadata
        limits.within(about.num_rows, limits.MAX_ROWS, "rows", name)
        limits.within(about.num_columns, limits.MAX_COLUMNS, "columns", name)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.within(size, limits.MAX_BYTES, "bytes unpacked", name)
        table = file.read()
        texts = [column.cast(pa.string()).fill_null("").dictionary_encode() for column in table.columns]
    except pa.ArrowException as error:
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
