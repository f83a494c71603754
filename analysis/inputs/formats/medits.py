"""MEDITS files: TA hauls, TB catches and TC lengths, with the programme's tables of strata if they are there.

The heads are the handbook's, or the shorter ones of the European Commission's database.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.formats import _medits_strata
from analysis.inputs.formats import _native as native
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.assembly import stacked
from analysis.inputs.reading.belonging import without
from analysis.inputs.reading.files import Files
from analysis.inputs.reading.grid import Grid, adding, read_grid
from analysis.inputs.reading.heads import tidy
from analysis.inputs.reading.positions import run_together
from analysis.inputs.schema import Column, Tables
from analysis.inputs.tables.trawl import CRUISE, HAUL, LENGTH, SEX, SPECIES

GIVES = ("hauls", "catches", "lengths", "strata")
# The heads by which each kind of file is known.
_MARKS = {
    "hauls": ("haul_number", "shooting_depth", "wing_opening"),
    "catches": ("haul_number", "genus", "total_weight_in|ptot"),
    "lengths": ("haul_number", "genus", "weight_of_the_fraction|pfrac"),
    "areas": ("gsa", "code", "surf"),
    "depths": ("gsa", "code", "min_depth", "max_depth"),
}
_KEYS = {"cruise": "cruise", "haul": "haul", "species": "taxon"}
_TA = {
    "cruise": "cruise",
    "haul": "haul",
    "coast": "coast",
    "duration_min": "HAUL_DURATION HAULING_DURATION",
    "distance_m": "DISTANCE",
    "mouth_width_dm": "WING_OPENING",
    "validity": "VALIDITY",
}
_PLACE = ("shooting_depth", "hauling_depth", "shooting_latitude", "shooting_longitude", "shooting_quadrant")
_PART = "PART_OF_THE_CODEND PARTIT"
_EDGES_M = (10, 50, 100, 200, 500, 800)
# Keys, and fields that no estimate depends on, or that follow from those which are used.
_HARMLESS = f"""
    TYPE_OF_FILE COUNTRY AREA VESSEL YEAR MONTH DAY HAUL_NUMBER GENUS SPECIES CODEND_CLOSING {_PART} coast
    SHOOTING_TIME HAULING_TIME HAULING_QUADRANT HAULING_LATITUDE HAULING_LONGITUDE RECORDED_SPECIES COURSE
    VERTICAL_OPENING BRIDLES_LENGTH WARP_LENGTH WARP_DIAMETER HYDROLOGICAL_STATION BOTTOM_TEMPERATURE_BEGINNING
    BOTTOM_TEMPERATURE_END BOTTOM_SALINITY_BEGINNING BOTTOM_SALINITY_END MEASURING_SYSTEM MEASURING_SYSTEM_SALINITY
    FAUNISTIC_CATEGORY CATFAU NAME_OF_THE_REFERENCE_LIST LISTE NB_OF_FEMALES NB_OF_MALES NB_OF_UNDETERMINED NBF NBM NBI
    NO_OF_INDIVIDUAL_OF_THE_ABOVE_SEX_MEASURED NBSEX MATURITY MATSUB
"""


def _names(files: Files) -> dict[str, list[str]]:
    starts = native.openings(files)
    return {
        kind: native.outermost(files, [name for name in starts if all(re.search(m, starts[name]) for m in marks)])
        for kind, marks in _MARKS.items()
    }


def recognises(files: Files) -> bool:
    return bool(_names(files)["hauls"])


def read(files: Files, wanted: Collection[str], problems: Problems) -> Tables:
    names = _names(files)
    if not native.is_needed(names["hauls"], GIVES, wanted):
        return {}
    native.refuse_mappings(files, {"catches", "lengths"} & set(wanted), "MEDITS")
    mapping = files.mapping.of("hauls")
    plain = TableMapping(missing=mapping.missing, decimal=mapping.decimal)

    def grids(kind: str) -> list[Grid]:
        heads = "|".join(_MARKS[kind]).split("|")
        return [read_grid(files.use(n), heads, problems, encoding=mapping.encoding, head_rows=1) for n in names[kind]]

    stations = grids("hauls")
    naming = _Naming.of(stations, pooled="country" in map(tidy, mapping.ignore))
    stations = [naming.keyed(grid) for grid in stations]
    hauls = stacked(_hauls(grid, mapping, problems) for grid in stations)
    tables = {"hauls": hauls}
    for name, reader in (("catches", _catches), ("lengths", _lengths)):
        if name not in wanted:
            files.excuse(names[name])
        elif names[name]:
            own = native.of_picked([naming.keyed(grid) for grid in grids(name)], stations, hauls)
            tables[name] = stacked(reader(_whole_codend(grid, problems), plain, problems) for grid in own)
    _doubt_hauls(hauls, problems)
    if "strata" in wanted and names["areas"] and names["depths"]:
        if len(names["areas"]) > 1 or len(names["depths"]) > 1:
            both = some(dict.fromkeys(names["areas"] + names["depths"]))
            raise InputError(f"{both} all describe strata. Keep one table of areas and one of depths.")
        fished = naming.fished[naming.coast(naming.fished).isin(hauls.get("coast", []))]
        tables["strata"] = _medits_strata.strata(
            grids("areas")[0], grids("depths")[0], fished, naming.pooled, plain, problems
        )
    elif "coast" in hauls:
        del hauls["coast"]
    _floor_depths(hauls, tables.get("strata"))
    return {name: table for name, table in tables.items() if name in wanted}


def _fleet(grid: Grid) -> pd.DataFrame:
    fleet = pd.DataFrame({name: native.text(grid, name).str.upper() for name in ("area", "country", "vessel")})
    return fleet.assign(year=native.matching(grid, "YEAR", r"\d+", "the year"))


@dataclass(frozen=True)
class _Naming:
    """A cruise is a year, and a haul its number. Each is qualified only where that is not enough."""

    fished: pd.DataFrame  # each area, country, vessel and year
    repeated: pd.Series  # the numbers that one of those gave to two tows
    pooled: bool  # countries share their strata

    @classmethod
    def of(cls, stations: list[Grid], *, pooled: bool) -> "_Naming":
        numbers = pd.concat([_numbered(grid) for grid in stations])
        fished = pd.concat([_fleet(grid) for grid in stations], ignore_index=True).drop_duplicates()
        return cls(fished, numbers[numbers.duplicated()], pooled)

    def coast(self, fleet: pd.DataFrame) -> pd.Series:
        return _medits_strata.coast(fleet.country, fleet.area, self.pooled)

    def keyed(self, grid: Grid) -> Grid:
        own, haul = _fleet(grid), native.text(grid, "HAUL_NUMBER")
        cruise = own.year + " GSA " + own.area if self.fished.area.nunique() > 1 else own.year
        if (twice := _numbered(grid).isin(self.repeated)).any():
            day, month = (native.text(grid, name).str.lstrip("0") for name in ("DAY", "MONTH"))
            haul = haul.mask(twice, haul + " on " + day + "/" + month)
        if self.fished.duplicated(["area", "year"]).any():
            haul = own.country + ":" + own.vessel + ":" + haul
        columns = {"cruise": cruise, "haul": haul, "coast": self.coast(own)}
        if native.head(grid, "GENUS"):
            columns["taxon"] = native.text(grid, "GENUS") + native.text(grid, "SPECIES")
        return adding(grid, **columns)


def _numbered(grid: Grid) -> pd.Series:
    own = _fleet(grid)
    return own.area + ":" + own.country + ":" + own.vessel + ":" + own.year + ":" + native.text(grid, "HAUL_NUMBER")


def _hauls(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    year, month, day = (native.text(grid, name) for name in ("YEAR", "MONTH", "DAY"))
    timed = adding(grid, date=year + "-" + month + "-" + day, start_time=native.text(grid, "SHOOTING_TIME"))
    found, validity = Problems(), native.text(grid, "VALIDITY")
    hauls = native.read_hauls(timed, _TA, mapping, found)
    plain = TableMapping(missing=mapping.missing, decimal=mapping.decimal)
    columns = [Column(name.replace("itude", ""), required=True, blank=True, min=0) for name in _PLACE]
    own = native.read_own(grid, columns, {name.replace("itude", ""): name for name in _PLACE}, plain, found)
    validity = hauls.get("validity", validity).astype("str").str.upper().fillna("blank")
    problems.extend(native.apart_from(found, validity.index[validity != "V"]))
    # Quadrants 1, 3, 5 and 7 are north-east, south-east, south-west and north-west.
    north, east = (
        own.shooting_quadrant.map(signs) for signs in ({1: 1, 3: -1, 5: -1, 7: 1}, {1: 1, 3: 1, 5: -1, 7: -1})
    )
    depths = own[["shooting_depth", "hauling_depth"]]
    derived = {
        "depth_m": depths.where(depths > 0).mean(axis=1),
        "latitude": run_together(own.shooting_lat.to_numpy(), "ddmm.mm") * north,
        "longitude": run_together(own.shooting_long.to_numpy(), "ddmm.mm") * east,
        "_invalid": pd.Series("recorded as invalid", validity.index, dtype="str").where(validity != "V"),
    }
    hauls.attrs["unused"] = native.unaccounted(grid, hauls.attrs["unused"], _HARMLESS, *_PLACE)
    return hauls.assign(**{name: column for name, column in derived.items() if name not in hauls})


def _floor_depths(hauls: pd.DataFrame, strata: pd.DataFrame | None) -> None:
    """MEDITS places a haul by the whole metres of its mean depth, so one at 100.5 m is in the stratum down to 100."""
    edges = _EDGES_M if strata is None else strata.max_depth_m
    whole = pd.Series(np.floor(hauls.depth_m), hauls.index)
    hauls["depth_m"] = hauls.depth_m.mask(whole.isin(edges), whole)


def _doubt_hauls(hauls: pd.DataFrame, problems: Problems) -> None:
    valid, about = hauls["_invalid"].isna(), hauls.reindex(columns=["recorded_species", "mouth_width_m"])
    recorded = about.recorded_species.astype("str").where(valid)
    commonest = recorded.mode().iloc[0] if recorded.notna().any() else None
    partial = (recorded == "0") | (recorded.notna() & (recorded != commonest))
    if partial.any():
        hauls["_partial"] = ("recorded_species is " + recorded).where(partial)
    problems.flag(
        hauls,
        valid & (about.mouth_width_m < 5),
        "mouth_width_m",
        lambda row: f"WING_OPENING is in decimetres, so this net is {row['mouth_width_m']:g} m wide.",
        "If it was entered in metres, say so under `units:` in dataset.yml.",
        doubt=True,
        kind="units",
    )


def _whole_codend(grid: Grid, problems: Problems) -> Grid:
    """Part S is the sum of the codend's other parts, so they are not added to it."""
    if native.head(grid, _PART) is None:
        return grid
    whole = native.text(grid, _PART).str.upper() == "S"
    counted = native.text(grid, _PART).str.upper().isin(["A", "M", "P"])
    counted &= whole.groupby([native.text(grid, name) for name in _KEYS.values()]).transform("any")
    what = "this is one part of the codend, whose sum (S) is also given, so it is passed over."
    problems.flag(grid.cells, counted, "haul", lambda _: what, "Check that the sum includes it.", doubt=True)
    return without(grid, counted.to_numpy())


def _catches(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    amounts = (Column("catch_kg", required=True, blank=True, min=0), Column("catch_count", min=0))
    heads = _KEYS | {
        "catch_g": "TOTAL_WEIGHT_IN_THE_HAUL TOTAL_WEIGHT_IN_HAUL PTOT",
        "catch_count": "TOTAL_NUMBER_IN_THE_HAUL TOTAL_NUMBER_IN_HAUL NBTOT",
    }
    table = native.read_own(grid, (CRUISE, HAUL, SPECIES, *amounts), heads, mapping, problems)
    table.attrs["unused"] = native.unaccounted(grid, map(str, grid.cells), _HARMLESS, *heads.values())
    return table


def _lengths(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    """Each row is raised by its fraction's weight over its sample's, and never by less than one."""
    amounts = [Column(name, required=True, min=0) for name in ("count", "fraction", "sample")]
    heads = _KEYS | {
        "length_mm": "LENGTH_CLASS",
        "step": "LENGTH_CLASSES_CODE CODLON",
        "sex": "SEX",
        "count": "NUMBER_OF_INDIVIDUALS_IN_THE_LENGTH_CLASS_AND_MATURITY_STAGE NBLON",
        "fraction": "WEIGHT_OF_THE_FRACTION PFRAC",
        "sample": "WEIGHT_OF_THE_SAMPLE_MEASURED PECHAN",
    }
    mapping = mapping.model_copy(update={"codes": {"sex": {"ND": "U"}}})
    columns = (CRUISE, HAUL, SPECIES, LENGTH, SEX, Column("step", "text"), *amounts)
    fish = native.read_own(grid, columns, heads, mapping, problems)
    problems.flag(
        fish,
        (fish["sample"] == 0) & (fish.fraction > 0),
        "sample",
        lambda row: f"the measured sample weighs 0 g, of a fraction of {row['fraction']:g} g.",
        "Enter the weight of the measured fish.",
    )
    if (mixed := fish.groupby("species").step.nunique() > 1).any():
        what = f"species {some(mixed.index[mixed], 5)} were measured in classes of more than one width."
        problems.add(grid.file, what, "For these, set the paper's class width to the widest.", doubt=True)
    fish.attrs["unused"] = native.unaccounted(grid, map(str, grid.cells), _HARMLESS, *heads.values())
    factor = (fish.fraction / fish["sample"]).clip(lower=1).fillna(1)
    return fish.drop(columns=["fraction", "sample", "step"]).assign(raising_factor=factor)
