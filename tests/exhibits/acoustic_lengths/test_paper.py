import numpy as np
import pytest
import yaml

import analysis
from analysis import InputError
from analysis.simulate import sardine
from helpers import ROOT, Notes, build, pdf_text, programmers_words, table, values, write_data

PAPER = "acoustic-lengths"


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    return build(PAPER, tmp_path_factory.mktemp("out"), parameters={"bias_surveys": 20})


def test_every_exhibit_of_the_source_is_made(shipped):
    labels = yaml.safe_load((ROOT / "tests" / "exhibits" / "sources" / f"{PAPER}.yml").read_text()).values()
    made = {path.stem for path in [*shipped.glob("tables/*.csv"), *shipped.glob("figures/*.svg")]}
    assert made >= {*labels, "tbl-model-distance", "tbl-biomass", "tbl-bias"}
    assert table(shipped, "tbl-print").recomputed.notna().sum() == 96


def test_the_tables_and_the_ranking_follow_from_the_distributions(shipped):
    lengths = table(shipped, "length-distributions")
    assert list(lengths)[:7] == ["cruise", "method", "length_cm", "number", "proportion", "median", "sd"]
    summed = lengths.groupby(["method", "cruise"]).sd.sum()
    assert len(summed) == 80
    for other in ("alternative", "equal"):
        found = table(shipped, f"tbl-sd-{other}").query("cutoff == 60").difference
        np.testing.assert_allclose(found, summed["down-60"] - summed[other])
    mean = summed.groupby("method").mean()
    assert table(shipped, "tbl-ranking").method[0] == mean.idxmin()
    assert values(shipped)["best_sd"] == pytest.approx(mean.min())


def test_the_open_cases_are_reported(shipped):
    text = pdf_text(shipped)
    for words in ("Stratum with one trawl", "Stratum with no night trawl", "Resamples with no night", "no otoliths"):
        assert words in text
    assert set(table(shipped, "tbl-filled").rule) == {"youngest", "neighbours", "oldest"}


@pytest.mark.slow
def test_the_paper_renders_on_the_capelin_survey(real, tmp_path):
    notes = Notes()
    folder = build(PAPER, tmp_path, data=real / "stox-capelin", progress=notes)
    assert round(values(folder)["number"]) == 11_602_790_676
    text = pdf_text(folder)
    for words in ("11,603", "52,145", "times are in UTC"):
        assert words in text
    assert any("no predicted_ages table" in note for note in notes.said)
    assert programmers_words(folder) == []


@pytest.mark.slow
def test_the_least_data_with_a_loan_and_any_number_of_jobs(tmp_path):
    made = sardine.simulate(years=[2001]).tables
    tables = {name: made[name] for name in ("catches", "lengths", "intervals", "stratum_biomass")}
    tables["hauls"], tables["intervals"] = made["hauls"][["cruise", "haul"]], made["intervals"].query("stratum != 'E'")
    data = write_data(tmp_path / "data", **tables)
    with pytest.raises(InputError, match="Stratum E of cruise S2001 has biomass, but no trawl"):
        build(PAPER, tmp_path, data=data)
    given = {"borrowed_trawls": "[{stratum: E, lender: D}]", "cutoffs": "25", "main_cutoff": 25}
    one, two = (build(PAPER, tmp_path / str(n), data=data, parameters=given, jobs=n, cache=False) for n in (1, 2))
    assert table(one, "length-distributions").equals(table(two, "length-distributions"))
    assert table(one, "length-distributions").method.unique().tolist() == ["current", "alternative", "equal", "down-25"]
    text = pdf_text(one)
    for words in ("From stratum D", "night trawls alone are left out", "No target strength was given"):
        assert words in text
    assert programmers_words(one) == []


def test_an_assessment_can_take_its_biomass_under_the_editions_method(shipped):
    indices = analysis.load({"survey_indices": table(shipped, "survey_indices")})["survey_indices"]
    weighted_t = table(shipped, "tbl-biomass").query("method == 'down-40'").biomass_t
    assert (1000 * indices.biomass_kt).tolist() == pytest.approx(weighted_t.tolist())
