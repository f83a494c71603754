"""An edition's changes to a paper: its own passages put in their places, new captions, and omissions."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from analysis.errors import InputError, did_you_mean
from analysis.publish.blocks import Block, replace_in_prose, slug

ABSTRACT, INPUTS = "sec-abstract", "sec-inputs"
EQUATION = re.compile(r"\{#(eq-[\w-]+)\}")
_NOUNS = {"sec": "a section", "eq": "an equation", "fig": "a figure", "tbl": "a table"}


def with_labels(blocks: list[Block], taken: Iterable[str] = ()) -> list[Block]:
    """A heading with no label gets one from its title. A subsection's starts with its section's."""
    used, labelled, section = {*taken, *(block.label for block in blocks)}, [], "sec"
    for block in blocks:
        if block.kind == "heading" and not block.label:
            stem = f"{'sec' if block.level == 1 else section}-{slug(block.text)}"
            label = next(
                name for n in range(1, len(used) + 2) if (name := f"{stem}-{n}" if n > 1 else stem) not in used
            )
            block = replace(block, label=label)
            used.add(label)
        if block.kind == "heading" and block.level == 1:
            section = block.label
        labelled.append(block)
    return labelled


class Arrangement:
    def __init__(self, blocks: list[Block]) -> None:
        self.blocks = blocks
        self.warnings: list[str] = []
        self._removed: dict[str, str] = {}  # each label that is gone, with what the text says in its place
        self._followers: dict[str, Block] = {}  # the last block that was put after a label

    def place(self, new: list[Block], how: str, label: str, where: str) -> None:
        """`how` is before, after or replace, or first or last for the two ends of the main text."""
        start, end = self._span(label, where) if label else self._end(how)
        if how == "replace":
            self._replace(start, end, new)
            return
        if label and self.blocks[start].kind == "abstract" and all(block.kind == "prose" for block in new):
            new = [replace(block, kind="abstract") for block in new]
        at = end if how == "after" else start
        if how == "after" and new:
            earlier = [n + 1 for n, block in enumerate(self.blocks) if block is self._followers.get(label)]
            at, self._followers[label] = max([at, *earlier]), new[-1]
        in_appendix = any("appendix" in block.classes for block in self.blocks[:at])
        self.blocks[at:at] = [_as_appendix(block) if in_appendix else block for block in new]

    def cite(self, paragraph: Block) -> None:
        """After the opening words of the section on the data, or failing that in a section of its own."""
        if not self.has(INPUTS):
            self.place([Block("heading", "Sources", paragraph.where, level=1, own=True), paragraph], "last", "", "")
            return
        start, end = self._span(INPUTS, paragraph.where)
        at = next((n for n in range(start + 1, end) if self.blocks[n].kind not in ("prose", "code")), end)
        self.blocks.insert(at, paragraph)

    def omit(self, label: str, where: str) -> None:
        start, end = self._span(label, where)
        self.blocks[start:end] = self._removing(self.blocks[start:end], keep_exhibits=False)

    def caption(self, label: str, caption: str, where: str) -> None:
        start, _ = self._span(label, where)
        old = self.blocks[start]
        if old.kind == "exhibit":
            self.blocks[start] = replace(old, record=old.record | {"caption": caption}, own=True)
        else:
            self.blocks[start] = replace(old, text=caption, own=True)

    def drop_absent(self) -> list[Block]:
        """Take out, and return, each exhibit that could not be made, unless a sentence cannot do without it."""
        absent = [block for block in self.blocks if block.record.get("kind") == "absent"]
        texts = [text for block in self.blocks if block.kind not in ("code", "output") for text in block.texts()]
        needed = "\n".join(
            without_references(text, {block.label: "\0" + block.label + "\0" for block in absent}) for text in texts
        )
        dropped = [block for block in absent if f"\0{block.label}\0" not in needed]
        for block in dropped:
            self.omit(block.label, block.where)
        return dropped

    def finish(self) -> list[Block]:
        """The blocks, with no heading left over nothing, and no reference to what is gone."""
        shown = [block for block in self.blocks if block.kind != "code"]
        cited = "".join(text for block in shown for text in block.texts())
        for heading, following in zip(shown, [*shown[1:], None], strict=True):
            empty = heading.level and (following is None or 0 < following.level <= heading.level)
            if empty and not heading.own and f"@{heading.label}" not in cited:
                self.blocks = [block for block in self.blocks if block is not heading]
        present = {block.label for block in self.blocks} | {e for b in self.blocks for e in EQUATION.findall(b.text)}
        gone = {label: words for label, words in self._removed.items() if label not in present}
        return [self._mended(block, gone) for block in self.blocks] if gone else self.blocks

    def has(self, label: str) -> bool:
        return any(block.label == label for block in self.blocks)

    def _span(self, label: str, where: str) -> tuple[int, int]:
        """A section runs to the next heading of its rank."""
        labels = [block.label for block in self.blocks]
        if label not in labels:
            near = did_you_mean(label, filter(None, labels)) or " `fishpapers list` shows a paper's labels."
            near = " The edition omits or replaces the section that had it." if label in self._removed else near
            raise InputError(f"{where}: the paper has no section or exhibit {label}.{near}")
        start = labels.index(label)
        if self.blocks[start].kind != "heading":
            return start, start + 1
        later = (n for n, b in enumerate(self.blocks) if n > start and 0 < b.level <= self.blocks[start].level)
        return start, next(later, len(self.blocks))

    def _end(self, how: str) -> tuple[int, int]:
        appendices = (n for n, block in enumerate(self.blocks) if "appendix" in block.classes)
        return (at := 0 if how == "first" else next(appendices, len(self.blocks))), at

    def _replace(self, start: int, end: int, new: list[Block]) -> None:
        """New text takes the old section's label and rank. The section's exhibits stay, after it."""
        old = self.blocks[start]
        if old.kind == "abstract":
            text = "\n\n".join(block.text for block in new if block.kind == "prose")
            if any(block.kind == "exhibit" for block in new):
                raise InputError(f"{new[0].where}: an abstract cannot hold a table or a figure. Move it.")
            self.blocks[start] = replace(old, text=text, own=True, where=new[0].where if new else old.where)
            return
        if old.kind == "heading":
            first, *rest = new if new and new[0].kind == "heading" else [old, *new]
            new = [
                replace(first, label=first.label or old.label, level=old.level, classes=first.classes or old.classes)
            ]
            new += [replace(b, level=max(b.level, old.level + 1)) if b.level else b for b in rest]
        own = {block.label for block in new}
        kept = self._removing(self.blocks[start:end], keep_exhibits=old.kind == "heading")
        self.blocks[start:end] = [*new, *(block for block in kept if not block.label or block.label not in own)]
        heirs = [b.label for b in new if b.label and b.kind == old.kind]
        if heirs:
            self._removed[old.label] = f"@{heirs[0]}"

    def _removing(self, blocks: list[Block], *, keep_exhibits: bool) -> list[Block]:
        """What stays of these blocks: the code, which a reviewer still needs, and perhaps the exhibits."""
        for block in blocks:
            for label in filter(None, [block.label, *EQUATION.findall(block.text)]):
                file = block.record.get("data", "").rpartition("/")[2]
                noun = _NOUNS.get(label.partition("-")[0], "a section")
                self._removed[label] = f"the supplementary file {file}" if file else f"{noun} that is omitted here"
        return [block for block in blocks if block.kind == "code" or (block.kind == "exhibit" and keep_exhibits)]

    def _mended(self, block: Block, gone: Mapping[str, str]) -> Block:
        def mend(text: str) -> str:
            mended = without_references(text, gone)
            if mended.count("that is omitted here") > text.count("that is omitted here"):
                self.warnings.append(f"{block.where} refers to what the edition omits, and says so. Read that passage.")
            return mended

        if block.kind != "exhibit":
            return block if block.kind in ("code", "output") else replace(block, text=mend(block.text))
        equations = [label for label in block.record.get("equations", []) if label not in gone]
        return replace(block, record=_each_text(block.record, mend) | {"equations": equations})


def _each_text(record: Any, change: Any) -> Any:
    if isinstance(record, dict):
        return {k: change(v) if k in ("caption", "note", "md") else _each_text(v, change) for k, v in record.items()}
    return [_each_text(item, change) for item in record] if isinstance(record, list) else record


def _as_appendix(block: Block) -> Block:
    return replace(block, classes=(*block.classes, "appendix")) if block.level == 1 and not block.classes else block


def without_references(text: str, gone: Mapping[str, str]) -> str:
    """A reference in brackets is dropped. One that a sentence needs gives way to the words in `gone`.

    >>> without_references("It rose (@tbl-a, @fig-b). @tbl-a has all (@tbl-a).", {"tbl-a": "the file a.csv"})
    'It rose (@fig-b). The file a.csv has all.'
    """
    reference = r"@[\w-]*\w"

    def in_brackets(found: re.Match[str]) -> str:
        listed = re.findall(reference, found[2])
        kept = [name for name in listed if gone.get(name[1:], "@").startswith("@")]
        return found[0] if kept == listed else f"{found[1]}({', '.join(kept)})" if kept else ""

    def in_sentence(found: re.Match[str]) -> str:
        if (words := gone.get(found[1] or found[2])) is None:
            return found[0]
        first = re.search(r"(?:\A|[.!?]\s|\n\n)\s*\Z", found.string[: found.start()])
        return words[0].upper() + words[1:] if first else words

    brackets = re.compile(rf"(\s*)[(\[](?:see )?({reference}(?:(?:[,;]|,?\sand)\s+{reference})*)[)\]]")
    text = replace_in_prose(brackets, in_brackets, text)
    return replace_in_prose(re.compile(r"\[-@([\w-]*\w)\]|(?<![\w\\])@([\w-]*\w)"), in_sentence, text)
