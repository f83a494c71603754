"""The cache misses no change, and survives damage and company."""

import os
import shutil
import subprocess
import sys

import pytest

from analysis.publish import cache
from helpers import COMMAND, ROOT, Notes, build, cli, contents, pdf_text, values, write_edition

CELLS = 'paper.say("Caught {kg:g} kg.", kg=factor * paper.data["catches"].catch_kg.sum())'


@pytest.fixture
def edition(tmp_path, monkeypatch):
    monkeypatch.setenv("FISHPAPERS_CACHE", str(tmp_path / "cache"))
    return write_edition(
        tmp_path, CELLS, "factor: float = 1", "parameters: {factor: 1}\nsummary: Calm seas.\nstyle: {header: A}"
    )


def edit(file, old, new):
    """With the same size and the same time."""
    before = file.stat()
    file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8", newline="\n")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_every_change_is_seen_and_what_is_reused_is_said(edition, tmp_path):
    first, notes = contents(build(edition, tmp_path)), Notes()
    assert contents(build(edition, tmp_path, progress=notes)) == first
    assert "reused the whole build" in notes.said[0]
    for file, old, new, expected, reruns in (
        ("data/catches.csv", "hake,30", "hake,90", "Caught 150 kg", True),
        ("own.yml", "factor: 1", "factor: 2", "Caught 300 kg", True),
        ("own.py", "Caught", "Landed", "Landed 300 kg", True),
        ("own.yml", "Calm", "High", "High seas", False),
        ("own.yml", "header: A", "header: Z", "Z", False),
    ):
        edit(tmp_path / file, old, new)
        notes = Notes()
        assert expected in pdf_text(build(edition, tmp_path, progress=notes))
        assert notes.said == ([] if reruns else ["reused the computed results from the cache"])


def test_a_file_that_the_notebook_reads_by_itself_is_an_input_too(tmp_path):
    edition = write_edition(tmp_path, "import extra\npaper.say(open('word.md').read() + extra.END)")
    for word, end in (("One", "."), ("Two", "!!")):
        (tmp_path / "word.md").write_text(word)
        (tmp_path / "extra.py").write_text(f"END = {end!r}")
        assert word + end in pdf_text(build(edition, tmp_path))


@pytest.mark.slow
def test_a_change_to_the_package_or_the_house_style_is_seen(edition, tmp_path):
    copy = tmp_path / "copy"
    for name in ("analysis", "reports"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))

    def text():
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        assert cli("render", edition, "--out", tmp_path, "--to", "pdf", cwd=copy, env=environment).returncode == 0
        return pdf_text(tmp_path / "own")

    assert "Caught 90 kg. 1 / 1" in text()
    edit(copy / "reports/_style/paper.typ", '"1 / 1"', '"1 ~ 1"')
    assert "1 ~ 1" in text()
    edit(copy / "analysis/markup.py", "shown = number(value, spec)", "shown = 'few'")
    assert "Caught few kg" in text()


def test_a_new_package_version_is_seen(tmp_path, monkeypatch):
    from analysis.publish.hashing import environment_hash

    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    (tmp_path / "thing-1.0.dist-info").mkdir()
    before = environment_hash()
    (tmp_path / "thing-1.0.dist-info").rename(tmp_path / "thing-1.1.dist-info")
    assert environment_hash() != before


@pytest.mark.slow
def test_two_builds_at_once_then_damage_then_clearing(edition, tmp_path):
    command = [*COMMAND, "render", edition, "--out", tmp_path, "--to", "pdf", "--engine", "builtin"]
    assert [running.wait() for running in [subprocess.Popen(command) for _ in range(2)]] == [0, 0]
    good = contents(tmp_path / "own")
    for entry in cache.Cache().entries():
        entry.write_bytes(entry.read_bytes().replace(b"90", b"91")[:-1])
    assert contents(build(edition, tmp_path)) == good
    (tmp_path / "cache" / "mine.txt").touch()
    assert "0 entries, 0.0 MB" in cli("cache", "--clear").stdout
    assert [path.name for path in (tmp_path / "cache").iterdir()] == ["mine.txt"]


def test_the_entries_used_longest_ago_make_room(edition, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 2500)
    store = cache.Cache()
    for age, key in enumerate("ab"):
        store.put(key, bytes(1000))
        os.utime(store.folder / f"{key}{cache.SUFFIX}", (age, age))
    store.get("a")
    store.put("c", bytes(1000))
    assert [store.get(key) is not None for key in "abc"] == [True, False, True]


def test_a_notebook_that_could_read_unseen_is_run_again(tmp_path):
    edition = write_edition(tmp_path, "import glob\npaper.values(files=len(glob.glob('*.dat')))")
    for count in (1, 2):
        (tmp_path / f"{count}.dat").touch()
        assert values(build(edition, tmp_path, ())) == {"files": count}


FINGERPRINTS = """
from analysis.assessment.fit import fit
from analysis.publish.executor import _cache_keys
from analysis.publish.hashing import code_hash, style_hash
print(_cache_keys(fit, {0: {"jitter": None}})[0], code_hash(), style_hash())
"""


def test_a_fit_is_keyed_on_the_code_behind_it_and_no_hash_on_line_ends(tmp_path):
    for name in ("analysis", "reports/_style"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))

    def after_a_comment_in(*files):
        for file in files:
            (tmp_path / file).write_bytes((tmp_path / file).read_bytes() + b"# changed\n")
        return subprocess.check_output([sys.executable, "-B", "-c", FINGERPRINTS], cwd=tmp_path).split()

    first = after_a_comment_in()
    for path in [*tmp_path.rglob("*.py"), *tmp_path.rglob("*.lua")]:
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert after_a_comment_in() == first
    redrawn = after_a_comment_in("analysis/exhibits/assessment/figures.py", "analysis/markup.py")
    assert (redrawn[0] == first[0], redrawn[1] == first[1]) == (True, False)
    assert after_a_comment_in("analysis/assessment/dynamics.py")[0] != first[0]
