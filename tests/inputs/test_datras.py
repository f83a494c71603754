import zipfile

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, biomass, check, load
from analysis.survey.raising import raise_lengths
from helpers import build, table, write_data

KEY = "Quarter,Country,Ship,Gear,StNo,HaulNo,Year"
EXCHANGE = f"""\
RecordType,{KEY},Month,Day,TimeShot,Stratum,HaulDur,HaulVal,DataType,StatRec,Distance,WingSpread
HH,1,NO,GOS,GOV,007,1,2020,2,3,945,A,30,V,R,45E7,4000,25
HH,1,NO,GOS,GOV,-9,2,2020,2,3,1300,A,15,V,C,45E7,2000,-9.00
HH,1,NO,GOS,GOV,9,3,2020,2,4,5,A,30,I,-9,45E7,4000,25
RecordType,{KEY},SpecCodeType,SpecCode,Sex,TotalNo,CatIdentifier,SubFactor,CatCatchWgt,LngtCode,LngtClass,HLNoAtLngt
HL,1,NO,GOS,GOV,007,1,2020,W,126436,F,6,1,2,9000,1,30,3
HL,1,NO,GOS,GOV,007,1,2020,W,126436,M,8,1,2,9000,1,31,4
HL,1,NO,GOS,GOV,-9,2,2020,W,126436,-9,40,1,-9,8000,.,305,40
RecordType,{KEY},SpecCodeType,SpecCode,LngtCode,LngtClas,Sex,Age,NoAtALK
CA,1,NO,GOS,GOV,007,1,2020,W,126436,1,30,F,2,3
"""
NEWEST = {
    "RecordType": "RecordHeader",
    "Ship": "Platform",
    "StNo": "StationName",
    "HaulNo": "HaulNumber",
    "HaulDur": "HaulDuration",
    "HaulVal": "HaulValidity",
    "StatRec": "StatisticalRectangle",
    "SpecCode": "SpeciesCode",
    "CatIdentifier": "SpeciesCategory",
    "SubFactor": "SubsamplingFactor",
    "LngtCode": "LengthCode",
    "LngtClass": "LengthClass",
    "TotalNo": "TotalNumber",
    "HLNoAtLngt": "NumberAtLength",
    ",Age,": ",IndividualAge,",
}


def backwards(text):
    return "".join(",".join(reversed(line.split(","))) + "\n" for line in text.splitlines())


def with_newest_heads(text):
    for old, new in NEWEST.items():
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize("saved", [str, with_newest_heads, lambda text: text.replace(",", ";"), backwards])
def test_a_small_file(tmp_path, saved):
    data = load(write_data(tmp_path, exchange=saved(EXCHANGE)))
    assert data["hauls"].haul.tolist() == ["NO:GOS:GOV:007:1", "NO:GOS:GOV:NA:2", "NO:GOS:GOV:9:3"]
    assert set(data["hauls"].stat_rec) == {"45E7"}
    raised = raise_lengths(data["lengths"], data["catches"])
    assert raised.lengths[["length_cm", "number"]].to_numpy().tolist() == [[30, 6], [31, 8], [30.5, 10]]
    assert raised.catches.catch_kg.tolist() == [9, 2]
    assert data["age_key"][["length_cm", "age", "count"]].to_numpy().tolist() == [[30, 2, 3]]


def test_what_the_format_lacks_is_asked_for_by_name(tmp_path):
    data = write_data(tmp_path / "data", exchange=EXCHANGE)
    with pytest.raises(InputError, match=r"Add strata.csv with the columns stratum, area_nmi2"):
        build("cruise-report", tmp_path, (), data=data)
    write_data(data, strata="stratum,area_km2\nA,100")
    assert "NO:GOS:GOV:NA:2 has no swept area" in "".join(map(str, check(data)))
    write_data(data, "tables: {hauls: {constants: {mouth_width_m: 20}}}")
    biomass = table(build("cruise-report", tmp_path, (), data=data), "tbl-biomass")
    assert (biomass.biomass_t[0], biomass.hauls[0]) == pytest.approx((100 * (9 / 0.1 + 2 / 0.04) / 2 / 1000, 2))


def test_a_fault_in_a_second_file_names_that_file(tmp_path):
    later = EXCHANGE.replace("2020", "2021").replace("HL,1,NO,GOS,GOV,-9,2", "HL,1,NO,GOS,GOV,-9,8")
    with pytest.raises(InputError, match=r"second.csv, row 8: .*NA:8 is not in"):
        load(write_data(tmp_path, first=EXCHANGE, second=later))


def test_a_data_type_with_no_known_rule_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 2: the DataType of a valid haul is X"):
        load(write_data(tmp_path, exchange=EXCHANGE.replace("V,R", "V,X")))


def raised_fish(file):
    data = load(file)
    fish = raise_lengths(data["lengths"], data["catches"]).lengths
    return data["hauls"], fish.assign(code=data["lengths"].category.str.split("/").str[0])


@pytest.mark.parametrize("survey", ["BITS_2009", "NS-IBTS_2009Q1_oldheader"])
def test_raised_numbers_per_haul(real, survey):
    _, fish = raised_fish(real / "ices-datras" / f"{survey}.csv.gz")
    theirs = pd.read_csv(real / "ices-datras" / f"expected_counts_{survey}.csv", dtype={"SpecCode": str})
    fish["id"] = fish.cruise.str.replace(r".*(\d{4}) Q(\d)", r"\1:\2:", regex=True) + fish.haul
    ours = fish[fish.code.isin(theirs.SpecCode)].groupby(["id", "code"]).number.sum()
    theirs = theirs.set_index(["haul.id", "SpecCode"]).Count.rename_axis(ours.index.names)
    ours, theirs = ours.align(theirs, fill_value=0)
    assert len(theirs) > 50
    np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def test_catch_per_hour_matches_the_product_of_ices(real):
    folder = real / "ices-datras"
    hauls, fish = raised_fish(folder / "NS-IBTS_2005.csv.gz")
    areas = pd.read_csv(folder / "roundfish_areas.csv", dtype={"StatRec": str}).set_index("StatRec").Area
    hauls = hauls[hauls.cruise.str.endswith("Q1") & (hauls.haul_val == "V")].astype({"stat_rec": str})
    hauls["Area"] = hauls.stat_rec.map(areas)
    share = hauls.groupby("stat_rec").haul.transform("size") * hauls.groupby("Area").stat_rec.transform("nunique")
    fish = fish.merge(hauls.assign(weight=60 / hauls.duration_min / share)[["cruise", "haul", "Area", "weight"]])
    fish = fish.assign(AphiaID=fish.species.astype(int), LngtClas=(fish.length_cm * 10).round())
    ours = (fish.number * fish.weight).groupby([fish.AphiaID, fish.Area, fish.LngtClas]).sum()
    theirs = pd.read_csv(folder / "expected.csv").query("3 <= Area <= 6 and LngtClas > 0")
    both = theirs.join(ours.rename("ours"), ["AphiaID", "Area", "LngtClas"]).fillna({"ours": 0})
    assert len(both) > 300
    np.testing.assert_allclose(both.ours, both.CPUE_number_per_hour, atol=1e-4, rtol=0)


def test_the_heads_of_2025(real):
    data = load(real / "datras-2025-heads")
    assert data["hauls"][["cruise", "start_time"]].iloc[1].tolist() == ["2025 Q1", pd.Timestamp("2025-01-28 15:15")]
    whiting = data.pick("catches", "species", ["whiting"], "species")
    assert data["catches"].set_index("species").loc[whiting, ["catch_kg", "catch_count"]].iloc[0].tolist() == [
        34.98,
        96,
    ]
    assert len(data["age_key"]) > 0


def test_a_zip_as_ices_serves_it_with_where_carried_to_the_lengths(tmp_path):
    with zipfile.ZipFile(tmp_path / "Exchange Data.zip", "w") as archive:
        archive.writestr("Exchange Data_2020.csv", EXCHANGE)
    data = load(write_data(tmp_path, "tables: {hauls: {where: {HaulNo: 2}}}"))
    assert data["catches"].catch_kg.tolist() == [2]
    assert data.names("126436").name == "cod"


def test_eggs_are_not_fish_and_an_invalid_record_alone_is_unknown(tmp_path):
    lines = EXCHANGE.splitlines()
    extra = (",SpecVal,DevStage", ",1,E", ",1,-9", ",0,-9")
    exchange = "\n".join([*lines[:4], *(line + more for line, more in zip(lines[4:8], extra, strict=True))])
    catches = load(write_data(tmp_path, exchange=exchange))["catches"]
    assert catches.catch_count.fillna(-1).tolist() == [8, -1]
    assert catches.catch_kg.isna().tolist() == [False, True]


def placed(folder, exchange, **more):
    mapping = "tables: {hauls: {constants: {mouth_width_m: 25}}}"
    return load(write_data(folder, mapping, exchange=exchange, strata="stratum,area_km2\nA,100", **more))


def test_each_quarter_is_a_series(tmp_path):
    autumn, next_year = EXCHANGE.replace(",1,NO", ",3,NO"), EXCHANGE.replace("2020", "2021")
    changes = biomass(placed(tmp_path, EXCHANGE, autumn=autumn, next_year=next_year)).changes
    assert changes[["cruise", "previous"]].to_numpy().tolist() == [["2021 Q1", "2020 Q1"]]


def test_a_haul_that_some_would_use_is_sized(tmp_path):
    data = placed(tmp_path, EXCHANGE.replace("30,I,-9", "30,N,R"))
    (doubt,) = [doubt for doubt in data.doubts if doubt.kind == "left-out"]
    assert (doubt.serious, doubt.size) == (True, pytest.approx(1 / 3))
    assert biomass(data).left_out.reason.tolist() == ["recorded as lacking oxygen"]
