"""A new output never costs a user a file."""

import json
from pathlib import Path

import pytest

from analysis import BuildError, cli
from analysis.publish import atomic
from analysis.publish.hashing import content_hash
from helpers import contents


def write(folder, paper=b"new"):
    files = {"own.docx": paper, "tables/a.csv": b"1"}
    manifest = {"generator": "fishpapers", "files": {name: content_hash(content) for name, content in files.items()}}
    said = []
    with atomic.staged(folder, note=said.append) as draft:
        atomic.write_files(draft, files | {"manifest.json": json.dumps(manifest).encode()})
    return said


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: "<<<<<<< HEAD\n" + text,
        lambda text: text[:40],
        lambda text: text.replace('"files"', '"flies"'),
        lambda text: '{"generator": "fishpapers", "files": 3}',
        lambda text: '["fishpapers"]',
    ],
)
def test_a_damaged_manifest_costs_no_file(tmp_path, damage):
    folder = tmp_path / "own"
    write(folder, b"old")
    atomic.write_files(folder, {"own.docx": b"edited", "own.edited.docx": b"review", "tables/mine.txt": b"notes"})
    (folder / "manifest.json").write_text(damage((folder / "manifest.json").read_text()))
    assert "is damaged" in write(folder)[0]
    write(folder)
    kept = contents(folder)
    assert {b"edited", b"review", b"notes"} <= set(kept.values())
    assert (kept["own.docx"], kept["own.edited.docx"], len(kept)) == (b"new", b"review", 6)


def test_a_linked_output_is_written_through_and_a_users_link_is_kept(tmp_path):
    shared, link = tmp_path / "shared" / "own", tmp_path / "own"
    write(shared, b"old")
    link.symlink_to(shared)
    (shared / "more").symlink_to(tmp_path / "elsewhere")
    for paper in (b"new", b"newer"):
        write(link, paper)
        assert (link.is_symlink(), (shared / "own.docx").read_bytes(), (shared / "more").is_symlink()) == (
            True,
            paper,
            True,
        )


def test_a_file_that_another_program_holds_is_named(tmp_path, monkeypatch):
    write(tmp_path / "own", b"old")
    before, rename = contents(tmp_path / "own"), Path.rename

    def as_on_windows(path, target):
        if path.name in ("own", "own.docx"):
            raise PermissionError(13, "Access is denied")
        return rename(path, target)

    monkeypatch.setattr(atomic, "_exchange", lambda *_: False)
    monkeypatch.setattr(Path, "rename", as_on_windows)
    with pytest.raises(BuildError, match=r"own\.docx is open in another program"):
        write(tmp_path / "own")
    assert contents(tmp_path / "own") == before


@pytest.mark.parametrize(("command", "expands"), [("release", False), ("render", True)])
def test_windows_does_not_expand_the_star_of_confidential(monkeypatch, command, expands):
    given = {}
    monkeypatch.setattr(cli, "app", lambda **options: given.update(options))
    monkeypatch.setattr("sys.argv", ["fishpapers", command, "*"])
    with pytest.raises(SystemExit):
        cli.main()
    assert given["windows_expand_args"] is expands
