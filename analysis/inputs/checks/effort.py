"""A haul's effort, set against its other measures and the other hauls; and the strata's areas."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from analysis.inputs.checks.echoes import NMI_PER_DEGREE
from analysis.inputs.checks.ledger import Ledger
from analysis.inputs.checks.medians import Limits, shifted, usual
from analysis.inputs.checks.report import NOTHING, Suspicion, group_of, worded
from analysis.inputs.effects import rounded, times
from analysis.survey.hauls import METRES_PER_NMI, MINUTES_PER_HOUR, known_swept_areas

MEASURES = ["swept_area_nmi2", "mouth_width_m", "distance_nmi", "speed_kn", "duration_min"]
STEADY = Limits(row=1.7, most=2.5, group=1.5, between=1.05)  # a speed or a width, which a crew holds steady
CHOSEN = Limits(row=5, most=8, group=1.7, between=1.08)  # the length of a tow, which may be cut short
ANY_GEAR = Limits(row=8, most=8, group=8, between=1.1)
POSSIBLE = {"speed": (1.7, 5.2), "width": (0.5, 300)}
WIDEST_BOX = 3  # times the rectangle around the hauls
FEWEST_PLACES = 20
LARGEST_SURVEY_NMI2 = 3e6  # about ten million km²
_FACTOR = re.compile(r"calib|conver|fishing_?power|^fpc|(vessel|gear|ship|door)_?(factor|coef|corr)")


def _measures(hauls: pd.DataFrame) -> Iterator[tuple[str, str, str, pd.Series, Limits]]:
    """What can be compared: its column, its words and its unit, its values, and its limits."""
    given = hauls.reindex(columns=MEASURES).where(lambda values: values > 0)
    hours = given.duration_min / MINUTES_PER_HOUR
    distance = given.distance_nmi.fillna(given.speed_kn * hours)
    worked_out = distance * given.mouth_width_m / METRES_PER_NMI
    yield "swept_area_nmi2", "swept area", "times distance by width", given.swept_area_nmi2 / worked_out, STEADY
    yield "distance_nmi", "distance", "times speed by time", given.distance_nmi / given.speed_kn / hours, STEADY
    yield "distance_nmi", "speed", "kn", distance / hours, STEADY
    width = (given.swept_area_nmi2 * METRES_PER_NMI / distance).fillna(given.mouth_width_m)
    yield "mouth_width_m", "width", "m", width, STEADY
    yield "swept_area_nmi2", "area swept in an hour", "nmi²", (given.swept_area_nmi2 / hours)[width.isna()], STEADY
    yield "distance_nmi", "distance", "nmi", given.distance_nmi[hours.isna()], CHOSEN
    yield "swept_area_nmi2", "swept area", "nmi²", given.swept_area_nmi2[distance.isna() & hours.isna()], CHOSEN
    tow = given.duration_min[given.distance_nmi.isna() & given.swept_area_nmi2.isna()]
    yield "duration_min", "duration", "min", tow, Limits(row=5, most=8, group=3, between=1.08)


def odd_effort(ledger: Ledger) -> Suspicion:
    hauls = ledger.hauls[~ledger.hauls.observed]
    hauls = hauls[~hauls["_nominal"]] if "_nominal" in hauls else hauls
    by_gear, together = hauls.assign(species=hauls.gear), hauls.assign(species="")
    swept = known_swept_areas(hauls).where(lambda area: area > 0)
    found = [
        _compared(by_gear, column, words, unit, values.reindex(hauls.index), limits)
        for column, words, unit, values, limits in _measures(hauls)
        if values.notna().any()
    ]
    found.append(_compared(together, "swept_area_nmi2", "swept area", "nmi²", swept, ANY_GEAR))
    rows = pd.concat(found).loc[lambda own: ~own.index.duplicated()]
    if rows.empty:
        return NOTHING
    # Of two measures that disagree, the one that is used is at fault only if mending it makes the effort more usual.
    effort = np.log(hauls.effort)
    from_usual = (effort - by_gear.species.map(usual(effort, by_gear)).astype(float))[rows.index]
    at_fault = ((from_usual - rows["shift"]).abs() < from_usual.abs()) | rows.absolute
    mended = ledger.hauls.effort / np.exp(rows["shift"][at_fault]).reindex(ledger.hauls.index).fillna(1)
    effects = ledger.if_hauls_were(ledger.hauls.assign(effort=mended))
    rows = rows.assign(stake=rows["shift"].abs() * rows.rows * at_fault).drop(columns="species")
    column = rows.column.iloc[int(rows.stake.argmax())]
    return Suspicion("effort", ledger.tables["hauls"], column, rows, effects)


def _compared(
    hauls: pd.DataFrame, column: str, words: str, unit: str, values: pd.Series, limits: Limits
) -> pd.DataFrame:
    low, high = POSSIBLE.get(words, (0, np.inf))
    typical = hauls.species.map(usual(np.log(values.where(values.between(low, high))), hauls)).astype(float)
    absolute = typical.isna() | unit.startswith("times")
    typical = typical.fillna(np.log({"speed": 3, "width": 20}.get(words, 1))) * (not unit.startswith("times"))
    shifts = shifted(np.log(values) - typical, hauls, limits)
    if not unit.startswith("times"):  # all the hauls of a gear cannot be unlike the rest of that gear
        shifts = shifts[(shifts.group != "species") | absolute[shifts.index]]

    def what(row: dict[Hashable, Any]) -> str:
        expected = f"{rounded(np.exp(row['typical']))} {unit}"
        if not row["group"]:
            usually = "" if unit.startswith("times") else f", where {expected} is usual"
            haul = f"haul {row['haul']} of cruise {row['cruise']}"
            return f"the {words} of {haul} is {rounded(row['value'])} {unit}{usually}."
        by = ",".join(name for name in row["group"].split(",") if name != "species")
        who = group_of(row | {"group": by}).replace("all species", "the hauls")
        against = unit.removeprefix("times ") if unit.startswith("times") else f"the usual {expected}"
        return f"the {words} of {who} is about {times(np.exp(row['shift']))} {against}, in {row['rows']:,} hauls."

    rows = hauls[["row", "cruise", "haul", "country", "vessel", "species"]]
    rows = rows.assign(value=values, typical=typical, column=column, absolute=absolute)
    return worded(rows.join(shifts, how="inner"), what)


def odd_areas(ledger: Ledger) -> Suspicion:
    """A stratum that one haul would half cover, or whose area for each haul is far from that of the others."""
    hauls, strata = ledger.hauls, ledger.tables["strata"]
    placed = hauls[hauls.used & (hauls.stratum != "")].assign(swept=known_swept_areas(hauls))
    placed["each"] = placed.area_nmi2 / placed.groupby(["cruise", "stratum"]).haul.transform("size")
    cells = placed.groupby(["stratum", "area_nmi2"], as_index=False)[["each", "swept"]].median()
    relative = (cells.each / cells.each.median()).where(np.full(len(cells), len(cells) >= 4))
    covered = (cells.swept > cells.area_nmi2 / 2) & ("_nominal" not in hauls)
    cells = cells.assign(relative=relative, covered=covered)[covered | (relative > 30) | (relative < 1 / 100)]
    if cells.empty:
        return NOTHING

    def what(row: dict[Hashable, Any]) -> str:
        if row["covered"]:
            return f"a haul sweeps over half of stratum {row['stratum']}."
        return f"stratum {row['stratum']} has {times(row['relative'])} the usual area for each haul."

    rows = worded(cells, what).merge(strata[["stratum", "area_nmi2"]].assign(row=strata.index))
    rows = rows.merge(placed[["stratum", "area_nmi2", "cruise"]].drop_duplicates())
    cells["wrong"] = cells.relative.where(~cells.relative.between(1 / 100, 30)).fillna(
        cells.area_nmi2 / cells.swept / 1000
    )
    wrong = hauls[["stratum", "area_nmi2"]].merge(cells, how="left").wrong.fillna(1)
    effects = ledger.if_hauls_were(hauls.assign(area_nmi2=hauls.area_nmi2 / wrong))
    return Suspicion("areas", strata, "area_nmi2", rows, effects)


def areas_against_positions(ledger: Ledger) -> Suspicion:
    """Strata that together are far larger than the sea in which their hauls lie, or than any that is surveyed."""
    hauls, strata = ledger.hauls, ledger.tables["strata"]
    placed = hauls[hauls.used & (hauls.stratum != "")]
    cells = placed[["cruise", "stratum", "area_nmi2"]].drop_duplicates()
    whole, sailed = cells.groupby("cruise").area_nmi2.sum(), _box_nmi2(placed)
    odd = whole[(whole > WIDEST_BOX * sailed) | (whole > LARGEST_SURVEY_NMI2)]
    if odd.empty:
        return NOTHING
    limit = sailed if sailed < LARGEST_SURVEY_NMI2 else LARGEST_SURVEY_NMI2
    bound = f"the hauls lie within {rounded(sailed)} nmi²" if limit == sailed else "that is beyond any survey"
    rows = cells.merge(odd.rename("whole").reset_index()).merge(
        strata[["stratum", "area_nmi2"]].assign(row=strata.index)
    )
    rows = worded(rows, lambda row: f"the strata add up to {rounded(row['whole'])} nmi², but {bound}.")
    shrunk = hauls.area_nmi2 * hauls.cruise.map(limit / odd).astype(float).fillna(1)
    return Suspicion("areas", strata, "area_nmi2", rows, ledger.if_hauls_were(hauls.assign(area_nmi2=shrunk)))


def _box_nmi2(hauls: pd.DataFrame) -> float:
    """The area of the rectangle around the hauls, or infinity if too few places are known to show their spread."""
    places = hauls.reindex(columns=["latitude", "longitude"]).dropna()
    if len(places) < 0.9 * len(hauls) or places.nunique().min() < FEWEST_PLACES:
        return np.inf
    east = min(np.ptp(places.longitude % 360), np.ptp((places.longitude + 180) % 360))
    return float(NMI_PER_DEGREE**2 * np.ptp(places.latitude) * east * np.cos(np.radians(places.latitude.abs().min())))


def unapplied_factors(ledger: Ledger) -> Iterator[Suspicion]:
    """A column of the hauls that is named like a conversion factor. Whether it multiplies or divides is not known."""
    hauls = ledger.hauls
    for name in (name for name in hauls.columns if _FACTOR.search(name) and "vessel_factors" not in ledger.tables):
        factor = pd.to_numeric(hauls[name].astype(object), errors="coerce").where(lambda own: own > 0).fillna(1)
        rows = hauls[["row", "cruise"]].assign(what=f"{name} is " + factor.map("{:g}".format) + ", but is not applied.")
        effects = ledger.if_hauls_were(hauls.assign(effort=hauls.effort * factor))
        yield Suspicion("unapplied-factors", ledger.tables["hauls"], name, rows[factor != 1], effects)
