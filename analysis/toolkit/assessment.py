"""The assessment of one stock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

import pandas as pd
from pydantic import Field, NonNegativeFloat, NonNegativeInt

from analysis.assessment.assumptions import assumptions
from analysis.assessment.available import require_jax
from analysis.assessment.stock import fitted
from analysis.assessment.stock.case import assessed, projected
from analysis.assessment.stock.options import DEFAULTS, TABLES
from analysis.inputs.dataset import Dataset
from analysis.markup import join, spans
from analysis.parameters import (
    Composition,
    Count,
    Estimate,
    Index,
    Positive,
    Replicates,
    Seed,
    Selectivity,
    StockOptions,
    Year,
    Years,
)
from analysis.toolkit.result import Result, checked, notes_on

_Ratio = Annotated[float, Field(gt=0, lt=1)]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Assessed(Result):
    """Biomass and catches are in thousands of tonnes. Status is at the start of the last year of the landings.

    results: quantity, estimate, se, lower, upper; as `tbl-results.csv`
    by_year: the same with year, for spawning_kt, depletion, recruits_millions, fishing, b_over_b_msy and f_over_f_msy
    projections: for each rule (catch or rate), level and year, the median depletion, the risk of being below the
        limit, and the chance (short) that the stock has by then failed to give the catch
    indices, compositions: observed, fitted, and standardised residuals
    selectivity: by gear, year and age
    parameters: each with its bounds and prior
    objective: its terms
    """

    title: ClassVar[str] = "Stock assessment"
    results: pd.DataFrame
    by_year: pd.DataFrame
    projections: pd.DataFrame
    indices: pd.DataFrame
    compositions: pd.DataFrame
    selectivity: pd.DataFrame
    parameters: pd.DataFrame
    objective: pd.DataFrame
    converged: bool


@checked
def assess(
    data: Dataset,
    species: str | None = None,
    *,
    last_year: Year | None = None,
    max_age: Annotated[int, Field(ge=2, le=100)] | None = None,
    catch_equation: Literal["baranov", "pope"] = "baranov",
    most_fishing: Positive = 3.0,
    natural_mortality: Estimate | None = None,
    pristine_kt: Estimate = "estimated",
    recruitment_curve: Literal["beverton-holt", "ricker"] = "beverton-holt",
    steepness: Estimate = 0.75,
    recruitment_sd: NonNegativeFloat = 0.6,
    recruitment_years: Years | None = None,
    zero_sum_years: Years | None = None,
    bias_correction: Mapping[Year, Annotated[float, Field(ge=0, le=1)]] | None = None,
    selectivity: Mapping[str, Selectivity] | None = None,
    indices: Mapping[str, Index] | None = None,
    compositions: Mapping[str, Composition] | None = None,
    length_data_weight: Positive = 0.1,
    estimates: Mapping[str, Estimate] | None = None,
    reference_years: Years | None = None,
    fleet_shares: Mapping[str, NonNegativeFloat] | None = None,
    spr_target: _Ratio = 0.4,
    limit: _Ratio = 0.2,
    catches_kt: Sequence[NonNegativeFloat] | None = None,
    fishing_rates: Sequence[NonNegativeFloat] | None = None,
    projection_years: Count = 10,
    draws: Replicates = 1000,
    jitters: NonNegativeInt = 5,
    seed: Seed = 1,
) -> Assessed:
    """An age-structured assessment, its reference points and projections. The options are those of `stock-assessment`.

    Numbers at age fall by natural and fishing mortality, N(a + 1, y + 1) = N(a, y) exp(−M(a) − F(a, y)), with F solved
    so that the catches are taken. Recruits follow a curve of spawning biomass, with lognormal deviations. The
    parameters minimise the negative log-likelihood of the indices and compositions, plus any priors.

        found = analysis.assess(analysis.example("stock"), steepness={"beta": (0.75, 0.1)})
    """
    given: dict[str, Any] = {name: value for name, value in locals().items() if name in DEFAULTS and value is not None}
    require_jax()
    case, _ = assessed(*inputs_of(data, given), jitters, seed)  # type: ignore[arg-type]
    future, found = projected(case, catches_kt, fishing_rates, projection_years, draws, seed), case.fit
    rests, short = assumptions(found), future.level[future.best_short].unique()
    return Assessed(
        results=case.results,
        by_year=case.by_year,
        projections=future,
        indices=fitted.indices(found),
        compositions=fitted.compositions(found),
        selectivity=fitted.selectivity(found),
        parameters=fitted.parameters(found),
        objective=fitted.objective(found),
        converged=found.converged,
        notes=notes_on(
            data,
            "The fit did not converge, and its numbers must not be used." * (not found.converged),
            f"The fitted stock cannot give the catch of {spans(case.short_years)}." * bool(case.short_years),
            f"The result rests on {join(rests, '; ', '; and ').plain}." * bool(rests),
            *(f"The stock cannot give a catch of {level:g} kt in every projected year." for level in short),
            *(f"Left out of {table}: {rows} rows ({reason})." for table, reason, rows in found.model.frame.left_out),
        ),
    )


def inputs_of(data: Dataset, options: StockOptions) -> tuple[dict[str, pd.DataFrame], StockOptions]:
    """The tables that an assessment reads, and its options with the species under the data's own code."""
    tables = {name: data[name] for name in TABLES if name in data or name == "landings"}
    named = options.get("species")
    return tables, DEFAULTS | options | {"species": named and data.pick("landings", "species", [named], "species")[0]}
