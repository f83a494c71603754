"""Simulated acoustic surveys of a sardine stock, as raw files, with the truth behind them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.simulate.sardine.stratum import AGES, AREAS_NMI2, CLASSES, FISH, TARGET_STRENGTH, Design, Observed, survey
from analysis.survey.bootstrap import generator

SEED = 2009
YEARS = (1993, 1994, 1996, 2001, 2002, 2003, 2004, 2006)
SPECIES = "sardine"
USUAL = Design()
TRANSECTS = 6  # in a stratum
OTOLITHS = 12  # from a length class in a cruise, at most
UNREAD = 0.1  # the share of length classes with no otolith read
PREDICTION_SD = 0.15  # of the assessment's proportions at age about the truth, on the log scale

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Simulation:
    """
    tables: raw files in the public format. The acoustics are there twice, as densities and as backscatter.
    lengths: cruise, stratum, length_cm, number, biomass_t; the fish in the sea
    ages: cruise, age, number; likewise
    """

    tables: Tables
    lengths: pd.DataFrame
    ages: pd.DataFrame


def simulate(seed: int = SEED, years: Sequence[int] = YEARS, design: Design = USUAL) -> Simulation:
    parts = defaultdict(list)
    for year in years:
        for name, table in _cruise(generator(seed, SPECIES, year), year, design).items():
            parts[name].append(table.assign(cruise=f"S{year}")[["cruise", *table.columns]])
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    lengths, ages = tables.pop("true_lengths"), tables.pop("true_ages")
    tables["strata"] = pd.DataFrame({"stratum": list(AREAS_NMI2), "area_nmi2": list(AREAS_NMI2.values())})
    tables["target_strength"] = pd.DataFrame([TARGET_STRENGTH])
    return Simulation(tables, lengths, ages)


def _cruise(rng: np.random.Generator, year: int, design: Design) -> Tables:
    parts, at_age, done = defaultdict(list), np.zeros(len(AGES)), 0
    for place, (stratum, (schools, seen)) in enumerate(survey(rng, design).items()):
        area, hauls = AREAS_NMI2[stratum], (1 + done + np.arange(len(seen.age))).astype(str)
        number = schools.at_length(area)
        truth = {"length_cm": CLASSES.edges, "number": number, "biomass_t": number * FISH.weight_kg / 1000}
        made = _trawls(seen, stratum, hauls, pd.Timestamp(year, 10, 20) + pd.Timedelta(days=8 * place), year)
        made |= _acoustics(seen, stratum, hauls) | {"true_lengths": pd.DataFrame({"stratum": stratum, **truth})}
        for name, table in made.items():
            parts[name].append(table)
        at_age += area * np.bincount(schools.age - AGES[0], schools.fish_nmi2, len(AGES)) / len(schools.age)
        done += len(hauls)
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    predicted = (at_age + 0.002 * at_age.sum()) * rng.lognormal(0, PREDICTION_SD, len(AGES))
    return tables | {
        "specimens": _otoliths(rng, tables["lengths"]),
        "lengths": tables["lengths"].drop(columns="age"),
        "true_ages": pd.DataFrame({"age": AGES, "number": at_age}),
        "predicted_ages": pd.DataFrame({"age": AGES, "proportion": predicted / predicted.sum()}),
    }


def _trawls(seen: Observed, stratum: str, hauls: np.ndarray, first_day: pd.Timestamp, year: int) -> Tables:
    start = first_day + pd.to_timedelta(np.arange(len(hauls)) // 2 * 24 * 60 + seen.minute, "min")
    trawl, length = np.nonzero(seen.counts)
    catch_kg = seen.sample_kg * seen.caught / seen.counts.sum(axis=1)
    measured = {"length_cm": CLASSES.edges[length], "count": seen.counts[trawl, length], "age": seen.age[trawl]}
    return {
        "hauls": pd.DataFrame({"haul": hauls, "stratum": stratum, "year": year, "start_time": start}),
        "catches": pd.DataFrame({"haul": hauls, "species": SPECIES, "catch_kg": catch_kg, "sample_kg": seen.sample_kg}),
        "lengths": pd.DataFrame({"haul": hauls[trawl], "species": SPECIES, **measured}),
    }


def _acoustics(seen: Observed, stratum: str, hauls: np.ndarray) -> Tables:
    order = np.arange(len(seen.nasc))
    track = pd.DataFrame({"stratum": stratum, "haul": hauls[seen.trawl], "distance_nmi": seen.distance_nmi})
    transect = [f"{stratum}{1 + n * TRANSECTS // len(order)}" for n in order]
    return {
        "intervals": track.assign(density_g_m2=seen.density_g_m2),
        "backscatter": track.assign(transect=transect, interval=[f"{stratum}-{n + 1}" for n in order], nasc=seen.nasc),
        "stratum_biomass": pd.DataFrame({"stratum": [stratum], "biomass_t": seen.biomass_t(AREAS_NMI2[stratum])}),
    }


def _otoliths(rng: np.random.Generator, lengths: pd.DataFrame) -> pd.DataFrame:
    """A few fish of each length are weighed and aged. Rare lengths, and some others, go unread."""
    fish = lengths.loc[lengths.index.repeat(lengths["count"])].sample(frac=1, random_state=rng)
    classes = CLASSES.index(fish.length_cm)
    read = (rng.random(CLASSES.count) > UNREAD) & (np.bincount(classes, minlength=CLASSES.count) > 3)
    fish = fish.assign(weight_g=1000 * FISH.weight_kg[classes] * rng.lognormal(0, 0.07, len(fish)))[read[classes]]
    return fish.groupby("length_cm").head(OTOLITHS).sort_index(kind="stable").drop(columns="count")


def example() -> Tables:
    """Rounded as a survey would record it."""
    decimals = {"catch_kg": 3, "sample_kg": 3, "weight_g": 1, "density_g_m2": 3, "nasc": 2, "biomass_t": 0}
    return {
        name: table.round(decimals | {"proportion": 4}) if name != "hauls" else table
        for name, table in simulate().tables.items()
    }


ABOUT = {
    "title": "Simulated acoustic surveys of sardine",
    "species": {SPECIES: {"name": "sardine", "scientific_name": "Sardinops sagax"}},
}
