"""A simulated trawl survey of two hakes on two coasts, with observers' hauls, logbooks, and the truth behind them."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from analysis.simulate import fishery
from analysis.simulate.demersal import biology, hauls
from analysis.simulate.demersal.design import CATCHABILITY, COASTS, SIZE_CLASSES, SPECIES, Cruise, Design
from analysis.simulate.demersal.population import LENGTHS_CM, MIDPOINTS_CM, WEIGHTS_G, Ground, year_classes
from analysis.survey.hauls import swept_areas

SEED = 2013
USUAL = Design()
FLEET_SWEPT_NMI2 = 0.25
FLEET_SELECTION = expit((MIDPOINTS_CM - 36) / 3)
LANDINGS_T = {"west": 85_000, "south": 40_000}
LOGBOOK_BIN_M = 25

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Simulation:
    """
    tables: raw files in the public format
    numbers: cruise, stratum, species, length_cm, number, biomass_t; what an endless survey with that gear would find
    split: for each coast, the coefficients of the logit of the share of paradoxus
    landings: year, coast, paradoxus_t; the expected part of the logbooks' catch
    """

    tables: Tables
    numbers: pd.DataFrame
    split: dict[str, dict[str, float]]
    landings: pd.DataFrame


def simulate(rng: np.random.Generator, design: Design = USUAL) -> Simulation:
    grounds = {name: Ground.of(name, design) for name in dict.fromkeys(cruise.coast for cruise in design.cruises)}
    at_age = year_classes(rng, [*design.fleet_years, *(cruise.year for cruise in design.cruises)])
    made = [{"strata": hauls.strata(coast)} for coast in grounds]
    made += [_survey(rng, cruise, grounds[cruise.coast], at_age[cruise.year]) for cruise in design.cruises]
    made += [_fleet(rng, coast, y, ground, at_age[y]) for coast, ground in grounds.items() for y in design.fleet_years]
    parts = defaultdict(list)
    for some in made:
        for name, table in some.items():
            parts[name].append(table)
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    tables["hauls"] = tables["hauls"].drop(columns="along")
    numbers, landings = tables.pop("numbers"), tables.pop("landings", pd.DataFrame())
    return Simulation(tables, numbers, {coast: COASTS[coast].split for coast in grounds}, landings)


def _survey(rng: np.random.Generator, cruise: Cruise, ground: Ground, at_age: np.ndarray) -> Tables:
    stations, available = hauls.survey_stations(rng, cruise), at_age * CATCHABILITY[cruise.gear]
    depth = stations.depth_m.to_numpy()
    expected = ground.density(available, depth) * swept_areas(stations).to_numpy()[:, None]
    caught = hauls.catch(rng, expected, ground.share(depth, stations.along.to_numpy()))
    measured, tables = hauls.measure(rng, stations, caught, ground.design, sexed=cruise.sexed)
    tables["specimens"] = biology.specimens(rng, stations, measured, at_age, ground.design.quota)
    if cruise.stomachs:
        tables["prey"] = biology.stomachs(rng, stations, tables["specimens"])
    numbers = ground.numbers(available)
    cells = pd.MultiIndex.from_product(
        [[cruise.name], hauls.strata(cruise.coast).stratum.tolist(), SPECIES, LENGTHS_CM.tolist()],
        names=["cruise", "stratum", "species", "length_cm"],
    )
    truth = pd.DataFrame({"number": numbers.ravel(), "biomass_t": (numbers * WEIGHTS_G).ravel() / 1e6}, cells)
    return {"hauls": stations, **tables, "numbers": truth.reset_index()}


def _fleet(rng: np.random.Generator, coast: str, year: int, ground: Ground, at_age: np.ndarray) -> Tables:
    """A year's observed hauls, and logbooks that spread the landings over depths and size classes as they do."""
    stations = hauls.fleet_stations(rng, coast, year, ground.design.observer_hauls)
    depth, along = stations.depth_m.to_numpy(), stations.along.to_numpy()
    expected = ground.density(at_age, depth) * FLEET_SELECTION * FLEET_SWEPT_NMI2
    caught = hauls.catch(rng, expected, ground.share(depth, along, ground.design.observer_effect))
    _, tables = hauls.measure(rng, stations, caught, ground.design, sexed=False)

    logged = (depth / LOGBOOK_BIN_M).round() * LOGBOOK_BIN_M
    in_class = np.digitize(LENGTHS_CM, list(SIZE_CLASSES.values()))[:, None] == 1 + np.arange(len(SIZE_CLASSES))
    weight = expected * WEIGHTS_G * in_class.any(axis=1)
    weight *= LANDINGS_T[coast] * rng.lognormal(0, 0.08) / weight.sum()
    by_depth = pd.DataFrame(weight @ in_class, columns=pd.Index(SIZE_CLASSES, name="size_class"))
    book = by_depth.groupby(pd.Series(logged.astype(int), name="depth_m")).sum().melt(ignore_index=False)
    book = book.reset_index().assign(year=year, coast=coast, catch_kg=(1000 * book.value).round().to_numpy(int))
    paradoxus_t = (weight * ground.share(logged, along, ground.design.observer_effect)).sum()
    return {
        "hauls": stations,
        **tables,
        "logbooks": book[["year", "coast", "depth_m", "size_class", "catch_kg"]],
        "landings": pd.DataFrame({"year": [year], "coast": coast, "paradoxus_t": paradoxus_t}),
    }


def example() -> Tables:
    """With the simulated fishery's series, for an assessment to read beside the lengths of the west coast's hauls.

    The fishery is a separate simulation, with year classes of its own.
    """
    series = {
        name: table for name, table in fishery.example().items() if name not in ("diet", "prey_counts", "rations")
    }
    series["survey_lengths"] = series["survey_lengths"].query("series != 'west summer'").reset_index(drop=True)
    return simulate(np.random.default_rng(SEED)).tables | series


ABOUT = {
    "title": "Simulated demersal survey",
    "species": {name: {"scientific_name": f"Merluccius {name}"} for name in SPECIES},
}
