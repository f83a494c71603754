"""Quarto's Markdown: a `.qmd` file as a notebook, and the `#|` options of a cell."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from analysis.errors import InputError
from analysis.settings import parse_yaml

_FRONT = re.compile(r"\A\s*^---[ \t]*\n(.*?)^(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_FENCE = re.compile(r"^ {0,3}(`{3,}|~{3,})([^`\n]*)\n(.*?)^ {0,3}\1[`~]*[ \t]*$", re.DOTALL | re.MULTILINE)
_OPTIONS = re.compile(r"\A\s*(?:^# ?\|.*\n?)+", re.MULTILINE)
WORDING = ("fig-cap", "tbl-cap", "fig-alt")  # the options that change no result


@dataclass(frozen=True)
class CellOptions:
    given: dict[str, Any]
    code: str  # the rest of the cell

    @classmethod
    def of(cls, source: str, where: str = "The cell's options") -> "CellOptions":
        """
        >>> CellOptions.of("#| label: fig-a\\n#| echo: false\\nplot()")
        CellOptions(given={'label': 'fig-a', 'echo': 'false'}, code='plot()')
        """
        if not (found := _OPTIONS.match(source)):
            return cls({}, source)
        given = parse_yaml(re.sub(r"(?m)^# ?\| ?", "", found[0]), where) or {}
        if not isinstance(given, dict):
            raise InputError(f"{where}: write each as `#| name: value`.")
        return cls(given, source[found.end() :])

    def text(self, name: str) -> str:
        return " ".join(self.texts(name))

    def texts(self, name: str) -> list[str]:
        return [str(item) for item in listed(self.given.get(name))]

    def is_off(self, *names: str) -> bool:
        return any(self.text(name).lower() == "false" for name in names)

    @property
    def exhibit(self) -> str:
        """The label, if it is that of a table or a figure."""
        return label if (label := self.text("label")).startswith(("tbl-", "fig-")) else ""

    @property
    def caption(self) -> str:
        return self.text("fig-cap" if self.exhibit.startswith("fig-") else "tbl-cap")


def listed(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


def front_matter(text: str, name: str) -> tuple[dict[str, Any], str]:
    """The YAML block at the top, and the rest."""
    if not (found := _FRONT.match(text)):
        return {}, text
    front = parse_yaml("\n" + found[1], name) or {}
    if not isinstance(front, dict):
        raise InputError(f"{name}: the front matter must hold `name: value` lines.")
    return front, text[found.end() :]


def fenced_blocks(text: str) -> Iterator[re.Match[str]]:
    """Group 2 is what follows the opening fence, and group 3 the content."""
    return _FENCE.finditer(text)


def read_qmd(text: str, name: str) -> Any:
    """The notebook, with the file's front matter as its metadata."""
    from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

    front, body = front_matter(text, name)
    cells, start = [], 0
    if abstract := front.get("abstract"):
        cells.append(new_markdown_cell(str(abstract), metadata={"tags": ["abstract"]}))
    for block in fenced_blocks(body):
        language = re.fullmatch(r"\{(\w+)(?:[ ,].*)?\}", block[2].strip())
        if language and language[1] != "python":
            raise InputError(f"{name} has a {{{language[1]}}} cell. Only {{python}} cells run: rewrite or remove it.")
        if language:
            cells += [new_markdown_cell(body[start : block.start()].strip("\n")), new_code_cell(block[3].rstrip())]
            start = block.end()
    cells.append(new_markdown_cell(body[start:].strip("\n")))
    for cell in (cell for cell in cells if cell.cell_type == "markdown"):
        if re.search(r"(?m)^`{3,}\s*\{python", _FENCE.sub("", cell.source)):
            raise InputError(f"{name}: a {{python}} cell is not closed. End it with a line of three backticks.")
        if shortcode := re.search(r"(?<!\{)\{\{< *(?!pagebreak)\w[^\n]*?>\}\}", cell.source):
            raise InputError(f"{name} has the shortcode {shortcode[0]}, which a paper cannot use. Write its text out.")
        cell.source = re.sub(r"\{\{< *pagebreak *>\}\}", "`#pagebreak()`{=typst}", cell.source)
    node = new_notebook(cells=[cell for cell in cells if cell.source.strip()])
    node.metadata.update(front)
    return node
