"""Columns that a table looks up in another file, as hauls do their vessel in a file of cruises."""

import numpy as np
import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.mapping import Join
from analysis.inputs.problems import Problems
from analysis.inputs.reading.columns import find_head
from analysis.inputs.reading.grid import Grid, adding
from analysis.inputs.reading.picking import plain


def joined(grid: Grid, lookups: list[Grid], join: Join, problems: Problems) -> Grid:
    """With those columns of the other file whose heads it does not have."""
    if len(lookups) != 1:
        found = some(each.file for each in lookups) or "nothing"
        raise InputError(f"dataset.yml: a `join:` of {grid.file} finds {found}. Name one file or sheet.")
    (lookup,) = lookups
    ours, theirs = _keys(grid, list(join.by)), _keys(lookup, list(join.by.values()))
    first = ~lookup.cells.duplicated().to_numpy()
    if (repeats := theirs[first].duplicated()).any():
        raise InputError(
            f"{lookup.file}, row {lookup.cells.index[first][repeats][0]}: {some(theirs[first][repeats][0])} is "
            f"repeated, so rows of {grid.file} could be joined to either. List more heads under `by:`."
        )
    places, heads = theirs[first].get_indexer(ours), [find_head(grid, name) for name in join.by]
    problems.flag(
        grid.cells,
        places < 0,
        next(iter(join.by)),
        lambda row: f"{', '.join(f'{head} {row[head]}' for head in heads)} is not in {lookup.file}.",
        "What that file would give is blank here. Add it there, or correct it here.",
        doubt=True,
    )
    further = [str(head) for head in lookup.cells if find_head(grid, str(head)) is None]
    taken = {head: np.append(lookup.cells[head].to_numpy(object)[first], "")[places] for head in further}
    return adding(grid, **{head: pd.Series(cells, grid.cells.index, dtype="str") for head, cells in taken.items()})


def _keys(grid: Grid, names: list[str]) -> pd.MultiIndex:
    columns = []
    for name in names:
        if (head := find_head(grid, name)) is None:
            raise InputError(f"{grid.file}: there is no column {name}, which `join:` uses. It has {some(grid.cells)}.")
        columns.append(grid.cells[head].map(plain).astype("str"))
    return pd.MultiIndex.from_arrays(columns)
