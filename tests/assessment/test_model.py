"""Laying tables out for a model: sums done on paper, and the refusals."""

import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from fishery import SETTINGS, model, tables
from numpy.testing import assert_allclose

from analysis.assessment.biology import Classes
from analysis.assessment.model import prepare
from analysis.assessment.structure import MODELS, Settings
from analysis.errors import InputError
from analysis.inputs.loading import check
from analysis.parameters import Choices
from analysis.publish.notebooks import Notebook
from helpers import ROOT, write_data


def laid_out(name="reference", structure=None, settings=None, **changed):
    given = {key: table for key, table in (tables() | changed).items() if table is not None}
    return prepare(given, replace(MODELS[name], **structure or {}), replace(SETTINGS, **settings or {}))


def test_weight_is_the_mean_over_normal_lengths():
    biology = tables()["biology"].query("sex == 'F'").assign(sex="U", weight_b=3.0)
    life = Classes.of(biology, ["paradoxus"], sexes=False, max_age=15).life()
    length = 118 * (1 - np.exp(-0.118 * (4.5 + 0.7)))
    assert life.weight_kg[4] == pytest.approx(0.006 * length**3 * (1 + 3 * 0.12**2) / 1000, rel=1e-3)


def test_unsexed_fish_take_the_sex_ratio_at_their_length():
    rows = [("U", 10, 2), ("U", 40, 4), ("F", 40, 3), ("M", 40, 1), ("U", 12, 0)]
    sample = pd.DataFrame(rows, columns=["sex", "length_cm", "proportion"])
    built = laid_out(survey_lengths=sample.assign(series="west summer", year=2000, species="capensis"))
    own = built.rows["lengths"].query("kind == 'survey'")
    assert own.sex.tolist() == ["F", "M"]
    assert_allclose(built.data.lengths.proportion[own.index][:, [5, 20]], [[0.1, 0.6], [0.1, 0.2]])


def test_one_species_counts_the_rows_that_it_leaves_out():
    built = laid_out(settings={"species": ["capensis"]})
    left_out = {(table, reason): rows for table, reason, rows in built.frame.left_out}
    assert left_out["cpue", "mixes in a species that is not modelled"] == 23 + 9
    for name, table in built.frame.tables.items():
        assert len(table) + sum(rows for key, rows in left_out.items() if key[0] == name) == len(tables()[name])


def test_a_species_has_its_own_prior_on_mortality():
    built = laid_out(settings={"mortality_prior": {"capensis": (0.7, 0.1)}})
    assert_allclose(np.exp(built.blocks(built.data.prior_mean)["log_mortality"]), [[0.5, 0.35], [1.0, 0.7]])
    assert_allclose(built.blocks(built.data.prior_precision)["log_mortality"][:, 0], [16, 100])


def test_each_period_has_its_own_curve():
    built = model("maram", False)
    curves = built.gears.selection.in_force[:, built.frame.fleets.index("offshore west")].argmax(axis=1)
    assert built.frame.years[1:][np.diff(curves) != 0].tolist() == [1977, 1985, 1993]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"landings": lambda t: t[t.year != 1950]}, "landings.csv has no row for 1950"),
        ({"biology": lambda t: t[t.species != "capensis"]}, "biology.csv has no row for capensis"),
        ({"biology": lambda t: t.assign(maturity_cm=900.0)}, "No paradoxus is mature"),
        ({"cpue": lambda t: t.replace("offshore west", "ofshore west")}, "Did you mean offshore west"),
        ({"cpue": lambda t: None, "survey_indices": lambda t: t[t.species != "capensis"]}, "No index .* capensis"),
        ({"diet": lambda t: t.replace({"prey": {"capensis": "Capensis."}})}, "row.* prey Capensis. is spelt otherwise"),
        ({"settings": {"selectivity_periods": {"offshore": [1980]}}}, "offshore is not a fleet"),
        ({"structure": {"last_year": 2030}}, "runs from 1917 to 2016"),
        ({"name": "maram", "structure": {"steepness": 1.2}}, "cannot exceed 1"),
        ({"name": "maram", "structure": {"predation": True}, "settings": {"diet_years": (1800, 1810)}}, "diet_years"),
        ({"name": "olrac", "structure": {"predation": True}, "rations": lambda t: t.head(7)}, "ration of paradoxus"),
    ],
)
def test_what_cannot_be_fitted_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        laid_out(**{key: value(tables()[key]) if callable(value) else value for key, value in arguments.items()})


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("biology", {"weight_a": 6e-6}, "in grams"),
        ("biology", {"maturity_age": 3}, "only one"),
        ("diet", {"proportion": 0.7}, "more than one"),
    ],
)
def test_tables_that_cannot_be_right_are_refused(tmp_path, name, change, message):
    problems = check(write_data(tmp_path, **{name: tables()[name].assign(**change)}))
    assert message in " ".join(map(str, problems))


def test_the_papers_defaults_are_the_engines():
    shown = Notebook.find("predation-models", ROOT).resolve({})
    shown |= {"length_weight": shown["length_data_weight"], "age_weight": shown["age_data_weight"]}
    defaults = asdict(Settings())
    offered = Choices.__annotations__
    assert json.dumps({name: shown[name] for name in offered}) == json.dumps({name: defaults[name] for name in offered})
