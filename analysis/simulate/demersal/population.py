"""The fish in the sea: their expected density by species, length and depth, and how it varies from haul to haul."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from analysis.simulate.demersal.design import (
    BIOMASS_DEPTH_M,
    COASTS,
    DEPTH_LIMITS_M,
    SHALLOWEST_M,
    SIZE_CLASSES,
    Coast,
    Design,
)

LENGTHS_CM = np.arange(5, 100)
MIDPOINTS_CM = LENGTHS_CM + 0.5
WEIGHTS_G = 0.006 * MIDPOINTS_CM**3.05
FEMALE_SHARE = 0.5 + 0.45 * special.expit((MIDPOINTS_CM - 55) / 6)
AGES = np.arange(13)
SPLIT_PRECISION = 12  # of the beta distribution of one haul's share of paradoxus about its mean

# For each species: growth (L∞, K, t₀), total mortality, and the depth that it prefers at 20 cm and adds each cm.
_GROWTH = np.array([[115, 0.125, -0.6], [108, 0.13, -0.7]])
_MORTALITY = np.array([0.75, 0.95])
_DEPTH_M = np.array([[110, 2.3], [285, 5.5]])


def _length_at_age() -> np.ndarray:
    """Species by age by length: the survivors of one recruit, as the trawl selects them."""
    largest, rate, start = _GROWTH.T[:, :, None]
    mean = (largest * (1 - np.exp(-rate * (AGES + 0.3 - start))))[..., None]
    survival = np.exp(-_MORTALITY[:, None] * AGES)[..., None]
    return survival * stats.norm.pdf(MIDPOINTS_CM, mean, 1.4 + 0.07 * mean) * special.expit((MIDPOINTS_CM - 19) / 2.5)


AVERAGE_YEAR = _length_at_age()


def year_classes(rng: np.random.Generator, years: list[int]) -> dict[int, np.ndarray]:
    """For each year, relative numbers by species, age and length."""
    strength = rng.lognormal(-(0.4**2) / 2, 0.4, (2, max(years) - min(years) + len(AGES)))
    return {year: AVERAGE_YEAR * strength[:, year - min(years) + AGES[-1] - AGES, None] for year in years}


@dataclass(frozen=True)
class Ground:
    """One coast. The density of all hake is a shallow and a deep component, and a logistic divides it into species."""

    coast: Coast
    design: Design
    scale: np.ndarray  # of the two components

    @classmethod
    def of(cls, name: str, design: Design) -> "Ground":
        """Scaled so that an average year has the coast's biomass."""
        coast, counted = COASTS[name], [high <= BIOMASS_DEPTH_M for _, high in DEPTH_LIMITS_M]
        unit = [cls(coast, design, one).numbers(AVERAGE_YEAR)[counted].sum(axis=0) @ WEIGHTS_G for one in np.eye(2)]
        return cls(coast, design, np.linalg.solve(np.transpose(unit), 1e9 * np.array(coast.biomass_kt)))

    def density(self, at_age: np.ndarray, depth_m: np.ndarray) -> np.ndarray:
        """Hake per nmi², by depth and length. Fish lie deeper, and more widely, as they grow."""
        best = (_DEPTH_M[:, :1] + _DEPTH_M[:, 1:] * (MIDPOINTS_CM - 20))[:, None]
        profile = stats.norm.pdf(depth_m[:, None], best, 0.16 * best + 22)
        return np.einsum("s,sl,szl->zl", self.scale, at_age.sum(axis=1), profile)

    def share(self, depth_m: np.ndarray, along: np.ndarray, shift: float = 0) -> np.ndarray:
        """The mean share of paradoxus, by place and length. `along` is in degrees from the start of the coast."""
        split, spread = self.coast.split, self.coast.survey_spread
        effects = [split["small"] + 1.5, *(split[name] for name in SIZE_CLASSES)]  # juveniles come first
        past = (MIDPOINTS_CM[:, None] - list(SIZE_CLASSES.values())) / max(self.design.blend_cm, 1e-9)
        by_length = effects[0] + special.expit(past) @ np.diff(effects)
        middle = np.average(np.arange(len(spread)), weights=spread)
        by_place = split["depth"] * depth_m + self.design.position_effect * (np.floor(along) - middle)
        return special.expit(split["intercept"] + shift + by_place[:, None] + by_length)

    def numbers(self, at_age: np.ndarray) -> np.ndarray:
        """The expected population, by stratum, species and length."""
        spread = np.array(self.coast.survey_spread) / sum(self.coast.survey_spread)
        strata = []
        for (low, high), area in zip(DEPTH_LIMITS_M, self.coast.areas_nmi2, strict=True):
            depths = np.arange(max(low, SHALLOWEST_M), high + 1)
            share = sum(part * self.share(depths, np.array([degree])) for degree, part in enumerate(spread))
            density = self.density(at_age, depths)
            strata.append(area * np.array([density * (1 - share), density * share]).mean(axis=1))
        return np.array(strata)


def patchiness(rng: np.random.Generator, hauls: int) -> np.ndarray:
    """Factors with a mean of one, by haul and length. Small fish form the densest shoals."""
    knots = np.exp(-(((MIDPOINTS_CM - np.arange(0, 110, 10)[:, None]) / 8) ** 2) / 2)
    field = rng.standard_normal((hauls, len(knots))) @ (knots / np.sqrt((knots**2).sum(axis=0)))
    spread = 0.45 + 0.55 * special.expit((32 - MIDPOINTS_CM) / 5)
    return rng.gamma(2, 1 / 2, (hauls, 1)) * np.exp(spread * field - spread**2 / 2)


def local_share(rng: np.random.Generator, mean: np.ndarray) -> np.ndarray:
    """Each haul's own share of paradoxus. One draw serves all its lengths, and leaves their means as they were."""
    mean = mean.clip(1e-9, 1 - 1e-9)
    return special.betaincinv(SPLIT_PRECISION * mean, SPLIT_PRECISION * (1 - mean), rng.random((len(mean), 1)))
