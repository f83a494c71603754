"""StoX tables: a real project against its owner's answers, and a small one made up here."""

import json

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, acoustic_estimate, check, load, numbers
from analysis.survey.acoustic.results import analyse
from analysis.survey.acoustic.weighting import standard_methods
from helpers import MAPPINGS

FISH = "CruiseKey|StationKey|HaulKey|SpeciesCategoryKey|SampleKey"
PROJECT = {
    "StoxBiotic/Station": "CruiseKey|StationKey|DateTime|Latitude|Longitude\n7/a|1|2021-09-05T03:00:52.5Z|74|15",
    "StoxBiotic/Haul": "CruiseKey|StationKey|HaulKey|Haul\n7/a|1|01|7/a-1-01",
    "StoxBiotic/Sample": f"{FISH}|CatchFractionWeight|SampleWeight\n7/a|1|01|sild/1/2/Clupea harengus|1|3.125|0.125",
    "StoxBiotic/Individual": f"{FISH}|IndividualTotalLength|LengthResolution\n"
    + "\n".join(f"7/a|1|01|sild/1/2/Clupea harengus|1|{cm}" for cm in ("20|0.5", "20.5|0.5", "NA|NA")),
    "NASC/NASCData": "EDSU|Channel|Beam|AcousticCategory|Frequency|NASC|EffectiveLogDistance\n"
    "a|1|38|12|38000|5.125|1\nb|NA|38|NA|38000|NA|1\nc|1|38|12|38000|7|1",
    "DefineAcousticPSU/EDSU_PSU": "EDSU|PSU\na|T1\nb|T1\nc|NA",
    "DefineAcousticPSU/Stratum_PSU": "Stratum|PSU\nNorth|T1",
    "StratumArea/StratumAreaData": "Stratum|Area\nNorth|100.125",
}


def project(folder, changes=(), dataset=""):
    for name, text in (PROJECT | dict(changes)).items():
        if text:
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / f"{name}.txt").write_text(text.replace("|", "\t") + "\n", encoding="utf-8")
    (folder / "dataset.yml").write_text(dataset, encoding="utf-8")
    return folder


def adding(name, rows):
    return {name: f"{PROJECT[name]}\n{rows}"}


@pytest.fixture(scope="module", params=["", "input"])
def capelin(request, real):
    data = load(real / "stox-capelin" / request.param)
    return data, analyse(data.tables, "lodde", "backscatter", standard_methods(), replicates=2)


@pytest.fixture
def owners(real):
    return lambda name: pd.read_csv(real / "stox-capelin" / "expected" / f"{name}.txt", sep="\t")


def test_capelin_at_length_match_the_owners(capelin, owners):
    data, results = capelin
    assert not data.doubts
    assert not any("expected" in file for file in data.files)
    theirs = owners("Abundance/Data").groupby(["Stratum", "IndividualTotalLength"]).Abundance.sum()
    for method in ("current", "alternative"):
        ours = results.stratum_lengths[results.stratum_lengths.method == method].query("number > 0")
        ours = ours.set_index(["stratum", "length_cm"]).number
        assert ours.index.tolist() == theirs[theirs > 0].index.tolist()
        np.testing.assert_allclose(ours, theirs[theirs > 0], rtol=1e-9)
    assert round(results.cruises.number.item()) == 11_602_790_676


def test_capelin_transects_weights_and_biomass_match_the_owners(capelin, owners):
    results = capelin[1]
    np.testing.assert_allclose(results.transects.nasc, owners("MeanNASC/Data").groupby("PSU").NASC.sum(), rtol=1e-9)
    weights = owners("BioticAssignmentWeighting/BioticAssignment")
    weights = weights.groupby(weights.Haul.str[-4:]).WeightingFactor.first()
    np.testing.assert_allclose(results.weights.weight, weights[results.weights.haul], rtol=1e-9)
    grams = owners("SuperIndividuals/SuperIndividualsData").groupby("Stratum").Biomass.sum()
    np.testing.assert_allclose(results.integrated.biomass_t, grams / 1e6, rtol=1e-9)


def test_capelin_with_equal_weights_match_an_independent_calculation(capelin):
    equal = capelin[1].stratum_biomass.query("method == 'equal'")
    np.testing.assert_allclose(equal.number, [214_251_610.78, 10_451_375_953.22], rtol=1e-9)


def test_a_small_project(tmp_path):
    data = load(project(tmp_path))
    assert data["hauls"][["cruise", "haul", "year"]].to_numpy().tolist() == [["7", "01", 2021]]
    assert data["catches"][["species", "catch_kg", "sample_kg"]].to_numpy().tolist() == [["sild", 3.125, 0.125]]
    assert data.names("sild").scientific_name == "Clupea harengus"
    assert data["lengths"].length_cm.tolist() == [20, 20.5]
    assert data.account.set_index("table").not_picked["lengths"] == 1
    assert data["backscatter"].nasc.tolist() == [5.125, 0, 7]
    assert data["backscatter"].stratum.fillna("").tolist() == ["North", "North", ""]


def test_a_table_saved_again_with_decimal_commas(tmp_path):
    resaved = {"StoxBiotic/Sample": PROJECT["StoxBiotic/Sample"].replace(".", ",")}
    assert load(project(tmp_path, resaved))["catches"].catch_kg.item() == 3.125


def test_what_a_project_lacks_is_asked_for_by_name(tmp_path):
    data = load(project(tmp_path, {"StratumArea/StratumAreaData": ""}))
    with pytest.raises(InputError, match=r"strata.csv with the columns stratum, area_nmi2"):
        data["strata"]
    with pytest.raises(InputError, match="target_strength"):
        analyse(data.tables, "sild", "backscatter", standard_methods())
    (tmp_path / "strata.csv").write_text("stratum,area_nmi2\nNorth,5\n")
    assert load(tmp_path)["strata"].area_nmi2.item() == 5
    (tmp_path / "DefineAcousticPSU" / "EDSU_PSU.txt").unlink()
    with pytest.raises(InputError, match=r"lack EDSU_PSU.txt"):
        load(tmp_path)


def test_several_categories_need_a_choice_and_the_others_intervals_count_as_empty(tmp_path):
    nasc = {"NASC/NASCData": PROJECT["NASC/NASCData"].replace("b|NA|38|NA|38000|NA", "b|1|38|22|38000|9")}
    nasc["NASC/NASCData"] += "\na|1|38|22|38000|4|1\nb|2|38|22|38000|3|1"
    with pytest.raises(InputError, match=r"AcousticCategory 12, 22. Choose one"):
        load(project(tmp_path, nasc))
    data = load(project(tmp_path, nasc, "tables: {backscatter: {where: {AcousticCategory: 12}}}"))
    assert data["backscatter"].nasc.tolist() == [5.125, 0, 7]


def test_the_filtered_table_is_read_and_two_later_ones_are_refused(tmp_path):
    filtered = PROJECT["StoxBiotic/Individual"].replace("20.5|", "31|")
    data = load(project(tmp_path, {"FilterStoxBiotic/Individual": filtered}))
    assert data["lengths"].length_cm.tolist() == [20, 31]
    later = {"AddToStoxBiotic/Individual": filtered.replace("31|", "32|")}
    with pytest.raises(InputError, match=r"and differ.*stox_processes"):
        load(project(tmp_path, later))
    assert load(project(tmp_path, later, "stox_processes: AddToStoxBiotic"))["lengths"].length_cm.tolist() == [20, 32]


def test_fish_measured_more_finely_go_into_the_wider_classes(tmp_path):
    data = load(project(tmp_path, adding("StoxBiotic/Individual", "7/a|1|01|sild/1/2/Clupea harengus|1|21.9|0.1")))
    assert data["lengths"].length_cm.tolist() == [20, 20.5, 21.5]
    assert "Individual.txt, row 5" in str(data.doubts[0])


@pytest.mark.parametrize(
    ("name", "row", "message"),
    [
        ("DefineAcousticPSU/EDSU_PSU", "d|T1", "EDSU_PSU.txt, row 5: d of transect T1 has no row in NASC/NASCData.txt"),
        ("NASC/NASCData", "e|1|38|12|38000|1|1", "NASCData.txt, row 5: e is not in DefineAcousticPSU/EDSU_PSU.txt"),
        ("NASC/NASCData", "a|2|38|12|38000|-9|1", "NASCData.txt, row 5: NASC is -9"),
        ("NASC/NASCData", "a|1|200|12|200000|1|1", "has the Beam 38, 200"),
        ("StoxBiotic/Sample", "7/a|1|02|sild/1/2/Clupea harengus|1|3|1", "Sample.txt, row 3: 7/a-1-02 is not in"),
    ],
)
def test_faults_name_their_file_and_row(tmp_path, name, row, message):
    assert message in str(check(project(tmp_path, adding(name, row)))[0])


def described(folder, *processes):
    """Write a project.json. Each process is its name, function, inputs and parameters."""
    keys = ("processName", "functionName", "functionInputs", "functionParameters")
    baseline = [dict(zip(keys, process, strict=True)) for process in processes]
    (folder / "process").mkdir(exist_ok=True)
    about = {"RstoxPackageVersion": ["RstoxBase_2"], "models": {"baseline": baseline}}
    (folder / "process" / "project.json").write_text(json.dumps({"project": about}))
    return folder


def swept_area_project(folder, density, *compensation):
    """Two hauls of 1 nmi in a stratum of 100 nmi², one with 50 fish of 20 cm. The filter has removed a third fish."""
    tables = {
        "Kept/Station": "CruiseKey|StationKey|Station\n7|1|7-1\n7|2|7-2",
        "Kept/Haul": "CruiseKey|StationKey|HaulKey|Haul|Gear|EffectiveTowDistance\n7|1|1|7-1-1|G|1\n7|2|2|7-2-2|G|1",
        "Kept/Sample": f"{FISH}|CatchFractionWeight|SampleWeight\n7|1|1|cod|1|4|0.16",
        "Kept/Individual": f"{FISH}|IndividualTotalLength|LengthResolution" + "\n7|1|1|cod|1|20|1" * 2,
        "Plotted/Individual": f"{FISH}|IndividualTotalLength|LengthResolution" + "\n7|1|1|cod|1|20|1" * 3,
        "Mean/Resolution": "Stratum|PSU|Station\nNorth|P1|7-1\nNorth|P2|7-2",
        "Area/StratumAreaData": "Stratum|Area\nNorth|100",
    }
    (folder / "output" / "baseline").mkdir(parents=True)
    project(folder / "output" / "baseline", dict.fromkeys(PROJECT, "") | tables)
    last = compensation[0][0] if compensation else "Lengths"
    return described(
        folder,
        ("Kept", "RstoxData::FilterStoxBiotic", [], []),
        ("Plotted", "RstoxData::FilterStoxBiotic", [], []),
        ("Area", "RstoxBase::StratumArea", [], []),
        ("Lengths", "RstoxBase::LengthDistribution", {"StoxBioticData": "Kept"}, []),
        *compensation,
        ("Mean", "RstoxBase::MeanLengthDistribution", {"LengthDistributionData": last}, []),
        ("Density", "RstoxBase::SweptAreaDensity", {"MeanLengthDistributionData": "Mean"}, density),
        ("Abundance", "RstoxBase::Quantity", {"MeanDensityData": "Density", "StratumAreaData": "Area"}, []),
    )


BY_GEAR = {"CompensationMethod": "Gear", "CompensationTable": [{"Gear": "G", "SweepWidth": 25}]}
BY_LENGTH = {
    "CompensationMethod": "LengthDependentSweepWidth",
    "LengthDependentSweepWidthParameters": [
        {"SpeciesCategory": "cod", "Alpha": 6, "Beta": 0.4, "LMin": 15, "LMax": 62}
    ],
}


@pytest.mark.parametrize(
    ("function", "parameters", "width_m"),
    [
        (None, None, 18.52),
        ("GearDependentLengthDistributionCompensation", BY_GEAR, 25),
        ("LengthDependentLengthDistributionCompensation", BY_LENGTH, 6 * 20.5**0.4),
    ],
)
def test_a_swept_area_project_is_followed(tmp_path, function, parameters, width_m):
    density = {"SweepWidthMethod": "PreDefined" if function else "Constant", "SweepWidth": 18.52}
    compensation = [("Sweep", function, {"LengthDistributionData": "Lengths"}, parameters)] if function else []
    data = load(swept_area_project(tmp_path, density, *compensation))
    assert numbers(data, replicates=2).by_cruise.number.item() == pytest.approx(100 * 50 / 2 / (width_m / 1852))
    assert "process/project.json" in data.files


def test_what_a_project_does_otherwise_or_has_not_written_is_named(tmp_path):
    unknown = ("Escape", "LengthDependentLengthDistributionCompensation", {"LengthDistributionData": "Lengths"}, [])
    assert "its process Escape" in str(load(swept_area_project(tmp_path, [], unknown)).doubts[0])
    (tmp_path / "output" / "baseline" / "Kept" / "Individual.txt").unlink()
    with pytest.raises(InputError, match="the estimate uses Kept, whose tables are not in"):
        load(tmp_path)


def test_baltic_swept_area_matches_the_owners(real):
    folder = real / "stox-baltic-swept-area"
    data = load(folder, MAPPINGS / "stox-baltic-swept-area.yml")
    ours = numbers(data, length_class_cm=1, replicates=2).at_length.groupby(["species", "length_cm"]).number.sum()
    theirs = pd.read_csv(folder / "expected/Abundance/Data.txt", sep="\t", dtype={"SpeciesCategory": str})
    theirs = theirs.groupby(["SpeciesCategory", "IndividualTotalLength"]).Abundance.sum()
    assert ours.index.tolist() == theirs[theirs > 0].index.tolist()
    np.testing.assert_allclose(ours, theirs[theirs > 0], rtol=1e-9)


def test_celtic_herring_numbers_and_biomass_match_the_owners(real):
    found = acoustic_estimate(load(real / "stox-celtic-herring"), replicates=2).by_cruise.set_index("method")
    assert found.number["equal"] == pytest.approx(643_418_883.1536, rel=1e-9)
    assert found.biomass_t["equal"] == pytest.approx(39_972.73, rel=0.02)
