"""Converting one vessel's survey index into another's.

With b the logarithm of an index, b(source) − b(reference) is normal about r in years of the reference vessel's
old gear and about r + r* in years of its new gear, with variance λ² + CV²(source) + CV²(reference).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from analysis.parameters import Prior

Z_95 = 1.96


@dataclass(frozen=True)
class Calibration:
    """A maximum-likelihood fit. Without a second gear, `coefficients` holds r alone."""

    coefficients: np.ndarray  # r, r*
    covariance: np.ndarray
    lambda2: float
    lambda2_se: float  # zero when λ² is on its bound, and so held fixed

    def shift(self, new_gear: bool) -> tuple[float, float]:
        """r, or r + r*, with its standard error."""
        weights = np.array([1.0, new_gear])[: len(self.coefficients)]
        return float(weights @ self.coefficients), float(np.sqrt(weights @ self.covariance @ weights))

    def parameters(self) -> pd.DataFrame:
        rows = [("r", *self.shift(False)), ("lambda2", self.lambda2, self.lambda2_se)]
        if len(self.coefficients) == 2:
            rows.insert(1, ("r_star", self.coefficients[1], np.sqrt(self.covariance[1, 1])))
            rows.append(("r_plus_r_star", *self.shift(True)))
        return pd.DataFrame(rows, columns=["parameter", "estimate", "se"])

    def convert(self, index: float, cv: float, new_gear: bool, *, process: bool = False) -> dict[str, float]:
        """B(reference) = B(source) · exp(−shift), with CV² = SE²(shift) + CV²(source), plus λ² if `process`."""
        shift, se = self.shift(new_gear)
        return interval(index * np.exp(-shift), np.sqrt(se**2 + cv**2 + process * self.lambda2))


def interval(estimate: float, cv: float) -> dict[str, float]:
    """B · exp(±1.96 CV)."""
    spread = np.exp(Z_95 * cv)
    return {"estimate": estimate, "cv": cv, "lower": estimate / spread, "upper": estimate * spread}


def can_fit(pairs: pd.DataFrame, two_gears: bool, prior: Prior | None) -> bool:
    """There must be more years than means that rest on the years alone."""
    if two_gears and prior is None:
        return len(pairs) >= 3 and pairs.new_gear.nunique() == 2
    return len(pairs) >= 2


def fit(pairs: pd.DataFrame, two_gears: bool, prior: Prior | None = None) -> Calibration:
    """Fit years with the columns source, source_cv, reference, reference_cv and new_gear.

    Given λ², r and r* are a weighted regression. So λ² is found on its profile, and the Hessian is analytic.
    """
    gap = np.log(pairs.source / pairs.reference).to_numpy()
    sampling = (pairs.source_cv**2 + pairs.reference_cv**2).to_numpy()
    design = np.column_stack([np.ones(len(pairs)), pairs.new_gear.to_numpy(float)])[:, : 1 + two_gears]
    precision, centre = np.zeros(design.shape[1]), np.zeros(design.shape[1])
    if two_gears and prior is not None:
        precision[1], centre[1] = prior["sd"] ** -2, prior["mean"]

    def regress(lambda2: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        variance = lambda2 + sampling
        information = design.T @ (design / variance[:, None]) + np.diag(precision)
        coefficients = np.linalg.solve(information, design.T @ (gap / variance) + precision * centre)
        return coefficients, information, gap - design @ coefficients, variance

    def objective(lambda2: float) -> float:
        coefficients, _, residual, variance = regress(lambda2)
        return (np.sum(np.log(variance) + residual**2 / variance) + precision @ (coefficients - centre) ** 2) / 2

    def slope(lambda2: float) -> float:
        _, _, residual, variance = regress(lambda2)
        return np.sum(1 / variance - residual**2 / variance**2) / 2

    # The profile can have several minima, so every one is found, and the bound competes with them.
    grid = np.r_[0, np.geomspace(1e-8, 4 * (np.ptp(gap) + np.abs(centre).sum() + 1) ** 2, 120)]
    slopes = np.array([slope(point) for point in grid])
    turns = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0))
    lambda2 = min([0.0, *(brentq(slope, grid[i], grid[i + 1], xtol=1e-15) for i in turns)], key=objective)
    coefficients, information, residual, variance = regress(lambda2)
    if lambda2 == 0:
        return Calibration(coefficients, np.linalg.inv(information), 0.0, 0.0)
    mixed = design.T @ (residual / variance**2)
    curvature = np.sum(residual**2 / variance**3 - 0.5 / variance**2)
    covariance = np.linalg.inv(np.block([[information, mixed[:, None]], [mixed, curvature]]))
    return Calibration(coefficients, covariance[:-1, :-1], lambda2, float(np.sqrt(covariance[-1, -1])))


def leave_one_out(pairs: pd.DataFrame, two_gears: bool, prior: Prior | None) -> pd.DataFrame:
    """Predict each year's reference index from the other years.

    The prediction is of an observed index, so the `full` interval adds both λ² and that index's own CV².
    """
    rows = []
    for held in pairs.to_dict("records"):
        rest = pairs[pairs.year != held["year"]]
        if can_fit(rest, two_gears, prior):
            model = fit(rest, two_gears, prior)
            narrow = model.convert(held["source"], held["source_cv"], held["new_gear"])
            full = interval(narrow["estimate"], np.sqrt(narrow["cv"] ** 2 + model.lambda2 + held["reference_cv"] ** 2))
            observed = held["reference"]
            limits = [(i["lower"], i["upper"], bool(i["lower"] <= observed <= i["upper"])) for i in (narrow, full)]
            rows.append((held["year"], observed, narrow["estimate"], *limits[0], *limits[1]))
    names = ["year", "observed", "predicted", "lower", "upper", "covered", "full_lower", "full_upper", "full_covered"]
    return pd.DataFrame(rows, columns=names)
