"""The weighting methods and their bootstrap, on strata made up here."""

import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.survey.acoustic.estimate import bootstrap, estimate
from analysis.survey.acoustic.scattering import Scattering
from analysis.survey.acoustic.weighting import Draw, Stratum, standard_methods, weighted
from analysis.survey.bootstrap import proportions

METHODS = standard_methods()
SEEDS = st.integers(0, 2**32)


def stratum(counts, sample_kg, acoustic, night=None, biomass_kg=1000.0):
    n = len(counts)
    arrays = (np.array(values, float) for values in (counts, sample_kg, acoustic))
    night = np.ones(n, bool) if night is None else np.array(night, bool)
    return Stratum("A", biomass_kg, tuple(map(str, range(n))), *arrays, night, np.ones(n, bool))


def fish(classes):
    return Scattering.at(8.25 + 0.5 * np.arange(classes), {"slope": 19, "intercept_db": -72}, {"a": 0.007, "b": 3.1})


def any_stratum(rng, trawls=None, classes=None):
    trawls, classes = trawls or rng.integers(1, 15), classes or rng.integers(1, 40)
    counts = np.array([rng.multinomial(rng.integers(1, 200), rng.dirichlet([0.3] * classes)) for _ in range(trawls)])
    acoustic = rng.lognormal(0, 3, trawls) * np.r_[1, rng.random(trawls - 1) > 0.2]
    return stratum(counts, rng.lognormal(0, 1, trawls), acoustic, rng.random(trawls) < 0.4, rng.lognormal(15, 3))


def survey_and_resamples(rng, made):
    n = len(made.hauls)
    return Draw(made, np.vstack([np.ones(n), rng.multinomial(n, np.ones(n) / n, 20)]))


def test_the_ten_methods_on_paper():
    # The biomass is shared 750 : 250 kg between fish of 50 g and of 125 g: 15,000 and 2,000 fish.
    made = stratum([[10, 0], [20, 60]], [0.5, 10], [3, 1], night=[True, False])
    small = {
        "current": 15_500 / 17_000,
        "alternative": 15_500 / 17_000,
        "equal": (1 + 0.25) / 2,
        "down-100": (0.1 + 0.8 * 0.25) / 0.9,
        "down-60": (1 / 6 + 0.25) / (7 / 6),
        "down-40": (0.25 + 0.25) / 1.25,
        "down-30": (1 / 3 + 0.25) / (4 / 3),
        "down-20": (0.5 + 0.25) / 1.5,
        "equal-night": 1,
        "down-40-night": 1,
    }
    assert list(METHODS) == list(small)
    expected = [[17_000 * share, 17_000 * (1 - share)] for share in small.values()]
    np.testing.assert_allclose(estimate([made], METHODS, fish(2)).at_length[:, 0], expected, rtol=1e-13)


@given(SEEDS)
def test_appendices_a_and_b_agree(seed):
    rng = np.random.default_rng(seed)
    draw = survey_and_resamples(rng, any_stratum(rng))
    current, alternative = (METHODS[name].at_length(draw) for name in ("current", "alternative"))
    np.testing.assert_allclose(current, alternative, rtol=1e-12, equal_nan=False)


@given(SEEDS)
def test_every_method_conserves_the_stratums_fish(seed):
    rng = np.random.default_rng(seed)
    made = any_stratum(rng)
    draw = survey_and_resamples(rng, made)
    total = made.biomass_kg * np.average(made.counts.sum(axis=1) / made.sample_kg, weights=made.acoustic)
    totals = np.array([method.at_length(draw).sum(axis=1) for method in METHODS.values()])
    np.testing.assert_allclose(totals[:, 0], total, rtol=1e-12)
    np.testing.assert_allclose(totals / totals[0], 1, rtol=1e-12)


@given(SEEDS)
def test_alternative_returns_the_biomass_when_samples_follow_the_length_weight_relation(seed):
    made = any_stratum(np.random.default_rng(seed))
    relation = fish(made.counts.shape[1])
    made = stratum(made.counts, made.counts @ relation.weight_kg, made.acoustic, biomass_kg=made.biomass_kg)
    base = {"alternative": METHODS["alternative"]}
    assert estimate([made], base, relation).biomass_kg.item() == pytest.approx(made.biomass_kg, rel=1e-12)
    np.testing.assert_allclose(bootstrap("C", [made], base, relation, 20, 1).biomass_kg, made.biomass_kg, rtol=1e-12)


def test_recomputed_biomass_on_paper():
    # Fish of 1 and 8 kg echo 1 and 4. Half the 1,600 kg is each: 800 + 100 fish, whose echo is 1,200.
    # In equal numbers, 480 fish give that echo, and they weigh 4.5 kg each.
    made = stratum([[5, 0], [0, 5]], [5, 40], [1, 1], biomass_kg=1600)
    found = estimate([made], {"equal": METHODS["equal"]}, Scattering(np.array([1.0, 4]), np.array([1.0, 8])))
    assert (found.number.item(), found.biomass_kg.item()) == pytest.approx((480, 2160))


def test_the_bootstrap_sd_of_equal_weights_is_the_analytic_one():
    small = np.array([10, 25, 40, 45, 70, 95])
    made = stratum(np.column_stack([small, 100 - small]), [1] * 6, [1] * 6)
    drawn = proportions(bootstrap("C", [made], METHODS, fish(2), 40_000, 1).at_length)
    np.testing.assert_allclose(drawn[:, :, 0].std(axis=1), (small / 100).std() / np.sqrt(6), rtol=0.01)


def test_the_bootstrap_matches_every_possible_resample_written_out():
    made = stratum([[10, 0], [20, 60], [5, 30]], [0.5, 10, 3], [3, 1, 2], night=[True, False, True])
    columns = made.counts, made.sample_kg, made.acoustic, made.night
    every = [
        estimate([stratum(*(column[list(picks)] for column in columns))], METHODS, fish(2)).at_length[:, 0, 0]
        for picks in itertools.product(range(3), repeat=3)
    ]
    drawn = bootstrap("C", [made], METHODS, fish(2), 40_000, 1)
    np.testing.assert_allclose(drawn.at_length[:, :, 0].std(axis=1), np.std(every, axis=0), rtol=0.02)
    assert drawn.fallbacks[0]["no_night"] == pytest.approx(40_000 / 27, rel=0.1)


def test_a_new_method_is_one_function():
    root = weighted("Square root", lambda draw: np.sqrt(draw.fish))
    made = stratum([[4, 0], [0, 36]], [1, 9], [1, 1])
    np.testing.assert_allclose(estimate([made], {"root": root}, fish(2)).at_length.ravel(), [1000, 3000])


def test_memory_does_not_grow_with_replicates_times_trawls_times_lengths():
    made = any_stratum(np.random.default_rng(1), trawls=400, classes=100)
    tracemalloc.start()
    bootstrap("C", [made], {"equal": METHODS["equal"]}, fish(100), 2000, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * 400 * 100 * 8 / 40


def test_a_bootstrap_that_would_not_fit_is_refused():
    with pytest.raises(InputError, match="fewer replicates"):
        bootstrap("C", [stratum([[1] * 500], [1], [1])], METHODS, fish(500), 100_000, 1)
