"""An executed notebook to one flat `.qmd`, and the files of its exhibits."""

import base64
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from analysis.errors import BuildError, did_you_mean
from analysis.publish.context import RECORD

_NOT_PROSE = re.compile(r"^(`{3,}).*?^\1$|`[^`]*`|\$\$.*?\$\$|\$(?!\s)[^$]*?(?<!\s)\$", re.DOTALL | re.MULTILINE)
_REFERENCE = re.compile(r"(?<![\w\\])@(\w(?:[\w-]*\w)?)")
_LABEL = re.compile(r"\{[^{}]*#((?:eq|sec)-[\w-]+)[^{}]*\}")
_IMAGES = {"image/svg+xml": "svg", "image/png": "png"}


@dataclass
class Flat:
    """A paper ready to render."""

    blocks: list[str] = field(default_factory=list)
    abstract: str = ""
    files: dict[str, bytes] = field(default_factory=dict)
    exhibits: list[dict[str, Any]] = field(default_factory=list)
    dataset: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    prose: list[tuple[str, str]] = field(default_factory=list)  # each text, with where it came from

    @property
    def qmd(self) -> str:
        abstract = [f"::: {{.paper-abstract}}\n{self.abstract}\n:::"] if self.abstract else []
        return "\n\n".join(["---\nengine: markdown\n---", *abstract, *self.blocks]) + "\n"


def flatten(notebook: Any) -> Flat:
    flat = Flat()
    for cell in notebook["cells"]:
        source, about = cell["source"], cell["metadata"]
        where = about.get("where") or f"cell {about.get('cell')}"
        if cell["cell_type"] == "code" and source.strip():
            flat.blocks.append(_fenced(source, f".python .cell-source cell={cell['id']} shortcodes=false"))
            for output in cell["outputs"]:
                _add_output(flat, output, cell["id"], where)
        elif "abstract" in about.get("tags", []):
            flat.abstract = f"{flat.abstract}\n\n{source}".strip()
            flat.prose.append((source, where))
        elif cell["cell_type"] != "code" and source.strip():
            _add_prose(flat, source, where)
    return flat


def records(cell: Any) -> list[dict[str, Any]]:
    return [out["data"][RECORD] for out in cell.get("outputs", []) if RECORD in out.get("data", {})]


def _add_prose(flat: Flat, text: str, where: str) -> None:
    flat.blocks.append(text)
    flat.prose.append((text, where))


def _add_output(flat: Flat, output: Any, cell: str, where: str) -> None:
    """Our own records, and also whatever else a cell shows, so that nothing is dropped."""
    data = output.get("data", {})
    if RECORD in data:
        _add_record(flat, dict(data[RECORD]), cell, where)
    elif output.get("name") == "stderr":
        flat.warnings.append(f"{where}: {output['text'].strip()}")
    elif image := next((kind for kind in _IMAGES if kind in data), None):
        name = f"figures/{cell}-{len(flat.files)}.{_IMAGES[image]}"
        flat.files[name] = data[image].encode() if image.endswith("xml") else base64.b64decode(data[image])
        flat.blocks.append(f"![]({name})")
    elif "text/markdown" in data:
        _add_prose(flat, data["text/markdown"], where)
    elif text := output.get("text") or data.get("text/plain"):
        flat.blocks.append(_fenced(text.rstrip(), ".output shortcodes=false"))


def _add_record(flat: Flat, record: dict[str, Any], cell: str, where: str) -> None:
    kind = record["kind"]
    if kind == "dataset":
        flat.dataset = record
    elif kind == "warning":
        flat.warnings.append(record["text"])
    elif kind == "text":
        _add_prose(flat, record["markdown"], where)
    if "label" not in record:
        return
    label = record["label"]
    if "csv" in record:
        record["data"] = f"{'figures' if kind == 'figure' else 'tables'}/{label}.csv"
        flat.files[record["data"]] = record.pop("csv").encode()
    if kind == "csv":
        flat.blocks.append(_fenced(json.dumps(record), ".download"))
        return
    record["pages"] = [dict(page) for page in record.get("pages", [])]
    for number, page in enumerate(record["pages"], 1):
        page["file"] = f"figures/{label}{f'.{number}' if number > 1 else ''}.svg"
        flat.files[page["file"]] = page.pop("svg").encode()
    texts = [record["caption"], record.get("note", ""), *(page["note"] for page in record["pages"])]
    texts += [c["md"] for row in record.get("rows", []) for c in row.get("cells", []) if "md" in c]
    texts += [f"@{equation}" for equation in record.get("equations", [])]
    flat.prose.append(("\n\n".join(texts), f"{label} in {where}"))
    flat.exhibits.append({"label": label, "kind": kind, "caption": record["caption"]})
    # Quarto would expand {{< … >}} even inside this block.
    spec = json.dumps(record | {"cell": cell}, ensure_ascii=False).replace("{{", "{\\u007b")
    flat.blocks.append(_fenced(spec, ".exhibit"))


def _fenced(text: str, attributes: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence} {{{attributes}}}\n{text}\n{fence}"


def check_references(flat: Flat, bibliographies: Iterable[str]) -> None:
    """Fail on a reference to an exhibit, equation, section or publication that is not there."""
    prose = [(_NOT_PROSE.sub(" ", text), where) for text, where in flat.prose]
    labels = [exhibit["label"] for exhibit in flat.exhibits]
    labels += [label for text, _ in prose for label in _LABEL.findall(text)]
    known = {*labels, *(key for text in bibliographies for key in re.findall(r"@\w+\s*\{\s*([^,\s]+)", text))}
    faults = [f"The label {label} is used twice. Rename one." for label in labels if labels.count(label) > 1]
    for text, where in prose:
        for name in _REFERENCE.findall(text):
            if name not in known:
                remedy = did_you_mean(name, known) or " Add it, or remove the reference."
                faults.append(f"{where}: the text cites @{name}, which is not in the paper.{remedy}")
    if faults:
        raise BuildError("\n".join(dict.fromkeys(faults)))
