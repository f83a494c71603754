import shutil

import pytest

import analysis
from analysis import InputError
from helpers import build, cli, write_edition

CELLS = """
    caught = paper.data["catches"].eval("scaled = catch_kg * @factor")[["cruise", "haul", "species", "scaled"]]
    paper.say("In all, {kg:g} kg were caught.", kg=caught.scaled.sum())
    paper.table("tbl-catch", caught, "Catches.")
    for label, heights in {"fig-catch": caught.scaled, "fig-fixed": [1, 2]}.items():
        panels = Panels(["a"], x="x", y="y")
        panels[0].plot(list(heights))
        paper.figure(label, panels, "Drawn.", data=pd.DataFrame({"height": list(heights)}))
"""
HEADS = "cruise,haul,species,catch_kg\n"


def built(folder, catches, factor):
    edition = write_edition(
        folder, CELLS, "factor: float = 1", f"parameters: {{factor: {factor}}}", catches=HEADS + catches
    )
    return build(edition, folder / "out", ())


@pytest.fixture(scope="module")
def builds(tmp_path_factory):
    old = built(tmp_path_factory.mktemp("old"), "C1,1,hake,30\nC1,2,hake,60\nC1,4,hake,10", 1)
    return old, built(tmp_path_factory.mktemp("new"), "C1,3,<i>cod,5\nC1,2,hake,60\nC1,1,hake,90", 2)


def test_what_moved_largest_first_and_why(builds):
    found = analysis.diff(*builds)
    assert found.numbers.query("where != 'fig-catch'").to_numpy().tolist() == [
        ["tbl-catch", "C1, haul 1, hake: scaled", 30, 180, 5],
        ["text", "kg", 100, 310, 2.1],
        ["tbl-catch", "C1, haul 2, hake: scaled", 60, 120, 1],
    ]
    assert found.causes == {
        "Data": [
            "catches.csv, row 4 (cruise C1, haul 1, species hake): catch_kg 30 → 90.",
            "catches.csv, row 2: 1 row added, of cruise C1.",
            "catches.csv, row 4: 1 row removed (as numbered in the old file), of cruise C1.",
        ],
        "Parameters": ["factor: 1.0 → 2.0"],
    }
    for said in (
        "In all, [-100-]{+310+} kg",
        "Gone: 1 row of tbl-catch (C1, haul 4, hake)",
        "changed\n  fig-catch\n\n",
    ):
        assert said in str(found)


def test_the_page_sets_changed_figures_side_by_side_and_keeps_text_as_text(builds, tmp_path):
    assert cli("diff", *builds, "--html", tmp_path / "diff.html").returncode == 0
    page = (tmp_path / "diff.html").read_text(encoding="utf-8")
    assert (page.count("<img"), "<i>cod" in page, "&lt;i&gt;cod" in page) == (2, False, True)
    assert "<del>100</del> <ins>310</ins>" in page


def test_a_change_is_apportioned_between_data_and_parameters(builds):
    total = analysis.diff(*builds, apportion=True, trust=True).numbers.set_index("item").loc["kg"]
    assert total[["data", "parameters", "code"]].tolist() == [155 - 100, 310 - 155, 0]


def test_a_build_does_not_differ_from_itself(builds):
    assert str(analysis.diff(builds[0], builds[0])).endswith("Nothing differs.")


def test_without_the_inputs_it_says_that_rows_cannot_be_named(builds, tmp_path, monkeypatch):
    monkeypatch.setenv("FISHPAPERS_CACHE", str(tmp_path))
    assert "the cache lacks its inputs" in analysis.diff(*builds).causes["Data"][1]


def test_an_edited_output_or_another_folder_is_refused(builds, tmp_path):
    with pytest.raises(InputError, match="is not an output or a release"):
        analysis.diff(builds[0], tmp_path)
    edited = shutil.copytree(builds[0], tmp_path / "own")
    (edited / "values.json").write_text("{}")
    with pytest.raises(InputError, match=r"values\.json has been altered"):
        analysis.diff(builds[0], edited)
