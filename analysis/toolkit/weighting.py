"""Length distributions under several weightings of the hauls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar

import pandas as pd
from pydantic import Field

from analysis.errors import InputError, place
from analysis.inputs.dataset import Dataset
from analysis.parameters import LengthWeight, Positive, Replicates, Rule, Seed
from analysis.survey.cruise_series import down_to, name_series
from analysis.survey.hauls import Survey, select_hauls
from analysis.survey.raising import raise_lengths
from analysis.survey.strata import Edge
from analysis.survey.weight_at_length import WeightAtLength, fit_weight_at_length
from analysis.survey.weighting.study import CruiseSample, Settings, Study, cruise_samples, study_lengths
from analysis.toolkit.result import Result, checked, notes_on
from analysis.toolkit.trawl import of_cruises


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class WeightedLengths(Result):
    """Each table starts with cruise and species. `length_cm` is a class's lower edge, and `class_cm` its width.

    summaries: case, mean_cm, se_cm, effective_size
    at_length: case, length_cm, class_cm, proportion, lower, upper
    by_sex: case, sex, length_cm, class_cm, proportion
    by_stratum: stratum, cap, by_density, length_cm, class_cm, proportion
    series: cruise, year, series
    """

    title: ClassVar[str] = "Length distributions under each weighting of the hauls"
    summaries: pd.DataFrame
    at_length: pd.DataFrame
    by_sex: pd.DataFrame
    by_stratum: pd.DataFrame
    series: pd.DataFrame
    survey: Survey
    settings: Settings
    samples: Sequence[CruiseSample]
    relations: Mapping[str, WeightAtLength]
    study: Study


@checked
def weight_lengths(
    data: Dataset,
    species: Sequence[str] | None = None,
    *,
    cruises: Sequence[str] | None = None,
    validity: Sequence[Rule] = (),
    stratum_edge: Edge = "upper",
    max_depth: Positive | None = 500,
    cap: Positive = 100,
    caps: Annotated[Sequence[Positive], Field(min_length=1)] = (50, 100, 200),
    length_class_cm: Positive | None = None,
    length_weight: Mapping[str, LengthWeight] | None = None,
    juvenile_cm: Annotated[float, Field(ge=0)] = 21,
    sex_class_cm: Positive = 2,
    replicates: Replicates = 1000,
    seed: Seed = 1,
) -> WeightedLengths:
    """A survey's length distribution under three weightings. The options are the parameters of `trawl-lengths`.

    A haul with n fish measured, in proportions p(l), has the weight α = min(n, cap), and β grows with its density.
    A stratum's distribution is

        Σ α p(l) / Σ α  in the cases RC and Sen1,    Σ α β p(l) / Σ α β  in Sen2.

    Strata are weighted by their numbers of fish, which RC takes from their biomass and the others from counts.

    >>> import analysis
    >>> found = analysis.weight_lengths(analysis.example("demersal"), "capensis", cruises="W2012A", replicates=50)
    >>> found.at_length.groupby("case").proportion.sum().round(9).to_dict()
    {'RC': 1.0, 'Sen1': 1.0, 'Sen2': 1.0}
    """
    codes = data.pick("lengths", "species", species, "species")
    hauls, strata = down_to(survey_hauls(data, cruises), data["strata"], max_depth, stratum_edge)
    survey = select_hauls(hauls, strata, validity, edge=stratum_edge)
    settings = Settings(cap, sorted(set(caps)), juvenile_cm, sex_class_cm, replicates, seed)
    raised = raise_lengths(data["lengths"], data["catches"])
    samples = cruise_samples(survey, raised, data.get("specimens"), codes, length_class_cm)
    relations = weights_at_length(data, samples, length_weight or {})
    study = study_lengths(samples, relations, settings)
    deep = f", among them any deeper than {max_depth:g} m" if max_depth else ""
    return WeightedLengths(
        summaries=study.summaries,
        at_length=study.cases,
        by_sex=study.by_sex,
        by_stratum=study.by_stratum,
        series=name_series(survey),
        survey=survey,
        settings=settings,
        samples=samples,
        relations=relations,
        study=study,
        notes=notes_on(data, f"Hauls left out: {len(survey.left_out):,}{deep}." * bool(len(survey.left_out))),
    )


def survey_hauls(data: Dataset, cruises: Sequence[str] | None) -> pd.DataFrame:
    """The hauls of these cruises. Observers' hauls are no part of a survey."""
    hauls = of_cruises(data, cruises)
    return hauls[hauls.source != "observer"] if "source" in hauls and (hauls.source != "observer").any() else hauls


def weights_at_length(
    data: Dataset, samples: Sequence[CruiseSample], given: Mapping[str, LengthWeight]
) -> dict[str, WeightAtLength]:
    """As given, else as fitted, for the species that have either."""
    if not samples:
        raise InputError(
            f"{place(data['lengths'])} has no fish of these species from a valid haul with a known catch. "
            "Check the parameters species, cruises, validity and max_depth."
        )
    found = {data.pick("lengths", "species", [k], "length_weight")[0]: WeightAtLength(**v) for k, v in given.items()}
    for code in {sample.species for sample in samples} - found.keys():
        if fitted := fit_weight_at_length(pd.concat([s.specimens for s in samples if s.species == code])):
            found[code] = fitted
    return found


def require_case(study: Study, case: str) -> None:
    if (study.summaries.case == case).sum() < len(study.samples):
        raise InputError(
            f"Parameter case: {case} needs catch weights and a length–weight relation for every species and cruise. "
            "Give length_weight, or choose Sen1 or Sen2."
        )
