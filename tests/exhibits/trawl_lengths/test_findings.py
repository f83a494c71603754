"""Each finding and recommendation of `trawl-lengths`, on data that reverse it."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

import analysis
from analysis.exhibits.trawl_lengths import findings, refits, stomachs
from listener import assert_reversed, listener, names_of, words

NAMES = names_of("hake")
ALTERNATE = np.arange(24) % 2


def told(caught, mean_cm, measured=100, eats_hake=None):
    """Of 24 hauls, the first half in one stratum and the rest in another of ten times the area."""
    hauls = pd.DataFrame({"cruise": "C", "haul": range(24), "stratum": np.repeat(["A", "B"], 12), "year": 2020})
    keys = hauls[["cruise", "haul"]].assign(species="hake")
    lengths = pd.concat(keys.assign(length_cm=mean_cm + step, count=measured // 2) for step in (0, 1))
    tables = {
        "strata": pd.DataFrame({"stratum": ["A", "B"], "area_km2": [100, 1000]}),
        "hauls": hauls.assign(swept_area_km2=0.1),
        "catches": keys.assign(catch_count=caught, catch_kg=0.2 * caught),
        "lengths": lengths,
    }
    if eats_hake is not None:
        tables["specimens"] = keys.assign(specimen=1, length_cm=30)
        tables["prey"] = keys.assign(specimen=1, prey=np.where(eats_hake, "hake", "krill"), prey_g=5)
    data = analysis.load(tables)
    found = analysis.weight_lengths(data, max_depth=None, replicates=100)
    study, settings = found.study, found.settings
    diet = stomachs.analyse(listener(data), found.samples, settings, ["hake"], None, 10, by_haul=False)
    return words(
        findings.headline(study, settings),
        findings.advice(study, NAMES),
        findings.cap_finding(study, settings),
        findings.density_findings(study, NAMES),
        findings.discussion(study, NAMES),
        findings.recommendation(study, settings, NAMES),
        stomachs.recommendation(diet, NAMES),
    )


def test_density_that_goes_with_length_and_density_that_does_not():
    pairs = [
        ("We recommend weighting hauls by density", "matters little in these data"),
        ("be weighted by density (case Sen2)", "no need to change the weighting"),
        ("significant in the one case", "significant in no case"),
        ("noise in the one cruise", "noise in no cruise"),
    ]
    lengths = 30 + 10 * ALTERNATE
    assert_reversed(told(2000 - 1800 * ALTERNATE, lengths), told(np.full(24, 500), lengths), pairs)


def test_dense_hauls_of_small_fish_and_of_large_ones():
    small, large = (told(2000 - 1800 * ALTERNATE, 35 + side * (10 * ALTERNATE - 5)) for side in (1, -1))
    assert_reversed(small, large, [("moves the mean length by −", "moves the mean length by +")])


def test_a_cap_that_matters_and_one_that_does_not():
    pairs = [
        ("makes an appreciable difference", "makes little difference"),
        ("run under more than one", "the cap can stay at 100"),
        ("matters as much or more", "matters less"),
    ]
    lengths = 30 + 10 * ALTERNATE
    assert_reversed(told(np.full(24, 500), lengths, 50 + 150 * ALTERNATE), told(500 + 200 * ALTERNATE, lengths), pairs)


def test_a_diet_that_differs_by_stratum_and_one_that_does_not():
    by_stratum, alike = (told(np.full(24, 500), 30, eats_hake=eats) for eats in (np.arange(24) < 12, ALTERNATE))
    assert_reversed(by_stratum, alike, [("for hake under both approaches", "no pressing need")])


def test_an_assessment_that_notices_and_one_that_does_not():
    far, near = (words(*(refits.effect({"hake": gap}, weighed=w) for w in (False, True))) for gap in (0.2, 0.01))
    assert_reversed(far, near, [("could alter the advice", "little reason to expect"), ("by 20.0%", "by only 1.0%")])


def test_strata_in_which_the_caps_coincide_and_strata_in_which_they_part():
    def said_of(cap_cm, density_cm):
        rows = [
            (stratum, dense, cap, 30 + cap_cm * (cap == 200) + dense * density_cm * (stratum == "B") + dense * 0.5)
            for stratum in "AB"
            for dense in (False, True)
            for cap in (100, 200)
        ]
        table = pd.DataFrame(rows, columns=["stratum", "by_density", "cap", "length_cm"])
        table = table.assign(species="hake", cruise="C", proportion=1.0)
        return words(findings.in_strata(table, SimpleNamespace(cap=100, caps=[100, 200]), NAMES))

    pairs = [
        ("lines mostly coincide", "3.0 cm apart"),
        ("stratum B for hake (−3.5 cm)", "stratum A for hake (+0.5 cm)"),
    ]
    assert_reversed(said_of(0.1, -4), said_of(3, -0.4), pairs)


def test_a_class_of_predators_that_weighting_moves_beyond_its_error_and_within_it():
    def said_of(share):
        pooled = pd.DataFrame({"approach": ["unweighted", "A", "B"], "proportion": [0.5, 0.5, share]})
        return words(stomachs._by_length(pooled.assign(predator="hake", length_cm=30, lower=0.4, upper=0.6), NAMES))

    assert_reversed(said_of(0.8), said_of(0.55), [("beyond the sampling error", "within the sampling error")])
