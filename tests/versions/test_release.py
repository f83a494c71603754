"""Releases: frozen whole, never overwritten, and checked by `verify`."""

import errno
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

import analysis
from analysis import InputError
from analysis.publish.hashing import content_hash
from analysis.versions.seal import Seal
from helpers import ROOT, build, cli, contents, pdf_text, write_data, write_edition

CELLS = """
    open(mark, "a").close() if mark else None
    catches = paper.data["catches"]
    paper.say("Caught {kg:g} kg.", kg=catches.catch_kg.sum() * float(open("scale.md").read()))
    paper.table("tbl-catch", catches, "Catches.")
"""


def edition_in(folder, mark=""):
    edition = write_edition(folder, CELLS, f"mark: str = {str(mark)!r}", "# As the author wrote it.")
    (folder / "scale.md").write_text("1")
    return edition


def release(edition, **options):
    return analysis.release(edition, **{"to": "pdf", "engine": "builtin"} | options)


@pytest.fixture(scope="module")
def frozen(tmp_path_factory):
    return release(edition_in(tmp_path_factory.mktemp("frozen")))


@pytest.fixture
def copy(frozen, tmp_path):
    return shutil.copytree(frozen, tmp_path / "v1")


def reseal(folder, name, change):
    """Alter a file and its hashes too, as a release built by other code would have them."""
    (folder / name).write_bytes(change((folder / name).read_bytes()))
    manifest, seal = json.loads((folder / "manifest.json").read_bytes()), Seal.read(folder)
    manifest["files"] = {name: content_hash((folder / name).read_bytes()) for name in manifest["files"]}
    (folder / "manifest.json").write_text(json.dumps(manifest))
    seal.files = {name: content_hash((folder / name).read_bytes()) for name in seal.files}
    (folder / "release.json").write_bytes(seal.content())


def test_one_altered_byte_in_any_file_is_named(copy):
    assert "As the author wrote it" in (copy / "inputs" / "own.yml").read_text()
    for name, content in contents(copy).items():
        for at in {0, len(content) // 2, len(content) - 1}:
            (copy / name).write_bytes(content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :])
            assert analysis.verify(copy).problems == [f"{name} has been altered."]
        (copy / name).write_bytes(content)
    assert analysis.verify(copy, rerun=False).ok
    (copy / "own.pdf").rename(copy / "final.pdf")
    done = cli("verify", copy)
    assert (done.returncode, done.stdout) == (1, "own.pdf is missing.\nfinal.pdf has been added.\nFailed.\n")


def test_a_number_that_does_not_follow_fails_at_the_stated_tolerance(copy):
    reseal(copy, "tables/tbl-catch.csv", lambda content: content.replace(b"60.0", b"60.001"))
    reseal(copy, "manifest.json", lambda content: content.replace(b'"numpy": "', b'"numpy": "0.'))
    found = analysis.verify(copy, trust=True)
    assert found.problems == ["tbl-catch, C1, haul 2, hake: catch_kg: 60.0010 in the release, 60.0000 now."]
    assert any("numpy: 0." in note for note in found.notes)
    assert analysis.verify(copy, trust=True, tolerance=1e-4).ok


def by_other_code(folder):
    reseal(folder, "manifest.json", lambda content: content.replace(b'"analysis": "', b'"analysis": "0'))


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("tables/tbl-catch.csv", rb"C1,2,hake,60.*\n", b"", "1 row of tbl-catch"),
        ("tables/tbl-catch.csv", rb",catch_kg|,[36]0\.0", b"", "the column catch_kg"),
        ("tables/tbl-catch.csv", rb"60\.0", b"", "60"),
        ("tables/tbl-catch.csv", rb"hake", b"stockfish", "stockfish"),
        ("values.json", rb"(?s).+", b"{}", "the values kg"),
    ],
)
@pytest.mark.slow
def test_what_later_code_adds_or_rewords_is_a_note_and_with_the_same_code_a_fault(copy, file, old, new, said):
    reseal(copy, file, lambda content: re.sub(old, new, content))
    assert not analysis.verify(copy, trust=True).ok
    by_other_code(copy)
    found = analysis.verify(copy, trust=True)
    assert found.ok and any(said in note for note in found.notes)


@pytest.mark.parametrize("row", [b"C1,2,hake,61.0", b"C1,2,stockfish,61.0", b"C1,3,hake,60.0"])
@pytest.mark.slow
def test_a_number_that_later_code_corrects_fails_and_the_code_is_named(copy, row):
    reseal(copy, "tables/tbl-catch.csv", lambda content: content.replace(b"C1,2,hake,60.0", row))
    by_other_code(copy)
    cause, difference = analysis.verify(copy, trust=True).problems
    assert "The code changed" in cause and "tbl-catch" in difference


@pytest.mark.parametrize(("released", "passes"), [(b"2e-05", True), (b"0.5", False)])
@pytest.mark.slow
def test_declared_noise_may_differ_below_its_floor(tmp_path, released, passes):
    cells = "paper.noise(slope=1e-3)\npaper.csv('fit', pd.DataFrame({'model': ['a'], 'slope': [1e-7]}))"
    folder = release(write_edition(tmp_path, cells), to=())
    reseal(folder, "tables/fit.csv", lambda content: content.replace(b"1e-07", released))
    assert analysis.verify(folder, trust=True).ok == passes


@pytest.mark.slow
def test_a_stored_notebook_runs_only_on_trust(tmp_path):
    folder = release(edition_in(tmp_path / "work", tmp_path / "ran"), to=())
    (tmp_path / "ran").unlink()
    for command in (["verify", folder], ["diff", folder, folder, "--apportion"]):
        done = cli(*command)
        assert (done.returncode, "--trust" in done.stderr, (tmp_path / "ran").exists()) == (2, True, False)
    before = contents(folder)
    assert cli("verify", folder, "--trust").returncode == 0
    assert (tmp_path / "ran").exists()
    assert contents(folder) == before


@pytest.mark.slow
def test_confidential_inputs_are_kept_as_hashes_alone(tmp_path):
    edition = edition_in(tmp_path)
    with pytest.raises(InputError, match="matches none of the inputs"):
        release(edition, confidential="hual*")
    release(edition, confidential="hauls")
    hauls = (tmp_path / "data" / "hauls.csv").read_text().replace("0.1", "0.123456")
    write_data(tmp_path / "data", hauls=hauls)
    folder = release(edition)
    assert not list(folder.rglob("hauls.csv"))
    assert "hauls.csv changed" in pdf_text(folder)
    assert not any(b"0.0359" in content or b"0.123456" in content for content in contents(folder).values())
    with pytest.raises(InputError, match=r"leaves out hauls\.csv as confidential"):
        analysis.verify(folder, trust=True)
    assert analysis.verify(folder, trust=True, data=tmp_path / "data").ok
    assert "is not the file" in analysis.verify(folder.with_name("v1"), trust=True, data=tmp_path / "data").problems[0]


@pytest.mark.slow
def test_files_from_elsewhere_come_along_without_their_paths(tmp_path):
    published = ROOT / "data" / "published" / "vessel-calibration"
    text = f"paper: vessel-calibration\ndata: {published}\nprinted: {published / 'printed.csv'}"
    (tmp_path / "far.yml").write_text(text)
    folder = release(tmp_path / "far.yml", to=())
    assert not any(str(ROOT).encode() in content for content in contents(folder).values())
    assert analysis.verify(folder).ok


def test_nothing_is_written_over_or_into_a_release(frozen):
    before, edition = contents(frozen), frozen.parents[2] / "own.yml"
    shutil.copy(edition, edition.with_name("v1.yml"))
    for target, out in ((edition, frozen), (edition.with_name("v1.yml"), frozen.parent), (edition, frozen.parents[1])):
        with pytest.raises(InputError):
            build(target, out)
    with pytest.raises(InputError, match="inside a release"):
        release(frozen / "inputs" / "own.yml")
    assert contents(frozen) == before


STEPS = """
import errno, itertools, os, shutil, sys
from pathlib import Path
from analysis.publish.atomic import staged, write_files

root, how = Path(sys.argv[1]), sys.argv[2]
for step in itertools.count():
    shutil.copytree(root / "start", root / str(step))
    if not (child := os.fork()):
        events = itertools.count()

        def interrupt(event, arguments):
            if event.startswith(("open", "os.", "shutil.", "ctypes.")) and next(events) == step:
                if how == "kill":
                    os._exit(1)
                raise OSError(errno.ENOSPC, "No space left on device")

        sys.addaudithook(interrupt)
        try:
            with staged(root / str(step) / "own") as draft:
                write_files(draft, {"manifest.json": sys.argv[3].encode(), "tables/a.csv": b"new"})
        finally:
            os._exit(int(next(events) > step))
    if os.waitpid(child, 0)[1] == 0:
        break
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the swap may take two steps, which the next build ends")
@pytest.mark.parametrize("how", ["kill", "full disk"])
def test_an_interruption_at_every_step_of_writing_leaves_the_old_or_the_new(tmp_path, how):
    old, new = (
        {
            "manifest.json": json.dumps(
                {"generator": "fishpapers", "files": {"tables/a.csv": content_hash(age)}}
            ).encode(),
            "tables/a.csv": age,
        }
        for age in (b"old", b"new")
    )
    (tmp_path / "start" / "own" / "tables").mkdir(parents=True)
    for name, content in old.items():
        (tmp_path / "start" / "own" / name).write_bytes(content)
    subprocess.run([sys.executable, "-c", STEPS, tmp_path, how, new["manifest.json"]], check=True)
    found = [contents(step / "own") for step in tmp_path.glob("[0-9]*")]
    assert len(found) > 10
    assert (found.count(old) + found.count(new), old in found, new in found) == (len(found), True, True)


@pytest.mark.slow
def test_a_full_disk_leaves_no_half_release_and_uses_no_number(tmp_path, monkeypatch):
    edition = edition_in(tmp_path)
    first = release(edition)
    before = contents(first)

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match="No space"):
            release(edition)
    assert ([path for path in first.parent.iterdir() if path.is_dir()], contents(first)) == ([first], before)
    assert release(edition).name == "v2"


def test_a_weakened_claim_is_shown_and_a_deleted_number_is_not_given_again(tmp_path):
    edition = edition_in(tmp_path)
    text = edition.read_text() + "\nclaims: [{text: It is above its limit., test: '{kg} > 80'}]"
    edition.write_text(text)
    (release(edition, to=()) / "~$own.docx").touch()
    shutil.rmtree(release(edition, to=()))
    edition.write_text(text.replace("80", "5"))
    folder = release(edition)
    assert folder.name == "v3"
    assert "“It is above its limit.” now rests on another test: 90.0 > 5, in place of 90.0 > 80." in pdf_text(folder)
    assert "{kg} > 80 → {kg} > 5" in str(analysis.diff(folder.with_name("v1"), folder))


def test_a_revision_says_which_numbers_and_tables_changed(tmp_path):
    edition = edition_in(tmp_path)
    release(edition, to=())
    with (tmp_path / "data" / "catches.csv").open("a") as file:
        file.write("C1,3,hake,45\n")
    text = pdf_text(release(edition))
    assert "Caught … kg 90 135 +50.0%" in text and "This replaces" not in text
    assert "Table 1 has changed." in text  # though by a new row alone


def test_a_release_verifies_though_a_file_that_was_not_read_raised_a_doubt(tmp_path):
    edition = write_edition(tmp_path, "paper.data_appendix()", notes="haul,remark\n1,torn net")
    release = analysis.release(edition, to=())
    assert "is not read" in (release / "tables" / "doubts.csv").read_text(encoding="utf-8")
    assert not (release / "inputs" / "data" / "notes.csv").exists()
    assert analysis.verify(release, trust=True).problems == []
