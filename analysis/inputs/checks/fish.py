"""Lengths, and the weights of single fish, set against the rest of their species."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from analysis.inputs.checks.ledger import Ledger, with_units
from analysis.inputs.checks.medians import FEWEST, Limits, beyond_a_gap, shifted, usual
from analysis.inputs.checks.report import Suspicion, catch_of, group_of, worded
from analysis.inputs.checks.weights import ORDINARY, possible
from analysis.inputs.effects import rounded, times
from analysis.survey.length_classes import class_width

LONGEST_GAP = 3  # between one length and the next longer
WIDEST_CLASS_CM = 5  # so a length of 0 may be the edge of the class below
BY_MEAN_LENGTH = Limits(row=6, most=8, group=2.2, between=1.15)
BY_BUILD = Limits(row=2, most=4, group=1.45, between=1.08)
FEWEST_WEIGHED = 5
THINNEST_SHELLFISH = np.log(2e-6)  # kg for each cm³: a third of a shrimp that is measured from end to end


def _in_millimetres(catches: pd.DataFrame, build: pd.Series, shellfish: list[str]) -> pd.Series:
    """The catches of each shellfish that is mostly as thin as an eel, which its lengths in mm would make it.

    Only the name can tell: a lobster's carapace in mm gives it just the build of a hagfish in cm.
    """
    thin = catches.species.isin(shellfish) & (build < THINNEST_SHELLFISH)
    found, known = thin.groupby(catches.species).transform("sum"), build.groupby(catches.species).transform("count")
    return (found >= FEWEST) & (found > known / 2) & (thin | build.isna())


def odd_lengths(ledger: Ledger, shellfish: list[str]) -> tuple[Suspicion, pd.Series]:
    """Lengths that neither their species nor their catch's weight bears out, and which catches they spoil."""
    catches, table = ledger.catches, ledger.tables["lengths"]
    build, size = np.log(catches.catch_kg.where(catches.catch_kg > 0) / catches.cubes), np.log(catches.mean_cm)
    in_mm = _in_millimetres(catches, build, shellfish)
    sound_build, sound_size = possible(build + 3 * np.log(10) * in_mm), size - np.log(10) * in_mm
    gap = build - catches.species.map(usual(sound_build, catches, ORDINARY)).astype(float).fillna(ORDINARY)
    usual_size = usual(sound_size.where(sound_build.notna() | build.isna()), catches)
    longer = size - catches.species.map(usual_size).astype(float)
    whole = shifted(longer, catches, BY_MEAN_LENGTH)
    explains = (gap + 3 * whole["shift"]).abs() < gap.abs() / 2  # the weight would then fit
    whole = whole[(explains | (gap.isna() & (longer.abs() > np.log(5))))[whole.index]]

    in_whole = np.isin(ledger.catch_of, whole.index)
    species = pd.Series(np.append(pd.factorize(catches.species)[0], -1)[ledger.catch_of])
    length_cm = pd.Series(np.where(in_whole | (ledger.catch_of < 0), np.nan, table.length_cm))
    shortest = length_cm.where(length_cm > 0).groupby(species).min() if (length_cm == 0).any() else pd.Series()
    zeros = species[length_cm == 0].map(shortest).astype(float)
    limit = pd.concat([beyond_a_gap(length_cm, species, LONGEST_GAP).dropna(), zeros[zeros > WIDEST_CLASS_CM]])
    at = ledger.catch_of[limit.index]
    singles = catches.loc[at].assign(row=table.index[limit.index], cm=length_cm[limit.index].to_numpy())
    singles = singles.assign(limit=limit.to_numpy(), group="", fish=np.nan_to_num(ledger.fish_numbers[limit.index]))
    # A large fish is real if the catch weighs what it implies, and would not without it.
    singles = singles[~((gap.abs() < np.log(2))[at].to_numpy() & (singles.fish * singles.cm**3 > singles.cubes / 2))]

    def what(row: dict[Hashable, Any]) -> str:
        if row["limit"] > 0 and row["cm"] == 0:
            return f"length_cm is 0; other {row['species']} are at least {row['limit']:g}."
        if row["limit"] > 0:
            return f"length_cm is {row['cm']:g}; other {row['species']} reach {row['limit']:g}."
        who = group_of(row) if row["group"] else catch_of(row)
        if row["in_mm"]:
            return f"the lengths of {who} seem to be in mm: no shellfish of so many cm weighs so little."
        return f"the lengths of {who} are about {times(np.exp(row['shift']))} the usual."

    spoilt = catches.assign(in_mm=in_mm).join(whole, how="inner")
    rows = pd.concat([spoilt.assign(row=spoilt.length_row, fish=spoilt.raised, limit=0.0), singles])
    part = rows.fish.groupby(level=0).sum().reindex(catches.index).fillna(0)
    effects = ledger.shares("length composition", part * ledger.raising, catches.raised * ledger.raising, catches)
    rows = worded(rows.assign(stake=rows.fish).reset_index(drop=True), what)
    return Suspicion("lengths", table, "length_cm", rows, effects), pd.Series(part > 0, catches.index)


def odd_specimens(ledger: Ledger) -> tuple[list[Suspicion], pd.Series]:
    """Fish whose weights do not fit their lengths, those that are too long, and each species' log weight per cm³."""
    table = ledger.tables["specimens"]
    fish = with_units(table.reindex(columns=["cruise", "haul", "species", "length_cm", "weight_g"]), ledger.hauls)
    length_cm, weight_g = (fish[name].where(fish[name] > 0) for name in ("length_cm", "weight_g"))
    class_cm = length_cm.dropna().groupby(fish.species).transform(class_width).clip(upper=1).reindex(fish.index)
    build = np.log(weight_g / 1000 / (length_cm + class_cm / 2) ** 3)
    typical = usual(possible(build), fish, ORDINARY)
    size, step_g = np.log(length_cm), weight_g.groupby(fish.species).transform("min").clip(upper=2)
    slack = (
        np.log1p(step_g / weight_g)
        + 3 / length_cm
        + 0.3 * (size - size.groupby(fish.species).transform("median")).abs()
    )
    gaps = build - fish.species.map(typical).astype(float).fillna(ORDINARY)
    misfits = fish.join(shifted(gaps, fish, BY_BUILD, slack), how="inner")

    def what(row: dict[Hashable, Any]) -> str:
        if row["group"]:
            size = f"{times(np.exp(row['shift']))} what their lengths imply"
            return f"the weights of {group_of(row)} are about {size}, in {row['rows']:,} fish."
        likely = rounded(row["weight_g"] / np.exp(row["shift"]))
        return f"{catch_of(row)}: {row['length_cm']:g} cm and {row['weight_g']:g} g, where {likely} g would be usual."

    unweighed = fish.assign(limit=beyond_a_gap(length_cm, fish.species, LONGEST_GAP))[build.isna()].dropna(
        subset="limit"
    )
    long = worded(unweighed, lambda r: f"length_cm is {r['length_cm']:g}; other {r['species']} reach {r['limit']:g}.")
    found = [
        Suspicion(kind, table, column, rows, _share(ledger, fish, rows))
        for kind, column, rows in (
            ("fish-weights", "weight_g", worded(misfits.assign(stake=misfits["shift"].abs()), what)),
            ("lengths", "length_cm", long),
        )
    ]
    sound = possible(build).drop(misfits.index).groupby(fish.species).count()
    return found, typical[typical.index.isin(sound.index[sound >= FEWEST_WEIGHED])]


def _share(ledger: Ledger, fish: pd.DataFrame, odd: pd.DataFrame) -> pd.DataFrame:
    part = pd.Series(fish.index.isin(odd.index), fish.index, dtype=float)
    return ledger.shares("sample of single fish", part, pd.Series(1.0, fish.index), fish)
