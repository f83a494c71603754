"""Where the nets are shot, what they catch, and how the catch is sorted and measured on deck."""

from typing import Any

import numpy as np
import pandas as pd

from analysis.simulate.demersal.design import (
    COASTS,
    DEPTH_LIMITS_M,
    MOUTH_WIDTH_M,
    SHALLOWEST_M,
    SIZE_CLASSES,
    SPECIES,
    Cruise,
    Design,
)
from analysis.simulate.demersal.population import FEMALE_SHARE, LENGTHS_CM, WEIGHTS_G, local_share, patchiness

CATEGORIES = np.array(["A", "S", "L"])  # unsorted, small and large
SORTING_LENGTH_CM = 43


def strata(coast: str) -> pd.DataFrame:
    low, high = np.transpose(DEPTH_LIMITS_M)
    names = [f"{coast[0].upper()} {top}-{bottom}" for top, bottom in DEPTH_LIMITS_M]
    areas = np.array(COASTS[coast].areas_nmi2, float)
    return pd.DataFrame({"stratum": names, "coast": coast, "area_nmi2": areas, "min_depth_m": low, "max_depth_m": high})


def survey_stations(rng: np.random.Generator, cruise: Cruise) -> pd.DataFrame:
    """Random stations in each stratum, worked in order along the coast. One haul in sixty is cut short."""
    coast = COASTS[cruise.coast]
    own = strata(cruise.coast).iloc[np.repeat(np.arange(len(coast.stations)), coast.stations)]
    count = len(own)
    depth = rng.integers(own.min_depth_m.clip(lower=SHALLOWEST_M), own.max_depth_m, endpoint=True)
    stations = _placed(rng, cruise.coast, depth, coast.survey_spread).assign(
        stratum=own.stratum.to_numpy(),
        speed_kn=rng.normal(3.5, 0.1, count).round(1),
        duration_min=np.where(rng.random(count) < 1 / 60, 11, 30),
        mouth_width_m=rng.normal(MOUTH_WIDTH_M[cruise.vessel], 1, count).round(1),
    )
    about = {"source": "survey", "season": coast.season, "vessel": cruise.vessel, "gear": cruise.gear}
    return _numbered(stations.sort_values("along"), cruise.name, cruise.year, about)


def fleet_depths(rng: np.random.Generator, count: int) -> np.ndarray:
    return rng.gamma(13, 26, count).clip(120, 750).round()


def fleet_stations(rng: np.random.Generator, coast: str, year: int, count: int) -> pd.DataFrame:
    stations = _placed(rng, coast, fleet_depths(rng, count), COASTS[coast].fleet_spread)
    return _numbered(stations, f"OBS-{coast[0].upper()}{year}", year, {"source": "observer", "vessel": "Fleet"})


def _placed(rng: np.random.Generator, coast: str, depth_m: np.ndarray, spread: tuple[float, ...]) -> pd.DataFrame:
    count = len(depth_m)
    along = rng.choice(len(spread), count, p=np.array(spread) / sum(spread)) + rng.integers(1, 1000, count) / 1000
    degrees, offshore = COASTS[coast].first_degree + along, 1.9 * (1 - np.exp(-depth_m / 330))
    if coast == "west":
        latitude, longitude = -degrees, 16.7 + 0.25 * along + 0.035 * along**2 - offshore
    else:
        latitude, longitude = -34.3 + 0.08 * along - offshore * (1.2 - 0.14 * along), degrees
    position = {"latitude": latitude.round(3), "longitude": longitude.round(3), "along": along}
    return pd.DataFrame({"coast": coast, "depth_m": depth_m.astype(int), **position})


def _numbered(stations: pd.DataFrame, cruise: str, year: int, about: dict[str, str]) -> pd.DataFrame:
    names = pd.DataFrame({"cruise": cruise, "haul": np.arange(1, len(stations) + 1).astype(str), "year": year, **about})
    return names.join(stations.reset_index(drop=True))


def catch(rng: np.random.Generator, expected: np.ndarray, share: np.ndarray) -> np.ndarray:
    """Fish caught by haul, species and length, from the hake expected and the mean share of paradoxus."""
    hake = rng.poisson(expected * patchiness(rng, len(expected)))
    paradoxus = rng.binomial(hake, local_share(rng, share))
    return np.stack([hake - paradoxus, paradoxus], axis=1)


def measure(
    rng: np.random.Generator, stations: pd.DataFrame, caught: np.ndarray, design: Design, *, sexed: bool
) -> tuple[np.ndarray, dict[str, pd.DataFrame]]:
    """The fish measured, and the tables catches and lengths. A big catch is sorted by size, and sub-sampled."""
    is_sorted = caught.sum(axis=(1, 2)) > 1.5 * design.sample_size
    category = np.where(is_sorted[:, None], 1 + (LENGTHS_CM >= SORTING_LENGTH_CM), 0)
    member = category[..., None] == np.arange(len(CATEGORIES))
    counts = np.einsum("hsl,hlc->hsc", caught, member)
    sampled_from = counts if design.sample_by_species else counts.sum(axis=1, keepdims=True).repeat(2, axis=1)
    rate = np.minimum(design.sample_size / np.maximum(sampled_from, 1), 1)
    rate[~is_sorted] = 1
    measured = rng.binomial(caught, np.einsum("hsc,hlc->hsl", rate, member))

    whole_kg, sample_kg = (np.einsum("hsl,hlc->hsc", fish * WEIGHTS_G / 1000, member) for fish in (caught, measured))
    haul, species, part = where = np.nonzero(counts)
    catches = rows_of(stations, haul, species).assign(
        category=CATEGORIES[part],
        catch_kg=whole_kg[where].round(3),
        sample_kg=np.where(sample_kg[where] > 0, sample_kg[where].round(3), np.nan),
        # A species too scarce to turn up in the sample is counted, and not measured.
        catch_count=pd.Series(counts[where], dtype="Int64").where(sample_kg[where] == 0),
    )
    examined = rng.binomial(measured, 0.6 * sexed * (SIZE_CLASSES["small"] <= LENGTHS_CM))
    females = rng.binomial(examined, FEMALE_SHARE)
    by_sex = np.stack([females, examined - females, measured - examined], axis=2)
    haul, species, sex, length = where = np.nonzero(by_sex)
    lengths = rows_of(stations, haul, species).assign(
        category=CATEGORIES[category[haul, length]],
        sex=np.array(["F", "M", "U"])[sex],
        length_cm=LENGTHS_CM[length],
        count=by_sex[where],
    )
    return measured, {"catches": catches, "lengths": lengths}


def rows_of(stations: pd.DataFrame, haul: Any, species: Any) -> pd.DataFrame:
    """The columns cruise, haul and species, from positions."""
    return stations[["cruise", "haul"]].iloc[haul].reset_index(drop=True).assign(species=np.array(SPECIES)[species])
