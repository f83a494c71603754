"""What the model predicts of each observation, and the objective that a fit minimises."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from analysis.assessment.age_likelihoods import LIKELIHOODS
from analysis.assessment.compiler import QUICKLY, RUN_OFTEN, RUN_ONCE, Compiled
from analysis.assessment.constants import LENGTH_OFFSET, PENALTY_SD
from analysis.assessment.dynamics import estimated_mortality, project, steepness
from analysis.assessment.estimates import prior_total, unbound, unpack
from analysis.assessment.frame import VIEWS, Looks
from analysis.assessment.harvest import Quota
from analysis.assessment.indices import Indices
from analysis.assessment.model import Data, Form
from analysis.assessment.observations import Ages, Lengths
from analysis.assessment.population import Stock
from analysis.assessment.predation import TINY, attack
from analysis.assessment.selectivity import at_age
from analysis.assessment.stomachs import DAYS, Stomachs
from analysis.assessment.structure import Structure

Named = dict[str, Array]
SMALL = 1e-6  # added to a proportion before its logarithm is taken


class Selected(NamedTuple):
    """Selectivity by curve. The arrays by class have a leading axis of years if any curve is by age."""

    at_length: Array  # [curve, length]
    at_age: Array | None
    numbers: Array  # [curve, class]
    kg: Array


def run(form: Form, vector: Array, data: Data) -> tuple[Named, Named, Stock]:
    """The terms of the objective, the predictions behind them, and the stock."""
    held = unbound(jnp, data.rules, vector)
    structure, p, in_force = form.structure, unpack(form.layout, held), data.selection.in_force
    selected = _selected(form, p, data)
    of_fleets, of_fleets_kg = in_force @ selected.numbers, in_force @ selected.kg
    stock = _fished(structure, p, data, of_fleets, of_fleets_kg)
    catch = (stock.effort * of_fleets_kg * stock.exposed[:, None]) @ data.life.species.T
    misfit = jnp.log(catch.ravel()[data.catches.place]) - data.catches.log_kt
    squares = unpack(form.layout, (vector - data.prior_mean) ** 2 * data.prior_precision / 2)
    terms = {
        "catches": (misfit**2).sum() / (2 * data.weights.catch_sd**2),
        "recruitment": squares.pop("deviations").sum(axis=0) + (data.cohorts.constant if data.cohorts else 0),
        "priors": sum(block.sum() for block in squares.values()) + prior_total(jnp, data.rules, held),
        "fishing_penalty": _penalty(p["log_fishing"] - np.log(structure.most_fishing)),
    }
    predicted = {"catch_misfit": misfit, "curves": selected.at_length, "steepness": steepness(structure, p)}
    predicted["pristine"] = jnp.exp(p["log_k"])
    if data.by_age:
        predicted |= {"selected": selected.numbers, "selected_kg": selected.kg}
    seen, parts = partial(_seen, form, stock), []
    if len(data.cpue.series):
        parts.append(_cpue(data.cpue, _log_biomass(seen, data.cpue.looks, selected)))
    if len(data.surveys.series):
        parts.append(_surveys(data, p, _log_biomass(seen, data.surveys.looks, selected)))
    if form.length_rows:
        parts.append(_lengths(form, data.lengths, stock, selected, data.weights.lengths))
    if form.age_rows:
        parts.append(_ages(form, data.ages, stock, selected, data.weights.ages))
    if form.likelihoods:
        parts.append(_compositions(form, p, data, stock, selected))
    if data.stomachs:
        parts.append(_stomachs(structure, data, data.stomachs, stock))
    if structure.fixed_ration:
        shortfall = stock.pristine_predation + stock.basal - estimated_mortality(p, data)
        terms["basal_penalty"] = ((shortfall / PENALTY_SD) ** 2).sum() / 2
        terms["priors"] += basal_roughness(structure, stock.basal)
    for more_terms, more_predictions in parts:
        terms, predicted = terms | more_terms, predicted | more_predictions
    return terms, predicted, stock


def _selected(form: Form, p: Named, data: Data) -> Selected:
    gear, by_age = data.selection, data.by_age
    curves = (
        selectivity(gear.links @ p["selectivity"], gear.log_length)
        if form.by_length
        else jnp.ones(gear.spread.shape[::2])
    )
    if by_age:
        curves = jnp.where(by_age.source[:, None] > 0, 1, curves)
    numbers, kg = (jnp.einsum("gcl,gl->gc", part, curves) for part in (gear.spread, gear.mass))
    if by_age is None:
        return Selected(curves, None, numbers, kg)
    ages = at_age(jnp, form.selectivities, by_age, p["age_selectivity"], p["selectivity_deviations"])
    return Selected(curves, ages, ages * numbers, ages * kg * by_age.weight_kg)


def _fished(structure: Structure, p: Named, data: Data, selected: Array, selected_kg: Array) -> Stock:
    """The stock under the recorded catches, or under the fishing mortalities that are fitted to them."""
    shape = (*selected.shape[:2], len(data.life.species))
    listed = jnp.exp(data.catches.log_kt if structure.exact_catch else p["log_fishing"])
    full = jnp.zeros(np.prod(shape)).at[data.catches.place].set(listed, unique_indices=True).reshape(shape)
    if structure.exact_catch:
        return project(structure, p, data, Quota(full, selected, selected_kg))
    effort = full @ data.life.species
    return project(structure, p, data, (effort * selected).sum(axis=1))._replace(effort=effort)


def selectivity(shape: Array, log_length: Any) -> Array:
    """[curve, length]: one at the peak, and normal in log length on each side, with a width of its own."""
    beyond = log_length - shape[:, :1]
    return jnp.exp(-((beyond * jnp.where(beyond < 0, jnp.exp(-shape[:, 1:2]), jnp.exp(-shape[:, 2:]))) ** 2) / 2)


def basal_roughness(structure: Structure, basal: Array) -> Array:
    """The prior that basal mortality changes little from one age to the next, from age 1 on. Sexes share one weight.

    Found by difference, it is otherwise free to dip at the ages most eaten. Fits drift that way, to a small K and a
    pristine state that is unstable.
    """
    steps = jnp.diff(jnp.log(basal).reshape(-1, structure.max_age + 1)[:, 1:])
    return (steps**2).sum() / (2 * structure.basal_step_sd**2) / (2 if structure.sexes else 1)


def _penalty(excess: Array) -> Array:
    """Cubic, so that the Hessian is continuous where the penalty begins."""
    return ((jnp.maximum(excess, 0) / PENALTY_SD) ** 3).sum()


def _at(stock: Stock, year: Any, timing: Any) -> Array:
    """Numbers part of the way through a year, at that year's total mortality."""
    return stock.numbers[year] * jnp.exp(-timing * (stock.fishing + stock.predation + stock.basal)[year])


def _half_way(stock: Stock, looks: Looks, harvested: Array) -> Array:
    return stock.numbers[looks.year] * jnp.exp(-(stock.basal + stock.predation[looks.year]) / 2) * (1 - harvested / 2)


# The numbers that an observation follows: at its time of year; open to the catch; at mid-year with half of each age's
# catch gone; or at mid-year with every age reduced by half of the fleet's fully selected harvest rate.
_VIEWS: dict[str, Callable[[Any, Looks], Array]] = {
    "timed": lambda stock, looks: _at(stock, looks.year, looks.timing[:, None]),
    "exploitable": lambda stock, looks: stock.exposed[looks.year],
    "half-catch": lambda stock, looks: _half_way(stock, looks, -jnp.expm1(-stock.fishing[looks.year])),
    "half-rate": lambda stock, looks: _half_way(stock, looks, jnp.minimum(stock.effort[looks.year, looks.fleet], 1)),
}


def _seen(form: Form, stock: Stock, looks: Looks) -> Array:
    numbers = _VIEWS[form.views[0]](stock, looks)
    for view in form.views[1:]:
        numbers = jnp.where(looks.view[:, None] == VIEWS.index(view), _VIEWS[view](stock, looks), numbers)
    return looks.mask * numbers


def _of(by_curve: Array, looks: Looks) -> Array:
    return by_curve[looks.curve] if by_curve.ndim == 2 else by_curve[looks.year, looks.curve]


def _log_biomass(seen: Callable[[Looks], Array], looks: Looks, selected: Selected) -> Array:
    return jnp.log((seen(looks) * _of(selected.kg, looks)).sum(axis=1))


def _cpue(index: Indices, log_biomass: Array) -> tuple[Named, Named]:
    count, gap = index.series.sum(axis=1), index.log_value - log_biomass
    log_q = index.series @ gap / count
    residual = gap - log_q @ index.series
    scatter = index.series @ residual**2 / count
    variance = jnp.where(index.sd > 0, index.sd**2, jnp.maximum(scatter, index.least_sd**2))
    fitted = {"cpue_residual": residual, "cpue_sd": jnp.sqrt(variance) @ index.series, "cpue_log_q": log_q}
    return {"cpue": index.weight * count / 2 * (jnp.log(variance) + scatter / variance)}, fitted


def _surveys(data: Data, p: Named, log_biomass: Array) -> tuple[Named, Named]:
    index, centre = data.surveys, data.weights.log_catchability
    gap = index.log_value - log_biomass + index.new_gear @ p["log_gear"]
    variance = index.variance + jnp.exp(2 * p["log_extra_sd"]) @ index.series
    variance += 2 * jnp.sqrt(index.variance) * ((index.adds_sd * jnp.exp(p["log_extra_sd"])) @ index.series)
    precision = index.anchored / data.weights.catchability_sd**2
    pull = precision / jnp.maximum(index.weight, TINY)
    log_q = (index.series @ (gap / variance) + pull * centre) / (index.series @ (1 / variance) + pull)
    if "log_catchability" in p:
        log_q = jnp.where(index.own_q, p["log_catchability"], log_q)
    residual = gap - log_q @ index.series
    terms = {
        "surveys": index.weight * (index.series @ (jnp.log(variance) + residual**2 / variance) / 2),
        "catchability": (precision * (log_q - centre) ** 2).sum() / 2,
    }
    return terms, {"surveys_residual": residual, "surveys_sd": jnp.sqrt(variance), "surveys_log_q": log_q}


def _compositions(form: Form, p: Named, data: Data, stock: Stock, selected: Selected) -> tuple[Named, Named]:
    predicted: Named = {}
    terms = []
    for place, (name, series) in enumerate(zip(form.likelihoods, data.compositions, strict=True)):
        numbers = _seen(form, stock, series.looks) * _of(selected.numbers, series.looks)
        read = (numbers[..., None] * series.reading).sum(axis=1)
        fitted, scale = read / read.sum(axis=1, keepdims=True), 1 + series.offset * read.shape[1]
        seen, expected = ((shares + series.offset) / scale for shares in (series.proportion, fitted))
        term, residual = LIKELIHOODS[name](seen, expected, series.size, series.counted, jnp.exp(p["log_theta"][place]))
        terms.append(series.weight * term)
        predicted |= {f"composition_{place}": fitted, f"composition_residual_{place}": residual}
    return {"compositions": jnp.stack(terms)}, predicted


def _at_length(numbers: Array, rows: tuple[int, ...], spreads: Any) -> Array:
    parts = jnp.split(numbers, np.cumsum(rows)[:-1])
    return jnp.concatenate([part @ spreads[timing] for timing, part in enumerate(parts)])


def _lengths(form: Form, lengths: Lengths, stock: Stock, selected: Selected, weight: Any) -> tuple[Named, Named]:
    looks = lengths.looks
    assert stock.effort is not None
    numbers = _seen(form, stock, looks) * jnp.where(looks.fleet[:, None] < 0, 1, stock.effort[looks.year, looks.fleet])
    if selected.at_age is not None:
        numbers *= _of(selected.at_age, looks)
    caught = _at_length(numbers, form.length_rows, lengths.spread) * selected.at_length[looks.curve]
    total = caught.sum(axis=1)
    total += jnp.where(lengths.partner == jnp.arange(len(total)), 0, total[lengths.partner])
    proportion = caught * (1 / total)[:, None]
    # The root of a count that is often zero is biased low, which would read as higher mortality. The offset curbs that.
    offset = LENGTH_OFFSET / proportion.shape[1]
    misfit = jnp.sqrt(lengths.proportion + offset) - jnp.sqrt(proportion + offset)
    variance = lengths.series @ (misfit**2).sum(axis=1) / lengths.cells + SMALL
    term = weight * lengths.cells / 2 * (jnp.log(4 * variance) + 1)
    # The size of a random sample that would scatter as much.
    fish = lengths.series @ (proportion / (proportion + offset)).sum(axis=1) / (4 * variance * lengths.cells)
    return {"lengths": term}, {"lengths": proportion, "lengths_fish": fish}


def _ages(form: Form, ages: Ages, stock: Stock, selected: Selected, weight: Any) -> tuple[Named, Named]:
    numbers = _seen(form, stock, ages.looks)
    if selected.at_age is not None:
        numbers *= _of(selected.at_age, ages.looks)
    at_length = _at_length(numbers, form.age_rows, ages.spreads)[ages.row, ages.length]
    share = (numbers[ages.row[:, None], ages.classes] * ages.spread).sum(axis=1) / (at_length + TINY)
    return {"ages": weight * ages.species @ (ages.otoliths * (ages.log_share - jnp.log(share + SMALL)))}, {
        "aged": numbers
    }


def _stomachs(structure: Structure, data: Data, seen: Stomachs, stock: Stock) -> tuple[Named, Named]:
    """Diet, prey sizes and rations, from the stock at the middle of each year of stomachs."""
    life, hunger = data.life, stock.hunger
    assert hunger is not None and data.menu is not None
    numbers = _at(stock, seen.years, 0.5)
    attacks = jax.vmap(partial(attack, structure, hunger, life.weight_kg))(numbers)
    effort, taken = attacks.effort[..., 0], attacks.eased * numbers
    eaten_kt = effort[:, None] * (((taken * life.weight_kg)[:, None] * life.species) @ hunger.preference.T)
    ration_kt = eaten_kt.sum(axis=1) + effort * hunger.other_kt
    hake = jnp.einsum("rsj,rs,rj->r", jnp.tensordot(seen.when, eaten_kt, 1), seen.prey, seen.predators)
    share = SMALL + (1 - 2 * SMALL) * hake / (((seen.when @ ration_kt) * seen.predators).sum(axis=1) + TINY)
    found = seen.proportion
    deviance = jax.scipy.special.rel_entr(found, share) + jax.scipy.special.rel_entr(1 - found, 1 - share)
    percent = 100 * structure.steps / DAYS * (seen.usual @ ration_kt) / ((seen.usual @ numbers) * life.weight_kg)
    low, high = np.log(structure.ration_percent)
    outside = jnp.maximum(low - jnp.log(percent), jnp.log(percent) - high)
    predators = data.menu.eats.any(axis=1) @ life.species
    terms = {"diet": seen.stomachs @ deviance, "ration_penalty": _penalty(outside * predators)}
    by_class = jnp.tensordot(seen.usual, eaten_kt, 1) / (seen.usual @ ration_kt)
    predicted = {"diet": share, "ration_percent": percent, "diet_by_class": by_class}
    if rows := len(seen.sample):
        meals = ((effort.T * seen.usual) @ taken) * hunger.preference
        expected = ((seen.eaters @ meals) * seen.eaten).sum(axis=1)
        totals = jax.ops.segment_sum(jnp.stack([expected, seen.prey_count], axis=1), seen.sample, rows)[seen.sample]
        predicted["prey_counts"] = totals[:, 1] * (expected / (totals[:, 0] + TINY) + SMALL)
        ratio = jnp.where(seen.prey_count > 0, seen.prey_count, 1) / jnp.where(
            seen.prey_count > 0, predicted["prey_counts"], 1
        )
        terms["prey_counts"] = seen.prey_count @ jnp.log(ratio)
    return terms, predicted


def _objective(form: Form, vector: Array, data: Data) -> tuple[Array, Array]:
    terms, predicted, stock = run(form, vector, data)
    watched = jnp.concatenate(
        [predicted["catch_misfit"], jnp.log(stock.spawning).ravel(), jnp.log(predicted["pristine"])]
    )
    return sum((term.sum() for term in terms.values()), jnp.zeros(())), watched


def _gradient(form: Form, vector: Array, data: Data) -> Array:
    """In one array: the objective, its gradient, the catches' log misfits, log spawning biomass by year, and log K."""
    (value, watched), slope = jax.value_and_grad(_objective, argnums=1, has_aux=True)(form, vector, data)
    return jnp.concatenate([value[None], slope, watched])


_AS_RELEASED, _QUICK = Compiled(_gradient, RUN_OFTEN), Compiled(_gradient, QUICKLY | RUN_OFTEN)
report = Compiled(run, QUICKLY | RUN_ONCE)


def gradient(form: Form, vector: np.ndarray, data: Data) -> Callable[..., Array]:
    """`_gradient`, compiled for arguments like these.

    Rounding steers a search, and so moves its standard errors in their fourth digit. Models with fitted catches keep
    the rounding of the first release, so that papers released with it still verify.
    """
    return (_QUICK if form.structure.exact_catch else _AS_RELEASED).program(form, vector, data)
