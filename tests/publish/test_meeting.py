"""Editions that take tables from each other. But for the manual's, the papers here are a few lines each."""

import json
import os
import re
import shutil
import signal
import subprocess
import threading
import time
from pathlib import Path

import pytest

import analysis
from analysis import BuildError, InputError
from analysis.publish.meeting import Meeting
from analysis.publish.scaffold import QUARTO_FILES
from analysis.publish.upstream import Source
from analysis.versions import seal
from analysis.versions.output import Output
from helpers import (
    COMMAND,
    ROOT,
    Notes,
    build,
    cli,
    contents,
    html_text,
    pdf_pages,
    pdf_text,
    programmers_words,
    quarto,
    table,
    values,
    walk_through,
)
from small_meeting import advice_kt, small_meeting


def rebuilt(folder):
    """The editions whose cells ran."""
    notes = Named()
    build(folder, folder / "output", (), progress=notes)
    return notes.ran


class Named(Notes):
    def __init__(self):
        super().__init__()
        self.ran, self.local = set(), threading.local()

    def of(self, name):
        self.local.name = name
        return super().of(name)

    def step(self, text):
        self.ran |= {self.local.name} if text.startswith("cell") else set()


def index(folder):
    return " ".join((folder / "output" / "index.html").read_text(encoding="utf-8").split())


# xdist starts the files with most tests first, and this is too long to be left for last.
@pytest.mark.slow
def test_from_a_new_cruise_to_new_advice(tmp_path):
    walk_through("meetings.md", tmp_path)
    first, second = (tmp_path / "wg" / "releases" / "assessment" / version for version in ("v1", "v2"))
    assert "EXAMPLE/WG/2, version 1" in pdf_text(first) and "EXAMPLE/WG/2, version 2" in pdf_text(second)
    assert "Where the uncertainty comes from" in pdf_text(first) and programmers_words(first) == []
    changes = pdf_text(second).rpartition("Changes since version 1")[2]
    assert "This replaces version 1, which said: “We recommend" in pdf_pages(second)[0]
    assert "Records of cruise F2025 were added" in changes and "The recommendation of version 1 said" in changes
    assert changes.count("We recommend an annual catch") == 2
    assert re.findall(r"\b[a-z]+_[a-z]+", changes) == []
    assert set(table(second, "tbl-uncertainty").source) == {"fit", "calibration", "split"}


def test_a_folder_is_built_in_order_and_only_what_a_change_reaches_runs_again(tmp_path, monkeypatch):
    monkeypatch.setenv("FISHPAPERS_CACHE", str(tmp_path / "cache"))
    folder = small_meeting(tmp_path / "wg")
    assert rebuilt(folder) == {"survey", "fleet", "advice"}
    assert advice_kt(folder) == pytest.approx(0.2 * 0.6 - 0.01)
    assert rebuilt(folder) == set()
    (folder / "data" / "logbooks.csv").write_text("year,depth_m,size_class,catch_kg\n2025,100,small,30000\n")
    assert rebuilt(folder) == {"fleet", "advice"}
    assert advice_kt(folder) == pytest.approx(0.2 * 0.6 - 0.03)
    (folder / "data" / "logbooks.csv").write_text("year,depth_m,size_class,catch_kg\n2025,200,small,30000\n")
    assert rebuilt(folder) == {"fleet"}
    (folder / "fleet.yml").write_text((folder / "fleet.yml").read_text().replace("WG/2", "WG/9"))
    assert rebuilt(folder) == set()
    assert "WG/9" in (folder / "output" / "advice" / "advice.ipynb").read_text(encoding="utf-8").replace("&#47;", "/")


def test_a_paper_cites_its_sources_and_takes_on_their_label_and_their_doubts(tmp_path):
    folder = small_meeting(tmp_path)
    (folder / "data" / "dataset.yml").write_text("simulated: true")
    (folder / "data" / "strata.csv").write_text("stratum,area_km2\nA,1000\nB,900\n")
    for name, rows in (("hauls", "2024,4,B,0.1\n2024,5,B,0.1\n"), ("catches", "2024,4,hake,20\n")):
        with (folder / "data" / f"{name}.csv").open("a") as file:
            file.write(rows)
    (folder / "survey.yml").write_text((folder / "survey.yml").read_text().replace("The survey", "'<b>*The* survey'"))
    (folder / "advice.yml").write_text((folder / "advice.yml").read_text() + "data: own\n")
    (folder / "own").mkdir()
    (folder / "own" / "landings.csv").write_text("year,fleet,species,catch_kt\n2025,line,hake,0.005\n")
    output = build(folder / "advice.yml", folder / "output", "html")
    text = html_text(output)
    assert "We take the survey indices from <b>*The* survey (WG/1, draft), whose data are simulated." in text
    assert "We take part of the landings from The fleet (WG/2, draft)" in text
    assert "Simulated data" in text and "In the data of WG/1:" in text
    assert table(output, "tbl-advice").data_origin.tolist() == ["simulated"]
    assert advice_kt(folder) == pytest.approx(0.2 * 0.6 - 0.015)
    page = index(folder)
    assert "List of documents" in page and "We advise 0.105 kt." in page and "Serious doubts about the data: 1" in page
    assert (
        'Takes its landings from <a href="#fleet">WG/2, draft</a>' in page and 'Is read by <a href="#advice">' in page
    )


@pytest.mark.slow
def test_the_index_says_what_is_out_of_date(tmp_path):
    folder = small_meeting(tmp_path)
    build(folder, folder / "output", ())
    assert "Out of date" not in index(folder)
    (folder / "data" / "logbooks.csv").write_text("year,depth_m,size_class,catch_kg\n2025,100,small,30000\n")
    build(folder / "survey.yml", folder / "output", ())
    assert index(folder).count("Out of date") == 2
    assert "has changed since it was built" in index(folder) and "So is WG/2" in index(folder)
    build(folder / "fleet.yml", folder / "output", ())
    assert index(folder).count("Out of date") == 1 and "It reads earlier results of WG/2" in index(folder)


def test_a_failed_paper_stops_only_those_that_need_it(tmp_path):
    folder = small_meeting(tmp_path)
    (folder / "data" / "logbooks.csv").write_text("year,depth_m,size_class,catch_kg\n2025,100,small,-1\n")
    done = cli("render", ".", "--to", "html", "--engine", "builtin", cwd=folder)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert "Error: fleet: " in done.stderr and "Error: advice: It needs fleet.yml, which did not build." in done.stderr
    assert [path.parent.name for path in folder.glob("output/*/manifest.json")] == ["survey"]
    assert "advice has not been built" in index(folder)


@pytest.mark.parametrize(
    ("edition", "line", "message"),
    [
        (
            "survey",
            "from: {strata: advice.yml}",
            r"advice\.yml.* takes from .*survey\.yml|survey\.yml.* takes from .*advice",
        ),
        ("survey", "from: {strata: survey.yml}", "survey.yml takes a table from survey.yml"),
        (
            "survey",
            "from: {strata: flete.yml}",
            "takes strata from flete.yml, which does not exist.*Did you mean fleet.yml",
        ),
        ("survey", "from: {strata: data/strata.csv}", "data/strata.csv, which is not an edition"),
        ("survey", "from: {strata: data}", "data is not a release"),
        ("survey", "from: fleet.yml", "name each table and its source"),
        ("survey", "from: {fleet.yml: strata}", "The table comes first"),
        ("survey", "from: {strata: fleet.yml}", "fleet.yml writes no table strata. It writes landings"),
        ("survey", "from: {landings: fleet.yml}", "names landings, which its paper does not read"),
    ],
)
def test_a_circle_or_a_wrong_source_is_refused_by_name(tmp_path, edition, line, message):
    file = small_meeting(tmp_path) / f"{edition}.yml"
    file.write_text(f"{file.read_text()}{line}\n")
    with pytest.raises(InputError, match=message):
        build(file, tmp_path / "output", ())


def test_a_row_that_the_data_and_a_source_both_give_is_refused(tmp_path):
    folder = small_meeting(tmp_path)
    (folder / "data" / "landings.csv").write_text("year,fleet,species,catch_kt\n2025,trawl,hake,0.01\n")
    with pytest.raises(InputError, match=r"landings\.csv of fleet, row 2: .* is already in landings\.csv, row 2"):
        build(folder / "advice.yml", folder / "output", ())


def test_a_stale_copy_is_refused_also_when_its_codes_are_renamed(tmp_path):
    folder = small_meeting(tmp_path)
    (folder / "data" / "survey_indices.csv").write_text("series,species,year,biomass_kt\nsummer,hake,2024,0.2\n")
    (folder / "data" / "dataset.yml").write_text("tables: {survey_indices: {codes: {species: {hake: stockfish}}}}")
    with pytest.raises(InputError, match=r"species stockfish, year 2024 is already in survey_indices\.csv, row 2"):
        build(folder / "advice.yml", folder / "output", ())


@pytest.mark.slow
def test_a_mappings_units_are_for_its_own_rows_and_its_choices_for_those_taken(tmp_path):
    folder = small_meeting(tmp_path)
    (folder / "data" / "landings.csv").write_text("year,fleet,species,catch_kt\n2025,line,hake,5\n")
    (folder / "data" / "dataset.yml").write_text(
        "tables:\n  landings: {units: {column: catch_kt, times: 0.001}}\n  survey_indices: {where_not: {year: 2025}}"
    )
    build(folder / "advice.yml", folder / "output", ())
    assert advice_kt(folder) == pytest.approx(0.2 * 0.2 - 0.015)
    assert [problem for problem in analysis.check(folder / "data") if not problem.doubt] == []


@pytest.mark.slow
def test_sources_in_other_folders_may_all_be_called_edition(tmp_path):
    folder = small_meeting(tmp_path / "wg")
    for name in ("survey", "fleet", "advice"):
        (tmp_path / name).mkdir()
        text = (folder / f"{name}.yml").read_text().replace("paper: ", "paper: ../wg/").replace(".yml", "/edition.yml")
        text = text.replace(": survey/", ": ../survey/").replace(": fleet/", ": ../fleet/")
        (tmp_path / name / "edition.yml").write_text(text + "data: ../wg/data\n" * (name != "advice"))
    output = build(tmp_path / "advice", tmp_path / "output", ())
    assert values(output)["advice_kt"] == pytest.approx(0.11)
    assert sorted(path.name for path in (tmp_path / "output").glob("[!.]*/")) == ["edition", "fleet", "survey"]
    released = analysis.release(tmp_path / "advice", to=())
    assert analysis.verify(released, rerun=False).ok and (tmp_path / "fleet" / "releases" / "edition" / "v1").is_dir()


def test_independent_editions_run_side_by_side_and_slow_ones_last():
    together, started = threading.Barrier(2, timeout=30), []

    def work(edition):
        started.append(edition.name)
        together.wait()
        return Source({})

    meeting = Meeting.of(["predation-models", "cruise-report", "stock-assessment", "species-split"])
    assert [done.error for done in meeting.run(work, jobs=2)] == [None] * 4
    assert set(started[:2]) == {"cruise-report", "species-split"}


@pytest.mark.slow
def test_a_sweep_and_plain_papermill_find_the_sources_too(tmp_path):
    folder = small_meeting(tmp_path)
    swept = analysis.sweep(folder / "advice.yml", {"rate": [0.1, 0.3]}, out=folder / "output", jobs=1)
    assert swept.advice_kt.tolist() == pytest.approx([0.05, 0.17])
    python = [COMMAND[0], "-m"]
    subprocess.run([*python, "jupytext", "--to", "ipynb", "advice.py"], cwd=folder, check=True)
    subprocess.run([*python, "papermill", "advice.ipynb", "out.ipynb", "-p", "rate", "0.5"], cwd=folder, check=True)
    assert "0.29" in json.dumps(json.loads((folder / "out.ipynb").read_bytes())["cells"][-1]["outputs"])


@pytest.mark.slow
def test_a_table_that_a_shipped_paper_cannot_give_is_explained(tmp_path):
    folder = small_meeting(tmp_path)
    (folder / "survey.yml").write_text("paper: cruise-report")
    (folder / "advice.yml").write_text("paper: stock-assessment\nfrom: {age_compositions: survey.yml}")
    with pytest.raises(InputError, match=r"survey\.yml cannot give age_compositions\. Its data have no ages\."):
        build(folder / "advice.yml", folder / "output", ())


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it kills a process group")
@pytest.mark.parametrize("command", ["render", "release"])
def test_a_kill_at_any_point_leaves_every_output_and_release_whole(tmp_path, command):
    """Each run is killed as soon as one more paper's draft appears, or a little later."""
    folder = small_meeting(tmp_path)
    arguments = [*COMMAND, command, ".", "--to", "html", "--engine", "builtin"]
    subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
    first = contents(folder / "releases" / "advice" / "v1")
    with (folder / "data" / "catches.csv").open("a") as file:
        file.write("2025,3,hake,30\n")
    kills = 0
    for name, delay in (("survey", 0), ("survey", 0.003), ("advice", 0), ("advice", 0.003)):
        draft = folder / (f"output/.{name}.draft" if command == "render" else f"releases/{name}/.v2.draft")
        shutil.rmtree(draft, ignore_errors=True)
        process = subprocess.Popen(arguments, cwd=folder, start_new_session=True, stderr=subprocess.DEVNULL)
        while process.poll() is None and not draft.exists():
            time.sleep(0.0002)
        time.sleep(delay)
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        kills += process.wait() == -signal.SIGKILL
        for built in (*folder.glob("output/[!.]*/"), *folder.glob("releases/*/v*/")):
            expected = Output.open(built).manifest["files"]
            assert (
                seal.damage(built) == []
                if command == "release"
                else seal.differences(built, expected, "manifest.json") == []
            )
    assert kills
    subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
    assert contents(folder / "releases" / "advice" / "v1") == first
    last = folder / ("output/advice" if command == "render" else "releases/advice/v2")
    assert values(last)["advice_kt"] == pytest.approx(0.2 * 0.7 - 0.01)
    assert command == "render" or analysis.verify(last, rerun=False).ok


@pytest.mark.slow
def test_render_raises_when_the_rest_is_built(tmp_path):
    folder = small_meeting(tmp_path)
    (folder / "fleet.py").write_text((folder / "fleet.py").read_text() + "1 / 0\n")
    with pytest.raises(BuildError, match=r"(?s)fleet: .*ZeroDivisionError.*advice: It needs fleet\.yml"):
        build(folder, folder / "output", ())
    assert (folder / "output" / "survey" / "manifest.json").is_file()


@quarto
def test_quarto_render_builds_a_meeting(tmp_path):
    folder = small_meeting(tmp_path)
    for name in QUARTO_FILES:
        shutil.copy(ROOT / name, folder)
    path = os.pathsep.join([str(Path(COMMAND[0]).parent), os.environ["PATH"]])
    subprocess.run(["quarto", "render"], cwd=folder, check=True, env=os.environ | {"PATH": path})
    assert advice_kt(folder) == pytest.approx(0.11) and "List of documents" in index(folder)
    assert "(WG/1, draft)" in pdf_text(folder / "output" / "advice")
