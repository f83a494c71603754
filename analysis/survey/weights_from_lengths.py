"""Catch weights worked out from the fish's lengths."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analysis.survey.length_classes import class_width
from analysis.survey.raising import CATCH, Raised
from analysis.survey.weight_at_length import WeightAtLength


def weighed_by_length(raised: Raised, hauls: pd.DataFrame, relations: Mapping[str, WeightAtLength]) -> pd.DataFrame:
    """Each catch of these species, with catch_kg = Σ n(l) w(l) at the middles of the length classes.

    Fish that were counted and not measured take the mean weight of those measured in their haul, else their stratum,
    else their cruise. A catch that allows none of this keeps its recorded weight, and `from_lengths` is false.
    """
    fish = raised.lengths[raised.lengths.species.isin(list(relations)) & (raised.lengths.number > 0)]
    kg = np.zeros(len(fish))
    for species, at in fish.groupby("species").indices.items():
        length_cm = fish.length_cm.to_numpy()[at]
        kg[at] = relations[str(species)].kg(length_cm + class_width(length_cm) / 2)
    measured = fish[CATCH].assign(kg=kg * fish.number).groupby(CATCH, as_index=False).kg.sum()
    catches = raised.catches[raised.catches.species.isin(list(relations))]
    catches = catches.merge(hauls[["cruise", "haul", "stratum"]]).merge(measured, how="left")
    mean_kg = own = catches.kg / catches.raised.where(catches.raised > 0)
    for wider in (["cruise", "stratum", "species"], ["cruise", "species"]):
        mean_kg = mean_kg.fillna(own.groupby([catches[name] for name in wider]).transform("mean"))
    implied = (mean_kg * catches.number).mask(catches.number == 0, 0)
    found = catches[CATCH].assign(catch_kg=implied.fillna(catches.catch_kg), from_lengths=implied.notna())
    return found if raised.factors is None else found.merge(raised.factors, how="left")
