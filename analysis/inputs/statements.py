"""What was set, or taken to be so, that bears on the estimates: in sentences, for a paper to print."""

from collections.abc import Iterable
from itertools import groupby

import pandas as pd

from analysis.errors import some
from analysis.inputs.dataset import Dataset
from analysis.inputs.reading.times import has_date
from analysis.ordering import natural_order
from analysis.survey.designs import designs
from analysis.survey.factors import PLATFORM


def statements(data: Dataset) -> list[str]:
    if "hauls" not in data:
        return []
    hauls = data["hauls"]
    return [
        *_joined(data),
        *_unrecorded(data),
        *_densities(data),
        *_design_years(data),
        *_years(hauls),
        *_vessels(data),
    ]


def _called(data: Dataset, code: str) -> str:
    names = data.names(code)
    return names.name or names.scientific_name or code


def _joined(data: Dataset) -> list[str]:
    joined = data["catches"].attrs.get("joined", {}) if "catches" in data else {}
    each = [f"{' and '.join(parts)} as {_called(data, code)}" for code, parts in joined.items()]
    return [f"Species codes are taken together: {some(each, 12, '; ')}."] if each else []


def _unrecorded(data: Dataset) -> list[str]:
    hauls = data["hauls"]
    if "_unrecorded" not in hauls or not data.mapping.not_recorded:
        return []
    pairs = hauls[["cruise", "_unrecorded"]].drop_duplicates()
    pairs = pairs.assign(species=pairs["_unrecorded"].str.split("\n")).explode("species").query("species != ''")
    cruises = natural_order(hauls.cruise.unique())
    each = [f"{_called(data, str(code))} in {_spans(own.cruise, cruises)}" for code, own in pairs.groupby("species")]
    return [f"These were not recorded, and are unknown rather than zero: {some(each, 12, '; ')}."] if each else []


def _spans(chosen: Iterable[str], cruises: list[str]) -> str:
    """Three or more that follow each other among the cruises are given by the first and the last.

    >>> _spans(["1982", "1983", "1985", "1990"], ["1982", "1983", "1985", "1987", "1990"])
    '1982 to 1985, 1990'
    """
    runs = [list(run) for within, run in groupby(cruises, set(chosen).__contains__) if within]
    return some((f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs), 12)


def _densities(data: Dataset) -> list[str]:
    if "_nominal" not in data["hauls"]:
        return []
    return ["The catches are given as densities, which are used as they stand."]


def _design_years(data: Dataset) -> list[str]:
    if "strata" not in data or "design_year" not in data["strata"] or data["strata"].design_year.nunique() < 2:
        return []
    every = natural_order(data["hauls"].cruise.unique())
    each = [
        f"that of {data['strata'].design_year[own.index].dropna().max()} for {_spans(cruises, every)}"
        for cruises, own in designs(data["hauls"], data["strata"])
    ]
    return [f"The strata have several designs. Those used are {some(each, 12, '; ')}."]


def _years(hauls: pd.DataFrame) -> list[str]:
    dated = [name for name in ("start_time", "date") if name in hauls and has_date(hauls[name]).any()]
    if not dated or "year" not in hauls:
        return []
    spans = hauls[dated[0]].dt.year.where(has_date(hauls[dated[0]])).groupby(hauls.cruise).nunique() > 1
    each = [f"{cruise} to {year:.0f}" for cruise, year in hauls.groupby("cruise").year.min()[spans].items()]
    return [f"A cruise that spans the new year is assigned to one year: {some(each, 12)}."] if each else []


def _vessels(data: Dataset) -> list[str]:
    if "vessel_factors" in data:
        return [
            "Where a trawl survey's biomass, numbers or lengths are estimated, the catches are multiplied by these "
            f"factors: {some(_factors(data), 12, '; ')}. Any other analysis uses them as they were made."
        ]
    used = {name: data["hauls"][name].dropna().unique() for name in PLATFORM if name in data["hauls"]}
    each = [f"{name} ({some(natural_order(own))})" for name, own in used.items() if len(own) > 1]
    return [f"The hauls differ in {' and '.join(each)}, and the data give no factors between them."] if each else []


def _factors(data: Dataset) -> Iterable[str]:
    """Each conversion in words. One by length is given by its range."""
    keys = [*PLATFORM, "species", "applies_to"]
    table = data["vessel_factors"].reindex(columns=[*keys, "factor", "cv", "se", "to_vessel", "to_gear"])
    named = table[[*keys, "to_vessel", "to_gear"]].astype(object).fillna("")
    for (vessel, gear, species, quantity), own in table.groupby([named[key] for key in keys], sort=False):
        cv = own.cv.fillna(own.se / own.factor).max()
        size = f"{own.factor.min():.3g}" + f" to {own.factor.max():.3g} by length" * (own.factor.nunique() > 1)
        size += f" (CV {'up to ' * (len(own) > 1)}{cv:.2g})" * bool(cv > 0)
        what = " of ".join(filter(None, [str(quantity), _called(data, str(species)) if species else ""]))
        reference = " with ".join(filter(None, named.loc[own.index[0], ["to_vessel", "to_gear"]]))
        whose = " with ".join(filter(None, map(str, (vessel, gear))))
        yield f"{size} for {what + ' taken by ' if what else ''}{whose}" + f", to match {reference}" * bool(reference)
