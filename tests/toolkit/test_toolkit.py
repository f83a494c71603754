"""The calls that a scientist makes in a notebook."""

import dataclasses
import io

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError
from helpers import MAPPINGS, SMALL_SURVEY, build, table, write_data


def frames(**changes):
    return {name: pd.read_csv(io.StringIO(text)) for name, text in SMALL_SURVEY.items()} | changes


def test_biomass_is_the_papers_table(tmp_path):
    paper = table(build("cruise-report", tmp_path, (), data=write_data(tmp_path / "d", **SMALL_SURVEY)), "tbl-biomass")
    pd.testing.assert_frame_equal(analysis.biomass(analysis.load(frames())).by_cruise, paper)


def test_a_result_is_frozen_and_shows_itself_with_its_warnings():
    given = frames(catches=frames()["catches"].assign(species="<b>hake"), hauls=frames()["hauls"][:4])
    found = analysis.biomass(analysis.load(given))
    del found.by_cruise["cv"]
    assert "cv" in found.by_cruise
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.by_cruise = None
    assert "&lt;b&gt;hake" in found._repr_html_()
    assert all("17.32" in shown and "a single haul in C1" in shown for shown in (repr(found), found._repr_html_()))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stratum_density": "median"}, "stratum_density is median"),
        ({"species": "hale"}, "hale is not a species"),
        ({"validity": [{"column": "depth_m", "maximum": 3}]}, "maximum is not a setting"),
    ],
)
def test_a_wrong_argument_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        analysis.biomass(analysis.load(frames()), **options)


def test_frames_get_the_checks_of_files():
    with pytest.raises(InputError, match="the catches frame, row 1: catch_kg is -5"):
        analysis.load(frames(catches=frames()["catches"].assign(catch_kg=[30, -5])))
    with pytest.raises(InputError, match="no table haul"):
        analysis.load(frames(haul=frames()["hauls"]))
    with pytest.raises(InputError, match="takes loaded data"):
        analysis.biomass(frames())


def test_frames_are_read_whatever_their_types_index_and_units():
    catches = pd.DataFrame({"cruise": "C1", "haul": [1.0, 2.0], "Catch (g)": np.float32([3e4, 6e4])})
    catches["species"] = pd.Categorical(["hake", "hake"])
    given = frames(catches=catches.set_axis([7, 7]), strata=frames()["strata"].set_index("stratum"))
    assert analysis.biomass(analysis.load(given)).by_cruise.biomass_t.item() == pytest.approx(30)


@pytest.mark.parametrize("name", ["demersal", "sardine"])
def test_loaded_tables_load_again_unchanged(name):
    first = analysis.example(name)
    again = analysis.load(first.tables)
    for table_name, rows in first.tables.items():
        pd.testing.assert_frame_equal(again[table_name].reset_index(drop=True), rows.reset_index(drop=True))


def test_a_real_survey_gives_the_same_from_its_loaded_tables(real):
    first = analysis.load(real / "afsc-aleutians", MAPPINGS / "afsc-aleutians.yml")
    again = analysis.load(first.tables)
    pd.testing.assert_frame_equal(analysis.biomass(again).by_cruise, analysis.biomass(first).by_cruise)


def test_an_invalid_haul_stays_invalid():
    hauls = frames()["hauls"].assign(_invalid=[None, None, "torn net", None, None])
    found = analysis.biomass(analysis.load(frames(hauls=hauls)))
    assert (found.by_cruise.biomass_t.item(), found.left_out.reason.item()) == (pytest.approx(45), "torn net")
