"""A survey's numbers of fish: in all, at length and at age, with bootstrap intervals and an account of every fish."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import InputError, place
from analysis.survey import bootstrap
from analysis.survey.age_key import Gaps, age_key, on_classes
from analysis.survey.composition import HaulAges, HaulLengths, Unmeasured, evaluate
from analysis.survey.factors import converted
from analysis.survey.hauls import Survey, haul_positions
from analysis.survey.length_classes import LengthClasses
from analysis.survey.raising import SEXES, UNSEXED, Raised
from analysis.survey.swept_area import USUAL, Conventions, Estimate, catch_matrix, estimate, factor_errors

INTERVAL = (2.5, 97.5)


@dataclass(frozen=True)
class Options:
    conventions: Conventions = USUAL
    unmeasured_haul: Unmeasured = "stratum-mean"
    age_gaps: Gaps = "unassigned"
    length_class_cm: float | None = None
    replicates: int = 1000
    seed: int = 1


@dataclass(frozen=True)
class Numbers:
    """
    totals: as `Estimate.by_cruise`, in fish
    at_length, at_age: cruise, species, sex, length_cm or age (blank if unassigned), number; zeros are omitted
    length_bands, age_bands: cruise, species, length_cm or age, number, lower, upper, for the sexes together
    samples: cruise, species, class_cm, measured, measured_hauls, with_length (fish of the total that have a
        length), aged, with_age, and the effective sizes effective_lengths and effective_ages
    """

    totals: pd.DataFrame
    at_length: pd.DataFrame
    at_age: pd.DataFrame
    length_bands: pd.DataFrame
    age_bands: pd.DataFrame
    samples: pd.DataFrame
    estimate: Estimate  # of the totals


def estimate_numbers(
    survey: Survey,
    raised: Raised,
    aged: pd.DataFrame | None,
    species: Sequence[str],
    options: Options,
    resampled: Collection[str] = (),
) -> Numbers:
    """`aged` has cruise, species, length_cm, age, count and perhaps haul and sex. The `resampled` species get bands."""
    raised = converted(raised)
    counts = catch_matrix(survey, raised.catches, species, "number")
    errors = factor_errors(survey, raised.catches, species, "number", "_count")
    totals = estimate(survey, counts, species, options.conventions, errors)
    unmeasured = catch_matrix(survey, raised.catches, species, "unmeasured")
    fish = raised.lengths.assign(position=haul_positions(survey, raised.lengths))
    fish = fish[(fish.position >= 0) & (fish.number > 0) & fish.species.isin(species)]
    fish = fish[~survey.unrecorded(species)[fish.position, pd.Index(species).get_indexer(pd.Index(fish.species))]]
    otoliths = dict(list(usable_ages(survey, aged, species).groupby("species")))
    rows: dict[str, list[pd.DataFrame]] = {name: [] for name in _COLUMNS}
    cruise_of = survey.hauls.cruise.to_numpy()
    by_species = dict(list(fish.groupby("species")))
    for column, code in enumerate(species):
        if (own := by_species.get(code)) is None:
            continue
        read = otoliths.get(code, own.iloc[:0])
        if len(read):
            width_cm = LengthClasses.covering(own.length_cm, options.length_class_cm).width_cm
            read = pd.concat(on_classes(key, width_cm) for _, key in read.groupby("cruise")).reset_index(drop=True)
        classes = _classes(own.length_cm, read.length_cm, options.length_class_cm)
        by_cruise = dict(list(own.groupby("cruise")))
        for cruise in (name for name in survey.cruises.cruise if name in by_cruise):
            hauls = np.flatnonzero(cruise_of == cruise)  # a cruise's hauls stand together
            lengths = _haul_lengths(survey, hauls, by_cruise[cruise], classes, unmeasured[hauls, column])
            its_ages = read[read.cruise == cruise]
            keys = _keys(its_ages, classes, hauls, options.age_gaps)
            found = _summarise(lengths, keys, classes, options, cruise if code in resampled else None)
            found["samples"] |= {
                "measured": by_cruise[cruise]["count"].sum(),
                "aged": round(its_ages["count"].sum(), 6),
            }
            for name, columns in found.items():
                rows[name].append(pd.DataFrame({"cruise": cruise, "species": code} | columns))
    tables = {
        name: pd.concat(rows[name] or [pd.DataFrame()], ignore_index=True).reindex(
            columns=["cruise", "species", *columns]
        )
        for name, columns in _COLUMNS.items()
    }
    tables["at_age"] = tables["at_age"].astype({"age": "Int64"})
    return Numbers(totals.by_cruise, **tables, estimate=totals)


_COLUMNS = {
    "at_length": ["sex", "length_cm", "number"],
    "at_age": ["sex", "age", "number"],
    "length_bands": ["length_cm", "number", "lower", "upper"],
    "age_bands": ["age", "number", "lower", "upper"],
    "samples": [
        "class_cm",
        "measured",
        "measured_hauls",
        "with_length",
        "effective_lengths",
        "aged",
        "with_age",
        "effective_ages",
    ],
}


def usable_ages(survey: Survey, aged: pd.DataFrame | None, species: Sequence[str]) -> pd.DataFrame:
    """The aged fish of these species from the hauls that count, or from their cruises where hauls are not given."""
    if aged is None:
        return pd.DataFrame(columns=["cruise", "species", "length_cm", "count"])
    if "species" not in aged:
        if len(species) > 1:
            raise InputError(f"{place(aged)} has no column species. Add it, or set the parameter species to one.")
        aged = aged.assign(species=species[0])
    if "haul" in aged:
        aged = aged.assign(position=haul_positions(survey, aged)).query("position >= 0")
    return aged[aged.species.isin(species) & aged.cruise.isin(survey.cruises.cruise) & (aged["count"] > 0)]


def _classes(measured: pd.Series, aged: pd.Series, width_cm: float | None) -> LengthClasses:
    """The measured fish set the classes, which then reach as far as the aged ones do."""
    own = LengthClasses.covering(measured, width_cm)
    return LengthClasses.covering(np.r_[measured.min(), measured.max(), aged], own.width_cm, own.first_cm)


def _haul_lengths(
    survey: Survey, hauls: np.ndarray, fish: pd.DataFrame, classes: LengthClasses, unmeasured: np.ndarray
) -> HaulLengths:
    place = (fish.position.to_numpy() - hauls[0]) * len(SEXES) + pd.Index(SEXES).get_indexer(pd.Index(fish.sex))
    numbers = classes.matrix(place, len(hauls) * len(SEXES), fish.length_cm, fish.number).reshape(len(hauls), -1)
    cells, stratum = np.unique(survey.hauls.cell.to_numpy()[hauls], return_inverse=True)
    return HaulLengths(numbers, unmeasured, survey.effort[hauls], stratum, survey.weights[cells])


def _keys(aged: pd.DataFrame, classes: LengthClasses, hauls: np.ndarray, gaps: Gaps) -> list[HaulAges]:
    """A key for each sex. Unsexed fish, and a sex of which none were aged, take the key of all the aged fish."""
    if aged.empty:
        return []
    if "position" in aged:
        aged = aged.assign(position=aged.position - hauls[0])
    ages = np.arange(aged.age.min(), aged.age.max() + 1).astype(int)
    keys = []
    for sex in SEXES:
        own = aged[aged.sex == sex] if "sex" in aged and sex != UNSEXED and (aged.sex == sex).any() else aged
        keys.append(HaulAges.of(age_key(own, classes, ages, gaps), own, classes.index(own.length_cm), len(hauls)))
    return keys


def _summarise(
    lengths: HaulLengths, keys: list[HaulAges], classes: LengthClasses, options: Options, resampled: str | None
) -> dict[str, dict[str, Any]]:
    """The columns of each table for one cruise and species. `resampled` names the cruise if it is to have bands."""
    how: dict[str, Any] = {
        "ratio": options.conventions.stratum_density == "ratio",
        "unmeasured": options.unmeasured_haul,
    }
    at_length, at_age = (
        found[0] for found in next(evaluate(lengths, keys, iter([np.ones((1, len(lengths.stratum)))]), **how))
    )
    ages = np.append(keys[0].key.ages, np.nan) if keys else np.array([])
    sample = {"class_cm": [classes.width_cm], "measured_hauls": lengths.numbers.any(axis=1).sum()}
    found: dict[str, dict[str, Any]] = {
        "at_length": _by_sex("length_cm", classes.edges, at_length),
        "at_age": _by_sex("age", ages, at_age),
        "samples": sample | {"with_length": at_length.sum(), "with_age": at_age[:, :-1].sum()},
    }
    if resampled is not None:
        bootstrap.check_room(options.replicates, classes.count + len(ages))
        rng = bootstrap.generator(options.seed, resampled)
        blocks = bootstrap.resample(lengths.stratum, options.replicates, rng, rescaled=True)
        together = [(by_length.sum(1), by_age.sum(1)) for by_length, by_age in evaluate(lengths, keys, blocks, **how)]
        by_length, by_age = (np.concatenate(parts) for parts in zip(*together, strict=True))
        found["length_bands"] = _band("length_cm", classes.edges, at_length.sum(0), by_length)
        found["samples"]["effective_lengths"] = bootstrap.effective_sample_size(at_length.sum(0), by_length)
        if keys:
            found["age_bands"] = _band("age", ages[:-1], at_age.sum(0)[:-1], by_age[:, :-1])
            found["samples"]["effective_ages"] = bootstrap.effective_sample_size(at_age.sum(0)[:-1], by_age[:, :-1])
    return found


def _by_sex(name: str, values: np.ndarray, numbers: np.ndarray) -> dict[str, Any]:
    sex, at = np.nonzero(numbers)
    return {"sex": np.array(SEXES)[sex], name: values[at], "number": numbers[sex, at]}


def _band(name: str, values: np.ndarray, numbers: np.ndarray, replicates: np.ndarray) -> dict[str, Any]:
    lower, upper = np.percentile(replicates, INTERVAL, axis=0)
    return {name: values, "number": numbers, "lower": lower, "upper": upper}


def fish_account(survey: Survey, raised: Raised, aged: pd.DataFrame | None, species: Sequence[str]) -> pd.DataFrame:
    """For each species, what became of the fish that were measured and of those that were aged."""
    fish = raised.lengths
    position = haul_positions(survey, fish)
    uncounted = np.isnan(catch_matrix(survey, raised.catches, species, "number"))
    column = pd.Index(species).get_indexer(pd.Index(fish.species))
    unraised = (position >= 0) & (fish.number.isna() | uncounted[position, column])
    counts = {
        "measured_read": fish,
        "measured_used": fish[(position >= 0) & ~unraised],
        "measured_in_hauls_left_out": fish[position < 0],
        "measured_not_raised": fish[unraised],
    }
    if aged is not None:
        named = aged if "species" in aged else aged.assign(species=species[0])
        counts |= {"aged_read": named, "aged_used": usable_ages(survey, aged, species)}
    summed = {name: table.groupby("species")["count"].sum() for name, table in counts.items()}
    return pd.DataFrame(summed).reindex(pd.Index(species, name="species")).fillna(0).astype(float).reset_index()
