"""One simulated stratum: its schools, and a survey that crosses some of them and trawls on a few."""

from dataclasses import dataclass

import numpy as np

from analysis.parameters import LengthWeight, TargetStrength
from analysis.survey.acoustic.scattering import Scattering
from analysis.survey.length_classes import LengthClasses

CLASSES = LengthClasses(5.0, 0.5, 40)
AGES = np.arange(1, 6)
MEAN_CM = np.array([12.5, 16.0, 18.2, 19.7, 20.8])  # at each age
TYPICAL_CM = 16.0
TARGET_STRENGTH = TargetStrength(slope=20, intercept_db=-70.5)
LENGTH_WEIGHT = LengthWeight(a=0.0085, b=3.1)
FISH = Scattering.at(CLASSES.midpoints, TARGET_STRENGTH, LENGTH_WEIGHT)
M2_PER_NMI2 = 1852**2
AREAS_NMI2 = {"A": 5200.0, "B": 6800.0, "C": 9400.0, "D": 4100.0, "E": 2300.0}
USUAL_TRAWLS = {"A": 7, "B": 9, "C": 11, "D": 6, "E": 3}

SCHOOLS, CROSSED, INTERVALS = 80, 24, 4  # groups of schools in a stratum; those surveyed; intervals in each
BETWEEN_SCHOOLS_CM, WITHIN_SCHOOL_CM = 0.9, 0.85  # the SDs of length
MORTALITY = 0.35
YEAR_CLASS_SD, DENSITY_SD, CATCH_SD = 0.45, 1.0, 1.7  # on the log scale
DAY_CATCH, NIGHT_CATCH = 110, 260  # the median number of fish, in a school of TYPICAL_CM
MOST_MEASURED = (100, 125)  # the range of a trawl's limit


@dataclass(frozen=True)
class Design:
    """What decides whether a weighting is biased. The slopes are of a logarithm, for each cm of a school's mean."""

    density_per_cm: float = -0.12  # of the fish in a unit of area: small fish are more numerous
    catch_per_cm: float = -0.25  # of the number caught: large fish avoid the net
    targeting: float = 0.5  # a school is trawled with a chance in proportion to this power of its biomass
    weight_cv: float = 0.02  # of a sample's weight about the length–weight relation


@dataclass(frozen=True)
class Schools:
    """Groups of schools in order along the coast, each covering an equal part of the stratum."""

    age: np.ndarray
    mean_cm: np.ndarray
    shares: np.ndarray  # by length class
    fish_nmi2: np.ndarray

    @classmethod
    def draw(cls, rng: np.random.Generator, at_age: np.ndarray, fish_m2: float, design: Design) -> "Schools":
        run = np.cumsum(rng.random(SCHOOLS) < 0.3)  # neighbours tend to be of one age
        age = rng.choice(len(AGES), SCHOOLS + 1, p=at_age)[run]
        mean_cm = MEAN_CM[age] + rng.normal(0, BETWEEN_SCHOOLS_CM, SCHOOLS)
        shares = np.exp(-0.5 * ((CLASSES.midpoints - mean_cm[:, None]) / WITHIN_SCHOOL_CM) ** 2)
        shares /= shares.sum(axis=1, keepdims=True)
        by_length = design.density_per_cm * (mean_cm - TYPICAL_CM)
        density = fish_m2 * rng.lognormal(-(DENSITY_SD**2) / 2 + by_length, DENSITY_SD)
        return cls(AGES[age], mean_cm, shares, density * M2_PER_NMI2)

    def at_length(self, area_nmi2: float) -> np.ndarray:
        return area_nmi2 * self.fish_nmi2 @ self.shares / SCHOOLS


@dataclass(frozen=True)
class Observed:
    """The first four are by interval, and the rest by trawl."""

    distance_nmi: np.ndarray
    nasc: np.ndarray
    density_g_m2: np.ndarray
    trawl: np.ndarray  # the nearest
    age: np.ndarray
    minute: np.ndarray  # of the day
    night: np.ndarray
    caught: np.ndarray
    counts: np.ndarray
    sample_kg: np.ndarray

    @classmethod
    def draw(cls, rng: np.random.Generator, schools: Schools, trawls: int, design: Design) -> "Observed":
        crossed = np.sort(rng.choice(SCHOOLS, CROSSED, replace=False))
        echo = schools.fish_nmi2 * (schools.shares @ FISH.sigma_m2)
        appeal = (schools.fish_nmi2 * (schools.shares @ FISH.weight_kg))[crossed] ** design.targeting
        fished = np.sort(rng.choice(crossed, trawls, replace=False, p=appeal / appeal.sum()))
        minute = rng.integers(0, 24 * 60, trawls)
        night = (minute >= 17.5 * 60) | (minute < 5 * 60)
        by_length = design.catch_per_cm * (schools.mean_cm[fished] - TYPICAL_CM)
        usual = np.where(night, NIGHT_CATCH, DAY_CATCH) * np.exp(by_length)
        caught = 3 + (usual * rng.lognormal(0, CATCH_SD, trawls)).astype(int)
        limit = rng.integers(MOST_MEASURED[0], MOST_MEASURED[1] + 1, trawls)
        counts = rng.multinomial(np.minimum(caught, limit), schools.shares[fished])
        sample_kg = counts @ FISH.weight_kg * rng.lognormal(0, design.weight_cv, trawls)

        school = np.repeat(crossed, INTERVALS)
        trawl = np.abs(school[:, None] - fished).argmin(axis=1)
        nasc = echo[school] * rng.gamma(1.5, 1 / 1.5, len(school)) * (rng.random(len(school)) < 0.8) / 0.8
        # As at sea, an interval's echo is turned into a density with the lengths of its trawl.
        density = 1000 * nasc / FISH.per_kg(counts)[trawl] / M2_PER_NMI2
        distance = rng.integers(40, 101, len(school)) / 10
        return cls(distance, nasc, density, trawl, schools.age[fished], minute, night, caught, counts, sample_kg)

    def biomass_t(self, area_nmi2: float) -> float:
        return area_nmi2 * M2_PER_NMI2 * (self.density_g_m2 @ self.distance_nmi) / self.distance_nmi.sum() / 1e6


def survey(rng: np.random.Generator, design: Design) -> dict[str, tuple[Schools, Observed]]:
    """A year's population and its survey, by stratum."""
    year_classes = np.exp(-MORTALITY * AGES) * rng.lognormal(0, YEAR_CLASS_SD, len(AGES))
    abundance = 0.28 * rng.lognormal(0, 0.5)
    strata = {}
    for name, usual in USUAL_TRAWLS.items():
        schools = Schools.draw(rng, year_classes / year_classes.sum(), abundance * rng.lognormal(0, 0.4), design)
        strata[name] = schools, Observed.draw(rng, schools, usual + int(rng.integers(-2, 3)), design)
    return strata
