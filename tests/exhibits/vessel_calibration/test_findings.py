"""Each finding and recommendation of `vessel-calibration`, on data that reverse it."""

import numpy as np
import pandas as pd

import analysis
from analysis.exhibits.vessel_calibration import findings
from listener import assert_reversed, names_of, words

REFERENCE = np.array([100, 140, 80, 120, 160, 90, 110, 150])
NAMES = names_of("cod")


def calibrated(source, *, others=(), cv=0.1, reference=REFERENCE):
    """The source's indices of the years in common, and 100 in the year after them."""
    year = 2000 + len(source)
    rows = [(2000 + n, "Ref", index) for n, index in enumerate(reference[: len(source)])]
    rows += [(2000 + n, "Src", index) for n, index in enumerate([*source, 100])]
    indices = pd.DataFrame([*rows, *((year, *row) for row in others)], columns=["year", "vessel", "biomass_kt"])
    data = analysis.load({"indices": indices.assign(species="cod", se_kt=cv * indices.biomass_kt)})
    return analysis.calibrate(data, source_vessel="Src", reference_vessel="Ref", target_year=year)


def told(found):
    passages = (findings.headline, findings.agreement, findings.ratios, findings.scatter, findings.calibrated)
    passages += (findings.other_vessels, findings.discussion, findings.recommendation)
    return words(*(passage(found, NAMES) for passage in passages), findings.predictions(found))


def test_vessels_that_differ_and_vessels_that_do_not():
    pairs = [
        ("The vessels differ significantly for cod", "the two vessels do not differ significantly"),
        ("so the vessels differ significantly", "so the vessels do not differ"),
        ("would put a step into the series", "is not evidence that they are alike"),
        ("higher index in all 8 years", "higher index in none of the 8 years"),
    ]
    assert_reversed(told(calibrated(1.5 * REFERENCE)), told(calibrated(0.99 * REFERENCE)), pairs)


def test_years_since_the_fit_in_which_the_source_surveyed_alone():
    lately, long_ago = (told(calibrated([*1.5 * REFERENCE, *[120] * years])) for years in (0, 6))
    assert_reversed(long_ago, lately, [("the indices of 2008–2013, when Src", None), ("in the 7 years since", None)])
    assert "Src finds 1.50 times as much" in lately


def test_series_that_move_together_and_series_that_do_not():
    pairs = [
        ("sampling error alone accounts", "by more than their sampling errors explain"),
        ("no such extra variation", "the usual interval is too narrow"),
        (None, "process variance widens that"),
        (None, "hardly move together"),
    ]
    assert_reversed(told(calibrated(REFERENCE)), told(calibrated(240 - REFERENCE)), pairs)


def test_a_weak_calibration_is_advised_with_caution():
    sound = told(calibrated(REFERENCE))
    pairs = [("only with caution", "be used to continue the series")]
    assert_reversed(told(calibrated(REFERENCE[:4])), sound, [*pairs, ("rests on only 4 years", None)])
    assert_reversed(told(calibrated(REFERENCE, cv=0.6)), sound, [*pairs, ("the CV for cod is above 0.5", None)])


def test_predictions_that_miss_too_often():
    drifting, sound = (told(calibrated(REFERENCE[:4] * rate ** np.arange(4), cv=0.005)) for rate in (1.1, 1))
    pairs = [("significantly fewer than it should", "consistent with its nominal level"), ("less well than it", None)]
    assert_reversed(drifting, sound, pairs)


def test_another_vessel_in_the_target_year():
    low, near, high = (told(calibrated(REFERENCE, others=[("Third", index)])) for index in (40, 100, 250))
    assert_reversed(low, high, [("lies below the usual", "lies above the usual")])
    assert_reversed(low, near, [("the difference is significant for cod", "no difference is significant")])
    assert_reversed(near, told(calibrated(REFERENCE)), [("Third should not be put into", None), ("uncalibrated", None)])


def test_the_reference_vessels_own_index_stands():
    pairs = [("its own index should stand", "be continued in 2008")]
    assert_reversed(told(calibrated(REFERENCE, others=[("Ref", 90)])), told(calibrated(REFERENCE)), pairs)


def test_a_width_that_changes_the_verdict_and_one_that_does_not():
    comparison = calibrated(REFERENCE).comparison
    far, near = (words(findings.width_effect(comparison, comparison.rescaled(by), NAMES)) for by in (1.5, 1.01))
    assert "becomes 1.50, which differs significantly" in far
    assert near == ""
