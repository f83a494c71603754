"""Three ways of combining the length distributions of hauls into that of a survey.

Each function takes `draws`, replicates by hauls: how often a haul counts. A row of ones gives the estimate itself.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.survey.swept_area import summing

Case = Literal["RC", "Sen1", "Sen2"]
CASES: tuple[Case, ...] = ("RC", "Sen1", "Sen2")


def share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """part / whole, and zero where there is no whole."""
    return part / np.where(whole > 0, whole, np.inf)


@dataclass(frozen=True)
class HaulSamples:
    """One species in the hauls of one cruise."""

    caught: np.ndarray  # hauls by sex (F, M, U) by length: the measured fish, raised to the catch
    measured: np.ndarray  # fish measured in each haul
    sexed: np.ndarray  # those of them that were sexed
    number: np.ndarray  # fish caught, measured or only counted; NaN if unknown
    catch_kg: np.ndarray  # NaN if unknown
    swept_area: np.ndarray
    stratum: np.ndarray  # each haul's place in `area`
    area: np.ndarray

    @property
    def once(self) -> np.ndarray:
        """The draws of the survey itself."""
        return np.ones((1, len(self.stratum)))

    @property
    def proportions(self) -> np.ndarray:
        """p(t, l) = C(t, l) / Σ C(t, l); zero in a haul with no lengths."""
        at_length = self.caught.sum(axis=1)
        return share(at_length, at_length.sum(axis=1, keepdims=True))

    @property
    def density(self) -> np.ndarray:
        """β(t) = Σ C(t, l) / a(t)."""
        return self.caught.sum(axis=(1, 2)) / self.swept_area

    def weights(self, cap: float, *, by_density: bool) -> np.ndarray:
        """α(t) = min(n(t), X), or α(t) β(t)."""
        return np.minimum(self.measured, cap) * (self.density if by_density else 1)

    def by_stratum(self, values: np.ndarray) -> np.ndarray:
        """Sums over each stratum's hauls, along the last axis."""
        return values @ summing(self.stratum, len(self.area)).T

    def within_strata(self, weights: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """Each haul's share of its stratum's weight. A replicate that draws no weight there keeps the survey's."""
        drawn = draws * weights
        drawn = np.where(self.by_stratum(drawn)[:, self.stratum] > 0, drawn, weights)
        return share(drawn, self.by_stratum(drawn)[:, self.stratum])

    def stratum_totals(self, amounts: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """Area times mean density, over the hauls whose amount is known."""
        known = ~np.isnan(amounts)
        density = np.where(known, amounts, 0) / self.swept_area
        return self.area * self.by_stratum(self.within_strata(known.astype(float), draws) * density)


def stratum_distributions(hauls: HaulSamples, cap: float, *, by_density: bool) -> np.ndarray:
    """p(d, l) = Σ α p(t, l) / Σ α, by stratum and length; zero in a stratum with no lengths."""
    shares = hauls.within_strata(hauls.weights(cap, by_density=by_density), hauls.once)
    return hauls.by_stratum(shares * hauls.proportions.T).T


def stratum_numbers(
    hauls: HaulSamples, case: Case, cap: float, draws: np.ndarray, fish_kg: np.ndarray | None = None
) -> np.ndarray:
    """N(d), by replicate and stratum: from counts or, for RC, biomass over the mean of `fish_kg` at length."""
    if case != "RC":
        return hauls.stratum_totals(hauls.number, draws)
    if fish_kg is None:
        raise ValueError("RC needs the weight of a fish at each length")
    shares = hauls.within_strata(hauls.weights(cap, by_density=False), draws)
    return share(hauls.stratum_totals(hauls.catch_kg, draws), hauls.by_stratum(shares * (hauls.proportions @ fish_kg)))


def survey_distribution(
    hauls: HaulSamples, case: Case, cap: float, draws: np.ndarray, fish_kg: np.ndarray | None = None
) -> np.ndarray:
    """p(l) = Σ N(d) p(d, l) / Σ N(d) over the strata that have lengths, by replicate and length; NaN with no fish."""
    shares = hauls.within_strata(hauls.weights(cap, by_density=case == "Sen2"), draws)
    fish = shares * stratum_numbers(hauls, case, cap, draws, fish_kg)[:, hauls.stratum]
    total = fish.sum(axis=1, keepdims=True)
    return fish @ hauls.proportions / np.where(total > 0, total, np.nan)


def largest_gap(distributions: np.ndarray) -> float:
    """The furthest apart that the cumulative curves of these rows come.

    >>> largest_gap(np.array([[0.5, 0.5, 0], [0.25, 0.25, 0.5]]))
    0.5
    """
    return float(np.ptp(distributions.cumsum(axis=1), axis=0).max())
