"""The raw tables of the example meeting, all drawn from the stock of `simulate.stock`.

A trawl survey changes its vessel, after five years in which both sail. The trawl fleet's logbooks mix the stock with a
look-alike, which lives deeper and is not assessed. The last cruise is kept apart, to be added later.
"""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from analysis.simulate import stock
from analysis.simulate.stock import AGES, SPECIES, YEARS, Truth

LOOK_ALIKE = "greyfish"
FIRST_SURVEY, BOTH_SAIL = 2004, range(2012, 2017)
CATCHABILITY = {"Petrel": 0.7, "Fulmar": 0.9}  # the old vessel, and the new
SIZE_CLASSES = {"small": 0, "medium": 36, "large": 56}  # lower edges, in cm
# The logit of the look-alike's share of the two: its level at the surface by size class, and its rise with each metre.
SPLIT_LEVELS, SPLIT_SLOPE = np.array([-3.0, -3.8, -4.6]), 0.011
_STRATA = pd.DataFrame(
    {"stratum": ["inshore", "shelf", "edge", "slope"], "area_km2": [6000, 8000, 4000, 2000]}
    | {"min_depth_m": [50, 150, 250, 350], "max_depth_m": [150, 250, 350, 450]}
)
_STOCK_SHARES, _HAULS = np.array([0.25, 0.45, 0.22, 0.08]), (7, 11, 6, 4)  # by stratum
_MONTH, _SWEPT_KM2, _MEASURED, _AGED = 11, 0.05, 60, 8  # the last three for a haul
_PATCHINESS, _CLASS_PATCHINESS, _MIXING, _LENGTH_CV = 0.5, 0.25, 30, 0.08  # CVs, but for the beta's concentration
_EDGES, _FISHED_DEPTHS_M = np.arange(0, 112, 2), np.array([120, 200, 280, 360])
_CLASS = np.digitize(_EDGES, list(SIZE_CLASSES.values())) - 1
Tables = dict[str, pd.DataFrame]


def _at_length(timing: float) -> np.ndarray:
    """[age, length]: the share of each age in each length class."""
    mean = stock.mean_length_cm(timing)[:, None]
    return np.diff(ndtr((np.r_[-np.inf, _EDGES[1:], np.inf] - mean) / (_LENGTH_CV * mean)))


def _look_alike_share(depth_m: float) -> np.ndarray:
    return expit(SPLIT_LEVELS + SPLIT_SLOPE * depth_m)


def _haul(per_km2: np.ndarray, depth_m: float, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """[age, length]: the fish of each species that it catches, given the stock's mean density."""
    patch = rng.gamma(_PATCHINESS**-2, _PATCHINESS**2) * rng.gamma(_CLASS_PATCHINESS**-2, _CLASS_PATCHINESS**2, 3)
    usual = _look_alike_share(depth_m)
    share = rng.beta(_MIXING * usual, _MIXING * (1 - usual))
    both = per_km2 * _SWEPT_KM2 * (patch / (1 - usual))[_CLASS]
    return {SPECIES: rng.poisson(both * (1 - share)[_CLASS]), LOOK_ALIKE: rng.poisson(both * share[_CLASS])}


def _records(caught: dict[str, np.ndarray], aged: int, rng: np.random.Generator) -> Tables:
    """A haul's catches, lengths and specimens. Both species are measured at one rate."""
    rate = min(1, _MEASURED / sum(fish.sum() for fish in caught.values()))
    weight_kg, parts = stock.weight_at_length_kg(_EDGES + 1.0), list[Tables]()
    for species, fish in ((species, fish) for species, fish in caught.items() if fish.any()):
        sample = rng.multivariate_hypergeometric(fish.ravel(), max(1, round(rate * fish.sum())))
        otoliths = rng.multivariate_hypergeometric(sample, min(aged * (species == SPECIES), sample.sum()))
        age, length = np.divmod(np.repeat(np.arange(len(otoliths)), otoliths), len(_EDGES))
        counts = sample.reshape(fish.shape).sum(axis=0)
        weights = {"catch_kg": [fish.sum(axis=0) @ weight_kg], "sample_kg": [counts @ weight_kg]}
        parts.append(
            {
                "catches": pd.DataFrame({"species": species} | weights).round(3),
                "lengths": pd.DataFrame({"species": species, "length_cm": _EDGES, "count": counts})[counts > 0],
                "specimens": pd.DataFrame({"species": species, "length_cm": _EDGES[length], "age": AGES[age]}),
            }
        )
    return _stacked(parts)


def _position(depth_m: float, rng: np.random.Generator) -> dict[str, float]:
    """On a shelf that deepens westward, off the west coast of South Africa."""
    south = rng.uniform(0, 1.45)
    return {"latitude": round(-30 - south, 3), "longitude": round(17 + 0.55 * south - (depth_m - 50) / 300, 3)}


def _cruise(truth: Truth, year: int, vessel: str, series: str, rng: np.random.Generator) -> Tables:
    timing, name = (_MONTH - 0.5) / 12, f"{vessel[0]}{year}"
    catchable = 1e6 * CATCHABILITY[vessel] * truth.surveyed(timing)[year - YEARS[0], :, None] * _at_length(timing)
    parts = []
    for number, place in enumerate(np.repeat(np.arange(len(_STRATA)), _HAULS), 1):
        stratum = _STRATA.iloc[place]
        depth_m = int(rng.integers(stratum.min_depth_m + 1, stratum.max_depth_m))
        caught = _haul(catchable * _STOCK_SHARES[place] / stratum.area_km2, depth_m, rng)
        about: dict[str, object] = {"date": f"{year}-{_MONTH}-{number:02}", "series": series, "vessel": vessel}
        about |= {"stratum": stratum.stratum, "depth_m": depth_m, "swept_area_km2": _SWEPT_KM2}
        haul = pd.DataFrame([about | _position(depth_m, rng)])
        tables = {"hauls": haul} | _records(caught, _AGED * (series == "survey"), rng)
        parts.append(
            {key: own.assign(cruise=name, haul=number)[["cruise", "haul", *own]] for key, own in tables.items()}
        )
    return _stacked(parts)


def _logbooks(truth: Truth) -> pd.DataFrame:
    """The trawl fleet's catch of both species together. It moves deeper over the years."""
    mass = _at_length(0.5) * stock.weight_at_length_kg(_EDGES + 1.0)
    by_class = truth.caught_kt("trawl") @ (mass / mass.sum(axis=1, keepdims=True)) @ np.eye(3)[_CLASS]
    rows = []
    for year, own_kt, centre_m in zip(YEARS, by_class, np.linspace(160, 290, len(YEARS)), strict=True):
        effort = np.exp(-(((_FISHED_DEPTHS_M - centre_m) / 90) ** 2) / 2)
        for depth_m, part in zip(_FISHED_DEPTHS_M, effort / effort.sum(), strict=True):
            both_kg = 1e6 * own_kt * part / (1 - _look_alike_share(depth_m))
            rows += [(year, depth_m, name, round(kg)) for name, kg in zip(SIZE_CLASSES, both_kg, strict=True)]
    return pd.DataFrame(rows, columns=["year", "depth_m", "size_class", "catch_kg"])


def _stacked(parts: list[Tables]) -> Tables:
    return {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]}


def example() -> Tables:
    """By their paths in the meeting's folder."""
    truth = stock.truth(rng := np.random.default_rng(stock.SEED))
    fleets = stock.observe(truth, rng)
    old, new = CATCHABILITY
    sailed = [(year, old if year <= BOTH_SAIL[-1] else new, "survey") for year in range(FIRST_SURVEY, YEARS[-1] + 1)]
    *earlier, last = (_cruise(truth, *cruise, rng) for cruise in sailed)
    compared = [_cruise(truth, year, new, "comparison", rng) for year in BOTH_SAIL]
    data = _stacked([*earlier, *compared]) | {
        "strata": _STRATA,
        "logbooks": _logbooks(truth),
        "at_age": fleets["at_age"],
        "landings": fleets["landings"].query("fleet == 'longline'"),
        "age_compositions": fleets["age_compositions"].query("series != 'survey'"),
    }
    known = {"year": YEARS, "spawning_kt": truth.spawning_kt, "depletion": truth.spawning_kt / stock.PRISTINE_KT}
    known |= {"trawl_catch_kt": truth.caught_kt("trawl").sum(axis=1)}
    return (
        {f"data/{name}": table for name, table in data.items()}
        | {f"new-cruise/{name}_{YEARS[-1]}": table for name, table in last.items()}
        | {"truth": pd.DataFrame(known).round(4).assign(data_origin="simulated")}
    )
