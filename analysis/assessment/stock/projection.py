"""The stock's future under constant catches or fishing rates, by the engine's own year."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment.cohorts import recruit_curve
from analysis.assessment.stock.reference import Equilibrium
from analysis.assessment.stock.state import Outlook, State
from analysis.assessment.structure import Structure
from analysis.parameters import StockOptions

SHORT = 1e-3  # a catch falls short if it misses what was asked by more than this part


def projections(
    outlook: Outlook,
    options: StockOptions,
    catches_kt: Sequence[float],
    rates: Sequence[float],
    years: int,
    draws: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """A row for each `rule` (catch or rate), `level` and year. Biomass is at the start of the year.

    `best_…` columns follow the best estimates with recruitment on its curve. The others are over draws of the
    estimates' errors and of recruitment, the same for every level. They are NaN if the fit has no standard errors.
    """
    import jax

    from analysis.assessment import compiler  # noqa: F401 (a worker that only projects needs its 64 bits too)

    model, reference, sd = outlook.fit.model, outlook.reference, options["recruitment_sd"]
    states = _plausible(outlook, np.r_[np.zeros((1, outlook.errors)), rng.normal(size=(draws, outlook.errors))])
    strength = np.exp(np.r_[np.zeros((1, years + 1)), rng.normal(-(sd**2) / 2, sd, (draws, years + 1))])
    life = model.data.life._replace(spawning_kg=reference.spawning_kg[None])
    stock, parts = Equilibrium(model.structure, reference, states), []
    run = jax.jit(jax.vmap(partial(_future, model.structure, life, reference.catch_kg), (0, 0, None, 0)))
    for rule, level in [*(("catch", catch) for catch in catches_kt), *(("rate", rate) for rate in rates)]:
        asked, effort = level * (rule == "catch"), stock.effort(np.full((draws + 1, 1), level * (rule == "rate")))
        spawning, catch, fishing = map(np.asarray, run(states, strength, asked * reference.shares[:, None], effort))
        summary = _summary(spawning, spawning / states.pristine, catch, fishing, asked, options["limit"])
        if not outlook.fit.hessian_positive:
            summary.loc[:, ~summary.columns.str.startswith("best_")] = np.nan
        named = pd.DataFrame({"rule": rule, "level": level, "year": model.frame.years[-1] + 1 + np.arange(years + 1)})
        parts.append(named.join(summary))
    return pd.concat(parts, ignore_index=True)


def _plausible(outlook: Outlook, errors: np.ndarray) -> State:
    """Lognormal draws, kept within the range that steepness and selectivity can have."""
    states, steepest = outlook.at(errors), 1 if outlook.fit.model.structure.recruitment == "beverton-holt" else None
    most = outlook.best.selected.max(axis=1, keepdims=True)
    return states._replace(steepness=states.steepness.clip(0.201, steepest), selected=states.selected.clip(max=most))


def _future(structure: Structure, life: Any, catch_kg: Any, state: Any, strength: Any, asked: Any, effort: Any) -> Any:
    """One draw's spawning biomass, catch and fishing mortality by year. Either `asked` or `effort` is zero."""
    import jax
    import jax.numpy as jnp

    from analysis.assessment.dynamics import renew
    from analysis.assessment.harvest import Quota, take, under

    curve = recruit_curve(jnp, structure.recruitment, state.steepness, state.gamma)
    quota = Quota(asked, state.selected, state.selected * catch_kg)

    def year(survivors: Any, scale: Any) -> Any:
        numbers = renew(life, curve, survivors, scale * state.recruits_unfished, state.pristine)
        needed = take(structure, life.species, numbers, state.natural, quota).effort
        taken = under(structure, numbers, state.natural, needed + effort, state.selected)
        catch = (taken.effort * quota.selected_kg * taken.exposed).sum()
        seen = life.spawning_kg[0] @ numbers, catch, taken.fishing.max()
        return numbers * jnp.exp(-taken.fishing - state.natural), seen

    return jax.lax.scan(year, state.survivors, strength)[1]


def _summary(
    spawning: np.ndarray, depletion: np.ndarray, catch: np.ndarray, fishing: np.ndarray, asked: float, limit: float
) -> pd.DataFrame:
    """Arrays are [draw, year], and the first draw is the best estimate."""
    lower, median, upper = np.quantile(depletion[1:], [0.05, 0.5, 0.95], axis=0)
    columns = {
        "best_spawning_kt": spawning[0],
        "best_depletion": depletion[0],
        "best_catch_kt": catch[0],
        "best_short": catch[0] < (1 - SHORT) * asked,
        "spawning_kt": np.median(spawning[1:], axis=0),
        "depletion": median,
        "lower": lower,
        "upper": upper,
        "catch_kt": np.median(catch[1:], axis=0),
        "fishing": np.median(fishing[1:], axis=0),
        "risk": (depletion[1:] < limit).mean(axis=0),
        "short": np.maximum.accumulate(catch[1:] < (1 - SHORT) * asked, axis=1).mean(axis=0),
    }
    return pd.DataFrame(columns)


def usual_catches(recent_kt: float, sustainable_kt: float) -> list[float]:
    """No catch, the last year's, and round catches to somewhat above what is sustainable.

    >>> usual_catches(133.0, 90.0)
    [0.0, 20.0, 40.0, 60.0, 80.0, 100.0, 120.0, 133.0]
    """
    rough = (sustainable_kt if sustainable_kt > 0 else recent_kt or 1.0) / 5
    steps = np.array([1, 2, 2.5, 5, 10]) * 10 ** np.floor(np.log10(rough))
    step = steps[np.abs(np.log(steps / rough)).argmin()]
    return sorted({float(f"{catch:.3g}") for catch in [recent_kt, *np.arange(0, 7 * rough, step)]})
