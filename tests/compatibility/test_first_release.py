"""What users copied from the first release, quoted from it and froze with it.

`releases-1.tar.xz` has a release of each shipped edition, and of three more that take other paths through their papers.
"""

import json
import shutil
from importlib import import_module

import pandas as pd
import pytest
import yaml

import analysis
from analysis.publish.runs import Options
from analysis.versions.numbers import compare
from analysis.versions.output import Output
from helpers import ROOT, build

STORED = ROOT / "tests" / "stored"
NAMES = json.loads((STORED / "outputs-1.json").read_bytes())
NOTEBOOKS = sorted(folder.name for folder in (STORED / "notebooks-1").iterdir())


def cases(names):
    return [pytest.param(name, marks=[] if name == "vessel-calibration" else pytest.mark.slow) for name in names]


@pytest.fixture(scope="module")
def releases(tmp_path_factory):
    folder = tmp_path_factory.mktemp("releases")
    shutil.unpack_archive(STORED / "releases-1.tar.xz", folder, filter="data")
    return folder


def working_copy(release, folder):
    """The edition's file, in a copy of the release's inputs."""
    shutil.copytree(release / "inputs", folder / "inputs")
    return folder / json.loads((release / "release.json").read_bytes())["edition"]


def lost_names(name, output):
    written = json.loads((output / "values.json").read_bytes())
    lost = [value for value in NAMES[name]["values"] if value not in written]
    for file, columns in NAMES[name]["columns"].items():
        heads = pd.read_csv(output / file, nrows=0).columns if (output / file).is_file() else []
        lost += [f"{file}: {column}" for column in columns if column not in heads]
    return lost


@pytest.mark.parametrize("name", cases(NAMES))
def test_every_released_value_and_column_is_still_written(releases, tmp_path, name):
    assert lost_names(name, build(working_copy(releases / name, tmp_path), tmp_path / "output", ())) == []


@pytest.mark.parametrize("name", cases(NOTEBOOKS))
def test_a_users_copy_of_a_released_notebook_builds(releases, tmp_path, name):
    edition = working_copy(releases / name, tmp_path)
    shutil.copytree(STORED / "notebooks-1" / name, edition.parent / "own")
    edition.write_text(
        yaml.safe_dump(yaml.safe_load(edition.read_bytes()) | {"paper": "own/paper.py"}, sort_keys=False)
    )
    output = build(edition, tmp_path / "output")
    assert lost_names(name, output) == []
    moved = compare(Output.open(releases / name), Output.open(output)).moved(1e-6)
    assert moved[moved["where"] == "text"].to_dict("records") == []


@pytest.mark.parametrize("name", cases(NAMES))
def test_a_release_of_the_first_version_verifies(releases, monkeypatch, name):
    if name in ("predation-models", "trawl-lengths"):  # the tests above have just made these fits, with this code
        monkeypatch.setattr(import_module("analysis.versions.verify"), "Options", lambda jobs, cache: Options(jobs))
    found = analysis.verify(releases / name)
    assert found.problems == []
    assert "Since the release: The code of fishpapers changed." in found.notes
