"""The file that an edition names as `text:`, cut into passages that each say where they go."""

import re
from dataclasses import dataclass

from analysis.errors import InputError, did_you_mean
from analysis.publish.blocks import attributes, divs, headings, masked
from analysis.publish.qmd import fenced_blocks, front_matter

PLACES = ("before", "after", "replace", "omit")
_KNOWN = (*PLACES, "id", "class")
_NOTE = re.compile(r"^\[\^[^\]\s]+\]:.*(?:\n(?!\n|\[\^).*|\n\n {4}.*)*", re.MULTILINE)


@dataclass(frozen=True)
class Passage:
    how: str  # one of PLACES, or "last" for the end of the main text
    label: str
    text: str
    where: str


def passages(text: str, name: str) -> list[Passage]:
    """A heading or a `:::` block that names a place starts one. A footnote goes with each passage that uses it."""
    text = _checked(text, name)
    notes = {note[0].partition(":")[0]: note[0] for note in _NOTE.finditer(text)}
    text = _NOTE.sub(lambda note: "\n" * note[0].count("\n"), text)

    def passage(start: int, about: dict[str, str], body: str) -> Passage:
        where = f"{name}, line {text.count(chr(10), 0, start) + 1}"
        for key in (key for key in about if key not in _KNOWN):
            raise InputError(f"{where}: {key}= is not a place.{did_you_mean(key, PLACES)} Use {', '.join(PLACES)}.")
        how, *others = [key for key in PLACES if key in about] or ["last"]
        if others:
            raise InputError(f"{where} has both {how}= and {others[0]}=. Keep one.")
        return Passage(how, about.get(how, "").lstrip("#@"), _with_notes(body.strip("\n"), notes), where)

    starts: dict[int, tuple[dict[str, str], int, int | None]] = {}  # attributes, and where the text starts and ends
    for heading in headings(text):
        if (about := attributes(heading[3] or "")).keys() - {"id", "class"}:
            starts[heading.start(1)] = (about, heading.start(1), None)
    for opening, closing in divs(text):
        if (about := attributes(opening[1])).keys() & set(PLACES):
            starts[opening.start()] = (about, opening.end(), closing.start())
            starts.setdefault(closing.end(), ({}, closing.end(), None))
    starts.setdefault(0, ({}, 0, None))
    found, cuts = [], sorted(starts)
    for start, following in zip(cuts, [*cuts[1:], len(text)], strict=True):
        about, first, last = starts[start]
        body = text[first : last or following]
        if about or body.strip():
            found.append(passage(start if about else first + len(body) - len(body.lstrip()), about, body))
        if not about and body.strip() and not body.lstrip().startswith("#"):
            raise InputError(
                f'{found[-1].where}: this text has no place. Head it, as in # Background {{before="sec-methods"}}.'
            )
    return found


def _with_notes(body: str, notes: dict[str, str]) -> str:
    """Each footnote is written where it is called, since the passage will be read piece by piece."""

    def inline(call: re.Match[str]) -> str:
        return f"^[{' '.join(notes[call[0]].partition(':')[2].split())}]" if call[0] in notes else call[0]

    return re.sub(r"\[\^[^\]\s]+\]", inline, body)


def _checked(text: str, name: str) -> str:
    """Without its comments, and with as many lines as before."""
    text = re.sub(r"(?s)<!--.*?-->", lambda comment: "\n" * comment[0].count("\n"), text)
    if front_matter(text, name)[0]:
        raise InputError(f"{name} has front matter. Remove it: the title and the rest are set in the edition's file.")
    cells = [block.start() for block in fenced_blocks(text) if re.match(r"\s*\{(?!\.)", block[2])]
    cells += [found.start() for found in re.finditer(r"`\{[a-z]+\} |`\{=|\{\{<", text)]
    for position in sorted(cells)[:1]:
        raise InputError(
            f"{name}, line {text.count(chr(10), 0, position) + 1}: an edition's text runs no code or shortcode. "
            "Quote a value as {name:,.0f}, or start a paper of your own with `fishpapers init --notebook`."
        )
    for found in re.finditer(r"!\[[^\]]*\](?!\()", masked(text)):
        if "[" not in found[0][2:]:
            raise InputError(f"{name}: write the image {found[0]} with its file, as ![Caption.](file.png).")
    return text
