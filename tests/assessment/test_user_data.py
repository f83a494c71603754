"""Data as users bring them: classes of several widths, absent zeros, and species of unlike sizes."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.stats import norm

from analysis.assessment import feeding, results, review
from analysis.assessment.fit import evaluate
from analysis.assessment.model import prepare
from analysis.assessment.stomachs import diet_years, pooled_diet
from analysis.assessment.structure import MODELS, Settings
from analysis.errors import InputError
from analysis.exhibits.assessment.fits import Fits
from analysis.exhibits.assessment.review import rivals
from analysis.inputs.loading import check
from helpers import write_data

YEARS = range(2000, 2006)


def rows(columns, values, **constant):
    return pd.DataFrame(values, columns=columns.split()).assign(**constant)


def stock(**more):
    """Cod, which two fleets land, and sprat, which a third lands."""
    fleets = [("trawl", "cod", 9.0), ("line", "cod", 2.0), ("seine", "sprat", 30.0)]
    growth = [("cod", 110, 0.2, 45), ("sprat", 15, 0.7, 10)]
    alike = {"t0_years": -0.5, "weight_a": 0.008, "weight_b": 3.0, "length_cv": 0.1, "sex": "U"}
    surveyed = [(name, year) for name in ("cod", "sprat") for year in YEARS]
    return {
        "biology": rows("species linf_cm k_per_year maturity_cm", growth, **alike),
        "landings": rows("year fleet species catch_kt", [(year, *fleet) for year in YEARS for fleet in fleets]),
        "survey_indices": rows("species year", surveyed, series="Q1", biomass_kt=50.0, gear="old"),
    } | more


def laid_out(tables, name="reference", predation=False, **settings):
    return prepare(tables, replace(MODELS[name], predation=predation), Settings(**settings))


def measured(fleet):
    return rows("length_cm", [40, 42, 44], fleet=fleet, year=2001, species="cod", sex="U", proportion=1.0)


def stomachs():
    listed = [("sprat", 2001, 0.4), ("cod", 2001, 0.1), ("sprat", 2002, 0.4), ("crabs", 2003, 0.9)]
    return rows("prey year proportion", listed, predator="cod", length_cm=50.0, stomachs=10.0)


def test_each_sample_of_lengths_has_its_own_width():
    classes = [(2001, cm) for cm in range(20, 60, 10)] + [(2002, cm) for cm in range(20, 60)]
    lengths = rows("year length_cm", classes, series="Q1", species="cod", sex="U", proportion=1.0)
    coarse, fine = laid_out(stock(survey_lengths=lengths)).data.lengths.proportion
    assert_allclose(coarse, fine)


def test_each_age_key_has_its_own_width():
    classes = [(2001, cm) for cm in range(20, 60, 10)] + [(2002, cm) for cm in range(20, 60)]
    keys = rows("year length_cm", classes, series="Q1", species="cod", sex="U", age=3, count=1.0)
    built = laid_out(stock(survey_ages=keys))
    assert built.frame.edges[built.data.ages.length[:4]].tolist() == [24, 34, 44, 54]


def test_each_prey_has_its_own_length_classes():
    found = [("sprat", cm) for cm in range(8, 12)] + [("cod", cm) for cm in range(10, 30, 5)]
    counts = rows("prey prey_length_cm", found, predator="cod", predator_length_cm=50.0, count=3.0)
    classes = laid_out(stock(diet=stomachs(), prey_counts=counts), "maram", True).rows["prey_counts"]
    assert classes.groupby("prey").prey_length_cm.agg(list).to_dict() == {
        "cod": [0, 10, 15, 20, 25, 30],
        "sprat": [0, 8, 9, 10, 11, 12],
    }


def test_a_prey_with_no_row_was_not_found():
    built = laid_out(stock(diet=stomachs()), "maram", True)
    assert_allclose(pooled_diet(built.frame).proportion, [0.1 / 3, 0.8 / 3])
    assert len(built.rows["diet"]) == 6


def test_a_small_species_without_lengths_has_curves_of_its_own_size():
    gears = laid_out(stock(commercial_lengths=measured("trawl"))).gears
    assert gears.owner == {"line": "trawl", "seine": "seine", "trawl": "trawl"}
    assert_allclose(gears.curves.query("name == 'seine' or species == 'sprat'").typical_cm, [10, 10])
    by_age = stock()["biology"].drop(columns="maturity_cm").assign(maturity_age=2)
    assert_allclose(laid_out(stock(biology=by_age)).frame.classes.mature_cm(), [110, 15] * -np.expm1([-0.5, -1.75]))


def test_periods_of_a_fleet_without_lengths_are_kept():
    built = laid_out(stock(commercial_lengths=measured("trawl")), selectivity_periods={"line": [2003]})
    assert built.gears.curves.query("name == 'line'").first_year.tolist() == [2000, 2003]


def test_a_fleet_follows_the_curve_that_its_lender_takes():
    tables = stock(commercial_lengths=measured("trawl"))
    assert set(laid_out(tables, selectivity_of={"trawl": "seine", "seine": "seine"}).gears.owner.values()) == {"seine"}


def test_a_mixed_catch_rate_covers_what_its_fleet_lands():
    tables = stock(cpue=rows("year", YEARS, series="old", fleet="trawl", species="all", cpue=1.0))
    both, alone = laid_out(tables), laid_out(tables, species=["cod"])
    assert_allclose(both.data.cpue.looks.mask[0], both.frame.classes.table.species == "cod")
    assert len(alone.rows["cpue"]) == len(YEARS)


def test_a_mixed_survey_is_not_an_index_of_one_species():
    tables = stock()
    mixed = tables["survey_indices"].query("species == 'cod'").assign(series="Q3", species="all")
    tables["survey_indices"] = pd.concat([tables["survey_indices"], mixed], ignore_index=True)
    built = laid_out(tables, species=["cod"])
    assert ("survey_indices", "mixes in a species that is not modelled", len(YEARS)) in built.frame.left_out
    with pytest.raises(InputError, match="this index mixes them"):
        laid_out(tables | {"survey_indices": mixed.assign(gear="new")})


def test_a_mixed_catch_rate_is_no_index_of_what_its_fleet_never_lands():
    cpue = rows("year", YEARS, series="logbooks", fleet="trawl", species="all", cpue=1.0)
    with pytest.raises(InputError, match="No index of abundance covers sprat"):
        laid_out(stock(cpue=cpue, survey_indices=stock()["survey_indices"].query("species == 'cod'")))


def test_a_small_species_matures_at_its_own_length():
    life = laid_out(stock(), "maram").data.life
    mean = 15 * (1 - np.exp(-0.7 * 1.5))
    mature_kg = quad(lambda cm: 8e-6 * cm**3 * norm.pdf(cm, mean, 0.1 * mean), 10, 20)[0]
    assert life.spawning_kg[1, 17] == pytest.approx(mature_kg, rel=0.02)


def test_only_a_predator_is_held_to_a_ration():
    built = laid_out(stock(diet=stomachs()), "maram", predation=True)

    def penalty(log_rations):
        vector = built.data.prior_mean.copy()
        built.blocks(vector)["log_ration"][:] = log_rations
        return float(evaluate(built, vector).terms["ration_penalty"])

    assert penalty([0, 5]) == pytest.approx(penalty([0, 0]))
    assert penalty([5, 0]) > penalty([0, 0]) + 1


def test_a_retrospective_keeps_the_years_of_undated_stomachs(monkeypatch):
    monkeypatch.setattr("analysis.assessment.stomachs.DIET_YEARS", 3)
    tables = stock(diet=stomachs().query("year == 2001").drop(columns="year"))
    whole = laid_out(tables, "maram", predation=True)
    left = [diet_years(review.shortened(tables, whole, n).frame).tolist() for n in (0, 1, 4)]
    assert left == [[2003, 2004, 2005], [2003, 2004], [2001]]


def test_a_spare_column_of_numbers_is_not_taken_for_counts(tmp_path):
    biology = stock()["biology"].drop(columns="sex").assign(m=[0.2, 0.8])
    assert [problem for problem in check(write_data(tmp_path, biology=biology)) if not problem.doubt] == []


def test_a_survey_may_give_its_cv():
    indices = stock()["survey_indices"].assign(cv=0.3, se_kt=[10.0, np.nan] * 6)
    assert_allclose(laid_out(stock(survey_indices=indices)).data.surveys.variance, np.log([1.04, 1.09] * 6))


def test_length_classes_wider_than_the_fish_are_refused():
    with pytest.raises(InputError, match="length_class_cm: 20 is too wide"):
        laid_out(stock(), species=["sprat"], length_class_cm=20)


def test_every_parameter_is_named():
    built = laid_out(stock(diet=stomachs()), "maram", True, recruitment_from=2004)
    mean = built.data.prior_mean
    table = results.parameters(SimpleNamespace(model=built, parameters=mean, se=mean))
    assert not table.duplicated(["block", "of"]).any()
    named = table.set_index(["block", "of"]).estimate
    assert named["log_k", "sprat"] - named["log_k", "cod"] == pytest.approx(np.log(30 / 11))
    assert named["selectivity", "Q1, sprat, 2000-2005, width above"] == pytest.approx(np.log(0.8))
    assert {("prey_choice", "cod on sprat, slope"), ("deviations", "2004, sprat")} <= set(named.index)


def test_predation_near_its_limit_is_noticed():
    built = laid_out(stock(diet=stomachs()), "maram", True)
    predation = np.where(built.frame.classes.table.species == "sprat", [[0.1], [0.71]], 0.6)
    assert feeding.at_limit(SimpleNamespace(model=built, stock=SimpleNamespace(predation=predation))) == ["sprat"]


def test_a_failed_start_that_fits_better_is_reported():
    def ended(objective, gradient):
        return results.Fit(built, None, {"all": np.array(objective)}, {}, None, gradient, True, *[None] * 5)

    built, key = laid_out(stock()), ("reference", "off")
    fits = Fits(None, {key: ended(10.0, 0.0)})
    assert "not the best" in rivals(fits, {key: [fits.best[key], ended(4.0, 1.0)]}).source
    assert not rivals(fits, {key: [fits.best[key], ended(14.0, 1.0)]}).source


@pytest.mark.parametrize(
    ("name", "table", "message", "doubt"),
    [
        ("landings", stock()["landings"].head(-1), "sprat has no row for 2005", True),
        ("landings", stock()["landings"].drop(4), "line has no row for 2001", True),
        ("survey_indices", stock()["survey_indices"].assign(month=[1, 12] * 6), "spans the New Year", False),
        ("commercial_lengths", measured("trawl").assign(sex="F"), "none of the other sex", True),
        ("diet", stomachs(), "taken as not found", True),
        ("rations", rows("predator length_cm daily_percent", [("cod", 40, 0.02)]), "multiply them by 100", True),
        ("survey_ages", rows("series year species length_cm age count", [("Q 1", 2001, "cod", 9, 1, 2)]), "Q 1", True),
    ],
)
def test_what_would_be_misread_is_pointed_out(tmp_path, name, table, message, doubt):
    (problem,) = check(write_data(tmp_path, **stock(**{name: table})))
    assert message in str(problem) and problem.doubt == doubt
