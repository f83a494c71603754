"""The acoustic estimates on simulated surveys: against the truth, and whatever the order of the rows."""

from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

from analysis import load
from analysis.simulate import sardine
from analysis.simulate.sardine import bias, stratum
from analysis.survey.acoustic.results import Results, analyse
from analysis.survey.acoustic.weighting import standard_methods
from helpers import ROOT, write_data

METHODS = standard_methods()
TABLES = [field.name for field in fields(Results)][1:]


def run(folder, tables, route="intervals", seed=1):
    return analyse(load(write_data(folder, **tables)).tables, "sardine", route, METHODS, replicates=50, seed=seed)


@pytest.mark.parametrize("route", ["intervals", "backscatter"])
def test_neither_row_order_nor_another_cruise_changes_a_result(tmp_path, route):
    alone = run(tmp_path / "alone", sardine.simulate(years=[2001]).tables, route)
    more = sardine.simulate(years=[1993, 2001]).tables
    both = run(tmp_path / "both", {name: rows.sample(frac=1, random_state=1) for name, rows in more.items()}, route)
    assert both.cruises.cruise.tolist() == ["S1993", "S2001"]
    for name in TABLES:
        if len(table := getattr(both, name)):
            own = table.query("cruise == 'S2001'").reset_index(drop=True)
            pd.testing.assert_frame_equal(own, getattr(alone, name), check_exact=True)


def test_the_seed_changes_the_bootstrap_and_not_the_estimates(tmp_path):
    first, second = (run(tmp_path, sardine.simulate(years=[2001]).tables, seed=seed).lengths for seed in (1, 2))
    assert first.number.equals(second.number)
    assert not np.allclose(first.sd, second.sd)


def test_the_two_routes_agree_and_the_samples_give_the_exponent(tmp_path):
    tables = sardine.simulate(years=[1994], design=stratum.Design(weight_cv=0)).tables
    del tables["specimens"]
    densities, raw = (run(tmp_path, tables, route) for route in ("intervals", "backscatter"))
    pd.testing.assert_frame_equal(densities.lengths, raw.lengths, rtol=1e-9)
    np.testing.assert_allclose(raw.integrated.biomass_t, tables["stratum_biomass"].biomass_t, rtol=1e-9)
    assert raw.cruises.weight_b.item() == pytest.approx(stratum.LENGTH_WEIGHT["b"], rel=1e-6)


def test_a_survey_that_trawls_on_every_school_recovers_the_truth(tmp_path, monkeypatch):
    monkeypatch.setattr(stratum, "CROSSED", stratum.SCHOOLS)
    monkeypatch.setattr(stratum, "INTERVALS", 20)
    monkeypatch.setattr(stratum, "USUAL_TRAWLS", dict.fromkeys("ABCDE", stratum.SCHOOLS - 2))
    made = sardine.simulate(years=[2001])
    results = run(tmp_path, made.tables)
    truth = made.lengths.groupby("length_cm").number.sum()
    assert results.cruises.number.item() == pytest.approx(truth.sum(), rel=0.05)
    assert results.cruises.biomass_t.item() == pytest.approx(made.lengths.biomass_t.sum(), rel=0.05)
    found = results.lengths.query("method == 'alternative'").set_index("length_cm").proportion
    assert found.sub(truth / truth.sum(), fill_value=0).abs().max() < 0.01
    at_age = results.ages.query("method == 'alternative'").proportion
    np.testing.assert_allclose(at_age, made.ages.number / made.ages.number.sum(), atol=0.06)


def test_equal_weights_are_biased_only_where_density_depends_on_length():
    summary = bias.study({"equal": METHODS["equal"]}, 150, 1).summary.set_index("scenario")
    errors = summary.mean_cm_bias / summary.mean_cm_bias_se
    assert abs(errors["neutral"]) < 3
    assert errors["length-dependent"] > 10


def test_the_shipped_files_are_the_simulators_and_have_its_hard_cases():
    made, folder = sardine.example(), ROOT / "data" / "example" / "sardine"
    for name, table in made.items():
        assert (folder / f"{name}.csv").read_text(encoding="utf-8") == table.to_csv(index=False, lineterminator="\n")
    measured = made["lengths"].groupby(["cruise", "haul"])["count"].sum()
    assert made["hauls"].cruise.nunique() == 8
    assert measured.min() < 6 < 100 < measured.max()
