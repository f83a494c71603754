from dataclasses import replace
from types import SimpleNamespace

import cape_hake
import numpy as np
import pandas as pd
import pytest
from fishery import FOLDER, model
from numpy.testing import assert_allclose
from scipy.stats import norm

from analysis.assessment import review
from analysis.assessment.components import components
from analysis.assessment.fit import evaluate, fit, fit_from_ration, objective_of
from analysis.assessment.model import prepare
from analysis.assessment.search import Point, minimise
from analysis.assessment.structure import MODELS, Settings
from analysis.exhibits.assessment.fits import run_starts
from analysis.inputs.loading import load
from analysis.simulate import fishery
from helpers import ROOT


@pytest.fixture(scope="module")
def fitted():
    return fit(model("maram", True))


@pytest.fixture(scope="module")
def truth():
    return fishery.truth(np.random.default_rng(fishery.SEED))


def quadratic(hessian, centre):
    def objective(x, catch_sd):
        return Point((x - centre) @ hessian @ (x - centre) / 2, hessian @ (x - centre), 0 * x, x)

    return objective


def test_the_search_finds_a_known_minimum_and_covariance():
    root = np.random.default_rng(0).normal(size=(6, 6)) * np.logspace(-1, 2, 6)
    x, curvature = minimise(quadratic(root @ root.T, np.arange(6)), np.zeros(6), np.eye(6), 0.02)
    found = curvature.basis @ curvature.inverse_root()
    assert_allclose(x, np.arange(6), atol=1e-4)
    assert_allclose(found @ found.T, np.linalg.inv(root @ root.T), rtol=1e-4)


@pytest.mark.parametrize("last", [0.0, -1.0])
def test_a_ridge_or_a_saddle_has_no_covariance(last):
    _, curvature = minimise(quadratic(np.diag([1, last]), np.zeros(2)), np.array([1.0, 0]), np.eye(2), 0.02)
    assert curvature.inverse_root() is None


def test_the_truth_shows_competitive_release(truth):
    assert truth.depletion[:, 0].max() > 1.25
    assert truth.depletion[:, 1].max() == 1


def test_the_monthly_model_finds_the_simulated_stock(fitted, truth):
    assert fitted.converged
    indexed = fitted.model.frame.years >= 1955
    # The truth's own spawning biomass is of females, which mature later. The model's is of both sexes.
    both = (
        truth.stock.numbers.reshape(100, 2, 2, 16).sum(axis=2).reshape(100, 32) @ fitted.model.data.life.spawning_kg.T
    )
    error = np.log(fitted.depletion / (both / both[0]))[indexed]
    assert np.abs(error / fitted.log_depletion_se[indexed]).max() < 3
    assert np.median(np.abs(error)) < 0.1
    assert_allclose(fitted.depletion[:, 0].max(), truth.depletion[:, 0].max(), rtol=0.1)


@pytest.mark.slow
def test_a_quick_search_gives_the_same_fit_with_fewer_gradients(fitted):
    quick = fit(fitted.model, quick=True)
    assert quick.converged and quick.evaluations < 0.85 * fitted.evaluations
    assert_allclose(quick.stock.spawning, fitted.stock.spawning, rtol=1e-6)
    assert_allclose(quick.se, fitted.se, rtol=0.01)  # as they agree with TMB's


def test_a_jitter_that_wins_or_does_not_converge_is_searched_again_in_full(fitted):
    lower = replace(fitted, terms={"all": np.array(fitted.objective - 5)})
    by_start, full = [fitted, replace(fitted), lower, replace(fitted, max_gradient=1.0)], []

    def run(function, tasks, what):
        full.extend(start for (_, start), arguments in tasks.items() if not arguments.get("quick"))
        return {task: by_start[task[1]] for task in tasks}

    run_starts(SimpleNamespace(run=run, noise=lambda **_: None), {"only": fitted.model}, jitters=3, seed=1)
    assert full == [0, 2, 3]


def test_the_components_sum_to_what_was_minimised(fitted):
    minimised = objective_of(fitted.model)(fitted.parameters, 0.02).value
    assert components(fitted).value.sum() == pytest.approx(minimised, abs=1e-8)
    assert_allclose(fitted.log_spawning_se[0], fitted.model.blocks(fitted.se)["log_k"], rtol=1e-4)


def test_the_sd_of_cpue_is_its_own_scatter_above_a_floor(fitted):
    series = fitted.model.rows["cpue"].assign(
        square=fitted.predicted["cpue_residual"] ** 2, sd=fitted.predicted["cpue_sd"]
    )
    scatter = series.groupby("group").square.transform("mean") ** 0.5
    assert scatter.max() > 0.1
    assert_allclose(series.sd, scatter.clip(lower=0.1))
    density = norm.logpdf(fitted.predicted["cpue_residual"], scale=series.sd) + np.log(2 * np.pi) / 2
    assert fitted.terms["cpue"].sum() == pytest.approx(-density.sum())


def test_a_series_that_is_met_exactly_has_the_floor(fitted):
    cpue = fitted.model.data.cpue
    exact = cpue._replace(log_value=cpue.log_value - fitted.predicted["cpue_residual"])
    run = evaluate(replace(fitted.model, data=fitted.model.data._replace(cpue=exact)), fitted.parameters)
    assert run.terms["cpue"].sum() == pytest.approx(len(cpue.log_value) * np.log(0.1))


def test_the_shipped_text_quotes_the_truth(truth):
    text = (ROOT / "reports" / "predation-models" / "text.qmd").read_text(encoding="utf-8")
    assert "is no replication" in text
    both = (
        truth.stock.numbers.reshape(100, 2, 2, 16).sum(axis=2).reshape(100, 32)
        @ model("maram", True).data.life.spawning_kg.T
    )
    for spawners, paths in (("Both sexes", both), ("Females", truth.stock.spawning)):
        for name, path in zip(("paradoxus", "capensis"), paths.T, strict=True):
            assert (
                f"{name}* | {spawners} | {path[0]:.0f} | {path.max() / path[0]:.2f} | {path[-4] / path[0]:.2f}" in text
            )


@pytest.mark.slow
def test_holding_a_ration_finds_the_release_in_the_real_data_and_a_refit_keeps_it(real, tmp_path):
    tables = load(cape_hake.write(real / "cape-hake-2008", tmp_path).parent / "data").tables
    built = prepare(tables, replace(MODELS["maram"], predation=True), Settings(**cape_hake.PARAMETERS))
    found = fit_from_ration(built, 0, 0.22)
    assert found.converged and found.objective == pytest.approx(-551.93, abs=0.01)
    assert found.depletion[:, 0].max() == pytest.approx(1.31, abs=0.01)
    assert fit(built, start=found.parameters).objective == pytest.approx(found.objective, abs=1e-6)


def test_a_failed_fit_is_never_preferred(fitted):
    lower = replace(fitted, terms={"all": np.array(fitted.objective - 5)})
    assert review.best([replace(lower, hessian_positive=False), replace(lower, max_gradient=0.01), fitted]) is fitted
    assert review.best([fitted, lower]) is lower
    nearly = replace(fitted, terms={"all": np.array(fitted.objective + 1)})
    assert [review.rival(other, fitted) for other in (fitted, nearly)] == [False, True]
    assert not review.rival(fitted, lower)


def test_mohns_rho_is_the_mean_relative_revision(fitted):
    def peel(years, factor):
        return replace(fitted, stock=fitted.stock._replace(spawning=factor * fitted.stock.spawning[:-years]))

    assert_allclose(review.mohn_rho(fitted, [peel(1, 1.3), peel(2, 0.9)]), 0.1)


@pytest.mark.slow
def test_the_profile_agrees_with_the_standard_error(fitted):
    step = fitted.log_spawning_se[0, 0] / 2
    rises = [review.held(fitted, 0, np.exp(sign * step)).objective - fitted.objective for sign in (-1, 1)]
    assert np.mean(rises) == pytest.approx(0.5**2 / 2, rel=0.1)


@pytest.mark.slow
def test_a_model_recovers_its_own_truth():
    """A guard against gross error, over both species together. The benchmark measures each species alone."""
    own = fit(model("reference", False))
    errors = review.recovery(own, {n: review.self_test(own, n) for n in range(10)})
    assert errors.converged.all()
    assert errors.depletion_error.abs().median() < 0.1


@pytest.mark.slow
def test_the_shipped_fishery_is_what_the_simulator_makes():
    for name, made in fishery.example().items():
        shipped = pd.read_csv(next(FOLDER.glob(f"{name}.csv*")))
        pd.testing.assert_frame_equal(made, shipped, check_dtype=False, rtol=2e-3)
