"""The findings of predation-models, each with results that give it and results that reverse it."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import fishery
import numpy as np
import pandas as pd
import pytest

from analysis.assessment.fit import Fit, evaluate, starting_values
from analysis.exhibits.assessment import findings, optima, review
from analysis.exhibits.assessment.fits import Fits
from analysis.markup import Markdown, md


@cache
def at_start(predation):
    """A model at its starting values, standing in for a fit."""
    model = fishery.model("maram", predation)
    run = evaluate(model, starting_values(model, jitter=1))
    errors = 0 * run.stock.spawning
    return Fit(
        **vars(run),
        max_gradient=0,
        hessian_positive=True,
        se=0 * run.parameters,
        log_spawning_se=errors,
        log_depletion_se=errors,
        evaluations=0,
        root=np.zeros(0),
    )


def made(predation, k=1000.0, last=0.3, peak=1.0, misfit=0.0, eaten=1.0, deviations=1, residuals=None, **predicted):
    found = at_start(predation)
    path = k * np.interp(np.arange(100), [0, 30, 60], [1, peak, last])[:, None].repeat(2, axis=1)
    pristine = 0.3 * found.stock.pristine_predation / (found.stock.pristine_predation.max() or 1)
    stock = found.stock._replace(
        spawning=path, predation=0 * found.stock.predation + eaten * pristine, pristine_predation=pristine
    )
    parameters = found.parameters.copy()
    found.model.blocks(parameters)["deviations"][:] = deviations * np.sin(np.arange(32))[:, None]
    predicted = found.predicted | {name: change(found) for name, change in predicted.items()} | {"pristine": path[0]}
    for name in ("cpue", "surveys"):
        steps = np.arange(len(found.model.rows[name]))
        predicted[f"{name}_residual"] = predicted[f"{name}_sd"] * (residuals or np.cos)(np.pi * steps)
    return replace(found, stock=stock, parameters=parameters, predicted=predicted, terms={"cpue": np.array([misfit])})


def observed(table, column):
    return lambda found: found.model.rows[table][column].to_numpy()


def all_large(found):
    return 1.0 * (found.model.rows["prey_counts"].prey_length_cm.to_numpy() >= 40)


def page():
    said = []
    paper = SimpleNamespace(species=Markdown, table=lambda *_, **__: None, csv=lambda *_: None)
    paper.say = lambda text, **fields: said.append(md(text, **fields).plain)
    return paper, said


def says(**changes):
    fits = Fits(page()[0], {("maram", "off"): made(False), ("maram", "on"): made(True, **changes)})
    return " ".join(passage.plain for passage in findings(fits, 2016, 1990).values())


@pytest.mark.parametrize(
    ("one", "other", "words"),
    [
        ({"k": 400}, {"k": 1500}, "lowers the estimate of pristine spawning biomass to 40%"),
        ({"k": 1500}, {"k": 400}, "raises the estimate"),
        ({"k": 400}, {"k": 1500}, "with a smaller pristine stock"),
        ({"peak": 1.3}, {}, "above the pristine level, by 30%"),
        ({"peak": 1.3}, {}, "peaks at 1.30 times $K$ in 1947"),
        ({}, {"peak": 1.3}, "never rises above"),
        ({"last": 0.5}, {"last": 0.33}, "that is reached for paradoxus and capensis"),
        ({"k": 400}, {"k": 950}, "should not be carried from one kind of model"),
        ({"eaten": 2.39}, {}, "that limit should be justified"),
        ({"eaten": 2.39}, {}, "a limit on predation mortality that is all but reached"),
        ({"misfit": 5}, {"misfit": -5}, "are fitted worse with predation"),
        ({"misfit": 1}, {"misfit": -5}, "does not settle which reading"),
        ({"misfit": 1}, {"misfit": 5}, "about as well with predation"),
        ({"residuals": lambda x: np.sin(x / 30)}, {}, "come in runs of one sign"),
        ({"residuals": lambda x: 3 * np.cos(x)}, {}, "(@fig-cpue), 0% or more"),
        ({"diet": observed("diet", "proportion")}, {"diet": lambda f: 1 + 0 * f.predicted["diet"]}, "for all 24"),
        ({"prey_counts": observed("prey_counts", "count")}, {"prey_counts": all_large}, "matches to within 1 cm"),
        ({"prey_counts": all_large}, {"prey_counts": lambda f: 1 - all_large(f)}, "cm too high"),
        ({"last": 0.5}, {"last": 0.33}, "tested against models both with and without"),
        ({"last": 0.33}, {"last": 0.5}, "keeping an assessment without predation"),
        ({"misfit": -5}, {"misfit": 5}, "better with predation"),
        ({"eaten": 0.5}, {"eaten": 1.5}, "at that age was lower"),
        ({}, {"deviations": -1}, "largely agree"),
    ],
)
def test_the_words_follow_the_fits(one, other, words):
    assert words in says(**one) and words not in says(**other)


def test_the_models_are_weighed_against_each_other():
    def discussion(last):
        ends = {("maram", "off"): 0.3, ("maram", "on"): 0.35, ("olrac", "off"): last, ("olrac", "on"): last}
        fits = Fits(page()[0], {key: made(key[1] == "on", last=end) for key, end in ends.items()})
        return findings(fits, 2016, 1990)["discussion"].plain

    assert "matters more than" in discussion(0.6) and "matters less than" in discussion(0.36)


def test_a_fit_that_failed_supports_no_recommendation():
    fits = Fits(page()[0], {("maram", "off"): made(False), ("maram", "on"): replace(made(True), max_gradient=1)})
    assert "no recommendation" in findings(fits, 2016, 1990)["recommendation"].plain
    assert findings(fits, 2016, 1990)["convergence"].plain.startswith("1 of the 2 fits converged")


def test_only_near_equal_optima_are_set_side_by_side():
    def said_of(other):
        (paper, said), best = page(), made(True)
        optima.optima(Fits(paper, {("maram", "on"): best}), {("maram", "on"): [best, other, other]})
        return " ".join(said)

    assert said_of(made(True, misfit=5, last=0.1)) == ""
    near = said_of(made(True, misfit=0.3, last=0.1))
    assert "cannot decide" in near and "from 10% to 30%" in near and "also disagree" not in near
    assert "also disagree" in said_of(made(True, misfit=0.3, peak=1.3))


def test_a_start_from_another_ration_counts_among_the_starts():
    def said_of(last):
        (paper, said), best, key = page(), made(True), ("maram", "on")
        review.other_starts(Fits(paper, {key: best}), {key: [best, best]}, {key: [best, best, last]})
        return said[0]

    assert "no sign of a rival" in said_of(made(True)) and "Not every start" in said_of(made(True, misfit=9))


@pytest.mark.parametrize(
    ("k_kt", "worse_by", "converged", "words"),
    [
        (130, 0, True, "goes from 100 to 130 kt, and its last status from 30% to 30%, with a fit that is no worse"),
        (130, 9, True, "with a clearly worse fit"),
        (105, 0, True, "depends little"),
        (130, 0, False, "No refit"),
    ],
)
def test_the_constants_of_feeding_are_judged_by_converged_refits(k_kt, worse_by, converged, words):
    rows = [("Reported", 100, 0, True), ("Other", k_kt, worse_by, converged)]
    table = pd.DataFrame(rows, columns=["case", "k_kt", "above_reported", "converged"])
    passages = optima.sensitivity_in_words(table.assign(fit="on", species="hake", depletion=0.3), {"hake": md("hake")})
    assert words in " ".join(passage.plain for passage in passages)
