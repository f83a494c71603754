"""The one bootstrap: hauls resampled within strata, as weights, so that an estimate is a matrix product."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.errors import InputError

BLOCK = 250  # replicates held at a time
MAX_KEPT = 200_000_000  # replicate values kept for percentiles: 1.6 GB


def generator(seed: int, *names: object) -> np.random.Generator:
    """A stream that depends on the seed and the names alone, so adding a cruise changes no other's draws."""
    digest = hashlib.sha256("\0".join(map(str, names)).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16])])


def resample(strata: Any, replicates: int, rng: np.random.Generator, *, rescaled: bool = False) -> Iterator[np.ndarray]:
    """Blocks of replicates by hauls: how often each haul is drawn. `strata` labels the hauls.

    Drawing n of a stratum's n hauls understates the variance by (n − 1) / n. With `rescaled`, n − 1 are drawn
    and weighted n / (n − 1), which removes that bias. Put the hauls in a fixed order first.
    """
    _, stratum, sizes = np.unique(np.asarray(strata), return_inverse=True, return_counts=True)
    members = np.argsort(stratum, kind="stable")
    draws = np.maximum(sizes - rescaled, 1)
    start, size = np.repeat(np.cumsum(sizes) - sizes, draws), np.repeat(sizes, draws)
    weight, hauls = (sizes / draws)[stratum], len(stratum)
    for done in range(0, replicates, BLOCK):
        block = min(BLOCK, replicates - done)
        drawn = members[start + (rng.random((block, len(start))) * size).astype(np.intp)]
        drawn += hauls * np.arange(block)[:, None]
        yield np.bincount(drawn.ravel(), minlength=block * hauls).reshape(block, hauls) * weight


def check_room(replicates: int, values_each: int) -> None:
    if replicates * values_each > MAX_KEPT:
        raise InputError(
            f"{replicates:,} replicates of {values_each:,} values would not fit in memory. "
            "Use fewer replicates, or wider length classes."
        )


def proportions(numbers: np.ndarray) -> np.ndarray:
    """Along the last axis; NaN where there are no fish."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return numbers / numbers.sum(axis=-1, keepdims=True)


def effective_sample_size(estimate: np.ndarray, replicates: np.ndarray) -> float:
    """Σ p (1 − p) / Σ Var p: the size of a simple random sample of fish that would be as precise.

    The variance is the mean squared distance of the replicates' proportions from the estimate's.
    """
    shares, drawn = proportions(estimate), proportions(replicates)
    drawn = drawn[~np.isnan(drawn).any(axis=1)]
    spread = ((drawn - shares) ** 2).sum(axis=1).mean() if len(drawn) else 0
    return float((shares * (1 - shares)).sum() / spread) if spread > 1e-20 else np.nan
