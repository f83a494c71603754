"""A cruise's age key with its gaps filled, and the distance from an assessment's proportions at age."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.errors import InputError, place, some
from analysis.survey.acoustic.options import Options, in_force
from analysis.survey.acoustic.samples import Samples
from analysis.survey.age_key import AgeKey, age_key, on_classes
from analysis.survey.length_classes import LengthClasses


def cruise_key(samples: Samples, aged: pd.DataFrame, options: Options) -> tuple[AgeKey, int, pd.DataFrame]:
    """The key over the cruise's length classes, the otoliths behind it, and each filled class that holds fish."""
    own = samples.classes
    youngest = int(aged.age.min()) if options.youngest_age is None else options.youngest_age
    oldest = max(int(aged.age.max()), youngest) if options.plus_group is None else options.plus_group
    if (young := aged.age < youngest).any():
        raise InputError(
            f"{place(aged, aged.index[young])}: the age is below youngest_age, {youngest}. Lower that parameter."
        )
    ages = np.arange(min(youngest, oldest), oldest + 1)
    aged = on_classes(aged, own.width_cm)
    wide = LengthClasses.covering([*own.edges, *aged.length_cm], own.width_cm, own.first_cm)
    key = age_key(aged.sort_values("count"), wide, ages, "neighbours", ends="extreme")
    read, positions = np.flatnonzero(key.otoliths), np.arange(wide.count)
    rules = np.select([positions < read[0], positions > read[-1]], ["youngest", "oldest"], "neighbours").astype(object)
    shares = key.shares.copy()
    for rule in sorted(options.age_rules, key=lambda rule: "cruise" in rule):
        at = int(wide.index(rule["length_cm"]))
        if in_force(rule, samples.cruise) and 0 <= at < wide.count and key.filled[at]:
            if outside := [age for age in rule["ages"] if age not in ages]:
                raise InputError(
                    f"Parameter age_rules: age {some(outside)} is outside the ages {ages[0]} to {ages[-1]} of cruise "
                    f"{samples.cruise}. Correct it, or set youngest_age and plus_group."
                )
            shares[at], rules[at] = np.isin(ages, rule["ages"]) / len(set(rule["ages"])), "given"
        elif "cruise" in rule and in_force(rule, samples.cruise):
            raise InputError(
                f"Parameter age_rules: {rule['length_cm']:g} cm is not a gap in the key of cruise {samples.cruise}. "
                "Remove the rule, or correct its length."
            )
    rows = wide.index(own.edges)
    key = replace(key, shares=shares[rows], otoliths=key.otoliths[rows], donors=key.donors[np.ix_(rows, rows)])
    filled = [
        (samples.cruise, own.edges[n], rules[rows[n]], ages[a], key.shares[n, a])
        for n in np.flatnonzero(key.filled & samples.counts.any(axis=0))
        for a in np.flatnonzero(key.shares[n])
    ]
    return (
        key,
        round(aged["count"].sum()),
        pd.DataFrame(filled, columns=["cruise", "length_cm", "rule", "age", "share"]),
    )


def side_by_side(surveyed: pd.Series, predicted: pd.DataFrame, plus_group: int | None) -> pd.DataFrame:
    """One cruise's two sets of proportions over the same ages, each adding up to one.

    They start at the youngest predicted age, and end in a plus group at the oldest or at `plus_group`.
    """
    first, last = int(predicted.age.min()), int(predicted.age.max())
    if missing := sorted(set(range(first, last + 1)) - set(predicted.age)):
        raise InputError(f"{place(predicted)}: cruise {predicted.cruise.iloc[0]} lacks age {some(missing)}. Add it.")
    last = last if plus_group is None else max(first, min(last, plus_group))
    both = pd.DataFrame(
        {"proportion": surveyed, "predicted": predicted.set_index(predicted.age.astype(int)).proportion}
    )
    both = both.sort_index().loc[first:].fillna(0)
    both = both.groupby(np.minimum(both.index, last)).sum().rename_axis("age")
    if (impossible := both.index[(both.predicted == 0) & (both.proportion > 0)]).size:
        raise InputError(
            f"{place(predicted, predicted.index[predicted.age.isin(impossible)])}: the proportion is 0, but the survey "
            "found fish of that age, so their logarithms cannot be compared. Give it with more decimals."
        )
    return (both / both.sum()).reset_index()


def model_distance(surveyed: np.ndarray, predicted: np.ndarray, sample_size: float) -> float:
    """n Σ p (ln p − ln p̂)², where p is the survey's. A zero there adds nothing.

    >>> round(model_distance(np.array([1.0, 0.0]), np.array([0.5, 0.5]), 100), 2)
    48.05
    """
    seen = surveyed != 0
    return float(sample_size * (surveyed[seen] * np.log(surveyed[seen] / predicted[seen]) ** 2).sum())
