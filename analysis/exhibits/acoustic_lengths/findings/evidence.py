"""How a flatter weighting compares with the current one, and the thresholds by which that is judged."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.exhibits.acoustic_lengths.findings.names import Labels, named
from analysis.markup import Markdown, md
from analysis.survey.acoustic.results import BASELINE, Results

WORTHWHILE = 0.05  # the share by which an SD or a distance must differ to count
NEGLIGIBLE_CHANGE = 0.01  # in biomass
STEADY_SHARE = 0.8  # of the cruises, in which a change must keep its sign to look systematic
FEWEST_CRUISES = 5


@dataclass(frozen=True)
class Evidence:
    """How a flatter weighting compares with the current one."""

    method: str
    sd_ratio: float  # of the summed SDs at length; NaN if the bootstrap has no scatter
    changes: pd.Series  # in biomass, by cruise
    distance_ratio: float  # from an assessment's ages; NaN without one

    @classmethod
    def of(cls, results: Results, ranked: pd.DataFrame, method: str) -> "Evidence":
        by_method = ranked.set_index("method").reindex(columns=["length_sd", "distance"])
        ratios: Any = (by_method / by_method.where(by_method > 0).loc[BASELINE]).loc[method]
        return cls(method, ratios.length_sd, results.biomass.change[results.biomass.method == method], ratios.distance)

    @property
    def more_precise(self) -> bool:
        return bool(self.sd_ratio < 1 - WORTHWHILE)

    @property
    def same_sign(self) -> int:
        """In how many cruises the change in biomass has the sign of its mean."""
        return int((np.sign(self.changes) == np.sign(self.changes.mean())).sum())

    @property
    def systematic(self) -> bool:
        steady = len(self.changes) >= FEWEST_CRUISES and self.same_sign >= STEADY_SHARE * len(self.changes)
        return bool(steady and abs(self.changes.mean()) > NEGLIGIBLE_CHANGE)

    @property
    def further(self) -> bool:
        return bool(self.distance_ratio > 1 + WORTHWHILE)

    @property
    def adopt(self) -> bool:
        return self.more_precise and not (self.systematic or self.further)


def gain(evidence: Evidence, labels: Labels) -> Markdown:
    if np.isnan(evidence.sd_ratio):
        return md("No stratum has trawls that differ, so the weightings cannot be told apart by their precision.")
    text = (
        "Under {name}, the standard deviations of the proportions at length are {sd_change:.0%} {side} than under the "
        "current method."
    )
    return md(
        text,
        name=named(labels, [evidence.method]),
        sd_change=abs(1 - evidence.sd_ratio),
        side="lower" if evidence.sd_ratio < 1 else "higher",
    )
