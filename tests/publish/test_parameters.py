import pytest

from analysis import InputError
from analysis.publish.edition import Edition
from helpers import build, cli, pdf_text, write_edition

DECLARED = """
    switch: bool = True
    cruise: str = "1"
    country: str = "ZA"
    depths: tuple[float, float] = (0, 1)
"""
SHOW = 'paper.say("{shown}", shown=repr([switch, cruise, country, list(depths)]))'


def test_parameters_take_their_declared_types_from_an_edition_and_from_the_command_line(tmp_path):
    edition = write_edition(tmp_path, SHOW, DECLARED, "parameters: {switch: false, country: NO}")
    done = cli("render", edition, "-p", "cruise=00165", "-p", "depths=100,200", "--to", "pdf", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "[False, '00165', 'NO', [100.0, 200.0]]" in pdf_text(tmp_path / "own")


@pytest.mark.parametrize(
    ("option", "message"),
    [("target_yaer=2014", "Did you mean target_year?"), ("target_year=soon", "Parameter target_year is soon")],
)
def test_a_bad_parameter_is_refused_before_anything_runs(tmp_path, option, message):
    done = cli("render", "vessel-calibration", "-p", option, "--out", tmp_path / "out")
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (2, True, False)
    assert not (tmp_path / "out").exists()


def test_a_notebook_with_no_parameters_cell_is_refused(tmp_path):
    edition = write_edition(tmp_path, SHOW, DECLARED)
    notebook = tmp_path / "own.py"
    notebook.write_text(notebook.read_text().replace(' tags=["parameters"]', ""))
    with pytest.raises(InputError, match="no cells tagged `parameters`"):
        build(edition, tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("data: !!python/object/apply:os.getcwd []", "tag .* is not allowed"),
        ("documnet: {}", "Did you mean document"),
        ("data: a\ndata: b", "line 3: data is given twice"),
        ("format: 99", "upgrade"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)), "nested aliases"),
    ],
)
def test_a_bad_edition_is_refused(tmp_path, text, message):
    (tmp_path / "e.yml").write_text(f"paper: cruise-report\n{text}")
    with pytest.raises(InputError, match=message):
        Edition.open(tmp_path / "e.yml")


def test_list_shows_the_papers_and_their_parameters():
    assert "vessel-calibration" in cli("list").stdout
    assert "target_year: Year | None" in cli("list", "vessel-calibration").stdout
