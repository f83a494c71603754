"""Finished estimates, set against their own errors and the rest of their series."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from analysis.inputs.checks.report import Suspicion, worded
from analysis.inputs.effects import times

POSSIBLE_CV = (0.002, 3)
USUAL_CV = 0.2
WIDEST_CV_RATIO = 8
WIDEST_INDEX_RATIO = 30


def odd_indices(table: pd.DataFrame) -> Suspicion:
    index = table.biomass_kt.where(table.biomass_kt > 0)
    cv = table.se_kt.where(table.se_kt > 0) / index
    possible = cv.between(*POSSIBLE_CV)
    relative_cv = cv / cv.where(possible).groupby(table.species).transform("median").fillna(USUAL_CV)
    level = index / index.groupby(table.species).transform("quantile", 0.5, interpolation="lower")
    odd_cv = cv.notna() & (~possible | (np.log(relative_cv).abs() > np.log(WIDEST_CV_RATIO)))
    odd_level = np.log(level).abs() > np.log(WIDEST_INDEX_RATIO)

    def what(row: dict[Hashable, Any]) -> str:
        who = f"{row['species']} in {row['cruise']}"
        if row["odd_level"]:
            return f"the index of {who} is {times(row['level'])} the usual."
        return f"the standard error of {who} is {times(row['cv'])} its index."

    rows = table[["species"]].assign(row=table.index, cruise=table.year.map("{:.0f}".format), cv=cv, level=level)
    rows = rows.assign(odd_level=odd_level, ratio=(1 / level).where(odd_level, relative_cv))[odd_cv | odd_level]
    return Suspicion("indices", table, "se_kt", worded(rows, what), rows.assign(quantity="index"))
