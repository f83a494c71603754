"""Finding the minimum of a model's objective.

Fishing mortalities are parameters, held to the catches by a tight likelihood. That makes a narrow, curved valley,
which a search follows only slowly. So the catches are tightened in stages, and each stage runs in coordinates in
which the last Hessian is the identity.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, optimize

GRADIENT_LIMIT = 1e-3
_STEP = 1e-5  # of the differences, in whitened coordinates, where 1 is about a standard error
_LOOSE_CATCH_SD = (0.3, 0.08)
_ROUNDS, _ITERATIONS = 8, 250
_NEAR = 0.002  # standard errors


class Point(NamedTuple):
    value: float
    gradient: np.ndarray
    catch_misfit: np.ndarray
    log_spawning: np.ndarray


Objective = Callable[[np.ndarray, float], Point]  # of the parameters and the catches' SD


@dataclass(frozen=True)
class Curvature:
    """Derivatives along the columns of `basis`."""

    basis: np.ndarray
    hessian: np.ndarray
    catch_misfit: np.ndarray
    log_spawning: np.ndarray

    @classmethod
    def at(cls, objective: Objective, x: np.ndarray, catch_sd: float, basis: np.ndarray) -> "Curvature":
        """By forward differences of the exact gradient."""
        gradient, *others = _differences(objective, x, catch_sd, basis)
        hessian = basis.T @ gradient
        return cls(basis, (hessian + hessian.T) / 2, *others)

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.hessian).all())

    def whitening(self, more_precision: float = 0.0) -> np.ndarray:
        """A basis in which the Hessian is the identity, once the catches have gained this much precision."""
        if not self.finite:
            return self.basis
        vectors, sizes = self._axes(more_precision)
        return self.basis @ vectors / sizes

    def _axes(self, more_precision: float) -> tuple[np.ndarray, np.ndarray]:
        values, vectors = linalg.eigh(self.hessian + more_precision * self.catch_misfit.T @ self.catch_misfit)
        return vectors, np.sqrt(np.maximum(np.abs(values), 1e-3))

    def refreshed(self, objective: Objective, x: np.ndarray, catch_sd: float, more_precision: float) -> "Curvature":
        """Roughly the curvature at a point nearby, where the catches have gained this much precision.

        It is measured again only along the valley: the directions that leave the catches as they are, which are about
        a quarter of all. Across the valley the catches' own curvature rules, and that changes little.
        """
        along = self.basis.shape[1] - len(self.catch_misfit)
        if not self.finite or along < 1:
            return Curvature.at(objective, x, catch_sd, self.whitening(more_precision))
        turn = np.divide(*self._axes(more_precision))
        turn = turn @ linalg.qr((self.catch_misfit @ turn).T)[0][:, ::-1]
        basis, misfit, spawning = self.basis @ turn, self.catch_misfit @ turn, self.log_spawning @ turn
        gradient, misfit[:, :along], spawning[:, :along] = _differences(objective, x, catch_sd, basis[:, :along])
        hessian = np.eye(len(turn))
        hessian[:, :along] = basis.T @ gradient
        hessian[:along, along:] = hessian[along:, :along].T
        return Curvature(basis, (hessian + hessian.T) / 2, misfit, spawning)

    def inverse_root(self) -> np.ndarray | None:
        """R, such that R Rᵀ inverts the Hessian; None unless it is positive definite."""
        if not self.finite:
            return None
        values, vectors = linalg.eigh(self.hessian)
        return vectors / np.sqrt(values) if values[0] > _STEP else None


def _differences(objective: Objective, x: np.ndarray, catch_sd: float, basis: np.ndarray) -> list[np.ndarray]:
    """The derivatives of the gradient, the catches' misfits and log spawning biomass along the columns of `basis`."""
    here = objective(x, catch_sd)
    near = [objective(x + _STEP * direction, catch_sd) for direction in basis.T]
    return [np.transpose([point[n] - here[n] for point in near]) / _STEP for n in (1, 2, 3)]


def minimise(
    objective: Objective,
    start: np.ndarray,
    basis: np.ndarray,
    catch_sd: float,
    *,
    loosen: bool = True,
    quick: bool = False,
) -> tuple[np.ndarray, Curvature]:
    """The best parameters found from `start`, and the curvature there.

    The search moves along the columns of `basis`, each about a standard error long. Unless it may `loosen` the catches,
    it never ends higher than it starts. A `quick` search reaches the same minimum with a fifth fewer gradients.
    """
    if not loosen:
        x = descend(objective, start, catch_sd, basis, 0.05)
        return _finish(objective, x, Curvature.at(objective, x, catch_sd, basis).whitening(), catch_sd)
    loose, middle = (max(sd, catch_sd) for sd in _LOOSE_CATCH_SD)
    x = descend(objective, start, loose, basis, 0.05)
    curvature = Curvature.at(objective, x, loose, basis)
    x = descend(objective, x, loose, curvature.whitening(), 0.01)
    basis = curvature.whitening(middle**-2 - loose**-2)
    x = descend(objective, x, middle, basis, 0.01)
    if quick:
        curvature = curvature.refreshed(objective, x, middle, middle**-2 - loose**-2)
    else:
        curvature = Curvature.at(objective, x, middle, basis)
    return _finish(objective, x, curvature.whitening(catch_sd**-2 - middle**-2), catch_sd)


def _finish(objective: Objective, x: np.ndarray, basis: np.ndarray, catch_sd: float) -> tuple[np.ndarray, Curvature]:
    for _ in range(_ROUNDS):
        x = descend(objective, x, catch_sd, basis, 1e-5)
        curvature = Curvature.at(objective, x, catch_sd, basis)
        if (polished := _polish(objective, x, catch_sd, curvature)) is not None:
            return polished, curvature
        if not curvature.finite:
            break
        basis = curvature.whitening()
    return x, curvature


def descend(objective: Objective, x: np.ndarray, catch_sd: float, basis: np.ndarray, tolerance: float) -> np.ndarray:
    """L-BFGS along the columns of `basis`. A point where the model has no value counts as far worse than the start."""
    first = objective(x, catch_sd).value
    if not np.isfinite(first):
        return x

    def along(z: np.ndarray) -> tuple[float, np.ndarray]:
        point = objective(x + basis @ z, catch_sd)
        if np.isfinite(point.value) and np.isfinite(point.gradient).all():
            return point.value, point.gradient @ basis
        return first + abs(first) + 1, np.zeros_like(z)

    options: Any = {"maxiter": _ITERATIONS, "gtol": tolerance, "ftol": 0, "maxcor": 30}
    return (
        x + basis @ optimize.minimize(along, np.zeros(basis.shape[1]), jac=True, method="L-BFGS-B", options=options).x
    )


def _polish(objective: Objective, x: np.ndarray, catch_sd: float, curvature: Curvature) -> np.ndarray | None:
    """Newton's steps to the minimum; None unless it is so near that the curvature there is the same."""
    if (root := curvature.inverse_root()) is None:
        return None
    whitened = curvature.basis @ root
    for _ in range(8):
        gradient = objective(x, catch_sd).gradient
        if np.abs(gradient).max() < GRADIENT_LIMIT / 100:
            return x
        if not np.linalg.norm(step := gradient @ whitened) < _NEAR:
            return None
        x = x - whitened @ step
    return x if np.abs(objective(x, catch_sd).gradient).max() < GRADIENT_LIMIT else None
