"""Each finding and recommendation of `acoustic-lengths`, on data that reverse it."""

import numpy as np
import pandas as pd

import analysis
from analysis.exhibits.acoustic_lengths import comparison, findings, simulation
from listener import assert_reversed, words

EVEN, SKEWED = np.ones(8), np.array([30, 1, 1, 1, 1, 1, 1, 1])
SORTED = np.array([10, 18, 18, 14, 18, 14, 18, 18])


def told(densities, lengths_cm, *, young=None, night=range(8)):
    """Of six like cruises with eight trawls each. An assessment has this share of `young` fish."""
    trawls = pd.DataFrame({"haul": range(8), "density_g_m2": densities, "length_cm": lengths_cm, "stratum": "A"})
    trawls = trawls.merge(pd.DataFrame({"cruise": [f"C{n}" for n in range(6)]}), how="cross").assign(species="sardine")
    hours = np.where(trawls.haul.isin(night), 22, 12)
    keys, fish = trawls[["cruise", "haul"]], trawls[["cruise", "haul", "species", "length_cm"]]
    kg = 100 * 0.0085 * (trawls.length_cm + 0.25) ** 3 / 1000
    tables = {
        "hauls": keys.assign(stratum="A", start_time=pd.Timestamp("2020-11-01") + pd.to_timedelta(hours, "h")),
        "catches": keys.assign(species="sardine", catch_kg=kg, sample_kg=kg),
        "lengths": fish.assign(count=100),
        "specimens": fish.assign(age=np.where(fish.length_cm < 12, 1, 2)),
        "intervals": trawls[["cruise", "stratum", "haul", "density_g_m2"]].assign(distance_nmi=5),
        "stratum_biomass": trawls[["cruise", "stratum"]].drop_duplicates().assign(biomass_t=1000),
    }
    options = {"cutoffs": [40], "replicates": 100, "length_class_cm": 0.5, "length_weight": {"a": 0.0085, "b": 3}}
    found = analysis.acoustic_estimate(analysis.load(tables), **options)
    results, labels, distances = found.results, {name: method.label for name, method in found.methods.items()}, None
    if young:
        predicted = pd.DataFrame({"age": [1, 2], "proportion": [young, 1 - young]})
        _, distances = comparison.against_model(
            results, predicted.merge(keys.cruise.drop_duplicates(), "cross"), None, None
        )
    ranked = comparison.ranking(results, distances)
    evidence = findings.Evidence.of(results, ranked, "down-40")
    passages = (findings.headline, findings.biomass_effect, findings.weighed, findings.recommendation)
    return words(
        *(passage(evidence, labels) for passage in passages),
        findings.lengths(results, evidence, labels),
        findings.ages(results, ranked, evidence, labels),
        findings.night(ranked, "down-40"),
        *([findings.against_assessment(ranked, distances, evidence, labels)] if young else []),
    )


def test_flat_weights_that_gain_precision_at_no_cost_and_ones_that_gain_nothing():
    pairs = [
        ("recommend that it replace the current method", "no reason for a change"),
        ("be recomputed with it", "break the series for no gain"),
    ]
    gain, none = told([8, 1, 1, 1, 1, 1, 1, 1], [14.5, 14, 15, 14, 15, 14, 15, 11.5]), told(EVEN, [14] * 7 + [15])
    assert_reversed(gain, none, pairs)


def test_dense_schools_of_small_fish_and_of_large_ones():
    pairs = [
        ("cm above that under the current", "cm below that under the current"),
        ("years above", "years below"),
        ("raises the biomass in all 6 cruises", "lowers the biomass in all 6 cruises"),
        ("It is higher in all 6", "It is lower in all 6"),
    ]
    small, large = told(SKEWED, SORTED), told(SKEWED * [9, 1, 1, 1, 1, 1, 1, 1], 28 - SORTED)
    assert_reversed(small, large, pairs)
    assert "keeping the current method for now" in small


def test_an_assessment_that_sides_with_either_method():
    pairs = [
        ("further from an assessment's", None),
        ("points to a bias in the flatter weights", "One of the two weightings is therefore biased"),
        ("the nearer in none of the 6 cruises", "the nearer in all 6 cruises"),
    ]
    assert_reversed(told(SKEWED, SORTED, young=0.95), told(SKEWED, SORTED, young=0.12), pairs)


def test_night_trawls_that_scatter_more_and_less():
    wild, tame = told(EVEN, SORTED, night=[0, 1, 3]), told(EVEN, SORTED, night=[1, 2, 4, 6, 7])
    assert_reversed(wild, tame, [("alone raises the summed SD", "alone lowers the summed SD")])


def test_a_bias_towards_too_many_fish_and_towards_too_few():
    def said_of(sign):
        errors = pd.DataFrame({"length_cm": [10, 15], "bias": [0.03 * sign, -0.01 * sign], "scenario": "neutral"})
        at_length = errors.merge(pd.DataFrame({"method": ["alternative", "equal"]}), how="cross")
        return words(simulation.worst_lengths(at_length, "equal", {}))

    assert_reversed(said_of(1), said_of(-1), [("too many fish of 10 cm", "too few fish of 10 cm")])
