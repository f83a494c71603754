"""How the latest cruise stands against the earlier ones of its series, and what its estimates rest on."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.survey.hauls import Survey
from analysis.survey.swept_area import catch_matrix

NOTICED_SHARE = 0.005  # of the fish
SMALL_SHARE = 0.25  # small fish are those below the length under which this share of earlier cruises' fish lay


def haul_densities(survey: Survey, catches: pd.DataFrame, species: Sequence[str], cruise: str) -> pd.DataFrame:
    """species, haul, latitude, longitude, density (kg for each unit of effort) and share (of the estimate), as
    caught."""
    own = (survey.hauls.cruise == cruise).to_numpy()
    hauls = survey.hauls[own]
    density = catch_matrix(survey, catches, species, "catch_kg")[own] / survey.effort[own, None]
    known = pd.DataFrame(~np.isnan(density)).groupby(hauls.cell.to_numpy()).transform("sum").clip(lower=1).to_numpy()
    part = np.nan_to_num(density) * survey.strata.area_nmi2.to_numpy()[hauls.cell.to_numpy(), None] / known
    share = part / np.where(part.sum(axis=0) > 0, part.sum(axis=0), np.inf)
    about = hauls.reindex(columns=["cruise", "haul", "latitude", "longitude"])
    parts = [about.assign(species=code, density=density[:, n], share=share[:, n]) for n, code in enumerate(species)]
    return pd.concat(parts, ignore_index=True)


def small_fish(at_length: pd.DataFrame, latest: str) -> tuple[float, pd.Series] | None:
    """For one species and series: the length below which fish count as small, and their share in each cruise.

    >>> table = pd.DataFrame({"cruise": [*"AABB"], "length_cm": [10, 20, 10, 20], "number": [3, 7, 6, 4]})
    >>> limit, shares = small_fish(table, "B")
    >>> limit, shares.to_dict()
    (20.0, {'A': 0.3, 'B': 0.6})
    """
    numbers = at_length.pivot_table("number", "cruise", "length_cm", "sum", fill_value=0)
    shares = numbers.div(numbers.sum(axis=1), axis=0)
    if latest not in shares.index or len(shares) < 2:
        return None
    below = shares.drop(index=latest).mean().cumsum().shift(fill_value=0)
    if (limits := below.index[below >= SMALL_SHARE]).empty:
        return None
    return float(limits[0]), shares.loc[:, shares.columns < limits[0]].sum(axis=1)


def record_of_small_fish(at_length: pd.DataFrame, latest: str) -> float | None:
    """The greatest length, below the mean, under which the latest cruise has a larger share than any before it.

    >>> table = pd.DataFrame({"cruise": [*"AAABBB"], "length_cm": [5, 10, 20] * 2, "number": [0, 3, 7, 1, 0, 9]})
    >>> record_of_small_fish(table, "B")
    10.0
    """
    numbers = at_length.pivot_table("number", "length_cm", "cruise", "sum", fill_value=0)
    below = (numbers / numbers.sum()).cumsum().shift(fill_value=0)
    small = below.index < np.average(numbers.index, weights=numbers[latest])
    records = below.index[small & (below[latest] > below.drop(columns=latest).max(axis=1).clip(lower=NOTICED_SHARE))]
    return float(records.max()) if len(records) else None


def cruise_particulars(survey: Survey) -> pd.DataFrame:
    """cruise, vessels and gears (tuples), and the first and last day, which are blank if the hauls have no dates."""
    hauls = survey.hauls.reindex(columns=["cruise", "vessel", "gear", "date", "start_time"])
    when = pd.to_datetime(hauls.date).fillna(pd.to_datetime(hauls.start_time))
    days = when.where(when.dt.year >= 1800).groupby(hauls.cruise)  # a clock time alone is stored under an earlier year
    named = {
        f"{name}s": hauls.groupby("cruise")[name].apply(lambda own: tuple(sorted(own.dropna().unique())))
        for name in ("vessel", "gear")
    }
    return pd.DataFrame(named | {"first": days.min(), "last": days.max()}).loc[survey.cruises.cruise].reset_index()
