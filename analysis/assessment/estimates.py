"""The one way in which any parameter is fixed, bounded or given a prior.

The search moves a vector. A positive parameter is in it as its logarithm, and a bounded one as an angle whose sine runs
from bound to bound, so that an estimate at a bound is an ordinary minimum. An edition speaks of natural values alone.
Functions that take `xp` run under NumPy or JAX.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.errors import InputError, did_you_mean, some
from analysis.parameters.assessment import Estimate

Layout = tuple[tuple[str, tuple[int, ...]], ...]
_EDGE = 1e-12  # keeps a logarithm finite at the end of a range
_BETA_EDGE = 1e-4  # likewise for a beta prior, as in Stock Synthesis
_IDLE = (0.5, 0.5, 0.1, 0.0, 1.0)  # a value, centre, spread and bounds at which every prior is finite
AT_BOUND = 1e-3  # of the range between the bounds


class Scale(NamedTuple):
    """How the model holds a parameter."""

    natural: Callable[[Any, Any], Any]
    held: Callable[[Any, Any], Any]
    low: float = -np.inf
    high: float = np.inf


SCALES = {
    "plain": Scale(lambda xp, p: p, lambda xp, v: v),
    "log": Scale(lambda xp, p: xp.exp(p), lambda xp, v: xp.log(v + _EDGE), 0),
    "ricker": Scale(lambda xp, p: 0.2 + xp.exp(p), lambda xp, v: xp.log(v - 0.2 + _EDGE), 0.2),
    "beverton-holt": Scale(
        lambda xp, p: 0.2 + 0.8 / (1 + xp.exp(-p)), lambda xp, v: xp.log((v - 0.2 + _EDGE) / (1 - v + _EDGE)), 0.2, 1
    ),
}


def _beta(xp: Any, value: Any, mean: Any, sd: Any, low: Any, high: Any) -> Any:
    size, share = (mean - low) * (high - mean) / sd**2 - 1, (mean - low) / (high - low)
    below = xp.log((value - low + _BETA_EDGE) / (mean - low + _BETA_EDGE))
    above = xp.log((high - value + _BETA_EDGE) / (high - mean + _BETA_EDGE))
    return (1 - share * size) * below + (1 - (1 - share) * size) * above


# Negative log densities, each zero at its prior's centre.
PRIORS: dict[str, Callable[..., Any]] = {
    "normal": lambda xp, value, mean, sd, *_: ((value - mean) / sd) ** 2 / 2,
    "lognormal": lambda xp, value, median, sd, *_: (xp.log(value / median) / sd) ** 2 / 2,
    "beta": _beta,
}


@dataclass(frozen=True)
class Block:
    """Like parameters. Where `given` has no entry, one starts at `start`, the mean of a normal prior with SD `sd`."""

    start: np.ndarray
    sd: Any
    members: Sequence[str]
    scale: str = "plain"
    given: Mapping[int, Estimate] = field(default_factory=dict)
    bounds: Mapping[int, tuple[float, float]] = field(
        default_factory=dict
    )  # for those estimated with none of their own


class Rules(NamedTuple):
    """Bounds and priors as arrays over the whole vector, so that a change to them needs no new compilation.

    Where a parameter has none, they hold harmless values.
    """

    scales: dict[str, np.ndarray]  # true for the parameters on each scale
    bounded: np.ndarray
    low: np.ndarray
    high: np.ndarray
    families: dict[str, np.ndarray]  # true for the parameters with each kind of prior
    centre: np.ndarray
    spread: np.ndarray


def unpack(layout: Layout, vector: Any) -> dict[str, Any]:
    blocks, start = {}, 0
    for name, shape in layout:
        size = int(np.prod(shape))
        blocks[name] = vector[start : start + size].reshape(shape)
        start += size
    return blocks


def listing(blocks: Mapping[str, Block], estimates: Mapping[str, Estimate]) -> pd.DataFrame:
    """A row for each parameter. `start`, `mean` and `sd` are on the vector's scale, and the rest are natural."""
    chosen, rows = _chosen(blocks, estimates), []
    for name, block in blocks.items():
        sds = np.broadcast_to(block.sd, block.start.shape).ravel()
        for position, (start, sd, member) in enumerate(zip(block.start.ravel(), sds, block.members, strict=True)):
            row = {"block": name, "position": position, "of": member, "scale": block.scale, "start": start, "sd": sd}
            row |= {"free": True, "low": np.nan, "high": np.nan, "prior": "", "centre": np.nan, "spread": np.nan}
            if (given := chosen.get((name, position), block.given.get(position))) is not None:
                what = f"{name.removeprefix('log_').replace('_', ' ')} ({member})"
                row |= {"sd": np.inf} | _rule(given, SCALES[block.scale], start, block.bounds.get(position), what)
            rows.append(row)
    return pd.DataFrame(rows)


def _chosen(blocks: Mapping[str, Block], estimates: Mapping[str, Estimate]) -> dict[tuple[str, int], Estimate]:
    """A key is a block's name without `log_`, alone or followed by a comma and a member."""
    places: dict[str, list[tuple[str, int]]] = {}
    for name, block in blocks.items():
        for position, member in enumerate(block.members):
            words = [name.removeprefix("log_"), *member.split(", ")]
            for count in range(1, len(words) + 1):
                places.setdefault(", ".join(words[:count]), []).append((name, position))
    for key in set(estimates) - set(places):
        known = some([name for name in places if "," not in name], 20)
        raise InputError(f"Parameter estimates: the model has no {key}. It has {known}.{did_you_mean(key, places)}")
    return {place: estimates[key] for key in sorted(estimates, key=len) for place in places[key]}


def _rule(given: Any, scale: Scale, start: float, usual: tuple[float, float] | None, what: str) -> dict[str, Any]:
    if isinstance(given, int | float):
        if not scale.low <= given <= scale.high:
            raise InputError(f"The {what} cannot be {given:g}. Give it a value from {scale.low:g} to {scale.high:g}.")
        return {"free": False, "start": float(scale.held(np, given))}
    given = {} if given == "estimated" else given
    families = [name for name in PRIORS if name in given]
    if len(families) > 1:
        raise InputError(f"The {what} has the priors {some(families)}. Keep one.")
    rule: dict[str, Any] = {}
    value = given.get("start", given[families[0]][0] if families else float(scale.natural(np, start)))
    low, high = usual or (scale.low, scale.high)
    low, high = given.get("min", low), given.get("max", high)
    if families:
        rule = {"prior": families[0], "centre": given[families[0]][0], "spread": given[families[0]][1]}
    if ("start" in given or families) and not low <= value <= high:
        raise InputError(f"The {what} starts at {value:g}, outside {low:g} to {high:g}. Change its start or bounds.")
    if not (usual or {"min", "max", "beta"} & given.keys()):
        return rule | {"start": float(scale.held(np, value))}
    if not (scale.low <= low < high <= scale.high and np.isfinite(high - low)):
        raise InputError(f"The {what} needs a min below a max, both from {scale.low:g} to {scale.high:g}.")
    if "beta" in given and rule["spread"] ** 2 >= (rule["centre"] - low) * (high - rule["centre"]):
        raise InputError(f"The beta prior of the {what} is too wide for its bounds. Lower its SD.")
    return rule | {"low": low, "high": high, "start": angle(value, low, high, margin=0.02)}


def angle(value: float, low: float, high: float, margin: float = 0.0) -> float:
    """Where a bounded value stands in the vector. A start keeps a margin, since nothing moves at a bound."""
    return float(np.arcsin(np.clip(2 * (value - low) / (high - low) - 1, margin - 1, 1 - margin)))


def rules_of(table: pd.DataFrame) -> Rules:
    return Rules(
        scales={scale: (table.scale == scale).to_numpy() for scale in table.scale.unique()},
        bounded=table.low.notna().to_numpy(),
        low=table.low.fillna(0.4).to_numpy(float),
        high=table.high.fillna(0.6).to_numpy(float),
        families={family: (table.prior == family).to_numpy() for family in PRIORS},
        centre=table.centre.fillna(0.5).to_numpy(float),
        spread=table.spread.fillna(0.05).to_numpy(float),
    )


def unbound(xp: Any, rules: Rules | None, vector: Any) -> Any:
    """The vector as the model holds it, with each angle turned into its value."""
    if rules is None:
        return vector
    value = rules.low + (rules.high - rules.low) * (1 + xp.sin(vector)) / 2
    for scale, own in rules.scales.items():
        vector = xp.where(own & rules.bounded, SCALES[scale].held(xp, xp.where(own, value, 0.5)), vector)
    return vector


def natural(xp: Any, rules: Rules, held: Any) -> Any:
    """Every parameter as an edition would give it."""
    return sum(own * SCALES[scale].natural(xp, own * held) for scale, own in rules.scales.items())


def prior_total(xp: Any, rules: Rules | None, held: Any) -> Any:
    if rules is None:
        return 0
    given = (natural(xp, rules, held), rules.centre, rules.spread, rules.low, rules.high)
    return sum(
        (PRIORS[family](xp, *(xp.where(own, part, idle) for part, idle in zip(given, _IDLE, strict=True))) * own).sum()
        for family, own in rules.families.items()
    )
