"""Biomass and numbers from a stratified trawl survey."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

import pandas as pd

from analysis.errors import some
from analysis.inputs.dataset import Dataset
from analysis.parameters import Positive, Replicates, Rule, Seed
from analysis.survey.age_key import Gaps, aged_fish
from analysis.survey.composition import Unmeasured
from analysis.survey.hauls import Survey, select_hauls
from analysis.survey.numbers import Numbers, Options, estimate_numbers, fish_account
from analysis.survey.raising import raise_lengths
from analysis.survey.strata import Edge
from analysis.survey.swept_area import Conventions, Estimate, biomass_t
from analysis.toolkit.result import Result, checked, notes_on


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Biomass(Result):
    """
    by_cruise: cruise, species, biomass_t, se_t, cv, hauls
    by_stratum: cruise, species, stratum, area_nmi2, hauls, positive, density_t_per_nmi2, biomass_t, se_t
    left_out: cruise, haul, row, reason
    """

    title: ClassVar[str] = "Swept-area biomass"
    by_cruise: pd.DataFrame
    by_stratum: pd.DataFrame
    left_out: pd.DataFrame
    survey: Survey
    conventions: Conventions
    estimate: Estimate


@checked
def biomass(
    data: Dataset,
    species: Sequence[str] | None = None,
    *,
    cruises: Sequence[str] | None = None,
    validity: Sequence[Rule] = (),
    stratum_density: Literal["mean", "ratio"] = "mean",
    one_haul_stratum: Literal["no-variance", "pooled-cv"] = "no-variance",
    empty_stratum: Literal["flag", "refuse"] = "flag",
    stratum_edge: Edge = "upper",
) -> Biomass:
    """Biomass in tonnes by the stratified swept-area method. The options are the parameters of `cruise-report`.

    With A a stratum's area, and d̄ the mean of its n hauls' catches over the areas that they swept,

        B = Σ A d̄,    Var B = Σ A² s²(d) / n.

    >>> import analysis
    >>> strata = pd.DataFrame({"stratum": ["A"], "area_km2": 100})
    >>> hauls = pd.DataFrame({"cruise": "C1", "haul": [1, 2, 3], "stratum": "A", "swept_area_km2": 0.1})
    >>> catches = pd.DataFrame({"cruise": "C1", "haul": [1, 2], "species": "hake", "catch_kg": [30, 60]})
    >>> data = analysis.load({"strata": strata, "hauls": hauls, "catches": catches})
    >>> analysis.biomass(data).by_cruise.round(2)
      cruise species  biomass_t   se_t    cv  hauls
    0     C1    hake       30.0  17.32  0.58      3
    """
    conventions = Conventions(stratum_density, one_haul_stratum, empty_stratum)
    hauls, codes = of_cruises(data, cruises), data.pick("catches", "species", species, "species")
    survey = select_hauls(hauls, data["strata"], validity, edge=stratum_edge)
    estimate = biomass_t(survey, data["catches"], codes, conventions)
    in_tonnes = {"total": "biomass_t", "se": "se_t", "density": "density_t_per_nmi2"}
    return Biomass(
        by_cruise=estimate.by_cruise.rename(columns=in_tonnes)[
            ["cruise", "species", "biomass_t", "se_t", "cv", "hauls"]
        ],
        by_stratum=estimate.by_stratum.rename(columns=in_tonnes),
        left_out=survey.left_out,
        survey=survey,
        conventions=conventions,
        estimate=estimate,
        notes=notes_on(data, *_gaps(survey, estimate.by_cruise)),
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Abundance(Result):
    """
    by_cruise: cruise, species, number, se, cv, hauls
    at_length, at_age: cruise, species, sex, length_cm or age (blank if unassigned), number; zeros are omitted
    length_bands, age_bands: cruise, species, length_cm or age, number, lower, upper, for the sexes together
    by_haul: each catch, with its number of fish
    account: for each species, what became of the fish that were measured and aged
    """

    title: ClassVar[str] = "Numbers of fish"
    by_cruise: pd.DataFrame
    at_length: pd.DataFrame
    at_age: pd.DataFrame
    length_bands: pd.DataFrame
    age_bands: pd.DataFrame
    by_haul: pd.DataFrame
    account: pd.DataFrame
    options: Options
    estimate: Numbers
    keys: Literal["none", "fixed", "resampled"]  # what the bootstrap does with the age keys


@checked
def numbers(
    data: Dataset,
    species: Sequence[str] | None = None,
    *,
    cruises: Sequence[str] | None = None,
    validity: Sequence[Rule] = (),
    stratum_density: Literal["mean", "ratio"] = "mean",
    one_haul_stratum: Literal["no-variance", "pooled-cv"] = "no-variance",
    empty_stratum: Literal["flag", "refuse"] = "flag",
    stratum_edge: Edge = "upper",
    unmeasured_haul: Unmeasured = "stratum-mean",
    age_gaps: Gaps = "unassigned",
    length_class_cm: Positive | None = None,
    replicates: Replicates = 1000,
    seed: Seed = 1,
    resampled: Sequence[str] | None = None,
) -> Abundance:
    """Numbers in all, at length and at age. The options are the parameters of `cruise-report`.

    A haul's m(l) measured fish are raised by a factor f to its catch. With a the area that it swept, and o(l, y) the
    otoliths of length l and age y,

        N(l) = Σ A mean(f m(l) / a),    N(y) = Σ N(l) o(l, y) / o(l).

    The `resampled` species, by default all, get 95% intervals from a bootstrap of the hauls within strata.

    >>> import analysis
    >>> found = analysis.numbers(analysis.example("demersal"), "capensis", cruises="W2012A", replicates=50)
    >>> list(found.at_length)
    ['cruise', 'species', 'sex', 'length_cm', 'number']
    >>> bool(abs(found.at_age.number.sum() / found.at_length.number.sum() - 1) < 1e-9)
    True
    """
    conventions = Conventions(stratum_density, one_haul_stratum, empty_stratum)
    options = Options(conventions, unmeasured_haul, age_gaps, length_class_cm, replicates, seed)
    hauls, codes = of_cruises(data, cruises), data.pick("catches", "species", species, "species")
    survey = select_hauls(hauls, data["strata"], validity, edge=stratum_edge)
    raised = raise_lengths(data.get("lengths"), data["catches"])
    aged = aged_fish(data["specimens"]) if "specimens" in data and "age_key" not in data else data.get("age_key")
    found = estimate_numbers(
        survey, raised, aged, codes, options, data.pick("catches", "species", resampled, "resampled")
    )
    return Abundance(
        by_cruise=found.totals.rename(columns={"total": "number"})[
            ["cruise", "species", "number", "se", "cv", "hauls"]
        ],
        at_length=found.at_length,
        at_age=found.at_age,
        length_bands=found.length_bands,
        age_bands=found.age_bands,
        by_haul=raised.catches[raised.catches.species.isin(codes)],
        account=fish_account(survey, raised, aged, codes),
        options=options,
        estimate=found,
        keys="none" if aged is None or found.at_age.empty else "resampled" if "haul" in aged else "fixed",
        notes=notes_on(data, *_gaps(survey, found.totals)),
    )


def _gaps(survey: Survey, by_cruise: pd.DataFrame) -> list[str]:
    """A note for each way in which the estimates are incomplete."""
    notes = [f"Hauls left out: {len(survey.left_out):,}."] if len(survey.left_out) else []
    for column, lack in (
        ("empty", "The estimate lacks a stratum with no usable haul"),
        ("lack_variance", "The standard error lacks a stratum with a single haul"),
    ):
        if len(cruises := by_cruise.cruise[by_cruise[column] > 0].unique()):
            notes.append(f"{lack} in {some(cruises)}.")
    return notes


def of_cruises(data: Dataset, cruises: Sequence[str] | None) -> pd.DataFrame:
    """The hauls of the cruises that the parameter `cruises` names, or of all."""
    return data["hauls"][data["hauls"].cruise.isin(data.pick("hauls", "cruise", cruises, "cruises"))]
