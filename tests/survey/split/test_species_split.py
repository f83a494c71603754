import numpy as np
import pandas as pd
import pytest
from demersal import records_of, split_coverage
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import expit, logit

from analysis import InputError
from analysis.simulate.demersal import simulate
from analysis.simulate.demersal.design import SIZE_CLASSES, Cruise, Design
from analysis.survey.split import comparisons as split_comparisons
from analysis.survey.split.comparisons import comparable, holdout, predict, source_gaps
from analysis.survey.split.model import Split, fit_split, match_logbooks, split_totals
from analysis.survey.split.quasi_binomial import NotEstimable, regress
from analysis.survey.split.records import degrees, depth_bins, make_records, place_hauls, position_shares

CLASSES = ["small", "large"]
RECORDS = pd.DataFrame(
    {
        "unit": np.arange(6).repeat(2),
        "depth_m": np.arange(100.0, 400, 50).repeat(2),
        "size_class": CLASSES * 6,
        "first": [3.0, 0, 10, 1, 14, 6, 40, 5, 18, 20, 9, 11],
        "second": [30.0, 12, 25, 20, 20, 9, 6, 11, 4, 3, 0, 4],
    }
)


def test_a_fit_worked_on_paper():
    """Three hauls of ten fish, with 2, 5 and 8 of the first species: H = 7.5, χ² = 7.2 and Σ u² = 18."""
    fit = regress(pd.DataFrame({"intercept": [1, 1, 1]}), [2, 5, 8], [8, 5, 2], [1, 2, 3])
    assert fit.scale == pytest.approx(3.6)
    assert_allclose(fit.table().iloc[0, :3], [0, (3.6 / 7.5) ** 0.5, (1.5 * 18 / 7.5**2) ** 0.5], atol=1e-12)


def test_the_fit_is_that_of_r():
    """R 4.2.2: glm with quasibinomial, and survey::svyglm with the hauls as clusters and the fish as weights."""
    fit = fit_split(RECORDS, CLASSES).fit
    assert_allclose(fit.estimates, [-5.7264683530820, 1.3239669941127, 0.0223536108222], rtol=1e-8)
    assert fit.scale == pytest.approx(2.01329075288, rel=1e-8)
    assert_allclose(fit.table().se, [0.99887697233921, 0.49539727869975, 0.00367882440108], rtol=1e-6)
    assert_allclose(fit.table().clustered_se, [0.89935027556861, 0.71286688722506, 0.00261667198472], rtol=1e-6)


def test_the_formula_and_its_even_depths_on_paper():
    split = Split.given({"intercept": -4, "small": 2, "depth": 0.01}, CLASSES)
    rows = pd.DataFrame({"size_class": ["small", "large", "other"], "depth_m": [300, 300, 300]})
    assert_allclose(split.share(rows), [1 / (1 + np.exp(-1)), 1 / (1 + np.exp(1)), np.nan])
    assert_allclose(split.even_depths().depth_m, [200, 400])
    with pytest.raises(InputError, match="needs intercept, small, large, depth"):
        Split.given({"intercept": -4, "smal": 2, "depth": 0.01}, CLASSES)


def test_the_limits_of_an_even_depth_are_where_the_band_crosses_one_half():
    split = fit_split(RECORDS, CLASSES)
    for row in split.even_depths().itertuples():
        band = split.curves(np.array([row.lower, row.upper])).query("size_class == @row.size_class")
        assert_allclose([band.upper.iloc[0], band.lower.iloc[1]], 0.5)
    flat = fit_split(RECORDS.assign(depth_m=np.repeat([100, 300, 200, 200, 300, 100], 2)), CLASSES)
    assert flat.even_depths().lower.isna().all()


@given(st.integers(0, 1000))
def test_swapping_the_species_negates_the_fit_and_scaling_the_counts_changes_no_error(seed):
    rng = np.random.default_rng(seed)
    records = RECORDS.assign(first=RECORDS["first"] + rng.poisson(2, 12))
    fit = fit_split(records, CLASSES).fit.table()
    other = fit_split(records.assign(first=7 * records.second, second=7 * records["first"]), CLASSES).fit.table()
    assert_allclose(other.iloc[:, :3] * [-1, 1, 1], fit.iloc[:, :3], rtol=1e-5)


@pytest.mark.parametrize(
    ("changed", "term", "why"),
    [
        (RECORDS.eval("first = 9 * (depth_m > 220)").eval("second = 9 - first"), "depth", "separated"),
        (RECORDS.eval("first = 9 * (depth_m >= 250)").eval("second = 9 * (depth_m <= 250)"), "depth", "separated"),
        (RECORDS.assign(first=[5, 0] * 6, second=3), "large", "only one of the species"),
        (RECORDS.assign(depth_m=200.0), "depth", "other terms"),
        (RECORDS[2:8], "intercept", "no more hauls"),
    ],
)
def test_what_cannot_be_estimated_is_named(changed, term, why):
    with pytest.raises(NotEstimable, match=why) as fault:
        fit_split(changed, CLASSES)
    assert fault.value.terms[0] == term


def test_hauls_of_one_species_each_can_be_fitted_if_their_depths_overlap():
    first = np.repeat([0, 0, 9, 0, 9, 9], 2)
    split = fit_split(RECORDS.assign(first=first, second=9 - first), CLASSES)
    assert_allclose(split.even_depths().depth_m, 225)


def test_records_are_by_cruise_haul_and_class_and_every_fish_has_a_fate():
    hauls = pd.DataFrame({"cruise": list("ABB"), "haul": list("112"), "depth_m": [100, 124, np.nan]})
    fish = [("A", "1", "x", 20.9, 1), ("A", "1", "x", 21, 2), ("A", "1", "y", 42.9, 6), ("A", "1", "y", 43, 4)]
    fish += [("B", "1", "x", 30, 5), ("B", "2", "x", 30, 7), ("B", "1", "z", 30, 9)]
    lengths = pd.DataFrame(fish, columns=["cruise", "haul", "species", "length_cm", "count"]).eval("number = count")
    records = make_records(place_hauls(hauls, None), lengths, ["x", "y"], {"large": 43, "small": 21})
    found = records.by_class[["unit", "size_class", "first", "second"]].to_numpy().tolist()
    assert found == [[0, "small", 2, 6], [0, "large", 0, 4], [1, "small", 5, 0]]
    assert records.fish.groupby("fate")["count"].sum().to_dict() == {"invalid": 7, "short": 1, "used": 17}
    assert depth_bins(records.by_class, 25).share.tolist() == pytest.approx([(0.25 + 0 + 1) / 3])
    with pytest.raises(InputError, match="its own edge"):
        make_records(place_hauls(hauls, None), lengths, ["x", "y"], {"depth": 21})


def test_degrees_run_along_the_coast_and_across_the_date_line():
    east = degrees(pd.Series([-178.2, 178.9, -179.9, np.nan]), "longitude").dropna().sort_values("order")
    assert east.degree.tolist() == ["178°E", "179°W", "178°W"]
    south = degrees(pd.Series([-29.0, -29.9, -30.0]), "latitude")
    hauls = south.assign(coast="west", source="survey", depth_m=[100, 300, 299])
    assert position_shares(hauls, 300).percent.tolist() == pytest.approx([200 / 3, 50, 100 / 3, 50])


def test_a_level_that_was_not_fitted_gets_the_mean_of_the_finite_effects():
    train = pd.DataFrame({"year": [1, 1, 2, 2, 3], "depth_m": [100, 200, 100, 200, 150.0]})
    train = train.assign(first=[2.0, 2, 5, 5, 9], second=[8.0, 8, 5, 5, 0])
    found = predict(train, pd.DataFrame({"year": [1, 4], "depth_m": 150.0}), "year", False)
    assert_allclose(found, [0.2, expit(logit(0.2) / 2)], rtol=1e-6)


def test_the_holdout_keeps_a_haul_on_one_side_and_scores_the_unweighted_variance(monkeypatch):
    records = RECORDS.eval("share = first / (first + second)").assign(year=2000, degree=None)
    halves = []
    monkeypatch.setattr(split_comparisons, "predict", lambda *given: halves.append(given) or given[1].depth_m / 400)
    scores = holdout(records, 1, np.random.default_rng(0)).set_index("model").variance
    train, test = halves[0][:2]
    assert sorted([*train.unit.unique(), *test.unit.unique()]) == list(range(6))
    assert len(train) == len(test)
    assert scores.index.tolist() == ["no model", "depth", "depth + size", "depth × size"]
    assert scores["depth"] == pytest.approx(np.var(test.share - test.depth_m / 400, ddof=1))


def test_logbooks_are_split_row_by_row_and_what_has_no_fit_is_kept_apart():
    rows = [(2000, "West", 200, "Small", 2000), (2000, "west", 400 + 100 * np.log(3), "large", 4000)]
    books = pd.DataFrame([*rows, (2000, "east", 9, "large", 500)])
    books.columns = ["year", "coast", "depth_m", "size_class", "catch_kg"]
    split = Split.given({"intercept": -4, "small": 2, "depth": 0.01}, CLASSES)
    totals = split_totals(match_logbooks(books, ["west"], CLASSES), {"west": split})
    assert_allclose(totals[["first_t", "second_t", "unsplit_t"]], [[np.nan, np.nan, 0.5], [1 + 3, 1 + 1, 0]])
    with pytest.raises(InputError, match="size_class Small is not one of"):
        match_logbooks(books, ["west"], ["large"])
    with pytest.raises(InputError, match="there is no coast"):
        match_logbooks(books.drop(columns="coast"), ["west", "east"], CLASSES)


def test_the_interval_of_one_logbook_row_is_the_band_of_the_curve():
    split = fit_split(RECORDS, CLASSES)
    books = pd.DataFrame({"year": [2000], "coast": "all", "depth_m": 170, "size_class": "small", "catch_kg": 1000})
    found = split_totals(books, {"all": split})[["first_t", "lower_t", "upper_t"]]
    assert_allclose(found, split.curves(np.array([170]))[["share", "lower", "upper"]][:1])


def gaps_in(**switches):
    design = Design(
        tuple(Cruise("west", year, stomachs=False) for year in (2001, 2002, 2003)), (2001,), 400, **switches
    )
    records = records_of(simulate(np.random.default_rng(5), design).tables)
    return source_gaps(comparable(records.by_length, 300)).set_index("adjustment")


def test_a_gap_that_position_makes_vanishes_with_it_and_a_true_one_stays():
    by_place, true = gaps_in(blend_cm=0, observer_effect=0, position_effect=0.4), gaps_in(blend_cm=0, observer_effect=1)
    assert by_place.lower["neither"] > 0
    assert by_place.lower["position"] < 0 < by_place.upper["position"]
    assert 0 < true.lower["both"] < 1 < true.upper["both"]


def test_a_gap_that_length_makes_vanishes_with_it_and_sources_in_different_places_cannot_be_compared():
    grid = pd.MultiIndex.from_product([range(8), [25.0, 35.0]], names=["unit", "length_cm"]).to_frame(index=False)
    watched, share = grid.unit >= 4, np.where(grid.length_cm == 25, 0.2, 0.8)
    fish = np.where(watched == (grid.length_cm == 35), 300, 100)
    records = grid.assign(
        source=np.where(watched, "observer", "survey"), size_class="small", depth_m=100 + grid.unit % 4
    )
    gaps = source_gaps(records.assign(degree=records.source, first=fish * share, second=fish * (1 - share)))
    assert_allclose(gaps.estimate, [logit(0.65) - logit(0.35), np.nan, 0, np.nan], atol=1e-8)
    assert "other terms" in gaps.why_not[1]


def test_raised_numbers_undo_sub_sampling_by_species():
    cruises = tuple(Cruise("west", year, stomachs=False) for year in range(2001, 2005))
    design = Design(cruises, (), sample_size=15, sample_by_species=True, blend_cm=0, position_effect=0)
    tables = simulate(np.random.default_rng(2), design).tables
    measured, raised = (fit_split(records_of(tables, how).of("west"), list(SIZE_CLASSES)).fit.table() for how in (0, 1))
    assert measured.upper["depth"] < raised.lower["depth"] < 0.037 < raised.upper["depth"]


@pytest.mark.slow
def test_clustered_intervals_cover_the_truth_at_about_their_nominal_rate():
    covered = split_coverage(range(150), "west", cruises=2).clustered.groupby(level=0).mean()
    assert covered.between(0.95 - 3 * (0.95 * 0.05 / 150) ** 0.5, 0.995).all()
