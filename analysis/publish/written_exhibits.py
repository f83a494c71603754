"""Tables and figures that are written in Markdown, as Quarto's guide has them, made exhibits like any other."""

import base64
import re
import subprocess
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePosixPath
from typing import Any

from analysis.display.page import TEXT_WIDTH_CM
from analysis.errors import InputError
from analysis.markup import Markdown, unmarked
from analysis.publish.blocks import Block, attributes, divs, masked, replace_in_prose
from analysis.publish.images import IMAGE, image_key, natural_width_cm
from analysis.publish.renderers import pandoc_path

_CAPTION = re.compile(r"(?:[Tt]able)?:(?!:)\s*(.*?)\s*(?:\{([^{}]*[#=.][^{}]*)\})?\s*", re.DOTALL)
_PIPE_RULE = re.compile(r"\s*\|?\s*:?-+:?\s*(?:[|+]\s*:?-+:?\s*)*\|?\s*")
_CM = {"%": TEXT_WIDTH_CM / 100, "cm": 1, "mm": 0.1, "in": 2.54, "px": 2.54 / 96, "": 2.54 / 96}


class WrittenExhibits:
    """`images` has each image's content, in base 64. Those that are used go into `files`."""

    def __init__(self, images: Mapping[str, str], files: dict[str, bytes], *, simulated: bool) -> None:
        self.images, self.files, self.simulated = images, files, simulated

    def split(self, block: Block) -> list[Block]:
        """A passage as passages and exhibits."""
        if not re.search(r"!\[|\||#(tbl|fig)-|\n\n(Table)?: ", block.text):
            return [block]
        blocks, start = [], 0
        for opening, closing in divs(block.text):
            blocks += self._paragraphs(block, block.text[start : opening.start()])
            about, whole = attributes(opening[1]), block.text[opening.start() : closing.end()]
            if about.get("id", "").startswith(("tbl-", "fig-")):
                blocks.append(self._div(block, about, block.text[opening.end() : closing.start()]))
            else:
                blocks.append(self._passage(block, whole))
            start = closing.end()
        return _joined([*blocks, *self._paragraphs(block, block.text[start:])])

    def _paragraphs(self, block: Block, text: str) -> list[Block]:
        parts, blocks = _paragraphs(text), []
        while parts:
            part = parts.pop(0)
            if parts and _CAPTION.fullmatch(part) and _is_table(parts[0]):
                part, parts[0] = parts[0], part
            if image := IMAGE.fullmatch(part.strip()):
                blocks.append(self._figure(block, attributes(image["attributes"] or ""), image["caption"], [image]))
            elif _is_table(part):
                caption = _CAPTION.fullmatch(parts[0]) if parts else None
                del parts[: bool(caption)]
                about = attributes(caption[2] or "") if caption else {}
                blocks.append(self.table(block, about.get("id", ""), caption[1] if caption else "", part))
            else:
                blocks.append(self._passage(block, part))
        return blocks

    def _div(self, block: Block, about: dict[str, str], text: str) -> Block:
        *content, caption = _paragraphs(text) or [""]
        images = [IMAGE.fullmatch(part.strip()) for part in content]
        if about["id"].startswith("tbl-") and len(content) == 1 and _is_table(content[0]):
            return self.table(block, about["id"], caption, content[0])
        if about["id"].startswith("fig-") and images and all(images):
            return self._figure(block, about, caption, list(filter(None, images)))
        raise InputError(f"{block.where}: {about['id']} must hold one table, or images, and then a caption.")

    def _passage(self, block: Block, text: str) -> Block:
        """An image inside a sentence, a list or a callout stays where it is."""

        def moved(image: re.Match[str]) -> str:
            return f"![{image['caption']}]({self._store(block, image, '')}){{{image['attributes'] or ''}}}"

        return replace(block, text=replace_in_prose(IMAGE, moved, text))

    def _store(self, block: Block, image: re.Match[str], name: str) -> str:
        suffix = PurePosixPath(image["path"].strip("<>")).suffix.lower()
        file = self._free(f"figures/{name or f'image-{len(self.files)}'}{suffix}")
        self.files[file] = base64.b64decode(self.images[image_key(image, own=block.own)])
        return file

    def _free(self, name: str) -> str:
        """An exhibit that replaces one of the paper's leaves that one's files as they are."""
        return self._free(name.replace("/", "/own-", 1)) if name in self.files else name

    def _figure(self, block: Block, about: dict[str, str], caption: str, images: list[re.Match[str]]) -> Block:
        label, pages = _label(about.get("id", ""), "fig", block.where), []
        for position, image in enumerate(images, 1):
            file = self._store(block, image, f"{label}.{position}" if label and position > 1 else label)
            wanted = re.fullmatch(
                r"(\d+(?:\.\d+)?)(%|cm|mm|in|px|)", attributes(image["attributes"] or "").get("width", "")
            )
            width = float(wanted[1]) * _CM[wanted[2]] if wanted else None
            part = {"part": position, "note": image["caption"]} if len(images) > 1 else {"part": 0, "note": ""}
            width = natural_width_cm(self.files[file], image["path"], width)
            pages.append({"file": file, "width": width, "continued": False} | part)
        record = {"kind": "figure", "pages": pages, "alt": about.get("fig-alt", "")}
        return _exhibit(block, label, caption, record)

    def table(self, block: Block, label: str, caption: str, text: str) -> Block:
        import pandas as pd

        from analysis.display.csv import to_csv
        from analysis.display.tables import Column, table_spec

        heads, rule, *rows = _cells(text if _is_pipe_table(text) else _as_pipe_table(text, block.where))
        if long := [row for row in rows if any(row[len(rule) :])]:
            raise InputError(
                f"{block.where}: the row «{unmarked(' | '.join(long[0]))}» has more cells than the table has heads."
            )
        heads, *rows = ((row + [""] * len(rule))[: len(rule)] for row in (heads, *rows))
        sides = ["right" if marks.endswith(":") and not marks.startswith(":") else "left" for marks in rule]
        columns = [
            Column(n, _marked_up(head), align=side) for n, (head, side) in enumerate(zip(heads, sides, strict=True))
        ]
        frame = pd.DataFrame(
            [[_marked_up(cell) for cell in row] for row in rows], columns=range(len(rule)), dtype=object
        )
        record = {"kind": "table"} | table_spec(frame, columns, stub=1, by=None)
        if label := _label(label, "tbl", block.where):
            names = [_for_csv(head) or f"column {n}" for n, head in enumerate(heads, 1)]
            names = [f"{name} ({n})" if names.count(name) > 1 else name for n, name in enumerate(names, 1)]
            record["data"] = self._free(f"tables/{label}.csv")
            plain = pd.DataFrame([[_for_csv(cell) for cell in row] for row in rows], columns=names)
            self.files[record["data"]] = to_csv(plain, simulated=self.simulated).encode()
        return _exhibit(block, label, caption, record)


def _exhibit(block: Block, label: str, caption: str, record: dict[str, Any]) -> Block:
    record = {"label": label, "caption": " ".join(caption.split()), "note": "", "pages": [], "equations": []} | record
    return replace(block, kind="exhibit", text="", label=label, record=record)


def _label(label: str, kind: str, where: str) -> str:
    if label and not re.fullmatch(rf"{kind}(?:-[A-Za-z0-9_]+)+", label):
        raise InputError(f"{where}: the label {label} must be like {kind}-name, in letters, digits and hyphens.")
    return label


def _paragraphs(text: str) -> list[str]:
    cuts = [0, *(end for gap in re.finditer(r"\n(?:[ \t]*\n)+", masked(text)) for end in gap.span()), len(text)]
    return [part.strip("\n") for a, b in zip(cuts[::2], cuts[1::2], strict=True) if (part := text[a:b]).strip()]


def _joined(blocks: list[Block]) -> list[Block]:
    joined: list[Block] = []
    for block in blocks:
        if joined and block.kind == joined[-1].kind == "prose":
            block = replace(block, text=f"{joined.pop().text}\n\n{block.text}")
        joined.append(block)
    return joined


def _is_pipe_table(text: str) -> bool:
    lines = text.split("\n")
    return len(lines) > 1 and "|" in lines[0] and "|" in lines[1] and bool(_PIPE_RULE.fullmatch(lines[1]))


def _is_table(text: str) -> bool:
    """With pipes, with a grid, or with columns of dashes."""
    return _is_pipe_table(text) or bool(re.match(r"\+[-=:]{2,}\+|(?:[^\n]*\n)? *-{2,}(?: +-{2,})+ *\n", text))


def _as_pipe_table(text: str, where: str) -> str:
    writer = "markdown-simple_tables-multiline_tables-grid_tables-raw_html"
    command = [pandoc_path(), "--sandbox", "--from", "markdown", "--to", writer, "--wrap", "none"]
    piped = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=False).stdout.strip()
    if not _is_pipe_table(piped):
        raise InputError(f"{where}: a table has merged cells, or cells of several paragraphs. Write it with | marks.")
    return piped


def _cells(table: str) -> list[list[str]]:
    rows = []
    for line in table.strip().split("\n"):
        line = re.sub(r"^\s*\||(?<!\\)\|\s*$", "", line)
        cuts = [-1, *(bar.start() for bar in re.finditer(r"(?<!\\)\|", masked(line))), len(line)]
        rows.append([line[a + 1 : b].strip() for a, b in pairwise(cuts)])
    return rows


def _marked_up(cell: str) -> Markdown:
    return Markdown(unmarked(cell), (), cell)


def _for_csv(cell: str) -> str:
    """A number loses the house style's separators and minus sign."""
    text = Markdown(unmarked(cell)).plain
    return text.replace(",", "").replace("−", "-") if re.fullmatch(r"[−-]?\d{1,3}(,\d{3})*(\.\d+)?", text) else text
