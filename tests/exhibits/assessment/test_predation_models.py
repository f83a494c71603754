import re

import cape_hake
import numpy as np
import pandas as pd
import pytest
import yaml
from fishery import tables

import analysis
from analysis.assessment.fit import evaluate, starting_values
from analysis.assessment.stock.options import model_of
from helpers import ROOT, build, pdf_text, programmers_words, table, values, write_data

pytestmark = pytest.mark.slow
LABELS = pd.Series(
    yaml.safe_load((ROOT / "tests" / "exhibits" / "sources" / "predation-models.yml").read_bytes())
).explode()


def cod(folder, change=lambda name, rows: rows):
    """One species under other names, with a short history, one survey and one fleet."""
    kept = {}
    for name in ("biology", "landings", "survey_indices", "survey_lengths"):
        rows = tables()[name].query("species == 'paradoxus'").assign(species="cod")
        kept[name] = change(name, rows[rows.series == "west summer"].assign(series="Q1") if "series" in rows else rows)
    kept["landings"] = (
        kept["landings"].groupby(["year", "species"], as_index=False).catch_kt.sum().assign(fleet="trawl")
    )
    return write_data(folder, **kept)


def test_the_shipped_edition_has_every_exhibit(tmp_path):
    folder = build("predation-models", tmp_path, parameters={"jitters": 0})
    assert set(LABELS) <= {path.stem for path in folder.glob("*/*.csv")}
    checks = table(folder, "convergence")
    assert len(checks) == 4 and checks.hessian_positive.all() and (checks.max_gradient < 1e-3).all()
    # The source's contrast between its two models, which is listed last, does not arise in the simulated fishery.
    assert table(folder, "tbl-conclusions").holds.tolist() == [True] * 6 + [False]
    assert table(folder, "tbl-sensitivities").case.nunique() == 3
    parts = table(folder, "tbl-likelihood").query("component not in ('total', 'parameters')")
    assert np.allclose(parts.groupby(["model", "predation"]).value.sum(), checks.objective)
    results = table(folder, "tbl-results").set_index(["model", "predation", "species", "quantity"])
    assert results.estimate["maram", "on", "paradoxus", "K"] == values(folder)["K.maram.on.paradoxus"]
    assert (results.xs("K", level="quantity").se > 0).all()
    drawn = pd.read_csv(folder / "figures" / "fig-mortality.csv")
    mean = drawn.query(
        "model == 'maram' and predation == 'on' and component == 'total_mean' and species == 'paradoxus'"
    )
    given = analysis.load({"natural_mortality": table(folder, "natural_mortality")}).tables
    single = model_of(analysis.example("fishery").tables | given, {"species": "paradoxus", "max_age": len(mean) - 1})
    assert np.allclose(evaluate(single, starting_values(single)).stock.basal, mean.mortality)
    text = pdf_text(folder)
    assert "reconstructions" in text and "Simulated data" in text and "†" not in text
    assert "describe no real stock" in text and "Printed" not in text and "a prior on survey catchability" in text
    assert programmers_words(folder) == []


def test_all_four_fits_converge_on_the_real_data(tmp_path, real):
    folder = build(cape_hake.write(real / "cape-hake-2008", tmp_path), tmp_path / "out", parameters={"jitters": 0})
    checks = table(folder, "convergence")
    assert len(checks) == 4 and checks.converged.all()
    assert "No prey were counted" in pdf_text(folder)


def test_one_other_species_gets_the_whole_review(tmp_path):
    wanted = {"models": ["maram"], "jitters": 1, "retrospective_years": 1, "profile_points": 1, "self_tests": 1}
    folder = build("predation-models", tmp_path / "out", data=cod(tmp_path / "data"), parameters=wanted)
    text = pdf_text(folder)
    assert "there are no data on diet" in text and "its preference" not in text
    assert "paradoxus" not in re.sub(r"Modelling cannibalism.{0,150}University", "", text)  # but in a cited title
    peels, profile = (pd.read_csv(folder / "figures" / f"fig-{name}.csv") for name in ("retrospective", "profile"))
    assert peels.groupby("years_removed").year.max().tolist() == [2016, 2015]
    assert (profile.query("component == 'Total'").rise > 0).tolist() == [True, False, True]
    assert table(folder, "tbl-self-test").converged.all()


def test_a_failed_fit_is_marked_wherever_it_appears(tmp_path):
    # Catches that must be met to one part in 1e12 leave a gradient that rounding keeps from vanishing.
    wanted = {"models": ["maram"], "jitters": 0, "catch_sd": 1e-12}
    folder = build("predation-models", tmp_path / "out", data=cod(tmp_path / "data"), parameters=wanted)
    marked = ["convergence", "tbl-results", "tbl-likelihood", "fig-biomass", "fig-surveys", "fig-mortality"]
    for path in (next(folder.glob(f"*/{label}.csv")) for label in marked):
        assert not pd.read_csv(path).converged.any(), path
    assert pdf_text(folder).count("This fit did not converge") >= len(marked) + 3
