"""Acoustic surveys from their files: the cases that the equations leave open, and the route from backscatter."""

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, load
from analysis.exhibits.acoustic_lengths.findings import precision_verdict
from analysis.survey.acoustic.comparison import against_model, ranking, share_too_young, with_totals
from analysis.survey.acoustic.options import Options
from analysis.survey.acoustic.results import analyse
from analysis.survey.acoustic.samples import is_night
from analysis.survey.acoustic.weighting import standard_methods
from helpers import write_data

# Stratum A has 3 t of 10 g fish at 10 cm and 1 t of 20 g fish at 12 cm. B has 2 t of 40 g fish at 15 cm.
SURVEY = {
    "hauls": "cruise,haul,stratum,start_time\nC,1,A,2020-11-01 22:00\nC,2,A,2020-11-02 12:00\nC,3,B,2020-11-03 12:00",
    "catches": "cruise,haul,species,catch_kg,sample_kg\nC,1,s,50,0.1\nC,2,s,70,2\nC,3,s,90,2",
    "lengths": "cruise,haul,species,length_cm,count\nC,1,s,10,10\nC,2,s,12,100\nC,3,s,15,50",
    "intervals": "cruise,stratum,haul,distance_nmi,density_g_m2\nC,A,1,1,2\nC,A,1,2,2\nC,A,2,1,2\nC,B,3,1,5",
    "stratum_biomass": "cruise,stratum,biomass_t\nC,A,4\nC,B,2",
}
NUMBERS = {10: 300_000, 12: 50_000, 15: 50_000}
STRENGTH = {"slope": 20, "intercept_db": -70}
BACKSCATTER = {
    "strata": "stratum,area_nmi2\nA,100\nB,50",
    "backscatter": """
        cruise,stratum,transect,interval,channel,distance_nmi,nasc,haul
        C,A,T1,1,1,1,30,1
        C,A,T1,1,2,1,10,1
        C,A,T1,2,1,3,0,1
        C,A,T2,3,1,2,20,2
        C,A,T3,4,1,2,0,
        C,,,5,1,1,900,
        C,B,T4,6,1,1,5,3""",
}


@pytest.fixture
def run(tmp_path):
    def run(tables=(), route="intervals", **options):
        data = load(write_data(tmp_path, **SURVEY | dict(tables)))
        return analyse(data.tables, "s", route, standard_methods(), Options(**options), replicates=200)

    return run


def more(**rows):
    return {name: f"{SURVEY[name]}\n{text}" for name, text in rows.items()}


def numbers(results, method="alternative"):
    own = results.lengths.query("method == @method and number > 0")
    return dict(zip(own.length_cm, own.number, strict=True))


def cases(results, case):
    return results.cases.query("case == @case")[["stratum", "detail"]].to_numpy().tolist()


def sigma(length_cm):
    return 4 * np.pi * 1e-7 * (length_cm + 0.5) ** 2


def test_numbers_on_paper(run):
    results = run()
    assert numbers(results) == pytest.approx(NUMBERS)
    assert numbers(results, "down-40") == pytest.approx({10: 70_000, 12: 280_000, 15: 50_000})


def test_a_stratum_with_no_night_trawl_uses_all_and_is_counted(run):
    results = run()
    assert numbers(results, "equal-night") == pytest.approx({10: 350_000, 15: 50_000})
    assert cases(results, "no-night") == [["B", ""]]
    ((stratum, detail),) = cases(results, "no-night-resample")
    assert stratum == "A"
    assert 30 < int(detail.removesuffix(" of 200")) < 70


@pytest.mark.parametrize(
    ("clock", "night"),
    [("17:29:59", False), ("17:30", True), ("00:00", True), ("04:59:59", True), ("05:00", False), ("12:00", False)],
)
def test_the_edges_of_night(clock, night):
    time = pd.Series([pd.Timestamp(f"2020-11-01 {clock}"), pd.NaT])
    assert is_night(time, ("17:30", "05:00")).tolist() == [night, False]
    assert is_night(time - pd.Timedelta(hours=2), ("17:30", "05:00"), 2).tolist() == [night, False]
    assert is_night(time, ("05:00", "17:30")).tolist() == [not night, False]


def test_dates_without_times_are_not_midnights(run):
    results = run({"hauls": "cruise,haul,start_time\nC,1,2020-11-01\nC,2,2020-11-02\nC,3,2020-11-03"})
    assert not results.trawls.night.any()
    assert cases(results, "no-time") == [["", "Haul 1, 2, 3"]]


def test_one_trawl_has_no_variance_and_says_so(run):
    results = run({"stratum_biomass": "cruise,stratum,biomass_t\nC,A,0\nC,B,2"})
    assert (results.lengths.sd == 0).all()
    assert cases(results, "one-trawl") == [["B", "Haul 3"]]
    assert cases(results, "unused") == [["", "Haul 1, 2"]]
    assert (ranking(results, None).length_sd_rank == 1).all()


def test_a_stratum_with_no_trawl_is_refused_unless_it_borrows(run):
    tables = more(stratum_biomass="C,East,8")
    with pytest.raises(InputError, match=r"Stratum East of cruise C has biomass, but no trawl.*borrowed_trawls"):
        run(tables)
    with pytest.raises(InputError, match="Stratum Q, its lender, has none"):
        run(tables, loans=[{"stratum": "East", "lender": "Q"}])
    results = run(tables, loans=[{"stratum": "east", "lender": "A"}])
    assert cases(results, "borrowed") == [["East", "From stratum A"]]
    # The borrower shares its lender's resamples, so it is as if the lender were larger.
    larger = run({"stratum_biomass": "cruise,stratum,biomass_t\nC,A,12\nC,B,2"})
    pd.testing.assert_frame_equal(results.lengths, larger.lengths, rtol=1e-12)


def test_fish_in_a_stratum_with_no_biomass_row_are_refused(run):
    with pytest.raises(InputError, match=r"intervals.csv, row 5: stratum B .* no row in stratum_biomass.csv"):
        run({"stratum_biomass": "cruise,stratum,biomass_t\nC,A,4"})


def test_trawls_with_no_interval_or_no_lengths_are_reported(run):
    tables = more(hauls="C,4,A,2020-11-02 13:00\nC,5,A,", catches="C,4,s,1,1\nC,5,s,3,", lengths="C,4,s,13,40")
    results = run(tables | more(intervals="C,A,5,1,8"))
    assert numbers(results) == pytest.approx(NUMBERS)
    assert numbers(results, "equal")[13] == pytest.approx(350_000 / 3)
    assert results.lengths.notna().all(axis=None)
    assert cases(results, "weightless") == [["A", "Haul 4"]]
    assert cases(results, "weightless-resample")
    assert cases(results, "unmeasured") == [["", "Haul 5"]]
    assert cases(results, "unsampled-intervals") == [["A", "1 of 4 intervals, with 50.0% of the acoustic weight"]]


def test_a_sample_needs_its_own_weight_and_not_the_catchs(run):
    head = "cruise,haul,species,catch_kg,sample_kg\n"
    assert numbers(run({"catches": head + "C,1,s,,0.1\nC,2,s,2,\nC,3,s,1,2"})) == pytest.approx(NUMBERS)
    with pytest.raises(InputError, match=r"catches.csv, row 2: the fish measured in haul 1 .* have no weight"):
        run({"catches": head + "C,1,s,,\nC,2,s,2,\nC,3,s,2,2"})
    forgotten = run({"catches": head + "C,1,s,50,\nC,2,s,70,2\nC,3,s,90,2"})
    assert cases(forgotten, "odd-weight") == [["", "Haul 1: 5,000.0 g a fish at 10.5 cm"]]


def test_a_sorted_catch_is_raised_by_part_and_an_unmeasured_part_adds_no_weight(run):
    catches = "cruise,haul,species,category,catch_kg,sample_kg\nC,3,s,a,9,0.1\nC,3,s,b,4,0.4\nC,3,s,c,50,"
    lengths = "cruise,haul,species,category,length_cm,count\nC,3,s,a,10,10\nC,3,s,b,15,10"
    biomass = "cruise,stratum,biomass_t\nC,A,0\nC,B,13"
    results = run({"catches": catches, "lengths": lengths, "stratum_biomass": biomass})
    assert numbers(results) == pytest.approx({10: 900_000, 15: 100_000})
    assert results.trawls.fish.item() == 20


def test_a_catch_weighed_by_sex_is_raised_by_sex(run):
    catches = "cruise,haul,species,sex,catch_kg,sample_kg\nC,3,s,U,9,0.1\nC,3,s,F,4,0.4\nC,3,s,M,50,"
    lengths = "cruise,haul,species,sex,length_cm,count\nC,3,s,,10,10\nC,3,s,F,15,10"
    biomass = "cruise,stratum,biomass_t\nC,A,0\nC,B,13"
    results = run({"catches": catches, "lengths": lengths, "stratum_biomass": biomass})
    assert numbers(results) == pytest.approx({10: 900_000, 15: 100_000})


def test_a_cruise_with_no_fish_or_no_acoustics_is_listed_and_one_with_no_trawls_is_refused(run):
    results = run(more(hauls="E,1,A,", catches="E,1,s,1,1", lengths="E,1,s,10,9", stratum_biomass="D,A,0"))
    assert numbers(results) == pytest.approx(NUMBERS)
    assert {("no-biomass", "D"), ("no-acoustics", "E")} <= set(
        zip(results.cases.case, results.cases.cruise, strict=True)
    )
    with pytest.raises(InputError, match="Stratum A of cruise D has biomass, but no trawl"):
        run(more(stratum_biomass="D,A,1"))
    empty = {"backscatter": BACKSCATTER["backscatter"] + "\n        D,A,T1,1,1,1,0,"}
    assert run(BACKSCATTER | empty, "backscatter", target_strength=STRENGTH).cruises.cruise.tolist() == ["C"]


def test_cruises_measured_in_unlike_classes_need_a_width(run):
    halves = "\n".join(f"D,1,s,{10 + n / 2},1" for n in range(9))
    wholes = "\n".join(f"C,3,s,{10 + n},1" for n in range(9))
    tables = more(hauls="D,1,A,", catches="D,1,s,0.2,", intervals="D,A,1,1,1", stratum_biomass="D,A,1")
    tables |= more(lengths=f"{halves}\n{wholes}")
    with pytest.raises(InputError, match=r"cruise C has lengths in classes of 1 cm.*length_class_cm"):
        run(tables)
    assert run(tables, class_cm=1).lengths.length_cm.mod(1).eq(0).all()


def test_gaps_in_the_key(run):
    key = {"age_key": "cruise,length_cm,age,count\nC,11,1,1\nC,11,2,1\nC,13,3,3\nC,13,2,1"}
    results = run(key, plus_group=5)
    at_age = results.ages.query("method == 'current'").number
    np.testing.assert_allclose(at_age, [312_500, 18_750, 18_750, 0, 50_000])
    filled = results.filled.drop_duplicates("length_cm")
    assert dict(zip(filled.length_cm, filled.rule, strict=True)) == {10: "youngest", 12: "neighbours", 15: "oldest"}
    ruled = run(key, plus_group=5, age_rules=[{"cruise": "C", "length_cm": 12, "ages": [3, 4]}])
    np.testing.assert_allclose(ruled.ages.query("method == 'current'").number, [300_000, 0, 25_000, 25_000, 50_000])
    assert ruled.filled.query("length_cm == 12").rule.tolist() == ["given", "given"]
    with pytest.raises(InputError, match="11 cm is not a gap"):
        run(key, age_rules=[{"cruise": "C", "length_cm": 11, "ages": [1]}])


def test_the_distance_from_an_assessment_on_paper(run):
    results = run({"age_key": "cruise,length_cm,age,count\nC,10,1,10\nC,12,3,10\nC,15,6,20"})
    predicted = pd.DataFrame({"cruise": "C", "age": [1, 2, 3], "proportion": [0.5, 0.25, 0.25]})
    for size, expected in ((None, 40), (7, 7), ({"C": 9}, 9)):
        distance = against_model(results, predicted, None, size)[1].set_index("method").distance
        assert distance["current"] == pytest.approx(expected * 0.75 * np.log(1.5) ** 2)
    with pytest.raises(InputError, match="the proportion is 0"):
        against_model(results, predicted.assign(proportion=[1, 1, 0]), None, None)


def test_a_prediction_for_an_unknown_cruise_is_doubted(tmp_path):
    data = load(write_data(tmp_path, **SURVEY, predicted_ages="cruise,age,proportion\nC,1,1\n2020,1,1"))
    assert "predicted_ages.csv, row 3: cruise 2020 is not in hauls.csv" in str(data.doubts[0])


def test_backscatter_on_paper(run):
    results = run(BACKSCATTER, "backscatter", target_strength=STRENGTH)
    assert results.transects.nasc.tolist() == [10, 20, 0, 5]
    # Stratum A's NASC of 10 is half each trawl's.
    assert numbers(results) == pytest.approx({10: 500 / sigma(10), 12: 500 / sigma(12), 15: 250 / sigma(15)})
    table = with_totals(results.integrated)
    assert table.biomass_t[0] == pytest.approx(500 * (10 / sigma(10) + 20 / sigma(12)) / 1e6)
    assert table.cv[0] == pytest.approx(np.sqrt(1.5 * 2 * (0.25 * 10) ** 2) / 10)
    assert np.isnan(table.cv[1])
    assert (table.se_t[2], table.lack_variance[2]) == (pytest.approx(table.se_t[0]), 1)
    assert cases(results, "one-transect") == [["B", ""]]
    assert cases(results, "off-transect") == [["", "1 of 6 intervals"]]


def test_transects_served_by_their_own_trawls(run):
    listed = {"assignments": "cruise,stratum,transect,haul\nC,A,T1,2\nC,A,T2,2\nC,A,T2,1\nC,B,T4,3"}
    results = run(BACKSCATTER | listed, "backscatter", target_strength=STRENGTH)
    assert numbers(results) == pytest.approx({10: 250 / sigma(10), 12: 750 / sigma(12), 15: 250 / sigma(15)})
    assert cases(results, "unserved-resample")
    assert results.lengths.notna().all(axis=None)


def test_trawls_are_weighted_by_the_backscatter_near_them_across_the_date_line(run):
    hauls = "cruise,haul,stratum,latitude,longitude\nC,1,A,0,179.95\nC,2,A,1,180\nC,3,A,2,180"
    rows = "C,A,T,1,1,30,0,-179.95\nC,A,T,2,3,10,0.1,180\nC,A,T,3,1,7,0.2,180\nC,A,T,4,1,2,1,180"
    tables = BACKSCATTER | {"hauls": hauls}
    tables["backscatter"] = f"cruise,stratum,transect,interval,distance_nmi,nasc,latitude,longitude\n{rows}"
    results = run(tables, "backscatter", target_strength=STRENGTH)
    np.testing.assert_allclose(results.weights.weight, [15 / sigma(10), 2 / sigma(12), 0])
    assert cases(results, "no-transect") == [["", "Stratum B"]]
    with pytest.raises(InputError, match=r"hauls.csv, haul 1, 2, 3: latitude and longitude are needed"):
        run(tables | {"hauls": SURVEY["hauls"]}, "backscatter", target_strength=STRENGTH)


def test_backscatter_asks_for_a_target_strength_and_refuses_a_repeated_interval(run):
    with pytest.raises(InputError, match="target_strength"):
        run(BACKSCATTER, "backscatter")
    repeated = BACKSCATTER["backscatter"] + "\n        C,B,T4,6,1,1,5,3"
    with pytest.raises(InputError, match=r"backscatter.csv, row 9: .* is already in row 8"):
        run(BACKSCATTER | {"backscatter": repeated}, "backscatter", target_strength=STRENGTH)


@pytest.mark.parametrize(("power", "exponent", "basis"), [(3.2, 3.2, "weighed fish"), (0.5, None, "sample weights")])
def test_an_exponent_that_no_fish_has_is_not_used(run, power, exponent, basis):
    fish = pd.DataFrame({"cruise": "C", "haul": 1, "species": "s", "length_cm": np.arange(24) % 8 + 9})
    found = run({"specimens": fish.assign(weight_g=0.01 * (fish.length_cm + 0.5) ** power)}).cruises.iloc[0]
    assert found.weight_basis == basis
    assert found.weight_b == pytest.approx(exponent) if exponent else 2 < found.weight_b < 4


def test_a_lone_night_trawl_among_others_is_reported(run):
    assert cases(run(), "one-night-trawl") == [["A", "Haul 1"]]
    assert cases(run(night=("11:00", "23:00")), "one-night-trawl") == []


def test_a_sorted_part_with_no_lengths_is_reported(run):
    catches = "cruise,haul,species,category,catch_kg,sample_kg\nC,1,s,a,50,0.1\nC,2,s,a,70,2\nC,3,s,a,90,2"
    lengths = "cruise,haul,species,category,length_cm,count\nC,1,s,a,10,10\nC,2,s,a,12,100\nC,3,s,a,15,50"
    assert cases(run({"catches": catches, "lengths": lengths}), "unmeasured-part") == []
    assert cases(run({"catches": f"{catches}\nC,2,s,b,9,", "lengths": lengths}), "unmeasured-part") == [["", "Haul 2"]]


def test_fish_younger_than_the_assessment_predicts_are_counted(run):
    results = run({"age_key": "cruise,length_cm,age,count\nC,10,0,5\nC,12,1,5\nC,15,2,5"})
    predicted = pd.DataFrame({"cruise": "C", "age": [1, 2], "proportion": 0.5})
    assert share_too_young(results, against_model(results, predicted, None, None)[0]) == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("best", "said"),
    [
        (
            ["current", "alternative"],
            "the current method and the alternative method: 0.100, against 0.200 under the equal method.",
        ),
        (["down-40"], "down-weighting at 40 fish: 0.100, against 0.200 under the current method."),
        (["equal-night"], "makes it look better than it is."),
        (list(standard_methods()), "0.100 under every method."),
    ],
)
def test_the_verdict_compares_the_best_method_with_another(run, best, said):
    labels = {name: method.label for name, method in standard_methods().items()}
    ranked = pd.DataFrame({"method": list(labels), "length_sd_rank": [2 - (name in best) for name in labels]})
    assert precision_verdict(run(), ranked.eval("length_sd = length_sd_rank / 10"), labels).plain.endswith(said)
