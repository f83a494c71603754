"""Reference points, from the equilibrium under a constant fishing mortality.

A fishing mortality F is that of the age most fished. Under Pope's equation it stands for a harvested proportion of
1 − e^−F. Everything runs on a batch of states at once, with F as [state, 1].
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.assessment.cohorts import recruit_curve
from analysis.assessment.results import Z_95
from analysis.assessment.stock.state import Outlook, Reference, State, survivorship
from analysis.assessment.structure import Structure
from analysis.parameters import StockOptions

_HALVINGS, _NUDGE, _STEP = 50, 1e-5, 0.01


@dataclass(frozen=True)
class Equilibrium:
    structure: Structure
    reference: Reference
    state: State

    def effort(self, fishing: np.ndarray) -> np.ndarray:
        """[state, fleet, 1]: each fleet's effort at full selection."""
        mix = self.state.effort[..., None]
        full = fishing if self.structure.catch_equation == "baranov" else -np.expm1(-fishing)
        return mix * (full / (mix * self.state.selected).sum(axis=1).max(axis=1, keepdims=True))[..., None]

    def fate(self, fishing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[state, age]: total mortality, and the catch (kg) from each fish that starts the year."""
        natural, of_fleets = self.state.natural, self.effort(fishing) * self.state.selected
        taken, taken_kg = of_fleets.sum(axis=1), (of_fleets * self.reference.catch_kg).sum(axis=1)
        if self.structure.catch_equation == "baranov":
            return natural + taken, taken_kg * -np.expm1(-natural - taken) / (natural + taken)
        return natural - np.log1p(-taken), taken_kg * np.exp(-natural / 2)

    def per_recruit(self, fishing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Spawning biomass and yield, in kg."""
        mortality, caught_kg = self.fate(fishing)
        numbers = survivorship(mortality)
        return numbers @ self.reference.spawning_kg[:, None], (numbers * caught_kg).sum(axis=1, keepdims=True)

    def spr(self, fishing: np.ndarray) -> np.ndarray:
        """Spawning per recruit, as a part of its unfished value."""
        return self.per_recruit(fishing)[0] / self.per_recruit(0 * fishing)[0]

    def settled(self, fishing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Spawning biomass and yield, in kt."""
        state, (spawning_kg, yield_kg) = self.state, self.per_recruit(fishing)
        h, lifetime = state.steepness, spawning_kg * state.recruits_unfished / state.pristine
        if self.structure.recruitment == "beverton-holt":
            depletion = np.maximum(4 * h * lifetime - 1 + h, 0) / (5 * h - 1)
        else:
            beta = np.log(5 * h) / (1 - 5**-state.gamma)
            depletion = np.maximum(1 + np.log(lifetime) / beta, 0) ** (1 / state.gamma)
        return depletion * state.pristine, depletion * state.pristine * yield_kg / spawning_kg

    def highest(self, holds: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """The F at which a condition stops holding, between none and the most that the model allows."""
        low = np.zeros_like(self.state.pristine)
        for halving in range(1, _HALVINGS + 1):
            step = self.structure.most_fishing / 2**halving
            low = low + step * holds(low + step)
        return low

    def coming_year(self, fishing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The growth in spawning biomass over the year after the last, and that year's catch, in kt."""
        state, spawning_kg, (mortality, caught_kg) = self.state, self.reference.spawning_kg[:, None], self.fate(fishing)
        numbers = _older(state.survivors)
        spawning = numbers @ spawning_kg
        numbers[:, :1] = state.recruits_unfished * self._curve(spawning / state.pristine)
        growth = _older(numbers * np.exp(-mortality)) @ spawning_kg - spawning
        return growth, (numbers * caught_kg).sum(axis=1, keepdims=True)

    def _curve(self, depletion: np.ndarray) -> np.ndarray:
        return recruit_curve(np, self.structure.recruitment, self.state.steepness, self.state.gamma)(depletion)


def _older(survivors: np.ndarray) -> np.ndarray:
    older = np.pad(survivors[:, :-1], ((0, 0), (1, 0)))
    older[:, -1] += survivors[:, -1]
    return older


def _quantities(stock: Equilibrium, options: StockOptions) -> dict[str, np.ndarray]:
    state = stock.state
    f_msy = stock.highest(lambda f: stock.settled(f + _NUDGE)[1] > stock.settled(np.maximum(f - _NUDGE, 0))[1])
    f_spr = stock.highest(lambda f: stock.spr(f) > options["spr_target"])
    f_level = stock.highest(lambda f: stock.coming_year(f)[0] > 0)
    (b_msy, msy), (b_spr, yield_spr) = stock.settled(f_msy), stock.settled(f_spr)
    return {
        "K": state.pristine,
        "spawning_kt": state.spawning,
        "depletion": state.spawning / state.pristine,
        "recruits_millions": state.recruits,
        "fishing": state.fishing,
        "steepness": state.steepness,
        "natural_mortality": state.natural[:, -1:],
        "msy": msy,
        "b_msy": b_msy,
        "f_msy": f_msy,
        "b_msy_over_k": b_msy / state.pristine,
        "b_over_b_msy": state.spawning / np.where(b_msy > 0, b_msy, np.nan),
        "f_over_f_msy": state.fishing / np.where(f_msy > 0, f_msy, np.nan),
        "f_spr": f_spr,
        "b_spr": b_spr,
        "yield_spr": yield_spr,
        "b_unfished": stock.settled(0 * f_msy)[0],
        "replacement_yield": stock.coming_year(f_level)[1],
        "catch_at_f_msy": stock.coming_year(f_msy)[1],
    }


def _with_slopes(outlook: Outlook, options: StockOptions) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Each quantity's best estimates, and how far each independent error moves them, as [error, year]."""
    steps = _STEP * np.eye(outlook.errors)
    states = outlook.at(np.concatenate([0 * steps[:1], steps, -steps]))
    found = _quantities(Equilibrium(outlook.fit.model.structure, outlook.reference, states), options)
    return {name: (values[0], np.subtract(*np.split(values[1:], 2)) / (2 * _STEP)) for name, values in found.items()}


def variances(outlook: Outlook, options: StockOptions) -> pd.DataFrame:
    """quantity, source, estimate, se, share: the part of each result's error that is from each kind of error."""
    parts = []
    for name, (best, slopes) in _with_slopes(outlook, options).items():
        variance = pd.Series(slopes[:, -1] ** 2).groupby(np.array(outlook.kinds), sort=False).sum()
        share = variance / variance.sum() if np.sqrt(variance.sum()) > 1e-6 * best[-1] else np.nan  # unless it is fixed
        own = {
            "quantity": name,
            "source": variance.index,
            "estimate": best[-1],
            "se": np.sqrt(variance),
            "share": share,
        }
        parts.append(pd.DataFrame(own))
    return pd.concat(parts, ignore_index=True)


def estimates(outlook: Outlook, options: StockOptions) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The results in the last year, and those that have a value each year, with lognormal 95% intervals."""
    fit, parts = outlook.fit, []
    for name, (best, slopes) in _with_slopes(outlook, options).items():
        se = np.linalg.norm(slopes, axis=0) if fit.hessian_positive else np.nan
        years = fit.model.frame.years[-len(best) :]
        parts.append(pd.DataFrame({"quantity": name, "year": years, "estimate": best, "se": se}))
    table = pd.concat(parts, ignore_index=True)
    spread = np.exp((Z_95 * table.se / table.estimate.where(table.estimate > 0, np.inf)).clip(upper=50))
    table = table.assign(lower=table.estimate / spread, upper=table.estimate * spread)
    results = table.drop_duplicates("quantity", keep="last").drop(columns="year").reset_index(drop=True)
    results.loc[len(results), ["quantity", "estimate"]] = ("objective", fit.objective)
    return results, table[table.duplicated("quantity", keep=False)].reset_index(drop=True)


def curves(outlook: Outlook, points: int = 120) -> pd.DataFrame:
    """The equilibrium at the best estimates, from no fishing to collapse or the most that the model allows."""
    structure = outlook.fit.model.structure
    one = Equilibrium(structure, outlook.reference, outlook.at(np.zeros((1, outlook.errors))))
    fishing = np.linspace(0, 1, points)[:, None] ** 2 * one.highest(lambda f: one.settled(f)[0] > 0)
    spawning, settled_yield = one.settled(fishing)
    columns = {"fishing": fishing, "spawning_kt": spawning, "yield_kt": settled_yield, "spr": one.spr(fishing)}
    return pd.DataFrame({name: values[:, 0] for name, values in columns.items()})
