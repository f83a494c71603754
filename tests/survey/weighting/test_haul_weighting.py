"""Equation numbers are those of the source of `trawl-lengths`. Each sum was worked without the code."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from demersal import length_errors, raised_of, samples_of
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from analysis import InputError, load
from analysis.survey.cruise_series import down_to, name_series
from analysis.survey.hauls import select_hauls
from analysis.survey.length_classes import LengthClasses
from analysis.survey.weight_at_length import WeightAtLength, fit_weight_at_length
from analysis.survey.weighting import hauls as weighting
from analysis.survey.weighting.diet import negative_log_likelihood, score_stomachs, weighted_counts
from analysis.survey.weighting.hauls import CASES, HaulSamples
from analysis.survey.weighting.sexes import SexClasses, female_shares, share_out_unsexed, split_strata, split_survey
from analysis.survey.weighting.study import Settings, cruise_samples, study_lengths
from helpers import write_data

# Stratum A: haul 1 is sorted and sub-sampled, 2 is small, 3 is empty. B: 4 is measured, 5 counted, 6 only weighed.
SURVEY = {
    "strata": "stratum,area_nmi2\nA,30\nB,10",
    "hauls": "cruise,haul,stratum,swept_area_nmi2\nC,1,A,1\nC,2,A,2\nC,3,A,1\nC,4,B,1\nC,5,B,1\nC,6,B,1",
    "catches": """
        cruise,haul,species,category,catch_kg,sample_kg,catch_count
        C,1,cod,S,30,10,
        C,1,cod,L,50,50,
        C,2,cod,A,20,,
        C,4,cod,A,40,,
        C,5,cod,A,50,,60
        C,6,cod,A,30,,
    """,
    "lengths": """
        cruise,haul,species,category,length_cm,count
        C,1,cod,S,20,100
        C,1,cod,L,21,100
        C,2,cod,A,20,10
        C,2,cod,A,21,40
        C,4,cod,A,21,20
    """,
}


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    return samples_of(load(write_data(tmp_path_factory.mktemp("data"), **SURVEY)).tables, ["cod"])[0]


def test_hauls_are_raised_by_category_4_1_4_2_4_6(sample):
    assert_allclose(sample.hauls.caught.sum(axis=1)[:3], [[300, 100], [10, 40], [0, 0]])
    assert_allclose(sample.hauls.proportions[:3], [[0.75, 0.25], [0.2, 0.8], [0, 0]])
    assert_allclose(sample.hauls.density[:3], [400, 25, 0])


@pytest.mark.parametrize(
    ("cap", "by_density", "expected"),
    [(100, False, 85 / 150), (50, False, 0.475), (200, False, 0.64), (100, True, (30000 + 250) / 41250)],
)
def test_a_stratum_is_a_weighted_mean_of_its_hauls_4_3_4_4_4_5_4_7(sample, cap, by_density, expected):
    found = weighting.stratum_distributions(sample.hauls, cap, by_density=by_density)
    assert_allclose(found, [[expected, 1 - expected], [0, 1]])


def test_strata_are_weighted_by_their_numbers_4_8(sample):
    hauls, fish_kg = sample.hauls, np.array([0.1, 0.4])
    # Counts: 30 × (400 + 25 + 0) / 3, and 10 × (20 + 60) / 2. Biomass: 900 kg at 0.23 kg, and 400 kg at 0.4 kg.
    assert_allclose(weighting.stratum_numbers(hauls, "Sen1", 100, hauls.once), [[4250, 400]])
    assert_allclose(weighting.stratum_numbers(hauls, "RC", 100, hauls.once, fish_kg), [[900 / 0.23, 1000]])
    small = [weighting.survey_distribution(hauls, case, 100, hauls.once, fish_kg)[0, 0] for case in CASES]
    assert_allclose(small, [17 / 30 * 900 / 1130, 17 / 30 * 4250 / 4650, 11 / 15 * 4250 / 4650])


def test_hauls_without_lengths_are_counted_and_rc_needs_a_relation(sample):
    study = study_lengths([sample], {}, Settings(replicates=20))
    assert study.samples[["hauls", "measured_hauls", "counted_only", "uncounted"]].iloc[0].tolist() == [6, 3, 1, 1]
    assert study.summaries.case.tolist() == ["Sen1", "Sen2"]
    assert study.samples["shift"].item() == pytest.approx((17 / 30 - 11 / 15) * 4250 / 4650)


def test_rc_weighs_fish_at_the_midpoint_of_their_class(sample):
    cases = study_lengths([sample], {"cod": WeightAtLength(0.01, 3)}, Settings(replicates=2)).cases
    in_a, in_b = 900 / (17 / 30 * 20.5**3 + 13 / 30 * 21.5**3), 400 / 21.5**3
    assert cases.query("case == 'RC'").proportion.iloc[0] == pytest.approx(17 / 30 * in_a / (in_a + in_b))


def test_rc_is_not_computed_if_it_would_lose_a_stratum_that_has_no_weights(sample):
    blank = replace(sample, hauls=replace(sample.hauls, catch_kg=np.array([80, 20, 0, np.nan, 0, np.nan])))
    study = study_lengths([blank], {"cod": WeightAtLength(0.01, 3)}, Settings(replicates=2))
    assert study.summaries.case.tolist() == ["Sen1", "Sen2"]
    assert study.samples.unweighed.item() == 2


def test_a_part_that_was_only_counted_adds_to_the_stratums_number_and_is_reported(tmp_path):
    catches = SURVEY["catches"].rstrip() + "\n        C,2,cod,S,1,,30"
    (sample,) = samples_of(load(write_data(tmp_path, **SURVEY | {"catches": catches})).tables, ["cod"])
    study = study_lengths([sample], {}, Settings(replicates=2))
    assert study.samples.partly_measured.item() == 1
    assert study.strata.number[0] == pytest.approx(30 * (400 + 80 / 2) / 3)


def test_classes_that_would_cut_through_the_measured_ones_are_refused(tmp_path):
    lengths = pd.DataFrame({"cruise": "C", "haul": 2, "species": "cod", "category": "A", "length_cm": range(20, 30)})
    data = load(write_data(tmp_path, **SURVEY | {"lengths": lengths}))
    given = select_hauls(data["hauls"], data["strata"]), raised_of(data.tables), None, ["cod"]
    assert cruise_samples(*given, 2)[0].classes.count == 5
    with pytest.raises(InputError, match=r"lengths\.csv: species cod has lengths in classes of 1 cm"):
        cruise_samples(*given, 2.5)


def hauls_of(caught, stratum, area, swept_area=1.0):
    """Hauls whose whole catch was measured."""
    caught = np.asarray(caught, float)
    number, sexed = caught.sum(axis=(1, 2)), caught[:, :2].sum(axis=(1, 2))
    swept = np.ones(len(caught)) * swept_area
    return HaulSamples(caught, number, sexed, number, number / 5, swept, np.array(stratum), np.array(area, float))


def test_sex_shares_use_only_hauls_with_sexed_fish_at_that_length_5_4_to_5_6():
    hauls = hauls_of([[[150, 30, 0], [50, 10, 0], [0, 0, 60]], [[10, 0, 0], [30, 0, 0], [0, 10, 0]]], [0, 0], [1])
    # The weights are 100 × 300 and 40 × 50.
    assert_allclose(female_shares(hauls, 100), [[(30000 * 0.75 + 2000 * 0.25) / 32000, 0.75, np.nan]])


def test_fish_weighed_by_sex_are_raised_by_sex_5_1_to_5_3(tmp_path):
    catches = "cruise,haul,species,sex,catch_kg,sample_kg\nC,1,cod,F,30,10\nC,1,cod,M,10,10"
    lengths = "cruise,haul,species,sex,length_cm,count\nC,1,cod,F,30,10\nC,1,cod,M,30,10"
    data = load(write_data(tmp_path, **SURVEY | {"catches": catches, "lengths": lengths}))
    hauls = samples_of(data.tables, ["cod"])[0].hauls
    assert_allclose(hauls.caught.sum(axis=0)[:, 0], [30, 10, 0])
    assert female_shares(hauls, 100)[0, 0] == pytest.approx(0.75)


def test_classes_with_two_one_and_no_sexed_lengths_5_7_to_5_9():
    classes = SexClasses.of(LengthClasses(20, 1, 7), 21, 2)
    proportions = np.array([[0.1, 0.2, 0.1, 0.1, 0.2, 0.2, 0.1]])
    female = np.array([[0.9, 0.5, 1.0, np.nan, 0.2, np.nan, np.nan]])
    assert classes.edges.tolist() == [19, 21, 23, 25]
    expected = [[0, 0.2, 0.06, 0], [0, 0.1, 0.24, 0], [0.1, 0, 0, 0.3]]
    assert_allclose(split_strata(proportions, female, classes)[:, 0], expected)


def test_unsexed_adults_take_their_own_ratio_then_their_neighbours():
    by_sex = np.array([[0, 0, 1, 0, 0, 3, 0], [0, 0, 3, 0, 0, 1, 0], [5, 4, 4, 2, 2, 0, 8.0]])
    expected = [[0, 1, 2, 1, 1, 3, 6], [0, 3, 6, 1, 1, 1, 2], [5, 0, 0, 0, 0, 0, 0]]
    assert_allclose(share_out_unsexed(by_sex, np.arange(7) > 0), expected)
    unsexed = np.array([[0, 0], [0, 0], [0.4, 0.6]])
    assert_allclose(share_out_unsexed(unsexed, np.array([True, True])), unsexed)


def test_sexes_are_combined_over_strata_by_numbers_5_10():
    classes = SexClasses.of(LengthClasses(21, 1, 1), 21, 2)
    found = split_survey(
        np.array([[1.0], [1], [0]]), np.array([300, 100, 50]), np.array([[0.2], [0.6], [np.nan]]), classes
    )
    assert_allclose(found[:, 0], [0.3, 0.7, 0])


def test_the_diet_likelihood_6_1():
    found = negative_log_likelihood(np.array([1, 0]), np.array([4, 2]), np.array([0.5, 0.0]))
    assert found == pytest.approx(4 * np.log(2))


def test_approaches_a_and_b_6_2_to_6_6():
    # The strata hold 300 and 100 fish, of which 30 and 90 are in the first class.
    hauls = hauls_of([[[0, 0], [0, 0], [3, 27]], [[0, 0], [0, 0], [9, 1]]], [0, 1], [10, 10])
    counts = np.array([[[10, 10], [0, 4]], [[2, 6], [0, 1.0]]])
    positive, examined = weighted_counts(hauls, hauls.proportions.T, counts, hauls.once, 100)
    assert_allclose(examined, [[20, 4]])
    assert_allclose(positive[:, 0, 0], [[8, 1], [20 * 1200 / 4000, 1], [20 * 600 / 1200, 1]])


def test_stomachs_can_be_weighted_by_haul():
    hauls = hauls_of([[[0], [0], [30]], [[0], [0], [10]]], [0, 0], [1])
    counts = np.array([[[5, 5]], [[0, 5.0]]])
    positive, _ = weighted_counts(hauls, hauls.proportions.T, counts, hauls.once, 100, by_haul=True)
    assert_allclose(positive.ravel(), 10 * 100 / (900 + 100))


def test_a_stomach_counts_if_over_half_is_the_prey_and_is_shared_by_weight():
    items = [(1, "Cod", 3), (1, "ling", 1), (1, "krill", 3), (2, "cod", 2), (2, "krill", 2), (3, "cod", 0)]
    items += [(4, "cod", 9), (4, "krill", np.nan)]
    prey = pd.DataFrame(items, columns=["specimen", "prey", "prey_g"]).assign(cruise="C", haul="1")
    stomachs = score_stomachs(prey, {"cod": "cod", "ling": "ling"})
    assert_allclose(stomachs.scores, [[0.75, 0.25], [0, 0]])
    assert stomachs.unweighed.tolist() == [("C", "1", 4)]


@st.composite
def surveys(draw, strata=3):
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    count = draw(st.integers(strata, 12))
    caught = rng.poisson(9, (count, 3, 9)) * (rng.random((count, 3, 9)) < 0.3) * (rng.random((count, 1, 1)) < 0.7)
    caught[0, 2, 0] += 1
    return hauls_of(caught, np.arange(count) % strata, rng.uniform(1, 99, strata), rng.uniform(0.5, 2, count))


@given(surveys(), st.sampled_from(CASES), st.sampled_from([1, 30, 100]), st.integers(15, 30))
def test_distributions_sum_to_one_and_the_sexes_to_the_whole(hauls, case, cap, juvenile_cm):
    fish_kg, classes = np.linspace(0.1, 1, 9), SexClasses.of(LengthClasses(18, 1, 9), juvenile_cm, 2)
    whole = weighting.survey_distribution(hauls, case, cap, hauls.once, fish_kg)[0]
    strata = weighting.stratum_distributions(hauls, cap, by_density=case == "Sen2")
    numbers = weighting.stratum_numbers(hauls, case, cap, hauls.once, fish_kg)[0]
    by_sex = split_survey(strata, numbers, female_shares(hauls, cap), classes)
    assert whole.sum() == pytest.approx(1)
    assert_allclose(strata.sum(axis=1), hauls.by_stratum(hauls.measured) > 0)
    assert_allclose(by_sex.sum(axis=0), classes.add_up(whole), atol=1e-14)
    assert by_sex.min() >= 0
    assert not by_sex[:2, ~classes.adult].any()


@given(surveys())
def test_sen2_with_a_cap_of_one_is_the_stratified_estimate(hauls):
    densities = pd.DataFrame(hauls.caught.sum(axis=1) / hauls.swept_area[:, None])
    numbers = hauls.area @ densities.groupby(hauls.stratum).mean().to_numpy()
    assert_allclose(weighting.survey_distribution(hauls, "Sen2", 1, hauls.once)[0], numbers / numbers.sum())


@given(surveys())
def test_equal_densities_make_the_weightings_agree(hauls):
    even = replace(hauls, swept_area=np.maximum(hauls.number, 1) / 7)
    assert_allclose(*(weighting.stratum_distributions(even, 30, by_density=dense) for dense in (False, True)))


@given(surveys(strata=1))
def test_one_stratum_makes_the_approaches_agree(hauls):
    rng = np.random.default_rng(0)
    examined = rng.poisson(2, (9, len(hauls.stratum)))
    counts = np.stack([examined, rng.binomial(examined, 0.4)])
    positive, _ = weighted_counts(hauls, hauls.proportions.T, counts, hauls.once, 100)
    assert_allclose(positive[:, 0, 0], [counts[1].sum(axis=1)] * 3)


@pytest.mark.slow
def test_density_weighted_lengths_are_unbiased_and_plain_ones_are_not():
    errors = length_errors(range(80), [("Sen2", 1), ("Sen1", 100)]).drop(columns="cap").groupby(["case", "species"])
    standard_errors_off = (errors.mean() / errors.sem()).abs()
    assert standard_errors_off.loc["Sen2"].to_numpy().max() < 3
    assert standard_errors_off.loc["Sen1", "capensis"].min() > 5


def test_the_length_weight_relation_is_fitted_at_midpoints_and_a_wild_one_is_refused():
    fish = pd.DataFrame({"length_cm": [10.0, 11, 30, 50]}).eval("weight_g = 0.01 * (length_cm + 0.5) ** 3.1")
    fitted = fit_weight_at_length(fish)
    assert (fitted.a, fitted.b, fitted.fish) == pytest.approx((0.01, 3.1, 4))
    assert fit_weight_at_length(fish.assign(weight_g=5.0)) is None
    assert fit_weight_at_length(fish[:2]) is None


def test_the_depth_limit_is_inclusive_and_removes_deeper_strata():
    strata = pd.DataFrame({"stratum": ["A", "B"], "area_nmi2": 1.0, "min_depth_m": [0, 501], "max_depth_m": [500, 900]})
    hauls = pd.DataFrame({"cruise": "C", "haul": list("12345"), "stratum": list("AAABB")})
    hauls = hauls.assign(depth_m=[500, np.nan, 501, 700, np.nan], swept_area_nmi2=1.0)
    survey = select_hauls(*down_to(hauls, strata, 500))
    assert survey.hauls.haul.tolist() == ["1", "2"]
    assert survey.strata.stratum.tolist() == ["A"]
    assert survey.left_out.reason.str.startswith("deeper than 500 m").all()


def test_no_series_has_two_cruises_in_a_year():
    rows = [("a", 2001, "west", "V"), ("b", 2001, "west", "W"), ("c", 2002, "west", "V"), ("d", 2001, "south", "V")]
    rows += [("e", 2003, "west", "W"), ("f", 2003, "west", "W")]
    hauls = pd.DataFrame(rows, columns=["cruise", "year", "coast", "vessel"]).assign(haul="1", stratum="A")
    survey = select_hauls(hauls, pd.DataFrame({"stratum": ["A"]}), effort=False)
    found = name_series(survey).sort_values("cruise").series.tolist()
    assert found == ["west V", "west W", "west V", "south", "west W e", "west W f"]
