"""Predation mortality within one step. Numbers are in millions and weights in kg, so biomass is in kt."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from analysis.assessment.population import Appetite
from analysis.assessment.stomachs import DAYS, Menu
from analysis.assessment.structure import Structure

TINY = 1e-30


class Attack(NamedTuple):
    """Predator j takes prey i at the rate `effort[j, species of i] × preference[j, i] × eased[i]`."""

    mortality: Array
    effort: Array
    eased: Array


def appetite(structure: Structure, p: dict[str, Array], menu: Menu, species: Any, weight_kg: Any) -> Appetite:
    if structure.fixed_ration:
        return Appetite(jnp.asarray(menu.edible), jnp.asarray(menu.demand_kg) / structure.steps, jnp.zeros(0))
    names = ("log_ration", "ration_slope", "log_other_prey", "other_prey_slope", "log_best_ratio", "log_sharpness")
    log_ration, ration_slope, log_other, other_slope, log_best, log_sharp = jnp.stack([p[n] for n in names]) @ species
    log_relative = jnp.log(menu.log_ratio) - log_best[:, None]
    size = jnp.exp(jnp.exp(log_sharp)[:, None] * (log_relative + 1 - menu.log_ratio * jnp.exp(-log_best)[:, None]))
    log_weight = jnp.log(weight_kg)
    return Appetite(
        preference=menu.edible * size * (_prey_choice(p["prey_choice"], menu, species) @ species),
        intake_kg=jnp.exp(log_ration + (1 + ration_slope) * log_weight) / 100 * DAYS / structure.steps,
        other_kt=jnp.exp(log_other + other_slope * log_weight),
    )


def _prey_choice(coefficients: Array, menu: Menu, species: Any) -> Array:
    """[predator, prey species]: ω, whose logits against a predator's first prey are linear in its log length."""
    eats = jnp.asarray(menu.eats)
    further = eats & (jnp.cumsum(eats, axis=1) > 1)
    which = jnp.where(further, jnp.cumsum(further).reshape(eats.shape), 0)
    logits = jnp.concatenate([jnp.zeros((1, 2)), coefficients])[which]
    level, slope = species.T @ logits[..., 0], species.T @ logits[..., 1]
    return jax.nn.softmax(level + slope * menu.log_length[:, None] - 1000 * (1 - species.T @ eats), axis=1)


def attack(structure: Structure, hunger: Appetite, weight_kg: Any, numbers: Array) -> Attack:
    limit, biomass = structure.predation_limit / structure.steps, weight_kg * numbers
    if structure.holling:
        effort = (
            numbers
            * hunger.intake_kg
            / ((1 + structure.half_saturation) * hunger.other_kt + hunger.preference @ biomass)
        )
        wanted = effort @ hunger.preference
        eased = _easing(wanted / limit)
        return Attack(wanted * eased, effort[:, None], eased)
    by_species = hunger.preference.reshape(*hunger.intake_kg.shape, -1)
    available = jnp.einsum("jsi,si->js", by_species, biomass.reshape(by_species.shape[1:]))
    effort = numbers[:, None] * hunger.intake_kg / jnp.where(available > TINY, available, 1)
    wanted = jnp.einsum("js,jsi->si", effort, by_species).ravel()
    mortality = -jnp.log1p(-wanted * _easing(wanted / -jnp.expm1(-limit)))
    return Attack(mortality, effort, mortality / jnp.maximum(wanted, TINY))


def _easing(load: Array) -> Array:
    return jax.lax.rsqrt(jnp.sqrt(1 + load**4))
