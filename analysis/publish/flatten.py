"""An executed notebook to one flat `.qmd`, and the files of its exhibits."""

import base64
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import dropwhile, takewhile
from typing import Any

from analysis.errors import BuildError, did_you_mean
from analysis.markup import Markdown, unmarked
from analysis.publish.arrange import ABSTRACT, EQUATION, Arrangement, with_labels
from analysis.publish.blocks import Block, masked, split_at_headings
from analysis.publish.context import RECORD
from analysis.publish.plain_text import as_words, quotations
from analysis.publish.qmd import CellOptions
from analysis.publish.written_exhibits import WrittenExhibits

_REFERENCE = re.compile(r"(?<![\w\\/])@(\w(?:[\w-]*\w)?(?:[:+]\w+)*)")
_IMAGES = {"image/svg+xml": "svg", "image/png": "png"}


@dataclass
class Flat:
    """A paper ready to render. `boxes` stand on the first page, after the abstract."""

    blocks: list[Block] = field(default_factory=list)
    boxes: list[Block] = field(default_factory=list)
    absent: list[Block] = field(default_factory=list)  # exhibits that the data did not allow
    files: dict[str, bytes] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def qmd(self) -> str:
        paragraphs = [block for block in self.blocks if block.kind == "abstract"]
        abstract = [_wrapped(paragraphs, "paper-abstract")] if paragraphs else []
        boxes = [_wrapped([block], "callout") for block in self.boxes]
        body = [_markdown(block) for block in self.blocks if block.kind != "abstract"]
        return "\n\n".join(["---\nengine: markdown\n---", *abstract, *boxes, *body]) + "\n"

    @property
    def exhibits(self) -> list[dict[str, Any]]:
        records = [block.record for block in (*self.blocks, *self.absent) if block.kind == "exhibit" and block.label]
        return [{"label": r["label"], "kind": r["kind"], "caption": unmarked(r["caption"])} for r in records]

    @property
    def abstract(self) -> str:
        """As plain text."""
        return as_words(" ".join(block.text for block in self.blocks if block.kind == "abstract"))

    @property
    def recommendation(self) -> str:
        """The words of that section, as plain text."""
        section = dropwhile(lambda block: block.label != "sec-recommendation", self.blocks)
        own = takewhile(lambda block: not block.level, list(section)[1:])
        return as_words(" ".join(block.text for block in own if block.kind == "prose"))

    @property
    def headline(self) -> list[str]:
        """The names of the values that the abstract quotes."""
        return list(quotations(block.text for block in self.blocks if block.kind == "abstract"))

    @property
    def quotations(self) -> dict[str, str]:
        """The words about each value that the prose quotes."""
        return quotations(block.text for block in (*self.boxes, *self.blocks) if block.kind in ("abstract", "prose"))

    @property
    def sections(self) -> dict[str, str]:
        return {block.label: unmarked(block.text) for block in self.blocks if block.kind == "heading"}

    @property
    def prose(self) -> list[tuple[str, str]]:
        """Each text that a reader sees as Markdown, with where it came from."""
        texts = []
        for block in (*self.boxes, *self.blocks):
            if block.kind == "exhibit":
                texts.append(("\n\n".join(block.texts()), f"{block.label or 'an exhibit'} in {block.where}"))
            elif block.kind not in ("code", "output"):
                texts.append((block.text, block.where))
        return texts


def flatten(notebook: Any) -> Flat:
    flat, about = Flat(), notebook["metadata"].get("edition", {})
    written = WrittenExhibits(
        notebook["metadata"].get("images", {}), flat.files, simulated=about.get("simulated", False)
    )
    reader = _Reader(flat, written)
    placed = [cell for cell in notebook["cells"] if "place" in cell["metadata"]]
    blocks = [block for cell in notebook["cells"] if "place" not in cell["metadata"] for block in reader.read(cell)]
    paper = Arrangement(with_labels(_from_top_level(_with_one_abstract(blocks))))
    for label, caption in about.get("captions", {}).items():
        paper.caption(label, caption, "The edition's exhibits")
    # Additions go in first, so that they can stand beside what is then replaced or omitted.
    for cell in sorted(placed, key=lambda cell: cell["metadata"]["place"][0] == "replace"):
        how, label = cell["metadata"]["place"]
        if how == "box":
            flat.boxes.append(Block("prose", cell["source"], cell["metadata"]["where"], own=True))
        elif how != "sources":
            paper.place(reader.read(cell), how, label, cell["metadata"]["where"])
    for label in about.get("omit", []):
        if paper.has(label) or label not in about["possible"]:
            paper.omit(label, "The edition's exhibits")
    for cell in (cell for cell in placed if cell["metadata"]["place"][0] == "sources"):
        paper.cite(Block("prose", cell["source"], cell["metadata"]["where"], own=True))
    flat.absent = paper.drop_absent()
    flat.warnings += [Markdown(unmarked(block.record["caption"])).plain for block in flat.absent]
    flat.blocks = [block for block in with_labels(paper.finish()) if block.kind != "abstract" or block.text]
    flat.warnings += paper.warnings
    return flat


def _from_top_level(blocks: list[Block]) -> list[Block]:
    """Many Quarto documents have ## for their sections."""
    end = next((n for n, block in enumerate(blocks) if "appendix" in block.classes and block.level == 1), len(blocks))
    shift = min((block.level for block in blocks[:end] if block.level), default=1) - 1
    return [replace(b, level=b.level - shift) if b.level and n < end else b for n, b in enumerate(blocks)]


def _with_one_abstract(blocks: list[Block]) -> list[Block]:
    """It may be empty, for an edition to fill."""
    text = "\n\n".join(block.text for block in blocks if block.kind == "abstract").strip()
    return [Block("abstract", text, "the abstract", ABSTRACT), *(block for block in blocks if block.kind != "abstract")]


class _Reader:
    """Turns cells into blocks, and gathers their files and warnings."""

    def __init__(self, flat: Flat, written: WrittenExhibits) -> None:
        self.flat, self.written = flat, written

    def read(self, cell: dict[str, Any]) -> list[Block]:
        source, about = cell["source"], cell["metadata"]
        where = about.get("where") or f"cell {about.get('cell')}"
        if cell["cell_type"] == "code":
            return self._code(cell, where) if source.strip() else []
        if "abstract" in about.get("tags", []):
            return [Block("abstract", source, where)]
        return self._prose(source, where, own=about.get("own", False))

    def _prose(self, text: str, where: str, *, own: bool = False) -> list[Block]:
        blocks = split_at_headings(text, where, own=own)
        return [part for block in blocks for part in (self.written.split(block) if block.kind == "prose" else [block])]

    def _code(self, cell: dict[str, Any], where: str) -> list[Block]:
        options = CellOptions.of(cell["source"])
        blocks = [
            Block("code", _fenced(cell["source"], f".python .cell-source cell={cell['id']} shortcodes=false"), where)
        ]
        if options.text("echo").lower() == "true":
            blocks.append(Block("output", _fenced(options.code, ".python shortcodes=false"), where))
        shown = [block for output in cell["outputs"] for block in self._output(output, cell["id"], options, where)]
        if options.exhibit and not options.is_off("eval") and options.exhibit not in {block.label for block in shown}:
            shown = self._written_table(cell, options, where)
        return blocks + ([] if options.is_off("include", "output") else shown)

    def _written_table(self, cell: dict[str, Any], options: CellOptions, where: str) -> list[Block]:
        """A labelled cell may also show its table as Markdown."""
        texts = [output.get("data", {}).get("text/markdown") or output.get("text", "") for output in cell["outputs"]]
        table = "".join(texts).strip("\n")
        if not options.exhibit.startswith("tbl-") or "--" not in table:
            what = "a DataFrame" if options.exhibit.startswith("tbl-") else "a matplotlib figure"
            raise BuildError(
                f"{where} has the label {options.exhibit}, and shows nothing to put under it. End it with {what}."
            )
        block = self.written.table(Block("prose", "", where), options.exhibit, options.caption, table)
        return [replace(block, record=block.record | {"cell": cell["id"]})]

    def _output(self, output: Any, cell: str, options: CellOptions, where: str) -> list[Block]:
        """Our own records, and also whatever else a cell shows, so that nothing is dropped."""
        data = output.get("data", {})
        if RECORD in data:
            return self._record(dict(data[RECORD]), cell, where)
        if output.get("name") == "stderr":
            self.flat.warnings += [] if options.is_off("warning") else [f"{where}: {output['text'].strip()}"]
            return []
        if image := next((kind for kind in _IMAGES if kind in data), None):
            name = f"figures/{cell}-{len(self.flat.files)}.{_IMAGES[image]}"
            self.flat.files[name] = data[image].encode() if image.endswith("xml") else base64.b64decode(data[image])
            return [Block("output", f"![]({name})", where)]
        text = output.get("text") or data.get("text/plain") or ""
        if "text/markdown" in data or options.text("output") == "asis":
            return self._prose(data.get("text/markdown", text), where)
        if not text or (options.exhibit.startswith("fig-") and "data" in output):
            return []
        return [Block("output", _fenced(text.rstrip(), ".output shortcodes=false"), where)]

    def _record(self, record: dict[str, Any], cell: str, where: str) -> list[Block]:
        kind, files = record["kind"], self.flat.files
        if kind == "warning":
            self.flat.warnings.append(record["text"])
        if kind == "text":
            return self._prose(record["markdown"], where)
        if "label" not in record:
            return []
        label = record["label"]
        if "csv" in record:
            record["data"] = f"{'figures' if kind == 'figure' else 'tables'}/{label}.csv"
            files[record["data"]] = record.pop("csv").encode()
        if kind == "csv":
            return [Block("code", _fenced(json.dumps(record), ".download"), where)]
        record["pages"] = [dict(page) for page in record.get("pages", [])]
        for number, page in enumerate(record["pages"], 1):
            page["file"] = f"figures/{label or f'{cell}-{len(files)}'}{f'.{number}' if number > 1 else ''}.svg"
            files[page["file"]] = page.pop("svg").encode()
        return [Block("exhibit", "", where, label, record=record | {"cell": cell})]


def _markdown(block: Block) -> str:
    if block.kind == "exhibit":
        return _as_data(block.record | {"own": block.own}, "exhibit")
    text = block.text
    if block.kind == "heading":
        text = f"{'#' * block.level} {text} {{{' '.join([f'#{block.label}', *(f'.{c}' for c in block.classes)])}}}"
    return _as_data({"text": text}, "own-text") if block.own else text


def _wrapped(blocks: list[Block], style: str) -> str:
    text = "\n\n".join(map(_markdown, blocks))
    return f"::: {{.{style}}}\n{text}\n:::"


def _as_data(data: dict[str, Any], kind: str) -> str:
    """A block that only the house filter reads. Quarto would expand {{< … >}} even inside it."""
    return _fenced(json.dumps(data, ensure_ascii=False).replace("{{", "{\\u007b").replace("`", "\\u0060"), f".{kind}")


def _fenced(text: str, attributes: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence} {{{attributes}}}\n{text}\n{fence}"


def check_references(flat: Flat, bibliographies: Iterable[str]) -> None:
    """Fail on a reference to an exhibit, equation, section or publication that is not there."""
    prose = [(masked(text), where) for text, where in flat.prose]
    labels = [block.label for block in flat.blocks if block.label and block.kind != "abstract"]
    labels += [label for text, _ in prose for label in EQUATION.findall(text)]
    labels += [label for text, _ in prose for label in re.findall(r"(?m)^#.*\{[^{}]*#(sec-[\w-]+)", text)]
    known = {*labels, *(key for text in bibliographies for key in re.findall(r"@\w+\s*\{\s*([^,\s]+)", text))}
    faults = [f"The label {label} is used twice. Rename one." for label in labels if labels.count(label) > 1]
    for text, where in prose:
        for name in _REFERENCE.findall(text):
            if not any(key == name or key.startswith(f"{name}.") for key in known):
                remedy = did_you_mean(name, known) or " Add it, or remove the reference."
                faults.append(f"{where}: the text cites @{name}, which is not in the paper.{remedy}")
    if faults:
        raise BuildError("\n".join(dict.fromkeys(faults)))
