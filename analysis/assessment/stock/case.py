"""One fit of one set of options, with its estimates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment import review
from analysis.assessment.fit import Fit, fit
from analysis.assessment.frame import Tables
from analysis.assessment.model import Model
from analysis.assessment.stock import reference
from analysis.assessment.stock.options import DEFAULTS, model_of
from analysis.assessment.stock.projection import SHORT, projections, usual_catches
from analysis.assessment.stock.state import Outlook
from analysis.parameters import StockOptions


@dataclass(frozen=True)
class Case:
    options: StockOptions
    outlook: Outlook
    results: pd.DataFrame  # quantity, estimate, se, lower, upper
    by_year: pd.DataFrame  # the same, with year

    @classmethod
    def of(cls, found: Fit, options: StockOptions) -> "Case":
        outlook = Outlook.of(found, DEFAULTS | options)
        return cls(DEFAULTS | options, outlook, *reference.estimates(outlook, DEFAULTS | options))

    @property
    def fit(self) -> Fit:
        return self.outlook.fit

    @property
    def year(self) -> int:
        return int(self.fit.model.frame.years[-1])

    def __getitem__(self, quantity: str) -> Any:
        return self.results.set_index("quantity").loc[quantity]

    @property
    def last_catch_kt(self) -> float:
        catches = self.fit.model.rows["catches"]
        return float(catches.catch_kt[catches.year == self.year].sum())

    @property
    def short_years(self) -> list[int]:
        """Those whose recorded catch the fitted stock could not give."""
        short = np.abs(self.fit.predicted["catch_misfit"]) > SHORT
        return sorted(set(self.fit.model.rows["catches"].year[short].tolist()))

    @property
    def sound(self) -> bool:
        return self.fit.converged and not self.short_years

    @property
    def ceiling_kt(self) -> float:
        """The most that could be advised: MSY, or less if the coming year's catch at F_MSY is less."""
        return float(min(self["msy"].estimate, self["catch_at_f_msy"].estimate))


def assessed(tables: Tables, options: StockOptions, jitters: int = 0, seed: int = 1) -> tuple[Case, list[Fit]]:
    """The best of the generic start and some jitters of it, and all of those that gave a result."""
    model = model_of(tables, options)
    starts = [fit(model)]
    for number in range(1, jitters + 1):
        try:
            starts.append(fit(model, [seed, number]))
        except ArithmeticError:
            continue
    return Case.of(review.best(starts), options), starts


def refit(model: Model, near: Fit) -> Fit:
    """The better of the fits from the generic start and from the estimates that another fit shares with this model."""
    key = ["block", "of", "scale", "low", "high"]
    known = near.model.listing.assign(value=near.parameters).query("free")[[*key, "value"]]
    start = model.listing.merge(known, "left", key).value.fillna(model.listing.start).to_numpy()
    return review.best([fit(model), fit(model, start=start)])


def refitted(tables: Tables, options: StockOptions, near: Fit) -> Case:
    return Case.of(refit(model_of(tables, options), near), options)


def projected(
    case: Case, catches_kt: Sequence[float] | None, rates: Sequence[float] | None, years: int, draws: int, seed: int
) -> pd.DataFrame:
    """No catch is always among the cases. By default the rates are those of the two reference points."""
    catches = usual_catches(case.last_catch_kt, case.ceiling_kt) if catches_kt is None else sorted({0.0, *catches_kt})
    rates = sorted({case["f_spr"].estimate, case["f_msy"].estimate}) if rates is None else rates
    return projections(case.outlook, case.options, catches, rates, years, draws, np.random.default_rng(seed))
