"""What the tests share."""

import html
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import docx
import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader

import analysis
from analysis.publish.progress import Progress

ROOT = Path(__file__).resolve().parents[1]
MAPPINGS = ROOT / "tests" / "mappings"
COMMAND = [sys.executable, "-m", "analysis"]

# Stratum A holds 30 t, with an SE of 17.32 t.
SMALL_SURVEY = {
    "strata": "stratum,area_km2\nA,100\nB,50",
    "hauls": "cruise,haul,stratum,swept_area_km2\nC1,1,A,0.1\nC1,2,A,0.1\nC1,3,A,0.1\nC1,4,B,0.1\nC1,5,B,0.1",
    "catches": "cruise,haul,species,catch_kg\nC1,1,hake,30\nC1,2,hake,60",
}


def write_data(folder, dataset=None, **tables):
    """A data folder from text or frames, with `dataset` as its dataset.yml."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        text = dedent(table).strip() + "\n" if isinstance(table, str) else table.to_csv(index=False)
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    if dataset:
        (folder / "dataset.yml").write_text(dedent(dataset), encoding="utf-8")
    return folder


def write_edition(folder, cells, parameters="", edition="", **tables):
    """An edition with a notebook of its own, whose `cells` follow the making of `paper`."""
    write_data(folder / "data", **SMALL_SURVEY | tables)
    opening = "# %%\nimport pandas as pd\nfrom analysis import Column, Panels, Paper, md\npaper = Paper()"
    text = f'# %% tags=["parameters"]\n{dedent(parameters)}\n\n{opening}\n\n# %%\n{dedent(cells)}\n'
    (folder / "own.py").write_text(text, encoding="utf-8")
    (folder / "own.yml").write_text(f"paper: own.py\n{dedent(edition)}", encoding="utf-8")
    return folder / "own.yml"


def build(target, out, to="pdf", **options):
    """Render with the built-in renderer. `to=()` computes the tables and figures alone."""
    return analysis.render(target, out=out, to=to, **{"engine": "builtin"} | options)


def cli(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)


def table(folder, label):
    names = ("cruise", "haul", "species", "stratum")
    return pd.read_csv(folder / "tables" / f"{label}.csv", dtype=dict.fromkeys(names, str))


def values(folder):
    return {name: kept["value"] for name, kept in json.loads((folder / "values.json").read_bytes()).items()}


def pdf_pages(folder):
    """The text of each page, with its white space evened out."""
    (path,) = folder.glob("*.pdf")
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def pdf_text(folder):
    return " ".join(pdf_pages(folder))


def programmers_words(folder):
    """Names of columns, placeholders and tests that stand on a page, before the appendix on the data."""
    text = re.split(r"Appendix [A-Z]\. The data", pdf_text(folder))
    return re.findall(
        r"\bnan\b|n/a|\b[a-z]+_[a-z_]+|\{\w+[:}]|@(?:tbl|fig|eq|sec)-|abs\(|is not shown", " ".join(text[:-1] or text)
    )


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


quarto = pytest.mark.quarto
both_engines = pytest.mark.parametrize("engine", ["builtin", pytest.param("quarto", marks=quarto)])


def html_text(folder):
    (page,) = folder.glob("*.html")
    body = page.read_text(encoding="utf-8").partition("<body")[2].partition(">")[2]
    body = re.sub(r"(?s)<(details|script).*?</\1>", "", body)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", body)).split())


def word_text(folder):
    (file,) = folder.glob("*.docx")
    paragraphs = docx.Document(file).element.xpath("//w:p")
    return " ".join(" ".join("".join(p.xpath(".//w:t/text() | .//m:t/text()")) for p in paragraphs).split())


class Notes(Progress):
    """What a build says."""

    def __init__(self):
        self.said = []

    def note(self, text):
        self.said.append(text)

    warn = note


def write_png(path, colour="navy"):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", (300, 120), colour).save(path)


def walk_through(page, folder):
    """Run a page's commands as written. A comment among them is something that the command above prints."""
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
