"""A paper's notebook, and what it declares: its title, its tables and its parameters."""

import ast
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from analysis.errors import BuildError, InputError, did_you_mean, some
from analysis.settings import Settings, explain, parse_yaml
from analysis.shipped import REPORTS

_PURE = {"analysis", "numpy", "pandas", "scipy", "statsmodels", "matplotlib", "pydantic", "typing", "typing_extensions"}
_PURE |= {"math", "itertools", "functools", "collections", "dataclasses", "re"}
_READS = re.compile(
    r"\bread_\w+|\b(open|load\w*|\w*fromfile|genfromtxt|memmap|HDFStore|ExcelFile|exec|now|today)\(|__import__"
)
_STRICT = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)


class Declared(Settings):
    """The `fishpapers` block of a notebook's metadata."""

    title: str = "Untitled paper"
    summary: str = ""
    tables: list[str] = Field(default_factory=list)  # needed
    optional_tables: list[str] = Field(default_factory=list)


@dataclass(frozen=True)
class Parameter:
    name: str
    type: str
    default: Any
    help: str
    adapter: TypeAdapter

    def validate(self, value: Any) -> Any:
        """The value, typed by the declaration, as plain data. Text is taken as typed on a command line."""
        readings = [value]
        if isinstance(value, str):
            if value.strip() in ("", "null", "~"):
                readings = [None, [], value]
            elif value.lstrip().startswith(("[", "{")):
                readings = [parse_yaml(value, f"Parameter {self.name}"), value]
            else:
                readings = [value, [item.strip() for item in value.split(",")]]
        errors = []
        for reading in readings:
            try:
                return self.adapter.dump_python(self.adapter.validate_python(reading), mode="json")
            except ValidationError as error:
                errors.append(error)
        shape = all(fault["type"] in ("list_type", "tuple_type") for fault in errors[0].errors())
        raise InputError(explain(errors[-1] if shape else errors[0], f"Parameter {self.name}"))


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
        if not paper.endswith((".py", ".ipynb")):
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
    def bibliography(self) -> Path | None:
        path = self.path.with_name("references.bib")
        return path if path.is_file() else None

    @property
    def self_contained(self) -> bool:
        """Whether its code plainly has no way to read anything but the edition's data. Only then is a run reused."""
        code = "\n".join(cell.source for cell in self.node.cells)
        imported = re.findall(r"(?m)(?:^|[;:])\s*(?:from\s+(\w+)\S*\s+import|import\s+([^#;\n]+))", code)
        modules = {
            one or part.split()[0].split(".")[0]
            for one, several in imported
            for part in several.split(",")
            if one or part.strip()
        }
        magic = any(re.search(r"(?m)(^|=)\s*[!%]", c.source) for c in self.node.cells if c.cell_type == "code")
        return self.shipped or (modules <= _PURE and not magic and not _READS.search(code))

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
        import jupytext

        try:
            text = self.path.read_text(encoding="utf-8-sig")
            return jupytext.reads(text, "ipynb" if self.path.suffix == ".ipynb" else "py:percent")
        except Exception as error:
            raise InputError(f"{self.name} cannot be read as a notebook: {error}") from None

    @cached_property
    def declared(self) -> Declared:
        try:
            return Declared.model_validate(dict(self.node.metadata.get("fishpapers", {})))
        except ValidationError as error:
            raise InputError(explain(error, f"{self.name}, metadata", Declared.model_fields)) from None

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Each `name: type = default` of the cell tagged `parameters`, described by the comment above it."""
        tagged = [cell.source for cell in self.node.cells if "parameters" in cell.metadata.get("tags", [])]
        if len(tagged) != 1:
            raise InputError(
                f"{self.name} has {len(tagged) or 'no'} cells tagged `parameters`, so an edition's parameters "
                'could not take effect. Tag exactly one: `# %% tags=["parameters"]`.'
            )
        namespace: dict[str, Any] = {}
        try:
            exec(compile(tagged[0], self.name, "exec"), namespace)
            statements = ast.parse(tagged[0]).body
            return {found.name: found for node in statements if (found := _parameter(node, tagged[0], namespace))}
        except Exception as error:
            raise BuildError(f"{self.name}, parameters cell: {type(error).__name__}: {error}") from None

    def resolve(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's value: the one given, else its default."""
        values, faults = {}, []
        for name in given:
            if name not in self.parameters:
                remedy = did_you_mean(name, self.parameters) or f" It has {some(self.parameters, 40)}."
                faults.append(f"{self.name} has no parameter {name}.{remedy}")
        for name, parameter in self.parameters.items():
            try:
                values[name] = parameter.validate(given[name]) if name in given else parameter.default
            except InputError as error:
                faults.append(str(error))
        if faults:
            raise InputError("\n".join(faults))
        return values


def _parameter(node: ast.stmt, source: str, namespace: dict[str, Any]) -> Parameter | None:
    match node:
        case ast.AnnAssign(ast.Name(name), annotation, value) if value:
            written = ast.unparse(annotation)
            kind = eval(written, namespace)
        case ast.Assign([ast.Name(name)]):
            kind = Any if namespace[name] is None else type(namespace[name])
            written = kind.__name__
        case _:
            return None
    above = re.search(r"(?:^#.*\n)*\Z", "".join(source.splitlines(True)[: node.lineno - 1]), re.MULTILINE)
    comment = " ".join(line.lstrip("# ") for line in above[0].splitlines()) if above else ""
    adapter: TypeAdapter = TypeAdapter(kind, config=None if hasattr(kind, "__total__") else _STRICT)
    default = adapter.dump_python(adapter.validate_python(namespace[name]), mode="json")
    return Parameter(name, re.sub(r"Annotated\[(.*), Field\(.*\)\]", r"\1", written), default, comment, adapter)
