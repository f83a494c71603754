"""The tables of an acoustic survey. Its trawls are in `hauls`, `catches` and `lengths`."""

from dataclasses import replace

import pandas as pd

from analysis.errors import some
from analysis.inputs.checks import relations
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Column, Table, Tables, identifier
from analysis.inputs.tables.trawl import CRUISE, HAUL, OF_HAUL

STRATUM = identifier("stratum", "strata")
SPECIES = Column("species", "text", blank=False)
DISTANCE = Column("distance_nmi", required=True, positive=True, aliases=("interval_length", "length", "log_distance"))
TRANSECT = Column("transect", "text", aliases=("psu", "line", "track"), decisive=True)


def _backscatter(tables: Tables, problems: Problems) -> None:
    table = tables["backscatter"]
    remedy = "Name its stratum, or leave transect blank if it is off transect."
    loose = table.transect.notna() & table.stratum.isna()
    problems.flag(table, loose, "stratum", lambda row: f"transect {row['transect']} has no stratum.", remedy)
    _known_strata(table[table.transect.notna()], tables, problems)
    interval = [name for name in ("cruise", "species", "stratum", "transect", "interval") if name in table]
    problems.flag(
        table,
        table.groupby(interval, dropna=False).distance_nmi.transform("nunique") > 1,
        "distance_nmi",
        lambda row: f"interval {row['interval']} is {row['distance_nmi']:g} nmi here, and differs in another row.",
        "Give each channel of an interval the same distance.",
    )
    if "haul" in table:
        problems.flag(
            table,
            table.groupby(interval, dropna=False).haul.transform("nunique", dropna=False) > 1,
            "haul",
            lambda row: f"the channels of interval {row['interval']} name different hauls.",
            "Give each channel of an interval the same haul.",
        )
        if "hauls" in tables:
            lost = relations.find_orphans(table, tables["hauls"], ["cruise", "haul"])
            what = f"is not in {tables['hauls'].attrs['file']}."
            problems.flag(table, lost, "haul", lambda row: f"haul {row['haul']} {what}", "Add it there, or correct it.")


def _assignments(tables: Tables, problems: Problems) -> None:
    table = tables["assignments"]
    _known_strata(table, tables, problems)
    if "transect" in table and "backscatter" in tables:
        problems.flag(
            table,
            relations.find_orphans(table, tables["backscatter"], ["cruise", "stratum", "transect"]),
            "transect",
            lambda row: f"transect {row['transect']} of stratum {row['stratum']} has no backscatter.",
            "Check its name, and that its intervals were exported.",
            doubt=True,
        )


def _predicted_ages(tables: Tables, problems: Problems) -> None:
    if "hauls" in tables:
        table, hauls = tables["predicted_ages"], tables["hauls"]
        problems.flag(
            table,
            ~table.cruise.isin(hauls.cruise),
            "cruise",
            lambda row: f"cruise {row['cruise']} is not in {hauls.attrs['file']}.",
            "The row is not used. Give each cruise the same name in both.",
            doubt=True,
        )


def _known_strata(table: pd.DataFrame, tables: Tables, problems: Problems) -> None:
    if "strata" in tables:
        known = tables["strata"]
        problems.flag(
            table,
            table.stratum.notna() & ~table.stratum.isin(known.stratum),
            "stratum",
            lambda row: f"stratum {row['stratum']} is not in {known.attrs['file']}.",
            f"Add the stratum with its area, or use one of {some(known.stratum)}.",
        )


TABLES = (
    Table(
        "intervals",
        "an acoustic interval",
        (
            CRUISE,
            STRATUM,
            replace(HAUL, blank=True),
            DISTANCE,
            Column("density_g_m2", required=True, min=0, aliases=("rho", "biomass_density")),
            SPECIES,
        ),
        parent=OF_HAUL,
    ),
    Table(
        "stratum_biomass",
        "a stratum's acoustic estimate",
        (CRUISE, STRATUM, Column("biomass_t", required=True, min=0, aliases=("estimate", "abundance")), SPECIES),
        key=("cruise", "species", "stratum"),
    ),
    Table(
        "backscatter",
        "an acoustic interval, or one depth channel of it",
        (
            CRUISE,
            replace(STRATUM, blank=True),
            replace(TRANSECT, required=True, blank=True),
            identifier("interval", "edsu", "esdu", "log"),
            DISTANCE,
            Column("nasc", required=True, min=0, aliases=("sa", "s_a", "nasc_m2_nmi2")),
            Column("channel", "text", aliases=("layer",)),
            replace(HAUL, required=False, decisive=True),
            Column("latitude", min=-90, max=90, aliases=("lat",)),
            Column("longitude", min=-180, max=360, aliases=("lon", "long")),
            SPECIES,
        ),
        key=("cruise", "species", "stratum", "transect", "channel", "interval"),
        check=_backscatter,
    ),
    Table(
        "assignments",
        "a trawl that serves a stratum, or one transect of it",
        (CRUISE, STRATUM, HAUL, TRANSECT),
        parent=OF_HAUL,
        check=_assignments,
    ),
    Table(
        "target_strength",
        "a relation of target strength to length",
        (
            Column("slope", required=True, min=5, max=40, aliases=("m", "length_exponent")),
            Column("intercept_db", required=True, min=-120, max=-30, aliases=("intercept", "b20")),
            SPECIES,
        ),
        key=("species",),
    ),
    Table(
        "predicted_ages",
        "an assessment's predicted proportion of one age in a survey",
        (
            CRUISE,
            Column("age", "whole", required=True, min=0, max=250),
            Column("proportion", required=True, min=0, aliases=("predicted", "share")),
            SPECIES,
        ),
        key=("cruise", "species", "age"),
        check=_predicted_ages,
    ),
)
