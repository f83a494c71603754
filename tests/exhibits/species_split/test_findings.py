"""Each finding and recommendation of `species-split`, on data that reverse it."""

import numpy as np
import pandas as pd
from scipy.special import expit

import analysis
from analysis.exhibits.species_split import Words, findings, grades, logbooks, observers, tables
from listener import assert_reversed, listener, names_of, said, words

CLASSES = {"small": 20, "large": 40}


def told(depth=0.02, size=2.0, position=0.0, observer=0.0, fished_m=250, year=2020):
    """Of hauls in which the logit of the share has these effects."""
    rng = np.random.default_rng(1)
    hauls = pd.DataFrame({"haul": range(300), "depth_m": rng.uniform(100, 290, 300), "cruise": "C", "longitude": 15})
    hauls["year"] = 2020
    hauls = hauls.assign(latitude=rng.uniform(30, 34, 300), source=np.where(hauls.haul < 200, "survey", "observer"))
    fish = hauls.merge(pd.DataFrame({"length_cm": [25, 37, 38, 41, 42, 55]}), how="cross")
    logit = depth * (fish.depth_m - 200) + size * ((fish.length_cm < 40) - 0.5) + position * (fish.latitude // 1 - 31.5)
    first = rng.binomial(40, expit(logit + observer * (fish.source == "observer")))
    lengths = pd.concat([fish.assign(species="a", count=first), fish.assign(species="b", count=40 - first)])
    books = pd.DataFrame({"year": year, "depth_m": fished_m, "size_class": ["large"], "catch_kg": 1000})
    lengths = lengths.query("count > 0")[["cruise", "haul", "species", "length_cm", "count"]]
    data = analysis.load({"hauls": hauls, "lengths": lengths, "logbooks": books})
    found = analysis.split_species(data, ["a", "b"], size_classes=CLASSES, holdout_repeats=2)
    paper, terms = listener(data), Words(*names_of("a", "b").values(), list(found.records.axes))
    tables.report_selection(paper, found.selection, terms)
    tables.report_depths(paper, found.records, found.splits, {}, terms)
    observers.report_gaps(paper, found.gaps, found.records, terms)
    logbooks.report(paper, found.records, found.splits, {}, ["a", "b"], terms)
    graded = grades.report(paper, found.records, CLASSES, terms)
    return said(paper) + words(
        findings.headline(found, terms),
        findings.discussion(found.selection, terms),
        findings.cost_of_gap(found, data["logbooks"], 300, terms),
        findings.recommendation(found, terms),
        grades.risk(graded, terms),
        grades.advice(graded),
    )


def test_a_share_that_rises_and_one_that_falls():
    assert_reversed(told(), told(depth=-0.02), [("rises with depth", "falls with depth")])


def test_a_formula_that_predicts_and_one_that_does_not():
    pairs = [
        ("Depth and size class improved", "Depth and size class did not improve"),
        ("that the formula be used", "that the formula not be used"),
        ("catches be split with the coefficients", "no ground for a split"),
        ("rises with depth", "no clear trend with depth"),
        ("grades is an important one", "grades is of little consequence"),
        ("grades should be measured", None),
    ]
    assert_reversed(told(), told(depth=0, size=0), pairs)


def test_grades_are_judged_by_the_scarcer_species():
    assert_reversed(told(fished_m=280), told(fished_m=150), [("change the catch of b by", "change the catch of a by")])


def test_catches_from_years_with_no_survey():
    assert_reversed(told(year=1990), told(), [("span 2020, and 100% of the catch is from other years", None)])


def test_position_that_helps_and_position_that_does_not():
    pairs = [
        ("position removes a further", "No further term that we tried"),
        ("A term for position would improve it", None),
        ("extended by the further terms", None),
    ]
    assert_reversed(told(position=0.6), told(), pairs)


def test_observers_who_find_more_less_or_the_same():
    more, less, same = (told(observer=effect) for effect in (0.6, -0.6, 0))
    assert_reversed(more, less, [("find a higher share", "find a lower share"), ("% smaller", "% larger")])
    pairs = [("so a gap remains", "neither shows a clear gap"), ("should also be run with the odds", None)]
    assert_reversed(more, same, [*pairs, ("evidence against the formula", None)])


def test_a_gap_that_length_widens_and_one_that_it_explains():
    def said_of(adjusted):
        gaps = pd.DataFrame({"adjustment": ["neither", "length", "both"], "estimate": [0.6, adjusted, adjusted]})
        gaps = gaps.eval("lower = estimate - 0.2").eval("upper = estimate + 0.2")
        terms = Words(*names_of("a", "b").values(), ["all"])
        return words(observers._finding(gaps.assign(coast="all", min_depth_m=100, max_depth_m=300), terms))

    pairs = [("Length alone widens", "Length alone narrows"), ("so a gap remains", "can no longer be told from zero")]
    assert_reversed(said_of(0.9), said_of(0.1), pairs)
