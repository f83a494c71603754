"""What advice needs to know of a fit, and how that varies with the parameters' errors."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from analysis.assessment.estimates import unbound
from analysis.assessment.fit import Fit, Run, evaluate
from analysis.assessment.stock.carried import nudged, shared_errors
from analysis.errors import InputError, did_you_mean
from analysis.parameters import StockOptions
from analysis.survey.shared_errors import kind_of

RECENT_YEARS = 3
FIT = "fit"
_STEP = 1e-4  # standard errors


class State(NamedTuple):
    """Nothing here is negative. A batch of states has a leading axis on every field."""

    pristine: np.ndarray  # [1], kt
    recruits_unfished: np.ndarray  # [1], millions
    steepness: np.ndarray  # [1]
    gamma: np.ndarray  # [1], of the Ricker curve
    natural: np.ndarray  # [age]
    survivors: np.ndarray  # [age], at the end of the last year
    selected: np.ndarray  # [fleet, age], over the reference years
    effort: (
        np.ndarray
    )  # [fleet], in the proportions that take the fleets' shares of the catch from the last year's stock
    spawning: np.ndarray  # [year]
    recruits: np.ndarray  # [year]
    fishing: np.ndarray  # [year], at the age most fished


class Reference(NamedTuple):
    """The conditions that reference points and projections assume."""

    years: np.ndarray  # [year], true for those that are averaged
    shares: np.ndarray  # [fleet], of the catch
    catch_kg: np.ndarray  # [fleet, age], the weight of a fish caught
    spawning_kg: np.ndarray  # [age]


@dataclass(frozen=True)
class Outlook:
    """A state, with the change in its logarithm along each independent error: the fit's, then those carried in."""

    fit: Fit
    reference: Reference
    best: State
    slopes: State  # with a leading axis of errors; NaN if the fit has no standard errors
    kinds: tuple[str, ...]  # of the errors: FIT, or the kind of a shared one

    @classmethod
    def of(cls, fit: Fit, options: StockOptions) -> "Outlook":
        reference = _reference(fit, options)
        best = _state(fit, reference)
        if not fit.hessian_positive:
            return cls(fit, reference, best, State(*(np.full((1, *part.shape), np.nan) for part in best)), (FIT,))
        moved = [_state(evaluate(fit.model, fit.parameters + _STEP * error), reference) for error in _errors(fit).T]
        shared = shared_errors(fit.model)
        kinds = (*[FIT] * len(moved), *map(kind_of, shared))
        moved += [_state(run, _reference(run, options)) for run in (nudged(fit, error, _STEP) for error in shared)]
        slopes = [
            np.log((np.array(parts) + 1e-200) / (own + 1e-200)) / _STEP
            for own, *parts in zip(best, *moved, strict=True)
        ]
        return cls(fit, reference, best, State(*slopes), kinds)

    @property
    def errors(self) -> int:
        return len(self.slopes.pristine)

    def at(self, errors: np.ndarray) -> State:
        """The states at some errors [draw, error], in standard deviations."""
        shifts = (np.tensordot(errors, np.nan_to_num(slope), 1) for slope in self.slopes)
        return State(*(own * np.exp(shift.clip(max=30)) for own, shift in zip(self.best, shifts, strict=True)))


def _errors(fit: Fit) -> np.ndarray:
    """The triangular root of the covariance, which does not depend on the path that the search took."""
    freedom = fit.model.freedom()
    upper: Any = np.linalg.qr(fit.root.T @ freedom, mode="r")
    return freedom @ (upper.T * np.sign(np.diag(upper)))


def _of_fleets(run: Run, name: str, years: np.ndarray) -> np.ndarray:
    return (run.model.data.selection.in_force @ run.predicted[name])[years].mean(axis=0)


def _reference(run: Run, options: StockOptions) -> Reference:
    frame, data = run.model.frame, run.model.data
    first, last = options["reference_years"] or (frame.years[-1] - RECENT_YEARS + 1, frame.years[-1])
    if not (years := (frame.years >= first) & (frame.years <= last)).any():
        raise InputError(f"Parameter reference_years: the model runs from {frame.years[0]} to {frame.years[-1]}.")
    for name in set(options["fleet_shares"]) - set(frame.fleets):
        raise InputError(
            f"Parameter fleet_shares: {name} is not a fleet with a catch.{did_you_mean(name, frame.fleets)}"
        )
    catches = run.model.rows["catches"].pivot_table("catch_kt", "year", "fleet", "sum", fill_value=0)
    shares = options["fleet_shares"] or catches.tail(RECENT_YEARS).sum().to_dict()
    listed = np.array([shares.get(fleet, 0) for fleet in frame.fleets], float)
    if not listed.any():
        raise InputError("Parameter fleet_shares: give some fleet a share above zero.")
    catch_kg = _of_fleets(run, "selected_kg", years) / np.maximum(_of_fleets(run, "selected", years), 1e-300)
    spawning_kg = data.life.spawning_kg if data.spawning_kg is None else data.spawning_kg[years].mean(axis=0)
    return Reference(years, listed / listed.sum(), catch_kg, spawning_kg[0])


def survivorship(mortality: np.ndarray) -> np.ndarray:
    """[..., age]: the numbers from one recruit a year, with the last age a plus group.

    >>> survivorship(np.log([2.0, 2.0, 2.0])).round(6).tolist()
    [1.0, 0.5, 0.5]
    """
    numbers = np.exp(mortality - np.cumsum(mortality, axis=-1))
    numbers[..., -1] /= -np.expm1(-mortality[..., -1])
    return numbers


def _state(run: Run, reference: Reference) -> State:
    stock, data, selected = run.stock, run.model.data, _of_fleets(run, "selected", reference.years)
    held = run.model.blocks(unbound(np, data.rules, run.parameters))
    exploitable = (selected * reference.catch_kg) @ (stock.numbers[-1] * np.exp(-stock.basal / 2))
    return State(
        pristine=run.predicted["pristine"],
        recruits_unfished=run.predicted["pristine"] / (data.life.spawning_kg @ survivorship(stock.basal)),
        steepness=run.predicted["steepness"],
        gamma=np.exp(held.get("log_gamma", np.zeros(1))),
        natural=stock.basal,
        survivors=stock.numbers[-1] * np.exp(-stock.fishing[-1] - stock.basal),
        selected=selected,
        effort=reference.shares / exploitable,
        spawning=stock.spawning[:, 0],
        recruits=stock.numbers[:, 0],
        fishing=stock.fishing.max(axis=1),
    )
