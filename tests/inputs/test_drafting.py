"""The mapping that `init --data` drafts."""

import re

import pandas as pd
import pytest

import analysis
from analysis.inputs.drafting import draft
from helpers import MAPPINGS, SMALL_SURVEY, write_data

TABLES = ["strata", "hauls", "catches", "lengths", "specimens"]
EXPORT = {
    "Areas": "ZONE,Surface (km2)\nA,100\nB,50",
    "Tows 2020": "TowID,Date,Stratum,Effort,Effort units\n"
    + "".join(f"{n},2020-05-0{n},{stratum},10,ha\n" for n, stratum in enumerate("AAABB", 1)),
    "Catch": "TowID,Species code,Total weight\n1,hake,30\n2,hake,60",
    "LF": "TowID,Species code,Length mm,Freq,Sex\n1,hake,500,30,1",
}


def test_a_draft_builds_nothing_until_its_units_are_given(tmp_path):
    data = write_data(tmp_path / "export", **EXPORT)
    edition = analysis.init(tmp_path / "paper", "cruise-report", data=data)
    mapping = edition.with_name("dataset.yml")
    text = mapping.read_text()
    assert "mapping: dataset.yml" in edition.read_text()
    assert all("# guessed" in line for line in text.splitlines() if line.startswith(" " * 6))
    assert "catch_UNIT: Total weight" in text
    with pytest.raises(analysis.InputError, match="catch_UNIT of catches has no unit yet"):
        analysis.load(data, mapping)
    mapping.write_text(re.sub(r"# codes: .*", "codes: {sex: {1: M}}", text.replace("catch_UNIT", "catch_kg")))
    loaded = analysis.load(data, mapping)
    assert analysis.biomass(loaded).by_cruise[["cruise", "biomass_t"]].to_numpy().tolist() == [
        ["2020", pytest.approx(30)]
    ]
    assert loaded["lengths"][["length_cm", "count"]].to_numpy().tolist() == [[50, 30]]


DATABASE = {
    "DBSTRATUM": "STRAT,AREA\nA,100\nB,50",
    "DBINF": "MISSION,SETNO,STRAT,SWEPT\n" + "".join(f"M1,{n},{own},0.1\n" for n, own in enumerate("AAABB", 1)),
    "DBCAT": "MISSION,SETNO,SPEC,TOTWGT,TOTNO\nM1,1,10,30,30\nM1,2,10,60,60",
    "dataLF": "MISSION,SETNO,SPEC,FLEN,QTY\nM1,1,10,50,30",
    "DBSPECIES": "SPEC,CODE,COMM,RANK\nGadus morhua,10,cod,species\nGadidae,11,cods,family",
}


def test_a_database_with_abbreviated_names(tmp_path):
    text = draft(write_data(tmp_path, **DATABASE), TABLES)
    assert "each row is one fish. Is it in QTY?" in text
    text = text.replace("area_UNIT", "area_km2").replace("catch_UNIT", "catch_kg").replace("length_UNIT", "length_cm")
    text = re.sub("# No head was found for count.*", "  count: QTY", text)
    data = analysis.load(write_data(tmp_path, text))
    assert analysis.biomass(data, "cod").by_cruise.biomass_t.item() == pytest.approx(30)
    assert data["lengths"][["length_cm", "count"]].to_numpy().tolist() == [[50, 30]]


def test_a_file_that_names_hauls_is_offered_for_a_table_that_is_lacking(tmp_path):
    text = draft(write_data(tmp_path, **DATABASE | {"DBCAT": "MISSION,SETNO,ART,VEKT\nM1,1,10,30"}), TABLES[:4])
    assert "DBCAT.csv has the hauls' SETNO, so it may hold catches. Its heads are [MISSION, SETNO, ART, VEKT]" in text


def test_a_wide_sheet_is_drafted_as_one(tmp_path):
    text = draft(
        write_data(tmp_path, **SMALL_SURVEY | {"catches": "cruise,haul,hake,cod\nC1,1,30,0\nC1,2,60,1"}), TABLES
    )
    data = analysis.load(write_data(tmp_path, text.replace("catch_UNIT", "catch_kg")))
    assert data["catches"].groupby("species").catch_kg.sum().to_dict() == {"cod": 1, "hake": 90}


def test_data_that_need_no_mapping_get_none(tmp_path):
    assert draft(write_data(tmp_path, **SMALL_SURVEY), TABLES) is None


def test_the_draft_for_a_real_survey_gives_its_estimates(real, tmp_path):
    folder = real / "dfo-wcvi"
    (tmp_path / "draft.yml").write_text(draft(folder, TABLES).replace("catch_UNIT", "catch_kg"))
    ours, theirs = (
        analysis.biomass(analysis.load(folder, mapping), "225").by_cruise
        for mapping in (tmp_path / "draft.yml", MAPPINGS / "dfo-wcvi.yml")
    )
    pd.testing.assert_frame_equal(ours, theirs)
