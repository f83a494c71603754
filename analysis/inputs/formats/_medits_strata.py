"""MEDITS's strata, from its tables of areas and of depths, or from one table that has both."""

import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.formats import _native as native
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.grid import Grid
from analysis.inputs.schema import Column, identifier

_LIMITS = ["min_depth_m", "max_depth_m"]


def coast(country: pd.Series, area: pd.Series, pooled: bool) -> pd.Series:
    return "GSA " + area if pooled else country.str.upper() + " GSA " + area


def strata(
    areas: Grid, depths: Grid, fished: pd.DataFrame, pooled: bool, mapping: TableMapping, problems: Problems
) -> pd.DataFrame:
    """A stratum is a band of depth in one country's part of an area, or, if `pooled`, in all that were fished."""
    keys, heads = [identifier(name) for name in ("gsa", "country", "code")], {n: n for n in ("gsa", "country", "code")}
    size = Column("area_nmi2", required=True, min=0)
    limits = [Column(name, required=True, min=0) for name in _LIMITS]
    parts = native.read_own(areas, [*keys, size], heads | {"area_km2": "SURF"}, mapping, problems)
    every = native.read_own(depths, [*keys, *limits], heads | {c.name: c.stem for c in limits}, mapping, problems)
    coasts = set(coast(fished.country, fished.area, pooled=False))
    parts, bands = (table.assign(coast=coast(table.country, table.gsa, pooled=False)) for table in (parts, every))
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
    if areas.file == depths.file:
        bands["area_nmi2"] = parts.area_nmi2
    else:
        bands = bands.drop_duplicates(["coast", "code", *_LIMITS])
        summed = parts.groupby(["coast", "code"], as_index=False).area_nmi2.sum()
        bands["area_nmi2"] = bands[["coast", "code"]].merge(summed, how="left").area_nmi2.to_numpy()
    bands = bands[bands.coast.isin(coasts) & (bands.area_nmi2 > 0)]
    if not pooled and (bands.groupby("gsa").coast.nunique() > 1).any():
        what = "each country's depth bands are strata of their own. BioIndex pools the countries of an area."
        remedy = "To pool them, put `tables: {hauls: {ignore: [COUNTRY]}}` in dataset.yml."
        problems.add(areas.file, what, remedy, doubt=True)
    table = _by_depth(bands.assign(coast=coast(bands.country, bands.gsa, pooled)))
    table.attrs = every.attrs | {"not_picked": len(every) - len(table)}
    return table


def _by_depth(bands: pd.DataFrame) -> pd.DataFrame:
    by = ["coast", *_LIMITS]
    table = bands.assign(area_nmi2=bands.groupby(by).area_nmi2.transform("sum")).drop_duplicates(by)
    depths = pd.Series([f"{low:g}-{high:g} m" for low, high in table[_LIMITS].to_numpy()], table.index, dtype="str")
    table["stratum"] = depths if table.coast.nunique() == 1 else table.coast + " " + depths
    return table[["stratum", "area_nmi2", *by]]
