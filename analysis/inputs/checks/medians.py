"""Judging values against the rest of the data by medians, so that repeated faults cannot hide each other.

Everything here is on the scale of logarithms, where a wrong unit is a shift.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

UNIT = ["cruise", "country", "vessel"]  # the hauls that one crew recorded, and so in one way
GROUPS = [
    ["country"],
    ["vessel"],
    ["cruise"],
    ["cruise", "country"],
    ["cruise", "vessel"],
    ["species"],
    ["country", "species"],
    ["vessel", "species"],
    ["cruise", "species"],
    ["cruise", "vessel", "species"],
]
SD_PER_MAD = 1.4826
SDS = 5  # how far from the rest a value must be, by their own scatter
AGREEING = 0.8  # the share of a group that must lie on the side of its shift
FEWEST = 3  # rows, for a median to mean anything


@dataclass(frozen=True)
class Limits:
    """As ratios. A row is doubted beyond `row`, or further where its species is variable, but always beyond `most`.

    A group is doubted beyond `group`, or further if it is small. Honest groups differ by about `between`.
    """

    row: float
    most: float
    group: float
    between: float


def usual(values: pd.Series, rows: pd.DataFrame, tie: float | None = None) -> pd.Series:
    """By species, the median of the medians of its units. It is always one unit's, never the middle of two camps.

    Between two equal camps it takes the one that is nearer `tie`, or else the one that has more rows.
    """
    if values.isna().all():
        return pd.Series(dtype=float)
    known = rows[[*UNIT, "species"]].assign(value=values).dropna(subset="value")
    units = known.groupby(["species", *UNIT], sort=False).value.agg(["median", "size"]).reset_index()
    nudge = np.log(units["size"]) if tie is None else -(units["median"] - tie).abs()
    units = units.assign(weight=units["size"].clip(upper=10) + 1e-6 * nudge).sort_values(["species", "median"])
    weights = units.groupby("species").weight
    return units[weights.cumsum() >= weights.transform("sum") / 2].groupby("species")["median"].first()


def scatter(gaps: pd.Series, by: pd.Series) -> pd.Series:
    """For each row, a standard deviation of its group that a minority of wild values does not move."""
    return SD_PER_MAD * (gaps - gaps.groupby(by).transform("median")).abs().groupby(by).transform("median")


def shifted(gaps: pd.Series, rows: pd.DataFrame, limits: Limits, slack: pd.Series | float = 0) -> pd.DataFrame:
    """The rows whose gaps from what is usual are too wide: first as whole groups, the largest first, then singly.

    `rows` has UNIT and species. `slack` is each row's own allowance, as for rounding. The result has each row's
    `shift`, the columns that make its `group` (none for a row by itself), and how many rows its group has.
    """
    if not (gaps.abs() > np.log(min(limits.row, limits.group))).any():
        return pd.DataFrame({"shift": gaps.iloc[:0].astype(float), "group": "", "rows": 1})
    rest = rows[[*UNIT, "species"]].assign(gap=gaps, slack=slack)
    rest = rest[np.isfinite(rest.gap)]
    rest["cell"] = rest.groupby([*UNIT, "species"], sort=False).ngroup()
    within = rest.gap - rest.groupby("cell").gap.transform("median")
    several = rest.groupby("cell").gap.transform("size") >= FEWEST
    rest["sd"] = scatter(within.where(several), rest.species).fillna(scatter(rest.gap, rest.species))
    cells = _cells(rest, limits)
    found = []
    named = {name for name in (*UNIT, "species") if (cells[name] != "").any()}
    for by in (by for by in GROUPS if named.issuperset(by) and _any_far(cells, limits)):
        shifts = _group_shifts(cells[(cells[by] != "").all(axis=1)], by, limits)
        if shifts.empty:
            continue
        own = rest[rest.cell.isin(shifts.index)].assign(shift=lambda t, shifts=shifts: t.cell.map(shifts))
        own = own[((own.gap - own["shift"]).abs() < own.gap.abs()) | (3 * own.sd > own["shift"].abs())]
        own = own.assign(group=",".join(by), rows=own.groupby(by).gap.transform("size"))
        own = own[own.rows >= FEWEST]
        found.append(own)
        cells, rest = cells.drop(shifts.index), rest.drop(own.index)
    allowed = (SDS * rest.sd).clip(np.log(limits.row), np.log(limits.most)) + rest.slack
    single = rest[rest.gap.abs() > allowed]
    found.append(single.assign(shift=single.gap, group="", rows=1))
    return pd.concat(found)[["shift", "group", "rows"]].astype({"shift": float})


def _cells(rows: pd.DataFrame, limits: Limits) -> pd.DataFrame:
    """Each species in each unit: its median gap, and the variance that this would honestly have."""
    how = dict.fromkeys([*UNIT, "species", "sd"], "first") | {"gap": "median", "slack": "median"}
    cells = rows.groupby("cell").agg(how).assign(rows=rows.cell.value_counts())
    enough = cells.groupby("species").gap.transform("size") >= 8
    between = scatter(cells.gap, cells.species).where(enough, 0).clip(lower=np.log(limits.between))
    return cells.assign(variance=between**2 + (1.25 * cells.sd) ** 2 / cells.rows + cells.slack**2 / 4)


def _any_far(cells: pd.DataFrame, limits: Limits) -> bool:
    return bool((cells.gap.abs() > np.log(limits.group)).any())


def _group_shifts(cells: pd.DataFrame, by: list[str], limits: Limits) -> pd.Series:
    """The shift of each cell that belongs to a group that has moved as a whole."""
    cells = cells.assign(group=cells.groupby(by).ngroup(), weight=1 / cells.variance).sort_values("gap")
    weights = cells.groupby("group").weight
    middle = cells[weights.cumsum() >= weights.transform("sum") / 2].groupby("group").gap.first()
    shift = cells.group.map(middle)
    agrees = (cells.gap - shift).abs() < cells.gap.abs()
    share = (cells.weight * agrees).groupby(cells.group).sum() / weights.sum()
    # The cells of one species rise and fall together, so only its best one counts as evidence.
    error = cells.groupby(["group", "species"]).weight.max().groupby("group").sum() ** -0.5
    moved = (middle.abs() > np.maximum(np.log(limits.group), (SDS - 1) * error)) & (share >= AGREEING)
    moved &= cells.groupby("group").rows.sum() >= FEWEST
    if "species" not in by:
        moved &= cells.groupby("group").species.nunique() >= min(2, cells.species.nunique())
    return shift[cells.group.isin(moved.index[moved]) & agrees]


def beyond_a_gap(values: pd.Series, by: pd.Series, gap: float) -> pd.Series:
    """For the values that lie beyond a wide gap above their group's median, the last value before it.

    A tail that thins out evenly is real. Any number of wild values are found, so long as they are the fewer.
    """
    if not values.max() > gap * values[values > 0].min():
        return pd.Series(np.nan, values.index)
    known = pd.DataFrame({"value": values, "by": by})[values > 0]
    middles = known.groupby("by").value.quantile(0.5, interpolation="lower")
    upper = known.drop_duplicates().loc[lambda t: t.value >= t.by.map(middles)].sort_values("value")
    last = upper[upper.groupby("by").value.shift(-1) > gap * upper.value].groupby("by").value.first()
    limit = by.map(last).astype(float)
    return limit.where(values > limit)


def all_nines(values: pd.Series, fewest: int) -> pd.Series:
    """Whether each value is written with nines alone, as a code for "missing" is, whatever its unit has become.

    >>> all_nines(pd.Series([9999, 99.9, 9.999, 99, 998]), 3).tolist()
    [True, True, True, False, False]
    """
    digits = values / 10 ** np.ceil(np.log10(values.where(values > 0)))
    return pd.Series(np.isin(digits.round(10), (1 - 10.0 ** -np.arange(fewest, 9)).round(10)), values.index)
