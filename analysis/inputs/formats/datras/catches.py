"""Catches and lengths from HL records.

A record is one length of one part of a catch: a species' category, sex and stage. It repeats that part's total number
and weight.
"""

import numpy as np
import pandas as pd

from analysis.errors import some
from analysis.inputs.formats import _native as native
from analysis.inputs.formats.datras.fish import HAUL
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables

CATCH = [*HAUL, "species"]
PART = [*CATCH, "category"]
_USUAL_KG_PER_CM3 = 1e-5  # a fish of ordinary build
_ENOUGH = 5  # catches from which to take a species' build, or a country's habit


def catches_and_lengths(records: pd.DataFrame, problems: Problems) -> Tables:
    """Fish in the haul = number at length × sub-sampling factor, and × duration / 60 where they are per hour."""
    fish = _usable(records, problems)
    _doubt_measures(fish, problems)
    fish = fish.assign(
        **{column: fish[column] * fish.hours for column in ("count", "total", "weight_kg")},
        raising_factor=fish.factor.where(fish.factor > 0, 1),
        sorted_as=fish.code + "/" + fish.category.fillna("").where(fish.kind != "P", ""),
        category=fish.code + "/" + fish.category.fillna("") + fish.sex.fillna("") + fish.stage.fillna(""),
    )
    parts = _parts(fish)
    parts["catch_kg"] = parts.weight_kg.mask(_repeats_a_shared_weight(parts, problems), 0)
    catches = native.having(_with_unsized(parts, fish), PART, "catch_kg", "catch_count")
    lengths = native.having(fish, [*PART, "length_cm", "count", "raising_factor"], "sex")
    for table in (catches, lengths):
        table.attrs = records.attrs | {"not_picked": records.attrs["not_picked"] + len(records) - len(table)}
    catches.attrs["unused"] = []
    return {"catches": catches, "lengths": lengths}


def _usable(fish: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Invalid records, and those of presence alone, give way to others. With no others, the catch is unknown."""
    invalid, eggs = (fish.validity == "0") & fish.valid, (fish.stage == "E") & fish.valid
    doubts = (
        (
            invalid,
            "SpecVal is 0, invalid information, so this record of {species} is not used.",
            "Some records of a catch are marked as invalid, and are not used",
        ),
        (
            fish.validity.isin(["2", "3"]) & fish.valid,
            "SpecVal is {validity}, only partly valid, and the record is used.",
            "Some records of a catch are marked as only partly valid, and are used",
        ),
        (
            eggs,
            "DevStage is E, so these are eggs of {species}, and are not counted as fish.",
            "Some records are of eggs, which are not counted as fish",
        ),
        (
            fish.factor.between(0, 1, "neither") & fish.valid,
            "SubFactor is {factor:g}, less than one, and is applied.",
            "Some samples have a raising factor below one, which is applied",
        ),
    )
    for rows, what, cause in doubts:
        remedy = "Ask the country that sent it, if the species is one of yours."
        problems.flag(fish, rows & fish.species.notna(), "species", what.format_map, remedy, doubt=True, cause=cause)
    empty = invalid | ((fish.validity == "5") & fish[["total", "weight_kg", "count"]].isna().all(axis=1))
    has_others = (~empty & ~eggs).groupby([fish[name] for name in CATCH], dropna=False).transform("any")
    blanked = fish.assign(**{name: fish[name].mask(invalid) for name in ("count", "total", "weight_kg", "length_cm")})
    return blanked[~eggs & ~(empty & has_others)]


def _parts(fish: pd.DataFrame) -> pd.DataFrame:
    """The first record of each part, with the `volume` of its fish: the sum of their lengths cubed."""
    volume = fish["count"] * fish.raising_factor * fish.length_cm**3
    parts = fish.assign(volume=volume.groupby([fish[name] for name in PART]).transform("sum"))
    parts = parts[~parts.duplicated([*PART, "weight_kg"]) & parts.species.notna()]
    return parts.assign(catch_count=parts.total.where(parts.total > 0).mask(parts.duplicated(PART)))


def _with_unsized(parts: pd.DataFrame, fish: pd.DataFrame) -> pd.DataFrame:
    """Fish with no length, among others that have one, are a part of their own that was counted and not measured."""
    by_part = [fish[name] for name in PART]
    unsized = fish.length_cm.isna() & (fish["count"] > 0) & fish.length_cm.notna().groupby(by_part).transform("any")
    if not unsized.any():
        return parts
    number = (fish["count"] * fish.raising_factor).where(unsized, 0).groupby(by_part).transform("sum")
    own = fish[unsized].drop_duplicates(PART)
    own = own.assign(category=own.category + "?", catch_kg=0.0, catch_count=number)
    # A part whose first record is one of these takes the place of its first that has a length.
    first = fish.index.to_series().mask(unsized).groupby(by_part).transform("min")
    rest = parts.assign(catch_count=(parts.catch_count - number).where(lambda count: count > 0))
    rest = rest.set_axis(parts.index.where(~parts.index.isin(own.index), first[parts.index].fillna(0).astype(int)))
    whole = pd.concat([rest, own]).sort_index()
    return whole[~whole.index.duplicated()]


def _repeats_a_shared_weight(parts: pd.DataFrame, problems: Problems) -> pd.Series:
    """A weight belongs to one sex, but some countries write that of the sexes together beside each.

    Equal weights are taken as each part's own where the parts' lengths are alike, and fit that better. They are judged
    by the species' build in the other catches; else by the country's habit; else by the build of an ordinary fish.
    """
    weighed = parts[parts.weight_kg > 0]
    equal = weighed.groupby([*HAUL, "sorted_as", "weight_kg"], dropna=False)
    size, volume = equal.volume.transform("size"), equal.volume.transform("mean")
    tied = size > 1
    build = (weighed.weight_kg / weighed.volume).where(~tied & (weighed.volume > 0))
    own_build = _usual(build, weighed, ["country", "species"]).fillna(_usual(build, weighed, ["species"]))
    split = weighed.groupby([*HAUL, "sorted_as"], dropna=False).volume.transform("size") > 1
    habit = _usual(tied.astype(float).where(split), weighed, ["cruise", "country"], least=4 * _ENOUGH)
    as_one_part = weighed.weight_kg < own_build.fillna(_USUAL_KG_PER_CM3) * volume * np.sqrt(size)
    by_habit = habit.notna() & (own_build.isna() | (volume == 0))
    alike = equal.volume.transform("max") <= 2 * equal.volume.transform("min")
    own = alike & as_one_part.mask(by_habit, habit == 0)
    problems.flag(
        weighed.assign(taken=np.where(own, "each one's own", "theirs together")),
        tied & alike & own_build.isna() & habit.isna() & weighed.valid & (equal.cumcount() == 0),
        "catch_kg",
        lambda row: f"parts of a catch of {row['species']} all weigh {row['weight_kg']:g} kg, taken as {row['taken']}.",
        "There are too few other catches to be sure. Check it against the lengths.",
        doubt=True,
    )
    return (~own & (equal.cumcount() > 0)).reindex(parts.index, fill_value=False)


def _usual(values: pd.Series, table: pd.DataFrame, by: list[str], least: int = _ENOUGH) -> pd.Series:
    groups = values.groupby([table[name] for name in by], dropna=False)
    return groups.transform("median").where(groups.transform("count") >= least)


def _doubt_measures(fish: pd.DataFrame, problems: Problems) -> None:
    measured = fish[fish.length_cm.notna()].groupby("species")
    for column, how, remedy in (
        ("step", "in classes of more than one width", "For these, set the paper's class width to the widest."),
        ("measure", "in more than one way (LenMeasType)", "Their lengths are pooled as they stand. Convert them."),
    ):
        if (mixed := measured[column].nunique() > 1).any():
            what = f"species {some(mixed.index[mixed], 5)} were measured {how}."
            cause = f"The lengths of {mixed.sum():,} species were measured {how.partition(' (')[0]}"
            problems.add(fish.attrs["file"], what, remedy, doubt=True, cause=cause)
