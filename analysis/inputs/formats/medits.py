"""MEDITS files: TA hauls, TB catches and TC lengths, with the programme's tables of strata if they are there."""

from collections.abc import Collection

import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.folder import Folder
from analysis.inputs.formats import _native as native
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.assembly import stacked
from analysis.inputs.reading.grid import Grid, adding, read_grid
from analysis.inputs.schema import Column, Tables, identifier
from analysis.inputs.tables.trawl import CRUISE, HAUL, LENGTH, SEX, SPECIES

# The heads by which each kind of file is known.
_MARKS = {
    "hauls": ("haul_number", "shooting_depth", "wing_opening"),
    "catches": ("haul_number", "genus", "total_weight_in"),
    "lengths": ("haul_number", "genus", "weight_of_the_fraction"),
    "areas": ("gsa", "code", "surf"),
    "depths": ("gsa", "code", "min_depth", "max_depth"),
}
_KEYS = {"cruise": "cruise", "haul": "haul", "species": "taxon"}
_TA = {
    "cruise": "cruise",
    "haul": "haul",
    "coast": "coast",
    "duration_min": "HAUL_DURATION",
    "distance_m": "DISTANCE",
    "mouth_width_dm": "WING_OPENING",
    "validity": "VALIDITY",
}


def read(folder: Folder, wanted: Collection[str], problems: Problems, used: set[str]) -> Tables:
    starts = native.openings(folder)
    files = {
        kind: [n for n, start in starts.items() if all(m in start for m in marks)] for kind, marks in _MARKS.items()
    }
    if not files["hauls"] or not {"hauls", "catches", "lengths", "strata"} & set(wanted):
        return {}
    native.refuse_mappings(folder, {"catches", "lengths"} & set(wanted), "MEDITS")
    mapping = folder.mapping.of("hauls")
    plain = TableMapping(missing=mapping.missing, decimal=mapping.decimal)

    def grids(kind: str) -> list[Grid]:
        used.update(files[kind])
        return [read_grid(folder.files[n], n, _MARKS[kind], problems, encoding=mapping.encoding) for n in files[kind]]

    stations = grids("hauls")
    fished = pd.concat([_fleet(grid) for grid in stations]).drop_duplicates()

    def keyed(found: list[Grid]) -> list[Grid]:
        return [_keyed(grid, fished) for grid in found]

    tables = {"hauls": stacked(_hauls(grid, mapping, problems) for grid in keyed(stations))}
    for name, reader in (("catches", _catches), ("lengths", _lengths)):
        if name in wanted and files[name]:
            tables[name] = stacked(reader(grid, plain, problems) for grid in keyed(grids(name)))
    if "strata" in wanted and files["areas"] and files["depths"]:
        if len(both := files["areas"] + files["depths"]) > 2:
            raise InputError(f"{some(both)} all describe strata. Keep one table of areas and one of depths.")
        tables["strata"] = _strata(grids("areas")[0], grids("depths")[0], fished, plain, problems)
    else:
        del tables["hauls"]["coast"]
    return {name: table for name, table in tables.items() if name in wanted}


def _fleet(grid: Grid) -> pd.DataFrame:
    return pd.DataFrame({name: native.text(grid, name).str.upper() for name in ("area", "country", "vessel", "year")})


def _keyed(grid: Grid, fished: pd.DataFrame) -> Grid:
    """A cruise is a year, and a haul its number. Each is qualified only where that is not enough."""
    own, haul = _fleet(grid), native.text(grid, "HAUL_NUMBER")
    cruise = own.year + " GSA " + own.area if fished.area.nunique() > 1 else own.year
    if fished.duplicated(["area", "year"]).any():
        haul = own.country + ":" + own.vessel + ":" + haul
    columns = {"cruise": cruise, "haul": haul, "coast": own.country + " GSA " + own.area}
    if native.head(grid, "GENUS"):
        columns["taxon"] = native.text(grid, "GENUS") + native.text(grid, "SPECIES")
    return adding(grid, **columns)


def _hauls(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    year, month, day = (native.text(grid, name) for name in ("YEAR", "MONTH", "DAY"))
    timed = adding(grid, date=year + "-" + month + "-" + day, start_time=native.text(grid, "SHOOTING_TIME"))
    hauls = native.read_hauls(timed, _TA, mapping, problems)
    names = ("shooting_depth", "hauling_depth", "shooting_latitude", "shooting_longitude", "shooting_quadrant")
    plain = TableMapping(missing=mapping.missing, decimal=mapping.decimal)
    columns = [Column(name, required=True, blank=True, min=0) for name in names]
    own = native.read_own(grid, columns, {name: name for name in names}, plain, problems)
    validity = hauls.validity.astype("str").str.upper().fillna("blank")
    # Quadrants 1, 3, 5 and 7 are north-east, south-east, south-west and north-west.
    derived = {
        "depth_m": (own.shooting_depth + own.hauling_depth) / 2,
        "latitude": _degrees(own.shooting_latitude) * own.shooting_quadrant.map({1: 1, 3: -1, 5: -1, 7: 1}),
        "longitude": _degrees(own.shooting_longitude) * own.shooting_quadrant.map({1: 1, 3: 1, 5: -1, 7: -1}),
        "_invalid": ("VALIDITY is " + validity).where(validity != "V"),
    }
    return hauls.assign(**{name: column for name, column in derived.items() if name not in hauls})


def _degrees(run_together: pd.Series) -> pd.Series:
    """From DDMM.mm."""
    return run_together // 100 + run_together % 100 / 60


def _catches(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    columns = (
        CRUISE,
        HAUL,
        SPECIES,
        Column("catch_kg", required=True, blank=True, min=0),
        Column("catch_count", min=0),
    )
    heads = {
        "catch_g": "TOTAL_WEIGHT_IN_THE_HAUL TOTAL_WEIGHT_IN_HAUL",
        "catch_count": "TOTAL_NUMBER_IN_THE_HAUL TOTAL_NUMBER_IN_HAUL",
    }
    return native.read_own(grid, columns, _KEYS | heads, mapping, problems)


def _lengths(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    """Each row is raised by its fraction's weight over its sample's, and never by less than one."""
    amounts = [
        Column("count", required=True, min=0),
        *(Column(n, required=True, min=0) for n in ("fraction", "sample")),
    ]
    heads = {
        "length_mm": "LENGTH_CLASS",
        "sex": "SEX",
        "count": "NUMBER_OF_INDIVIDUALS_IN_THE_LENGTH_CLASS_AND_MATURITY_STAGE",
        "fraction": "WEIGHT_OF_THE_FRACTION",
        "sample": "WEIGHT_OF_THE_SAMPLE_MEASURED",
    }
    mapping = mapping.model_copy(update={"codes": {"sex": {"ND": "U"}}})
    fish = native.read_own(grid, (CRUISE, HAUL, SPECIES, LENGTH, SEX, *amounts), _KEYS | heads, mapping, problems)
    problems.flag(
        fish,
        (fish["sample"] == 0) & (fish.fraction > 0),
        "sample",
        lambda row: f"the measured sample weighs 0 g, of a fraction of {row['fraction']:g} g.",
        "Enter the weight of the measured fish.",
    )
    factor = (fish.fraction / fish["sample"]).clip(lower=1).fillna(1)
    return fish.drop(columns=["fraction", "sample"]).assign(raising_factor=factor)


def _strata(areas: Grid, depths: Grid, fished: pd.DataFrame, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    """A stratum is a band of depth in one country's part of an area."""
    keys, heads = [identifier(name) for name in ("gsa", "country", "code")], {n: n for n in ("gsa", "country", "code")}
    size = Column("area_nmi2", required=True, min=0)
    limits = [Column(name, required=True, min=0) for name in ("min_depth_m", "max_depth_m")]
    parts = native.read_own(areas, [*keys, size], heads | {"area_km2": "SURF"}, mapping, problems)
    bands = native.read_own(depths, [*keys, *limits], heads | {c.name: c.stem for c in limits}, mapping, problems)
    coasts = set(fished.country + " GSA " + fished.area)
    parts, bands = (table.assign(coast=table.country.str.upper() + " GSA " + table.gsa) for table in (parts, bands))
    for table in (parts, bands):
        if lacking := coasts - set(table.coast):
            raise InputError(f"{table.attrs['file']} has no strata for {some(sorted(lacking))}. Add them.")
    problems.flag(
        parts,
        parts.coast.isin(coasts) & ~(parts.coast + " " + parts.code).isin(bands.coast + " " + bands.code),
        "code",
        lambda row: f"code {row['code']} of {row['coast']} is not in {depths.file}.",
        "Add its depths there.",
    )
    summed = parts.groupby(["coast", "code"], as_index=False).area_nmi2.sum()
    strata = bands.assign(area_nmi2=bands[["coast", "code"]].merge(summed, how="left").area_nmi2.to_numpy())
    strata = strata[strata.coast.isin(coasts) & (strata.area_nmi2 > 0)]
    name = strata.min_depth_m.map("{:g}".format) + "-" + strata.max_depth_m.map("{:g} m".format)
    strata = strata.assign(stratum=name if len(coasts) == 1 else strata.coast + " " + name)
    strata = strata[["stratum", "area_nmi2", "coast", "min_depth_m", "max_depth_m"]]
    strata.attrs = bands.attrs | {"not_picked": len(bands) - len(strata)}
    return strata
