"""A table's cells, formatted and aligned on their decimal points."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd

from analysis.display.fit import fit_to_page, width_em
from analysis.markup import Markdown, Text, number

BLANK = "–"
_NUMERIC = re.compile(rf"(?:[−+-]?[\d,]+|{BLANK}$)(.*)")


@dataclass(frozen=True)
class Column:
    """One column of a table: where it is in the frame, its head, and the format of its numbers.

    Neighbours with the same `group` share a spanning head. `align` is "left" or "right"; by default numbers
    go right. `mark` names a column of the frame that holds a footnote mark for each cell, or nothing.
    """

    key: Any
    head: Text
    format: str = ""
    group: Text = ""
    align: str | None = None
    mark: Any = None


def table_spec(frame: pd.DataFrame, columns: Sequence[Column] | None, *, stub: int, by: Any) -> dict[str, Any]:
    """What the renderers draw. Plain strings are shown as typed; only `md` text is marked up."""
    columns = columns or [Column(key, str(key)) for key in frame if key != by]
    cells = [_cells(frame, column) for column in columns]
    rows: list[Any] = []
    headings = frame[by].tolist() if by is not None else [None] * len(frame)
    for position, heading in enumerate(headings):
        if heading is not None and (position == 0 or heading != headings[position - 1]):
            rows.append({"heading": _cell(heading)})
        rows.append({"cells": [column[position] for column in cells]})
    heads = [
        {"head": _cell(column.head), "group": _cell(column.group), "align": _align(frame, column)} for column in columns
    ]
    return {"columns": heads, "rows": rows} | fit_to_page(heads, cells, stub)


def _align(frame: pd.DataFrame, column: Column) -> str:
    numeric = any(isinstance(value, Real) and pd.notna(value) for value in frame[column.key].tolist())
    return column.align or ("right" if numeric or column.format else "left")


def _cell(value: Any, spec: str = "") -> dict[str, Any]:
    if isinstance(value, Markdown):
        return {"text": value.plain, "md": value.marked}
    if isinstance(value, bool):
        return {"text": "yes" if value else "no"}
    if pd.isna(value):
        return {"text": BLANK}
    return {"text": number(value, spec) if isinstance(value, Real) else " ".join(str(value).split())}


def _cells(frame: pd.DataFrame, column: Column) -> list[dict[str, Any]]:
    cells = [_cell(value, column.format) for value in frame[column.key].tolist()]
    if column.mark is not None:
        for cell, mark in zip(cells, frame[column.mark].fillna(""), strict=True):
            cell.update({key: cell[key] + mark for key in cell})
    if _align(frame, column) == "right":
        found = [_NUMERIC.fullmatch(cell["text"]) for cell in cells]
        tails = [width_em(match[1]) if match else None for match in found]
        longest = max((tail for tail in tails if tail is not None), default=0)
        for cell, tail in zip(cells, tails, strict=True):
            if tail is not None and tail < longest:
                cell["pad"] = round(longest - tail, 3)
    return cells
