"""Factors that put the catches of one vessel or gear into the terms of another.

`marked` writes each catch's and each fish's factors beside it, in columns that start with an underscore. The
estimators read them there, so they apply however the tables reach an estimator.
"""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from analysis.errors import InputError, place, some
from analysis.survey.raising import CATCH, FACTORS, Raised, raise_lengths

Quantity = Literal["biomass", "numbers"]
PLATFORM = ["vessel", "gear"]
_COLUMNS = [*PLATFORM, "species", "applies_to", "length_cm", "factor", "cv", "se", "to_vessel", "to_gear"]


def platforms(hauls: pd.DataFrame) -> pd.DataFrame:
    """Each haul's vessel and gear, with an empty name for one that is not recorded."""
    return hauls.reindex(columns=PLATFORM).astype(object).fillna("")


def rows_for(factors: pd.DataFrame, vessel: str, gear: str, species: str | None, quantity: Quantity) -> pd.DataFrame:
    """The rows that convert one species of one vessel and gear: of those that fit, the ones that say most."""
    rows = factors.reindex(columns=_COLUMNS)
    for column, value in (("vessel", vessel), ("gear", gear), ("species", species), ("applies_to", quantity)):
        rows = rows[rows[column].isna() | (rows[column] == value)]
    for columns in (["species"], ["applies_to"], PLATFORM):
        named = rows[columns].notna().sum(axis=1)
        rows = rows[named == named.max()]
    if len(rows[PLATFORM].drop_duplicates()) > 1:
        raise InputError(
            f"{place(factors, rows.index)}: the vessel {vessel} has one factor, and its gear {gear} another. "
            "Add a row that names both, with the factor for the two together."
        )
    return rows.assign(cv=rows.cv.fillna(rows.se / rows.factor).fillna(0)).sort_values("length_cm")


def marked(
    hauls: pd.DataFrame, catches: pd.DataFrame, lengths: pd.DataFrame | None, factors: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The catches with the columns FACTORS, and the lengths with the factor for their numbers."""
    used = hauls[["cruise", "haul"]].join(platforms(hauls))
    caught = catches[CATCH].drop_duplicates().merge(used, how="left")
    caught["listed"] = caught.species.where(caught.species.isin(factors.get("species", [])), "")
    fish = raise_lengths(lengths, catches).lengths
    fish = fish.assign(catch=fish[CATCH].merge(caught[CATCH].reset_index(), how="left")["index"].to_numpy())
    sets = factors.reindex(columns=PLATFORM).groupby(PLATFORM, dropna=False).ngroup()
    groups = caught.groupby([*PLATFORM, "listed"])
    fish_of = fish.groupby(fish.catch.map(groups.ngroup())).indices
    found = pd.DataFrame(dict(zip(FACTORS, (1.0, 0.0, -1.0) * 2, strict=True)), caught.index)
    each_fish = np.ones(len(fish))
    for group, ((vessel, gear, species), own) in enumerate(groups):
        at = fish_of.get(group, np.array([], int))
        for quantity, columns in (("biomass", FACTORS[:3]), ("numbers", FACTORS[3:])):
            rows = rows_for(factors, str(vessel), str(gear), str(species), quantity)  # type: ignore[arg-type]
            if len(rows):
                by_catch, by_fish = _applied(rows, own, fish.iloc[at], power=3 if quantity == "biomass" else 0)
                found.loc[own.index, columns] = by_catch.assign(set=sets[rows.index[0]]).to_numpy()
                each_fish[at] = by_fish if quantity == "numbers" else each_fish[at]
    beside = catches[CATCH].merge(caught[CATCH].join(found), how="left")
    catches = catches.assign(**{name: beside[name].to_numpy() for name in FACTORS})
    return catches, None if lengths is None else lengths.assign(_count_factor=each_fish)


def _applied(
    rows: pd.DataFrame, catches: pd.DataFrame, fish: pd.DataFrame, power: int
) -> tuple[pd.DataFrame, np.ndarray]:
    """Each catch's factor and its CV, and each fish's factor.

    With factors f(l) by length, a catch's is Σ n f lᵖ / Σ n lᵖ. One with no lengths takes the row with no length, or
    else the mean over its species' measured catches.
    """
    plain, sized = rows[rows.length_cm.isna()], rows[rows.length_cm.notna()]
    usual = pd.DataFrame({"factor": plain.factor.max(), "cv": plain.cv.max()}, catches.index)
    if sized.empty:
        return usual, np.full(len(fish), plain.factor.max())
    at = sized.iloc[np.maximum(np.searchsorted(sized.length_cm, fish.length_cm + 1e-9) - 1, 0)]
    weight = (fish.number * fish.length_cm**power).to_numpy()
    sums = pd.DataFrame({"raw": weight, "new": weight * at.factor.to_numpy()})
    sums["error"] = sums.new * at.cv.to_numpy()

    def means(by: pd.Series) -> pd.DataFrame:
        summed = sums.groupby(by.to_numpy()).sum()
        return pd.DataFrame({"factor": summed.new / summed.raw, "cv": summed.error / summed.new})

    pooled = means(fish.species).reindex(catches.species).set_axis(catches.index)
    return means(fish.catch).reindex(catches.index).fillna(usual).fillna(pooled), at.factor.to_numpy()


def converted_catches(catches: pd.DataFrame) -> pd.DataFrame:
    """The catches with their weights converted."""
    if "_kg_factor" not in catches:
        return catches
    if (unknown := catches["_kg_factor"].isna() & (catches.catch_kg > 0)).any():
        raise InputError(
            f"{place(catches, catches.index[unknown])}: {some(catches.species[unknown].unique())} has factors by "
            "length, but no lengths to apply them to. Add a row with no length to vessel_factors."
        )
    return catches.assign(catch_kg=catches.catch_kg * catches["_kg_factor"].fillna(1))


def converted(raised: Raised) -> Raised:
    """The raised lengths and catches in the reference's terms. The counts of fish measured stay as they are."""
    if raised.factors is None:
        return raised
    catches = converted_catches(raised.catches.merge(raised.factors, how="left"))
    numbers = {name: catches[name] * catches["_count_factor"] for name in ("raised", "unmeasured", "number")}
    lengths = raised.lengths.assign(number=raised.lengths.number * raised.lengths.get("_count_factor", 1))
    return replace(raised, lengths=lengths, catches=catches.assign(**numbers), factors=None)


def unconverted(catches: pd.DataFrame) -> pd.DataFrame:
    """The catches as they were made, as a calibration needs them."""
    return catches.drop(columns=FACTORS, errors="ignore")


def terms(hauls: pd.DataFrame, factors: pd.DataFrame | None, species: str, quantity: Quantity) -> pd.DataFrame:
    """cruise, vessel, gear: in whose terms each cruise's catches of a species stand, once they are converted.

    A factor that does not say what it converts to leads to the one vessel or gear that has no factor.
    """
    used = platforms(hauls).assign(cruise=hauls.cruise).drop_duplicates()
    if factors is None:
        return used
    kinds = used[PLATFORM].drop_duplicates().reset_index(drop=True)
    rows = [rows_for(factors, vessel, gear, species, quantity) for vessel, gear in kinds.to_numpy()]
    first = pd.Series([own.index[0] if len(own) else -1 for own in rows])
    given = factors.reindex(columns=_COLUMNS, index=first).reset_index(drop=True)
    after = kinds.copy()
    for name in PLATFORM:
        spare = kinds[name][first < 0].unique()
        reference = given[f"to_{name}"].astype(object).fillna(spare[0] if len(spare) == 1 else "the reference")
        covered = (first >= 0) & (given[name].notna() | (kinds[name].groupby(first).transform("nunique") == 1))
        after[name] = reference.where(covered & (kinds[name] != ""), kinds[name])
    which = used[PLATFORM].merge(kinds.reset_index(), how="left")["index"]
    return after.iloc[which].assign(cruise=used.cruise.to_numpy()).drop_duplicates()
