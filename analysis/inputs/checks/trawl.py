"""What must hold across the rows and tables of a trawl survey, and the doubts that touch no estimate."""

import re

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.inputs.checks import design
from analysis.inputs.checks.report import catch_of
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables
from analysis.survey.hauls import EFFORT, known_swept_areas
from analysis.survey.raising import CATCH
from analysis.survey.strata import assign_strata

_RAISING = re.compile(r"multipl|(rais|expan|sampl|sub|scal)[a-z]*_?(fact|ratio|coef)")


def strata(tables: Tables, problems: Problems) -> None:
    table = tables["strata"]
    for low, high in (("min_depth_m", "max_depth_m"), ("min_latitude", "max_latitude")):
        if low in table and high in table:
            limits = table.assign(low=table[low], high=table[high], name=low)
            problems.flag(
                limits,
                limits.low >= limits.high,
                low,
                lambda row: f"{row['name']} is {row['low']:g}, but the upper limit is {row['high']:g}.",
                "Give the smaller number as the minimum; southern latitudes are negative.",
            )


def hauls(tables: Tables, problems: Problems) -> None:
    table = tables["hauls"]
    if "strata" in tables:
        design.strata_of_hauls(tables, problems)
    if "latitude" in table and "longitude" in table:
        _positions(table.dropna(subset=["cruise", "latitude", "longitude"]), problems)


def swept_area_needs(tables: Tables, problems: Problems) -> None:
    """What would stop a swept-area estimate. A validity rule may yet leave these hauls out, so these are doubts."""
    table = tables["hauls"]
    if not {"intervals", "backscatter"} & tables.keys():
        try:
            if "strata" in tables:
                assign_strata(table, tables["strata"])
        except InputError as error:
            problems.add_error(error, doubt=True)
        valid = table["_invalid"].isna() if "_invalid" in table else True
        valid &= table.source != "observer" if "source" in table else True
        unknown = ~(known_swept_areas(table) > 0) & valid
        problems.flag(
            table, unknown, "swept_area_nmi2", lambda row: f"haul {row['haul']} has no swept area.", EFFORT, doubt=True
        )


def _positions(table: pd.DataFrame, problems: Problems) -> None:
    """Doubt a haul that is far from the middle of its cruise, by the measure of the cruise's own spread."""
    north, east = np.radians(table.latitude), np.radians(table.longitude)
    points = pd.DataFrame({"x": np.cos(north) * np.cos(east), "y": np.cos(north) * np.sin(east), "z": np.sin(north)})
    middle = points.groupby(table.cruise).transform("median")
    away_km = 6371 * ((points - middle) ** 2).sum(axis=1) ** 0.5
    spread_km = away_km.groupby(table.cruise).transform("quantile", 0.75, interpolation="lower")
    problems.flag(
        table,
        away_km > 4 * spread_km + 200,
        "latitude",
        lambda row: f"the position {row['latitude']:g}, {row['longitude']:g} is far from the other hauls.",
        "Check the signs, and that it is in decimal degrees.",
        doubt=True,
    )


def catches(tables: Tables, problems: Problems) -> None:
    table = tables["catches"]
    _unused_raising(table, "If the weights are those of samples, multiply them by it.", problems)
    if sized := [name for name in table if str(name).startswith("length")]:
        what = f"there is a column {sized[0]}, but every row's weight is added to its haul's catch."
        remedy = "If a catch's weight is repeated for each length, keep it on one row."
        problems.add(table.attrs["file"], what, remedy, doubt=True)


def _unused_raising(table: pd.DataFrame, remedy: str, problems: Problems) -> None:
    for name in (name for name in map(str, table) if _RAISING.search(name)):
        if (pd.to_numeric(table[name].astype(object), errors="coerce") > 1).any():
            what = f"column {name} looks like a raising factor, and is not used."
            problems.add(table.attrs["file"], what, remedy, doubt=True)


def lengths(tables: Tables, problems: Problems) -> None:
    if "raising_factor" not in tables["lengths"]:
        _unused_raising(tables["lengths"], "If it is one, map it as raising_factor in dataset.yml.", problems)
    if "catches" not in tables:
        return
    table, caught = tables["lengths"], tables["catches"]
    if "category" in caught and caught.category.notna().any() and "category" not in table:
        problems.add(
            table.attrs["file"],
            f"there is no category column, but {caught.attrs['file']} sorts catches into categories.",
            "Lengths are raised to whole catches. Add the column if categories were sampled separately.",
            doubt=True,
        )
    if "sample_kg" in caught and (caught.sample_kg == 0).any():
        part = [*CATCH, *(["category"] if "category" in caught and "category" in table else [])]
        measured = table.groupby(part, dropna=False, as_index=False)["count"].sum()
        sampled = caught.assign(fish=caught[part].merge(measured, how="left")["count"].to_numpy())
        weighed = sampled.groupby(part, dropna=False).sample_kg.transform("sum")
        problems.flag(
            sampled,
            (sampled.sample_kg == 0) & (weighed == 0) & (sampled.fish > 0),
            "sample_kg",
            lambda row: f"sample_kg is 0, but {row['fish']:g} fish were measured of {catch_of(row)}.",
            "Enter the weight of the measured fish, or leave it blank if the whole catch was measured.",
        )


def age_key(tables: Tables, problems: Problems) -> None:
    if "hauls" in tables:
        problems.flag(
            tables["age_key"],
            ~tables["age_key"].cruise.isin(tables["hauls"].cruise),
            "cruise",
            lambda row: f"cruise {row['cruise']} has no hauls.",
            "These otoliths are not used. Give each cruise the same name in both tables.",
            doubt=True,
        )
