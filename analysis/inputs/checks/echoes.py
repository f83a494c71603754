"""An acoustic survey's intervals, set against the transects that they should add up to."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.inputs.checks.medians import all_nines
from analysis.inputs.checks.report import Suspicion, worded
from analysis.inputs.schema import Tables

PAIR = ["cruise", "species"]
TRANSECT = [*PAIR, "stratum", "transect"]
NMI_PER_DEGREE = 60
LISTED = 0.9  # of a transect's length, below which intervals are taken to be lacking


def odd_intervals(tables: Tables) -> Iterator[Suspicion]:
    table = tables["backscatter"]
    rows = table.reindex(columns=[*TRANSECT, "interval", "distance_nmi", "nasc", "latitude", "longitude"])
    rows = rows.assign(row=table.index, species=rows.species.astype(object).fillna("")).dropna(subset="transect")
    areas = tables["strata"].groupby("stratum").area_nmi2.max() if "strata" in tables else pd.Series(dtype=float)
    rows = rows.assign(area=rows.stratum.map(areas).astype(float).fillna(1))
    if rows.empty:
        return
    nines = all_nines(rows.nasc, 3) & (rows.nasc >= 999)
    coded = nines & (all_nines(rows.nasc, 4) | (rows.nasc.map(rows.nasc[nines].value_counts()) >= 3))
    found = worded(rows[coded], "nasc is {nasc:g} in interval {interval}, which looks like a code.".format_map)
    yield Suspicion("codes", table, "nasc", found, _effects(rows, rows.assign(nasc=rows.nasc.mask(coded, 0))))
    yield _gaps(table, rows)


def _totals(rows: pd.DataFrame) -> pd.Series:
    """Σ A NASC, by cruise and species."""
    strata = TRANSECT[:-1]
    once = rows.drop_duplicates([*TRANSECT, "interval"])
    sailed = (once.distance_nmi * once.get("stretch", 1)).groupby([once[name] for name in strata]).sum()
    echo = (rows.area * rows.nasc * rows.distance_nmi).groupby([rows[name] for name in strata]).sum()
    return (echo / sailed).groupby(PAIR).sum()


def _effects(rows: pd.DataFrame, mended: pd.DataFrame) -> pd.DataFrame:
    effects = (_totals(mended) / _totals(rows)).rename("ratio").reset_index().assign(quantity="biomass")
    return effects[(effects.ratio - 1).abs() > 1e-9]


def _gaps(table: pd.DataFrame, rows: pd.DataFrame) -> Suspicion:
    """Transects that are longer than their intervals, where no interval is empty: the empty ones were dropped."""
    intervals = rows.assign(nasc=rows.groupby([*TRANSECT, "interval"]).nasc.transform("sum"))
    intervals = intervals.drop_duplicates([*TRANSECT, "interval"])
    intervals = intervals.assign(line=intervals.groupby(TRANSECT).ngroup())
    lines = intervals.groupby("line")
    listed = lines.distance_nmi.transform("sum")
    spanned = _span_by_position(intervals).fillna(_span_by_number(intervals)) + lines.distance_nmi.transform("mean")
    short = (listed < LISTED * spanned) & (intervals.groupby(PAIR).nasc.transform("min") > 0)
    found = intervals.assign(listed=listed, spanned=spanned, stake=spanned - listed)[short].drop_duplicates("line")
    what = "transect {transect} of cruise {cruise} spans {spanned:.3g} nmi, but its intervals add up to {listed:.3g}."
    stretch = (spanned / listed).where(short, 1).reindex(rows.index).fillna(1)
    effects = _effects(rows, rows.assign(stretch=stretch))
    return Suspicion("intervals", table, "interval", worded(found, what.format_map), effects)


def _span_by_position(intervals: pd.DataFrame) -> pd.Series:
    """The straight line between a transect's two furthest intervals."""
    lines = intervals.groupby("line")
    north = (intervals.latitude - lines.latitude.transform("first")) * NMI_PER_DEGREE
    east = ((intervals.longitude - lines.longitude.transform("first") + 180) % 360 - 180) * NMI_PER_DEGREE
    east *= np.cos(np.radians(intervals.latitude))
    spans = [
        own.groupby(intervals.line).transform("max") - own.groupby(intervals.line).transform("min")
        for own in (north, east)
    ]
    return (spans[0] ** 2 + spans[1] ** 2) ** 0.5


def _span_by_number(intervals: pd.DataFrame) -> pd.Series:
    """From intervals that are counted, or named by the ship's log. The least step between two is one interval."""
    number = pd.to_numeric(intervals.interval.str.extract(r"(\d+(?:\.\d+)?)$")[0], errors="coerce")
    steps = number.sort_values().groupby(intervals.line).diff().round(6)
    step = steps.where(steps > 0).groupby(intervals.cruise).transform("min").reindex(intervals.index)
    distance = intervals.groupby("line").distance_nmi.transform("median")
    regular = (step == 1) | ((step / distance - 1).abs() < 0.05)
    lone = steps.groupby(intervals.line).transform("count").groupby(intervals.cruise).transform("max") < 3
    step = step.where(regular, distance.where(lone))  # a few intervals show no step of their own
    numbers = number.groupby(intervals.line)
    return (numbers.transform("max") - numbers.transform("min")) / step * distance
