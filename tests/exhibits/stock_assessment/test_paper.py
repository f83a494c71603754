import json

import outside
import pytest
import yaml

import analysis
from helpers import build, pdf_text, programmers_words, table

pytestmark = pytest.mark.slow


def test_the_shipped_edition_gives_advice_with_every_diagnostic(tmp_path):
    folder = build("stock-assessment", tmp_path, jobs=1)
    manifest, text = json.loads((folder / "manifest.json").read_bytes()), pdf_text(folder)
    assert manifest["failed_tasks"] == [] and all(claim["holds"] for claim in manifest["claims"])
    assert {"tbl-sensitivities", "fig-retrospective", "fig-profile", "fig-kobe"} <= {
        e["label"] for e in manifest["exhibits"]
    }
    results = table(folder, "tbl-results").set_index("quantity")
    assert (results.se[["K", "depletion", "msy", "b_msy"]] > 0).all()
    assert results.estimate["objective"] == pytest.approx(table(folder, "objective").value.sum())
    assert table(folder, "tbl-sensitivities").sound.all()
    assert "The data are simulated" in text and "We recommend an annual catch" in text
    assert programmers_words(folder) == []


def test_a_real_stock_is_bridged_from_an_earlier_edition_that_its_release_keeps(real, tmp_path):
    editions = outside.write("sa-horse-mackerel-2007", real / "sa-horse-mackerel-2007", tmp_path)
    settings = yaml.safe_load(editions["h_0.9"].read_bytes())
    settings["parameters"] |= {
        "previous": "base.yml",
        "sensitivities": {},
        "retrospective_years": 0,
        "profile_points": 0,
    }
    editions["h_0.9"].write_text(yaml.safe_dump(settings | {"document": {"number": "WG/1"}}), encoding="utf-8")
    release = analysis.release(editions["h_0.9"], to="pdf", engine="builtin", jobs=1)
    steps = table(release, "tbl-bridge")
    assert steps.step.tolist() == ["Last year's assessment", "Change steepness"]
    assert steps.K.tolist() == pytest.approx([1010.7, 906.5], rel=1e-3)
    assert (release / "inputs" / "base.yml").is_file()
    abstract = pdf_text(release).partition("Introduction")[0]
    assert "a fixed survey catchability (autumn)" in abstract and "never departs from its curve" in abstract
