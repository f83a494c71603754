"""A paper's notebook, and what it declares: its title, its tables and its parameters."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from analysis.encoding import decode
from analysis.errors import BuildError, InputError, did_you_mean, some
from analysis.publish.declarations import Declared, Parameter, parameters_of
from analysis.publish.prose import condition, expressions
from analysis.publish.qmd import CellOptions, listed, read_qmd
from analysis.settings import explain
from analysis.shipped import REPORTS

_PURE = {"analysis", "numpy", "pandas", "scipy", "statsmodels", "matplotlib", "pydantic", "typing", "typing_extensions"}
_PURE |= {"math", "itertools", "functools", "collections", "dataclasses", "re", "IPython", "tabulate"}
_READS = re.compile(
    r"\bread_\w+|\b(open|load\w*|\w*fromfile|genfromtxt|memmap|HDFStore|ExcelFile|exec|now|today)\(|__import__"
)
_NAMED_FILE = re.compile(r"""\bread_(?:csv|table|excel)\(\s*(["'])[^"':]+\1\s*[,)]""")  # is seen, and its hash kept
_SUFFIXES = (".py", ".ipynb", ".qmd")
_FRONT_MATTER = {"title", "author", "date", "abstract", "bibliography", "fishpapers"}
_FRONT_MATTER |= {
    "format",
    "jupyter",
    "engine",
    "execute",
    "editor",
    "toc",
    "number-sections",
}  # the house style's affair
KERNEL = {"name": "python3", "language": "python", "display_name": "Python 3"}


def papers() -> list[str]:
    """The names of the shipped papers."""
    return sorted(path.parent.name for path in REPORTS.glob("*/paper.py"))


@dataclass(frozen=True)
class Notebook:
    path: Path

    @classmethod
    def find(cls, paper: str, folder: Path) -> "Notebook":
        """A shipped paper by its name, or a notebook by its path from `folder`."""
        if paper in papers():
            return cls(REPORTS / paper / "paper.py")
        if not paper.endswith(_SUFFIXES):
            raise InputError(
                f"There is no paper {paper}.{did_you_mean(paper, papers())} The papers are {some(papers())}."
            )
        if not (folder / paper).is_file():
            raise InputError(f"The notebook {paper} does not exist. Its path starts from the edition's folder.")
        return cls((folder / paper).resolve())

    @property
    def shipped(self) -> bool:
        return self.path.parent.parent == REPORTS

    @property
    def name(self) -> str:
        return self.path.parent.name if self.shipped else self.path.name

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def is_qmd(self) -> bool:
        return self.path.suffix == ".qmd"

    @property
    def front(self) -> dict[str, Any]:
        """A `.qmd`'s front matter."""
        return dict(self.node.metadata) if self.is_qmd else {}

    @property
    def warnings(self) -> list[str]:
        unused = [name for name in self.front if name not in _FRONT_MATTER]
        return [f"{self.name}: the front matter's {some(unused)} is not used. An edition sets the style."] * bool(
            unused
        )

    @property
    def bibliographies(self) -> list[str]:
        """By their names in its folder."""
        beside = ["references.bib"] * (self.folder / "references.bib").is_file()
        return [str(name) for name in listed(self.front.get("bibliography"))] or beside

    @property
    def self_contained(self) -> bool:
        """Whether its code plainly has no way to read anything but the edition's data. Only then is a run reused."""
        code = "\n".join(_code_in(cell) for cell in self.node.cells)
        imported = re.findall(r"(?m)(?:^|[;:])\s*(?:from\s+(\w+)\S*\s+import|import\s+([^#;\n]+))", code)
        modules = {
            one or part.split()[0].split(".")[0]
            for one, several in imported
            for part in several.split(",")
            if one or part.strip()
        }
        magic = any(re.search(r"(?m)(^|=)\s*[!%]", c.source) for c in self.node.cells if c.cell_type == "code")
        return self.shipped or (modules <= _PURE and not magic and not _READS.search(_NAMED_FILE.sub("", code)))

    def content(self) -> bytes:
        """The file, without any outputs that Jupyter saved in it."""
        content = self.path.read_bytes()
        if self.path.suffix != ".ipynb":
            return content
        try:
            node = json.loads(content)
            for cell in (cell for cell in node["cells"] if cell["cell_type"] == "code"):
                cell.update(outputs=[], execution_count=None)
        except (ValueError, LookupError, TypeError):
            raise InputError(f"{self.name} cannot be read as a notebook. Save it again from Jupyter.") from None
        return (json.dumps(node, indent=1, ensure_ascii=False, sort_keys=True) + "\n").encode()

    @cached_property
    def node(self) -> Any:
        text = decode(self.path.read_bytes(), self.name, remedy="Save it as UTF-8.").decode()
        text = re.sub(r"\r\n?", "\n", text)
        node = read_qmd(text, self.name) if self.is_qmd else _read_notebook(text, self.path.suffix, self.name)
        for number, cell in enumerate(node.cells, 1):
            if cell.cell_type == "code":
                tags = CellOptions.of(cell.source, f"{self.name}, the options of cell {number}").texts("tags")
                cell.metadata.update({"tags": [*cell.metadata.get("tags", []), *tags]} if tags else {})
        return node

    @cached_property
    def declared(self) -> Declared:
        title = {"title": self.front["title"]} if "title" in self.front else {}
        try:
            return Declared.model_validate(title | dict(self.node.metadata.get("fishpapers") or {}))
        except ValidationError as error:
            raise InputError(explain(error, f"{self.name}, metadata", Declared.model_fields)) from None
        except (TypeError, ValueError):
            raise InputError(f"{self.name}: `fishpapers:` must be followed by `name: value` lines.") from None

    @property
    def parameters_cell(self) -> str:
        """A `.qmd` need not have one."""
        tagged = [cell.source for cell in self.node.cells if "parameters" in cell.metadata.get("tags", [])]
        if len(tagged) > 1 or not (tagged or self.is_qmd):
            how = "#| tags: [parameters]" if self.is_qmd else '# %% tags=["parameters"]'
            raise InputError(
                f"{self.name} has {len(tagged) or 'no'} cells tagged `parameters`, so an edition's parameters "
                f"could not take effect. Tag exactly one: `{how}`."
            )
        return "".join(tagged)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        source = self.parameters_cell
        try:
            return parameters_of(source, self.name)
        except Exception as error:
            raise BuildError(f"{self.name}, parameters cell: {type(error).__name__}: {error}") from None

    def resolve(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's value: the one given, else its default."""
        values, faults = {}, []
        for name in given:
            if name not in self.parameters:
                remedy = did_you_mean(name, self.parameters) or f" It has {some(self.parameters, 40) or 'none'}."
                faults.append(f"{self.name} has no parameter {name}.{remedy}")
        for name, parameter in self.parameters.items():
            try:
                values[name] = parameter.validate(given[name]) if name in given else parameter.default
            except InputError as error:
                faults.append(str(error))
        if faults:
            raise InputError("\n".join(faults))
        return values


def _code_in(cell: Any) -> str:
    return cell.source if cell.cell_type == "code" else "\n".join([condition(cell), *expressions(cell.source)])


def _read_notebook(text: str, suffix: str, name: str) -> Any:
    import jupytext

    try:
        if suffix == ".ipynb":
            return jupytext.reads(text, "ipynb")
        node = jupytext.reads(text, "py:percent")
    except Exception as error:
        raise InputError(f"{name} cannot be read as a notebook: {error}") from None
    # jupytext takes a comment such as "# echo sounder" for a shell command. Only magics lose their # here.
    written = set(text.split("\n"))
    for cell in (cell for cell in node.cells if cell.cell_type == "code"):
        cell.source = "\n".join(_as_written(line, written) for line in cell.source.split("\n"))
    return node


def _as_written(line: str, written: set[str]) -> str:
    comments = [re.sub(r"^\s*", rf"\g<0>{mark}", line) for mark in ("# ", "#")]
    is_magic = re.match(r"\s*(\w+\s*=\s*)?[%!]", line)
    return (
        line if is_magic or line in written or not line.strip() else next((c for c in comments if c in written), line)
    )
