"""A failed build says why, and leaves the last good output whole."""

import json
import os
import subprocess
import time

import pytest

from helpers import COMMAND, build, cli, contents, pdf_text, write_edition

GOOD = 'paper.say("All is well.")'


@pytest.fixture
def built(tmp_path):
    folder = build(write_edition(tmp_path, GOOD), tmp_path / "out")
    before = contents(folder)
    yield tmp_path
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("cells", "tables", "code", "message"),
    [
        ("x = 1\ny = x / 0", {}, 1, "own.py, cell 3 (x = 1) failed.\n  line 2: y = x / 0\n  ZeroDivisionError"),
        ('paper.say("See @tbl-lost.")', {}, 1, "cell 3: the text cites @tbl-lost"),
        (GOOD, {"strata": "stratum,area_km2\nA,1\nB,big"}, 2, "strata.csv, row 3: area_km2 is big"),
    ],
)
def test_a_fault_is_named(built, cells, tables, code, message):
    done = cli("render", write_edition(built, cells, **tables), "--out", built / "out")
    assert message in done.stderr
    assert (done.returncode, "Traceback" in done.stderr) == (code, False)


def test_a_killed_build(built):
    edition = write_edition(built, "import time\nopen('started', 'w').close()\ntime.sleep(20)")
    with subprocess.Popen([*COMMAND, "render", edition, "--out", built / "out"]) as running:
        while not (built / "started").exists():
            assert running.poll() is None
            time.sleep(0.05)
        running.kill()


def test_an_awkward_path_a_foreign_kernel_and_a_foreign_analysis_change_nothing(tmp_path):
    plain = build(write_edition(tmp_path / "plain", GOOD), tmp_path)
    home = tmp_path / "Hake WG 2024" / "São Tomé (v2)"
    edition = write_edition(home, GOOD)
    for folder, file, text in (
        (home / "analysis", "__init__.py", "raise SystemExit"),
        (tmp_path / "kernels" / "python3", "kernel.json", json.dumps({"argv": ["false"], "language": "python"})),
    ):
        folder.mkdir(parents=True)
        (folder / file).write_text(text)
    options = ["--out", home / "out", "--no-cache", "--to", "pdf", "--engine", "builtin"]
    done = cli("render", edition, *options, cwd=tmp_path, env=os.environ | {"JUPYTER_PATH": str(tmp_path)})
    assert done.returncode == 0, done.stderr
    assert "All is well." in pdf_text(plain)
    assert contents(home / "out" / "own") == contents(plain)


def test_what_a_user_put_in_an_output_is_kept(tmp_path):
    edition = write_edition(tmp_path, GOOD)
    folder = build(edition, tmp_path, "pdf")
    made = contents(folder)
    mine = {"notes.txt": b"added", "own.pdf": b"edited"}
    for name, content in mine.items():
        (folder / name).write_bytes(content)
    for _ in range(2):
        assert contents(build(edition, tmp_path, "pdf")) == made | {"notes.txt": b"added", "own.edited.pdf": b"edited"}
