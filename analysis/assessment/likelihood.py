"""What the model predicts of each observation, and the objective that a fit minimises."""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from analysis.assessment.compiler import RUN_OFTEN, RUN_ONCE
from analysis.assessment.constants import (
    BASAL_STEP_SD,
    LEAST_INDEX_SD,
    LENGTH_OFFSET,
    MOST_FISHING,
    PENALTY_SD,
    RATION_PERCENT,
)
from analysis.assessment.dynamics import Stock, estimated_mortality, project, steepness
from analysis.assessment.frame import Looks
from analysis.assessment.model import Data, Form, unpack
from analysis.assessment.observations import Ages, Indices, Lengths
from analysis.assessment.predation import TINY, attack
from analysis.assessment.stomachs import DAYS, Stomachs
from analysis.assessment.structure import Structure

Named = dict[str, Array]
SMALL = 1e-6  # added to a proportion before its logarithm is taken


def run(form: Form, vector: Array, data: Data) -> tuple[Named, Named, Stock]:
    """The terms of the objective, the predictions behind them, and the stock."""
    structure, p, gear, species = form.structure, unpack(form.layout, vector), data.selection, data.life.species
    curves = selectivity(gear.links @ p["selectivity"], gear.log_length)
    selected, selected_kg = (jnp.einsum("gcl,gl->gc", part, curves) for part in (gear.spread, gear.mass))
    shape = (*gear.in_force.shape[:2], len(species))
    full = jnp.zeros(np.prod(shape)).at[data.catches.place].set(jnp.exp(p["log_fishing"]), unique_indices=True)
    effort = full.reshape(shape) @ species
    stock = project(structure, p, data, (effort * (gear.in_force @ selected)).sum(axis=1))
    catch = (effort * (gear.in_force @ selected_kg) * stock.exposed[:, None]) @ species.T
    misfit = jnp.log(catch.ravel()[data.catches.place]) - data.catches.log_kt
    squares = unpack(form.layout, (vector - data.prior_mean) ** 2 * data.prior_precision / 2)
    terms = {
        "catches": (misfit**2).sum() / (2 * data.weights.catch_sd**2),
        "recruitment": squares.pop("deviations").sum(axis=0),
        "priors": sum(block.sum() for block in squares.values()),
        "fishing_penalty": _penalty(p["log_fishing"] - np.log(MOST_FISHING)),
    }
    predicted = {"catch_misfit": misfit, "curves": curves, "steepness": steepness(structure, p)}
    parts = []
    if len(data.cpue.series):
        parts.append(_cpue(data.cpue, _log_biomass(stock, data.cpue.looks, selected_kg)))
    if len(data.surveys.series):
        parts.append(_surveys(data, p, _log_biomass(stock, data.surveys.looks, selected_kg)))
    if form.length_rows:
        parts.append(_lengths(form, data.lengths, stock, effort, curves, data.weights.lengths))
    if form.age_rows:
        parts.append(_ages(form, data.ages, stock, data.weights.ages))
    if data.stomachs:
        parts.append(_stomachs(structure, data, data.stomachs, stock))
    if structure.fixed_ration:
        shortfall = stock.pristine_predation + stock.basal - estimated_mortality(p, data)
        terms["basal_penalty"] = ((shortfall / PENALTY_SD) ** 2).sum() / 2
        terms["priors"] += basal_roughness(structure, stock.basal)
    for more_terms, more_predictions in parts:
        terms, predicted = terms | more_terms, predicted | more_predictions
    return terms, predicted, stock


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
    return (steps**2).sum() / (2 * BASAL_STEP_SD**2) / (2 if structure.sexes else 1)


def _penalty(excess: Array) -> Array:
    """Cubic, so that the Hessian is continuous where the penalty begins."""
    return ((jnp.maximum(excess, 0) / PENALTY_SD) ** 3).sum()


def _at(stock: Stock, year: Any, timing: Any) -> Array:
    """Numbers part of the way through a year, at that year's total mortality."""
    return stock.numbers[year] * jnp.exp(-timing * (stock.fishing + stock.predation + stock.basal)[year])


def _seen(stock: Stock, looks: Looks) -> Array:
    surveyed = _at(stock, looks.year, looks.timing[:, None])
    return looks.mask * jnp.where(looks.fleet[:, None] < 0, surveyed, stock.exposed[looks.year])


def _log_biomass(stock: Stock, looks: Looks, selected_kg: Array) -> Array:
    return jnp.log((_seen(stock, looks) * selected_kg[looks.curve]).sum(axis=1))


def _cpue(index: Indices, log_biomass: Array) -> tuple[Named, Named]:
    count, gap = index.series.sum(axis=1), index.log_value - log_biomass
    log_q = index.series @ gap / count
    residual = gap - log_q @ index.series
    scatter = index.series @ residual**2 / count
    variance = jnp.maximum(scatter, LEAST_INDEX_SD**2)
    fitted = {"cpue_residual": residual, "cpue_sd": jnp.sqrt(variance) @ index.series, "cpue_log_q": log_q}
    return {"cpue": count / 2 * (jnp.log(variance) + scatter / variance)}, fitted


def _surveys(data: Data, p: Named, log_biomass: Array) -> tuple[Named, Named]:
    index, centre = data.surveys, data.weights.log_catchability
    gap = index.log_value - log_biomass + index.new_gear @ p["log_gear"]
    variance = index.variance + jnp.exp(2 * p["log_extra_sd"]) @ index.series
    precision = index.anchored / data.weights.catchability_sd**2
    log_q = (index.series @ (gap / variance) + precision * centre) / (index.series @ (1 / variance) + precision)
    residual = gap - log_q @ index.series
    terms = {
        "surveys": index.series @ (jnp.log(variance) + residual**2 / variance) / 2,
        "catchability": (precision * (log_q - centre) ** 2).sum() / 2,
    }
    return terms, {"surveys_residual": residual, "surveys_sd": jnp.sqrt(variance), "surveys_log_q": log_q}


def _at_length(numbers: Array, rows: tuple[int, ...], spreads: Any) -> Array:
    parts = jnp.split(numbers, np.cumsum(rows)[:-1])
    return jnp.concatenate([part @ spreads[timing] for timing, part in enumerate(parts)])


def _lengths(
    form: Form, lengths: Lengths, stock: Stock, effort: Array, curves: Array, weight: Any
) -> tuple[Named, Named]:
    looks = lengths.looks
    numbers = _seen(stock, looks) * jnp.where(looks.fleet[:, None] < 0, 1, effort[looks.year, looks.fleet])
    caught = _at_length(numbers, form.length_rows, lengths.spread) * curves[looks.curve]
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


def _ages(form: Form, ages: Ages, stock: Stock, weight: Any) -> tuple[Named, Named]:
    numbers = _seen(stock, ages.looks)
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
    low, high = np.log(RATION_PERCENT)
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
    watched = jnp.concatenate([predicted["catch_misfit"], jnp.log(stock.spawning).ravel()])
    return sum((term.sum() for term in terms.values()), jnp.zeros(())), watched


@partial(jax.jit, static_argnums=0, compiler_options=RUN_OFTEN)
def gradient(form: Form, vector: Array, data: Data) -> Array:
    """In one array: the objective, its gradient, the catches' log misfits, and log spawning biomass by year."""
    (value, watched), slope = jax.value_and_grad(_objective, argnums=1, has_aux=True)(form, vector, data)
    return jnp.concatenate([value[None], slope, watched])


@partial(jax.jit, static_argnums=0, compiler_options=RUN_ONCE)
def report(form: Form, vector: Array, data: Data) -> tuple[Named, Named, Stock]:
    """`run`, compiled quickly, to be called once."""
    return run(form, vector, data)
