"""The fits by which one is judged: sensitivities, fewer years, other stock sizes, and the steps from last year."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment import review
from analysis.assessment.fit import Fit, fit
from analysis.assessment.frame import Tables
from analysis.assessment.stock import fitted
from analysis.assessment.stock.case import Case, refit
from analysis.assessment.stock.options import DEFAULTS, model_of
from analysis.assessment.stock.peeling import until
from analysis.errors import InputError
from analysis.parameters import Estimate, StockOptions

MORTALITY_CHANGE, STEEPNESS_CHANGE = 0.2, 0.1
_PROFILE_ERRORS = 3  # K is profiled this many standard errors each way, and at most a factor of review.PROFILE_RANGE
_WORDS = {
    "landings": "catches",
    "at_age": "weights and maturity",
    "biology": "growth",
    "survey_indices": "survey biomass",
    "cpue": "catch rates",
    "last_year": "the last year",
    "max_age": "the plus group",
    "pristine_kt": "pristine biomass",
    "recruitment_sd": "the variability of recruitment",
    "zero_sum_years": "the years whose deviations sum to zero",
    "indices": "the treatment of the indices",
    "compositions": "the treatment of the ages",
    "estimates": "other parameters",
    "most_fishing": "the greatest fishing mortality",
    "spr_target": "the target for spawning per recruit",
}


def call(task: tuple[Any, ...]) -> Any:
    """A function and its arguments, so that unlike tasks can share the processes that have compiled the model."""
    return task[0](*task[1:])


def usual_sensitivities(base: Case) -> dict[str, StockOptions]:
    """Changes to what is most often assumed, and each index left out in turn. Each is named for the paper."""
    options, model = base.options, base.fit.model
    mortality, steepness = base["natural_mortality"].estimate, base["steepness"].estimate
    cases: dict[str, StockOptions] = {}
    for value in (mortality * (1 - MORTALITY_CHANGE), mortality * (1 + MORTALITY_CHANGE)):
        cases[f"Natural mortality fixed at {value:.2g}"] = {"natural_mortality": float(f"{value:.2g}")}
    for value in (round(steepness - STEEPNESS_CHANGE, 2), round(steepness + STEEPNESS_CHANGE, 2)):
        if value > 0.2 and (value <= 1 or options["recruitment_curve"] == "ricker"):
            cases[f"Steepness fixed at {value:.2f}"] = {"steepness": float(value)}
    if len(model.deviating):
        cases["Recruitment half as variable"] = {"recruitment_sd": options["recruitment_sd"] / 2}
    if aged := list(model.rows["compositions"].name.unique()):
        weights = {name: options["compositions"].get(name, {}).get("weight", 1) for name in aged}
        cases["Ages given half the weight"] = {"compositions": {n: {"weight": w / 2} for n, w in weights.items()}}
    counted = list(fitted.indices(base.fit).query("weight > 0").series.unique())
    for name in counted:
        if isinstance(q := options["indices"].get(name, {}).get("catchability"), int | float):
            cases[f"Catchability of {name} fixed at {0.8 * q:.2g}"] = {
                "indices": {name: {"catchability": float(f"{0.8 * q:.2g}")}}
            }
        gears = options["indices"].get(name, {}).get("gears", {})
        if any(given != "estimated" for given in gears.values()):
            free: dict[str, Estimate] = dict.fromkeys(gears, "estimated")
            cases[f"Change of gear in {name} left free"] = {"indices": {name: {"gears": free}}}
    for name in counted if len(counted) > 1 else []:
        cases[f"Without {name}"] = {"indices": {name: {"weight": 0}}}
    return cases


def peeled(base: Case, years: int) -> pd.DataFrame:
    """`year, spawning_kt, converged`, as fitted without the last years of data."""
    found = refit(until(base.fit.model, base.year - years), base.fit) if years else base.fit
    path = pd.DataFrame({"year": found.model.frame.years, "spawning_kt": found.stock.spawning[:, 0]})
    return path[path.year <= base.year - years].assign(converged=found.converged)


def profile(base: Case, points: int) -> pd.DataFrame:
    """`k_kt, depletion, component, rise, converged`. Each fit starts from its inner neighbour's."""
    whole, k = base.fit, base["K"]
    reach = np.fmin(_PROFILE_ERRORS * k.se / k.estimate, np.log(review.PROFILE_RANGE))
    fits = [whole]
    for side in (-1, 1):
        found = whole
        for step in range(1, points + 1):
            found = fit(
                whole.model.holding(0, k.estimate * np.exp(side * reach * step / points)), start=found.parameters
            )
            fits.append(found)
    sampled = {"ages": _sum(whole, ("compositions", "ages")), "lengths": _sum(whole, ("lengths",))}
    groups = {
        "Total": tuple(whole.terms),
        "Surveys": ("surveys",),
        "Catch rates": ("cpue",),
        " and ".join(kind for kind, term in sampled.items() if term).capitalize(): ("compositions", "lengths", "ages"),
        "Recruitment and priors": ("recruitment", "priors"),
    }
    rows = [
        (
            found.predicted["pristine"][0],
            found.depletion[-1, 0],
            name,
            _sum(found, terms) - _sum(whole, terms),
            found.converged,
        )
        for name, terms in groups.items()
        if _sum(whole, terms)
        for found in sorted(fits, key=lambda found: found.predicted["pristine"][0])
    ]
    return pd.DataFrame(rows, columns=["k_kt", "depletion", "component", "rise", "converged"])


def _sum(found: Fit, terms: tuple[str, ...]) -> float:
    return float(sum(found.terms[name].sum() for name in terms if name in found.terms))


def bridge(
    old: tuple[Tables, StockOptions], new: tuple[Tables, StockOptions]
) -> Iterator[tuple[str, Tables, StockOptions]]:
    """Last year's inputs, then each change of a table and then of an option, so that the last step is this year's.

    A change that makes no model by itself, as a new series may not without its settings, joins the next.
    """
    tables: Any = dict(old[0])
    options: Any = DEFAULTS | old[1]
    wanted: Any = DEFAULTS | new[1]
    yield "Last year's assessment", dict(tables), dict(options)  # type: ignore[misc]
    # Weights by year come before the catches, whose years they must cover.
    order = sorted({*tables, *new[0]}, key=lambda name: (name != "at_age", name != "landings", name))
    changes = [(tables, name, new[0].get(name)) for name in order if not _same(tables.get(name), new[0].get(name))]
    changes += [(options, name, value) for name, value in wanted.items() if options[name] != value]
    waiting = []
    for inputs, name, value in changes:
        inputs[name] = value
        waiting.append(_WORDS.get(name, name.replace("_", " ")))
        present = {name: table for name, table in tables.items() if table is not None}
        try:
            model_of(present, options)
        except InputError:
            continue
        yield f"{'Update' if inputs is tables else 'Change'} {', '.join(waiting)}", present, dict(options)  # type: ignore[misc]
        waiting = []


def _same(one: pd.DataFrame | None, other: pd.DataFrame | None) -> bool:
    if one is None or other is None:
        return one is other
    return one.reset_index(drop=True).equals(other.reset_index(drop=True))
