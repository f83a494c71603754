"""Dividing a length distribution into females, males and unsexed fish, in wider length classes."""

from dataclasses import dataclass

import numpy as np

from analysis.survey.length_classes import LengthClasses
from analysis.survey.swept_area import summing
from analysis.survey.weighting.hauls import HaulSamples, share


@dataclass(frozen=True)
class SexClasses:
    """Whole numbers of the measuring classes, counted both ways from the first that is not juvenile."""

    of_length: np.ndarray  # the wide class that each measuring class is in
    edges: np.ndarray
    adult: np.ndarray
    width_cm: float
    first_adult_cm: float

    @classmethod
    def of(cls, classes: LengthClasses, juvenile_cm: float, width_cm: float) -> "SexClasses":
        """
        >>> SexClasses.of(LengthClasses(18, 1, 6), 21, 2).edges.tolist()
        [17, 19, 21, 23]
        """
        each = max(1, round(width_cm / classes.width_cm))
        first_adult = int(np.ceil((juvenile_cm - classes.first_cm) / classes.width_cm - 1e-6))
        steps, of_length = np.unique((np.arange(classes.count) - first_adult) // each, return_inverse=True)
        start, width = classes.first_cm + first_adult * classes.width_cm, each * classes.width_cm
        return cls(of_length, np.round(start + steps * width, 6).clip(0), steps >= 0, width, round(start, 6))

    def add_up(self, values: np.ndarray) -> np.ndarray:
        """From measuring classes to wide ones, along the last axis."""
        return values @ summing(self.of_length, len(self.edges)).T


def female_shares(hauls: HaulSamples, cap: float) -> np.ndarray:
    """q(d, l) = Σ α β q(t, l) / Σ α β over the hauls that have sexed fish at that length; NaN where none has."""
    females, sexed = hauls.caught[:, 0].T, hauls.caught[:, :2].sum(axis=1).T
    weights = np.minimum(hauls.sexed, cap) * hauls.density * (sexed > 0)
    total = hauls.by_stratum(weights)
    return (hauls.by_stratum(weights * share(females, sexed)) / np.where(total > 0, total, np.nan)).T


def split_strata(proportions: np.ndarray, female: np.ndarray, classes: SexClasses) -> np.ndarray:
    """Sex (F, M, U) by stratum by wide class. A length with no sexed fish borrows from the rest of its class."""
    known = ~np.isnan(female) & classes.adult[classes.of_length]
    informed = classes.add_up(known.astype(float))
    borrowed = share(classes.add_up(np.where(known, female, 0)), informed)[:, classes.of_length]
    female, is_split = np.where(known, female, borrowed), informed[:, classes.of_length] > 0
    parts = (female * is_split, (1 - female) * is_split, ~is_split)
    return np.stack([classes.add_up(proportions * part) for part in parts])


def share_out_unsexed(by_sex: np.ndarray, adult: np.ndarray) -> np.ndarray:
    """Unsexed adults take their class's sex ratio, else the mean of the nearest sexed class on each side."""
    sexed = by_sex[:2].sum(axis=0)
    female, known = share(by_sex[0], sexed), np.flatnonzero(sexed)
    if not len(known):
        return by_sex
    for gap in np.flatnonzero(sexed == 0):
        female[gap] = female[[*known[known < gap][-1:], *known[known > gap][:1]]].mean()
    return by_sex + by_sex[2] * adult * np.stack([female, 1 - female, -np.ones_like(female)])


def split_survey(proportions: np.ndarray, numbers: np.ndarray, female: np.ndarray, classes: SexClasses) -> np.ndarray:
    """Sex by wide class for the strata together, each weighted by its number of fish."""
    weights = numbers * proportions.any(axis=1)
    combined = share(weights, weights.sum()) @ split_strata(proportions, female, classes)
    return share_out_unsexed(combined, classes.adult)
