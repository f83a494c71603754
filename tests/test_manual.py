"""The manual's examples and links."""

import re

import pytest

import analysis
from analysis.cli import app
from helpers import ROOT, SMALL_SURVEY, build, pdf_text, table, write_data

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_newcomers_survey_gives_the_stated_answer(tmp_path):
    tables = dict(re.findall(r"(?ms)^`(\w+)\.csv`.*?```csv\n(.*?)```", page("own-data.md")))
    found = table(build("cruise-report", tmp_path, (), data=write_data(tmp_path / "data", **tables)), "tbl-biomass")
    assert f"{found.biomass_t[0]:.0f} t with a standard error of {found.se_t[0]:.1f} t" in page("own-data.md")


def test_the_example_qmd_builds(tmp_path):
    (tmp_path / "catches.qmd").write_text(
        re.search(r"(?s)````markdown\n(.*?)````", page("writing.md"))[1], encoding="utf-8"
    )
    write_data(tmp_path / "data", **SMALL_SURVEY)
    folder = build(tmp_path / "catches.qmd", tmp_path / "output")
    assert table(folder, "tbl-large").catch_kg.tolist() == [60]
    assert "Table 1 lists 1 catches" in pdf_text(folder)


def test_the_example_notebook_builds(tmp_path):
    (tmp_path / "large.py").write_text(re.search(r"(?s)```python\n(.*?)```", page("writing.md"))[1], encoding="utf-8")
    folder = build(
        tmp_path / "large.py",
        tmp_path,
        (),
        data=ROOT / "data" / "example" / "demersal",
        parameters={"threshold_kg": 900},
    )
    assert table(folder, "tbl-large").catch_kg.min() > 900


@pytest.mark.parametrize("file", PAGES, ids=lambda file: file.stem)
def test_links_lead_somewhere(file):
    prose = re.sub(r"(?s)(`+).*?\1", "", file.read_text(encoding="utf-8"))
    for target, section in re.findall(r"\]\((?!http)([^)#\s]+)(?:#([^)]+))?\)", prose):
        assert (file.parent / target).exists(), target
        if section:
            headings = re.findall(r"(?m)^#+ (.*)", (file.parent / target).read_text(encoding="utf-8"))
            assert section in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_every_command_and_public_name_is_in_the_manual():
    commands = [command.name or command.callback.__name__ for command in app.registered_commands]
    assert [name for name in commands if f"`{name} " not in page("commands.md")] == []
    assert [name for name in analysis.__all__ if f"`{name}" not in page("python.md")] == []
