from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
import yaml
from demersal import ONE_CRUISE

from analysis import InputError, load
from analysis.exhibits.species_split import observers
from analysis.exhibits.species_split.words import Words
from analysis.simulate.demersal import simulate
from analysis.survey.split.model import fit_split
from analysis.survey.split.records import make_records, place_hauls, unmeasured_catches
from analysis.toolkit.split import choose_pair, fish_counted
from helpers import MAPPINGS, ROOT, Notes, build, pdf_text, programmers_words, table, values, write_data

REFERENCE_CLASSES = {"small": 0, "medium": 30, "large": 45}


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    return build("species-split", tmp_path_factory.mktemp("out"))


def test_the_shipped_edition_has_the_exhibits_of_the_source(shipped):
    labels = yaml.safe_load((ROOT / "tests/exhibits/sources/species-split.yml").read_text(encoding="utf-8"))
    assert len(labels) == 4 + 15
    assert set(labels.values()) <= {path.stem for path in shipped.glob("*/*.csv")}
    assert table(shipped, "tbl-print").recomputed.notna().all()


def test_the_printed_coefficients_give_their_known_even_depths(shipped):
    depths = table(shipped, "tbl-depths").groupby("coast").given_depth_m.agg(lambda own: own.round().tolist())
    assert depths.to_dict() == {"west": [191, 292, 347], "south": [167, 216, 318]}
    assert "as printed by OLRAC" in pdf_text(shipped)


def test_no_logbook_catch_is_lost(shipped):
    whole_kg = pd.read_csv(ROOT / "data/example/demersal/logbooks.csv").catch_kg.sum()
    totals = table(shipped, "tbl-logbooks")
    np.testing.assert_allclose(table(shipped, "logbook-split").groupby("coefficients").catch_kg.sum(), [whole_kg] * 2)
    assert 1000 * (totals.first_t + totals.second_t).sum() == pytest.approx(whole_kg)


@pytest.fixture(scope="module")
def one_cruise():
    tables = simulate(np.random.default_rng(1), ONE_CRUISE).tables
    return {"hauls": tables["hauls"][["cruise", "haul", "depth_m"]], "lengths": tables["lengths"]}


def never_overlapping(tables):
    deep = tables["lengths"].merge(tables["hauls"], on=["cruise", "haul"]).depth_m > 250
    return tables["lengths"].assign(species=np.where(deep, "paradoxus", "capensis"))


def test_one_cruise_of_depths_and_lengths_gives_a_shorter_paper(one_cruise, tmp_path):
    notes = Notes()
    folder = build("species-split", tmp_path, data=write_data(tmp_path / "data", **one_cruise), progress=notes)
    drawn = {path.stem.removesuffix("-all") for path in (folder / "figures").glob("*.csv")}
    assert drawn == {
        f"fig-{s}" for s in ("survey-depths", "predicted", "observed", "agreement", "residuals", "survey-bins")
    }
    assert table(folder, "tbl-selection").model.tolist() == ["no model", "depth", "depth + size", "depth × size"]
    assert "share of paradoxus rises" in pdf_text(folder)
    for line in ("no logbooks table", "no haul with the source observer", "no latitude"):
        assert line in " ".join(notes.said)
    assert programmers_words(folder) == []


@pytest.mark.slow
def test_a_coast_whose_species_never_overlap_is_named_and_the_other_is_fitted(one_cruise, tmp_path):
    hauls = pd.concat([one_cruise["hauls"].assign(coast="north"), one_cruise["hauls"].assign(cruise="E", coast="east")])
    lengths = pd.concat([one_cruise["lengths"], never_overlapping(one_cruise).assign(cruise="E")])
    logbooks = "year,coast,depth_m,size_class,catch_t\n2010,east,300,small,7\n2010,north,300,small,5"
    folder = build(
        "species-split", tmp_path, data=write_data(tmp_path / "d", hauls=hauls, lengths=lengths, logbooks=logbooks)
    )
    assert "on the east coast: the term depth cannot be estimated" in pdf_text(folder)
    assert set(table(folder, "tbl-coefficients").coast) == {"north"}
    assert values(folder)["fitted_hauls"] == pd.read_csv(folder / "figures/fig-observed-north.csv").haul.nunique()
    assert table(folder, "tbl-logbooks").unsplit_t.tolist() == [7, 0]


def test_species_that_never_overlap_get_a_message(one_cruise, tmp_path):
    data = write_data(tmp_path / "data", hauls=one_cruise["hauls"], lengths=never_overlapping(one_cruise))
    with pytest.raises(InputError, match="term depth cannot be estimated, because the two species are perfectly sep"):
        build("species-split", tmp_path, to=(), data=data)


@pytest.mark.parametrize(("names", "message"), [("a", "only one species"), ("abc", "Set the parameter species")])
def test_a_pair_that_is_not_evident_is_not_guessed(tmp_path, names, message):
    lengths = pd.DataFrame({"cruise": "C", "haul": 1, "species": list(names), "length_cm": 30})
    with pytest.raises(InputError, match=message):
        choose_pair(load(write_data(tmp_path, hauls="cruise,haul,depth_m\nC,1,90", lengths=lengths)), None)


@pytest.mark.parametrize(("lower", "tested"), [(0.2, True), (-0.2, False)])
def test_position_is_not_said_to_explain_a_gap_that_is_not_there(lower, tested):
    gaps = pd.DataFrame({"coast": "west", "adjustment": ["neither", "position"], "lower": [lower, -0.1], "upper": 0.5})
    _, explained = observers.conclusions(Mock(), gaps).values()
    assert (explained is not None) == tested


def test_a_sorted_part_with_no_lengths_is_counted(tmp_path):
    rows = ["C,1,a,L", "C,1,b,S", "C,2,a,L", "C,2,b,S"]
    data = load(
        write_data(
            tmp_path,
            hauls="cruise,haul,depth_m\nC,1,90\nC,2,120",
            catches="\n".join(["cruise,haul,species,category,catch_kg", *(f"{r},5" for r in [*rows, "C,1,a,S"])]),
            lengths="\n".join(["cruise,haul,species,category,length_cm", *(f"{r},30" for r in rows)]),
        )
    )
    pair = ["a", "b"]
    records = make_records(place_hauls(data["hauls"], None), fish_counted(data, pair, raised=False), pair, {"all": 0})
    assert unmeasured_catches(records, data["catches"], data["lengths"], pair) == 1


def test_any_coast_gets_a_label_of_its_own():
    words = Words(None, None, ["São Tomé", "a b", "A/B", "東"])
    assert [words.label("x", c) for c in words.coasts] == ["fig-x-sao-tome", "fig-x-a-b_2", "fig-x-a-b_3", "fig-x-_4"]


@pytest.fixture(scope="module")
def aleutians(real):
    return load(real / "afsc-aleutians", MAPPINGS / "afsc-aleutians.yml", ["hauls", "catches", "lengths"])


def reference(real, first, numbers):
    """R's fit, which has a level for each size class in place of an intercept, and a scale of one."""
    fits = pd.read_csv(real / "afsc-aleutians" / "reference_glm.csv", dtype={"species_success": str})
    own = fits[(fits.species_success == first) & (fits.model == f"{numbers}_depth_sizeclass")].set_index("term")
    small, medium, large, depth = own.estimate[["sizesmall", "sizemedium", "sizelarge", "BOTTOM_DEPTH"]]
    return [large, small - large, medium - large, depth], own


@pytest.mark.parametrize("numbers", ["measured", "raised"])
@pytest.mark.parametrize("pair", [("10112", "10110"), ("10262", "10261")])
def test_the_aleutian_fits_match_r(real, aleutians, pair, numbers):
    lengths = fish_counted(aleutians, pair, raised=numbers == "raised")
    records = make_records(place_hauls(aleutians["hauls"], None), lengths, pair, REFERENCE_CLASSES)
    fit, (expected, theirs) = fit_split(records.of("all"), records.classes).fit, reference(real, pair[0], numbers)
    np.testing.assert_allclose(fit.estimates, expected, rtol=1e-6)
    binomial_se = fit.table().se[["intercept", "depth"]] / fit.scale**0.5
    np.testing.assert_allclose(binomial_se, theirs.std_error[["sizelarge", "BOTTOM_DEPTH"]], rtol=1e-4)
    assert (fit.clusters, records.fish["count"].sum()) == (theirs.n_hauls.iloc[0], theirs.n_fish.iloc[0])


@pytest.mark.slow
@pytest.mark.parametrize(("species", "first"), [(None, "10112"), (["southern rock sole", "10261"], "10262")])
def test_the_paper_renders_on_the_aleutians(real, tmp_path, species, first):
    options = {"data": real / "afsc-aleutians", "mapping": MAPPINGS / "afsc-aleutians.yml"}
    folder = build(
        "species-split", tmp_path, parameters={"species": species, "size_classes": REFERENCE_CLASSES}, **options
    )
    found = table(folder, "tbl-coefficients").query("term != 'large'")
    np.testing.assert_allclose(found.estimate, reference(real, first, "measured")[0], rtol=1e-6)
    assert ("rises with depth" if species is None else "falls with depth") in pdf_text(folder)


def test_every_haul_is_used_or_accounted_for(shipped):
    counted = values(shipped)
    read = len(pd.read_csv(ROOT / "data/example/demersal/hauls.csv"))
    assert counted["fitted_hauls"] + counted["observer_hauls"] + counted["without_record"] == read
