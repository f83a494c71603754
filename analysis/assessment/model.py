"""A model ready to run: its observations as arrays, and its parameters with their starting values and priors."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import helmert

from analysis.assessment import compositions, indices, observations, selectivity, stomachs
from analysis.assessment.biology import Life, age_basis
from analysis.assessment.cohorts import Cohorts, cohorts, deviating_years
from analysis.assessment.compositions import Samples
from analysis.assessment.estimates import (
    SCALES,
    Block,
    Layout,
    Rules,
    angle,
    listing,
    natural,
    rules_of,
    unbound,
    unpack,
)
from analysis.assessment.frame import VIEWS, Frame, Tables, positions
from analysis.assessment.gears import Gears, Selection, check_fleet_names
from analysis.assessment.indices import Indices
from analysis.assessment.observations import Ages, Catches, Lengths
from analysis.assessment.selectivity import ByAge
from analysis.assessment.stomachs import Menu, Stomachs
from analysis.assessment.structure import Settings, Structure
from analysis.errors import InputError, did_you_mean, some

MORTALITY_PRIOR = (0.35, 0.25)  # of the oldest fish: the median, and the SD on the log scale
PRISTINE_PER_PEAK_CATCH = 6  # the generic start: unfished spawning biomass against the largest annual catch


class Form(NamedTuple):
    """What is fixed when the model is compiled."""

    structure: Structure
    layout: Layout  # each block of parameters, and its shape
    length_rows: tuple[int, ...]  # at each time of year
    age_rows: tuple[int, ...]
    views: tuple[str, ...]  # those that any observation takes
    selectivities: tuple[str, ...]  # the form of each curve at age
    by_length: bool  # whether any curve is a dome in length
    likelihoods: tuple[str, ...]  # of each series of age compositions


class Weights(NamedTuple):
    catch_sd: float
    appetite: float  # scales all predation: 1, but for the first stages of a fit
    lengths: float
    ages: float
    log_catchability: float
    catchability_sd: float


class Data(NamedTuple):
    life: Life
    selection: Selection
    mortality_basis: np.ndarray  # [knot, class]
    catches: Catches
    cpue: Indices
    surveys: Indices
    lengths: Lengths
    ages: Ages
    menu: Menu | None
    stomachs: Stomachs | None
    by_age: ByAge | None
    compositions: tuple[Samples, ...]
    cohorts: Cohorts | None
    spawning_kg: np.ndarray | None  # [year, species, class], where it is given by year
    rules: Rules | None
    weights: Weights
    prior_mean: np.ndarray  # also the generic start
    prior_precision: np.ndarray


@dataclass(frozen=True)
class Model:
    frame: Frame
    gears: Gears
    form: Form
    data: Data
    rows: dict[str, pd.DataFrame]  # catches, cpue, surveys, lengths, ages, compositions; diet and prey_counts if fitted
    listing: pd.DataFrame  # the parameters, as `estimates.listing` gives them, and whether each is `balanced`
    deviating: np.ndarray  # the years of the recruitment deviations

    @property
    def structure(self) -> Structure:
        return self.frame.structure

    def blocks(self, vector: np.ndarray) -> dict[str, np.ndarray]:
        """Views of a vector of parameters, by name."""
        return unpack(self.form.layout, vector)

    def weighted(self, **changes: Any) -> "Model":
        return replace(self, data=self.data._replace(weights=self.data.weights._replace(**changes)))

    def natural(self, vector: np.ndarray) -> np.ndarray:
        return natural(np, rules_of(self.listing), unbound(np, self.data.rules, vector))

    def freedom(self) -> np.ndarray:
        """[parameter, direction]: orthonormal directions in which the search may move. Balanced ones keep their sum."""
        free, balanced = self.listing.free.to_numpy(), np.flatnonzero(self.listing.balanced)
        directions = np.eye(len(free))
        if len(balanced):
            directions[np.ix_(balanced, balanced)] = helmert(len(balanced), full=True).T
        return directions[:, free & ~np.isin(np.arange(len(free)), balanced[:1])]

    def holding(self, place: int, value: float) -> "Model":
        """With one parameter held at a natural value. Its prior still counts."""
        table, row = self.listing.copy(), self.listing.iloc[place]
        table.loc[place, "free"] = False
        table.loc[place, "start"] = (
            SCALES[row.scale].held(np, value) if np.isnan(row.low) else angle(value, row.low, row.high)
        )
        return replace(self, listing=table)


def prepare(tables: Tables, structure: Structure, settings: Settings) -> Model:
    """Lay out checked tables for one model."""
    _check_names(tables, structure, settings)
    frame = Frame.of(tables, structure, settings)
    gears, life, rows = Gears.of(frame), frame.classes.life(), {}
    rows["catches"], catches = observations.catches(frame)
    rows["cpue"], cpue = indices.cpue(frame, gears)
    rows["surveys"], surveys, of_surveys = indices.surveys(frame, gears)
    rows["lengths"], lengths = observations.lengths(frame, gears)
    rows["ages"], ages = observations.ages(frame, gears)
    rows["compositions"], likelihoods, samples, of_samples = compositions.lay_out(frame, gears)
    counted = [part.looks.mask * (part.weight @ part.series)[:, None] for part in (cpue, surveys)]
    indexed = life.species @ np.concatenate(counted).sum(axis=0)
    if unseen := [name for name, looks in zip(frame.species, indexed, strict=True) if not looks]:
        raise InputError(f"No index of abundance covers {some(unseen)}. Add one to survey_indices or cpue.")
    menu, stomach_data = stomachs.menu(frame) if structure.predation else None, None
    if structure.holling:
        rows["diet"], rows["prey_counts"], stomach_data = stomachs.stomachs(frame)
    weighed = rows["compositions"].group.isin([n for n, series in enumerate(samples) if series.weight > 0])
    sampled = pd.concat([part[["name", "year"]] for part in (rows["lengths"], rows["compositions"][weighed])])
    forms, by_age, of_curves = selectivity.lay_out(frame, gears, sampled)
    deviating = deviating_years(frame, np.r_[sampled.year, rows["ages"].year].astype(int))
    blocks = _stock_blocks(frame, rows["catches"], deviating) | {"selectivity": _dome_block(frame, gears, by_age)}
    blocks |= of_surveys | _life_blocks(frame, rows["catches"]) | of_curves | of_samples
    table = listing(blocks, settings.estimates)
    first, last = settings.zero_sum_years or (0, 0)
    within = _named(product(range(first, last + 1), frame.species))
    table["balanced"] = table.free & (table.block == "deviations") & table.of.isin(within)
    median, spread = settings.catchability or (1.0, 1.0)
    given = getattr(frame.classes, "given", {})
    data = Data(
        *(life, gears.selection, _mortality_basis(frame), catches, cpue, surveys, lengths, ages, menu, stomach_data),
        by_age=by_age,
        compositions=samples,
        cohorts=cohorts(frame, deviating),
        spawning_kg=given["spawning_kg"][:, None] * (life.species - (life.births > 0)) if given else None,
        rules=rules_of(table) if structure.exact_catch or settings.estimates or by_age or settings.indices else None,
        weights=Weights(
            settings.catch_sd, 1.0, settings.length_weight, settings.age_weight, float(np.log(median)), spread
        ),
        prior_mean=table.start.to_numpy(float, copy=True),
        prior_precision=table.sd.to_numpy(float) ** -2.0,
    )
    layout = tuple((name, block.start.shape) for name, block in blocks.items())
    counts = [tuple(np.unique(part.looks.timing, return_counts=True)[1].tolist()) for part in (lengths, ages)]
    views = (*VIEWS[:2], *sorted({own["sees"] for own in settings.indices.values() if "sees" in own} - {*VIEWS[:2]}))
    by_length = by_age is None or not by_age.source.all()
    form = Form(
        replace(structure, last_year=None, title=""), layout, counts[0], counts[1], views, forms, by_length, likelihoods
    )
    return Model(frame, gears, form, data, rows, table, deviating)


def _check_names(tables: Tables, structure: Structure, settings: Settings) -> None:
    if structure.recruitment == "beverton-holt" and (structure.steepness or 0) > 1:
        raise InputError(f"Parameter structure: the Beverton–Holt steepness of {structure.title} cannot exceed 1.")
    shared = settings.selectivity_of
    named = {"selectivity_periods": [*settings.selectivity_periods], "selectivity_of": [*shared, *shared.values()]}
    check_fleet_names(named, tables["landings"])
    indices.check_settings(settings.indices, tables, structure.exact_catch and structure.catch_equation == "pope")

    def series(*names: str) -> set[str]:
        return {series for name in names if name in tables for series in tables[name].series}

    gears = {*tables["landings"].fleet, *series("survey_indices", "survey_lengths")}
    for parameter, known, what in (
        ("selectivity", gears, "a fleet or a survey"),
        ("compositions", series("age_compositions"), "a series of age_compositions"),
    ):
        for name in set(getattr(settings, parameter)) - known:
            raise InputError(f"Parameter {parameter}: {name} is not {what}.{did_you_mean(name, known)}")
    for name, own in settings.selectivity.items():
        if ("like" in own and len(own) > 1) or not {"like", "form"} & own.keys():
            raise InputError(f"Parameter selectivity: give {name} either a form with its settings, or like alone.")


def _named(rows: Iterable[Iterable[object]]) -> list[str]:
    return [", ".join(filter(None, map(str, row))) for row in rows]


def _knots(structure: Structure) -> list[int]:
    return sorted(set(structure.pristine_mortality_ages if structure.fixed_ration else structure.mortality_ages))


def _mortality_basis(frame: Frame) -> np.ndarray:
    """[knot, class]. Mortality that is given by age keeps its shape, and is scaled by that of the oldest fish."""
    classes = frame.classes
    basis = np.tile(age_basis(_knots(frame.structure), classes.ages), len(frame.species) * len(classes.sexes))
    given = getattr(classes, "given", {}).get("natural_mortality", [None])[0]
    if (shape := frame.settings.mortality_at_age or given) is None:
        return basis
    by_species = np.asarray(shape).reshape(len(frame.species), -1)
    return basis * (by_species / by_species[:, -1:]).ravel()


def _peak_catch(frame: Frame, catches: pd.DataFrame) -> np.ndarray:
    return catches.groupby(["species", "year"]).catch_kt.sum().groupby("species").max()[list(frame.species)].to_numpy()


def _stock_blocks(frame: Frame, catches: pd.DataFrame, deviating: np.ndarray) -> dict[str, Block]:
    """The stock's size, its fishing and its year classes."""
    peak, species = _peak_catch(frame, catches), frame.species
    fitted = catches.head(0) if frame.structure.exact_catch else catches
    effort = 0.2 * fitted.catch_kt.to_numpy() / peak[positions(fitted.species, species)]
    deviations = np.zeros((len(deviating), len(species)))
    return {
        "log_k": Block(np.log(PRISTINE_PER_PEAK_CATCH * peak / len(frame.classes.sexes)), np.inf, species, "log"),
        "log_fishing": Block(np.log(effort), np.inf, _named(fitted[["year", "fleet", "species"]].to_numpy()), "log"),
        "deviations": Block(deviations, frame.settings.recruitment_sd, _named(product(deviating, species))),
    }


def _dome_block(frame: Frame, gears: Gears, by_age: ByAge | None) -> Block:
    """Selectivity at length. A gear that selects by age has no use for its three parameters, which are held."""
    curves = gears.curves
    latest = curves.latest.to_numpy()[:, None]
    shapes = np.log(np.c_[curves.typical_cm.clip(lower=frame.edges[1]), np.tile([0.3, 0.8], (len(curves), 1))])
    members = [
        (c.name, c.species, f"{c.first_year}-{c.last_year}", part + ("" if c.latest else " less the next period's"))
        for c in curves.itertuples()
        for part in ("peak", "width below", "width above")
    ]
    unused = dict.fromkeys(np.flatnonzero(np.repeat(by_age.source, 3)).tolist() if by_age else [], 1.0)
    return Block(shapes * latest, np.where(latest, [0.5, 0.7, 0.7], [0.15, 0.25, 0.25]), _named(members), "log", unused)


def _life_blocks(frame: Frame, catches: pd.DataFrame) -> dict[str, Block]:
    """Recruitment's curve, and natural mortality or the feeding that causes it."""
    structure, species, blocks = frame.structure, frame.species, {}

    def each(value: float, sd: float, scale: str = "log") -> Block:
        return Block(np.full(len(species), value), sd, species, scale)

    ricker = structure.recruitment == "ricker"
    if structure.steepness is None:
        blocks["steepness"] = each(np.log(0.8), 0.5, "ricker") if ricker else each(1.0, 1.0, "beverton-holt")
        if not ricker:
            blocks["steepness"] = replace(blocks["steepness"], bounds=dict.fromkeys(range(len(species)), (0.2, 1.0)))
    if ricker:
        blocks["log_gamma"] = each(np.log(0.5), 0.7)
    if not structure.holling:
        knots = _knots(structure)
        mortality = np.interp(knots, [2, 5, 9], [1.0, 0.55, 0.35] if structure.predation else [0.5, 0.35, 0.35])
        adult = np.array([frame.settings.mortality_prior.get(name, MORTALITY_PRIOR) for name in species])
        start, members = (
            np.log(mortality * (adult[:, :1] / MORTALITY_PRIOR[0])),
            product(species, (f"age {a}" for a in knots)),
        )
        return blocks | {"log_mortality": Block(start, adult[:, 1:], _named(members), "log")}
    choices = [
        (f"{predator} on {prey}", part)
        for predator, eats in zip(species, stomachs.links(frame), strict=True)
        for prey in np.array(species)[eats][1:]
        for part in ("level", "slope")
    ]
    return blocks | {
        "log_ration": each(np.log(1.0), 1.0),
        "ration_slope": each(-1 / 3, 0.05, "plain"),
        "log_other_prey": each(np.log(5 * _peak_catch(frame, catches).sum()), 2.0),
        "other_prey_slope": each(-0.5, 1.0, "plain"),
        "log_best_ratio": each(np.log(np.log(1 / 0.45)), 0.15),
        "log_sharpness": each(np.log(10.0), 0.5),
        "prey_choice": Block(np.zeros((len(choices) // 2, 2)), [2.0, 3.0], _named(choices)),
    }
