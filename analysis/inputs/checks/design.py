"""Checks of a survey's design: its strata, and its vessels' factors."""

import pandas as pd

from analysis.errors import some
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables
from analysis.survey.designs import designs
from analysis.survey.factors import PLATFORM


def strata_of_hauls(tables: Tables, problems: Problems) -> None:
    """Each cruise has one design, which holds the strata that its hauls name."""
    hauls, file = tables["hauls"], tables["strata"].attrs["file"]
    found = list(designs(hauls, tables["strata"]))
    for cruises, strata in found:
        which = f"cruise {some(cruises)}"
        if strata.empty:
            problems.add(file, f"no row serves {which}.", "Add its strata, or leave the cruise blank in rows for all.")
        elif not strata.stratum.is_unique and not problems.errors:
            what = f"stratum {some(strata.stratum[strata.stratum.duplicated()].unique())} has several rows for {which}."
            problems.add(file, what, "Give the hauls their year, series or design_year, or keep one design.")
        elif "stratum" in hauls:
            where = f"{file}, for {which}" if len(found) > 1 else file
            problems.flag(
                hauls.assign(where=where),
                hauls.cruise.isin(cruises) & hauls.stratum.notna() & ~hauls.stratum.isin(strata.stratum),
                "stratum",
                lambda row: f"stratum {row['stratum']} is not in {row['where']}.",
                f"Add the stratum with its area, or use one of {some(strata.stratum)}. To place hauls by the strata's "
                "limits instead, put `tables: {hauls: {ignore: [stratum]}}` in dataset.yml.",
            )


def vessel_factors(tables: Tables, problems: Problems) -> None:
    factors = tables["vessel_factors"]
    named = factors.reindex(columns=[*PLATFORM, "to_vessel", "to_gear", "species"])
    remedy = "Name the one whose catches it multiplies."
    problems.flag(factors, named[PLATFORM].isna().all(axis=1), "factor", lambda _: "it has no vessel or gear.", remedy)
    converted = named[factors.factor != 1]
    leads_to = pd.DataFrame({name: converted[f"to_{name}"] for name in PLATFORM}).assign(species=converted.species)
    onward = pd.MultiIndex.from_frame(leads_to.astype(object).fillna("")).isin(
        pd.MultiIndex.from_frame(converted[[*PLATFORM, "species"]].astype(object).fillna(""))
    )
    what = "it converts to a vessel or gear that has a factor of its own."
    problems.flag(converted, onward, "factor", lambda _: what, "Multiply the two, so that each leads to the reference.")
    for name, table in (("vessel", "hauls"), ("gear", "hauls"), ("species", "catches")):
        if table in tables and name in factors:
            known = tables[table].reindex(columns=[name])[name].dropna().unique()
            problems.flag(
                factors.assign(what=name + " " + factors[name] + f" is not in {tables[table].attrs['file']}."),
                factors[name].notna() & ~factors[name].isin(known),
                name,
                lambda row: row["what"],
                f"The factor is not used. That file has {some(known) or 'no such column'}.",
                doubt=True,
            )
