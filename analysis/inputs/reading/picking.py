"""The rows that `where:` and `where_not:` pick."""

import re

import pandas as pd

from analysis.errors import did_you_mean, some
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.columns import find_head
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.layout import FAILED


def picked(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    cells = grid.cells
    for setting, rules in (("where", mapping.where), ("where_not", mapping.where_not)):
        for name, wanted in rules.items():
            head = find_head(grid, mapping.columns.get(name, name))
            if head is None:
                remedy = f"Name one of its columns.{did_you_mean(name, map(str, cells))}"
                problems.add(grid.file, f"there is no column {name}, which `{setting}:` uses.", remedy)
                continue
            values = grid.cells[head].cat.categories
            present = set(values.map(plain))
            if absent := [value for value in wanted if plain(value) not in present and grid.alone]:
                what = f"no row has {head} = {some(absent, 12)}, which `{setting}:` names."
                lenient = len(wanted) > 1 or setting == "where_not"
                problems.add(grid.file, what, f"Its values are {some(values)}.", doubt=lenient)
            if failed := [text for text in cells[head].unique() if grid.letters and FAILED.fullmatch(text)]:
                what = f"{head}, which `{setting}:` uses, has formulas with no value ({failed[0]})."
                problems.add(grid.file, what, "Mend them in a spreadsheet, and save the workbook.")
            named = cells[head].isin(values[values.map(plain).isin([plain(value) for value in wanted])])
            cells = cells[named if setting == "where" else ~named]
    return cells


def plain(text: str) -> str:
    """A value in the form in which a setting is compared with it."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", text.casefold())
