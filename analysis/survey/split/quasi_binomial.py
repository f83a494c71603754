"""Logistic regression on counts that vary more than a binomial's, and come in clusters."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, optimize, stats

from analysis.survey.swept_area import summing


class NotEstimable(Exception):
    """The data fix no finite value for these terms. `why` completes "… cannot be estimated, because"."""

    def __init__(self, terms: list[str], why: str) -> None:
        super().__init__(terms, why)
        self.terms, self.why = terms, why


@dataclass(frozen=True)
class Regression:
    estimates: pd.Series
    covariance: pd.DataFrame  # the binomial's, times `scale`
    clustered: pd.DataFrame  # the sandwich, times G / (G − 1)
    scale: float  # Pearson's χ² over the residual degrees of freedom
    records: int
    clusters: int

    @property
    def multiplier(self) -> float:
        """Of a clustered standard error, for a 95% interval: Student's t on G − 1 degrees of freedom."""
        return float(stats.t.ppf(0.975, self.clusters - 1))

    def table(self) -> pd.DataFrame:
        """By term: estimate, se, clustered_se, and the clustered lower and upper limits."""
        se, clustered = (np.sqrt(np.diag(matrix).clip(0)) for matrix in (self.covariance, self.clustered))
        limits = {
            "lower": self.estimates - self.multiplier * clustered,
            "upper": self.estimates + self.multiplier * clustered,
        }
        return pd.DataFrame({"estimate": self.estimates, "se": se, "clustered_se": clustered} | limits)


def maximise(design: np.ndarray, first: np.ndarray, second: np.ndarray) -> Any:
    """statsmodels' fit, with no check that the estimates are finite. Its warnings of that are silenced.

    The counts go in as shares with variance weights: given two columns, its Pearson scale ignores their size.
    """
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    total = first + second
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = GLM(first / total, design, families.Binomial(), var_weights=total)
        return model.fit(tol=1e-9, rtol=1e-13)


def regress(design: pd.DataFrame, first: Any, second: Any, clusters: Any) -> Regression:
    """logit P(first) = design · β. Raises NotEstimable in place of returning a huge or arbitrary coefficient."""
    x, first, second = design.to_numpy(float), np.asarray(first, float), np.asarray(second, float)
    terms, (labels, cluster) = design.columns, np.unique(np.asarray(clusters), return_inverse=True)
    if len(labels) <= len(terms):
        raise NotEstimable(list(terms), "there are no more hauls than terms")
    if redundant := [term for term in terms if term not in independent_columns(design)]:
        raise NotEstimable(redundant, "the other terms account for all of its variation")
    if (direction := separating_direction(x, first, second)) is not None:
        raise NotEstimable(list(terms[np.abs(direction) > 1e-6]), "the two species are perfectly separated")
    fit = maximise(x, first, second)
    if not fit.converged:
        raise NotEstimable(list(terms), "the fit does not converge")
    bread, scale = fit.normalized_cov_params, fit.pearson_chi2 / (len(x) - len(terms))
    scores = summing(cluster, len(labels)) @ (x * (first - (first + second) * fit.mu)[:, None])
    sandwich = bread @ scores.T @ scores @ bread * len(labels) / (len(labels) - 1)
    covariance, clustered = (pd.DataFrame(matrix, terms, terms) for matrix in (scale * bread, sandwich))
    return Regression(pd.Series(fit.params, terms), covariance, clustered, float(scale), len(x), len(labels))


def independent_columns(design: pd.DataFrame) -> list[str]:
    """Those that are not combinations of the ones before them."""
    x = _scaled(design.to_numpy(float))
    products, kept = x.T @ x, list[int]()
    for column in range(x.shape[1]):
        trial = [*kept, column]
        if np.linalg.matrix_rank(products[np.ix_(trial, trial)], hermitian=True, rtol=1e-11) == len(trial):
            kept = trial
    return list(design.columns[kept])


def _scaled(x: np.ndarray) -> np.ndarray:
    return x / np.maximum(np.abs(x).max(axis=0), 1e-300)


def separating_direction(x: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray | None:
    """A direction in which the likelihood rises without end, if there is one.

    It must leave every mixed record as it is, and move no pure record away from its species: a linear programme.
    """
    x, mixed = _scaled(x), (first > 0) & (second > 0)
    free = linalg.null_space(x[mixed].T @ x[mixed], rcond=1e-11)
    if not free.size or mixed.all():
        return None
    towards = np.unique(x[~mixed] * np.where(first[~mixed] > 0, 1, -1)[:, None], axis=0) @ free
    found = optimize.linprog(-towards.sum(axis=0), A_ub=-towards, b_ub=np.zeros(len(towards)), bounds=(-1, 1))
    return free @ found.x if found.success and found.fun is not None and found.fun < -1e-6 else None
