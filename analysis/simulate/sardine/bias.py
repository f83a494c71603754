"""Each weighting method's error against the truth, over many simulated populations and their surveys."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.simulate.sardine.stratum import AREAS_NMI2, CLASSES, FISH, Design, Observed, survey
from analysis.survey.acoustic.estimate import estimate
from analysis.survey.acoustic.weighting import Method, Stratum
from analysis.survey.bootstrap import generator, proportions

SCENARIOS = {"neutral": Design(density_per_cm=0, catch_per_cm=0, targeting=0), "length-dependent": Design()}


@dataclass(frozen=True)
class Errors:
    """
    summary: scenario, method, length_rmse, and the bias, bias_se, sd and rmse of mean_cm and of (relative) biomass
    at_length: scenario, method, length_cm, bias, sd; of the proportion
    """

    summary: pd.DataFrame
    at_length: pd.DataFrame
    class_cm: float = CLASSES.width_cm


def study(
    methods: Mapping[str, Method], surveys: int, seed: int, scenarios: Mapping[str, Design] = SCENARIOS
) -> Errors:
    summary, at_length = [], []
    for scenario, design in scenarios.items():
        rng = generator(seed, "bias", scenario)
        shares, biomass = (
            np.array(part) for part in zip(*(_errors(rng, design, methods) for _ in range(surveys)), strict=True)
        )
        keys = {"scenario": scenario, "method": list(methods)}
        rmse = {"length_rmse": np.sqrt((shares**2).sum(axis=2).mean(axis=0))}
        summary.append(
            pd.DataFrame(keys | rmse | _moments("mean_cm", shares @ CLASSES.midpoints) | _moments("biomass", biomass))
        )
        index = pd.MultiIndex.from_product(
            [[scenario], list(methods), CLASSES.edges.tolist()], names=["scenario", "method", "length_cm"]
        )
        moments = {"bias": shares.mean(axis=0).ravel(), "sd": shares.std(axis=0, ddof=1).ravel()}
        at_length.append(pd.DataFrame(moments, index).reset_index())
    return Errors(pd.concat(summary, ignore_index=True), pd.concat(at_length, ignore_index=True))


def _errors(rng: np.random.Generator, design: Design, methods: Mapping[str, Method]) -> tuple[np.ndarray, np.ndarray]:
    """By method, for one survey: the error in each proportion at length, and the relative error in biomass."""
    strata = survey(rng, design)
    truth = np.sum([schools.at_length(AREAS_NMI2[name]) for name, (schools, _) in strata.items()], axis=0)
    found = estimate([_stratum(name, seen) for name, (_, seen) in strata.items()], methods, FISH)
    shares = proportions(found.at_length.sum(axis=1))
    return shares - proportions(truth), found.biomass_kg.sum(axis=1) / (truth @ FISH.weight_kg) - 1


def _stratum(name: str, seen: Observed) -> Stratum:
    trawls = len(seen.night)
    acoustic = np.bincount(seen.trawl, seen.distance_nmi * seen.density_g_m2, trawls)
    biomass_kg, hauls = 1000 * seen.biomass_t(AREAS_NMI2[name]), tuple(map(str, range(trawls)))
    return Stratum(name, biomass_kg, hauls, seen.counts, seen.sample_kg, acoustic, seen.night, np.ones(trawls, bool))


def _moments(name: str, errors: np.ndarray) -> dict[str, np.ndarray]:
    sd = errors.std(axis=0, ddof=1)
    found = {"bias": errors.mean(axis=0), "bias_se": sd / np.sqrt(len(errors)), "sd": sd}
    return {f"{name}_{key}": value for key, value in (found | {"rmse": np.sqrt((errors**2).mean(axis=0))}).items()}
