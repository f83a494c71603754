"""Tying StoX's tables together by their keys."""

from collections.abc import Mapping, Sequence

import pandas as pd

from analysis.errors import InputError
from analysis.inputs.formats import _native as native
from analysis.inputs.formats.stox.outputs import Outputs
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.grid import Grid
from analysis.inputs.schema import Column
from analysis.inputs.tables import schemas

BLANK = ["NA", ""]


def typed(
    outputs: Outputs, grid: Grid, table: str, heads: Mapping[str, str], extra: Sequence[Column] = ()
) -> pd.DataFrame:
    """Those columns of one of our tables that `heads` names."""
    columns = [c for c in schemas()[table].columns if c.name in heads and c.name not in {e.name for e in extra}]
    mapping = TableMapping(decimal=outputs.mapping.decimal, missing=outputs.mapping.missing)
    return native.read_own(grid, [*columns, *extra], heads, mapping, outputs.problems)


def link(child: Grid, parent: Grid, keys: str, values: pd.Series) -> pd.Series:
    """For each row of one file, a value from its row in another."""
    theirs, ours = joined(parent, keys), joined(child, keys)
    rows = ours.to_frame("key")
    rows.attrs = {"file": child.file}
    if (repeats := theirs[theirs.duplicated()]).size:
        raise InputError(f"{parent.file}, row {repeats.index[0]}: {repeats.iloc[0]} is repeated. Keep one row.")
    if (lost := ~ours.isin(theirs)).any():
        found = Problems()
        remedy = "Export both from the same run of the project."
        found.flag(rows, lost, keys, lambda row: f"{row['key']} is not in {parent.file}.", remedy)
        raise InputError(str(found[0]))
    return ours.map(pd.Series(values.to_numpy(), theirs.to_numpy())).astype("str")


def lookup(grid: Grid, key: str, value: str) -> dict[str, str]:
    return dict(zip(native.text(grid, key), native.text(grid, value), strict=True))


def joined(grid: Grid, heads: str) -> pd.Series:
    whole, *others = (native.text(grid, head) for head in heads.split())
    for part in others:
        whole = whole + "-" + part
    return whole
