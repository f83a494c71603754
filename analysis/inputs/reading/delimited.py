"""Delimited text: its size, its encoding, and its rows of cells."""

import csv
import io
import re

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from analysis.encoding import decode
from analysis.errors import InputError
from analysis.inputs import limits
from analysis.inputs.problems import Problem, Problems
from analysis.inputs.reading.files import File
from analysis.inputs.reading.heads import HEAD_ROWS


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


def line_cells(line: str, delimiter: str) -> list[str]:
    """As many as show that there are too many."""
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])[: limits.MAX_COLUMNS + 1]


def regular_cells(body: memoryview, delimiter: str, width: int) -> pd.DataFrame | None:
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


def ragged_cells(
    body: str, delimiter: str, heads: list[str], name: str, first_row: int, problems: Problems
) -> pd.DataFrame:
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
