"""The stock from its pristine state to the last year."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from analysis.assessment import compiler  # noqa: F401
from analysis.assessment.constants import LEAST_BASAL
from analysis.assessment.model import Data
from analysis.assessment.predation import TINY, Appetite, appetite, attack
from analysis.assessment.structure import Structure

_ITERATIONS, _SETTLED = 1000, 1e-13


class Stock(NamedTuple):
    """Rates are per year. Arrays are [year, class] unless noted."""

    numbers: Array  # at the start of the year
    fishing: Array
    predation: Array
    basal: Array  # [class]
    exposed: Array  # the mean numbers open to fishing: the catch is fishing × exposed
    spawning: Array  # [year, species]
    pristine_predation: Array  # [class]
    step_numbers: Array  # [year, step, class]
    step_predation: Array  # [year, step, class], per step
    hunger: Appetite | None


def steepness(structure: Structure, p: dict[str, Array]) -> Array:
    if structure.steepness is not None:
        return jnp.full_like(p["log_k"], structure.steepness)
    return 0.2 + (
        jnp.exp(p["steepness"]) if structure.recruitment == "ricker" else 0.8 * jax.nn.sigmoid(p["steepness"])
    )


def recruitment(structure: Structure, p: dict[str, Array]) -> Callable[[Array], Array]:
    """R / R₀ as a function of B / K."""
    h = steepness(structure, p)
    if structure.recruitment == "beverton-holt":
        return lambda x: 4 * h * x / (1 - h + (5 * h - 1) * x)
    gamma = jnp.exp(p["log_gamma"])
    beta = jnp.log(5 * h) / (1 - 5**-gamma)
    return lambda x: x * jnp.exp(beta * (1 - jnp.exp(gamma * jnp.log(x))))


def estimated_mortality(p: dict[str, Array], data: Data) -> Array:
    """By class: natural mortality with predation off, and pristine total mortality under fixed rations."""
    return jnp.sum((data.life.species.T @ jnp.exp(p["log_mortality"])) * data.mortality_basis.T, axis=1)


def project(structure: Structure, p: dict[str, Array], data: Data, fishing: Array) -> Stock:
    """Run the years under `fishing`, the fishing mortality of each year and class."""
    life, years = data.life, len(fishing)
    hunger = appetite(structure, p, data.menu, life.species, life.weight_kg) if data.menu else None
    hunger = hunger and hunger._replace(intake_kg=hunger.intake_kg * data.weights.appetite)
    natural = jnp.full(len(life.plus), structure.basal_mortality) if structure.holling else estimated_mortality(p, data)
    pristine, curve = jnp.exp(p["log_k"]), recruitment(structure, p)
    start, basal, pristine_predation = _pristine(structure, data, pristine, natural, hunger)
    recruits = jnp.dot(life.births > 0, start)
    # Each row scales the recruits of the following year.
    strength = recruits * jnp.exp(jnp.pad(p["deviations"], ((years - 1 - len(p["deviations"]), 1), (0, 0))))
    # With nothing that changes within the year, Baranov's equation gives the same in one step as in many.
    steps = structure.steps if structure.predation or structure.catch_equation == "pope" else 1

    def year(numbers: Array, given: tuple[Array, Array]) -> tuple[Array, Any]:
        survival, scale = given
        if hunger is None:
            survivors, within = numbers * survival**steps, None
        else:
            survivors, within = _steps(structure, data, hunger, numbers, survival)
        older = life.ageing @ survivors
        return older + (scale * curve(life.spawning_kg @ older / pristine)) @ life.births, within or numbers

    _, path = lax.scan(year, start, (jnp.exp(-(fishing + basal) / steps), strength))
    if hunger is None:
        step_numbers = path[:, None] * jnp.exp(-(fishing + basal)[:, None] * (jnp.arange(steps) / steps)[:, None])
        eaten = jnp.zeros_like(step_numbers)
    else:
        step_numbers, eaten = path
    open_to_fishing = exposure(structure, fishing[:, None] / steps, basal / steps, eaten)
    numbers = step_numbers[:, 0]
    return Stock(
        numbers=numbers,
        fishing=fishing,
        predation=eaten.sum(axis=1),
        basal=basal,
        exposed=(step_numbers * open_to_fishing).mean(axis=1),
        spawning=numbers @ life.spawning_kg.T,
        pristine_predation=pristine_predation,
        step_numbers=step_numbers,
        step_predation=eaten,
        hunger=hunger,
    )


def exposure(structure: Structure, fishing: Array, basal: Array, predation: Array) -> Array:
    """The part of a step's starting numbers that its fishing mortality acts on.

    Baranov's causes compete throughout. Pope's take turns: predators, half the basal deaths, the catch, the rest.
    """
    if structure.catch_equation == "baranov":
        return mean_survival(fishing + basal + predation)
    return jnp.exp(-predation - basal / 2) * mean_survival(fishing)


def mean_survival(rate: Array) -> Array:
    """(1 − e^−z) / z, which is 1 at 0."""
    small = rate < 1e-4
    safe = jnp.where(small, 1.0, rate)
    return jnp.where(small, 1 - rate / 2 + rate**2 / 6, (1 - jnp.exp(-safe)) / safe)


def _steps(structure: Structure, data: Data, hunger: Appetite, numbers: Array, survival: Array) -> tuple[Array, Any]:
    """One year's survivors, with the numbers and the predation mortality of each step."""

    def step(numbers: Array, _: None) -> tuple[Array, tuple[Array, Array]]:
        eaten = attack(structure, hunger, data.life.weight_kg, numbers).mortality
        return numbers * survival * jnp.exp(-eaten), (numbers, eaten)

    return lax.scan(step, numbers, length=structure.steps)


def _pristine(
    structure: Structure, data: Data, spawning: Array, natural: Array, hunger: Appetite | None
) -> tuple[Array, Array, Array]:
    """The numbers that the model's own year returns unchanged, with their basal and predation mortality.

    They are scaled to the spawning biomass, not to the recruits. That all but fixes the predators, so that plain
    iteration settles.
    """
    life = data.life

    def state(predation: Array, spawning: Array, natural: Array) -> tuple[Array, Array]:
        basal = natural
        if structure.fixed_ration:
            basal = LEAST_BASAL * (1 + jax.nn.softplus((natural - predation) / LEAST_BASAL - 1))
        total = basal + predation
        survivors = jnp.exp(-life.younger @ total) / jnp.where(life.plus, 1 - jnp.exp(-total), 1)
        return survivors * ((spawning / (life.spawning_kg @ survivors)) @ life.species), basal

    def suffered(predation: Array, given: Any) -> Array:
        spawning, natural, hunger = given
        numbers, basal = state(predation, spawning, natural)
        return _steps(structure, data, hunger, numbers, jnp.exp(-basal / structure.steps))[1][1].sum(axis=0)

    predation = jnp.zeros_like(natural)
    if hunger is not None:
        predation = _fixed_point(suffered, (spawning, natural, hunger), predation)
    return *state(predation, spawning, natural), predation


def _fixed_point(function: Callable[[Array, Any], Array], given: Any, start: Array) -> Array:
    """The x with x = function(x, given), or NaN if iteration does not settle.

    The iterations are not differentiated. The gradient is that of the solution, by the implicit function theorem.
    """

    def linear(apply: Callable[[Array], Array], b: Array) -> Array:
        return _settle(lambda x: x + b - apply(x), b)

    return lax.custom_root(
        lambda x: x - function(x, given),
        start,
        lambda residual, x: _settle(lambda x: x - residual(x), x),
        lambda apply, b: lax.custom_linear_solve(apply, b, linear, linear),
    )


def _settle(step: Callable[[Array], Array], start: Array) -> Array:
    """Repeat `step` until it changes nothing, each time going the part of the way that Aitken's rule gives."""

    def unsettled(state: tuple[Array, Array, Array, Array]) -> Array:
        x, change, _, count = state
        return ((jnp.abs(change).max() > _SETTLED * (jnp.abs(x).max() + 1e-9)) | (count == 0)) & (count < _ITERATIONS)

    def improve(state: tuple[Array, Array, Array, Array]) -> tuple[Array, Array, Array, Array]:
        x, last, part, count = state
        change = step(x) - x
        aitken = part * (last @ (last - change)) / ((change - last) @ (change - last) + TINY**2)
        part = jnp.where(count == 0, part, jnp.clip(aitken, 0.1, 1))
        return x + part * change, change, part, count + 1

    x, _, _, count = lax.while_loop(unsettled, improve, (start, start, jnp.array(0.8), jnp.array(0)))
    return jnp.where(count < _ITERATIONS, x, jnp.nan)
