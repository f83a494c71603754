"""Selectivity at age, in named forms. A gear that has none of them selects by length, as `gears` lays out.

A form has two halves: the parameters that an edition's settings ask for, and the curve, which runs under NumPy or JAX.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.assessment.estimates import Block
from analysis.assessment.frame import Frame
from analysis.assessment.gears import Gears
from analysis.errors import InputError, did_you_mean, some

BY_LENGTH = "length-dome"
_COMMON = {"form", "periods", "by_species"}


class Term(NamedTuple):
    """One parameter of a form."""

    name: str
    given: Any  # an estimate, or a list of them by period
    start: float = 0.0
    bounds: tuple[float, float] | None = None
    varies: bool = False


class Form(NamedTuple):
    keys: set[str]  # the settings that it takes
    terms: Callable[[Any, int], tuple[list[Term], np.ndarray]]  # of the settings and the oldest age; also its design
    curve: Callable[[Any, Any, Any], Any]  # of xp, the terms' values [..., term] and the design; gives [..., age]


def _given_terms(own: Any, oldest: int) -> tuple[list[Term], np.ndarray]:
    listed = own.get("at_age") or [[]]
    periods = listed if isinstance(listed[0], list) else [listed]
    if not all(0 < len(values) <= oldest + 1 and max(values) > 0 for values in periods):
        raise ValueError(f"at_age needs values from age 0 to at most age {oldest}, not all of them zero")
    by_age = [[values[min(age, len(values) - 1)] for values in periods] for age in range(oldest + 1)]
    return [Term(f"age {age}", v if len(v) > 1 else v[0]) for age, v in enumerate(by_age)], np.zeros(0)


def _logistic_terms(own: Any, oldest: int) -> tuple[list[Term], np.ndarray]:
    if ("decline" in own) != ("decline_from" in own):
        raise ValueError("decline and decline_from go together")
    ages = np.arange(oldest + 1.0)
    terms = [
        Term("a50", own.get("a50", "estimated"), min(oldest / 4, 4), (0, oldest), varies=True),
        Term("width", own.get("width", "estimated"), min(oldest / 4, 2), (0.1, oldest)),
        Term("decline", own.get("decline", 0.0), 0.1, (0, 3)),
    ]
    return terms, np.array([ages, np.maximum(ages - own.get("decline_from", oldest), 0)])


def _logistic(xp: Any, values: Any, design: Any) -> Any:
    """Half at a50 and 95% at a50 + width, scaled to one at the oldest age; then an exponential decline."""
    rising = -xp.logaddexp(0, -np.log(19) * (design[0] - values[..., :1]) / values[..., 1:2])
    return xp.exp(rising - rising[..., -1:] - values[..., 2:] * design[1])


def _steps_terms(own: Any, oldest: int) -> tuple[list[Term], np.ndarray]:
    first, level = own.get("ages", (0, 0))
    if not first < level <= oldest:
        raise ValueError(f"ages needs the first age caught, then a greater one up to {oldest} from which it is level")
    terms = [
        Term(f"step to age {a}", own.get("step", "estimated"), 0.3, varies=True) for a in range(first + 1, level + 1)
    ]
    return terms, (np.arange(oldest + 1) >= np.arange(first, level + 1)[:, None]) * 1.0


def _steps(xp: Any, values: Any, design: Any) -> Any:
    """The logarithm is a running sum of steps, less its greatest value."""
    climbed = values @ design[1:]
    return design[0] * xp.exp(climbed - climbed.max(axis=-1, keepdims=True))


FORMS = {
    "given": Form({"at_age"}, _given_terms, lambda xp, values, design: values),
    "logistic": Form({"a50", "width", "decline", "decline_from", "varies"}, _logistic_terms, _logistic),
    "steps": Form({"ages", "step", "varies"}, _steps_terms, _steps),
}


class Curve(NamedTuple):
    """One gear's form, as arrays."""

    place: np.ndarray  # [period, species, term], in the block age_selectivity
    moves: np.ndarray  # [year, species, term], in the block selectivity_deviations counted from one; zero for none
    periods: np.ndarray  # [year, period], the weight of each period's curve
    design: np.ndarray


class ByAge(NamedTuple):
    curves: tuple[Curve, ...]
    source: np.ndarray  # [curve of `Gears`]: a position among `curves` counted from one, or zero if it is by length
    weight_kg: np.ndarray  # [year, curve of `Gears`, class], or ones where weight follows from length


def at_age(xp: Any, forms: tuple[str, ...], by_age: ByAge, values: Any, deviations: Any) -> Any:
    """[year, curve of `Gears`, class]."""
    years, _, classes = by_age.weight_kg.shape
    moves, found = xp.concatenate([xp.zeros(1), deviations]), [xp.ones((years, classes))]
    for form, curve in zip(forms, by_age.curves, strict=True):
        shapes = FORMS[form].curve(xp, values[curve.place] + moves[curve.moves][:, None], curve.design)
        blended = (curve.periods[:, :, None, None] * shapes).sum(axis=1)  # [year, species, age]
        sexes = classes // blended[0].size
        found.append(xp.repeat(blended, sexes, axis=1).reshape(years, classes))
    return xp.stack(found, axis=1)[:, by_age.source]


def lay_out(
    frame: Frame, gears: Gears, sampled: pd.DataFrame
) -> tuple[tuple[str, ...], ByAge | None, dict[str, Block]]:
    """The forms in use, their arrays and their parameters. `sampled` has the `name` and `year` of each composition."""
    settings, years = frame.settings.selectivity, frame.years
    own = {name: s for name, s in settings.items() if s.get("form", BY_LENGTH) != BY_LENGTH and "like" not in s}
    own = {name: s for name, s in own.items() if name in set(gears.curves.name)}
    if not (own or frame.structure.exact_catch or hasattr(frame.classes, "given")):
        return (), None, {}
    sources = {name: settings.get(name, {}).get("like", name) for name in gears.curves.name}
    for name, source in sources.items():
        if source != name and source not in own:
            raise InputError(
                f"Parameter selectivity: {name} is like {source}, which has no selectivity at age of its own."
                f"{did_you_mean(source, own)}"
            )
    values, moves, curves = _Collector(), _Collector(), []
    for name, given in own.items():
        seen = sampled.year[sampled.name.map(sources) == name].to_numpy(int)
        try:
            curves.append(_curve(frame, name, given, np.isin(years, seen), values, moves))
        except ValueError as fault:
            raise InputError(f"Parameter selectivity, {name}: {fault}.") from None
    source = np.array([[*own, sources[name]].index(sources[name]) + 1 for name in gears.curves.name]) % (len(own) + 1)
    weights = [frame.classes.weight_by_year(timing) for timing in gears.curves.timing]
    weight_kg = np.stack([np.broadcast_to(w, (len(years), len(frame.classes.table))) for w in weights], axis=1)
    blocks = {"age_selectivity": values.block(), "selectivity_deviations": moves.block()}
    return tuple(s["form"] for s in own.values()), ByAge(tuple(curves), source, weight_kg), blocks


class _Collector:
    """The parameters of one block, gathered gear by gear."""

    def __init__(self) -> None:
        self.rows: list[tuple[str, float, float, Any, Any]] = []

    def add(self, member: str, start: float = 0, sd: float = np.inf, given: Any = None, bounds: Any = None) -> int:
        self.rows.append((member, start, sd, given, bounds))
        return len(self.rows) - 1

    def block(self) -> Block:
        members, start, sd, given, bounds = list(zip(*self.rows, strict=True)) or [()] * 5
        return Block(np.array(start, float), sd, members, "plain", dict(enumerate(given)), dict(enumerate(bounds)))


def _curve(frame: Frame, name: str, given: Any, sampled: np.ndarray, values: _Collector, moves: _Collector) -> Curve:
    form, years = FORMS[given["form"]], frame.years
    if stray := set(given) - form.keys - _COMMON:
        raise ValueError(f"the form {given['form']} takes no {some(sorted(stray))}")
    terms, design = form.terms(given, frame.structure.max_age)
    weights = period_weights(given.get("periods", []), years)
    if uneven := [t.name for t in terms if isinstance(t.given, list) and len(t.given) != weights.shape[1]]:
        raise ValueError(f"there are {weights.shape[1]} periods, so give {uneven[0]} one value or that many")
    groups = frame.species if given.get("by_species") else ("",)
    periods = np.flatnonzero(weights.any(axis=0))
    place = np.zeros((len(periods), len(groups), len(terms)), int)
    for row, group, column in np.ndindex(place.shape):
        term, own = terms[column], weights[:, periods[row]]
        whole = years[own == own.max()]
        span, chosen = (
            f"{whole[0]}–{whole[-1]}",
            term.given[periods[row]] if isinstance(term.given, list) else term.given,
        )
        if not (own @ sampled) and _rests_on_data(chosen):
            raise ValueError(f"no ages or lengths of {span} inform its {term.name}. Fix it, or give it a prior")
        member = ", ".join(filter(None, [name, groups[group], span, term.name]))
        place[row, group, column] = values.add(member, term.start, given=chosen, bounds=term.bounds)
    first, last = given["varies"]["years"] if "varies" in given else (0, 0)
    moved = np.zeros((len(years), len(groups), len(terms)), int)
    for row, group, column in np.ndindex(moved.shape):
        if first <= years[row] <= last and terms[column].varies:
            member = ", ".join(filter(None, [name, groups[group], str(years[row]), terms[column].name]))
            moved[row, group, column] = 1 + moves.add(member, sd=given["varies"]["sd"])
    return Curve(place, moved if moved.any() else moved[:1], weights[:, periods], design)


def _rests_on_data(given: Any) -> bool:
    return given == "estimated" or (isinstance(given, dict) and not {"normal", "lognormal", "beta"} & given.keys())


def period_weights(changes: list[Any], years: np.ndarray) -> np.ndarray:
    """[year, period]. A change is the first year of a period, or the years between which it comes in by degrees.

    >>> period_weights([2, (2, 4)], np.arange(1, 5)).tolist()
    [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.5, 0.5], [0.0, 0.0, 1.0]]
    """
    pairs = [(change - 1, change) if isinstance(change, int) else tuple(change) for change in changes]
    ends = np.ravel(pairs)
    if (np.diff(ends) < 0).any() or any(start == end for start, end in pairs):
        raise ValueError("its periods must be in order, and must not overlap")
    begun = np.array([np.ones(len(years)), *(np.interp(years, pair, [0, 1]) for pair in pairs), np.zeros(len(years))])
    return (begun[:-1] - begun[1:]).T
