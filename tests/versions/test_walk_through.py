"""The manual's walk-throughs, run as written. A comment in one is something that the command above prints."""

import os
import re
import subprocess
import sys

import pytest

from helpers import ROOT, pdf_pages, pdf_text, programmers_words, table


def walk_through(page, folder):
    script = "".join(re.findall(r"(?s)```sh\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8")))
    done = subprocess.run(
        ["bash", "-ec", f'fishpapers() {{ "$PYTHON" -m analysis "$@" 2>&1; }}\n{script}'],
        cwd=folder,
        env=os.environ | {"PYTHON": sys.executable},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search("(?s)" + ".*".join(map(re.escape, re.findall(r"(?m)^# (.*)", script))), done.stdout), done.stdout


@pytest.mark.slow
def test_from_a_new_cruise_to_new_advice(tmp_path):
    walk_through("meetings.md", tmp_path)
    first, second = (tmp_path / "wg" / "releases" / "assessment" / version for version in ("v1", "v2"))
    assert "EXAMPLE/WG/2, version 1" in pdf_text(first) and "EXAMPLE/WG/2, version 2" in pdf_text(second)
    assert "Where the uncertainty comes from" in pdf_text(first) and programmers_words(first) == []
    changes = pdf_text(second).partition("The abstract of version 1 said")[2]
    assert "28 rows added" in changes and "annual catch of no more than … kt" in changes
    assert re.findall(r"\b[a-z]+_[a-z]+", changes) == []
    assert set(table(second, "tbl-uncertainty").source) == {"fit", "calibration", "split"}


@pytest.mark.slow
def test_rerunning_one_paper_for_a_new_cruise(tmp_path):
    walk_through("new-cruise.md", tmp_path)
    series = tmp_path / "hake" / "releases" / "edition"
    assert sorted(path.name for path in series.glob("v*")) == ["v1", "v2"]
    assert all("version 2" in page and "Simulated data" in page for page in pdf_pages(series / "v2"))
    for said in ("Biomass is now 150 t. It fell.", "Changes since version 1", "3 rows added", "is … t (CV"):
        assert said in pdf_text(series / "v2")
    assert "400 150 −62.5%" in pdf_text(series / "v2")
    assert "Changes since" not in pdf_text(series / "v1")
    assert "edition/v2/edition.pdf" in (series.parent / "index.html").read_text(encoding="utf-8")
