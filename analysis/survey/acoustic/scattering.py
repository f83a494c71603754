"""From lengths to echoes and weights, and so to the biomass that a length distribution implies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from analysis.parameters import LengthWeight, TargetStrength
from analysis.survey.acoustic.samples import Samples
from analysis.survey.acoustic.weighting import Draw
from analysis.survey.weight_at_length import CREDIBLE_EXPONENTS, fit_weight_at_length

# Echo in proportion to the square of length. The intercept cancels wherever this is used.
SQUARE_LAW = TargetStrength(slope=20, intercept_db=-70)
FEWEST_WEIGHED = 20
LEAST_SPREAD = 0.05  # of log lengths, below which they say nothing of an exponent


def cross_section_m2(length_cm: np.ndarray, relation: TargetStrength) -> np.ndarray:
    """σ = 4π · 10^(TS / 10).

    >>> cross_section_m2(np.array([10.0]), {"slope": 20, "intercept_db": -70}).round(8).item()
    0.00012566
    """
    return 4 * np.pi * 10 ** ((relation["slope"] * np.log10(length_cm) + relation["intercept_db"]) / 10)


@dataclass(frozen=True)
class Scattering:
    """One fish of each length class."""

    sigma_m2: np.ndarray
    weight_kg: np.ndarray

    @classmethod
    def at(cls, length_cm: np.ndarray, strength: TargetStrength, weight: LengthWeight) -> "Scattering":
        return cls(cross_section_m2(length_cm, strength), weight["a"] * length_cm ** weight["b"] / 1000)

    def per_kg(self, at_length: np.ndarray) -> np.ndarray:
        """s(P), along the last axis."""
        return (at_length @ self.sigma_m2) / (at_length @ self.weight_kg)

    def biomass_kg(self, draw: Draw, at_length: np.ndarray) -> np.ndarray:
        """B · Σ Z(j) s(P(j)) / (s(P) Σ Z(j)): the stratum's echo, turned back into biomass with the lengths P."""
        surveyed = (draw.times * draw.acoustic / draw.total_acoustic) @ self.per_kg(draw.proportions)
        return draw.stratum.biomass_kg * surveyed / self.per_kg(at_length)

    def number(self, draw: Draw, at_length: np.ndarray) -> np.ndarray:
        """How many fish with the lengths P give the stratum's echo."""
        echo = (draw.times * draw.numbers) @ (draw.proportions @ self.sigma_m2)
        return echo * at_length.sum(axis=1) / (at_length @ self.sigma_m2)


def fit_length_weight(samples: Samples, specimens: pd.DataFrame | None) -> tuple[LengthWeight, str]:
    """A cruise's relation, and what it rests on. The exponent is from weighed fish, else from the samples' weights.

    The factor makes the measured fish weigh what their samples did.
    """
    midpoints, sample_kg = samples.classes.midpoints, samples.trawls.sample_kg.to_numpy()
    fish = samples.counts.sum(axis=1)

    def misfit(exponent: float) -> float:
        ratio = np.log(sample_kg / (samples.counts @ midpoints**exponent))
        return float(fish @ (ratio - np.average(ratio, weights=fish)) ** 2)

    exponent, basis = 3.0, "assumed"
    weighed = None if specimens is None else fit_weight_at_length(specimens)
    if weighed and weighed.fish >= FEWEST_WEIGHED and weighed.spread > LEAST_SPREAD:
        exponent, basis = weighed.b, "weighed fish"
    elif len(fish) > 2 and np.log(samples.counts @ midpoints / fish).std() > LEAST_SPREAD:
        fitted = minimize_scalar(misfit, bounds=CREDIBLE_EXPONENTS, method="bounded", options={"xatol": 1e-10}).x
        if not np.isclose(fitted, CREDIBLE_EXPONENTS, atol=1e-3).any():
            exponent, basis = float(fitted), "sample weights"
    return LengthWeight(a=1000 * sample_kg.sum() / (samples.counts @ midpoints**exponent).sum(), b=exponent), basis
