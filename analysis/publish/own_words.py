"""An edition's own summary and discussion, and the claims that tie its sentences to the results."""

import math
import re
from collections.abc import Mapping
from typing import Any

from analysis.claims import holds, with_values
from analysis.errors import InputError
from analysis.markup import Markdown, escape, fill
from analysis.publish.context import RECORD
from analysis.publish.edition import EditionFile
from analysis.publish.flatten import records

_MATHS = re.compile(r"(\$\$.*?\$\$|\$(?!\s)[^$]*?(?<![\s\\])\$(?!\d))", re.DOTALL)
_REFUSED = re.compile(r"\{\{|```|~~~|!\[|\]\s*[(:]\s*(?!https?://|#|mailto:|\s)|^\s*---\s*$", re.MULTILINE)


def add_own_words(notebook: dict[str, Any], settings: EditionFile, values: dict[str, Any]) -> list[dict[str, Any]]:
    """Put the edition's text into the executed notebook, marking each claim that fails. Returns the claims."""
    numbers = {name: math.nan if kept["value"] is None else kept["value"] for name, kept in values.items()}

    def filled(template: str, where: str) -> str:
        text = _fill(template, numbers, where)
        for quoted in text.values:
            values[quoted.name]["shown"] = values[quoted.name]["shown"] or quoted.shown
        return text.source

    cells = notebook["cells"]
    summary = markdown_cell(filled(settings.summary, "summary"), "the edition's summary")
    discussion = markdown_cell(filled(settings.discussion, "discussion"), "the edition's discussion")
    claims = []
    for number, claim in enumerate(settings.claims, 1):
        sentence = " ".join(filled(claim.text, f"claim {number}").split())
        true, evidence = holds(claim.test, numbers), with_values(claim.test, numbers)
        warning = f"**This no longer holds: it needs {escape(evidence)}.**"
        marked = sentence if true else f"[{sentence} {warning}]{{.broken-claim}}"
        if not _replace([summary, discussion, *cells], sentence, marked):
            summary["source"] = f"{summary['source']}\n\n{marked}".strip()
        claims.append({"text": Markdown(sentence).plain, "test": claim.test, "evidence": evidence, "holds": true})
    if discussion["source"]:
        discussion["source"] = f"# The authors' discussion\n\n{discussion['source']}"
        cells.insert(_first_appendix(cells), discussion)
    if summary["source"]:
        summary["source"] = f"# Summary {{.unnumbered}}\n\n{summary['source']}"
        cells.insert(0, summary)
    return claims


def markdown_cell(source: str, where: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "id": re.sub(r"\W+", "-", where), "metadata": {"where": where}, "source": source}


def _fill(template: str, numbers: Mapping[str, float], where: str) -> Markdown:
    """Emphasis, lists, maths, links and references work. HTML, Typst and attributes stay as typed."""
    if refused := _REFUSED.search(template):
        words = template[max(0, refused.start() - 20) : refused.end()].strip()
        raise InputError(
            f"The edition's {where} holds «{words}». Remove it: double braces, code blocks, rules, footnotes, "
            "images and links to files need a notebook of your own (`fishpapers init --notebook`)."
        )
    try:
        text = fill(template.strip(), numbers)
    except InputError as error:
        raise InputError(f"In the edition's {where}: {error}") from None
    pieces = _MATHS.split(text.source)
    pieces[::2] = [re.sub(r"[<{]", lambda mark: escape(mark[0]), piece) for piece in pieces[::2]]
    pieces[1::2] = [re.sub(r"<(?=[\w/!?])", "< ", piece) for piece in pieces[1::2]]
    return Markdown("".join(pieces), text.values)


def _replace(cells: list[dict[str, Any]], sentence: str, marked: str) -> bool:
    pattern = re.compile(r"(?<!\w)" + r"\s+".join(map(re.escape, sentence.split())) + r"(?!\w)")
    found = 0
    for cell in cells:
        if cell["cell_type"] == "markdown":
            cell["source"], count = pattern.subn(lambda _: marked, cell["source"])
            found += count
        for shown in (output.get("data", {}) for output in cell.get("outputs", [])):
            if shown.get(RECORD, {}).get("kind") == "text":
                shown["text/markdown"], count = pattern.subn(lambda _: marked, shown["text/markdown"])
                shown[RECORD]["markdown"] = shown["text/markdown"]
                found += count
    return found > 0


def _first_appendix(cells: list[dict[str, Any]]) -> int:
    for position, cell in enumerate(cells):
        texts = [cell["source"]] if cell["cell_type"] == "markdown" else [r.get("markdown", "") for r in records(cell)]
        if any(re.search(r"^# .*\.appendix", text, re.MULTILINE) for text in texts):
            return position
    return len(cells)
