"""The ways to combine a stratum's trawl samples into numbers at length.

To add one, write a function that gives each trawl a weight, and list it in `standard_methods`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np


@dataclass(frozen=True)
class Stratum:
    """A stratum's biomass and its trawls, which are in a fixed order.

    Where its transects are served by different trawls, each group of transects is one of these, with its part of the
    biomass, all of the stratum's trawls, and `serves` true for its own.
    """

    name: str
    biomass_kg: float  # B
    hauls: tuple[str, ...]
    counts: np.ndarray  # T, trawls by length classes
    sample_kg: np.ndarray  # W
    acoustic: np.ndarray  # Z
    night: np.ndarray
    serves: np.ndarray


class Draw:
    """Resamples of a stratum, as how many `times` each trawl is in each. The survey itself is one row of ones."""

    def __init__(self, stratum: Stratum, times: np.ndarray) -> None:
        self.stratum = stratum
        self.unserved = ~(times * stratum.serves).any(axis=1)
        self.times = np.where(self.unserved[:, None], 1, times) * stratum.serves
        self.silent = self.times @ stratum.acoustic == 0
        self.acoustic = np.where(self.silent[:, None], 1, stratum.acoustic)
        self.total_acoustic = (self.times * self.acoustic).sum(axis=1, keepdims=True)
        self.no_night = self.times @ stratum.night == 0
        self.fish = stratum.counts.sum(axis=1)  # B.2
        self.proportions = stratum.counts / self.fish[:, None]  # B.6

    @cached_property
    def numbers(self) -> np.ndarray:
        """B.3 and B.4: the fish that go with each trawl, N(j) = k Z(j) / w̄(j), where k = B / Σ Z."""
        return self.stratum.biomass_kg / self.total_acoustic * self.acoustic / (self.stratum.sample_kg / self.fish)

    @cached_property
    def total(self) -> np.ndarray:
        """B.5: the stratum's fish, from all its trawls."""
        return (self.times * self.numbers).sum(axis=1, keepdims=True)


Weights = Callable[[Draw], np.ndarray]  # of each trawl, on any scale


@dataclass(frozen=True)
class Method:
    label: str
    at_length: Callable[[Draw], np.ndarray]  # resamples by length classes


def weighted(label: str, weights: Weights) -> Method:
    """B.7 and B.8: N(l) = N Σ w(j) p(j, l), with the weights scaled to add up to one."""

    def at_length(draw: Draw) -> np.ndarray:
        own = draw.times * weights(draw)
        return draw.total * (own / own.sum(axis=1, keepdims=True)) @ draw.proportions

    return Method(label, at_length)


def appendix_a(draw: Draw) -> np.ndarray:
    """A.2 to A.4: N(l) = B Σ T(j, l) Q(j) / Σ Z(j), where Q = Z / W."""
    factor = draw.acoustic / draw.stratum.sample_kg
    return (draw.times * factor) @ draw.stratum.counts * draw.stratum.biomass_kg / draw.total_acoustic


def by_numbers(draw: Draw) -> np.ndarray:
    return draw.numbers


def equally(draw: Draw) -> np.ndarray:
    return np.ones(len(draw.fish))


def by_sample_size(draw: Draw, cutoff: int) -> np.ndarray:
    return np.minimum(draw.fish / cutoff, 1)


def at_night(weights: Weights) -> Weights:
    """The same weights for night trawls alone, or for all where there is none."""
    return lambda draw: weights(draw) * (draw.stratum.night | draw.no_night[:, None])


def standard_methods(
    cutoffs: Sequence[int] = (100, 60, 40, 30, 20), main_cutoff: int = 40, *, night: bool = True
) -> dict[str, Method]:
    down = {n: partial(by_sample_size, cutoff=n) for n in sorted({*cutoffs, main_cutoff}, reverse=True)}
    methods = {
        "current": Method("Current", appendix_a),
        "alternative": weighted("Alternative", by_numbers),
        "equal": weighted("Equal", equally),
        **{f"down-{n}": weighted(f"Down-weighted, {n}", weights) for n, weights in down.items()},
    }
    if night:
        label = f"Down-weighted, {main_cutoff}, night"
        methods["equal-night"] = weighted("Equal, night", at_night(equally))
        methods[f"down-{main_cutoff}-night"] = weighted(label, at_night(down[main_cutoff]))
    return methods
