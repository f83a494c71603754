"""A survey that changes over the years. All the data here are made up."""

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError
from helpers import ROOT, build, pdf_text, table, values, write_data


def survey(levels, species="cod", **about):
    """Three hauls of 0.1 km² a cruise, in 100 km², so that a mean catch in kg is the biomass in tonnes."""
    hauls = pd.DataFrame(
        [
            {"cruise": cruise, "haul": haul, "stratum": "A", "swept_area_km2": 0.1, "kg": level + haul - 2}
            | {name: own[position] for name, own in about.items()}
            for position, (cruise, level) in enumerate(levels.items())
            for haul in (1, 2, 3)
        ]
    )
    catches = hauls[["cruise", "haul"]].assign(species=species, catch_kg=hauls.kg, catch_count=4 * hauls.kg)
    return {"strata": "stratum,area_km2\nA,100", "hauls": hauls.drop(columns="kg"), "catches": catches}


def load(folder, tables, dataset=None, **more):
    return analysis.load(write_data(folder, dataset, **tables | more))


def tonnes(data, *species, **options):
    return analysis.biomass(data, species or None, **options).by_cruise.biomass_t.tolist()


VESSELS = survey({2023: 50, 2024: 100, 2025: 120}, vessel=["Old", "New", "New"], gear=["yankee", "seam", "seam"])
FIRST_NOTEBOOK = ROOT / "tests" / "stored" / "notebooks-1" / "cruise-report" / "paper.py"


@pytest.mark.parametrize("scope", ["cruise", "year", "design_year"])
def test_each_cruise_has_its_own_strata(tmp_path, scope):
    tables = survey({2023: 10, 2025: 10}, stratum=["A", "N"], year=[2023, 2025])
    found = analysis.biomass(load(tmp_path, tables, strata=f"{scope},stratum,area_km2\n2023,A,100\n2025,N,100"))
    assert found.by_cruise.biomass_t.tolist() == pytest.approx([10, 10])
    assert found.by_stratum.stratum.tolist() == ["A", "N"]
    assert found.changes.change.item() == pytest.approx(0)


def test_a_design_serves_until_the_next_unless_the_hauls_name_one(tmp_path):
    tables, strata = (
        survey(dict.fromkeys([1999, 2005, 2012], 10)),
        "design_year,stratum,area_km2\n2000,A,100\n2010,A,150",
    )
    found = analysis.biomass(load(tmp_path, tables, strata=strata))
    assert found.by_cruise.biomass_t.tolist() == pytest.approx([10, 10, 15])
    assert found.changes.same_ground.tolist() == [True, False]
    named = load(tmp_path, tables, "tables: {hauls: {constants: {design_year: 2010}}}", strata=strata)
    assert tonnes(named) == pytest.approx([15, 15, 15])


def test_hauls_are_placed_by_the_limits_of_their_own_design(tmp_path):
    tables = survey({"a": 10, "b": 10}, depth_m=[80, 80])
    strata = "cruise,stratum,area_km2,min_depth_m,max_depth_m\na,S,100,0,100\nb,S,50,0,50\nb,D,70,50,100"
    data = load(tmp_path, tables, hauls=tables["hauls"].drop(columns="stratum"), strata=strata)
    assert tonnes(data) == pytest.approx([10, 7])


def test_a_plain_list_of_strata_with_a_stray_cruise_serves_all_and_a_missing_design_is_refused(tmp_path):
    tables = survey({"a": 10, "b": 20})
    assert tonnes(load(tmp_path, tables, strata="cruise,stratum,area_km2\na,A,100")) == pytest.approx([10, 20])
    with pytest.raises(InputError, match="no row serves cruise b"):
        load(tmp_path, tables, strata="cruise,stratum,area_km2\na,A,100\nc,A,90")


def test_groups_of_strata(tmp_path):
    hauls = "cruise,haul,stratum,swept_area_km2\n" + "".join(f"C,{n},{s},0.1\n" for n, s in enumerate("AABBCC"))
    catches = "cruise,haul,species,catch_kg\n" + "".join(f"C,{n},cod,{kg}\n" for n, kg in enumerate([1, 7, 2, 6, 9, 9]))
    tables = {"strata": "stratum,area_km2\nA,100\nB,200\nC,100", "hauls": hauls, "catches": catches}
    data = load(tmp_path, tables, "stratum_groups: {inner: [a, B], all: [A, B, C]}")
    found = analysis.biomass(data).by_group.set_index("group")
    np.testing.assert_allclose(found.loc[["inner", "all"], ["biomass_t", "se_t"]], [[12, 5], [21, 5]])
    index = analysis.biomass(data, per="tow").by_group.set_index("group")
    np.testing.assert_allclose(index.loc["inner", ["kg_per_tow", "se"]].astype(float), [4, 5 / 3])
    with pytest.raises(InputError, match="the group inner has the stratum Z"):
        load(tmp_path, tables, "stratum_groups: {inner: [A, Z]}")


SEASONS = {"2024-spring": 20, "2024-autumn": 90, "2025-spring": 30}
DATES = ["2024-04-15", "2024-10-15", "2025-04-15"]


@pytest.mark.parametrize("about", [{"season": "sas"}, {"series": "sas"}, {"coast": "wew"}, {}])
def test_a_cruise_is_compared_with_its_like(tmp_path, about):
    dates = ["2024-04-15", "2024-04-25", "2025-04-15"] if about else DATES
    found = analysis.biomass(load(tmp_path, survey(SEASONS, date=dates, **about))).changes
    assert (found.previous.iloc[-1], found.change.iloc[-1]) == ("2024-spring", pytest.approx(0.5))
    assert found.same_season.tolist() == ([True] if about else [False, True])


@pytest.mark.parametrize(("name", "year"), [("New2021", 2021), ("N7", 2021), ("2020/21", 2020)])
def test_a_cruise_that_spans_the_new_year(tmp_path, name, year):
    tables = survey({"O7": 10, name: 10}, date=["2021-01-11"] * 2)
    tables["hauls"].loc[3, "date"] = "2020-12-30"
    assert load(tmp_path, tables)["hauls"].year.tolist() == [2021] * 3 + [year] * 3


def test_the_pair_that_spans_the_new_year_stays_in_a_calibration(tmp_path):
    levels = {f"{vessel}{year}": 40 + year % 7 for vessel in ("Old", "New") for year in range(2021, 2025)}
    levels["New2025"] = 50
    tables = survey(levels, vessel=[name[:3] for name in levels], date=[f"{name[3:]}-01-11" for name in levels])
    plain = analysis.calibrate(load(tmp_path, tables)).calibrated
    tables["hauls"].loc[12, "date"] = "2020-12-30"
    spanning = analysis.calibrate(load(tmp_path, tables, vessel_factors="vessel,factor\nNew,2"))
    pd.testing.assert_frame_equal(spanning.calibrated, plain)
    assert len(spanning.predictions) == 4


def test_a_change_of_vessel_with_no_factor_is_named(tmp_path):
    found = analysis.biomass(load(tmp_path, VESSELS))
    assert found.changes.unfactored.tolist() == [
        "a change of vessel from Old to New, and of gear from yankee to seam",
        "",
    ]
    assert "from Old to New" in " ".join(found.notes)


def test_a_factor_and_its_error_which_cancels_between_converted_cruises(tmp_path):
    data = load(tmp_path, VESSELS, vessel_factors="vessel,factor,se\nNew,0.5,0.1")
    found, counted, sampling = analysis.biomass(data), analysis.numbers(data).by_cruise, 1 / np.sqrt(3)
    assert found.by_cruise.biomass_t.tolist() == pytest.approx([50, 50, 60])
    assert found.by_cruise.se_t.tolist() == pytest.approx([sampling, *np.hypot(sampling / 2, [10, 12])])
    assert counted.number.tolist() == pytest.approx([200_000, 200_000, 240_000])
    assert counted.cv.tolist() == pytest.approx(found.by_cruise.cv.tolist())
    across, within = found.changes.to_dict("records")
    assert across["change_se"] > 0.2
    assert within["change_se"] == pytest.approx(1.2 * sampling * np.hypot(1 / 100, 1 / 120))
    assert (within["clear"], across["unfactored"]) == (True, "")


def test_a_factor_for_one_species_or_quantity_leaves_the_others_named(tmp_path):
    catches = pd.concat([VESSELS["catches"], VESSELS["catches"].assign(species="ling")])
    data = load(
        tmp_path, VESSELS, catches=catches, vessel_factors="vessel,species,applies_to,factor\nNew,cod,biomass,0.5"
    )
    assert tonnes(data) == pytest.approx([50, 50, 60, 50, 100, 120])
    assert analysis.biomass(data).changes.unfactored.astype(bool).tolist() == [False, False, True, False]
    assert analysis.numbers(data).changes.unfactored.astype(bool).tolist() == [True, False, True, False]


def test_a_third_vessel_is_named_and_an_unknown_one_doubted(tmp_path):
    tables = survey({1: 50, 2: 50, 3: 50}, vessel="ABC")
    data = load(tmp_path, tables, vessel_factors="vessel,to_vessel,factor\nB,A,2\nZ,A,3")
    assert analysis.biomass(data).changes.unfactored.tolist() == ["", "a change of vessel from B to C"]
    assert any("vessel Z is not in hauls.csv" in doubt.what for doubt in data.doubts)


def test_factors_by_length(tmp_path):
    lengths = "cruise,haul,species,length_cm,count\n" + "".join(f"C,{n},cod,10,8\nC,{n},cod,20,1\n" for n in (1, 2))
    tables = survey({"C": 10}, vessel=["New"])
    tables["catches"] = tables["catches"].assign(catch_kg=0.16, catch_count=9)
    data = load(
        tmp_path, tables, lengths=lengths, vessel_factors="vessel,length_cm,factor,cv\nNew,5,0.25,0\nNew,20,1,0.2"
    )
    counted = analysis.numbers(data, replicates=2)
    assert counted.at_length.number.tolist() == pytest.approx([2000, 1000])
    assert counted.by_cruise[["number", "se"]].iloc[0].tolist() == pytest.approx([3000, 200])
    assert tonnes(data) == pytest.approx([0.16 * (0.25 + 1) / 2])  # the two lengths weigh the same
    shares = analysis.weight_lengths(data, replicates=2).at_length.query("case == 'Sen1' and proportion > 0")
    assert shares.proportion.tolist() == pytest.approx([2 / 3, 1 / 3])


@pytest.mark.parametrize(
    ("factors", "said"),
    [
        ("vessel,gear,factor\nNew,,2\n,seam,3", "Add a row that names both"),
        ("vessel,factor\n,2", "it has no vessel or gear"),
        ("vessel,to_vessel,factor\nOld,New,2\nNew,Next,3", "has a factor of its own"),
    ],
)
def test_unclear_factors_are_refused(tmp_path, factors, said):
    with pytest.raises(InputError, match=said):
        load(tmp_path, VESSELS, vessel_factors=factors)


def test_a_renamed_species_is_one_series(tmp_path):
    tables = survey(dict.fromkeys(range(2022, 2026), 30))
    tables["catches"]["species"] = ["THE"] * 6 + ["GAD"] * 6
    data = load(tmp_path, tables, species="species,name\nTHE,pollock\nGAD,pollock")
    for name in ("pollock", "THE", "GAD"):
        assert tonnes(data, name) == pytest.approx([30] * 4)
    tables["catches"].loc[0, "species"] = "GAD"
    with pytest.raises(InputError, match="pollock fits the codes GAD, THE"):
        tonnes(load(tmp_path, tables), "pollock")


@pytest.mark.parametrize(
    "dataset",
    [
        "join_species: {complex: [RE, BS]}",
        "tables: {catches: {codes: {species: {RE: complex, BS: complex}}}, "
        "lengths: {codes: {species: {RE: complex, BS: complex}}}}",
    ],
)
def test_lumped_species_are_raised_apart(tmp_path, dataset):
    tables = {
        "strata": "stratum,area_km2\nA,100",
        "hauls": "cruise,haul,stratum,swept_area_km2\nC,1,A,0.1",
        "catches": "cruise,haul,species,catch_kg,sample_kg\nC,1,RE,100,10\nC,1,BS,20,20",
        "lengths": "cruise,haul,species,length_cm,count\nC,1,RE,27,50\nC,1,BS,58,10",
    }
    found = analysis.numbers(load(tmp_path, tables, dataset), "complex", replicates=2)
    assert found.at_length.number.tolist() == pytest.approx([500_000, 10_000])


@pytest.mark.parametrize("period", ["[2023]", "{before: 2024}"])
def test_not_recorded_is_never_zero(tmp_path, period):
    catches = pd.concat([VESSELS["catches"], VESSELS["catches"].iloc[3:].assign(species="sole")])
    data = load(tmp_path, VESSELS, f"not_recorded: {{sole: {period}}}", catches=catches)
    np.testing.assert_allclose(tonnes(data, "sole"), [np.nan, 100, 120])
    assert analysis.numbers(data, "sole").by_cruise.number.isna().tolist() == [True, False, False]


UNSWEPT = {
    "strata": "stratum,area_km2\nA,300\nB,100",
    "hauls": "cruise,haul,stratum,duration_min\nC,1,A,30\nC,2,A,60\nC,3,B,30\nC,4,B,30",
    "catches": "cruise,haul,species,catch_kg,catch_count\nC,1,cod,10,20\nC,2,cod,40,80\nC,3,cod,10,20",
}


def test_an_index_for_each_hour_or_tow(tmp_path):
    data = load(tmp_path, UNSWEPT)
    hourly = analysis.biomass(data, per="hour")
    assert hourly.by_cruise[["kg_per_hour", "se"]].iloc[0].tolist() == pytest.approx([25, np.hypot(7.5, 2.5)])
    assert hourly.by_stratum.kg_per_hour.tolist() == pytest.approx([30, 10])
    assert analysis.biomass(data, per="tow").by_cruise.kg_per_tow.item() == pytest.approx(20)
    assert analysis.numbers(data, per="hour").by_cruise.number.item() == pytest.approx(50)
    with pytest.raises(InputError, match="set the parameter `per`"):
        analysis.biomass(data)


def test_ready_densities(tmp_path):
    catches = "cruise,haul,species,density_kg_ha,abundance_n_ha\nC,1,cod,2,4\nC,3,cod,4,8"
    data = load(tmp_path, UNSWEPT, catches=catches, lengths="cruise,haul,species,length_cm\nC,1,cod,36\nC,3,cod,36")
    assert tonnes(data) == pytest.approx([30 + 20])
    assert analysis.numbers(data, replicates=2).at_length.number.item() == pytest.approx(100_000)


def test_biomass_from_lengths(tmp_path):
    tables = survey({"C": 10})  # 36, 40 and 44 fish, of which those of the last haul were not measured
    data = load(tmp_path, tables, lengths="cruise,haul,species,length_cm\nC,1,cod,19.5\nC,2,cod,19.5")
    relation = {"cod": {"a": 0.01, "b": 3}}
    assert tonnes(data, biomass_from="lengths", length_weight=relation) == pytest.approx([40 * 0.08])
    with pytest.raises(InputError, match="no length–weight relation for cod"):
        tonnes(data, biomass_from="lengths")


@pytest.mark.parametrize("paper", ["cruise-report", pytest.param(FIRST_NOTEBOOK, marks=pytest.mark.slow)])
@pytest.mark.slow
def test_the_paper_and_old_copies_of_it_honour_the_changes(tmp_path, paper):
    about = {"season": ["spring", "autumn", "spring"], "date": DATES, "vessel": ["Old", "Third", "New"]}
    tables = survey(SEASONS, **about)
    catches = pd.concat([tables["catches"], tables["catches"].iloc[3:].assign(species="sole")])
    dataset = "not_recorded: {sole: [2024-spring]}\nstratum_groups: {inner: [A]}"
    factors = "vessel,factor\nNew,2"
    data = write_data(tmp_path / "data", dataset, **tables | {"catches": catches, "vessel_factors": factors})
    folder = build(paper, tmp_path / "out", data=data)
    assert values(folder)["previous_biomass_t.cod"] == pytest.approx(20)
    np.testing.assert_allclose(table(folder, "tbl-biomass").biomass_t, [20, 90, 60, np.nan, 90, 60])
    np.testing.assert_allclose(table(folder, "tbl-groups").biomass_t, [20, 90, 60, np.nan, 90, 60])
    for said in ("a change of vessel from Old to New", "not recorded", "these factors: 2 for New."):
        assert said in pdf_text(folder)


@pytest.mark.slow
def test_the_paper_rounds_each_species_by_itself_and_marks_a_partial_survey(tmp_path):
    tables = survey({2017: 3000, 2018: 3000})
    tables["hauls"].loc[2, "stratum"] = "B"
    catches = pd.concat([tables["catches"], tables["catches"].assign(species="skate", catch_kg=0.3, catch_count=1)])
    data = write_data(tmp_path / "data", **tables | {"catches": catches, "strata": "stratum,area_km2\nA,100\nB,100"})
    text = pdf_text(build("cruise-report", tmp_path / "out", data=data))
    assert "0.600" in text
    assert "open marker" in text


@pytest.mark.slow
def test_the_paper_gives_an_index_from_lengths(tmp_path):
    lengths = "cruise,haul,species,length_cm\nC,1,cod,19.5\nC,2,cod,19.5\nC,3,cod,19.5"
    parameters = {"per": "hour", "biomass_from": "lengths", "length_weight": {"cod": {"a": 0.01, "b": 3}}}
    data = write_data(tmp_path / "data", **UNSWEPT, lengths=lengths)
    folder = build("cruise-report", tmp_path / "out", data=data, parameters=parameters)
    assert table(folder, "tbl-biomass").kg_per_hour.item() == pytest.approx(50 * 0.08)
    assert "4.0 kg per hour (CV 0.32)" in pdf_text(folder)
