"""Two tests of a species split: which terms help to predict unseen hauls, and why observers differ from surveys."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from analysis.survey.split.model import Split, fit_each_coast, fit_split, split_rows
from analysis.survey.split.quasi_binomial import NotEstimable, independent_columns, maximise, regress
from analysis.survey.split.records import Records

# Each model's factor, and whether the slope in depth varies with it.
MODELS = {
    "depth": (None, False),
    "depth + year": ("year", False),
    "depth + position": ("degree", False),
    "depth + size": ("size_class", False),
    "depth × size": ("size_class", True),
}
FURTHER = {"depth + size + year": "year", "depth + size + position": "degree"}  # a second factor, beside size
NO_MODEL = "no model"
ADJUSTMENTS = {"neither": (), "position": ("position",), "length": ("length",), "both": ("position", "length")}


def predict(
    train: pd.DataFrame, test: pd.DataFrame, factor: str | None, own_slopes: bool, second: str | None = None
) -> np.ndarray:
    """Shares in `test` from a fit to `train`. A blank is a level of its own.

    A level that `train` lacks gets the mean effect of those that have both species, since the others' are infinite.
    """
    centre = train.depth_m.mean()

    def design(records: pd.DataFrame) -> np.ndarray:
        member, depth = _membership(train, records, factor), (records.depth_m.to_numpy()[:, None] - centre) / 100
        further = [_membership(train, records, second)[:, 1:]] if second else []
        return np.hstack([member, depth * member if own_slopes else depth, *further])

    fit = maximise(design(train), train["first"].to_numpy(), train.second.to_numpy())
    return expit(design(test) @ fit.params)


def _membership(train: pd.DataFrame, records: pd.DataFrame, factor: str | None) -> np.ndarray:
    """Records by the levels that `train` has."""
    level, own = (
        part[factor].astype("str").fillna("") if factor else pd.Series("", part.index) for part in (train, records)
    )
    mixed = train.groupby(level)[["first", "second"]].sum().gt(0).all(axis=1)
    member = (own.to_numpy()[:, None] == mixed.index.to_numpy()).astype(float)
    member[~member.any(axis=1)] = mixed / mixed.sum() if mixed.any() else 1 / len(mixed)
    return member


def holdout(records: pd.DataFrame, repeats: int, rng: np.random.Generator) -> pd.DataFrame:
    """model, repeat, variance: of observed less predicted shares, in the half of the hauls that was not fitted.

    A model whose factor has one level is left out.
    """
    models: dict[str, tuple[Any, ...]] = {
        name: model for name, model in MODELS.items() if not model[0] or records[model[0]].nunique() > 1
    }
    if "depth + size" in models:
        models |= {
            name: ("size_class", False, second) for name, second in FURTHER.items() if records[second].nunique() > 1
        }
    units, rows = records.unit.unique(), []
    for repeat in range(1, repeats + 1):
        fitted = records.unit.isin(rng.permutation(np.sort(units))[: (len(units) + 1) // 2])
        train, test = records[fitted], records[~fitted]
        rows.append((NO_MODEL, repeat, test.share.var()))
        rows += [(name, repeat, (test.share - predict(train, test, *model)).var()) for name, model in models.items()]
    return pd.DataFrame(rows, columns=["model", "repeat", "variance"])


def share_under_other_edges(
    records: Records, logbooks: pd.DataFrame, edges_cm: Mapping[str, float], shifts: Sequence[float]
) -> pd.DataFrame:
    """shift, each class's lower edge, and the first species' share of the logbooks, with the inner edges moved by
    `shift`.

    The share is blank if a coast that is fitted with the edges as they are cannot be fitted with them moved.
    """
    fish, classes = records.by_length[records.by_length.source == "survey"], records.classes
    coasts, rows = list(fit_each_coast(records, list(records.axes))[0]), []
    for shift in shifts:
        inner = {f"{name}_cm": edges_cm[name] * (1 + shift) for name in classes[1:]}
        graded = fish.assign(size_class=np.array(classes)[np.searchsorted([*inner.values()], fish.length_cm, "right")])
        summed = graded.groupby(["coast", "unit", "depth_m", "size_class"], as_index=False)[["first", "second"]].sum()
        try:
            split = split_rows(logbooks, {coast: fit_split(summed[summed.coast == coast], classes) for coast in coasts})
            share = split.first_kg.sum() / ((split.first_kg + split.second_kg).sum() or np.nan)
        except NotEstimable:
            share = np.nan
        rows.append({"shift": shift, **inner, "share": share})
    return pd.DataFrame(rows)


def share_with_gap(logbooks: pd.DataFrame, splits: Mapping[str, Split], gaps: pd.Series, shallow_m: float) -> float:
    """The first species' share of the logbooks, if its odds in shallow water are multiplied by each coast's e^δ."""
    rows = split_rows(logbooks, splits).dropna(subset="share")
    factor = np.exp(rows.coast.map(gaps).astype(float).fillna(0) * (rows.depth_m < shallow_m))
    share = rows.share * factor / (rows.share * factor + 1 - rows.share)
    return float(np.average(share, weights=rows.catch_kg))


def comparable(by_length: pd.DataFrame, shallow_m: float) -> pd.DataFrame:
    """One coast's records shallower than the limit, over the depths that both sources sampled.

    If both sources have positions, records without one are left out, so that every model has the same data.
    """
    own = by_length[by_length.depth_m < shallow_m]
    if own.dropna(subset="degree").source.nunique() == 2:
        own = own.dropna(subset="degree")
    reach = own.groupby("source").depth_m.agg(["min", "max"])
    own = own[own.depth_m.between(reach["min"].max(), reach["max"].min())]
    return own if own.source.nunique() == 2 else own.iloc[:0]


def source_gaps(records: pd.DataFrame) -> pd.DataFrame:
    """adjustment, estimate, clustered_se, lower, upper, why_not: the observers' excess in the logit of the share."""
    rows = []
    for name, terms in ADJUSTMENTS.items():
        try:
            rows.append({"adjustment": name, **_gap(records, terms), "why_not": ""})
        except NotEstimable as fault:
            rows.append({"adjustment": name, "why_not": fault.why})
    return pd.DataFrame(rows, columns=["adjustment", "estimate", "clustered_se", "lower", "upper", "why_not"])


def _gap(records: pd.DataFrame, terms: Sequence[str]) -> dict[str, float]:
    if "position" in terms and records.degree.isna().any():
        raise NotEstimable(["position"], "a source has no positions")
    factors = ["size_class", *(["degree"] if "position" in terms else [])]
    records = _with_both_species(records, factors)
    if records.empty:
        raise NotEstimable(["observer"], "no size class has both species")
    sizes = pd.get_dummies(records[["size_class"]], dtype=float)
    columns = [sizes, (records.depth_m - records.depth_m.mean()) / 100]
    if "position" in terms:
        columns.append(pd.get_dummies(records[["degree"]], dtype=float))
    if "length" in terms:
        within = records.length_cm - records.groupby("size_class").length_cm.transform("mean")
        columns.append(sizes.mul(within.round(9) / 10, axis=0).add_prefix("length, "))
    design = pd.concat(columns, axis=1)
    design = design[independent_columns(design)].assign(observer=records.source == "observer")
    found = regress(design, records["first"], records.second, records.unit).table()
    return {name: float(found[name]["observer"]) for name in ("estimate", "clustered_se", "lower", "upper")}


def _with_both_species(records: pd.DataFrame, factors: Sequence[str]) -> pd.DataFrame:
    """A level with one species is fitted exactly by an infinite effect, and says nothing of the other terms."""
    while True:
        mixed = [records.groupby(name)[["first", "second"]].transform("sum").gt(0).all(axis=1) for name in factors]
        if (kept := np.logical_and.reduce(mixed)).all():
            return records
        records = records[kept]
