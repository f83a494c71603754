import nbformat
import pytest
from nbclient import NotebookClient

import analysis
from analysis import InputError
from analysis.publish.edition import Edition
from helpers import SMALL_SURVEY, build, cli, contents, pdf_text, table, values, write_data


@pytest.mark.parametrize("paper", analysis.papers())
def test_an_edition_of_any_paper_has_sound_data_and_lists_its_defaults(tmp_path, paper):
    file = analysis.init(tmp_path, paper)
    assert [str(problem) for problem in analysis.check(tmp_path / "data") if not problem.doubt] == []
    notebook = Edition.open(file).notebook
    data = analysis.load(tmp_path / "data")
    assert set(notebook.declared.tables) <= set(data.tables)
    assert data.mapping.simulated or data.mapping.printed
    file.write_text(file.read_text(encoding="utf-8").replace("\n  # ", "\n  "), encoding="utf-8")
    given = Edition.open(file).given
    assert given.keys() == notebook.parameters.keys()
    assert notebook.resolve(given) == notebook.resolve({})


@pytest.mark.slow
def test_a_copy_of_the_text_gives_the_same_paper_and_runs_in_jupyter(tmp_path):
    copy, plain = (analysis.init(tmp_path / n, "vessel-calibration", notebook=n == "copy") for n in ("copy", "plain"))
    for file in (copy, plain):
        text = file.read_text(encoding="utf-8").replace('number: ""', "number: WG/1")
        file.write_text(text + "  target_year: 2012\n", encoding="utf-8")
    assert pdf_text(build(copy, tmp_path / "a")) == pdf_text(build(plain, tmp_path / "b"))
    node = nbformat.read(copy.with_name("paper.ipynb"), 4)
    node.cells.append(nbformat.v4.new_code_cell("target_year"))
    NotebookClient(node, resources={"metadata": {"path": copy.parent}}).execute()
    assert node.cells[-1].outputs[0].data["text/plain"] == "2012"
    assert any("image/svg+xml" in output.get("data", {}) for cell in node.cells for output in cell.get("outputs", []))


def test_a_blank_paper_on_data_of_ones_own(tmp_path):
    data = write_data(tmp_path / "survey", **SMALL_SURVEY)
    assert cli("init", tmp_path / "new", "--notebook", "--data", data).returncode == 0
    assert values(build(tmp_path / "new", tmp_path, ())) == {"len_hauls": 5}


def test_empty_files_need_only_the_columns_that_one_has(tmp_path):
    edition = analysis.init(tmp_path, "cruise-report", empty=True)
    for name, text in SMALL_SURVEY.items():
        heads = (tmp_path / "data" / f"{name}.csv").read_text().strip().split(",")
        own, *rows = (line.split(",") for line in text.replace("km2", "nmi2").splitlines())
        lines = [",".join(dict(zip(own, row, strict=True)).get(head, "") for head in heads) for row in rows]
        write_data(tmp_path / "data", **{name: "\n".join([",".join(heads), *lines])})
    assert table(build(edition, tmp_path, ()), "tbl-biomass").biomass_t[0] == pytest.approx(30)


def test_nothing_is_overwritten(tmp_path):
    before = contents(write_data(tmp_path / "data", **SMALL_SURVEY).parent)
    with pytest.raises(InputError, match="exists"):
        analysis.init(tmp_path, "cruise-report")
    assert contents(tmp_path) == before


def test_the_examples_credits_do_not_pass_to_other_data(tmp_path):
    indices = analysis.init(tmp_path, "vessel-calibration").with_name("data") / "indices.csv"
    assert analysis.load(indices.parent).mapping.printed
    indices.write_text(indices.read_text().replace("Nansen", "Ours"))
    data = analysis.load(indices.parent)
    assert (data.mapping.printed, data.mapping.source) == (False, "")
    assert "stations.csv still hold the example's rows" in str(data.doubts[0])
