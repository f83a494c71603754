"""A survey's estimates, a calibration's factors and a split's catches, in the layouts that the next paper reads."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError
from analysis.survey.acoustic.indices import acoustic_indices
from analysis.survey.split.landings import landings
from analysis.survey.split.model import match_logbooks, split_totals
from analysis.survey.time_series import YearlySeries
from helpers import MAPPINGS

STRATA = pd.DataFrame({"stratum": ["A", "B"], "area_km2": [1000, 1000]})


def survey(*cruises, factors=None, **columns):
    """Each cruise is its name, year and vessel. Its hauls catch 10 and 30 kg, which makes 400 t with an SE of 141."""
    rows = [(*cruise, haul, "AABB"[haul]) for cruise in cruises for haul in range(4)]
    hauls = pd.DataFrame(rows, columns=["cruise", "year", "vessel", "haul", "stratum"]).assign(
        swept_area_km2=0.1, **columns
    )
    catches = hauls[["cruise", "haul"]].assign(species="hake", catch_kg=10 + 20 * (hauls.haul % 2))
    return {"strata": STRATA, "hauls": hauls, "catches": catches} | (
        {"vessel_factors": pd.DataFrame(factors)} if factors else {}
    )


def series_of(data, species=None, **options):
    data = analysis.load(data) if isinstance(data, dict) else data
    found = analysis.biomass(data, species, **options)
    return YearlySeries(found.survey, found.estimate.by_cruise, found.estimate.by_stratum, data.get("vessel_factors"))


def test_a_factors_error_is_kept_apart_from_the_sampling_error():
    factors = [{"vessel": "New Star", "factor": 0.5, "cv": 0.1}]
    table, notes = series_of(survey(("a", 2020, "Old"), ("b", 2021, "New Star"), factors=factors)).indices()
    assert table.to_dict("list") == {
        "series": ["survey", "survey"],
        "species": ["hake", "hake"],
        "year": [2020, 2021],
        "biomass_kt": pytest.approx([0.4, 0.2]),
        "se_kt": pytest.approx([0.02**0.5, 0.02**0.5 / 2]),
        "log_shift_calibration_new_star": pytest.approx([0, 0.1]),
    }
    assert notes == []


def test_of_two_vessels_in_a_year_the_reference_is_used_and_with_no_factors_each_is_a_series():
    cruises = ("a", 2020, "Old"), ("b", 2020, "New"), ("c", 2021, "New")
    table, notes = series_of(survey(*cruises, factors=[{"vessel": "New", "factor": 0.5}])).indices()
    assert table.biomass_kt.tolist() == pytest.approx([0.4, 0.2]) and table.series.nunique() == 1
    assert "not cruise b" in notes[0]
    table, notes = series_of(survey(*cruises)).indices()
    assert table.series.tolist() == ["Old", "New", "New"] and "cruises a, b share years" in notes[0]


def test_a_change_that_no_factor_covers_is_marked_or_named():
    cruises = ("a", 2020, "Old"), ("b", 2021, "New"), ("c", 2022, "Third")
    table, notes = series_of(survey(*cruises)).indices()
    assert "gear" not in table and "taken to be alike" in notes[0]
    factors = [{"vessel": "New", "factor": 0.5, "to_vessel": "Old"}]
    table, notes = series_of(survey(*cruises, factors=factors)).indices()
    assert "gear" not in table and notes == ["No factors relate the vessels Old, Third, which are taken to be alike."]
    geared = survey(*cruises, gear=["small"] * 8 + ["large"] * 4)
    assert series_of(geared).indices()[0].gear.tolist() == ["small", "small", "large"]


def test_a_cruise_that_missed_a_stratum_or_caught_none_is_left_out_and_named():
    data = survey(*((name, 2020 + n, "Old") for n, name in enumerate("abcd")))
    data["hauls"] = data["hauls"].query("cruise != 'b' or stratum == 'A'")
    data["catches"] = data["catches"].merge(data["hauls"][["cruise", "haul"]]).query("cruise != 'c'")
    table, notes = series_of(data).indices()
    assert table.year.tolist() == [2020, 2023]
    assert "cruise b, which sampled an area" in notes[0] and "cruise c, which caught none" in notes[1]
    assert series_of(data | {"catches": data["catches"].assign(catch_kg=0)}).indices()[0].empty


def test_years_come_from_names_if_need_be_and_months_stay_within_their_year():
    data = survey(("2020", 2020, "Old"), ("2021", 2021, "Old"), date=["2019-12-20"] * 4 + ["2021-02-10"] * 4)
    assert series_of(data).indices()[0].month.tolist() == [1, 2]
    data["hauls"] = data["hauls"].drop(columns=["year", "date"])
    assert series_of(data).indices()[0].year.tolist() == [2020, 2021]
    data = survey(("first", 2020, "Old"))
    with pytest.raises(InputError, match="Cruise first has no year"):
        series_of(data | {"hauls": data["hauls"].drop(columns="year")}).indices()


def test_a_real_surveys_series_are_its_estimates_and_pass_the_assessments_checks(real):
    data = analysis.load(real / "afsc-aleutians", MAPPINGS / "afsc-aleutians.yml")
    series, counted = series_of(data), analysis.numbers(data, resampled=[]).estimate
    tables = {"survey_indices": series.indices()[0], "survey_lengths": series.lengths(counted)[0]}
    read = analysis.load(tables | {"age_compositions": series.ages(counted)[0]})
    assert read["survey_indices"].biomass_kt.sum() == pytest.approx(
        analysis.biomass(data).by_cruise.biomass_t.sum() / 1e3
    )
    for name in ("survey_lengths", "age_compositions"):
        assert np.allclose(read[name].groupby(["year", "species"]).proportion.sum(), 1)


def test_a_calibrations_factor_gives_its_own_calibrated_index():
    found = analysis.calibrate(
        analysis.example("vessel-calibration"), gear_prior={"capensis": {"mean": 0.2, "sd": 0.1}}
    )
    factors, calibrated = found.comparison.factors().set_index("species"), found.calibrated.query("gear == 'new'")
    for row in calibrated.itertuples():
        index, cv = found.comparison.targets[row.species]
        assert index * factors.factor[row.species] == pytest.approx(row.estimate)
        assert np.hypot(cv, factors.cv[row.species]) == pytest.approx(row.cv)
    assert set(factors.to_gear) == {"new"}


def test_split_landings_have_the_splits_own_totals_and_intervals():
    data = analysis.example("demersal")
    found = analysis.split_species(data, holdout_repeats=1)
    books = match_logbooks(data["logbooks"], list(found.splits), found.records.classes)
    table, totals = landings(books, found.splits, found.species, "trawl"), split_totals(books, found.splits)
    first, second = (table[table.species == code].set_index("year") for code in found.species)
    assert (1000 * first.catch_kt).tolist() == pytest.approx(totals.groupby("year").first_t.sum().tolist())
    assert (first.catch_kt + second.catch_kt).sum() == pytest.approx(books.catch_kg.sum() / 1e6)
    moved_t = 1000 * first.filter(like="_west_").mul(first.catch_kt, axis=0)
    west = totals[totals.coast == "west"].set_index("year")
    half_width = found.splits["west"].fit.multiplier * np.linalg.norm(moved_t.loc[west.index], axis=1)
    assert half_width == pytest.approx(((west.upper_t - west.lower_t) / 2).to_numpy(), rel=0.01)
    assert np.allclose(moved_t + 1000 * second.filter(like="_west_").mul(second.catch_kt, axis=0), 0)
    with pytest.raises(InputError, match="would be too small"):
        landings(books, {"west": found.splits["west"]}, found.species, "trawl")


def test_an_acoustic_series_has_the_biomass_and_the_cv_between_transects():
    data = analysis.example("sardine")
    results = analysis.acoustic_estimate(data, acoustic_table="backscatter", cutoffs=[40], replicates=10).results
    table, _ = acoustic_indices(results, data["hauls"], "sardine", None)
    strata = results.integrated.groupby("cruise", sort=False)
    assert (1000 * table.biomass_kt).tolist() == pytest.approx(strata.biomass_t.sum().tolist())
    assert (table.cv * table.biomass_kt * 1000).tolist() == pytest.approx(strata.se_t.apply(np.linalg.norm).tolist())
    assert analysis.check({"survey_indices": table}) == []
    with pytest.raises(InputError, match="share years"):
        acoustic_indices(
            replace(results, cruises=results.cruises.assign(year=2020)), data["hauls"], "sardine", "current"
        )
