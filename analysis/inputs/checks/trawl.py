"""Checks of a trawl survey that span rows or tables."""

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.inputs.checks import design, slips
from analysis.inputs.checks.slips import CATCH
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables
from analysis.survey.hauls import EFFORT, known_swept_areas
from analysis.survey.strata import assign_strata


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
    slips.in_hauls(tables, problems)
    if "strata" in tables:
        design.strata_of_hauls(tables, problems)
    if "latitude" in table and "longitude" in table:
        _positions(table.dropna(subset=["latitude", "longitude"]), problems)
    for column in ("swept_area_nmi2", "mouth_width_m", "distance_nmi", "speed_kn", "duration_min"):
        if column in table:
            usual = table.groupby("cruise")[column].transform("median")
            value = table[column].where(table["_invalid"].isna()) if "_invalid" in table else table[column]
            sized = table.assign(value=value, usual=usual, name=column)
            problems.flag(
                sized,
                (sized.value >= 8 * usual) | (sized.value <= usual / 8),
                column,
                lambda row: f"{row['name']} is {row['value']:g}, where {row['usual']:g} is usual.",
                "Check its unit and decimal mark, or leave the haul out with a validity rule.",
                doubt=True,
            )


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
    slips.in_catches(tables, problems)
    problems.flag(
        table,
        table.duplicated() & (table.catch_kg > 0),
        "catch_kg",
        lambda row: f"this repeats an earlier row: {row['catch_kg']:g} kg of {_catch(row)}.",
        "The rows are added together. Delete one if it was entered twice.",
        doubt=True,
    )
    if "sample_kg" in table:
        problems.flag(
            table,
            table.sample_kg > table.catch_kg * (1 + 1e-9),
            "sample_kg",
            lambda row: f"sample_kg is {row['sample_kg']:g}, more than the catch of {row['catch_kg']:g} kg.",
            "The whole catch is taken as measured. Check both weights.",
            doubt=True,
        )


def lengths(tables: Tables, problems: Problems) -> None:
    table = tables["lengths"]
    _unusual_lengths(table, problems)
    slips.in_lengths(tables, problems)
    if "catches" not in tables:
        return
    caught = tables["catches"]
    if "category" in caught and caught.category.notna().any() and "category" not in table:
        problems.add(
            table.attrs["file"],
            f"there is no category column, but {caught.attrs['file']} sorts catches into categories.",
            "Lengths are raised to whole catches. Add the column if categories were sampled separately.",
            doubt=True,
        )
    part = [*CATCH, *(["category"] if "category" in caught and "category" in table else [])]
    measured = (
        table.assign(row=table.index)
        .groupby(part, dropna=False, sort=False)
        .agg(fish=("count", "sum"), row=("row", "first"))
        .query("fish > 0")
        .reset_index()
    )
    matched = measured.merge(caught[part].drop_duplicates(), how="left", indicator=True).set_index("row")
    matched.attrs = table.attrs
    problems.flag(
        matched,
        matched["_merge"] == "left_only",
        "species",
        lambda row: f"{row['fish']:g} fish of {_catch(row)} have no row in {caught.attrs['file']}.",
        "They cannot be raised, and are left out. Add the catch, or correct the species or category.",
        doubt=True,
    )
    if "sample_kg" in caught:
        sampled = caught.assign(fish=caught[part].merge(measured, how="left").fish.to_numpy())
        weighed = sampled.groupby(part, dropna=False).sample_kg.transform("sum")
        problems.flag(
            sampled,
            (sampled.sample_kg == 0) & (weighed == 0) & (sampled.fish > 0),
            "sample_kg",
            lambda row: f"sample_kg is 0, but {row['fish']:g} fish were measured of {_catch(row)}.",
            "Enter the weight of the measured fish, or leave it blank if the whole catch was measured.",
        )


def specimens(tables: Tables, problems: Problems) -> None:
    _unusual_lengths(tables["specimens"], problems)


def _unusual_lengths(table: pd.DataFrame, problems: Problems) -> None:
    """Doubt lengths beyond a wide gap above most of their species. A tail that thins out evenly is real."""
    limits = {}
    for species, found in table.length_cm.groupby(table.species):
        ordered = np.sort(found.dropna().unique())
        upper = ordered[ordered >= max(found.median(), 1e-9)]
        gaps = np.flatnonzero(upper[1:] > 3 * upper[:-1])
        if gaps.size:
            limits[species] = upper[gaps[0]]
    if limits:
        judged = table.assign(limit=table.species.map(limits))
        problems.flag(
            judged,
            judged.length_cm > judged.limit,
            "length_cm",
            lambda row: f"length_cm is {row['length_cm']:g}; other {row['species']} reach {row['limit']:g}.",
            "Check whether it was entered in millimetres.",
            doubt=True,
        )


def _catch(row: dict) -> str:
    category = f" (category {row['category']})" if pd.notna(row.get("category")) else ""
    return f"{row['species']}{category} in haul {row['haul']} of cruise {row['cruise']}"
