"""ICES DATRAS exchange files: HH hauls, HL lengths and CA ages, under the heads of 2010, 2018 or 2025."""

import re
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.folder import Folder
from analysis.inputs.formats import _native as native
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.assembly import stacked
from analysis.inputs.reading.grid import Grid, adding, parse_text, read_text
from analysis.inputs.schema import Column, Tables, identifier

GIVES = ("hauls", "catches", "lengths", "age_key")
HAUL = ["cruise", "haul"]
_RECORD = "RecordType RecordHeader"
_HEAD_LINE = re.compile(rb'^[ "]*record[ _]?(?:type|header)\b', re.IGNORECASE | re.MULTILINE)
_MISSING = r"^(-9([.,]0*)?)?$"
_KEY = ("Country", "Ship Platform", "Gear", "StNo StationName", "HaulNo HaulNumber")

_HH = {
    "cruise": "cruise",
    "haul": "haul",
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
    "bycatch_species": "BycSpecRecCode BycatchSpeciesCode",
}
_FISH = {
    "cruise": "cruise",
    "haul": "haul",
    "code": "SpecCode SpeciesCode",
    "code_type": "SpecCodeType SpeciesCodeType",
    "aphia": "ValidAphiaID",
    "sex": "Sex SpeciesSex IndividualSex",
    "step": "step",
    "size": "LngtClass LngtClas LengthClass",
    "count": "HLNoAtLngt CANoAtLngt NoAtALK NumberAtLength",
    "category": "CatIdentifier SpeciesCategory",
    "factor": "SubFactor SubsamplingFactor",
    "total": "TotalNo TotalNumber",
    "weight_g": "CatCatchWgt SpeciesCategoryWeight",
    "age": "AgeRings Age IndividualAge",
}
_COLUMNS = (
    identifier("cruise"),
    identifier("haul"),
    Column("code", "text", required=True, blank=True),
    *(Column(name, "text") for name in ("code_type", "aphia", "category")),
    Column("sex", "text", codes={"m": "M", "f": "F", "u": "U", "b": "F", "n": "U", "t": "U"}),  # B: a berried female
    Column("step", "text", codes={code: code for code in ("mm", "0", "1", "2", "5")}),
    *(Column(name, required=True, blank=True, min=0) for name in ("size", "count")),
    *(Column(name, min=0) for name in ("factor", "total", "weight_kg")),
    Column("age", "whole", min=0, max=250),
)


def read(folder: Folder, wanted: Collection[str], problems: Problems, used: set[str]) -> Tables:
    names = [n for n, start in native.openings(folder).items() if re.search("record_?(type|header)_.*quarter", start)]
    if not names or not set(GIVES) & set(wanted):
        return {}
    native.refuse_mappings(folder, set(GIVES[1:]) & set(wanted), "DATRAS")
    used.update(names)
    mapping = folder.mapping.of("hauls")
    mapping = mapping.model_copy(update={"missing": [*mapping.missing, "-9"]})
    plain = TableMapping(missing=mapping.missing, decimal=mapping.decimal)
    records: dict[str, list[Grid]] = {"HH": [], "HL": [], "CA": []}
    for name in names:
        for kind, grid in _blocks(read_text(folder.files[name], name, problems, mapping.encoding), name, problems):
            records[kind].append(_keyed(grid))
    if not records["HH"]:
        raise InputError(f"{some(names)}: there are no HH records. Download the hauls with the lengths.")
    hauls = stacked(_hauls(grid, mapping, problems) for grid in records["HH"])
    tables = {"hauls": hauls}
    if records["HL"]:
        fish = stacked(_fish(grid, plain, problems) for grid in records["HL"])
        tables |= _catches_and_lengths(fish, hauls, problems)
    if records["CA"] and "age_key" in wanted:
        aged = stacked(_fish(grid, plain, problems) for grid in records["CA"])
        tables["age_key"] = _having(aged, ["cruise", "species", "length_cm", "age", "count"], "sex")
    return {name: table for name, table in tables.items() if name in wanted and len(table)}


def _blocks(content: bytes, name: str, problems: Problems) -> Iterator[tuple[str, Grid]]:
    starts = [found.start() for found in _HEAD_LINE.finditer(content)]
    for start, end in zip(starts, [*starts[1:], len(content)], strict=False):
        grid = parse_text(content[start:end], name, ["quarter", "year"], problems, content.count(b"\n", 0, start) + 1)
        kinds = native.text(grid, _RECORD).str.upper()
        if len(kinds):
            if (odd := (kinds != kinds.iloc[0]) | ~kinds.isin(["HH", "HL", "CA"])).any():
                raise InputError(
                    f"{name}, row {odd.idxmax()}: a record of type {kinds[odd].iloc[0]} is out of place. "
                    "Put HH, HL and CA records each under their own line of heads, and remove any others."
                )
            yield kinds.iloc[0], grid


def _keyed(grid: Grid) -> Grid:
    """A cruise is a survey's quarter, and a haul is known by its country, ship, gear, station and number."""
    survey = native.text(grid, "Survey") + " " if native.head(grid, "Survey") else ""
    first, *others = (native.text(grid, names).str.replace(_MISSING, "NA", regex=True) for names in _KEY)
    for part in others:
        first = first + ":" + part
    return adding(grid, cruise=survey + native.text(grid, "Year") + " Q" + native.text(grid, "Quarter"), haul=first)


def _hauls(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    for needed in ("haul_val", "data_type", "duration_min"):
        native.text(grid, _HH[needed])
    year, month, day, clock = (native.text(grid, names) for names in ("Year", "Month", "Day", "TimeShot StartTime"))
    start = year + "-" + month + "-" + day + " " + clock.str.zfill(4).str.replace(r"(\d\d)$", r":\1", regex=True)
    unknown = month.str.match(_MISSING) | day.str.match(_MISSING) | clock.str.match(_MISSING)
    grid = adding(grid, start_time=start.mask(unknown, ""))
    hauls = native.read_hauls(grid, _HH, mapping, problems)
    if "longitude" in hauls and "latitude" in hauls:  # 9° W is a real meridian
        nine_west = native.text(grid, _HH["longitude"]).str.startswith("-9") & hauls.latitude.notna()
        hauls["longitude"] = hauls.longitude.fillna(nine_west.map({True: -9.0}))
    validity, kind = (hauls[name].astype("str").str.upper().fillna("blank") for name in ("haul_val", "data_type"))
    hauls["_invalid"] = ("HaulVal is " + validity).where(validity != "V")
    problems.flag(
        hauls,
        (validity == "V") & ~kind.isin(["R", "C", "S"]),
        "data_type",
        lambda row: f"the DataType of a valid haul is {row['data_type']}; only R, C and S can be raised.",
        "Correct it, or mark the haul invalid.",
    )
    problems.flag(
        hauls,
        validity.isin(["N", "C", "S"]),
        "haul_val",
        lambda row: f"HaulVal is {row['haul_val']}, so the haul is left out, though some indices use such hauls.",
        "To use them, put `tables: {hauls: {codes: {haul_val: {N: V}}}}`, with the code in question, in dataset.yml.",
        doubt=True,
    )
    problems.flag(
        hauls,
        (validity == "V") & (kind == "C"),
        "data_type",
        lambda _: "DataType is C, whose numbers at length may be raised already.",
        "Estimates are right, but a count of the fish measured may be far too high, and so may a weight based on it.",
        doubt=True,
    )
    codes = hauls.reindex(columns=["standard_species", "bycatch_species"], fill_value="1").astype("str")
    problems.flag(
        hauls,
        (validity == "V") & (codes != "1").any(axis=1),
        "standard_species",
        lambda row: f"haul {row['haul']} did not record every species, so an absence may not be a zero.",
        "If that touches your species, set a validity rule on standard_species or bycatch_species (1 is all).",
        doubt=True,
    )
    return hauls


def _fish(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    """HL or CA records. The length codes . and 0 give millimetres, and the others centimetres."""
    grid = adding(grid, step=native.text(grid, "LngtCode LengthCode").replace(".", "mm"))
    fish = native.read_own(grid, _COLUMNS, _FISH, mapping, problems)
    what = "a length has no length code, so its unit is unknown."
    problems.flag(fish, fish["size"].notna() & fish.step.isna(), "step", lambda _: what, "Enter the code.")
    fish["length_cm"] = fish["size"] / np.where(fish.step.isin(["mm", "0"]), 10, 1)
    fish["species"] = fish.aphia.astype("str").fillna(fish.code)
    return fish


def _catches_and_lengths(fish: pd.DataFrame, hauls: pd.DataFrame, problems: Problems) -> Tables:
    """Fish in the haul = number at length × sub-sampling factor, and × duration / 60 where they are per hour."""
    per_hour = hauls.data_type.astype("str").str.upper() == "C"
    hours = hauls[HAUL].assign(hours=(hauls.duration_min / 60).where(per_hour, 1)).drop_duplicates(HAUL)
    scale = fish[HAUL].merge(hours, how="left").hours.to_numpy()
    for column in ("count", "total", "weight_kg"):
        fish[column] *= scale
    # A weight that is repeated for each sex of a category is that of the sexes together.
    sorted_as = [*HAUL, "code", "category"]
    weight = fish.weight_kg.mask(fish.duplicated([*sorted_as, "weight_kg"]) & fish.weight_kg.notna(), 0)
    fish = fish.assign(
        catch_kg=weight,
        catch_count=fish.total.where(fish.total > 0),
        raising_factor=fish.factor.where(fish.factor > 0, 1),
        category=fish.code + "/" + fish.category.astype("str").fillna("") + fish.sex.astype("str").fillna(""),
    )
    _doubt_codes(fish, problems)
    part = [*HAUL, "species", "category"]
    catches = fish[~fish.duplicated([*part, "weight_kg"])]
    catches = catches.assign(catch_count=catches.catch_count.mask(catches.duplicated(part)))
    catches = _having(catches, part, "catch_kg", "catch_count")
    catches.attrs = catches.attrs | {"not_picked": len(fish) - len(catches)}
    return {"catches": catches, "lengths": _having(fish, [*part, "length_cm", "count", "raising_factor"], "sex")}


def _having(records: pd.DataFrame, needed: list[str], *optional: str) -> pd.DataFrame:
    table = records.dropna(subset=needed)[[*needed, *optional]]
    table.attrs = records.attrs | {"not_picked": len(records) - len(table)}
    return table


def _doubt_codes(fish: pd.DataFrame, problems: Problems) -> None:
    file = fish.attrs["file"]
    named = fish[fish.species.notna()]
    if named.code_type.astype("str").where(named.aphia.isna(), "W").nunique() > 1:
        what = "species are coded both by TSN and by AphiaID, so one species may appear as two."
        problems.add(file, what, "Download the data again: current files add ValidAphiaID.", doubt=True)
    steps = fish.groupby("species").step.nunique()
    if (steps > 1).any():
        what = f"species {some(steps.index[steps > 1], 5)} were measured in classes of more than one width."
        problems.add(file, what, "For these, set the paper's class width to the widest.", doubt=True)
