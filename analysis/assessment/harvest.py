"""The fishing that takes a year's catches exactly, as far as the stock can give them."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from analysis.assessment.predation import TINY
from analysis.assessment.structure import Structure

_NEWTON_STEPS = 10


class Quota(NamedTuple):
    """What is asked of one year, or with a leading axis of each year."""

    catch_kt: Any  # [fleet, species]
    selected: Any  # [fleet, class]
    selected_kg: Any


class Harvest(NamedTuple):
    """A fleet's catch in numbers is its effort × its selectivity × `exposed`."""

    effort: Array  # [fleet, class]: at full selection, Baranov's F or Pope's harvested proportion
    fishing: Array  # [class], as a rate
    exposed: Array  # [class]


def mean_survival(rate: Array) -> Array:
    """(1 − e^−z) / z, which is 1 at 0."""
    small = rate < 1e-4
    safe = jnp.where(small, 1.0, rate)
    return jnp.where(small, 1 - rate / 2 + rate**2 / 6, (1 - jnp.exp(-safe)) / safe)


def under(structure: Structure, numbers: Array, natural: Array, effort: Array, selected: Array) -> Harvest:
    """The year's fishing at a given effort. Past `most_fishing` it levels off, and the catch falls short."""
    asked = (effort * selected).sum(axis=0)
    if structure.catch_equation == "baranov":
        eased = _eased(asked, structure.most_fishing, 1.0)
        return Harvest(effort, asked * eased, eased * numbers * mean_survival(asked * eased + natural))
    most = -jnp.expm1(-structure.most_fishing)
    eased = _eased(asked, most, 0.9 * (1 - most))
    return Harvest(effort, -jnp.log1p(-asked * eased), eased * numbers * jnp.exp(-natural / 2))


def _eased(asked: Array, most: Any, room: Any) -> Array:
    """The part of what is asked that is taken: all of it up to `most`, and never more than `room` beyond."""
    over = jnp.maximum(asked - most, 0)
    return (most + over / (1 + over / room)) / (most + over)


def take(structure: Structure, species: Any, numbers: Array, natural: Array, quota: Quota) -> Harvest:
    """Pope's equation has a closed form. Baranov's starts from it, and takes Newton's steps in log effort."""

    def needed(exposed: Array) -> Array:
        return quota.catch_kt / ((quota.selected_kg * exposed) @ species.T + TINY)

    def improve(effort: Array, _: None) -> tuple[Array, None]:
        fishing = ((effort @ species) * quota.selected).sum(axis=0)
        total = fishing + natural
        mean = mean_survival(total)
        caught = ((effort @ species) * quota.selected_kg).sum(axis=0) * numbers * mean
        # As all the fleets of a species fish harder, its catch grows with this elasticity.
        slowed = 1 - fishing / total * (1 - jnp.exp(-total) / mean)
        elasticity = (species @ (caught * slowed) + TINY) / (species @ caught + TINY)
        short = (quota.catch_kt.sum(axis=0) + TINY) / (species @ caught + TINY)
        further = jnp.minimum(jnp.log(short) * (1 / jnp.maximum(elasticity, 0.02) - 1), 1)
        return jnp.minimum(needed(numbers * mean) * jnp.exp(further), 10 * structure.most_fishing), None

    effort = needed(numbers * jnp.exp(-natural / 2))
    if structure.catch_equation == "baranov":
        effort, _ = lax.scan(
            jax.checkpoint(improve, prevent_cse=False),
            jnp.minimum(effort, structure.most_fishing),
            length=_NEWTON_STEPS,
        )
    return under(structure, numbers, natural, effort @ species, quota.selected)
