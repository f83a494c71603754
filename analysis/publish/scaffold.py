"""`init`: a folder with an edition, its data files and, if asked, a notebook to edit."""

import gzip
import json
import textwrap
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from analysis.errors import InputError
from analysis.inputs.folder import stem
from analysis.publish.atomic import write_files
from analysis.publish.edition import FORMAT, Edition
from analysis.publish.notebooks import KERNEL, Notebook, papers
from analysis.publish.upstream import path_from
from analysis.shipped import REPORTS, ROOT

BLANK = REPORTS / "_blank" / "notebook.py"
MEETING = ROOT / "data" / "example" / "meeting"
DRAFT = "dataset.yml"
QUARTO_FILES = ("_quarto.yml", "_fishpapers.lua", "index.qmd")
_IGNORED = b"/output/\n/.quarto/\n**/*.quarto_ipynb\n"

_EDITION = """\
format: {format}
paper: {paper}
data: {data}
{mapping}document:
  number: ""  # the working group's document number
  title: {title}
  authors: []
  affiliations: []
  date: {date}

# style:
#   header: Demersal working group
#   logo: logo.png
#   paper_size: letter
#   citation_style: journal.csl
#   word_template: group.docx

# Your own words may quote any name in values.json. A claim ties a sentence to a test of such names.
# summary: |
#   Biomass was {{NAME:,.0f}} t. It rose again.
# discussion: ""
# recommendation: ""  # in a box on the first page
# text: text.qmd  # passages to add or replace; `fishpapers list` shows the labels
# bibliography: references.bib
# exhibits:
#   LABEL: omit
# claims:
#   - text: It rose again.
#     test: "{{NAME}} > {{EARLIER_NAME}}"

# Each parameter is shown at its default.
parameters:
{parameters}
"""
_MAPPING = """\
# title: The survey's name
# source: Who collected the data
# species: {CODE: {name: common name, scientific_name: Genus species}}
"""


def init(
    folder: str | Path,
    paper: str | None = None,
    *,
    notebook: bool = False,
    data: str | Path | None = None,
    empty: bool = False,
    meeting: bool = False,
) -> Path:
    """Start an edition of a shipped paper, or with no `paper` a blank notebook, and return its file.

    Its data are those at `data`; else files of heads alone if `empty`; else a copy of the paper's example.
    For `data` that need a mapping and have none, one is drafted beside the edition.
    `meeting` copies an example meeting instead, and returns the file of its last edition.
    """
    folder = Path(folder)
    if meeting:
        if paper or notebook or empty or data is not None:
            raise InputError("--meeting makes a whole example, and takes no other option.")
        return _meeting(folder)
    if paper is None and not notebook:
        raise InputError(f"Choose a paper with --paper ({', '.join(papers())}), or a blank one with --notebook.")
    if data is not None and empty:
        raise InputError("Give either --data or --empty.")
    source = Notebook.find(paper, Path.cwd()) if paper else Notebook(BLANK)
    if paper and not source.shipped:
        raise InputError(f"{paper} is not a shipped paper. To use a notebook of yours, name it in an edition file.")
    files = _text(source) if notebook else {}
    if data is None:
        files |= {f"data/{name}": content for name, content in (_heads if empty else _example)(source).items()}
    else:
        files |= _drafted(Path(data), source)
    files["edition.yml"] = _EDITION.format(
        format=FORMAT,
        date=f"{date.today():%B %Y}",
        paper="paper.ipynb" if notebook else paper,
        data="data" if data is None else json.dumps(path_from(folder, Path(data)), ensure_ascii=False),
        mapping=f"mapping: {DRAFT}\n" if DRAFT in files else "",
        title=json.dumps(source.declared.title, ensure_ascii=False),
        parameters=_parameters(source),
    ).encode()
    _refuse_to_overwrite(folder, ["edition.yml", *files])
    if data is None and any((folder / "data").glob("*")):
        raise InputError(f"{folder / 'data'} holds files already. To use them, add --data {folder / 'data'}.")
    write_files(folder, files | _quarto_project(folder))
    return folder / "edition.yml"


def _meeting(folder: Path) -> Path:
    shipped = sorted(path for path in MEETING.rglob("*") if path.is_file())
    files = dict(_unpacked(path.relative_to(MEETING).as_posix(), path) for path in shipped)
    _refuse_to_overwrite(folder, files)
    if any((folder / "data").glob("*")):
        raise InputError(f"{folder / 'data'} holds files already, and nothing was written. Choose another folder.")
    write_files(folder, files | _quarto_project(folder))
    return folder / "assessment.yml"


def _refuse_to_overwrite(folder: Path, names: Iterable[str]) -> None:
    for name in (name for name in names if (folder / name).exists()):
        raise InputError(f"{folder / name} exists, and nothing was written. Choose another folder.")


def _unpacked(name: str, path: Path) -> tuple[str, bytes]:
    return name.removesuffix(".gz"), gzip.decompress(path.read_bytes()) if name.endswith(".gz") else path.read_bytes()


def _quarto_project(folder: Path) -> dict[str, bytes]:
    """What lets `quarto render` build the folder, unless it is a Quarto project already."""
    files = {name: (ROOT / name).read_bytes() for name in QUARTO_FILES}
    if any((folder / name).exists() for name in (*files, "_quarto.yaml")):
        return {}
    return files | ({} if (folder / ".gitignore").exists() else {".gitignore": _IGNORED})


def _drafted(data: Path, source: Notebook) -> dict[str, bytes]:
    from analysis.inputs.drafting import draft

    text = draft(data, [*source.declared.tables, *source.declared.optional_tables])
    return {DRAFT: text.encode()} if text else {}


def _parameters(source: Notebook) -> str:
    lines = []
    for each in source.parameters.values():
        lines += textwrap.wrap(each.help, 116, initial_indent="  # # ", subsequent_indent="  # # ")
        lines.append(f"  # {each.name}: {json.dumps(each.default, ensure_ascii=False)}")
    return "\n".join(lines)


def _text(source: Notebook) -> dict[str, bytes]:
    import nbformat

    node = nbformat.from_dict(source.node)
    node.metadata = nbformat.from_dict({"fishpapers": node.metadata["fishpapers"], "kernelspec": KERNEL})
    for number, cell in enumerate(node.cells, 1):
        cell.id = f"cell-{number}"
        cell.metadata.pop("lines_to_next_cell", None)
        if "parameters" in cell.metadata.get("tags", []):  # this also tells the copy from the shipped paper
            cell.source = f"# These are defaults. edition.yml, beside this notebook, overrides them.\n\n{cell.source}"
    files = {"paper.ipynb": nbformat.writes(node).encode()}
    return files | {name: (source.folder / name).read_bytes() for name in source.bibliographies}


def _example(source: Notebook) -> dict[str, bytes]:
    from analysis.inputs.checks.unread import example_hash

    edition = Edition.open(source.name if source.shipped else "cruise-report")
    example, tables = edition.data_folder(), {"species", *source.declared.tables, *source.declared.optional_tables}
    files = dict(_unpacked(name, path) for name, path in example.files.items() if stem(name) in tables)
    advice = b"# This describes the example files beside it. Rewrite it when you have replaced all of them.\n"
    hashes = "".join(f"  {name}: {example_hash(content)}\n" for name, content in files.items())
    about = example.mapping_file.read_bytes() if example.mapping_file else b""
    return files | {"dataset.yml": advice + about + f"example:\n{hashes}".encode()}


def _heads(source: Notebook) -> dict[str, bytes]:
    from analysis.inputs.tables import schemas

    names = [*source.declared.tables, *source.declared.optional_tables]
    # An optional column that allows no blanks is left out, so that the user need fill only what they have.
    offered = {n: [c.name for c in schemas()[n].columns if c.required or c.may_be_blank or c.default] for n in names}
    heads = {f"{name}.csv": ",".join(columns) + "\n" for name, columns in offered.items()}
    return {name: text.encode() for name, text in (heads | {"dataset.yml": _MAPPING}).items()}
