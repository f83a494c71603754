"""A small simulated trawl survey of two species."""

import numpy as np
import pandas as pd

SEED = 2013
STRATA = pd.DataFrame(
    {
        "stratum": ["0-100", "101-200", "201-300", "301-400", "401-500"],
        "area_nmi2": [2900.0, 14200.0, 8500.0, 3900.0, 3100.0],
        "min_depth_m": [0, 101, 201, 301, 401],
        "max_depth_m": [100, 200, 300, 400, 500],
    }
)
STATIONS = (7, 42, 28, 13, 11)
SPECIES = {"capensis": (170, 80, 5.0), "paradoxus": (350, 90, 22.0)}  # best depth and spread (m), peak t/nmi²


def simulate(rng: np.random.Generator, years: range = range(2008, 2014)) -> dict[str, pd.DataFrame]:
    """The tables strata, hauls and catches."""
    hauls, catches = [], []
    for year in years:
        stratum = STRATA.loc[STRATA.index.repeat(STATIONS)].reset_index(drop=True)
        count = len(stratum)
        depth = rng.uniform(stratum.min_depth_m.clip(lower=30), stratum.max_depth_m).round()
        latitude = rng.uniform(-35.5, -29.0, count)
        cruise = pd.DataFrame(
            {
                "cruise": f"SIM{year}",
                "haul": np.arange(1, count + 1),
                "year": year,
                "stratum": stratum.stratum,
                "depth_m": depth,
                "latitude": latitude.round(3),
                "longitude": (16.8 - 0.42 * (latitude + 29) - depth / 260).round(3),
                "speed_kn": rng.normal(3.5, 0.1, count).round(1),
                "duration_min": np.where(rng.random(count) < 0.02, 11, 30),
                "mouth_width_m": rng.normal(26, 1, count).round(1),
            }
        )
        swept = cruise.speed_kn * cruise.duration_min / 60 * cruise.mouth_width_m / 1852
        for name, (best, spread, peak) in SPECIES.items():
            density = 1000 * peak * rng.lognormal(0, 0.2) * np.exp(-(((depth - best) / spread) ** 2) / 2)
            weight = (density * swept * rng.gamma(0.8, 1 / 0.8, count)).round(1)
            catches.append(cruise[["cruise", "haul"]].assign(species=name, catch_kg=weight)[weight > 0])
        hauls.append(cruise)
    return {"strata": STRATA, "hauls": pd.concat(hauls), "catches": pd.concat(catches)}


def example() -> dict[str, pd.DataFrame]:
    return simulate(np.random.default_rng(SEED))


ABOUT = {
    "title": "Simulated demersal survey",
    "species": {name: {"scientific_name": f"Merluccius {name}"} for name in SPECIES},
}
