"""Releasing, verifying and comparing editions that read each other."""

import json
import shutil

import pytest

import analysis
from analysis import InputError
from analysis.exhibits.stock_assessment.study import _earlier
from analysis.publish.context import VARIABLE, Context
from analysis.publish.edition import Edition
from analysis.publish.hashing import content_hash
from analysis.versions.seal import Seal
from helpers import build, cli, html_text, values
from small_meeting import small_meeting


def versions(folder):
    return sorted(path.relative_to(folder / "releases").as_posix() for path in folder.glob("releases/*/v*"))


@pytest.fixture(scope="module")
def twice_released(tmp_path_factory):
    """Between the two, a poor cruise came in."""
    folder = small_meeting(tmp_path_factory.mktemp("wg"))
    assert analysis.release(folder, to="html", engine="builtin") == folder / "releases"
    for name, rows in (("hauls", "2026,1,A,0.1\n2026,2,A,0.1\n"), ("catches", "2026,1,hake,25\n2026,2,hake,35\n")):
        with (folder / "data" / f"{name}.csv").open("a") as file:
            file.write(rows)
    assert analysis.release(folder / "advice.yml", to="html", engine="builtin") == folder / "releases/advice/v2"
    return folder


@pytest.fixture
def meeting(twice_released, tmp_path):
    return shutil.copytree(twice_released, tmp_path / "wg")


def test_only_what_has_changed_gets_a_new_version_and_is_cited_by_it(meeting):
    assert versions(meeting) == ["advice/v1", "advice/v2", "fleet/v1", "survey/v1", "survey/v2"]
    text = html_text(meeting / "releases/advice/v2")
    assert "The survey (WG/1, version 2)" in text and "The fleet (WG/2, version 1)" in text
    assert "WG/1 changed (version 1 → version 2): survey indices: biomass (kt) of summer, hake fell" in text
    assert "Records of cruise 2026 were added, 4 in all" in text
    assert "This replaces version 1, which said: “We advise 0.110 kt.”" in text
    assert "".join(["We advise 0.110 kt.", "We advise 0.0500 kt."]) in text
    done = cli("release", ".", cwd=meeting)
    assert done.returncode == 0 and "advice is still as in releases/advice/v2" in done.stdout
    assert len(versions(meeting)) == 5
    assert (meeting / "releases/index.html").read_text(encoding="utf-8").count("There is a version 2") == 2


def test_a_moved_number_is_followed_to_the_rows_that_moved_it(meeting):
    found = analysis.diff(meeting / "releases/advice/v1", meeting / "releases/advice/v2", apportion=True, trust=True)
    assert found.causes == {
        "Upstream": [
            "advice_kt fell from 0.1100 to 0.05000,",
            "  because WG/1 changed (version 1 → version 2):",
            "    survey_indices: biomass_kt of summer, hake fell from 0.600 in 2025 to 0.300 in 2026, a new row.",
            "    because its own inputs changed:",
            "      hauls.csv, rows 8–9: 2 rows added, of cruise 2026.",
            "      catches.csv, rows 6–7: 2 rows added, of cruise 2026.",
        ]
    }
    assert found.numbers["data from survey"].tolist() == pytest.approx([-0.06, -0.06])
    assert "fell from 0.600" in found.html()


@pytest.mark.slow
def test_a_source_that_was_built_over_is_not_mistaken_for_the_one_that_was_read(meeting):
    old = shutil.copytree(build(meeting / "advice.yml", meeting / "output", ()), meeting / "output" / "old")
    (meeting / "data" / "logbooks.csv").write_text("year,depth_m,size_class,catch_kg\n2025,100,small,30000\n")
    said = str(analysis.diff(old, build(meeting / "advice.yml", meeting / "output", ())))
    changed, unknown = [line.strip() for line in said.splitlines() if line.startswith("      ")]
    assert changed == "landings: catch_kt of year 2025, trawl, hake rose from 0.01000 to 0.03000 (+200.0%)."
    assert unknown.startswith("Why is not known")


def test_the_whole_chain_is_verified_from_the_releases_alone(meeting, tmp_path):
    releases = shutil.move(meeting / "releases", tmp_path / "kept")
    shutil.rmtree(meeting)
    found = analysis.verify(releases / "advice/v2", trust=True)
    assert found.ok and [line.partition(": Of")[0] for line in found.notes if ": Of" in line] == [
        "WG/1, version 2",
        "WG/2, version 1",
    ]
    (releases / "fleet/v1/inputs/data/logbooks.csv").write_text("year")
    assert (
        "WG/2, version 1: inputs/data/logbooks.csv has been altered."
        in analysis.verify(releases / "advice/v1", rerun=False).problems
    )
    shutil.rmtree(releases / "survey/v2")
    assert "reads WG/1, version 2, but that release is not at" in str(
        analysis.verify(releases / "advice/v2", rerun=False)
    )
    shutil.copytree(releases / "survey/v1", releases / "survey/v2")
    assert "is not the release that it read" in str(analysis.verify(releases / "advice/v2", rerun=False))


def resealed(release, name, content):
    (release / name).write_text(content)
    sealed = Seal.read(release)
    files = sealed.files | {name: content_hash((release / name).read_bytes())}
    (release / "release.json").write_bytes(sealed.model_copy(update={"files": files}).content())


def test_a_copy_of_a_sources_table_must_be_that_sources(meeting):
    resealed(release := meeting / "releases/advice/v2", "inputs/outside/from-2/tables/landings.csv", "year\n")
    assert "its copy of tables/landings.csv is not that release's" in str(analysis.verify(release, rerun=False))


def test_a_stored_edition_cannot_have_a_source_run_without_trust(meeting):
    release = meeting / "releases/advice/v2"
    resealed(release, "inputs/own.yml", "paper: advice.py")
    resealed(release, "inputs/advice.yml", "paper: stock-assessment\nfrom: {landings: own.yml}")
    with pytest.raises(InputError, match="--trust"):
        analysis.verify(release)


@pytest.mark.slow
def test_an_edition_can_keep_to_one_version_of_a_source(meeting):
    file = meeting / "advice.yml"
    file.write_text(file.read_text().replace("survey.yml", "releases/survey/v1"))
    release = analysis.release(file, to=())
    assert values(release)["advice_kt"] == pytest.approx(0.11) and analysis.verify(release, rerun=False).ok
    assert [source["version"] for source in json.loads((release / "manifest.json").read_bytes())["sources"]] == [1, 1]


@pytest.mark.slow
def test_a_file_that_one_edition_withholds_is_in_no_release_of_the_meeting(tmp_path):
    folder = small_meeting(tmp_path)
    (folder / "second.yml").write_text("paper: survey.py\nconfidential: [catches.csv]")
    with pytest.raises(InputError, match="logbok matches none"):
        analysis.release(folder, to=(), confidential="logbok")
    assert versions(folder) == []
    release = analysis.release(folder / "advice.yml", to=(), confidential="logbooks")
    assert sorted({path.name for path in folder.glob("releases/*/v1/inputs/data/*.csv")}) == ["hauls.csv", "strata.csv"]
    assert analysis.verify(release, trust=True, data=folder / "data").ok


def test_last_years_assessment_is_read_with_the_tables_that_it_took_then(meeting, monkeypatch):
    monkeypatch.setenv(VARIABLE, Context(folder=meeting).model_dump_json())
    sources = "from: {survey_indices: releases/survey/v1, landings: releases/fleet/v1}"
    (meeting / "last.yml").write_text(f"paper: stock-assessment\n{sources}")
    (meeting / "this.yml").write_text("paper: stock-assessment\nparameters: {previous: last.yml}")
    assert _earlier("last.yml")[0]["survey_indices"].year.tolist() == [2024, 2025]
    assert "releases/fleet/v1/tables/landings.csv" in Edition.open(meeting / "this.yml").assets()
    (meeting / "last.yml").write_text("paper: stock-assessment\nfrom: {landings: fleet.yml}")
    with pytest.raises(InputError, match="Name the copy in its release"):
        _earlier("last.yml")
