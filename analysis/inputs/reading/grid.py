"""A file's cells, as text: the one place where delimited text, workbooks and Parquet are opened."""

import csv
import io
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from analysis.errors import InputError
from analysis.inputs import limits
from analysis.inputs.problems import Problems
from analysis.inputs.reading.delimited import line_cells, ragged_cells, read_text, regular_cells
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


def parse_text(
    text: bytes, name: str, heads: Collection[str], problems: Problems, first_row: int = 1, head_rows: int | None = None
) -> Grid:
    top = [line.decode() for line in islice(io.BytesIO(text), HEAD_ROWS)]
    limits.within(max(map(len, top), default=0), limits.MAX_LINE_BYTES, "bytes in one line", name)
    try:
        readings = {mark: [line_cells(line, mark) for line in top] for mark in DELIMITERS}
    except csv.Error as error:
        raise InputError(f"{name} is not a table ({error}). Save it as CSV.") from None
    delimiter = max(readings, key=lambda mark: max((score(r, heads) for r in readings[mark]), default=(0, 0)))
    found, start = find_heads(readings[delimiter], heads, name, head_rows)
    limits.within(len(found), limits.MAX_COLUMNS, "columns", name)
    body = memoryview(text)[sum(len(line.encode()) for line in top[:start]) :]
    limits.within(text.count(b"\n") * len(found) - len(text), 10 * limits.MAX_EMPTY_CELLS, "cells in empty rows", name)
    first_row += start
    cells = regular_cells(body, delimiter, len(found)) if text.count(b'"') % 2 == 0 else None
    if cells is None:
        cells = ragged_cells(bytes(body).decode(), delimiter, found, name, first_row, problems)
    return _grid(cells, found, first_row, name, problems, point=delimiter == ",")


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
