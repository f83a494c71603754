"""The stock from its pristine state to the last year."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax

from analysis.assessment import compiler  # noqa: F401
from analysis.assessment.biology import Life
from analysis.assessment.cohorts import recruit_curve
from analysis.assessment.harvest import Quota, mean_survival, take
from analysis.assessment.model import Data
from analysis.assessment.population import Appetite, Stock
from analysis.assessment.predation import TINY, appetite, attack
from analysis.assessment.structure import Structure

_ITERATIONS, _SETTLED = 1000, 1e-13


def steepness(structure: Structure, p: dict[str, Array]) -> Array:
    if structure.steepness is not None:
        return jnp.full_like(p["log_k"], structure.steepness)
    return 0.2 + (
        jnp.exp(p["steepness"]) if structure.recruitment == "ricker" else 0.8 * jax.nn.sigmoid(p["steepness"])
    )


def recruitment(structure: Structure, p: dict[str, Array]) -> Callable[[Array], Array]:
    return recruit_curve(jnp, structure.recruitment, steepness(structure, p), jnp.exp(p.get("log_gamma", 0.0)))


def estimated_mortality(p: dict[str, Array], data: Data) -> Array:
    """By class: natural mortality with predation off, and pristine total mortality under fixed rations."""
    return jnp.sum((data.life.species.T @ jnp.exp(p["log_mortality"])) * data.mortality_basis.T, axis=1)


def project(structure: Structure, p: dict[str, Array], data: Data, asked: Array | Quota) -> Stock:
    """Run the years under the fishing mortality of each year and class, or under the catches that are to be taken."""
    life, years = data.life, len(data.selection.in_force)
    hunger = appetite(structure, p, data.menu, life.species, life.weight_kg) if data.menu else None
    hunger = hunger and hunger._replace(intake_kg=hunger.intake_kg * data.weights.appetite)
    natural = jnp.full(len(life.plus), structure.basal_mortality) if structure.holling else estimated_mortality(p, data)
    pristine, curve = jnp.exp(p["log_k"]), recruitment(structure, p)
    start, basal, pristine_predation = _pristine(structure, data, pristine, natural, hunger)
    recruits = jnp.dot(life.births > 0, start)
    if data.cohorts is None:
        later = jnp.pad(p["deviations"], ((years - 1 - len(p["deviations"]), 1), (0, 0)))
    else:
        born = data.cohorts.chosen @ p["deviations"] - data.cohorts.correction[:, None]
        start = _first_year(life, curve, start, recruits, born[: structure.max_age + 1], pristine)
        later = jnp.pad(born[structure.max_age + 1 :], ((0, 1), (0, 0)))
    # Each row belongs to the recruits of the following year.
    strength = recruits * jnp.exp(later)
    fecundity = None if data.spawning_kg is None else jnp.roll(data.spawning_kg, -1, axis=0)
    # With nothing that changes within the year, Baranov's equation gives the same in one step as in many.
    steps = structure.steps if structure.predation or structure.catch_equation == "pope" else 1

    def year(numbers: Array, given: Any) -> tuple[Array, Any]:
        survival, scale, spawning_kg = given
        within, taken = None, None
        if isinstance(survival, Quota):
            taken = take(structure, life.species, numbers, basal, survival)
            survivors = numbers * jnp.exp(-taken.fishing - basal)
        elif hunger is None:
            survivors = numbers * survival**steps
        else:
            survivors, within = _steps(structure, data, hunger, numbers, survival)
        own = life if spawning_kg is None else life._replace(spawning_kg=spawning_kg)
        return renew(own, curve, survivors, scale, pristine), (within or numbers, taken)

    each_year = asked if isinstance(asked, Quota) else jnp.exp(-(asked + basal) / steps)
    # Working a year out again for its gradient leaves far less to compile than keeping all its parts.
    step = jax.checkpoint(year, prevent_cse=False) if isinstance(asked, Quota) else year
    _, (path, taken) = lax.scan(step, start, (each_year, strength, fecundity))
    fishing: Any = taken.fishing if taken else asked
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
        exposed=taken.exposed if taken else (step_numbers * open_to_fishing).mean(axis=1),
        spawning=numbers @ life.spawning_kg.T if fecundity is None else (data.spawning_kg * numbers[:, None]).sum(-1),
        pristine_predation=pristine_predation,
        step_numbers=step_numbers,
        step_predation=eaten,
        hunger=hunger,
        effort=taken.effort if taken else None,
    )


def renew(life: Life, curve: Callable[[Array], Array], survivors: Array, recruits: Array, pristine: Any) -> Array:
    """The next year's numbers: the survivors a year older, and `recruits` scaled by the curve."""
    older = life.ageing @ survivors
    return older + (recruits * curve(life.spawning_kg @ older / pristine)) @ life.births


def _first_year(
    life: Life, curve: Callable[[Array], Array], unfished: Array, recruits: Array, born: Array, pristine: Array
) -> Array:
    """The unfished numbers, with each year class at its own strength. `born` is [year class, species], oldest first."""
    sexes = len(unfished) // born.size
    older = unfished * jnp.exp(jnp.repeat(born[::-1].T, sexes, axis=0)).ravel() * (life.births.sum(axis=0) == 0)
    return older + (recruits * jnp.exp(born[-1]) * curve(life.spawning_kg @ older / pristine)) @ life.births


def exposure(structure: Structure, fishing: Array, basal: Array, predation: Array) -> Array:
    """The part of a step's starting numbers that its fishing mortality acts on.

    Baranov's causes compete throughout. Pope's take turns: predators, half the basal deaths, the catch, the rest.
    """
    if structure.catch_equation == "baranov":
        return mean_survival(fishing + basal + predation)
    return jnp.exp(-predation - basal / 2) * mean_survival(fishing)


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
            basal = structure.least_basal * (1 + jax.nn.softplus((natural - predation) / structure.least_basal - 1))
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
