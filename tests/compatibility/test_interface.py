"""What was released keeps working, and what was stored keeps opening."""

import re
import shutil

import pytest

import analysis
from analysis import InputError
from analysis.publish.edition import Edition
from analysis.versions.seal import Seal
from helpers import ROOT, build, pdf_text
from interface import arguments, listed, public_names, vocabulary

STORED = sorted((ROOT / "tests" / "stored").glob("format-*.zip"))


def test_every_released_name_and_argument_is_still_there():
    words, lost = vocabulary(), []
    for name, released in listed(released_only=True).items():
        if ":" in name:
            kept = [argument for argument in arguments(name) if argument in released] == released
        else:
            kept = set(released) <= set(words.get(name, []))
        lost += [] if kept else [name]
    assert lost == []


def test_every_public_name_is_on_the_list():
    known = listed()
    unlisted = [name for name in public_names() if name not in known]
    unlisted += [name for name, words in vocabulary().items() if not set(words) <= set(known.get(name, []))]
    assert unlisted == [], "If they are meant to be public for good, run: python tests/interface.py"


@pytest.mark.parametrize("paper", analysis.papers())
def test_a_notebook_imports_only_documented_names_and_its_own_face(paper):
    source = (ROOT / "reports" / paper / "paper.py").read_text(encoding="utf-8")
    modules = set(re.findall(r"(?m)^\s*(?:from|import) (analysis\S*)", source))
    own = paper.replace("-", "_") if (ROOT / "analysis/exhibits" / paper.replace("-", "_")).is_dir() else "assessment"
    assert modules <= {"analysis", "analysis.parameters", f"analysis.exhibits.{own}"}


@pytest.fixture(params=STORED, ids=lambda file: file.stem)
def stored(request, tmp_path):
    """A made-up survey's edition, with its data, its output and two releases."""
    shutil.unpack_archive(request.param, tmp_path)
    return tmp_path


def test_a_stored_edition_builds_the_numbers_of_its_stored_output(stored):
    folder = build(stored / "hake.yml", stored / "again")
    assert "It fell." in pdf_text(folder)
    assert analysis.diff(stored / "output" / "hake", folder).numbers.empty


def test_stored_releases_verify_compare_and_go_on(stored):
    series = stored / "releases" / "hake"
    assert analysis.verify(series / "v1").problems == []
    assert "3 rows added" in str(analysis.diff(series / "v1", series / "v2"))
    assert analysis.release(stored / "hake.yml", to=()).name == "v3"


@pytest.mark.slow
def test_a_stored_meeting_verifies_compares_and_is_still_as_released(tmp_path):
    shutil.unpack_archive(ROOT / "tests" / "stored" / "meeting-1.zip", tmp_path)
    series = tmp_path / "releases" / "advice"
    assert analysis.verify(series / "v1", trust=True).problems == []
    assert "2 rows added" in "".join(analysis.diff(series / "v1", series / "v2").causes["Upstream"])
    assert analysis.diff(series / "v2", build(tmp_path / "advice.yml", tmp_path / "output", ())).numbers.empty


def test_a_later_format_is_refused_with_the_remedy(tmp_path):
    shutil.unpack_archive(STORED[0], tmp_path)
    (tmp_path / "hake.yml").write_text("format: 99\npaper: cruise-report")
    with pytest.raises(InputError, match="upgrade"):
        Edition.open(tmp_path / "hake.yml")
    (tmp_path / "output" / "hake" / "manifest.json").write_text('{"format": 99}')
    with pytest.raises(InputError, match="Upgrade"):
        analysis.diff(tmp_path / "output" / "hake", tmp_path / "output" / "hake")
    release = tmp_path / "releases" / "hake" / "v1"
    (release / "release.json").write_bytes(Seal.read(release).model_copy(update={"format": 99}).content())
    with pytest.raises(InputError, match="Upgrade"):
        analysis.verify(release)
