"""The fish of two species in each haul and size class: the records that a species split is fitted to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from analysis.errors import InputError, place
from analysis.ordering import natural_order
from analysis.parameters import Rule
from analysis.survey.hauls import HAUL, broken

Axis = Literal["latitude", "longitude"]
ONLY_COAST = "all"
RESERVED_TERMS = ("intercept", "depth")


def place_hauls(hauls: pd.DataFrame, strata: pd.DataFrame | None, rules: Sequence[Rule] = ()) -> pd.DataFrame:
    """Every haul, with a coast, a source and, if it cannot be used, a `reason`. The rules bind survey hauls alone."""
    if "depth_m" not in hauls:
        raise InputError(f"{place(hauls)} has no column depth_m. Add it: the species are split by depth.")
    known = hauls.reindex(columns=["coast", "source", "stratum", "_invalid"]).astype(object)
    coast, source = known.coast, known.source.fillna("survey")
    if strata is not None and "coast" in strata:
        coast = coast.fillna(known.stratum.map(strata.drop_duplicates("stratum").set_index("stratum").coast))
    coast = coast if coast.notna().any() else coast.fillna(ONLY_COAST)
    faults = [known["_invalid"], *(broken(hauls, rule)[source == "survey"] for rule in rules)]
    faults += [
        pd.Series(f"no {name}", hauls.index)[has.isna()] for name, has in (("depth", hauls.depth_m), ("coast", coast))
    ]
    reason = pd.concat(faults).dropna().groupby(level=0).agg("; ".join).reindex(hauls.index)
    placed = hauls.reindex(columns=[*HAUL, "year", "depth_m", "latitude", "longitude"])
    return placed.assign(coast=coast.astype("str"), source=source.astype("str"), row=hauls.index, reason=reason)


def long_axis(hauls: pd.DataFrame) -> Axis | None:
    """The direction in which the hauls stretch furthest, of those that are recorded."""
    north = hauls.latitude.std()
    east = min(hauls.longitude.mod(360).std(), (hauls.longitude + 180).mod(360).std())
    if np.isnan(north) or np.isnan(east):
        return "latitude" if north >= 0 else "longitude" if east >= 0 else None
    return "latitude" if north >= east * np.cos(np.radians(hauls.latitude.mean())) else "longitude"


def degrees(values: pd.Series, axis: Axis) -> pd.DataFrame:
    """The whole `degree` that each position is in, as it is spoken, and its `order` along the coast.

    >>> degrees(pd.Series([179.5, -179.5, 181.0]), "longitude").degree.tolist()
    ['179°E', '179°W', '179°W']
    """
    signed = values if axis == "latitude" else values.mask(values > 180, values - 360)
    whole, sides = signed.abs() // 1, "NS" if axis == "latitude" else "EW"
    names = whole.map("{:.0f}°".format).astype(object) + np.where(signed < 0, sides[1], sides[0]).astype(object)
    order = (whole + 0.5).mask(signed < 0, -whole - 0.5)
    if axis == "latitude":
        order = -order
    elif order.mod(360).std() < order.std():
        order = order.mod(360)
    return pd.DataFrame({"degree": names.where(values.notna()), "order": order})


@dataclass(frozen=True)
class Records:
    """`first` and `second` are the fish of each species. `unit` numbers the hauls in a fixed order.

    hauls: those with a record; cruise, haul, unit, year, coast, source, depth_m, degree, order
    by_class: the same, with size_class, first, second and share
    by_length: the same, with size_class, length_cm, first and second
    fish: cruise, haul, species, year, source, count, fate; every row of lengths of the two species
    """

    hauls: pd.DataFrame
    by_class: pd.DataFrame
    by_length: pd.DataFrame
    fish: pd.DataFrame
    classes: list[str]  # smallest first
    axes: dict[str, Axis | None]  # by coast

    def of(self, coast: str, source: str = "survey") -> pd.DataFrame:
        return self.by_class[(self.by_class.coast == coast) & (self.by_class.source == source)]


def make_records(
    placed: pd.DataFrame,
    lengths: pd.DataFrame,
    species: Sequence[str],
    size_classes: Mapping[str, float],
    axes: Mapping[str, Axis] | None = None,
) -> Records:
    """`lengths` has the `count` measured and the `number` to add up. A haul with a blank number is left out."""
    classes = _ordered_classes(size_classes)
    fish = lengths[lengths.species.isin(species) & (lengths["count"] > 0)].merge(
        placed[[*HAUL, "year", "source", "reason"]]
    )
    position = np.digitize(fish.length_cm.round(6), [size_classes[name] for name in classes]) - 1
    unraised = fish.number.isna().groupby([fish.cruise, fish.haul]).transform("any")
    fish["fate"] = np.select([fish.reason.notna(), unraised, position < 0], ["invalid", "unraised", "short"], "used")
    used = fish.assign(
        rank=position,
        first=fish.number.where(fish.species == species[0], 0),
        second=fish.number.where(fish.species == species[1], 0),
    )[fish.fate == "used"]
    if not (used.source == "survey").any():
        raise InputError(
            f"{place(lengths)} has no fish of the two species, from {min(size_classes.values()):g} cm up, in a valid "
            "survey haul with a depth. Check the parameters species, size_classes, cruises and validity."
        )
    hauls = placed.merge(used[HAUL].drop_duplicates()).sort_values(HAUL, ignore_index=True)
    hauls["unit"] = hauls.index
    coasts = {coast: hauls[hauls.coast == coast] for coast in natural_order(hauls.coast)}
    along = {coast: (axes or {}).get(coast) or long_axis(own) for coast, own in coasts.items()}
    groups = [degrees(own[along[coast] or "latitude"], along[coast] or "latitude") for coast, own in coasts.items()]
    hauls = hauls[[*HAUL, "unit", "year", "coast", "source", "depth_m"]].join(pd.concat(groups))

    def summed(*by: str) -> pd.DataFrame:
        counts = used.groupby([*HAUL, "rank", *by], as_index=False)[["first", "second"]].sum()
        return hauls.merge(counts.assign(size_class=np.array(classes)[counts["rank"]]).drop(columns="rank"))

    by_class = summed().assign(share=lambda t: t["first"] / (t["first"] + t.second))
    kept = fish[[*HAUL, "species", "year", "source", "count", "fate"]]
    return Records(hauls, by_class, summed("length_cm"), kept, classes, along)


def _ordered_classes(size_classes: Mapping[str, float]) -> list[str]:
    names = {name.casefold() for name in size_classes}
    if len(set(size_classes.values())) < len(size_classes) or len(names - set(RESERVED_TERMS)) < len(size_classes):
        raise InputError("Parameter size_classes: give each its own edge and name, and call none intercept or depth.")
    return sorted(size_classes, key=lambda name: size_classes[name])


def unmeasured_catches(records: Records, catches: pd.DataFrame, lengths: pd.DataFrame, species: Sequence[str]) -> int:
    """How many hauls with a record caught one of the species, or a sorted part of it, and measured none of that."""
    part = [*HAUL, "species", *(["category"] if "category" in catches and "category" in lengths else [])]
    amounts = catches.reindex(columns=["catch_kg", "catch_count"])
    caught = catches[catches.species.isin(species) & (amounts > 0).any(axis=1)][part]
    measured = lengths.loc[lengths["count"] > 0, part].drop_duplicates()
    both = caught.merge(records.hauls[HAUL]).merge(measured, how="left", indicator=True)
    return len(both[both["_merge"] == "left_only"].drop_duplicates(HAUL))


def depth_bins(by_class: pd.DataFrame, width_m: float) -> pd.DataFrame:
    """coast, source, depth_m (the shallow edge), records, and the plain mean of their shares."""
    binned = by_class.assign(depth_m=by_class.depth_m.round(6) // width_m * width_m)
    return binned.groupby(["coast", "source", "depth_m"]).share.agg(records="size", share="mean").reset_index()


def position_shares(hauls: pd.DataFrame, shallow_m: float) -> pd.DataFrame:
    """coast, degree, source, depths (all or shallow), hauls, and their percent of all that have a position."""
    placed = hauls.dropna(subset="degree")
    both = pd.concat([placed.assign(depths="all"), placed[placed.depth_m < shallow_m].assign(depths="shallow")])
    counts = both.groupby(["coast", "order", "degree", "source", "depths"]).size().rename("hauls").reset_index()
    grid = counts[["coast", "degree"]].drop_duplicates().merge(counts[["coast", "source", "depths"]].drop_duplicates())
    table = grid.merge(counts.drop(columns="order"), how="left").fillna({"hauls": 0}).astype({"hauls": int})
    return table.assign(percent=100 * table.hauls / table.groupby(["coast", "source", "depths"]).hauls.transform("sum"))


def on_coast(coast: str) -> str:
    """A phrase such as " on the west coast", with its space; nothing if there are no coasts."""
    if coast == ONLY_COAST:
        return ""
    return f" on the {coast}" if "coast" in coast.casefold() else f" on the {coast} coast"
