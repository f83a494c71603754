"""HL and CA records, typed; their species; and the tables that CA gives."""

import numpy as np
import pandas as pd

from analysis.errors import some
from analysis.inputs.formats import _names
from analysis.inputs.formats import _native as native
from analysis.inputs.formats.datras.records import KEY, RECORD
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.assembly import stacked
from analysis.inputs.reading.grid import Grid, adding
from analysis.inputs.schema import Column, identifier

HAUL = ["cruise", "haul"]
_HEADS = {
    "cruise": "cruise",
    "haul": "haul",
    "country": "Country",
    "code": "SpecCode SpeciesCode",
    "code_type": "SpecCodeType SpeciesCodeType",
    "aphia": "ValidAphiaID Valid_Aphia AphiaID",
    "latin": "ScientificName_WoRMS ScientificName",
    "validity": "SpecVal SpeciesValidity",
    "sex": "Sex SpeciesSex IndividualSex",
    "stage": "DevStage DevelopmentStage",
    "measure": "LenMeasType LengthType",
    "step": "step",
    "size": "LngtClass LngtClas LengthClass",
    "count": "HLNoAtLngt CANoAtLngt NoAtALK NumberAtLength",
    "category": "CatIdentifier SpeciesCategory",
    "factor": "SubFactor SubsamplingFactor",
    "total": "TotalNo TotalNumber",
    "weight_g": "CatCatchWgt SpeciesCategoryWeight",
    "age": "AgeRings Age IndividualAge",
    "plus": "PlusGr AgePlusGroup",
    "own_g": "IndWgt IndividualWeight",
}
_TEXTS = ("country", "code_type", "aphia", "latin", "validity", "stage", "measure", "category", "plus")
_COLUMNS = (
    identifier("cruise"),
    identifier("haul"),
    Column("code", "text", required=True, blank=True),
    *(Column(name, "text") for name in _TEXTS),
    Column("sex", "text", codes={"m": "M", "f": "F", "u": "U", "b": "F", "n": "U", "t": "U"}),  # B: a berried female
    Column("step", "text", codes={code: code for code in ("mm", "0", "1", "2", "5", "9")}),
    *(Column(name, required=True, blank=True, min=0) for name in ("size", "count")),
    Column("factor", min=0),
    *(Column(name) for name in ("total", "weight_kg", "own_g")),
    Column("age", "whole", max=250),
)
_LENGTH_CODE = "LngtCode LengthCode"
# These repeat the haul's record, follow from fields that are used, or describe samples that no estimate uses.
_HARMLESS = """
    Survey Quarter Year SweepLngt SweepLength GearEx GearExp GearExceptions DoorType NoMeas SubsampledNumber SubWgt
    SubsampleWeight Maturity IndividualMaturity MaturityScale FishID GenSamp GeneticSamplingFlag StomSamp
    StomachSamplingFlag ParSamp ParasiteSamplingFlag AgePrepMet AgePreparationMethod LiverWeight
    DateofCalculation column_1
"""
_UNKNOWN = {"weight_kg": (-0.9, -0.1), "age": (-1,), "total": (), "own_g": ()}  # the archive's codes besides -9


def read(grids: list[Grid], hauls: pd.DataFrame, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    """With what each row needs of its haul: whether it is `valid`, its `kind` of data, and the `hours` to scale by."""
    kind = hauls.data_type.astype("str").str.upper()
    about = hauls[HAUL].assign(valid=hauls["_invalid"].isna(), kind=kind, hours=1.0)
    about["hours"] = about.hours.mask(kind == "C", hauls.get("duration_min", np.nan) / 60)
    plain = TableMapping(missing=mapping.missing, decimal=mapping.decimal)
    fish = stacked(_typed(grid, about.drop_duplicates(HAUL), plain, problems) for grid in grids)
    problems.flag(
        fish,
        fish["size"].notna() & fish.step.isna() & fish.valid,
        "step",
        lambda _: "a length has no length code, so its unit is unknown.",
        "Enter the code.",
    )
    what = "the length code is 9, which names no class, so the fish are counted and their length is unknown."
    problems.flag(
        fish, (fish.step == "9") & fish.valid, "step", lambda _: what, "Enter the code, if known.", doubt=True
    )
    # The codes . and 0 give millimetres, and the others centimetres.
    fish["step"] = fish.step.mask(fish.step == "9")
    fish["length_cm"] = fish["size"].where(fish.step.notna()) / np.where(fish.step.isin(["mm", "0"]), 10, 1)
    for name, codes in _UNKNOWN.items():
        impossible = (fish[name] < 0) | ((fish[name] == 99) & (name == "age"))
        problems.flag(
            fish.assign(name=_HEADS[name.replace("_kg", "_g")].split()[0]),
            impossible & ~fish[name].isin(codes) & fish.valid,
            name,
            lambda row: f"{row['name']} has a value that cannot be, and is taken as unknown.",
            "Correct it, if it is known.",
            doubt=True,
        )
        fish[name] = fish[name].mask(impossible)
    return fish


def _typed(grid: Grid, about: pd.DataFrame, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    grid, found = adding(grid, step=native.text(grid, _LENGTH_CODE).replace(".", "mm")), Problems()
    typed = native.read_own(grid, _COLUMNS, _HEADS, mapping, found)
    of_haul = typed[HAUL].merge(about, how="left").set_axis(typed.index)
    fish = typed.assign(valid=of_haul.valid.ne(False), kind=of_haul.kind, hours=of_haul.hours)
    problems.extend(native.apart_from(found, fish.index[~fish.valid]))
    heads = [str(head) for head in grid.cells]
    fish.attrs["unused"] = native.unaccounted(grid, heads, RECORD, *KEY, *_HEADS.values(), _LENGTH_CODE, _HARMLESS)
    return fish


def name_species(records: dict[str, pd.DataFrame], problems: Problems) -> None:
    """A species is its valid AphiaID, which one record may give for another with the same code; else its code."""
    if not records:
        return
    codes = pd.concat([table[["code_type", "code", "aphia"]].drop_duplicates() for table in records.values()])
    stated = codes.dropna(subset=["code", "aphia"])
    valid = dict(zip(stated.code, stated.aphia, strict=True))
    present = {*codes.aphia, *codes.code[codes.code_type != "T"]}
    known = {tsn: aphia for tsn, aphia in _names.APHIA_OF_TSN.items() if aphia in present}
    for table in records.values():
        aphia = table.aphia.fillna(table.code.map(valid).astype("str"))
        table["aphia"] = aphia.fillna(table.code.where(table.code_type == "T").map(known).astype("str"))
        table["species"] = table.aphia.fillna(table.code)
    fish = next(iter(records.values()))
    kinds = fish.code_type.where(fish.aphia.isna(), "W")[fish.species.notna()]
    if kinds.nunique() > 1:
        what = "species are coded both by TSN and by AphiaID, so one that is not common may appear as two."
        problems.add(fish.attrs["file"], what, "Download the data again: current files add ValidAphiaID.", doubt=True)


def species_table(fish: pd.DataFrame) -> pd.DataFrame:
    once = fish.drop_duplicates("species")
    by_tsn = once.code.map(_names.APHIA_OF_TSN).astype("str").where(once.code_type == "T", once.code)
    table = _names.named(once.species, once.aphia.fillna(by_tsn), dict(zip(once.species, once.latin, strict=True)))
    table.attrs = fish.attrs | {"not_picked": 0, "unused": []}
    return table


def age_key(aged: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    pooled = aged[(aged.plus == "+") & aged.age.notna()]
    youngest = pooled.groupby("species").age.min()
    if len(pooled):
        groups = some(f"{age:g}+ for {species}" for species, age in youngest.items())
        what = f"PlusGr marks ages that include all older fish ({groups}). They are counted at exactly that age."
        cause, remedy = (
            "Some ages are plus groups, which are counted at their lowest age",
            "Add up that age and all above it.",
        )
        problems.flag(pooled, pooled.age >= 0, "age", lambda _: what, remedy, doubt=True, cause=cause)
    return native.having(aged, ["cruise", "species", "length_cm", "age", "count"], "sex")


def specimens(aged: pd.DataFrame) -> pd.DataFrame:
    """The fish of valid hauls that were weighed alone. A weight beside a count of several may be a mean or a sum."""
    alone = (aged["count"] == 1) & (aged.own_g > 0) & aged.valid & aged.kind.notna()
    table = native.having(
        aged.assign(weight_g=aged.own_g.where(alone)), [*HAUL, "species", "length_cm", "weight_g"], "sex"
    )
    table.attrs["unused"] = []
    return table
