"""Catch rates and survey biomass as arrays, with the error, weight and catchability of each series."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.assessment.constants import LEAST_INDEX_SD
from analysis.assessment.estimates import Block
from analysis.assessment.frame import Frame, Looks, positions
from analysis.assessment.gears import Gears
from analysis.assessment.observations import SERIES, one_hot
from analysis.errors import InputError, did_you_mean, place, some
from analysis.parameters import Prior

GEAR_PRIOR = Prior(mean=0.0, sd=0.3)
_KEYS = {
    "cpue": {"weight", "sd", "sees", "least_sd"},
    "survey_indices": {"weight", "sd", "sees", "timing", "catchability", "gears", "extra_sd", "extra_adds_to"},
}


class Indices(NamedTuple):
    looks: Looks
    log_value: np.ndarray
    variance: np.ndarray  # of the logarithm, from the survey's own standard error
    new_gear: np.ndarray  # [row, factor]: how each gear factor enters the row
    series: np.ndarray  # [series, row], 1 where the row belongs
    anchored: np.ndarray  # [series], 1 where catchability has the prior of `Settings.catchability`
    weight: np.ndarray  # [series]
    sd: np.ndarray  # [series]: as given, or else zero
    least_sd: np.ndarray  # [series]
    adds_sd: np.ndarray  # [series], 1 where the extra error adds to the SD and not to the variance
    own_q: np.ndarray  # [series], true where catchability is a parameter and has no closed form


def check_settings(settings: Any, tables: Any, exact_pope: bool) -> None:
    """Refuse a setting that names no series, or that its kind of series cannot use."""
    known = {name: set(tables[name].series) if name in tables else set() for name in _KEYS}
    for series, given in settings.items():
        if not (kinds := [name for name in _KEYS if series in known[name]]):
            hint = did_you_mean(series, set().union(*known.values()))
            raise InputError(f"Parameter indices: {series} is not a series of cpue or survey_indices.{hint}")
        if stray := set(given).difference(*(_KEYS[kind] for kind in kinds)):
            raise InputError(f"Parameter indices: {series} is in {kinds[0]}, so it takes no {some(sorted(stray))}.")
        if given.get("sees") == "half-rate" and not (exact_pope and kinds == ["cpue"]):
            raise InputError(
                f"Parameter indices: {series} cannot see half-rate, which is for CPUE under Pope's equation."
            )
        if "timing" in given and given.get("sees", "timed") != "timed":
            raise InputError(f"Parameter indices: {series} sees the stock at mid-year, so it takes no timing.")


def cpue(frame: Frame, gears: Gears) -> tuple[pd.DataFrame, Indices]:
    table = frame.tables["cpue"]
    alone = table.groupby(["series", "fleet", "species"]).year.transform("size") < 2
    table = frame.leave_out("cpue", alone, "the only year of its series")
    rows = table.assign(kind="fleet", name=table.fleet, observed=table.cpue, cv=0.0, gear="old")
    return _indices(frame, gears, rows)


def surveys(frame: Frame, gears: Gears) -> tuple[pd.DataFrame, Indices, dict[str, Block]]:
    table = frame.tables["survey_indices"]
    usual = table.gear.str.casefold()
    table = table.assign(gear=usual.where(usual.isin(["old", "new"]), table.gear))
    errors = table.reindex(columns=["se_kt", "cv", "log_sd"])
    cv = (errors.se_kt / table.biomass_kt).fillna(errors.cv).fillna(np.sqrt(np.expm1(errors.log_sd**2))).fillna(0)
    described = table.assign(kind="survey", name=table.series, observed=table.biomass_kt, cv=cv)
    rows, index = _indices(frame, gears, described)
    by_species = frame.settings.gear_prior is not None
    factors, gear = _gear_by_species(frame, table, rows) if by_species else _gear_by_series(frame, rows)
    series = rows.drop_duplicates("group")
    members, given = list(series.series + ", " + series.species), _settings(frame, rows)
    extra = {n: own["extra_sd"] for n, own in enumerate(given) if "extra_sd" in own}
    extra |= {n: 0.0 for n, own in enumerate(given) if own.get("weight") == 0}
    start, bounds = np.full(len(given), np.log(0.2)), dict.fromkeys(extra, (0.01, 2.0))
    blocks = {"log_extra_sd": Block(start, 1.0, members, "log", extra, bounds), "log_gear": gear}
    if any(own.get("catchability", "estimated") != "estimated" for own in given):
        chosen = {n: own["catchability"] if index.own_q[n] else 1.0 for n, own in enumerate(given)}
        blocks["log_catchability"] = Block(np.zeros(len(given)), np.inf, members, "log", chosen)
    return rows, index._replace(new_gear=factors), blocks


def _settings(frame: Frame, rows: pd.DataFrame) -> list[Any]:
    return [frame.settings.indices.get(name, {}) for name in rows.drop_duplicates("group").series]


def _indices(frame: Frame, gears: Gears, rows: pd.DataFrame) -> tuple[pd.DataFrame, Indices]:
    by = ["series", *SERIES]
    rows = rows.sort_values([*by, "year"])[[*by, "year", "observed", "cv", "gear"]].reset_index(drop=True)
    rows["group"] = rows.groupby(by).ngroup()
    given = _settings(frame, rows)

    def each(key: str, default: float) -> np.ndarray:
        return np.array([own.get(key, default) for own in given], float)

    means = rows.groupby("group").agg(species=("species", "first"), mean=("observed", "mean"), kind=("kind", "first"))
    chosen = means.species[np.array(["catchability" in own for own in given], bool)]
    open_to_prior = (means.kind == "survey") & ~means.species.isin(chosen) & (frame.settings.catchability is not None)
    largest = means.index.isin(means[open_to_prior].groupby("species")["mean"].idxmax())
    rows["anchored"] = largest[rows.group]
    reported = np.where(rows.cv > 0, np.log1p(rows.cv.to_numpy(float) ** 2), LEAST_INDEX_SD**2)
    sd = each("sd", 0)
    return rows, Indices(
        looks=gears.looks(frame, rows.assign(sex="U")),
        log_value=np.log(rows.observed.to_numpy(float)),
        variance=np.where(sd[rows.group] > 0, sd[rows.group] ** 2, reported),
        new_gear=np.zeros((len(rows), 0)),
        series=one_hot(rows.group.to_numpy(), len(means)),
        anchored=largest.astype(float),
        weight=each("weight", 1),
        sd=sd,
        least_sd=each("least_sd", LEAST_INDEX_SD),
        adds_sd=np.array([own.get("extra_adds_to") == "sd" for own in given], float),
        own_q=np.array([own.get("catchability", "estimated") != "estimated" for own in given], bool)
        & (each("weight", 1) > 0),
    )


def _gear_by_species(frame: Frame, table: pd.DataFrame, rows: pd.DataFrame) -> tuple[np.ndarray, Block]:
    """One factor for each species, ln(old / new), which all its series share."""
    if len(other := table[~table.gear.isin(["old", "new"])]):
        raise InputError(
            f"{place(table, other.index)}: gear is {other.gear.iloc[0]}, and this model knows only old and new. "
            "Call it one of those, or give its years a series of their own."
        )
    if len(mixed := table[(table.gear == "new") & ~table.species.isin(frame.species)]):
        raise InputError(
            f"{place(table, mixed.index)}: the new gear's factor is by species, and this index mixes them. "
            "Give the new gear's years a series of their own, with gear old."
        )
    if named := [name for name, own in frame.settings.indices.items() if "gears" in own]:
        raise InputError(f"Parameter indices: {named[0]} takes no gears in this model. Set gear_prior.")
    priors = [(frame.settings.gear_prior or {}).get(name, GEAR_PRIOR) for name in frame.species]
    factors = (
        one_hot(positions(rows.species, frame.species), len(frame.species)).T * (rows[["gear"]] == "new").to_numpy()
    )
    means = np.array([prior["mean"] for prior in priors], float)
    return factors, Block(means, [prior["sd"] for prior in priors], frame.species, "log")


def _gear_by_series(frame: Frame, rows: pd.DataFrame) -> tuple[np.ndarray, Block]:
    """A factor for each gear of a series after its first: the ratio of its catchability to the first's."""
    members: list[str] = []
    columns, given = [], {}
    for (_, series), own in rows.groupby(["group", "series"]):
        settings = frame.settings.indices.get(str(series), {})
        later, chosen = list(own.gear.unique())[1:], settings.get("gears", {})
        if frame.structure.last_year is None and (stray := set(chosen) - set(later)):
            raise InputError(
                f"Parameter indices: {some(sorted(stray))} is not a later gear of {series}, whose first is "
                f"{own.gear.iloc[0]}.{did_you_mean(min(stray), later)}"
            )
        for gear in later:
            given[len(members)] = chosen.get(gear, "estimated") if settings.get("weight", 1) > 0 else 1.0
            members.append(f"{series}, {gear}")
            columns.append(-1.0 * rows.index.isin(own.index[own.gear == gear]))
    return np.reshape(columns, (len(members), len(rows))).T, Block(
        np.zeros(len(members)), np.inf, members, "log", given
    )
