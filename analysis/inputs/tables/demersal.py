"""Stomach contents, and a fleet's logbooks."""

from dataclasses import replace

from analysis.inputs.problems import Problems
from analysis.inputs.schema import Column, Table, Tables, identifier
from analysis.inputs.tables.trawl import COAST, CRUISE, HAUL

SPECIMEN = ["cruise", "haul", "specimen"]


def _each_prey_has_one_predator(tables: Tables, problems: Problems) -> None:
    if "specimens" not in tables:
        return
    fish, prey = tables["specimens"], tables["prey"]
    if "specimen" not in fish:
        remedy = f"Add it, so that each row of {prey.attrs['file']} can name its predator."
        problems.add(fish.attrs["file"], "there is no column specimen.", remedy)
        return
    fed = fish[SPECIMEN].merge(prey[SPECIMEN].drop_duplicates(), how="left", indicator=True)["_merge"] == "both"
    problems.flag(
        fish,
        fish.duplicated(SPECIMEN) & fed.to_numpy(),
        "specimen",
        lambda row: f"haul {row['haul']} of cruise {row['cruise']} already has a specimen {row['specimen']}.",
        f"Its prey in {prey.attrs['file']} could belong to either. Give each fish in a haul its own name or number.",
    )


TABLES = (
    Table(
        "prey",
        "a prey item in a specimen",
        (
            CRUISE,
            HAUL,
            identifier("specimen", "fish_id", "predator_id"),
            replace(identifier("prey", "prey_species", "prey_name", "item"), when_blank="unidentified"),
            Column("prey_g", required=True, blank=True, min=0, aliases=("prey_weight", "weight")),
            Column("prey_length_cm", min=0, max=3000),
        ),
        parent=("specimens", tuple(SPECIMEN)),
        check=_each_prey_has_one_predator,
    ),
    Table(
        "logbooks",
        "a commercial catch of two species together, of one size class",
        (
            Column("year", "whole", required=True, min=1800, max=2200),
            Column("depth_m", required=True, min=0, max=11_000, aliases=("bottom_depth", "fishing_depth")),
            identifier("size_class", "size", "grade", "category"),
            Column("catch_kg", required=True, min=0, aliases=("weight", "landings")),
            COAST,
        ),
    ),
)
