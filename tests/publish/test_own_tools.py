"""A paper driven by papermill, Jupyter or Quarto themselves."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import nbformat
import psutil
import pytest

import analysis
from helpers import ROOT, build, contents, quarto


def environment():
    """Read at each call: at import, the tests' own cache is not yet named in it."""
    return os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def run(*command, cwd, **options):
    options = {"env": environment(), "capture_output": True, "encoding": "utf-8"} | options
    return subprocess.run([str(part) for part in command], cwd=cwd, **options)


def shown(file):
    outputs = [output for cell in nbformat.read(file, 4).cells for output in cell.get("outputs", [])]
    return " ".join(output.get("text") or output.get("data", {}).get("text/html", "") for output in outputs)


@pytest.fixture
def copy(tmp_path):
    edition = analysis.init(tmp_path, "vessel-calibration", notebook=True)
    edition.write_text(edition.read_text() + "  target_year: 2013\n  species: [capensis]\n")
    return tmp_path


def test_papermills_parameter_is_known_and_wins_over_the_edition(copy):
    done = run("papermill", "paper.ipynb", "out.ipynb", "-p", "target_year", "2012", cwd=copy)
    assert (done.returncode, re.findall("unknown|Unable", done.stderr)) == (0, [])
    found = shown(copy / "out.ipynb")
    assert "The 2012 index" in found and "The 2013 index" not in found and "paradoxus" not in found
    assert "95% interval</th>" in found and "*" not in re.sub(r"\$[^$]*\$", "", found) and "biomass_kt" not in found


@pytest.mark.parametrize(
    ("name", "value", "said"), [("target_year", "12", "1800"), ("target_yaer", "2012", "Did you mean")]
)
def test_papermills_parameter_is_checked(copy, name, value, said):
    done = run("papermill", "paper.ipynb", "out.ipynb", "-p", name, value, cwd=copy)
    assert (done.returncode, said in done.stderr) == (1, True)


def test_our_engine_fills_the_prose_from_any_folder(copy):
    options = ["-p", "target_year", "2012", "--engine", "fishpapers"]
    done = run("papermill", copy / "paper.ipynb", copy / "out.ipynb", *options, cwd=copy.parent)
    assert done.returncode == 0, done.stderr
    prose = " ".join(c.source for c in nbformat.read(copy / "out.ipynb", 4).cells if c.cell_type == "markdown")
    assert "2012" in prose and "{python}" not in prose and "\ufdd0" not in prose


@pytest.mark.slow
def test_a_shipped_paper_runs_through_jupytext_and_a_copy_never_falls_back_on_the_example(tmp_path):
    piped = run(
        "jupytext", "--to", "ipynb", "-o", "-", ROOT / "reports/vessel-calibration/paper.py", cwd=tmp_path
    ).stdout
    done = run("papermill", "-", "out.ipynb", "-p", "target_year", "2012", input=piped, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "The 2012 index" in shown(tmp_path / "out.ipynb") and "shipped example" in shown(tmp_path / "out.ipynb")
    analysis.init(tmp_path / "own", "vessel-calibration", notebook=True)
    assert "--cwd" in run("papermill", "own/paper.ipynb", "out.ipynb", cwd=tmp_path).stderr


@pytest.mark.parametrize("paper", analysis.papers())
def test_papermill_knows_every_shipped_parameter_and_kernel(paper, caplog):
    import jupytext
    from papermill.inspection import _infer_parameters

    from analysis.publish.notebooks import Notebook

    notebook = Notebook.find(paper, ROOT)
    node = jupytext.read(notebook.path)
    for cell in node.cells:
        cell.metadata.setdefault("tags", [])
    assert [found.name for found in _infer_parameters(node)] == list(notebook.parameters)
    assert caplog.records == []


def tables_and_values(folder):
    return {name: content for name, content in contents(folder).items() if name.endswith((".csv", "values.json"))}


@quarto
def test_quarto_render_builds_a_folder_from_init_or_says_why_not(tmp_path):
    edition = analysis.init(tmp_path / "work", "vessel-calibration")
    before = contents(edition.parent)
    done = run("quarto", "render", cwd=edition.parent)
    assert done.returncode == 0, done.stderr
    made, ours = edition.parent / "output" / "edition", build(edition, tmp_path / "ours", "pdf,html", engine="quarto")
    assert tables_and_values(made) == tables_and_values(ours) and contents(made).keys() == contents(ours).keys()
    assert 'href="edition/edition.pdf"' in (made.parent / "index.html").read_text()
    assert {n: c for n, c in contents(edition.parent).items() if not n.startswith(("output/", ".quarto/"))} == before
    edition.write_text(edition.read_text() + "  target_yaer: 2012\n")
    done = run("quarto", "render", cwd=edition.parent)
    assert done.returncode and "Did you mean target_year" in done.stderr
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "quarto").symlink_to(shutil.which("quarto"))
    without = [folder for folder in os.environ["PATH"].split(os.pathsep) if not (Path(folder) / "fishpapers").exists()]
    bare = os.environ | {"PATH": os.pathsep.join([str(tmp_path / "bin"), *without])}
    done = run(tmp_path / "bin" / "quarto", "render", cwd=edition.parent, env=bare)
    assert done.returncode and "conda env create" in done.stderr


@quarto
def test_quarto_preview_serves_the_papers_as_they_are_now(tmp_path, browser):
    edition = analysis.init(tmp_path, "vessel-calibration")
    assert run("fishpapers", "render", ".", "--to", "html", cwd=tmp_path).returncode == 0
    edition.write_text(edition.read_text() + "summary: Fresh words.\n")
    command = ["quarto", "preview", "--no-browser", "--host", "127.0.0.1"]
    with subprocess.Popen(command, cwd=tmp_path, env=environment(), stderr=subprocess.PIPE, text=True) as server:
        try:
            port = next(found[1] for line in server.stderr if (found := re.search(r"http://[\w.]+:(\d+)", line)))
            address = f"http://127.0.0.1:{port}/"
            for _ in range(100):
                with suppress(OSError):
                    build_opener(ProxyHandler({})).open(address)
                    break
                time.sleep(0.1)
            browser.open(address, 1400)
            browser.evaluate("[...document.links].find(link => link.text == 'HTML').click()")
            browser.until("document.body.innerText.includes('Fresh words.')", 30)
        finally:
            for process in [*psutil.Process(server.pid).children(recursive=True), server]:
                process.kill()


@quarto
@pytest.mark.slow
def test_quarto_render_at_the_root_builds_every_paper_and_leaves_the_checkout_clean(tmp_path):
    checkout = tmp_path / "checkout"
    for name in run("git", "ls-files", cwd=ROOT).stdout.splitlines():
        (checkout / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, checkout / name)
    for step in ("init", "add ."):
        run("git", *step.split(), cwd=checkout)
    status = run("git", "status", "--short", cwd=checkout).stdout
    done = run("quarto", "render", cwd=checkout)
    assert done.returncode == 0, done.stderr
    assert run("git", "status", "--short", cwd=checkout).stdout == status
    for paper in analysis.papers():
        made = checkout / "output" / paper
        assert json.loads((made / "manifest.json").read_bytes())["renderer"]["name"] == "quarto"
        assert f'href="{paper}/{paper}.pdf"' in (made.parent / "index.html").read_text()
        assert tables_and_values(made) == tables_and_values(build(paper, tmp_path / "ours", ()))
