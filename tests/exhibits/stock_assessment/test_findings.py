"""Each finding and recommendation, with results that give it and results that reverse it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from stock import OPTIONS, case, simulated

from analysis.assessment.stock.case import assessed, projected
from analysis.exhibits.stock_assessment import findings
from analysis.exhibits.stock_assessment.study import Study
from analysis.markup import Markdown

pytestmark = pytest.mark.slow
NONE = pd.DataFrame()


def starts(above_best=0.0):
    return pd.DataFrame({"above_best": [0, above_best], "depletion": [0.3, 0.6], "converged": True})


def study_of(base):
    future = projected(base, None, None, 10, 200, 1)
    return Study(Markdown("fish"), True, base, future, 200, 0.05, starts(), NONE, NONE, NONE, NONE)


@cache
def study(effort=1.0):
    return study_of(case(effort))


def says(own, subject=None, **changes):
    found = findings(replace(own, **changes))
    return found[subject].plain if subject else " ".join(passage.plain for passage in found.values())


def with_fit(own, **changes):
    outlook = replace(own.base.outlook, fit=replace(own.base.fit, **changes))
    return replace(own, base=replace(own.base, outlook=outlook))


def test_status_and_advice_follow_the_fishing():
    light, heavy = says(study(0.3)), says(study(2.0))
    for lightly, heavily in [
        ("which is above the level", "which is below the level"),
        ("Fishing mortality is below", "Fishing mortality is above"),
        ("is not overfished, and overfishing is not occurring", "is overfished, and overfishing is occurring"),
        ("which is above the limit", "which is below the limit"),
        ("clearly above", "clearly below"),
        ("in every year;", "in every year in which a closure would do so"),
    ]:
        assert lightly in light and lightly not in heavy
        assert heavily in heavy and heavily not in light
    assert "not significantly so" in says(study()) and "not significantly so" not in light


def test_the_trend_and_the_replacement_yield_follow_the_estimates():
    own = study()
    years, results = own.base.by_year, own.base.results
    falling = years.assign(estimate=np.exp(-0.05 * (years.year - 1976)))
    assert "has risen by" in says(own, "history") and "was lowest in" in says(own, "history")
    reversed_ = says(own, "history", base=replace(own.base, by_year=falling))
    assert "has fallen by" in reversed_ and "is now at its lowest" in reversed_
    turned = years.assign(estimate=np.interp(years.year, [2020, 2023, 2025], [0.2, 0.5, 0.4]))
    assert "although it has fallen by 20% since 2023" in says(own, "history", base=replace(own.base, by_year=turned))
    assert "although it has" not in reversed_
    for level, words in ((100, "would increase"), (10, "would reduce"), (0, "no replacement yield")):
        other = results.assign(estimate=results.estimate.mask(results.quantity == "replacement_yield", level))
        assert words in says(own, "kobe", base=replace(own.base, results=other))


def test_the_last_catch_is_judged_against_the_sustainable_yield():
    own, results = study(), study().base.results
    for msy, words in ((100, "could give indefinitely"), (10, "only by running the stock down")):
        other = results.assign(estimate=results.estimate.mask(results.quantity == "msy", msy))
        assert words in says(own, "evidence", base=replace(own.base, results=other))


def test_an_unselective_fishery_takes_immature_fish():
    predicted = study().base.fit.predicted
    unselective = with_fit(study(), predicted=predicted | {"selected": np.ones_like(predicted["selected"])})
    assert "takes mainly mature" in says(study()) and "takes mainly immature" in says(unselective)


def test_recent_recruitment_is_judged_against_the_average():
    for shift, words in ((1, "stronger than"), (-1, "weaker than")):
        parameters = study().base.fit.parameters.copy()
        study().base.fit.model.blocks(parameters)["deviations"][-8:] += shift
        assert words in says(with_fit(study(), parameters=parameters), "recruitment")


def test_the_recommendation_follows_the_risks():
    own = study()
    future = own.future

    def advised(risk, short=0.0):
        return says(own, "recommendation", future=future.assign(risk=risk, short=short))

    assert "no more than 10 kt" in (said := advised(1.0 * (future.level > 10))) and "too great a risk" in said
    assert "no more than 15 kt" in advised(0.0, short=1.0 * (future.level > 15))
    assert "no more than 25 kt" in (said := advised(0.0)) and "would exceed the maximum sustainable" in said
    assert "as near to zero as possible" in advised(0.5)
    assert "below the smallest of them" in advised(1.0 * (future.level > 0))
    assert "highest with a tolerable risk" in says(own, "projections", future=future.assign(risk=0.0))
    assert "No constant fishing mortality" in says(own, "projections", future=future.assign(risk=0.5))
    assert "cannot be relied on" in says(own, "projections")
    assert "cannot be relied on" not in says(own, "projections", future=future.assign(short=0.0, best_short=False))


def test_the_recommendation_says_what_rules_out_a_larger_catch_and_how_firmly():
    future = study().future

    def advised(risk, draws=1000, short=0.0):
        return says(study(), "recommendation", future=future.assign(risk=risk, short=short), draws=draws)

    larger = future.level > 10
    passing, lasting = advised(0.2 * (larger & (future.year < 2029))), advised(0.2 * (larger & (future.year > 2030)))
    assert "20.0% in 2027" in passing and "within the tolerance from 2029" in passing
    assert "20.0% in 2031" in lasting and "passing" not in lasting and "close one" not in lasting
    assert "standard error of 0.7 percentage" in advised(0.06 * larger)
    assert "close one" not in advised(0.06 * larger, draws=10_000)
    assert "risk of a shortfall" in advised(0.0, short=1.0 * larger)
    assert "then below the limit is 16%" in says(study(), "projections", future=future.assign(risk=0.16))
    assert "then below the limit" not in says(study(), "projections", future=future.assign(risk=0.0))


def test_the_abstract_says_if_the_last_catch_changes_the_status():
    for own, depletion, words in ((study(0.3), 0.1, "have fallen below"), (study(2.0), 0.9, "have risen above")):
        assert words in says(own, "headline", future=own.future.assign(depletion=depletion))
        assert "will probably have" not in says(own, "headline")


def test_the_advice_is_set_against_the_last_catch():
    own, results = study(), study().base.results
    ample = results.assign(estimate=results.estimate.mask(results.quantity.isin(["msy", "catch_at_f_msy"]), 1000))
    safe = own.future.assign(level=2 * own.future.level, risk=0.0, short=0.0)
    assert "above the catch of 2025" in says(own, "headline", base=replace(own.base, results=ample), future=safe)
    assert "below the catch of 2025" in says(own, "headline")


def test_a_failed_fit_gives_no_advice():
    short = study().base.fit.predicted | {"catch_misfit": study().base.fit.predicted["catch_misfit"] - 0.5}
    for changes, words in (({"max_gradient": 1.0}, "did not converge"), ({"predicted": short}, "too small to give")):
        for subject in ("headline", "recommendation"):
            said = says(with_fit(study(), **changes), subject)
            assert words in said and "no more than" not in said


def test_data_that_the_model_cannot_follow_are_named():
    tables = dict(simulated()[1])
    cpue, ages = tables["cpue"], tables["age_compositions"]
    tables["cpue"] = cpue.assign(cpue=cpue.cpue * np.exp(0.6 * np.sin(cpue.year / 3)))
    tables["age_compositions"] = ages.assign(
        proportion=ages.proportion * (1 + ((ages.age == 6) & (ages.series == "trawl")))
    )
    bad, good = says(study_of(assessed(tables, OPTIONS)[0])), says(study())
    for words in (
        "of trawl CPUE come in runs",
        "at age 6 in trawl, where the model expects fewer",
        "Against it",
        "a ceiling",
    ):
        assert words in bad and words not in good


def peels(factor):
    rows = [(0, 2024, 100), (0, 2025, 100), (1, 2024, 100 * factor)]
    return pd.DataFrame(rows, columns=["years_removed", "year", "spawning_kt"]).assign(converged=True)


def sensitivities(stock, rate, msy=30.0):
    return pd.DataFrame({"case": ["Base", "Other"], "b_over_b_msy": [1.2, stock], "f_over_f_msy": [1.2, rate]}).assign(
        sound=True, depletion=0.3, msy=[30.0, msy]
    )


def profile(total, surveys=(1, 0, 1), ages=(1, 0, 1), priors=(0, 0, 0)):
    table = pd.DataFrame({"k_kt": [1, 2, 3], "Total": total, "Surveys": surveys, "Ages and lengths": ages})
    table["Recruitment and priors"] = priors
    return table.melt("k_kt", var_name="component", value_name="rise").assign(converged=True)


def bridge(*spawning):
    return pd.DataFrame({"step": ["Last year", "Catches", "Ages"], "year": 2024, "spawning_kt": spawning})


@pytest.mark.parametrize(
    ("table", "one", "other", "words"),
    [
        ("starts", starts(1.0), starts(9.0), "Another solution fits the data about as well"),
        ("starts", starts(0.0), starts(9.0), "all 2 starting points"),
        ("peels", peels(1.3), peels(1.1), "tended to overestimate"),
        ("peels", peels(0.8), peels(1.3), "tended to underestimate"),
        ("peels", peels(0.9), peels(0.8), "the retrospective pattern is small"),
        ("sensitivities", sensitivities(0.9, 1.1), sensitivities(1.1, 0.9), "overfished is reversed in 1 case"),
        ("sensitivities", sensitivities(1.1, 0.9), sensitivities(0.9, 1.1), "on whether overfishing is occurring"),
        ("sensitivities", sensitivities(1.1, 1.1), sensitivities(1.1, 0.9), "status is the same in every"),
        ("sensitivities", sensitivities(1.1, 1.1, 5.0), sensitivities(1.1, 1.1), "catch itself exceeds the maximum"),
        ("profile", profile([4, 0, 1]), profile([4, 0, 4]), "does not bound $K$ from above"),
        ("profile", profile([4, 0, -1]), profile([4, 0, 4]), "therefore not the best"),
        ("profile", profile([4, 0, 4], ages=(3, 0, 3)), profile([4, 0, 4], (3, 0, 3)), "ages and lengths do most"),
        ("profile", profile([4, 0, 4], (-3, 0, 7), (7, 0, -3)), profile([4, 0, 4]), "surveys favour a smaller stock"),
        ("sensitivities", sensitivities(0.9, 1.1), sensitivities(1.3, 1.1), "least favourable test for the stock"),
        ("profile", profile([4, 0, 4], priors=(3, 0, 3)), profile([4, 0, 4]), "bounded more by assumptions"),
        ("bridge", bridge(100, 101, 120), bridge(100, 101, 80), "has risen by 20.0%"),
        ("bridge", bridge(100, 80, 81), bridge(100, 101, 80), "“Catches”, which lowers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_diagnostic_is_read_from_its_table(table, one, other, words):
    assert words in says(study(), **{table: one}) and words not in says(study(), **{table: other})
