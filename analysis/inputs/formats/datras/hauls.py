"""HH records."""

import pandas as pd

from analysis.inputs.formats import _native as native
from analysis.inputs.formats.datras.records import KEY, MISSING, RECORD
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.assembly import stacked
from analysis.inputs.reading.grid import Grid, adding

_HEADS = {
    "cruise": "cruise",
    "haul": "haul",
    "start_time": "shot_at",
    "vessel": "Ship Platform",
    "stratum": "Stratum DepthStratum",
    "depth_m": "Depth BottomDepth",
    "duration_min": "HaulDur HaulDuration",
    "distance_m": "Distance",
    "speed_kn": "GroundSpeed SpeedGround",
    "mouth_width_m": "WingSpread",
    "latitude": "ShootLat ShootLatitude",
    "longitude": "ShootLong ShootLongitude",
    "haul_val": "HaulVal HaulValidity",
    "data_type": "DataType",
    "stat_rec": "StatRec StatisticalRectangle",
    "standard_species": "StdSpecRecCode StandardSpeciesCode",
    "bycatch_species": "BycSpecRecCode BySpecRecCode BycatchSpeciesCode",
}
_WHEN = ("Year", "Month", "Day", "TimeShot StartTime")
_GEAR_EXCEPTION = "GearEx GearExp GearExceptions"
_WHY_NOT_VALID = {
    "I": "recorded as invalid",
    "A": "recorded as an additional haul",
    "C": "recorded as a calibration haul",
    "M": "recorded as a pelagic haul",
    "N": "recorded as lacking oxygen",
    "P": "recorded as only partly valid",
    "S": "recorded as a standard haul, but not as valid",
}
# The water, the weather, and parts of the gear whose effect is in the wing spread.
_HARMLESS = """
    Survey Quarter DoorType HaulLat HaulLatitude HaulLong HaulLongitude HydroStNo HydrographicStationID Warplngt
    WarpLength Warpdia WarpDiameter WarpDen WarpDensity DoorSurface DoorWgt DoorWeight Buoyancy KiteDim KiteArea
    WgtGroundRope GroundRopeWeight TowDir TowDirection SurCurDir SurfaceCurrentDirection SurCurSpeed SurfaceCurrentSpeed
    BotCurDir BottomCurrentDirection BotCurSpeed BottomCurrentSpeed WindDir WindDirection WindSpeed SwellDir
    SwellDirection SwellHeight SurTemp SurfaceTemperature BotTemp BottomTemperature SurSal SurfaceSalinity BotSal
    BottomSalinity ThermoCline ThClineDepth ThermoClineDepth SecchiDepth Turbidity TidePhase TideSpeed MinTrawlDepth
    MaxTrawlDepth DateofCalculation EDOM EDMO column_1
"""


def read(grids: list[Grid], mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    hauls = stacked(_hauls(grid, mapping, problems) for grid in grids)
    _report_codes(hauls, problems)
    _mark_verdicts(hauls)
    _name_series(hauls)
    return hauls


def _hauls(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    for needed in ("haul_val", "data_type", "duration_min"):
        native.text(grid, _HEADS[needed])
    year, month, day, clock = (native.text(grid, names) for names in _WHEN)
    start = year + "-" + month + "-" + day + " " + clock.str.zfill(4).str.replace(r":?(\d\d)$", r":\1", regex=True)
    unknown = month.str.match(MISSING) | day.str.match(MISSING) | clock.str.match(MISSING)
    grid, found = adding(grid, shot_at=start.mask(unknown, "")), Problems()
    hauls = native.read_hauls(grid, _HEADS, mapping, found)
    if "longitude" in hauls and "latitude" in hauls:  # 9° W is a real meridian
        nine_west = native.text(grid, _HEADS["longitude"]).str.startswith("-9") & hauls.latitude.notna()
        hauls["longitude"] = hauls.longitude.fillna(nine_west.map({True: -9.0}))
    validity = _code(hauls, "haul_val")
    hauls["_invalid"] = (
        validity.map(_WHY_NOT_VALID).fillna("not recorded as valid").astype("str").where(validity != "V")
    )
    problems.extend(native.apart_from(found, hauls.index[validity != "V"]))
    if "mouth_width_m" in hauls and native.head(grid, _GEAR_EXCEPTION) and "gear" in hauls:
        _double_beams(hauls, native.text(grid, _GEAR_EXCEPTION).str.upper() == "DB", problems)
    hauls.attrs["unused"] = native.unaccounted(grid, hauls.attrs["unused"], RECORD, *KEY, *_WHEN, _HARMLESS)
    return hauls


def _code(hauls: pd.DataFrame, name: str) -> pd.Series:
    return hauls.reindex(columns=[name])[name].astype("str").str.upper().fillna("blank")


def _double_beams(hauls: pd.DataFrame, both_beams: pd.Series, problems: Problems) -> None:
    """The catch is of two beams, and the width of one, unless it is already twice that in the gear's name."""
    beam_m = hauls.gear.astype("str").str.extract(r"^BT(\d{1,2})", expand=False).astype(float)
    doubled = both_beams.loc[hauls.index] & ~(hauls.mouth_width_m > 1.5 * beam_m) & hauls.mouth_width_m.notna()
    problems.flag(
        hauls,
        doubled & hauls["_invalid"].isna(),
        "mouth_width_m",
        lambda row: f"GearEx is DB, the catch of two beams, so the width of {row['mouth_width_m']:g} m is doubled.",
        "ICES does the same. Check that the width given is that of one beam.",
        doubt=True,
    )
    hauls["mouth_width_m"] = hauls.mouth_width_m.mask(doubled, 2 * hauls.mouth_width_m)


def _report_codes(hauls: pd.DataFrame, problems: Problems) -> None:
    validity, kind = _code(hauls, "haul_val"), _code(hauls, "data_type")
    valid = validity == "V"
    problems.flag(
        hauls,
        valid & ~kind.isin(["R", "C", "S", "P"]),
        "data_type",
        lambda row: f"the DataType of a valid haul is {row.get('data_type')}; only R, S, P and C can be raised.",
        "Correct it, or mark the haul invalid.",
    )
    doubts = (
        (
            valid & (kind == "C"),
            "data_type",
            "DataType is C, whose numbers at length may be raised already.",
            "Estimates are right, but a count of the fish measured may be far too high, as may a weight based on it.",
            "Some hauls report numbers that were already raised, which overstates the fish measured but no estimate",
        ),
        (
            valid & (kind == "P"),
            "data_type",
            "DataType is P, whose numbers are raised as for R. We have not confirmed the rule for its weights.",
            "Compare the biomass with that from lengths.",
            "Some hauls were sampled by pseudo-category, for which we have not confirmed the rule for weights",
        ),
    )
    for rows, column, what, remedy, cause in doubts:
        problems.flag(hauls, rows, column, what.format_map, remedy, doubt=True, cause=cause)


def _mark_verdicts(hauls: pd.DataFrame) -> None:
    """What the checks go on to size: hauls that some indices would use, and those that recorded only some species."""
    validity = _code(hauls, "haul_val")
    if (arguable := validity.isin(["N", "C", "S"])).any():
        hauls["_arguable"] = ("haul_val is " + validity).where(arguable)
    partial = pd.Series(None, hauls.index, dtype="str")
    for name in (name for name in ("bycatch_species", "standard_species") if name in hauls):
        partial = partial.mask(_code(hauls, name) != "1", f"{name} is " + _code(hauls, name))
    if partial.notna().any():
        hauls["_partial"] = partial


def _name_series(hauls: pd.DataFrame) -> None:
    """Each quarter of each survey is a series of its own, unless the mapping says what the series are."""
    if "series" in hauls or "season" in hauls:
        return
    named = hauls.cruise.str.extract(r"^(?P<survey>.*?) ?-?\d+ (?P<quarter>Q-?\d+)$").fillna("")
    surveys = named.survey if named.survey[named.survey != ""].nunique() > 1 else ""
    if (series := (surveys + " " + named.quarter).str.strip()).nunique() > 1:
        hauls["series"] = series.where(series != "")
