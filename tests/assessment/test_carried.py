"""Errors that are carried in from other papers, and mortality at age that is."""

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError
from analysis.assessment.fit import evaluate, starting_values
from analysis.assessment.stock.case import Case, projected
from analysis.assessment.stock.options import TABLES, model_of
from analysis.inputs.loading import load_with
from analysis.publish.scaffold import MEETING
from analysis.simulate import meeting, stock
from analysis.survey.shared_errors import shifts_in
from helpers import ROOT
from meeting import Chain


@pytest.fixture(scope="module")
def chain():
    return Chain()


@pytest.mark.slow
@pytest.mark.parametrize("source", ["calibration", "split"])
def test_the_carried_error_is_that_of_refitting_to_redrawn_results(chain, source):
    """The draws are given a mean of zero and a covariance of one exactly, so that a few are enough."""
    refit, errors = chain.redraws()[source]
    half = np.linalg.qr(np.random.default_rng(1).normal(size=(4, errors)))[0] * 2
    results = pd.DataFrame([refit(z) for z in np.r_[half, -half]])
    np.testing.assert_allclose(chain.carried()[source], results.std(ddof=0), rtol=0.05)


@pytest.mark.slow
def test_it_widens_the_intervals_and_the_risks_and_moves_no_estimate(chain):
    plain = {name: table.drop(columns=shifts_in(table)) for name, table in chain.tables.items()}
    exact = Case.of(
        type(chain.base.fit)(**vars(chain.base.fit) | {"model": model_of(plain, chain.options)}), chain.options
    )
    parts = chain.carried()
    for name in parts.index:
        assert exact[name].estimate == pytest.approx(chain.base[name].estimate)
        assert exact[name].se == pytest.approx(parts.fit[name])
        assert chain.base[name].se == pytest.approx(np.linalg.norm(parts.loc[name]))
    without, carried = (projected(case, [30], [], 3, 1000, 1).iloc[-1] for case in (exact, chain.base))
    assert carried.upper - carried.lower > 1.1 * (without.upper - without.lower)


@pytest.mark.slow
def test_the_end_of_the_chain_recovers_the_truth(chain):
    truth = pd.read_csv(MEETING / "truth.csv").set_index("year")
    assert chain.base["K"].lower < stock.PRISTINE_KT < chain.base["K"].upper
    assert chain.base["depletion"].lower < truth.depletion.iloc[-1] < chain.base["depletion"].upper
    factor = meeting.CATCHABILITY["Petrel"] / meeting.CATCHABILITY["Fulmar"]
    assert abs(np.log(chain.factors.factor[0] / factor)) < 2 * chain.factors.cv[0]
    trawl = chain.tables["landings"].query("fleet == 'trawl' and species == 'whitefish'").set_index("year")
    assert (
        np.log(trawl.catch_kt / truth.trawl_catch_kt).abs() < 3 * np.linalg.norm(trawl[shifts_in(trawl)], axis=1)
    ).all()


def test_the_example_states_its_own_truth():
    text = " ".join((MEETING / "truth.qmd").read_text(encoding="utf-8").split())
    depletion = pd.read_csv(MEETING / "truth.csv").depletion.iloc[-1]
    assert f"was {stock.PRISTINE_KT:.0f} kt" in text and f"start of {stock.YEARS[-1]} was {depletion:.0%}" in text


def with_mortality(ages, rates):
    table = pd.DataFrame({"species": "whitefish", "age": ages, "natural_mortality": rates})
    return analysis.example("stock").tables | analysis.load({"natural_mortality": table}).tables


@pytest.mark.parametrize(("level", "expected"), [(None, [0.9, 0.6, 0.3, 0.3]), (0.2, [0.6, 0.4, 0.2, 0.2])])
def test_mortality_at_age_replaces_that_of_at_age_and_a_parameter_scales_it(level, expected):
    tables = with_mortality([2, 0, 1], [0.3, 0.9, 0.6])
    del tables["age_compositions"], tables["cpue"]
    model = model_of(tables, {"natural_mortality": level})
    assert evaluate(model, starting_values(model)).stock.basal[[0, 1, 2, 12]] == pytest.approx(expected)


def test_mortality_must_be_given_from_age_zero():
    with pytest.raises(InputError, match="no row for whitefish of age 0, 2"):
        model_of(with_mortality([1, 3], 0.3), {})


def test_a_source_with_no_rows_for_the_stock_is_refused_with_its_codes(tmp_path):
    (file := tmp_path / "taken.csv").write_text("series,species,year,biomass_kt\nspring,21740,2020,5\n")
    taken = {"survey_indices": {"survey_indices.csv of spring": file}}
    data = load_with(ROOT / "data" / "example" / "stock", None, list(TABLES), taken)
    with pytest.raises(
        InputError, match=r"of spring has no rows for whitefish, but only for 21740.*{21740: whitefish}"
    ):
        model_of(data.tables, {})


def test_a_shift_must_be_a_number():
    table = analysis.example("stock")["survey_indices"].assign(log_shift_gear_1="0.1")
    table.iloc[3, -1] = "ten"
    (problem,) = analysis.check({"survey_indices": table})
    assert "log_shift_gear_1 is ten" in str(problem)
