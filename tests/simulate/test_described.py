"""The shipped editions' own text runs no code, so what it says of each simulator is tied to that simulator here."""

import numpy as np
import pandas as pd
import pytest

from analysis.simulate import sardine, stock
from analysis.simulate.demersal.design import Design
from analysis.simulate.demersal.population import patchiness
from helpers import ROOT


def unsaid(paper, *phrases):
    text = " ".join((ROOT / "reports" / paper / "text.qmd").read_text(encoding="utf-8").split())
    return [phrase for phrase in phrases if phrase not in text]


def test_the_sardine():
    assert not unsaid("acoustic-lengths", f"lognormal error of SD {sardine.PREDICTION_SD:g}.")


def test_the_split():
    design = Design()
    assert not unsaid(
        "species-split",
        f"rises by {design.position_effect:g} for each degree",
        f"higher by {design.observer_effect:g} in the fleet's hauls",
        f"hold the {design.observer_effect:g} that was simulated",
    )


def test_the_patchiness_of_hake():
    """A gamma factor of shape 2 has a CV of 0.7, and its logarithm a variance of π²/6 − 1."""
    logs = np.log(patchiness(np.random.default_rng(1), 40_000))
    common = np.cov(logs[:, 0], logs[:, -1])[0, 1]  # the two ends share only the gamma factor
    assert common == pytest.approx(np.pi**2 / 6 - 1, abs=0.02)
    assert np.sqrt(logs[:, [0, -1]].var(axis=0) - common) == pytest.approx([1.0, 0.45], abs=0.02)
    assert not unsaid("trawl-lengths", "variation 0.7)", "from 1.0 for the smallest fish to 0.45 for the largest")


def test_the_stock():
    tables = stock.example()
    survey, fished = tables["survey_indices"], tables["landings"].query("catch_kt > 0").groupby("fleet").year.min()
    random_fish = (1 + stock._THETA * stock._FISH_AGED) / (1 + stock._THETA)
    assert random_fish / stock._FISH_AGED == pytest.approx(0.5, abs=0.05)
    assert not unsaid(
        "stock-assessment",
        f"has fished it since {fished['trawl']}",
        f"older fish, since {fished['longline']}",
        f"each {pd.Timestamp(2000, survey.month[0], 1).month_name()} since {survey.year.min()}",
        f"change of gear in {survey.year[survey.gear == 'new'].min()}",
        f"variation of {survey.cv[0]:g}, although its true error is {stock._SURVEY_SD:g} on the log scale",
        f"the error of the catch rates is {stock._CPUE_SD:g}.",
        f"has {stock._FISH_AGED} fish, which carry the information of about half as many",
    )


def test_the_fishery():
    pytest.importorskip("jax")
    from analysis.simulate import fishery

    tables = fishery.blank_tables()
    stomachs = tables["diet"].stomachs
    assert set(tables["survey_ages"]["count"]) == {10}
    assert not unsaid(
        "predation-models",
        f"standard deviation of {fishery._RECRUITMENT_SD:g} on the log scale",
        f"deviations of {fishery.SETTINGS.catch_sd:g}, {fishery._CPUE_SD:g} and {fishery._SURVEY_SD:g}.",
        f"lengths has {fishery._FISH_MEASURED} fish, each age–length key has ten otoliths",
        f"rests on {stomachs.min()} to {stomachs.max()} stomachs",
    )
