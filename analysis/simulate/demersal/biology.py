"""Biological samples, taken by quota, and what is in their stomachs."""

import numpy as np
import pandas as pd
from scipy.special import expit

from analysis.simulate.demersal.design import SIZE_CLASSES
from analysis.simulate.demersal.hauls import rows_of
from analysis.simulate.demersal.population import AGES, FEMALE_SHARE, LENGTHS_CM, WEIGHTS_G

OTHER_PREY = ("crustaceans", "lanternfish", "other fish", "squid")


def specimens(
    rng: np.random.Generator, stations: pd.DataFrame, measured: np.ndarray, at_age: np.ndarray, quota: int
) -> pd.DataFrame:
    """At most one fish of a length from a haul, until that length's quota for the half of the cruise is full."""
    offered = (measured > 0) & (rng.random(measured.shape) < 0.5)
    taken = np.concatenate([half & (half.cumsum(axis=0) <= quota) for half in np.array_split(offered, 2)])
    haul, species, length = np.nonzero(taken)
    count, key = len(haul), at_age[species, :, length]
    age = AGES[(key.cumsum(axis=1) < rng.random((count, 1)) * key.sum(axis=1, keepdims=True)).sum(axis=1)]
    sex = np.where(rng.random(count) < FEMALE_SHARE[length], "F", "M")
    return rows_of(stations, haul, species).assign(
        specimen=np.arange(1, count + 1).astype(str),
        length_cm=LENGTHS_CM[length],
        sex=np.where(LENGTHS_CM[length] < SIZE_CLASSES["small"], "U", sex),
        weight_g=(WEIGHTS_G[length] * rng.lognormal(-(0.09**2) / 2, 0.09, count)).round(1),
        age=pd.Series(age, dtype="Int64").where(rng.random(count) < 0.8),
    )


def stomachs(rng: np.random.Generator, stations: pd.DataFrame, fish: pd.DataFrame) -> pd.DataFrame:
    """The table prey. Two stomachs in five are empty. Hake is eaten more by larger fish, and in deeper water."""
    fed = fish[rng.random(len(fish)) < 0.6].merge(stations[["haul", "depth_m"]])
    count, shallow_species = len(fed), fed.species == "capensis"
    logit = (fed.length_cm - np.where(shallow_species, 66, 84)) / 11 + (fed.depth_m - 280) / 220
    ate_hake = rng.random(count) < expit(logit)
    own_kind = ~shallow_species | (rng.random(count) > expit((fed.depth_m - 220) / 40))
    main = fed.assign(
        prey=np.where(ate_hake, fed.species.where(own_kind, "paradoxus"), rng.choice(OTHER_PREY, count)),
        prey_g=fed.weight_g * rng.lognormal(np.where(ate_hake, -3, -4.5), 0.5),
        prey_length_cm=(fed.length_cm * rng.beta(12, 18, count)).round().astype("Int64").where(ate_hake),
    )
    lesser = main.assign(prey=rng.choice(OTHER_PREY, count), prey_g=main.prey_g * rng.beta(1, 3, count) * 1.5)
    lesser["prey_length_cm"] = pd.Series(index=lesser.index, dtype="Int64")
    items = pd.concat([main, lesser[rng.random(count) < 0.3]]).sort_index(kind="stable")
    items["prey_g"] = items.prey_g.round(1).clip(lower=0.1)
    return items[["cruise", "haul", "specimen", "prey", "prey_g", "prey_length_cm"]]
