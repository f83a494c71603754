import numpy as np
import pandas as pd
import pytest
import yaml
from demersal import ONE_CRUISE

from analysis import InputError, load
from analysis.simulate.demersal import simulate
from analysis.simulate.demersal.design import Cruise, Design
from helpers import MAPPINGS, ROOT, SMALL_SURVEY, Notes, build, pdf_text, programmers_words, table, write_data

QUICK = {"replicates": 50, "strata_shown": 1, "species_shown": 1}


def figures(folder):
    return {path.stem for path in (folder / "figures").glob("*.csv")}


@pytest.fixture(scope="module")
def two_vessels(tmp_path_factory):
    """Two cruises in one year, of which one has neither sexed fish nor stomachs."""
    cruises = (Cruise("west", 2010), Cruise("west", 2010, "Beta", "own", sexed=False, stomachs=False))
    folder = tmp_path_factory.mktemp("two")
    data = write_data(folder / "data", **simulate(np.random.default_rng(3), Design(cruises, (2010,))).tables)
    return data, build("trawl-lengths", folder, to=(), data=data, parameters=QUICK)


@pytest.mark.parametrize(
    ("file", "name"),
    [("survey_lengths", "survey_lengths"), ("length-distributions", "survey_lengths"), ("diet", "diet")],
)
def test_the_assessment_reads_the_files_unchanged(two_vessels, tmp_path, file, name):
    (tmp_path / f"{name}.csv").write_bytes((two_vessels[1] / "tables" / f"{file}.csv").read_bytes())
    read, written = load(tmp_path), table(two_vessels[1], file)
    assert not read.doubts
    np.testing.assert_allclose(read[name].proportion, written.proportion)
    assert read[name].year.eq(2010).all()
    if name == "survey_lengths":
        np.testing.assert_allclose(read[name].groupby(["series", "species"]).proportion.sum(), 1)


def test_only_juveniles_and_cruises_without_sexed_fish_stay_unsexed(two_vessels):
    lengths = table(two_vessels[1], "survey_lengths")
    assert (lengths.length_cm % 2 == 1).all()
    assert lengths.sex.eq("U").equals((lengths.length_cm < 21) | (lengths.series == "west summer Beta"))


def test_the_unweighted_diet_is_a_plain_count_of_the_raw_files(two_vessels):
    data, folder = two_vessels
    prey, fish, hauls = (pd.read_csv(data / f"{name}.csv") for name in ("prey", "specimens", "hauls"))
    prey["hake_g"] = prey.prey_g * prey.prey.isin(["capensis", "paradoxus"])
    stomachs = prey.groupby(["cruise", "haul", "specimen"], as_index=False)[["prey_g", "hake_g"]].sum()
    stomachs = stomachs.merge(fish).merge(hauls.query("depth_m <= 500"))
    expected = (stomachs.hake_g > stomachs.prey_g / 2).groupby(stomachs.species).agg(["mean", "size"])
    found = table(folder, "tbl-diet").set_index(["approach", "predator"])
    np.testing.assert_allclose(found.loc["unweighted", ["proportion", "stomachs"]], expected)
    diet = table(folder, "diet").eval("positive = proportion * stomachs").groupby("predator").positive.sum()
    np.testing.assert_allclose(diet, found.loc["B"].eval("proportion * stomachs"))


def test_one_species_cruise_and_stratum_with_no_sexes_or_stomachs_gives_a_shorter_paper(tmp_path):
    lengths = "cruise,haul,species,length_cm,count\nC1,1,hake,30,5\nC1,1,hake,31,5\nC1,2,hake,31,30"
    one_stratum = {"strata": "stratum,area_km2\nA,100", "hauls": SMALL_SURVEY["hauls"].replace("B", "A")}
    data = write_data(tmp_path / "data", **SMALL_SURVEY | one_stratum, lengths=lengths)
    notes = Notes()
    folder = build("trawl-lengths", tmp_path, data=data, progress=notes)
    assert figures(folder) == {"fig-cap", "fig-cap-density", "fig-cap-pooled", "fig-density", "fig-density-pooled"}
    assert "RC is not computed for hake" in pdf_text(folder)
    for line in ("no prey table", "no specimens table", "was sexed", "have no year"):
        assert line in " ".join(notes.said).replace("`", "")
    assert programmers_words(folder) == []
    found = table(folder, "length-distributions").query("length_cm == 30").set_index("series").proportion
    assert found.to_dict() == pytest.approx({"Sen1": 5 / 40, "Sen2": 50 / 1000})


@pytest.mark.slow
def test_a_given_relation_is_used_and_fish_that_cannot_be_raised_are_counted(tmp_path):
    catches = "cruise,haul,species,category,catch_kg\nC1,1,hake,L,30\nC1,2,hake,L,60\nC1,2,hake,S,5"
    lengths = "cruise,haul,species,category,length_cm,count\nC1,1,hake,L,60,9\nC1,1,hake,L,61,9\nC1,2,hake,L,61,37"
    data = write_data(tmp_path / "data", **SMALL_SURVEY | {"catches": catches, "lengths": lengths})
    given = QUICK | {"length_weight": {"hake": {"a": 0.006, "b": 3.1}}}
    text = pdf_text(build("trawl-lengths", tmp_path, data=data, parameters=given))
    assert "3.10 for hake (as given)" in text
    assert "We leave out 37 of the fish measured" in text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"case": "RC"}, "Give length_weight"),
        ({"max_depth": 5}, "every haul is left out"),
        ({"prey": ["kril"]}, "kril"),
    ],
)
def test_parameters_that_the_data_cannot_meet_are_refused(tmp_path, parameters, message):
    tables = simulate(np.random.default_rng(1), ONE_CRUISE).tables
    tables["specimens"] = tables["specimens"].drop(columns="weight_g")
    with pytest.raises(InputError, match=message):
        build("trawl-lengths", tmp_path, to=(), data=write_data(tmp_path / "data", **tables), parameters=parameters)


@pytest.mark.slow
def test_the_shipped_edition_has_the_exhibits_of_the_source(tmp_path):
    folder = build("trawl-lengths", tmp_path)
    labels = set(yaml.safe_load((ROOT / "tests/exhibits/sources/trawl-lengths.yml").read_text()).values())
    assert labels <= {path.stem for path in folder.glob("*/*.csv")}
    assert set(table(folder, "length-distributions").series) == {"RC", "Sen1", "Sen2"}
    assert set(table(folder, "tbl-figures").label) == figures(folder)
    refits = table(folder, "tbl-assessment")
    assert refits.case.tolist() == ["RC", "Sen1", "Sen2"] and refits.converged.all() and refits.objective.is_unique


@pytest.mark.slow
def test_sen2_with_a_cap_of_one_gives_the_lengths_published_for_the_aleutians(real, tmp_path):
    data, mapping = real / "afsc-aleutians", MAPPINGS / "afsc-aleutians.yml"
    folder = build("trawl-lengths", tmp_path, data=data, mapping=mapping, parameters=QUICK | {"cap": 1})
    complete = table(folder, "tbl-samples").query("counted_only == 0")[["cruise", "species"]]
    ours = table(folder, "length-distributions").query("case == 'Sen2'").merge(complete)
    theirs = pd.read_csv(data / "expected_length.csv", dtype={"species_code": str}).eval("length_cm = length_mm / 10")
    theirs = theirs.rename(columns={"species_code": "species"}).query("length_cm > 0")
    counts = theirs.groupby(["year", "species", "length_cm"]).population_count.sum()
    shares = (counts / counts.groupby(["year", "species"]).transform("sum")).rename("theirs").reset_index()
    both = ours.merge(shares)
    assert both.groupby(["year", "species"]).ngroups >= 8
    np.testing.assert_allclose(both.groupby(["year", "species"]).proportion.sum(), 1)
    np.testing.assert_allclose(both.proportion, both.theirs, atol=1e-6)  # the agency rounds to whole fish
