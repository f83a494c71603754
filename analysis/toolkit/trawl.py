"""Biomass and numbers from a stratified trawl survey."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.dataset import Dataset
from analysis.parameters import LengthWeight, Positive, Replicates, Rule, Seed
from analysis.survey.age_key import Gaps, aged_fish
from analysis.survey.changes import changes
from analysis.survey.composition import Unmeasured
from analysis.survey.hauls import Per, Survey, select_hauls
from analysis.survey.numbers import Numbers, Options, estimate_numbers, fish_account
from analysis.survey.raising import raise_lengths
from analysis.survey.strata import Edge
from analysis.survey.swept_area import Conventions, Estimate, biomass_t, by_group
from analysis.survey.weight_at_length import WeightAtLength, fit_weight_at_length
from analysis.survey.weights_from_lengths import weighed_by_length
from analysis.toolkit.result import Result, checked, notes_on

_FLAGS = ["empty", "lack_variance"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Biomass(Result):
    """
    by_cruise: cruise, species, biomass_t, se_t, cv, hauls
    by_stratum: cruise, species, stratum, area_nmi2, hauls, positive, density_t_per_nmi2, biomass_t, se_t
    by_group: cruise, species, group, area_nmi2, biomass_t, se_t, cv, hauls; for the `stratum_groups` of dataset.yml
    changes: cruise, species, previous, change, change_se, clear, same_ground, same_season, unfactored
    left_out: cruise, haul, row, reason

    An index has kg_per_hour or kg_per_tow in place of biomass_t and of the density, and se in place of se_t.
    """

    title: ClassVar[str] = "Swept-area biomass"
    by_cruise: pd.DataFrame
    by_stratum: pd.DataFrame
    by_group: pd.DataFrame
    changes: pd.DataFrame
    left_out: pd.DataFrame
    survey: Survey
    conventions: Conventions
    estimate: Estimate
    relations: Mapping[str, WeightAtLength]  # by species, where biomass is from lengths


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
    per: Per = "area",
    biomass_from: Literal["weights", "lengths"] = "weights",
    length_weight: Mapping[str, LengthWeight] | None = None,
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
    survey = select_hauls(hauls, data["strata"], validity, edge=stratum_edge, per=per)
    catches, relations, weighing = data["catches"], dict[str, WeightAtLength](), ""
    if biomass_from == "lengths":
        catches, relations, weighing = _from_lengths(data, survey, codes, length_weight or {})
    elif length_weight:
        raise InputError("Parameter length_weight is used only for a biomass from lengths. Set biomass_from: lengths.")
    estimate = biomass_t(survey, catches, codes, conventions)
    compared = changes(survey, estimate.by_cruise, estimate.by_stratum, data.get("vessel_factors"))
    grouped = by_group(estimate.by_stratum, data.mapping.stratum_groups, per)
    return Biomass(
        by_cruise=as_biomass(estimate.by_cruise[["cruise", "species", "total", "se", "cv", "hauls"]], per),
        by_stratum=stratum_biomass(estimate.by_stratum, per),
        by_group=as_biomass(grouped.drop(columns=_FLAGS), per),
        changes=compared,
        left_out=survey.left_out,
        survey=survey,
        conventions=conventions,
        estimate=estimate,
        relations=relations,
        notes=notes_on(
            data.concerning(codes, survey.cruises.cruise), weighing, *_gaps(data, survey, estimate.by_cruise, compared)
        ),
    )


def as_biomass(estimates: pd.DataFrame, per: Per) -> pd.DataFrame:
    """With the columns total and se named by their units."""
    return estimates.rename(
        columns={"total": "biomass_t", "se": "se_t"} if per == "area" else {"total": f"kg_per_{per}"}
    )


def stratum_biomass(by_stratum: pd.DataFrame, per: Per) -> pd.DataFrame:
    """An `Estimate`'s strata, as they are published. An index is the stratum's own mean, not its part of the whole."""
    cells = by_stratum[["cruise", "species", "stratum", "area_nmi2", "hauls", "positive", "density", "total", "se"]]
    if per == "area":
        return as_biomass(cells, per).rename(columns={"density": "density_t_per_nmi2"})
    se = (cells.se * cells.density / cells.total).mask(cells.total == 0, cells.se)
    return as_biomass(cells.assign(total=cells.density, se=se).drop(columns="density"), per)


def _from_lengths(
    data: Dataset, survey: Survey, species: Sequence[str], given: Mapping[str, LengthWeight]
) -> tuple[pd.DataFrame, dict[str, WeightAtLength], str]:
    """The catches with the weights that their lengths imply, the relations, and a note on the weights that remain."""
    found = {data.pick("catches", "species", [k], "length_weight")[0]: WeightAtLength(**v) for k, v in given.items()}
    for code, own in data["specimens"].groupby("species") if "specimens" in data else ():
        if code in species and code not in found and (fitted := fit_weight_at_length(own)):
            found[str(code)] = fitted
    if lacking := [code for code in species if code not in found]:
        raise InputError(
            f"Parameter biomass_from: there is no length–weight relation for {some(lacking)}. Give one, as in "
            f"`length_weight: {{{lacking[0]}: {{a: 0.01, b: 3}}}}`, add weighed specimens, or choose other species."
        )
    relations = {code: found[code] for code in species}
    catches = weighed_by_length(raise_lengths(data["lengths"], data["catches"]), survey.hauls, relations)
    kept = int((~catches.from_lengths).sum())
    rest = f" Catches that keep their recorded weights, for want of lengths or a count: {kept:,}." * bool(kept)
    return catches, relations, f"Weights are from lengths.{rest}"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Abundance(Result):
    """
    by_cruise: cruise, species, number, se, cv, hauls
    at_length, at_age: cruise, species, sex, length_cm or age (blank if unassigned), number; zeros are omitted
    length_bands, age_bands: cruise, species, length_cm or age, number, lower, upper, for the sexes together
    by_group, changes: as those of `Biomass`, in numbers
    by_haul: each catch, with its number of fish, before any vessel factor
    account: for each species, what became of the fish that were measured and aged
    """

    title: ClassVar[str] = "Numbers of fish"
    by_cruise: pd.DataFrame
    at_length: pd.DataFrame
    at_age: pd.DataFrame
    length_bands: pd.DataFrame
    age_bands: pd.DataFrame
    by_group: pd.DataFrame
    changes: pd.DataFrame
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
    per: Per = "area",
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
    survey = select_hauls(hauls, data["strata"], validity, edge=stratum_edge, per=per)
    raised = raise_lengths(data.get("lengths"), data["catches"])
    aged = aged_fish(data["specimens"]) if "specimens" in data and "age_key" not in data else data.get("age_key")
    found = estimate_numbers(
        survey, raised, aged, codes, options, data.pick("catches", "species", resampled, "resampled")
    )
    by_stratum = found.estimate.by_stratum
    compared = changes(survey, found.totals, by_stratum, data.get("vessel_factors"), "numbers")
    grouped = by_group(by_stratum, data.mapping.stratum_groups, per)
    return Abundance(
        by_cruise=found.totals.rename(columns={"total": "number"})[
            ["cruise", "species", "number", "se", "cv", "hauls"]
        ],
        at_length=found.at_length,
        at_age=found.at_age,
        length_bands=found.length_bands,
        age_bands=found.age_bands,
        by_group=grouped.drop(columns=_FLAGS).rename(columns={"total": "number"}),
        changes=compared,
        by_haul=raised.catches[raised.catches.species.isin(codes)],
        account=fish_account(survey, raised, aged, codes),
        options=options,
        estimate=found,
        keys="none" if aged is None or found.at_age.empty else "resampled" if "haul" in aged else "fixed",
        notes=notes_on(
            data.concerning(codes, survey.cruises.cruise),
            f"The numbers are for each {per}." * (per != "area"),
            *_gaps(data, survey, found.totals, compared),
        ),
    )


def _gaps(data: Dataset, survey: Survey, by_cruise: pd.DataFrame, compared: pd.DataFrame) -> list[str]:
    """A note for each way in which the estimates are incomplete, or not of one kind."""
    notes = [f"Hauls left out: {len(survey.left_out):,}."] if len(survey.left_out) else []
    if "vessel_factors" in data:
        notes.append(f"Catches are converted by the factors in {data['vessel_factors'].attrs['file']}.")
    if len(unfactored := compared[compared.unfactored != ""].drop_duplicates(["cruise", "unfactored"])):
        listed = some(unfactored.unfactored + " in " + unfactored.cruise, 3, "; ")
        notes.append(f"No factor covers {listed}.")
    for species, own in by_cruise[~by_cruise.recorded].groupby("species"):
        notes.append(f"{species} was not recorded in {some(own.cruise)}.")
    for column, lack in (
        ("empty", "The estimate lacks a stratum with no usable haul"),
        ("lack_variance", "The standard error lacks a stratum with a single haul"),
    ):
        if len(cruises := by_cruise.cruise[(by_cruise[column] > 0) & by_cruise.recorded].unique()):
            notes.append(f"{lack} in {some(cruises)}.")
    return notes


def of_cruises(data: Dataset, cruises: Sequence[str] | None) -> pd.DataFrame:
    """The hauls of the cruises that the parameter `cruises` names, or of all."""
    return data["hauls"][data["hauls"].cruise.isin(data.pick("hauls", "cruise", cruises, "cruises"))]
