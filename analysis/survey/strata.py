"""Placing hauls in strata by depth and latitude."""

from typing import Literal

import numpy as np
import pandas as pd

from analysis.errors import InputError, place, some
from analysis.survey.designs import designs

Edge = Literal["upper", "lower"]

# Each limit: the haul's column, the strata's two, and the widest gap that is only a way of writing (100, 101).
_LIMITS = (("depth_m", "min_depth_m", "max_depth_m", 1.0), ("latitude", "min_latitude", "max_latitude", 0.0))


def has_limits(strata: pd.DataFrame) -> bool:
    return any(low in strata and high in strata for _, low, high, _ in _LIMITS)


def assign_strata(hauls: pd.DataFrame, strata: pd.DataFrame, edge: Edge = "upper") -> pd.Series:
    """Each haul's stratum: the one it names, else the one that holds it, else a blank.

    `edge` says which of a stratum's limits is inclusive.
    """
    if "stratum" in hauls and hauls.stratum.notna().all():
        return hauls.stratum
    parts = [_assigned(hauls[hauls.cruise.isin(cruises)], own, edge) for cruises, own in designs(hauls, strata)]
    return pd.concat(parts).reindex(hauls.index)


def _assigned(hauls: pd.DataFrame, strata: pd.DataFrame, edge: Edge) -> pd.Series:
    named = hauls.stratum if "stratum" in hauls else pd.Series(None, hauls.index, dtype="str")
    loose = hauls[named.isna() & (hauls.source != "observer" if "source" in hauls else True)]
    limits = [limit for limit in _LIMITS if limit[1] in strata and limit[2] in strata]
    if loose.empty or strata.empty or (not limits and "stratum" in hauls):
        return named
    if not limits:
        raise InputError(
            f"{place(hauls)} has no column stratum. Add it, or give depth_m there with min_depth_m and "
            f"max_depth_m in {place(strata)}."
        )
    inside = np.ones((len(loose), len(strata)), bool)
    neighbours = np.ones((len(strata), len(strata)), bool)
    if "coast" in hauls and "coast" in strata:
        coasts = strata.coast.to_numpy(object)
        inside &= (loose.coast.to_numpy(object)[:, None] == coasts) | loose.coast.isna().to_numpy()[:, None]
        neighbours &= coasts[:, None] == coasts
    for column, low, high, gap in reversed(limits):
        if column not in hauls:
            raise InputError(f"{place(hauls)} needs a column stratum or {column}, to place its hauls in strata.")
        lows, highs = strata[low].fillna(-np.inf).to_numpy(), strata[high].fillna(np.inf).to_numpy()
        inside &= _within(loose[column].round(9).to_numpy()[:, None], lows, highs, gap, neighbours, edge)
        neighbours &= (lows[:, None] < highs) & (highs[:, None] > lows)
    if (several := inside.sum(axis=1) > 1).any():
        raise InputError(
            f"{place(hauls, loose.index[several])}: the haul fits the strata "
            f"{some(strata.stratum[inside[several][0]])}. Name its stratum, or mend the limits in {place(strata)}."
        )
    found = pd.Series(strata.stratum.to_numpy()[inside.argmax(axis=1)], loose.index, dtype="str")
    return named.fillna(found.where(inside.sum(axis=1) > 0))


def _within(
    values: np.ndarray, lows: np.ndarray, highs: np.ndarray, gap: float, neighbours: np.ndarray, edge: Edge
) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        step = lows[:, None] - highs  # from the top of stratum j to the bottom of stratum i
    follows = neighbours & (step >= 0) & (step <= gap)
    if edge == "lower":
        reach = np.maximum(highs, np.where(follows, lows[:, None], -np.inf).max(axis=0))
        return (values >= lows) & (values < reach)
    start = np.minimum(lows, np.where(follows, highs, np.inf).min(axis=1))
    return np.where(follows.any(axis=1), values > start, values >= lows) & (values <= highs)
