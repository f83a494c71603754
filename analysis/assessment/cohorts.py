"""The stock–recruit curve, which year classes deviate from it, and how their mean is corrected."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from analysis.assessment.frame import Frame
from analysis.errors import InputError


class Cohorts(NamedTuple):
    """A row for each year class, from the oldest fish of the first year to the recruits of the last."""

    chosen: np.ndarray  # [year class, deviation], 1 where it applies
    correction: np.ndarray  # [year class]: b σ² / 2
    constant: float  # Σ b ln σ, which completes the deviations' term of the objective


def recruit_curve(xp: Any, name: str, h: Any, gamma: Any) -> Callable[[Any], Any]:
    """R / R₀ as a function of B / K, under NumPy or JAX."""
    if name == "beverton-holt":
        return lambda x: 4 * h * x / (1 - h + (5 * h - 1) * x)
    beta = xp.log(5 * h) / (1 - 5**-gamma)
    return lambda x: x * xp.exp(beta * (1 - xp.exp(gamma * xp.log(x))))


def deviating_years(frame: Frame, sampled: np.ndarray) -> np.ndarray:
    """Those set, or else all from the first year with lengths or ages."""
    settings, years = frame.settings, frame.years
    if settings.recruitment_years is None:
        first = settings.recruitment_from or (sampled.min() if len(sampled) else years[-1] + 1)
        return years[1:][years[1:] >= first]
    first, last = settings.recruitment_years
    oldest = years[0] - frame.structure.max_age
    if first < oldest or (first > years[-1] and frame.structure.last_year is None):
        raise InputError(
            f"Parameter recruitment_years: the model holds the year classes of {oldest} to {years[-1]}. Start in those."
        )
    return np.arange(first, min(last, years[-1]) + 1)


def cohorts(frame: Frame, deviating: np.ndarray) -> Cohorts | None:
    """None where the deviations simply run, uncorrected, to the last year."""
    settings = frame.settings
    if settings.recruitment_years is None and not (settings.bias_correction and len(deviating)):
        return None
    born = np.arange(frame.years[0] - frame.structure.max_age, frame.years[-1] + 1)
    knots, shares = np.transpose(sorted(settings.bias_correction.items()) or [(0, 0)])
    share = np.interp(born, knots, shares) * np.isin(born, deviating)
    sd = settings.recruitment_sd
    return Cohorts((born[:, None] == deviating) * 1.0, share * sd**2 / 2, float(share.sum() * np.log(sd)))
