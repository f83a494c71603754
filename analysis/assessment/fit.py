"""Estimating a model's parameters, with standard errors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.assessment.model import Model
from analysis.assessment.search import GRADIENT_LIMIT, Curvature, Objective, Point, descend, minimise
from analysis.errors import InputError

JITTER_SD = 0.3
_GROWING_APPETITE = (0.3, 0.6)
_SIZES = 2 ** np.arange(-2, 4.1, 0.25)


@dataclass(frozen=True)
class Run:
    """A model at one set of parameters. `stock` is a `population.Stock` of NumPy arrays."""

    model: Model
    parameters: np.ndarray
    terms: dict[str, np.ndarray]  # of the objective
    predicted: dict[str, np.ndarray]
    stock: Any

    @property
    def objective(self) -> float:
        return float(sum(term.sum() for term in self.terms.values()))

    @property
    def depletion(self) -> np.ndarray:
        """[year, species]: spawning biomass over K."""
        return self.stock.spawning / self.predicted["pristine"]


@dataclass(frozen=True)
class Fit(Run):
    """Standard errors are NaN unless the Hessian is positive definite."""

    max_gradient: float
    hessian_positive: bool
    se: np.ndarray  # of the parameters
    log_spawning_se: np.ndarray  # [year, species]
    log_depletion_se: np.ndarray
    evaluations: int  # of the gradient
    root: np.ndarray  # [parameter, direction]: R, such that R Rᵀ is the parameters' covariance

    @property
    def converged(self) -> bool:
        return self.max_gradient < GRADIENT_LIMIT and self.hessian_positive


def evaluate(model: Model, parameters: np.ndarray) -> Run:
    import jax

    from analysis.assessment.likelihood import report

    return Run(model, parameters, *jax.device_get(report(model.form, parameters, model.data)))


def objective_of(model: Model, count: Callable[[], None] = lambda: None) -> Objective:
    """The objective and its exact gradient in the free directions, given the parameters and the catches' SD."""
    import jax

    from analysis.assessment.likelihood import gradient

    size = len(model.data.prior_mean)
    cuts = np.cumsum([1, size, len(model.data.catches.place)])
    placed: dict[float, Any] = {}
    freedom = model.freedom()

    def objective(x: np.ndarray, catch_sd: float) -> Point:
        if catch_sd not in placed:
            data = jax.device_put(model.weighted(catch_sd=catch_sd).data)
            placed[catch_sd] = gradient(model.form, x, data), data
        program, data = placed[catch_sd]
        count()
        value, slope, *rest = np.split(np.asarray(program(x, data)), cuts)
        return Point(float(value[0]), slope if freedom.shape[1] == size else freedom @ (slope @ freedom), *rest)

    return objective


def starting_values(model: Model, jitter: int | list[int] | None = None) -> np.ndarray:
    """The priors' means. With a seed for `jitter`, each moves at random, by no more than its prior's SD on average."""
    mean, precision = model.listing.start.to_numpy(float, copy=True), model.data.prior_precision
    if jitter is None:
        return mean
    return _allowed(model, np.random.default_rng(jitter).normal(mean, np.maximum(precision, JITTER_SD**-2) ** -0.5))


def _allowed(model: Model, x: np.ndarray) -> np.ndarray:
    """With fixed parameters at their values, and balanced ones summing to zero."""
    x, balanced = np.where(model.listing.free, x, model.listing.start), model.listing.balanced.to_numpy()
    return x - balanced * x[balanced].sum() / max(balanced.sum(), 1)


def _sized(model: Model, objective: Objective, x: np.ndarray) -> np.ndarray:
    """With K at the best of a wide range of sizes. A stock that starts too small for its catches fits nothing."""
    size = ((model.listing.block == "log_k") & model.listing.free & model.listing.low.isna()).to_numpy()
    trials = [x + size * np.log(ratio) for ratio in _SIZES]
    values = np.nan_to_num([objective(trial, model.data.weights.catch_sd).value for trial in trials], nan=np.inf)
    return trials[int(values.argmin())]


def fit(
    model: Model,
    jitter: int | list[int] | None = None,
    start: np.ndarray | None = None,
    *,
    rough: bool = False,
    quick: bool = False,
) -> Fit:
    """Fit from the generic starting values, from a jitter of them, or from `start`.

    A fit ends no worse than its `start`, unless that is only `rough`, when the catches are first fitted loosely.
    A `quick` one has the same estimates, but standard errors that can differ by about 0.1%.
    """
    calls: list[None] = []
    objective, catch_sd = objective_of(model, lambda: calls.append(None)), model.data.weights.catch_sd
    x = starting_values(model, jitter) if start is None else _allowed(model, start)
    basis, exact = rough_errors(model)[:, None] * model.freedom(), model.structure.exact_catch
    if not basis.size:
        raise InputError("Every parameter is fixed, so there is nothing to fit. Let one be estimated.")
    if exact and start is None:
        x = _sized(model, objective, x)
    if model.structure.fixed_ration and start is None:
        # A fixed ration is eaten however few the prey, so a stock that starts far from the answer swings wildly.
        for part in _GROWING_APPETITE:
            milder = objective_of(model.weighted(appetite=part), lambda: calls.append(None))
            x = descend(milder, x, 0.3, basis, 0.1)
    x, curvature = minimise(objective, x, basis, catch_sd, loosen=(start is None or rough) and not exact, quick=quick)
    run, found = evaluate(model, x), curvature.inverse_root()
    if not np.isfinite(run.objective):
        raise ArithmeticError("the model has no finite value at this start")
    root = np.full((basis.shape[1], 1), np.nan) if found is None else found
    watched = (curvature.log_spawning @ root).reshape(-1, len(model.frame.species), root.shape[1])
    spawning, pristine = watched[:-1], watched[-1]
    return Fit(
        **vars(run),
        max_gradient=float(np.nan_to_num(np.abs(objective(x, catch_sd).gradient).max(), nan=np.inf)),
        hessian_positive=found is not None,
        se=np.linalg.norm(curvature.basis @ root, axis=1),
        log_spawning_se=np.linalg.norm(spawning, axis=-1),
        log_depletion_se=np.linalg.norm(spawning - pristine, axis=-1),
        evaluations=len(calls),
        root=curvature.basis @ root,
    )


def fit_from_ration(model: Model, species: int, percent: float) -> Fit:
    """Fit after first holding one predator's ration, which reaches optima that jitters of the generic start miss."""
    holding = model.holding(model.listing.index[model.listing.block == "log_ration"][species], percent)
    basis = rough_errors(holding)[:, None] * holding.freedom()
    objective, x = objective_of(holding), starting_values(holding)
    x = descend(objective, x, 0.3, basis, 0.05)
    x = descend(objective, x, 0.3, Curvature.at(objective, x, 0.3, basis).whitening(), 0.01)
    return fit(model, start=x, rough=True, quick=True)


def rough_errors(model: Model) -> np.ndarray:
    """Rough standard errors while the catches are fitted loosely."""
    scales = np.full(len(model.data.prior_mean), 0.05)
    blocks = model.blocks(scales)
    blocks["log_fishing"][:] = 0.3
    for name in {"deviations", "log_extra_sd", "prey_choice"} & blocks.keys():
        blocks[name][:] = 0.2
    return np.minimum(scales, np.maximum(model.data.prior_precision, 1) ** -0.5)
