"""One stock: recovery of a truth, reference points against projections, and the ways of setting a parameter."""

from dataclasses import replace

import fishery
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from stock import OPTIONS, case, simulated

import analysis
from analysis.assessment import estimates
from analysis.assessment.age_likelihoods import LIKELIHOODS
from analysis.assessment.assumptions import assumptions
from analysis.assessment.fit import evaluate, fit, starting_values
from analysis.assessment.harvest import Quota, take
from analysis.assessment.model import prepare
from analysis.assessment.stock import fitted, variants
from analysis.assessment.stock.case import Case, assessed, projected
from analysis.assessment.stock.options import DEFAULTS, changed, model_of
from analysis.assessment.structure import MODELS
from analysis.errors import InputError
from analysis.publish.notebooks import Notebook
from analysis.simulate import stock
from helpers import ROOT

slow = pytest.mark.slow


def tables(**edits):
    made = {name: edits.get(name, lambda table: table)(table) for name, table in simulated()[1].items()}
    return {name: table for name, table in made.items() if table is not None}


def test_the_shipped_stock_is_what_the_simulator_makes():
    for name, made in stock.example().items():
        pd.testing.assert_frame_equal(made, pd.read_csv(ROOT / "data/example/stock" / f"{name}.csv"), check_dtype=False)
    text = (ROOT / "reports" / "stock-assessment" / "text.qmd").read_text(encoding="utf-8")
    spawning = simulated()[0].spawning_kt
    assert f"is {spawning[0]:.0f} kt" in text and f"stood at {spawning[-1] / spawning[0]:.0%}" in text


def test_the_paper_and_the_toolkit_have_the_same_defaults():
    shown = Notebook.find("stock-assessment", ROOT).resolve({})
    assert {name: shown[name] for name in DEFAULTS} == DEFAULTS
    own = analysis.assess.__wrapped__.__kwdefaults__
    assert {name: value for name, value in own.items() if value != shown[name] and shown[name] != {}} == {}


@slow
def test_the_truth_is_recovered_within_its_errors():
    misses = []
    for seed in range(6):
        truth, given = simulated(seed=seed)
        found, _ = assessed(given, OPTIONS | {"natural_mortality": "estimated"})
        assert found.sound
        spawning = truth.spawning_kt
        true = {"K": spawning[0], "depletion": spawning[-1] / spawning[0], "natural_mortality": stock.MORTALITY}
        misses.append([(found[name].estimate - value) / found[name].se for name, value in true.items()])
    assert np.abs(misses).max() < 3.5 and 0.4 < np.sqrt(np.mean(np.square(misses))) < 1.6


@slow
@pytest.mark.parametrize(("equation", "curve"), [("baranov", "beverton-holt"), ("pope", "ricker")])
def test_reference_points_agree_with_a_long_projection(equation, curve):
    base = case()
    model = base.fit.model
    frame = replace(model.frame, structure=replace(model.structure, catch_equation=equation, recruitment=curve))
    found = Case.of(replace(base.fit, model=replace(model, frame=frame)), OPTIONS)
    value = found.results.set_index("quantity").estimate
    rates = [value.f_spr, 0.97 * value.f_msy, value.f_msy, 1.03 * value.f_msy]
    catches = [value.replacement_yield, 0.98 * value.msy, 1.02 * value.msy]
    paths = projected(found, catches, rates, years=1000, draws=2, seed=1).groupby("level")
    ends = paths.last()
    assert ends.best_spawning_kt[0] == pytest.approx(value["K"])
    for rate, names in ((value.f_msy, ["b_msy", "msy"]), (value.f_spr, ["b_spr", "yield_spr"])):
        assert_allclose(ends.loc[rate, ["best_spawning_kt", "best_catch_kt"]].to_numpy(float), value[names], rtol=1e-6)
    assert ends.best_catch_kt[rates].idxmax() == value.f_msy
    level = paths.get_group(value.replacement_yield).best_spawning_kt
    assert level.iloc[1] == pytest.approx(level.iloc[0], rel=1e-3)
    assert paths.get_group(1.02 * value.msy).best_short.any()


@slow
def test_a_recorded_catch_that_the_stock_cannot_give_is_reported():
    small, _ = assessed(tables(), OPTIONS | {"pristine_kt": 30.0, "recruitment_sd": 0.01})
    assert small.short_years and not small.sound and not case().short_years


@pytest.mark.parametrize("equation", ["baranov", "pope"])
def test_catches_are_taken_exactly_or_fall_short(equation):
    structure = replace(MODELS["reference"], catch_equation=equation)
    numbers, natural = np.array([100.0, 60, 30]), np.full(3, 0.3)
    selected = np.array([[0.2, 1, 1], [0, 0.3, 1]])

    def caught(asked):
        taken = take(
            structure, np.ones((1, 3)), numbers, natural, Quota(np.array(asked)[:, None], selected, 2 * selected)
        )
        total = np.asarray(taken.fishing) + natural
        deaths = (
            taken.fishing / total * -np.expm1(-total)
            if equation == "baranov"
            else -np.expm1(-taken.fishing) / np.exp(0.15)
        )
        catch = np.asarray((taken.effort * 2 * selected * taken.exposed).sum(axis=1))
        assert catch.sum() == pytest.approx(2 * numbers @ deaths)
        return catch

    assert_allclose(caught([70.0, 25]), [70, 25], rtol=1e-7)
    assert caught([700.0, 25]).sum() < 2 * numbers.sum()


@slow
def test_a_peel_is_the_fit_that_ends_earlier():
    short = fit(model_of(tables(), OPTIONS | {"last_year": 2008}))  # before the survey's change of gear
    peel = variants.peeled(case(), 17)
    assert peel.converged.all() and short.converged
    assert_allclose(peel.spawning_kt, short.stock.spawning[:, 0], rtol=1e-5)


@slow
def test_the_profile_agrees_with_the_standard_error():
    total = variants.profile(case(), 3).query("component == 'Total'")
    assert total.rise.iloc[[2, 4]].mean() == pytest.approx(0.5, rel=0.1)


@slow
def test_a_parameter_is_fixed_bounded_or_given_a_prior():
    def mortality(given):
        found, _ = assessed(tables(), OPTIONS | {"natural_mortality": given})
        assert found.sound
        return found["natural_mortality"], " ".join(phrase.plain for phrase in assumptions(found.fit)), found

    free, said, _ = mortality("estimated")
    assert free.se > 0.01 and "mortality" not in said
    fixed, said, _ = mortality(0.31)
    assert fixed.estimate == pytest.approx(0.31) and "fixed natural mortality" in said
    tight, said, _ = mortality({"lognormal": (0.4, 0.001)})
    assert tight.estimate == pytest.approx(0.4, rel=0.01) and "a prior on natural mortality" in said
    bound, said, found = mortality({"min": 0.35, "max": 0.6})
    assert bound.estimate == pytest.approx(0.35) and "natural mortality at a bound" in said
    held = fitted.parameters(found.fit).query("at_bound")
    assert held.parameter.tolist() == ["mortality"] and held.se.isna().all()


def test_priors_and_likelihoods_are_scipys():
    value, beta = np.array([0.5, 0.9]), stats.beta(*np.array([0.625, 0.375]) * (0.5 * 0.3 / 0.01 - 1), 0.2, 0.8)
    assert np.diff(estimates.PRIORS["beta"](np, value, 0.7, 0.1, 0.2, 1)) == pytest.approx(
        -np.diff(beta.logpdf(value)), abs=0.01
    )
    counts, p, one = np.array([[3.0, 5, 12]]), np.array([[0.2, 0.3, 0.5]]), np.ones(1)
    term = {name: float(f(counts / 20, p, 20 * one, one, 0.7)[0]) for name, f in LIKELIHOODS.items()}
    assert term["dirichlet-multinomial"] == pytest.approx(-stats.dirichlet_multinomial.logpmf(counts[0], 14 * p[0], 20))
    best = stats.multinomial.logpmf(counts[0], 20, counts[0] / 20)
    assert term["multinomial"] == pytest.approx(best - stats.multinomial.logpmf(counts[0], 20, p[0]))


def test_with_no_ages_nothing_is_estimated_that_needs_them_and_no_prior_is_added():
    model = model_of(tables(age_compositions=lambda _: None), {})
    free = model.listing[model.listing.free]
    assert set(free.block) == {"log_k", "log_extra_sd", "log_gear"}
    assert np.isinf(free.sd).all() and not free.prior.any() and not model.data.surveys.anchored.any()


def test_tails_are_pooled():
    model = model_of(tables(), OPTIONS)
    counts = tables()["age_compositions"].query("series == 'longline' and year == 2004").proportion.to_numpy()
    assert_allclose(model.data.compositions[0].proportion[0], np.r_[counts[:4].sum(), counts[4:]] / counts.sum())


@slow
def test_a_fleet_may_select_species_differently():
    chosen = {
        "selectivity": {"offshore west": {"form": "logistic", "by_species": True, "width": 1.0}},
        "estimates": {"age_selectivity, offshore west, capensis, 1917–2016, a50": 5.0},
    }
    model = prepare(fishery.tables(), MODELS["maram"], replace(fishery.SETTINGS, **chosen))
    curve = model.gears.curves.index[model.gears.curves.name == "offshore west"][0]
    selected = evaluate(model, starting_values(model)).predicted["selected"][0, curve].reshape(2, -1)
    assert selected[1, 5] == pytest.approx(0.5) and selected[0, 5] > 0.9


@slow
def test_a_stock_is_assessed_from_growth_and_lengths():
    found = analysis.assess(
        analysis.example("fishery"), "paradoxus", max_age=15, natural_mortality=0.35, jitters=0, draws=2
    )
    assert found.converged and {"lengths", "ages"} <= set(found.objective.component)
    assert found.objective.value.sum() == pytest.approx(found.results.estimate.iloc[-1])


def test_a_bridge_makes_one_change_at_a_time():
    old = {name: table.query("year < 2025") if "year" in table else table for name, table in tables().items()}
    steps = list(variants.bridge((old, OPTIONS), (tables(), OPTIONS | {"steepness": 0.6})))
    updates = [f"Update {what}" for what in ("catches", "age compositions", "catch rates", "survey biomass")]
    assert [name for name, *_ in steps] == ["Last year's assessment", *updates, "Change steepness"]
    assert [own["cpue"].year.max() for _, own, _ in steps] == [2024] * 3 + [2025] * 3


@pytest.mark.parametrize(
    ("options", "edits", "message"),
    [
        ({}, {"at_age": lambda t: t.drop(columns="natural_mortality")}, "needs natural mortality"),
        ({}, {"at_age": lambda t: t[t.age != 3]}, "no row for whitefish of age 3"),
        ({}, {"at_age": lambda t: None}, "needs the weights and maturity"),
        ({}, {"age_compositions": lambda t: t.replace("trawl", "trawls")}, "Did you mean trawl"),
        ({}, {"age_compositions": lambda t: t.assign(ageing="reader A")}, "no row for ageing reader A"),
        ({"selectivity": {"trawl": {"form": "logistic", "periods": [1985]}}}, {}, "no ages or lengths of 1976–1984"),
        ({"selectivity": {"trawl": {"form": "logistic", "periods": [2000], "a50": [3, 3, 3]}}}, {}, "2 periods"),
        ({"selectivity": {"trawl": {"form": "given", "a50": 3}}}, {}, "takes no a50"),
        ({"selectivity": {"trawl": {"like": "lngline"}}}, {}, "Did you mean longline"),
        ({"selectivity": {"seine": {"like": "trawl"}}}, {}, "seine is not a fleet or a survey"),
        ({"indices": {"surveys": {"weight": 2}}}, {}, "Did you mean survey"),
        ({"indices": {"trawl CPUE": {"catchability": 1}}}, {}, "takes no catchability"),
        ({"indices": {"survey": {"gears": {"newer": 1}}}}, {}, "not a later gear"),
        ({"indices": {"survey": {"weight": 0}, "trawl CPUE": {"weight": 0}}}, {}, "No index of abundance"),
        ({"compositions": {"trawl": {"oldest": 20}}}, {}, "at most 12"),
        ({"steepness": 1.2}, {}, "steepness .* cannot be 1.2"),
        ({"steepness": {"beta": (0.7, 0.5)}}, {}, "too wide"),
        ({"natural_mortality": {"normal": (0.2, 1), "lognormal": (0.2, 1)}}, {}, "Keep one"),
        ({"natural_mortality": {"min": 0.1}}, {}, "a min below a max"),
        ({"estimates": {"stepness": 0.5}}, {}, "Did you mean steepness"),
        ({"recruitment_years": (1900, 2000)}, {}, "year classes of 1964 to 2025"),
    ],
)
def test_what_cannot_be_fitted_is_refused(options, edits, message):
    with pytest.raises(InputError, match=message):
        model_of(tables(**edits), changed(OPTIONS, options))


def test_without_jax_the_toolkit_says_so(monkeypatch):
    monkeypatch.setattr("analysis.assessment.available.has_jax", lambda: False)
    with pytest.raises(InputError, match="needs JAX"):
        analysis.assess(analysis.example("stock"))
