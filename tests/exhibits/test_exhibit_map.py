"""Each table and figure of the five sources, and the exhibit of a shipped edition that renders it."""

import json

import pytest
import yaml

from helpers import ROOT, build, programmers_words

MAP = {
    file.stem: yaml.safe_load(file.read_bytes())
    for file in sorted((ROOT / "tests" / "exhibits" / "sources").glob("*.yml"))
}


def test_the_map_has_all_17_tables_and_50_figures():
    for noun, total in (("Table", 17), ("Figure", 50)):
        numbers = [[int(name.split()[1]) for name in own if name.startswith(noun)] for own in MAP.values()]
        assert all(own == list(range(1, len(own) + 1)) for own in numbers)
        assert sum(map(len, numbers)) == total


@pytest.mark.slow
@pytest.mark.parametrize("paper", MAP)
def test_the_shipped_edition_renders_each(tmp_path, paper):
    folder = build(paper, tmp_path, "pdf,html,docx")
    manifest = json.loads((folder / "manifest.json").read_bytes())
    made = {exhibit["label"]: exhibit["kind"] for exhibit in manifest["exhibits"]}
    page = (folder / f"{paper}.html").read_text(encoding="utf-8")
    for name, labels in MAP[paper].items():
        for label in labels if isinstance(labels, list) else [labels]:
            assert made.get(label) == name.split()[0].lower(), f"{name} is not rendered by {label}"
            assert f'<figure id="{label}"' in page
    assert manifest["failed_tasks"] == []
    assert programmers_words(folder) == []
