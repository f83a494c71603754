"""The one age–length key."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from analysis.survey.length_classes import LengthClasses, class_width

Gaps = Literal["unassigned", "neighbours"]


@dataclass(frozen=True)
class AgeKey:
    ages: np.ndarray
    shares: np.ndarray  # length classes by ages; a row adds up to one, or to zero if it is unassigned
    otoliths: np.ndarray  # read in each length class
    donors: np.ndarray  # classes by classes: whose otoliths give each class its shares, and with what weight

    @property
    def filled(self) -> np.ndarray:
        """The classes whose shares are borrowed."""
        return (self.otoliths == 0) & (self.shares.sum(axis=1) > 0)

    def apply(self, at_length: np.ndarray) -> np.ndarray:
        """Numbers at age, N(a) = Σ N(l) q(a | l), along the last axis. One more column holds the unassigned."""
        return at_length @ np.column_stack([self.shares, self.shares.sum(axis=1) == 0])


def aged_fish(specimens: pd.DataFrame) -> pd.DataFrame:
    """Specimens with both a length and an age, in the shape of the `age_key` table."""
    return (
        specimens.reindex(columns=[*specimens.columns.union(["age"])])
        .dropna(subset=["length_cm", "age"])
        .assign(count=1.0)
    )


def on_classes(aged: pd.DataFrame, width_cm: float) -> pd.DataFrame:
    """A key that was made in wider classes than these, with each row shared among the classes that it spans.

    Its lengths must be too many to have fallen on a wider grid by chance, one time in twenty.
    """
    lengths = aged.length_cm.unique()
    steps = class_width(lengths) / width_cm
    if len(lengths) < 3 or steps < 1.5 or abs(steps - round(steps)) > 1e-6 or steps ** (1 - len(lengths)) > 0.05:
        return aged
    return pd.concat(
        aged.assign(length_cm=aged.length_cm + step * width_cm, count=aged["count"] / round(steps))
        for step in range(round(steps))
    )


def age_key(
    aged: pd.DataFrame,
    classes: LengthClasses,
    ages: np.ndarray,
    gaps: Gaps = "unassigned",
    *,
    ends: Literal["nearest", "extreme"] = "nearest",
) -> AgeKey:
    """The key of fish with length_cm, age and count. The last of the consecutive `ages` is a plus group.

    With `gaps="neighbours"`, a class with no aged fish takes the mean of the nearest aged class on each side.
    Beyond the last aged class it takes that class's shares or, with `ends="extreme"`, the youngest or oldest age.
    """
    rows = np.clip(aged.age.to_numpy(int) - ages[0], 0, len(ages) - 1)
    counts = classes.matrix(rows, len(ages), aged.length_cm, aged["count"]).T
    otoliths = counts.sum(axis=1)
    shares = counts / np.where(otoliths > 0, otoliths, 1)[:, None]
    read, donors = np.flatnonzero(otoliths), np.diag(otoliths > 0).astype(float)
    for gap in np.flatnonzero(otoliths == 0) if gaps == "neighbours" and len(read) else []:
        sides = [*read[read < gap][-1:], *read[read > gap][:1]]
        if len(sides) == 1 and ends == "extreme":
            shares[gap, -1 if gap > sides[0] else 0] = 1
        else:
            shares[gap], donors[gap, sides] = shares[sides].mean(axis=0), 1 / len(sides)
    return AgeKey(ages, shares, otoliths, donors)
