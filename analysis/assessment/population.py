"""What a run of the model holds. It stands apart so that a paper can read a fit without loading JAX."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from jax import Array


class Appetite(NamedTuple):
    preference: Array  # [predator, prey]
    intake_kg: Array  # a step: the most that a predator eats, or under fixed rations what it eats of each species
    other_kt: Array  # [predator]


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
    effort: Array | None = None  # [year, fleet, class], at full selection
