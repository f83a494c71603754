"""Rows, samples and whole hauls that were entered twice."""

import numpy as np
import pandas as pd

from analysis.inputs.checks.ledger import Ledger
from analysis.inputs.checks.report import NOTHING, Suspicion, catch_of, worded
from analysis.survey.raising import CATCH, raise_lengths

_PARTS = ["category", "sex", "_recorded_as"]


def repeated_catches(ledger: Ledger) -> Suspicion:
    table = ledger.tables["catches"]
    ours = table.filter([*CATCH, *_PARTS, "catch_kg", "sample_kg", "catch_count"])
    again = ours.duplicated() & (ours.catch_kg > 0)
    if not again.any():
        return NOTHING
    rows = ours[again].assign(row=table.index[again], stake=ours.catch_kg).merge(ledger.catches[CATCH].reset_index())
    rows = worded(rows, lambda row: f"this repeats an earlier row: {row['catch_kg']:g} kg of {catch_of(row)}.")
    own = ledger.catches.loc[rows["index"].unique()]
    kept = 1 - rows.groupby("index").catch_kg.sum()[own.index] / own.catch_kg
    effects = [ledger.if_catches_were("biomass", own.catch_kg * kept)]
    effects.append(ledger.if_catches_were("number", (own.number * kept)[own.sample_kg.isna() & (own.catch_count > 0)]))
    return Suspicion("repeats", table, "catch_kg", rows, pd.concat(effects))


def repeated_lengths(ledger: Ledger) -> Suspicion:
    """Samples in which rows repeat more often than fish of one length would."""
    table, catches = ledger.tables["lengths"], ledger.catches
    fish = table.filter([*_PARTS, "length_cm", "count", "raising_factor"]).assign(catch=ledger.catch_of)
    again = fish.duplicated().to_numpy()
    if not again.any():
        return NOTHING

    def by_catch(flags: np.ndarray) -> np.ndarray:
        return np.bincount(ledger.catch_of + 1, flags, len(catches) + 1)[1:]

    tallied = table["count"].to_numpy() > 1
    listed, repeats = by_catch(np.ones(len(fish))), by_catch(again)
    pasted = (by_catch(again & tallied) >= 2) & (repeats >= np.maximum(3, listed / 4))
    # Where each row is one fish, lengths do repeat, but not all of them an even number of times.
    unsure = ~pasted & (listed - repeats >= 8) & (2 * repeats >= listed)
    if len(own := fish[np.append(unsure, False)[ledger.catch_of]]):
        copies = own.groupby(list(own.columns), dropna=False).size()
        shared = copies.groupby("catch").agg(np.gcd.reduce)
        pasted[shared.index[shared > 1]] = True
        again = again & ~np.isin(ledger.catch_of, shared.index) | _later_copies(fish, shared[shared > 1])
    if not pasted.any():
        return NOTHING
    again = again & np.append(pasted, False)[ledger.catch_of]
    first = pd.Series(table.index[again]).groupby(ledger.catch_of[again]).first()
    rows = catches.assign(row=first, repeats=by_catch(again), listed=listed)[pasted]
    what = "{repeats:.0f} of the {listed:.0f} rows of {species} in haul {haul} of cruise {cruise} repeat the others."
    effects = ledger.if_catches_were("number", _numbers_without(ledger, again, rows))
    return Suspicion("repeats", table, "count", worded(rows.assign(stake=rows.number), what.format_map), effects)


def _later_copies(fish: pd.DataFrame, copies: pd.Series) -> np.ndarray:
    """The rows beyond the first copy, in catches of which there are so many `copies`."""
    within = fish.catch.isin(copies.index).to_numpy()
    alike = fish[within].groupby(list(fish.columns), dropna=False).catch
    later = np.zeros(len(fish), bool)
    later[within] = alike.cumcount() >= alike.transform("size") / fish.catch[within].map(copies)
    return later


def _numbers_without(ledger: Ledger, again: np.ndarray, rows: pd.DataFrame) -> pd.Series:
    lengths = ledger.tables["lengths"][~again & np.isin(ledger.catch_of, rows.index)]
    raised = raise_lengths(lengths, ledger.tables["catches"].merge(rows[CATCH])).catches
    return rows[CATCH].merge(raised, how="left").number.set_axis(rows.index)


def repeated_hauls(ledger: Ledger) -> Suspicion:
    """A haul whose catches, of three or more weights, are exactly those of another."""
    catches, hauls = ledger.catches[ledger.catches.catch_kg > 0], ledger.hauls
    marks = (
        pd.util.hash_pandas_object(catches[["species", "catch_kg"]], index=False) // 2**24
    )  # their sum is the haul's
    exact = catches.catch_kg.where((catches.catch_kg.round(6) % 1 > 0) | (catches.catch_kg > 20))
    whole = marks.groupby(catches["at"]).sum()[exact.groupby(catches["at"]).nunique() >= 3]
    if whole.is_unique:
        return NOTHING
    first = pd.Series(whole.index, whole.index).groupby(whole).transform("first")[whole.duplicated()]
    like = "haul " + hauls.haul + " of cruise " + hauls.cruise
    rows = hauls.loc[first.index, ["row", "cruise"]]
    rows["what"] = like[first.index] + " has the very catches of " + like[first].to_numpy() + "."
    effects = ledger.if_hauls_were(hauls.assign(used=hauls.used & ~hauls.index.isin(first.index)))
    return Suspicion("repeats", ledger.tables["hauls"], "haul", rows, effects)
