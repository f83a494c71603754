"""A paper as a list of blocks: headings, passages, exhibits and code. An edition rearranges these."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from analysis.markup import unmarked
from analysis.publish.qmd import fenced_blocks

Kind = Literal["heading", "prose", "abstract", "exhibit", "code", "output"]
NOT_PROSE = re.compile(
    r"^(`{3,}).*?^\1$|`[^`]*`|<!--.*?-->|\$\$.*?\$\$|\$(?!\s)[^$]*?(?<!\s)\$(?!\d)", re.DOTALL | re.MULTILINE
)
_HEADING = re.compile(r"(?:\A\s*|(?<=\n\n))^(#{1,6})(?: +([^\n]*?))??(?: +\{([^{}\n]*)\})?[ \t]*$", re.MULTILINE)
_DIV = re.compile(r"^:{3,}[ \t]*(.*)$", re.MULTILINE)
_ATTRIBUTE = re.compile(r"""([#.])([^\s{}]+)|([\w-]+)=(?:["“]([^"”]*)["”]|'([^']*)'|([^\s"']+))""")


@dataclass(frozen=True)
class Block:
    kind: Kind
    text: str
    where: str  # for messages
    label: str = ""
    level: int = 0  # of a heading
    classes: tuple[str, ...] = ()
    own: bool = False  # an edition wrote it, so it is read as text and no more
    record: dict[str, Any] = field(default_factory=dict)  # of an exhibit

    def texts(self) -> list[str]:
        """Its Markdown, which for an exhibit is in its captions, notes and cells."""
        if self.kind != "exhibit":
            return [self.text]
        record = self.record
        texts = [record["caption"], record.get("note", ""), *(page["note"] for page in record["pages"])]
        texts += [cell["md"] for row in record.get("rows", []) for cell in row.get("cells", []) if "md" in cell]
        return [*texts, *(f"@{equation}" for equation in record.get("equations", []))]


def attributes(text: str) -> dict[str, str]:
    """
    >>> attributes('#fig-a .wide fig-alt="A net" width=50%')
    {'id': 'fig-a', 'class': 'wide', 'fig-alt': 'A net', 'width': '50%'}
    """
    found: dict[str, str] = {}
    for mark, name, key, *values in _ATTRIBUTE.findall(text):
        if mark == ".":
            found["class"] = f"{found.get('class', '')} {name}".strip()
        else:
            found["id" if mark else key] = name or "".join(values)
    return found


def masked(text: str) -> str:
    """The same length, with code, maths and comments blotted out, so that a search finds only prose."""
    for found in [*fenced_blocks(text)]:
        text = text[: found.start()] + "\0" * len(found[0]) + text[found.end() :]
    return NOT_PROSE.sub(lambda found: "\0" * len(found[0]), text)


def search_prose(pattern: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    """Matches that start outside code, maths and comments."""
    hidden = masked(text)
    return (found for found in pattern.finditer(text) if hidden[found.end() - len(found[0].lstrip())] != "\0")


def replace_in_prose(pattern: re.Pattern[str], change: Callable[[re.Match[str]], str], text: str) -> str:
    for found in reversed([*search_prose(pattern, text)]):
        text = text[: found.start()] + change(found) + text[found.end() :]
    return text


def divs(text: str) -> list[tuple[re.Match[str], re.Match[str]]]:
    """The opening and closing fence of each outermost `:::` block."""
    found, opened = [], []
    for fence in search_prose(_DIV, text):
        if fence[1].strip(": "):
            opened.append(fence)
        elif opened and (start := opened.pop()) and not opened:
            found.append((start, fence))
    return found


def headings(text: str) -> list[re.Match[str]]:
    """Those that divide the paper, which one inside a callout does not. The groups are marks, title and attributes."""
    inside = [range(start.start(), end.end()) for start, end in divs(text)]
    return [found for found in search_prose(_HEADING, text) if not any(found.start(1) in span for span in inside)]


def split_at_headings(text: str, where: str, *, own: bool) -> list[Block]:
    blocks, start = [], 0
    for found in headings(text):
        about = attributes(found[3] or "")
        classes = (*about.get("class", "").split(), *["unnumbered"] * ("-" in (found[3] or "").split()))
        blocks.append(Block("prose", text[start : found.start()].strip("\n"), where, own=own))
        blocks.append(Block("heading", found[2] or "", where, about.get("id", ""), len(found[1]), classes, own))
        start = found.end()
    blocks.append(Block("prose", text[start:].strip("\n"), where, own=own))
    return [block for block in blocks if block.text.strip()]


def slug(title: str) -> str:
    """
    >>> slug("The *two* vessels' gear")
    'the-two-vessels-gear'
    """
    return re.sub(r"[^a-z0-9]+", "-", re.sub(r"&#\d+;", " ", unmarked(title).lower())).strip("-") or "section"
