"""Comparing a cruise with an earlier one of its like."""

import numpy as np
import pandas as pd

from analysis.errors import some
from analysis.ordering import natural_order
from analysis.survey.factors import PLATFORM, Quantity, platforms, terms
from analysis.survey.hauls import Survey
from analysis.survey.swept_area import shift_columns
from analysis.survey.vessels.calibration import Z_95

SAME_SEASON_DAYS = 45
SAME_AREA = 0.01  # the share by which two designs' areas may differ
COLUMNS = ["cruise", "species", "previous", "change", "change_se", "clear", "same_ground", "same_season", "unfactored"]


def series_of(survey: Survey) -> pd.Series:
    """Each cruise's series: the one that its hauls name, else its coast and season. It is empty if it has none."""
    hauls = survey.hauls.reindex(columns=["cruise", "series", "season"])
    cruises = pd.Index(survey.cruises.cruise)

    def commonest(name: str) -> pd.Series:
        counted = hauls[["cruise", name]].value_counts().sort_index().sort_values(ascending=False, kind="stable")
        return counted.reset_index().groupby("cruise")[name].first().astype(object).reindex(cruises)

    frames = survey.strata if "coast" in survey.strata else survey.hauls.reindex(columns=["cruise", "coast"])
    coasts = frames.dropna(subset="coast").groupby("cruise").coast.agg(lambda own: " and ".join(sorted(set(own))))
    place = coasts.astype(object).reindex(cruises).fillna("")
    return (place + " " + commonest("series").fillna(commonest("season")).fillna("")).str.strip()


def previous_cruises(survey: Survey) -> dict[str, str]:
    """For each cruise that has one, the last before it of the same series and on the same ground.

    Where the hauls name no season and a year has several cruises, one from the same time of year comes first.
    """
    series, days = series_of(survey), _days_of_year(survey)
    frames = survey.strata.groupby("cruise").stratum.agg(frozenset).to_dict()
    fished = survey.hauls.groupby("cruise").stratum.agg(frozenset).to_dict()
    named = survey.hauls.reindex(columns=["series", "season"]).notna().any(axis=None)
    by_date = not named and "year" in survey.cruises and not survey.cruises.year.is_unique
    found = {}
    for _, own in series.groupby(series):
        for position, cruise in enumerate(cruises := list(own.index)):
            earlier = [c for c in cruises[:position] if frames[c] != frames[cruise] or fished[c] & fished[cruise]]
            if alike := [c for c in earlier if by_date and _same_season(days, c, cruise)] or earlier:
                found[cruise] = alike[-1]
    return found


def _days_of_year(survey: Survey) -> dict[str, float]:
    """Of the middle of each cruise that has dates."""
    hauls = survey.hauls
    for name in (name for name in ("date", "start_time") if name in hauls and (hauls[name].dt.year >= 1800).any()):
        middles = hauls[name].where(hauls[name].dt.year >= 1800).groupby(hauls.cruise).median()
        return {str(cruise): day for cruise, day in middles.dt.day_of_year.items()}
    return {}


def _same_season(days: dict[str, float], one: str, other: str) -> bool:
    apart = abs(days.get(one, np.nan) - days.get(other, np.nan))
    return not min(apart, 365 - apart) > SAME_SEASON_DAYS


def changes(
    survey: Survey,
    by_cruise: pd.DataFrame,
    by_stratum: pd.DataFrame,
    factors: pd.DataFrame | None = None,
    quantity: Quantity = "biomass",
) -> pd.DataFrame:
    """Each estimate against that of the previous cruise of its like. The frames are those of an `Estimate`.

    change, change_se: the ratio less one, and its standard error; blank unless the earlier estimate is above zero
    clear: whether the difference is beyond its error at the 5% level; blank if a variance is lacking
    same_ground: whether the two estimates cover the same area; if not, there is no `change`
    same_season: false if their dates are over 45 days apart in the year
    unfactored: in words, any change of vessel or gear that no factor covers

    With r the share of an estimate by which one standard error of a factor moves it, the error of the log ratio is
    √(CV₁² + CV₂² + Σ (r₁ − r₂)²). So a factor that converts both cruises drops out.
    """
    now = by_cruise.assign(previous=by_cruise.cruise.map(previous_cruises(survey))).dropna(subset="previous")
    if now.empty:
        return pd.DataFrame(columns=COLUMNS)
    now = now.reset_index(drop=True)
    pairs = now[["previous", "species"]].rename(columns={"previous": "cruise"}).astype("str")
    then = pairs.merge(by_cruise, how="left")
    relative, absolute = variances_of_change(now, then)
    same = _same_ground(survey, by_stratum, now[["cruise", "previous", "species"]])
    days = _days_of_year(survey)
    ratio = (now.total / then.total).where(same & (then.total > 0))
    testable = ratio.notna() & absolute.notna() & (now.lack_variance == 0) & (then.lack_variance == 0)
    return now.assign(
        change=ratio - 1,
        change_se=ratio * np.sqrt(relative),
        clear=((now.total - then.total).abs() > Z_95 * np.sqrt(absolute)).astype("boolean").where(testable),
        same_ground=same,
        same_season=[_same_season(days, *pair) for pair in zip(now.cruise, now.previous, strict=True)],
        unfactored=_unfactored(survey, factors, now, quantity),
    )[COLUMNS]


def variances_of_change(now: pd.DataFrame, then: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Of the log ratios of estimates to earlier ones, and of their differences."""
    own = "sampling_se" if "sampling_se" in now else "se"
    relative, absolute = (now[own] / now.total) ** 2 + (then[own] / then.total) ** 2, now[own] ** 2 + then[own] ** 2
    for name in shift_columns(now):
        gap = (now[name] / now.total).fillna(0) - (then[name] / then.total).fillna(0)
        relative, absolute = relative + gap**2, absolute + (gap * now.total.where(gap > 0, then.total)) ** 2
    return relative, absolute


def _same_ground(survey: Survey, by_stratum: pd.DataFrame, pairs: pd.DataFrame) -> np.ndarray:
    """The same strata, or else two whole designs, with much the same area."""
    sampled = by_stratum[by_stratum.hauls > 0]
    marks = pd.util.hash_array(sampled.stratum.to_numpy(object)) >> np.uint64(24)  # their sum stands for the set
    ground = sampled.assign(mark=marks.astype(np.int64), strata=1)
    ground = ground.groupby(["cruise", "species"])[["mark", "area_nmi2", "strata"]].sum().reset_index()
    ground["whole"] = ground.strata == ground.cruise.map(survey.strata.cruise.value_counts())
    now = pairs[["cruise", "species"]].merge(ground, how="left")
    then = pairs[["previous", "species"]].set_axis(["cruise", "species"], axis=1).astype("str").merge(ground, "left")
    alike = (now["mark"] == then["mark"]) | (now.whole.eq(True) & then.whole.eq(True))
    return (alike & ((now.area_nmi2 / then.area_nmi2 - 1).abs() <= SAME_AREA)).to_numpy()


def _unfactored(survey: Survey, factors: pd.DataFrame | None, pairs: pd.DataFrame, quantity: Quantity) -> list[str]:
    listed = pairs.species.where(pairs.species.isin([] if factors is None else factors.get("species", [])), "")
    as_sailed = _by_cruise(platforms(survey.hauls).assign(cruise=survey.hauls.cruise))
    after = {species: _by_cruise(terms(survey.hauls, factors, species, quantity)) for species in listed.unique()}

    def words(species: str, then: str, now: str) -> str:
        parts = []
        for name in PLATFORM:
            old, new = after[species][name][then], after[species][name][now]
            if old and new and old != new:
                parts.append(f"of {name} from {_listed(as_sailed[name][then])} to {_listed(as_sailed[name][now])}")
        return f"a change {', and '.join(parts)}" if parts else ""

    keys = list(zip(listed, pairs.previous, pairs.cruise, strict=True))
    worded = {key: words(*key) for key in set(keys)}
    return [worded[key] for key in keys]


def _by_cruise(used: pd.DataFrame) -> dict[str, dict]:
    return {name: {cruise: frozenset(own) - {""} for cruise, own in used.groupby("cruise")[name]} for name in PLATFORM}


def _listed(names: frozenset[str]) -> str:
    ordered = natural_order(names)
    return " and ".join(ordered) if len(ordered) < 3 else some(ordered, 6)
