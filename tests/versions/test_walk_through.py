"""The manual's walk-through for one paper. That for a meeting is in tests/publish/test_meeting.py."""

import re

import pytest

from helpers import pdf_pages, pdf_text, walk_through


@pytest.mark.slow
def test_rerunning_one_paper_for_a_new_cruise(tmp_path):
    walk_through("new-cruise.md", tmp_path)
    series = tmp_path / "hake" / "releases" / "edition"
    assert sorted(path.name for path in series.glob("v*")) == ["v1", "v2"]
    assert all("version 2" in page and "Simulated data" in page for page in pdf_pages(series / "v2"))
    for said in (
        "Biomass is now 150 t. It fell.",
        "Changes since version 1",
        "Records of cruise 2026 were added, 4 in all",
    ):
        assert said in pdf_text(series / "v2")
    assert re.search("Version 1 This version .*index is 400 t .*index is 150 t", pdf_text(series / "v2"))
    assert "This replaces version 1, whose abstract differed" in pdf_pages(series / "v2")[0]
    assert "Changes since" not in pdf_text(series / "v1")
    assert "edition/v2/edition.pdf" in (series.parent / "index.html").read_text(encoding="utf-8")
