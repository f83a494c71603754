"""The ways of weighting hauls, applied to every cruise and species, as tidy tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.survey import bootstrap
from analysis.survey.factors import converted
from analysis.survey.hauls import Survey, haul_positions
from analysis.survey.length_classes import LengthClasses, class_width, require_whole_classes
from analysis.survey.numbers import INTERVAL
from analysis.survey.raising import SEXES, UNSEXED, Raised
from analysis.survey.swept_area import catch_matrix
from analysis.survey.weight_at_length import WeightAtLength
from analysis.survey.weighting import hauls as weighting
from analysis.survey.weighting.hauls import CASES, Case, HaulSamples, share
from analysis.survey.weighting.sexes import SexClasses, female_shares, split_survey

Rows = Iterator[tuple[str, dict[str, Any]]]  # a table's name, and columns to add to it


@dataclass(frozen=True)
class Settings:
    cap: float = 100
    caps: Sequence[float] = (50, 100, 200)
    juvenile_cm: float = 21
    sex_class_cm: float = 2
    replicates: int = 1000
    seed: int = 1


@dataclass(frozen=True)
class CruiseSample:
    """What one cruise measured of one species."""

    cruise: str
    species: str
    classes: LengthClasses
    strata: np.ndarray  # the names of those that have a haul
    hauls: HaulSamples
    specimens: pd.DataFrame  # those with a length; `position` is the haul's place in `hauls`

    def draws(self, settings: Settings) -> Iterator[np.ndarray]:
        """The same for every species and method, so that their differences are paired."""
        rng = bootstrap.generator(settings.seed, self.cruise)
        return bootstrap.resample(self.hauls.stratum, settings.replicates, rng, rescaled=True)


def cruise_samples(
    survey: Survey,
    raised: Raised,
    specimens: pd.DataFrame | None,
    species: Sequence[str],
    class_cm: float | None = None,
) -> list[CruiseSample]:
    """One for each species and cruise that has lengths. A haul whose number of fish is unknown lends no lengths."""
    raised = converted(raised)
    number, catch_kg = (catch_matrix(survey, raised.catches, species, name) for name in ("number", "catch_kg"))
    fish = _in_survey(survey, raised.lengths[raised.lengths.number > 0])
    if class_cm:
        require_whole_classes(raised.lengths[raised.lengths.species.isin(species)], "species", class_cm)
    examined = fish.iloc[:0] if specimens is None else _in_survey(survey, specimens.dropna(subset="length_cm"))
    samples = []
    for column, code in enumerate(species):
        own, own_examined = fish[fish.species == code], examined[examined.species == code]
        own = own[~np.isnan(number[own.position, column])]
        if own.empty:
            continue
        finer = class_width(own.length_cm) < 0.5  # than can be drawn
        grid = LengthClasses.covering(own.length_cm, class_cm or (1.0 if finer else None))
        classes = LengthClasses.covering(np.r_[own.length_cm, own_examined.length_cm], grid.width_cm, grid.first_cm)
        for cruise in survey.cruises.cruise[survey.cruises.cruise.isin(own.cruise.unique())]:
            at = np.flatnonzero(survey.hauls.cruise == cruise)  # a cruise's hauls stand together
            measured, its_specimens = (
                table[table.cruise == cruise].assign(position=lambda t, first=at[0]: t.position - first)
                for table in (own, own_examined)
            )
            cells, stratum = np.unique(survey.hauls.cell.to_numpy()[at], return_inverse=True)
            place = measured.position.to_numpy() * len(SEXES) + pd.Index(SEXES).get_indexer(pd.Index(measured.sex))
            caught = classes.matrix(place, len(at) * len(SEXES), measured.length_cm, measured.number)
            hauls = HaulSamples(
                caught=caught.reshape(len(at), len(SEXES), -1),
                measured=np.bincount(measured.position, measured["count"], len(at)),
                sexed=np.bincount(measured.position, measured["count"] * (measured.sex != UNSEXED), len(at)),
                number=number[at, column],
                catch_kg=catch_kg[at, column],
                swept_area=survey.hauls.swept_area_nmi2.to_numpy()[at],
                stratum=stratum,
                area=survey.strata.area_nmi2.to_numpy()[cells],
            )
            names = survey.strata.stratum.to_numpy()[cells]
            samples.append(CruiseSample(cruise, code, classes, names, hauls, its_specimens))
    return samples


def _in_survey(survey: Survey, table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(position=haul_positions(survey, table)).query("position >= 0")


@dataclass(frozen=True)
class Study:
    """Each table starts with cruise and species. `length_cm` is a lower edge, and `class_cm` the class's width.

    samples: hauls, measured_hauls, counted_only, partly_measured, uncounted, unweighed, measured, sexed, specimens,
        without_lengths (the share of the population in strata that have no lengths), cap_gap and density_gap (of
        cumulative distributions), and shift, shift_lower, shift_upper (mean length by Sen2 less that by Sen1)
    strata: stratum, number, measured, specimens, population_share, specimen_share
    by_stratum: stratum, cap, by_density, length_cm, class_cm, proportion
    by_cap: cap, by_density, length_cm, class_cm, proportion; the strata together, weighted by their counts
    cases: case, length_cm, class_cm, proportion, lower, upper
    summaries: case, mean_cm, se_cm, effective_size
    by_sex: case, sex, length_cm, class_cm, proportion
    biological: stratum (blank for all), length_cm, class_cm, survey, biological, specimens
    """

    samples: pd.DataFrame
    strata: pd.DataFrame
    by_stratum: pd.DataFrame
    by_cap: pd.DataFrame
    cases: pd.DataFrame
    summaries: pd.DataFrame
    by_sex: pd.DataFrame
    biological: pd.DataFrame


def study_lengths(samples: Sequence[CruiseSample], weights: Mapping[str, WeightAtLength], settings: Settings) -> Study:
    """RC is left out for a species that has no entry in `weights`, and for a cruise that has a stratum with
    lengths and no weight of catch, which RC would take as empty.
    """
    parts = defaultdict(list)
    for sample in samples:
        fish_kg = weights[sample.species].kg(sample.classes.midpoints) if sample.species in weights else None
        for rows in (_by_cap(sample, settings), _by_case(sample, settings, fish_kg), _biological(sample, settings)):
            for name, columns in rows:
                parts[name].append(pd.DataFrame({"cruise": sample.cruise, "species": sample.species} | columns))
    return Study(**{name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()})


def _lengths(classes: LengthClasses, times: int = 1) -> dict[str, Any]:
    return {"length_cm": np.tile(classes.edges, times), "class_cm": classes.width_cm}


def _pooled(hauls: HaulSamples, cap: float, by_density: bool) -> np.ndarray:
    return weighting.survey_distribution(hauls, "Sen2" if by_density else "Sen1", cap, hauls.once)[0]


def _by_cap(sample: CruiseSample, settings: Settings) -> Rows:
    hauls, classes = sample.hauls, sample.classes
    measured = hauls.by_stratum(hauls.measured) > 0
    for cap in sorted({settings.cap, *settings.caps}):
        for by_density in (False, True):
            method = {"cap": cap, "by_density": by_density}
            found = weighting.stratum_distributions(hauls, cap, by_density=by_density)[measured]
            where = {"stratum": sample.strata[measured].repeat(classes.count)}
            yield "by_stratum", where | method | _lengths(classes, len(found)) | {"proportion": found.ravel()}
            yield "by_cap", method | _lengths(classes) | {"proportion": _pooled(hauls, cap, by_density)}


def _by_case(sample: CruiseSample, settings: Settings, fish_kg: np.ndarray | None) -> Rows:
    hauls, classes, cap = sample.hauls, sample.classes, settings.cap
    bootstrap.check_room(settings.replicates, classes.count + len(hauls.stratum))
    draws = np.concatenate([hauls.once, *sample.draws(settings)])
    wide, female = SexClasses.of(classes, settings.juvenile_cm, settings.sex_class_cm), female_shares(hauls, cap)
    means: dict[Case, np.ndarray] = {}
    weighed = hauls.stratum_totals(hauls.catch_kg, hauls.once)[0, hauls.by_stratum(hauls.measured) > 0].all()
    for case in CASES if fish_kg is not None and weighed else CASES[1:]:
        found = weighting.survey_distribution(hauls, case, cap, draws, fish_kg)
        means[case] = found @ classes.midpoints
        drawn = found[1:][~np.isnan(means[case][1:])]
        lower, upper = np.percentile(drawn, INTERVAL, axis=0) if len(drawn) else (np.nan, np.nan)
        yield "cases", {"case": case} | _lengths(classes) | {"proportion": found[0], "lower": lower, "upper": upper}
        summary = {"mean_cm": means[case][0], "se_cm": pd.Series(means[case][1:]).std()}
        yield (
            "summaries",
            {"case": [case], **summary, "effective_size": bootstrap.effective_sample_size(found[0], drawn)},
        )
        strata = weighting.stratum_distributions(hauls, cap, by_density=case == "Sen2")
        by_sex = split_survey(strata, weighting.stratum_numbers(hauls, case, cap, hauls.once, fish_kg)[0], female, wide)
        sex, at = np.nonzero(by_sex > 0)
        where = {"case": case, "sex": np.array(SEXES)[sex], "length_cm": wide.edges[at], "class_cm": wide.width_cm}
        yield "by_sex", where | {"proportion": by_sex[sex, at]}
    shift = means["Sen2"] - means["Sen1"]
    # Not percentiles: a replicate with one haul in a stratum has no shift there, so replicates lean towards zero.
    lower, upper = shift[0] + np.array([-1.96, 1.96]) * pd.Series((shift[1:] - shift[0]) ** 2).mean() ** 0.5
    yield "samples", _account(sample, settings) | {"shift": [shift[0]], "shift_lower": lower, "shift_upper": upper}


def _account(sample: CruiseSample, settings: Settings) -> dict[str, Any]:
    hauls = sample.hauls
    numbers = hauls.stratum_totals(hauls.number, hauls.once)[0]
    by_cap = [np.array([_pooled(hauls, cap, dense) for cap in settings.caps]) for dense in (False, True)]
    return {
        "hauls": len(hauls.stratum),
        "measured_hauls": (hauls.measured > 0).sum(),
        "counted_only": ((hauls.measured == 0) & (hauls.number > 0)).sum(),
        "partly_measured": ((hauls.measured > 0) & (hauls.number > hauls.caught.sum(axis=(1, 2)) * (1 + 1e-9))).sum(),
        "uncounted": np.isnan(hauls.number).sum(),
        "unweighed": np.isnan(hauls.catch_kg).sum(),
        "measured": hauls.measured.sum(),
        "sexed": hauls.sexed.sum(),
        "specimens": len(sample.specimens),
        "without_lengths": numbers[hauls.by_stratum(hauls.measured) == 0].sum() / numbers.sum(),
        "cap_gap": max(map(weighting.largest_gap, by_cap)),
        "density_gap": weighting.largest_gap(np.array([_pooled(hauls, settings.cap, d) for d in (False, True)])),
    }


def _biological(sample: CruiseSample, settings: Settings) -> Rows:
    hauls, classes, fish = sample.hauls, sample.classes, sample.specimens
    counts = classes.matrix(hauls.stratum[fish.position], len(hauls.area), fish.length_cm, np.ones(len(fish)))
    numbers, taken = hauls.stratum_totals(hauls.number, hauls.once)[0], counts.sum(axis=1)
    sizes = {"stratum": sample.strata, "number": numbers, "measured": hauls.by_stratum(hauls.measured)}
    shares = {"population_share": numbers / numbers.sum(), "specimen_share": share(taken, taken.sum())}
    yield "strata", sizes | {"specimens": taken} | shares
    survey = weighting.stratum_distributions(hauls, settings.cap, by_density=False)
    survey, counts = np.vstack([survey, _pooled(hauls, settings.cap, False)]), np.vstack([counts, counts.sum(axis=0)])
    where = {"stratum": pd.array([*sample.strata, None], dtype="str").repeat(classes.count)}
    drawn = {"survey": survey.ravel(), "biological": share(counts, counts.sum(axis=1, keepdims=True)).ravel()}
    yield "biological", where | _lengths(classes, len(counts)) | drawn | {"specimens": counts.ravel()}


def with_series(cases: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    """The distributions, with a year and a `series` that tells the cases apart, and the surveys if they are several."""
    table = cases.merge(series.rename(columns={"series": "survey_series"}), on="cruise")
    several = table.survey_series.nunique() > 1
    table["series"] = table.case + " " + table.survey_series if several else table.case
    return table[["cruise", "species", "case", "length_cm", "proportion", "year", "series", "survey_series"]]


def survey_lengths(by_sex: pd.DataFrame, series: pd.DataFrame, case: Case) -> pd.DataFrame:
    """One case's distributions by sex, as the assessment's table of that name."""
    table = by_sex[by_sex.case == case].merge(series, on="cruise")
    return table[["series", "year", "species", "sex", "length_cm", "proportion"]]
