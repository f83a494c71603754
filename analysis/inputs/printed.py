"""The numbers that a source paper prints, kept as text so that their digits are known."""

from pathlib import Path

import pandas as pd

from analysis.errors import InputError
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.files import File
from analysis.inputs.reading.grid import read_grid
from analysis.inputs.reading.table import read_table
from analysis.inputs.schema import Column, Table, identifier

_PRINTED = Table(
    "printed",
    "a printed number",
    (identifier("exhibit"), identifier("item"), identifier("printed"), Column("note", "text", default="")),
)


def read_printed_numbers(path: Path) -> pd.DataFrame:
    problems = Problems()
    grid = read_grid(File(path, path.name), [column.name for column in _PRINTED.columns], problems)
    table = read_table(grid, _PRINTED, TableMapping(), problems)
    if table is not None:
        table["value"] = pd.to_numeric(table.printed, errors="coerce")
        remedy = "Write it with a decimal point and no separators."
        problems.flag(table, table.value.isna(), "printed", lambda r: f"{r['printed']} is not a number.", remedy)
    if table is None or problems.errors:
        raise InputError("\n".join(map(str, problems.errors)))
    return table.assign(note=table.note.fillna(""))[["exhibit", "item", "printed", "note", "value"]]
