"""What a review asks of a fit: other starts, fewer years, other stock sizes, and its own simulated data."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.assessment.fit import Fit, Run, fit
from analysis.assessment.frame import Tables
from analysis.assessment.model import Model, prepare
from analysis.assessment.sampling import observe
from analysis.assessment.stomachs import diet_years
from analysis.assessment.structure import Structure

SAME_OPTIMUM = 0.01  # of the objective
PROFILE_RANGE = 2.0  # K is profiled from its estimate over this to its estimate times this
_HELD_SD = 1e-3


def best(fits: Iterable[Fit]) -> Fit:
    """The first converged fit at the lowest optimum found; if none converged, the first that came as low as any."""
    listed = list(fits)
    among = [found for found in listed if found.converged] or listed
    lowest = min(found.objective for found in among)
    return next(found for found in among if found.objective <= lowest + SAME_OPTIMUM / 10)


def same_optimum(one: Fit, other: Fit) -> bool:
    return one.converged and other.converged and abs(one.objective - other.objective) < SAME_OPTIMUM


def rival(other: Fit, reported: Fit) -> bool:
    """Whether `other` is a second optimum that a likelihood-ratio test would not reject."""
    return other.converged and SAME_OPTIMUM <= other.objective - reported.objective < 1.92


def peeled(tables: Tables, model: Model, years: int) -> Fit:
    return fit(shortened(tables, model, years))


def shortened(tables: Tables, model: Model, years: int) -> Model:
    """The model without the last years' data. Undated stomachs stay in, for those of their years that are left."""
    last, settings = int(model.frame.years[-1]) - years, model.frame.settings
    if model.structure.holling:
        span = diet_years(model.frame)
        settings = replace(settings, diet_years=(min(int(span[0]), last), int(span[-1])))
    return prepare(tables, replace(model.structure, last_year=last), settings)


def restructured(tables: Tables, near: Fit, structure: Structure) -> Fit:
    """The fit under another structure: from the estimates of `near`, if it has the same parameters."""
    model = prepare(tables, structure, near.model.frame.settings)
    start = near.parameters if model.form.layout == near.model.form.layout else None
    return fit(model, start=start, rough=True, quick=True)


def mohn_rho(whole: Run, peels: Iterable[Run]) -> np.ndarray:
    """[species]: the mean relative difference of a peel's last spawning biomass from the whole fit's that year."""
    ends = [peel.stock.spawning[-1] / whole.stock.spawning[len(peel.stock.spawning) - 1] for peel in peels]
    return np.mean(ends, axis=0) - 1


def profile_ratios(points: int) -> np.ndarray:
    """
    >>> profile_ratios(1).tolist()
    [0.5, 2.0]
    """
    return PROFILE_RANGE ** (np.r_[-points:0, 1 : points + 1] / points)


def held(found: Run, species: int, ratio: float) -> Fit:
    """The fit with one species' K held at a multiple of its estimate: the better of two searches from `found`."""
    model, start = found.model, found.parameters.copy()
    mean, precision = model.data.prior_mean.copy(), model.data.prior_precision.copy()
    model.blocks(mean)["log_k"][species] = model.blocks(start)["log_k"][species] + np.log(ratio)
    model.blocks(precision)["log_k"][species] = _HELD_SD**-2
    model.blocks(start)["log_k"][species] += np.log(ratio)
    # The same catches from a stock of another size need about the opposite change in fishing.
    caught = (model.rows["catches"].species == model.frame.species[species]).to_numpy()
    model.blocks(start)["log_fishing"][caught] -= np.log(ratio)
    holding = replace(model, data=model.data._replace(prior_mean=mean, prior_precision=precision))
    return best([fit(holding, start=start), fit(holding, start=start, rough=True)])


def self_test(truth: Run, seed: int | list[int]) -> Fit:
    """The fit, from the generic start, to data drawn from `truth`."""
    frame = truth.model.frame
    return fit(prepare(observe(truth, np.random.default_rng(seed)), frame.structure, frame.settings))


def recovery(truth: Run, fits: Mapping[int, Fit]) -> pd.DataFrame:
    """For each data set and species, the relative errors in K and in the last year's depletion."""
    rows = [
        (number, species, found.converged, k, depletion)
        for number, found in fits.items()
        for species, k, depletion in zip(
            truth.model.frame.species,
            found.stock.spawning[0] / truth.stock.spawning[0] - 1,
            found.depletion[-1] / truth.depletion[-1] - 1,
            strict=True,
        )
    ]
    return pd.DataFrame(rows, columns=["data_set", "species", "converged", "k_error", "depletion_error"])
