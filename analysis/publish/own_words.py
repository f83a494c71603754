"""An edition's own words put into the executed notebook, and the claims that tie its sentences to the results."""

import math
import re
from collections.abc import Sequence
from typing import Any

from analysis.claims import holds, with_values
from analysis.encoding import decode
from analysis.errors import InputError
from analysis.markup import MARK, Markdown, escape, fill, unmarked
from analysis.publish.context import RECORD
from analysis.publish.edition import Claim, Edition
from analysis.publish.flatten import flatten
from analysis.publish.labels import possible_labels
from analysis.publish.own_text import passages

_REFUSED = re.compile(r"\{\{|```|~~~|!\[|\]\s*[(:]\s*(?!https?://|#|mailto:|\s)|^\s*---\s*$", re.MULTILINE)
_ATTRIBUTES = re.compile(r"\{(?=[^{}:]*=)")
_SUMMARY = "# Summary {#sec-summary .unnumbered}\n\n"


def add_own_words(notebook: dict[str, Any], edition: Edition, values: dict[str, Any], simulated: bool) -> None:
    """Each passage becomes a cell that names its place. The changes to exhibits go into the notebook's metadata."""
    settings, cells = edition.settings, notebook["cells"]
    omitted = [label for label, change in settings.exhibits.items() if change == "omit"]
    for name, opening, how in (
        ("recommendation", "**Recommendation.** ", "box"),
        ("summary", _SUMMARY, "first"),
        ("discussion", "# The authors' discussion {#sec-authors-discussion}\n\n", "last"),
    ):
        if text := _filled(_plain_words(getattr(settings, name), name), values, f"the edition's {name}"):
            cells.append(_cell(opening + text, f"the edition's {name}", how))
    if settings.text:
        content = decode(edition.own_files()[settings.text].read_bytes(), settings.text, remedy="Save it as UTF-8.")
        for passage in passages(re.sub(r"\r\n?", "\n", content.decode()), settings.text):
            if passage.how == "omit":
                omitted.append(passage.label)
            else:
                cells.append(
                    _cell(_filled(passage.text, values, passage.where), passage.where, passage.how, passage.label)
                )
    notebook["metadata"]["edition"] = {
        "simulated": simulated,
        "omit": omitted,
        "possible": possible_labels(edition.notebook) if omitted else [],
        "captions": {
            label: " ".join(_filled(_plain_words(change.caption, label), values, f"the caption of {label}").split())
            for label, change in settings.exhibits.items()
            if change != "omit"
        },
    }


def add_box(notebook: dict[str, Any], text: str, where: str) -> None:
    """On the first page, under any others."""
    notebook["cells"].append(_cell(text, where, "box"))


def add_notices(notebook: dict[str, Any], doubts: Sequence[str], citations: str) -> None:
    """What no edition can leave out: the serious doubts, and the papers whose results this one reads."""
    if doubts:
        listed = "\n".join(f"- {escape(doubt)}" for doubt in doubts)
        lead = "**Some of these results may be wrong, because the data are in doubt.**"
        notebook["cells"].insert(0, _cell(f"{lead}\n\n{listed}", "the doubts", "box"))
    if citations:
        notebook["cells"].append(_cell(citations, "the papers that it reads", "sources"))


def mark_claims(notebook: dict[str, Any], claims: Sequence[Claim], values: dict[str, Any]) -> list[dict[str, Any]]:
    """Mark each claim that fails. One whose sentence is nowhere in the paper is added to the summary."""
    numbers, cells, verdicts = _numbers(values), notebook["cells"], []
    shown = "\n".join(text for text, _ in flatten(notebook).prose) if claims else ""
    for number, claim in enumerate(claims, 1):
        sentence = " ".join(
            _filled(_plain_words(claim.text, f"claim {number}"), values, f"the edition's claim {number}").split()
        )
        true, evidence = holds(claim.test, numbers), with_values(claim.test, numbers)
        marked = (
            r"\g<0>" if true else rf"[\g<0> **This no longer holds: it needs {escape(evidence)}.**]{{.broken-claim}}"
        )
        pattern = _pattern(unmarked(sentence))
        if not pattern.search(shown):
            _summary(cells)["source"] += f"\n\n{sentence}"
        _mark(notebook, pattern, marked)
        verdicts.append(
            {"text": Markdown(unmarked(sentence)).plain, "test": claim.test, "evidence": evidence, "holds": true}
        )
    return verdicts


def markdown_cell(source: str, where: str) -> dict[str, Any]:
    return {
        "cell_type": "markdown",
        "id": re.sub(r"[\W_]+", "-", where, flags=re.ASCII)[-64:],
        "metadata": {"where": where},
        "source": source,
    }


def _cell(source: str, where: str, how: str, label: str = "") -> dict[str, Any]:
    cell = markdown_cell(source, where)
    cell["metadata"] |= {"own": True, "place": [how, label]}
    return cell


def _summary(cells: list[dict[str, Any]]) -> dict[str, Any]:
    if not any(cell["source"].startswith(_SUMMARY) for cell in cells):
        cells.append(_cell(_SUMMARY, "the edition's summary", "first"))
    return next(cell for cell in cells if cell["source"].startswith(_SUMMARY))


def _numbers(values: dict[str, Any]) -> dict[str, float]:
    return {name: math.nan if kept["value"] is None else kept["value"] for name, kept in values.items()}


def _plain_words(template: str, where: str) -> str:
    if refused := _REFUSED.search(template):
        words = template[max(0, refused.start() - 20) : refused.end()].strip()
        raise InputError(
            f"The edition's {where} holds «{words}». Remove it. Code blocks, rules, footnotes and images belong in "
            "a file of text, which the edition names as `text:`."
        )
    return template


def _filled(template: str, values: dict[str, Any], where: str) -> str:
    """Braces that hold attributes, as in {width=50%}, are no value."""
    try:
        text = fill(_ATTRIBUTES.sub("{\0", template.strip()), _numbers(values))
    except InputError as error:
        raise InputError(f"In {where}: {error}") from None
    for quoted in text.values:
        values[quoted.name]["shown"] = values[quoted.name]["shown"] or quoted.shown
    return text.marked.replace("\0", "")


def _pattern(sentence: str) -> re.Pattern[str]:
    """A sentence, however its lines are broken and its numbers marked."""
    marks = f"(?:{MARK.pattern})*"
    letters = [r"\s+" if letter == " " else re.escape(letter) for letter in sentence]
    return re.compile(rf"(?<!\w){marks}{marks.join(letters)}{marks}(?!\w)")


def _mark(notebook: dict[str, Any], pattern: re.Pattern[str], marked: str) -> None:
    captions = notebook["metadata"]["edition"]["captions"]
    texts = [(captions, label) for label in captions]
    for cell in notebook["cells"]:
        texts += [(cell, "source")] if cell["cell_type"] == "markdown" else []
        for shown in (output.get("data", {}) for output in cell.get("outputs", [])):
            texts += [
                (shown, "text/markdown"),
                *((shown.get(RECORD, {}), key) for key in ("markdown", "caption", "note")),
            ]
    for holder, key in texts:
        if key in holder:
            holder[key] = pattern.sub(marked, holder[key])
