"""The calibration of one vessel's survey index to another's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from analysis.errors import InputError
from analysis.inputs.dataset import Dataset
from analysis.parameters import Positive, Prior, Range, Rule, Year
from analysis.survey.vessels.comparison import (
    Comparison,
    choose_roles,
    compare,
    indices_from_hauls,
    valid_hauls,
    with_mouth_width,
)
from analysis.toolkit.result import Result, checked, notes_on


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Calibrated(Result):
    """Indices are in thousands of tonnes.

    calibrated: species, gear, estimate, cv, lower, upper; the target year's index in the reference vessel's terms
    with_process: the same, with the process variance λ² in the CV and the interval
    parameters: species, parameter, estimate, se
    indices: each vessel's series, with biomass_kt and se_kt
    predictions: each fitted year, as a fit to the others predicts it
    stations, left_out: the valid hauls by stratum, and those left out; None where the data do not give them
    """

    title: ClassVar[str] = "Vessel calibration"
    calibrated: pd.DataFrame
    with_process: pd.DataFrame
    parameters: pd.DataFrame
    indices: pd.DataFrame
    predictions: pd.DataFrame
    stations: pd.DataFrame | None
    left_out: pd.DataFrame | None
    species: tuple[str, ...]
    rules: tuple[Rule, ...]
    comparison: Comparison


@checked
def calibrate(
    data: Dataset,
    species: Sequence[str] | None = None,
    *,
    target_year: Year | None = None,
    fit_years: Sequence[Year] | None = None,
    source_vessel: str | None = None,
    reference_vessel: str | None = None,
    gear_prior: Mapping[str, Prior] | None = None,
    old_gear: str | None = None,
    valid_duration_min: Range | None = (15, 40),
    validity: Sequence[Rule] = (),
    mouth_width_m: Positive | None = None,
) -> Calibrated:
    """One vessel's index in another's terms. The options are the parameters of `vessel-calibration`.

    In the years that both surveyed, with r* added in those of the reference vessel's new gear,

        ln B(source) − ln B(reference) ~ Normal(r, λ² + CV²(source) + CV²(reference)).

    The target year's index B becomes B exp(−r), or B exp(−r − r*) for the new gear.

    >>> import analysis
    >>> prior = {"paradoxus": {"mean": 0.053, "sd": 0.053}}
    >>> found = analysis.calibrate(analysis.example("vessel-calibration"), "paradoxus", gear_prior=prior)
    >>> found.calibrated.set_index("gear").estimate.round(2).to_dict()
    {'old': 304.63, 'new': 287.74}
    """
    from_hauls = "hauls" in data and "catches" in data
    if not from_hauls and "indices" not in data:
        raise InputError("A calibration needs an indices table, or the tables hauls, catches and strata. Add them.")
    table = "hauls" if from_hauls else "indices"
    surveys = data.require("hauls", "year", "vessel", why="to compare vessels") if from_hauls else data["indices"]
    source = data.pick(table, "vessel", [source_vessel], "source_vessel")[0] if source_vessel else None
    reference = data.pick(table, "vessel", [reference_vessel], "reference_vessel")[0] if reference_vessel else None
    codes = data.pick(_species_table(data), "species", species, "species")
    priors, rules = priors_by_code(data, gear_prior or {}, "gear_prior"), list(validity)
    if from_hauls:
        if valid_duration_min and "duration_min" in surveys:
            rules.insert(0, {"column": "duration_min", "min": valid_duration_min[0], "below": valid_duration_min[1]})
        roles = choose_roles(valid_hauls(surveys, data["strata"], rules), source, reference, target_year)
        if mouth_width_m:
            surveys = with_mouth_width(surveys, roles.source, mouth_width_m)
        indices, counted, left_out = indices_from_hauls(surveys, data["strata"], data["catches"], codes, rules)
    else:
        roles = choose_roles(surveys, source, reference, target_year)
        indices = surveys[surveys.species.isin(codes)]
    indices = indices.astype({"year": int}).sort_values(["species", "year", "vessel"]).reset_index(drop=True)
    comparison = compare(indices, roles, codes, fit_years=fit_years, priors=priors, old_gear=old_gear)
    return Calibrated(
        calibrated=comparison.calibrated(),
        with_process=comparison.calibrated(process=True),
        parameters=comparison.parameters(),
        indices=indices,
        predictions=comparison.leave_one_out(),
        stations=counted if from_hauls else data.get("stations"),
        left_out=left_out if from_hauls else None,
        species=tuple(codes),
        rules=tuple(rules),
        comparison=comparison,
        notes=notes_on(
            data,
            f"The {roles.target_year} index of {roles.source} in the terms of {roles.reference}, in kt.",
            "Catches are as they were made: vessel_factors is not applied." * ("vessel_factors" in data),
            *(f"{code}: {reason}." for code, reason in comparison.omissions),
        ),
    )


def priors_by_code(data: Dataset, priors: Mapping[str, Prior], parameter: str) -> dict[str, Prior]:
    """A parameter's priors under the data's own code for each species."""
    return {data.pick(_species_table(data), "species", [name], parameter)[0]: prior for name, prior in priors.items()}


def _species_table(data: Dataset) -> str:
    return "catches" if "hauls" in data and "catches" in data else "indices"
