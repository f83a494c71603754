"""What the data say of a survey's changes over the years, written into its tables for every estimator to find."""

import numpy as np
import pandas as pd

from analysis.errors import InputError, did_you_mean, some
from analysis.inputs.mapping import Mapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.times import has_date
from analysis.inputs.schema import Tables
from analysis.inputs.species import codes_by_name, join_species
from analysis.inputs.survey_settings import Period
from analysis.ordering import natural_order
from analysis.survey.cruise_years import cruise_years
from analysis.survey.factors import marked
from analysis.survey.hauls import KM2_PER_NMI2, known_swept_areas

MAPPING = "dataset.yml"


def settle(tables: Tables, mapping: Mapping, problems: Problems) -> None:
    join_species(tables, mapping, problems)
    if "catches" in tables:
        _weights_from_densities(tables, problems)
    if "strata" in tables:
        _check_groups(tables["strata"], mapping, problems)
    if "hauls" not in tables or "catches" not in tables:
        return
    _mark_unrecorded(tables, mapping, problems)
    if "vessel_factors" in tables and not problems.errors:
        try:
            tables["catches"], lengths = marked(
                tables["hauls"], tables["catches"], tables.get("lengths"), tables["vessel_factors"]
            )
            tables |= {} if lengths is None else {"lengths": lengths}
        except InputError as error:
            problems.add_error(error)


def fill_years(hauls: pd.DataFrame) -> None:
    """Give a cruise one year, from its dates, where the hauls give it none or two."""
    for name in ("start_time", "date"):
        if name in hauls and has_date(hauls[name]).any():
            dated = hauls.cruise.map(cruise_years(hauls.cruise, hauls[name].where(has_date(hauls[name])))).astype(float)
            if "year" in hauls:
                several = hauls.groupby("cruise").year.transform("nunique") > 1
                dated = hauls.year.mask(several & dated.notna()).fillna(dated)
            hauls["year"] = dated


def _weights_from_densities(tables: Tables, problems: Problems) -> None:
    """A ready density is the catch of the haul's swept area, or of one km² if that is not known."""
    catches = tables["catches"]
    ready = {"catch_kg": "density_kg_km2", "catch_count": "abundance_n_km2"}
    if "catch_kg" in catches or "hauls" not in tables:
        tables["catches"] = catches if "catch_kg" in catches else catches.assign(catch_kg=np.nan)
        return
    hauls = tables["hauls"]
    swept = known_swept_areas(hauls)
    nominal = ~(swept > 0)
    if "catch_count" in catches and "abundance_n_km2" not in catches and nominal.any():
        what = "catch_count cannot be made a density, as the weights are, because the hauls have no swept area."
        remedy = "It is not used. Give abundance_n_km2, or the swept areas."
        problems.add(catches.attrs["file"], what, remedy, doubt=True)
    tables["hauls"] = hauls.assign(swept_area_nmi2=swept.mask(nominal, 1 / KM2_PER_NMI2), _nominal=nominal)
    effort = tables["hauls"].drop_duplicates(["cruise", "haul"])[["cruise", "haul", "swept_area_nmi2", "_nominal"]]
    effort = catches[["cruise", "haul"]].merge(effort, how="left").set_axis(catches.index)
    catches = catches.assign(_nominal=effort["_nominal"].eq(True))
    if "catch_count" in catches:
        catches["catch_count"] = catches.catch_count.mask(catches["_nominal"])
    for name, density in ready.items():
        if density in catches:
            catches[name] = catches[density] * effort.swept_area_nmi2 * KM2_PER_NMI2
    tables["catches"] = catches


def _check_groups(strata: pd.DataFrame, mapping: Mapping, problems: Problems) -> None:
    known = set(strata.stratum.dropna().str.casefold())
    for group, members in mapping.stratum_groups.items():
        if unknown := [name for name in members if name.casefold() not in known]:
            what = f"the group {group} has the stratum {some(unknown)}, which is not in {strata.attrs['file']}."
            problems.add(MAPPING, what, f"The strata are {some(natural_order(strata.stratum.dropna()), 20)}.")


def _mark_unrecorded(tables: Tables, mapping: Mapping, problems: Problems) -> None:
    """`_unrecorded` holds, a line each, the species of which a haul says nothing."""
    if not mapping.not_recorded:
        return
    hauls, codes = tables["hauls"], codes_by_name(tables, mapping)
    lines = hauls["_unrecorded"].astype(object).fillna("") if "_unrecorded" in hauls else pd.Series("", hauls.index)
    for name, period in mapping.not_recorded.items():
        if name.casefold() not in codes:
            what = f"`not_recorded` names {name}, which is not a species of {tables['catches'].attrs['file']}."
            problems.add(MAPPING, what, f"Correct it, or remove it.{did_you_mean(name, codes)}")
            continue
        added = "".join(f"{code}\n" for code in codes[name.casefold()])
        lines = lines.mask(_within(hauls, period, problems), lines + added)
    tables["hauls"] = hauls.assign(_unrecorded=lines)


def _within(hauls: pd.DataFrame, period: Period, problems: Problems) -> pd.Series:
    named = pd.to_numeric(hauls.cruise, errors="coerce").where(lambda year: year.between(1800, 2200))
    years = hauls.year.groupby(hauls.cruise).transform("min").fillna(named) if "year" in hauls else named
    inside = (years < (period.before or -np.inf)) | (years > (period.after or np.inf))
    if (period.before or period.after) and years.isna().any():
        what = f"`not_recorded` goes by year, but cruise {some(hauls.cruise[years.isna()].unique())} has none."
        problems.add(MAPPING, what, "Give the hauls a year or a date, or list the cruises by name.")
    for name in period.cruises:
        own = hauls.cruise.str.casefold() == name.casefold()
        own = own if own.any() else years == (int(name) if name.isdecimal() else -1)
        if not own.any():
            remedy = f"The cruises are {some(natural_order(hauls.cruise.dropna()), 20)}."
            problems.add(MAPPING, f"`not_recorded` names {name}, which is no cruise or year of the hauls.", remedy)
        inside |= own
    return inside
