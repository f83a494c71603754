"""The tables of a trawl survey."""

from analysis.inputs.checks import design
from analysis.inputs.checks import trawl as checks
from analysis.inputs.schema import Column, Table, identifier
from analysis.survey.designs import SCOPES

CRUISE = identifier("cruise", "survey", "trip", "cruise_id", "voyage")
HAUL = identifier("haul", "station", "tow", "trawl", "set", "haul_number", "haul_no", "trawl_id")
SPECIES = identifier("species", "species_code", "taxon", "sp", "spp")
YEAR = Column("year", "whole", min=1800, max=2200)
COAST = identifier("coast", required=False)
LENGTH = Column("length_cm", required=True, min=0, max=3000, aliases=("size", "length_class", "len", "tl"))
CATEGORY = Column("category", "text", aliases=("size_category", "cat", "fraction"), decisive=True)
_SEXES = {
    "M": ("m", "male", "males", "♂"),
    "F": ("f", "female", "females", "♀"),
    "U": ("u", "unsexed", "unknown", "undetermined", "indeterminate", "i", "n", "j", "juvenile"),
}
SEX = Column("sex", "text", codes={way: sex for sex, ways in _SEXES.items() for way in ways}, aliases=("gender",))
OF_HAUL = ("hauls", ("cruise", "haul"))

TABLES = (
    Table(
        "species",
        "a species' names",
        (
            SPECIES,
            identifier("name", "common_name", required=False),
            identifier("scientific_name", "latin_name", required=False),
        ),
        key=("species",),
    ),
    Table(
        "strata",
        "a stratum",
        (
            identifier("stratum", "strata", "name", "area_id"),
            Column("area_nmi2", required=True, positive=True, aliases=("surface", "surf")),
            COAST,
            Column("min_depth_m", min=0),
            Column("max_depth_m", positive=True),
            Column("min_latitude", min=-90, max=90),
            Column("max_latitude", min=-90, max=90),
            *(identifier(scope, required=False) for scope in SCOPES),
        ),
        key=(*SCOPES, "stratum"),
        check=checks.strata,
    ),
    Table(
        "hauls",
        "a haul",
        (
            CRUISE,
            HAUL,
            identifier("stratum", "strata", required=False),
            Column("depth_m", min=0, max=11_000, aliases=("bottom_depth",)),
            Column("swept_area_nmi2", min=0, aliases=("area_swept",)),
            Column("mouth_width_m", min=0, aliases=("net_width", "wing_spread", "wingspread", "width")),
            Column("distance_nmi", min=0, aliases=("distance_fished", "tow_distance")),
            Column("speed_kn", min=0, aliases=("tow_speed",)),
            Column("duration_min", min=0, aliases=("haul_duration", "minutes")),
            Column("date", "time"),
            Column("start_time", "time"),
            Column("end_time", "time"),
            YEAR,
            identifier("vessel", "ship", required=False),
            identifier("gear", required=False),
            COAST,
            identifier("season", required=False),
            identifier("series", required=False),
            identifier("design_year", required=False),
            Column("latitude", min=-90, max=90, aliases=("lat",)),
            Column("longitude", min=-180, max=360, aliases=("lon", "long")),
            Column("source", "text", blank=False, codes={"survey": "survey", "observer": "observer"}),
        ),
        key=("cruise", "haul"),
        check=checks.hauls,
    ),
    Table(
        "catches",
        "a species, or a sorted part of it, in a haul",
        (
            CRUISE,
            HAUL,
            SPECIES,
            Column(
                "catch_kg",
                required=True,
                blank=True,
                min=0,
                aliases=("weight", "total_weight"),
                instead=("density_kg_km2", "abundance_n_km2"),
            ),
            CATEGORY,
            SEX,
            Column("sample_kg", min=0, aliases=("sample_weight", "subsample", "sample_wt"), decisive=True),
            Column("catch_count", min=0, aliases=("count", "number", "number_fish"), decisive=True),
            Column("density_kg_km2", min=0),
            Column("abundance_n_km2", min=0),
        ),
        parent=OF_HAUL,
        check=checks.catches,
    ),
    Table(
        "lengths",
        "fish measured at one length",
        (
            CRUISE,
            HAUL,
            SPECIES,
            LENGTH,
            Column(
                "count",
                min=0,
                default=1.0,
                blank=False,
                aliases=("frequency", "freq", "number", "n", "no", "num", "fish"),
                decisive=True,
            ),
            CATEGORY,
            SEX,
            Column("raising_factor", positive=True, aliases=("sub_factor", "subfactor", "raising"), decisive=True),
        ),
        parent=OF_HAUL,
        check=checks.lengths,
    ),
    Table(
        "specimens",
        "a fish",
        (
            CRUISE,
            HAUL,
            SPECIES,
            Column("length_cm", required=True, blank=True, min=0, max=3000, aliases=LENGTH.aliases),
            identifier("specimen", "fish_id", required=False),
            SEX,
            Column("weight_g", min=0),
            Column("age", "whole", min=0, max=250, aliases=("age_years", "rings")),
        ),
        parent=OF_HAUL,
    ),
    Table(
        "age_key",
        "otoliths at a length and age",
        (
            CRUISE,
            LENGTH,
            Column("age", "whole", required=True, min=0, max=250),
            Column("count", required=True, min=0),
            Column("species", "text", blank=False),
            SEX,
        ),
        check=checks.age_key,
    ),
    Table(
        "vessel_factors",
        "what a vessel's or a gear's catches are multiplied by",
        (
            Column("vessel", "text", aliases=("ship",), decisive=True),
            Column("gear", "text", decisive=True),
            Column("factor", required=True, positive=True, aliases=("multiplier", "calibration_factor")),
            Column("se", min=0, aliases=("standard_error", "sd"), decisive=True),
            Column("cv", min=0, max=10),
            Column("species", "text", aliases=SPECIES.aliases, decisive=True),
            Column("length_cm", min=0, max=3000, aliases=LENGTH.aliases, decisive=True),
            Column("applies_to", "text", codes={"biomass": "biomass", "weight": "biomass", "numbers": "numbers"}),
            identifier("to_vessel", required=False),
            identifier("to_gear", required=False),
        ),
        key=("vessel", "gear", "species", "applies_to", "length_cm"),
        check=design.vessel_factors,
    ),
    Table(
        "indices",
        "a finished survey estimate",
        (
            Column("year", "whole", required=True, min=1800, max=2200),
            identifier("vessel", "ship"),
            SPECIES,
            Column("biomass_kt", required=True, min=0, aliases=("abundance", "index", "estimate")),
            Column("se_kt", required=True, min=0, aliases=("standard_error", "sd")),
            Column("gear", "text", decisive=True),
        ),
        key=("year", "vessel", "species"),
    ),
    Table(
        "stations",
        "a cruise's count of valid hauls in a stratum, where the hauls themselves are not to hand",
        (
            Column("year", "whole", required=True, min=1800, max=2200),
            identifier("vessel", "ship"),
            CRUISE,
            identifier("stratum"),
            Column("hauls", "whole", required=True, min=0),
        ),
        key=("cruise", "stratum"),
    ),
)
