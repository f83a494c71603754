"""Numbers at length and at age in one cruise, as functions of the hauls' weights, so that a replicate is a product."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from analysis.survey.age_key import AgeKey
from analysis.survey.swept_area import summing

Unmeasured = Literal["stratum-mean", "nothing"]


@dataclass(frozen=True)
class HaulLengths:
    """One species in the hauls of one cruise."""

    numbers: np.ndarray  # hauls by classes: the fish caught that the measured ones stand for
    unmeasured: np.ndarray  # fish counted in parts of the catch that have no lengths; NaN if the count is unknown
    swept_area: np.ndarray
    stratum: np.ndarray  # each haul's place in `area`
    area: np.ndarray

    def totals(self, weights: np.ndarray, *, ratio: bool, unmeasured: Unmeasured) -> np.ndarray:
        """N(l) = Σ A d̄(l) for each row of weights. A haul whose count is unknown has no part in it.

        A replicate that draws none of a stratum's usable hauls keeps those of the survey itself.
        """
        by_stratum = summing(self.stratum, len(self.area)).T
        known, caught = ~np.isnan(self.unmeasured), self.numbers.sum(axis=1)

        def among(hauls: np.ndarray, size: np.ndarray | float) -> np.ndarray:
            drawn = weights * hauls
            drawn = np.where((drawn @ by_stratum)[:, self.stratum] > 0, drawn, hauls)
            return drawn / np.maximum((drawn * size) @ by_stratum, 1e-300)[:, self.stratum]

        raising = among(known, self.swept_area) if ratio else among(known, 1.0) / self.swept_area
        raising *= self.area[self.stratum]
        if unmeasured == "stratum-mean" and np.nansum(self.unmeasured) > 0:
            lacking = (raising * np.nan_to_num(self.unmeasured)) @ by_stratum
            raising += lacking[:, self.stratum] * among(known & (caught > 0), 1.0) / np.where(caught > 0, caught, 1)
        return raising @ self.numbers


@dataclass(frozen=True)
class HaulAges:
    """A key, with the hauls that its otoliths came from, so that they are resampled with the lengths."""

    key: AgeKey
    cells: np.ndarray  # length class × number of ages + age, of each cell that has an otolith
    otoliths: sparse.csr_array | None  # hauls by cells; None if the hauls are not known

    @classmethod
    def of(cls, key: AgeKey, aged: pd.DataFrame, length_class: np.ndarray, hauls: int) -> "HaulAges":
        cells, cell = np.unique(
            length_class * len(key.ages) + aged.age.to_numpy(int) - key.ages[0], return_inverse=True
        )
        if "position" not in aged:
            return cls(key, cells, None)
        return cls(key, cells, sparse.csr_array((aged["count"], (aged.position, cell)), (hauls, len(cells))))

    def totals(self, at_length: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Numbers at age, and lastly the unassigned. A class that a replicate draws no otolith for keeps its shares."""
        if self.otoliths is None:
            return self.key.apply(at_length)
        length_class, age = np.divmod(self.cells, len(self.key.ages))
        drawn = weights @ self.otoliths
        read = (drawn @ summing(length_class, len(self.key.shares)).T)[:, length_class]
        shares = np.where(read > 0, drawn / np.where(read > 0, read, 1), self.key.shares[length_class, age])
        aged = ((at_length @ self.key.donors)[:, length_class] * shares) @ summing(age, len(self.key.ages)).T
        return np.column_stack([aged, at_length @ (self.key.donors.sum(axis=1) == 0)])


def evaluate(
    lengths: HaulLengths, keys: list[HaulAges], blocks: Iterator[np.ndarray], *, ratio: bool, unmeasured: Unmeasured
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each block of weights, the numbers by replicate, sex and length, and by replicate, sex and age."""
    for weights in blocks:
        at_length = lengths.totals(weights, ratio=ratio, unmeasured=unmeasured).reshape(len(weights), 3, -1)
        at_age = [key.totals(at_length[:, sex], weights) for sex, key in enumerate(keys)]
        yield at_length, np.stack(at_age, axis=1) if keys else np.zeros((len(weights), 3, 0))
