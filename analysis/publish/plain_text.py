"""A paper's prose as plain words, for pages that quote it."""

import re
from collections.abc import Iterable

from analysis.markup import MARK, Markdown, marked_numbers, unmarked

WORDS_BEFORE, WORDS_AFTER = 8, 3
# A span, a TeX command, a reference in brackets, and the dollars about maths.
_MARKUP = re.compile(r"\[([^\[\]]*)\]\{[^{}]*\}|_?\\\w+\{([^{}]*)\}| ?[(\[]@[^()\[\]]*[)\]]|\$")
_REFERENCE = re.compile(r"@(tbl|fig|eq|sec)-[\w-]*\w")
_NOUNS = {"tbl": "the table", "fig": "the figure", "eq": "the equation", "sec": "the section"}
_SENTENCE_END = re.compile(r"(?<=[.:;]) (?=[A-Z])|\n\n")
_GAP = "\0"


def as_words(text: str) -> str:
    r"""
    >>> as_words("It is *above* $B_\\mathrm{MSY}$ (@fig-kobe), as @tbl-status\nshows.")
    'It is above BMSY, as the table shows.'
    """
    bare = _MARKUP.sub(lambda found: found[1] or found[2] or "", unmarked(text))
    return " ".join(Markdown(_REFERENCE.sub(lambda found: _NOUNS[found[1]], bare)).plain.split())


def quotations(texts: Iterable[str]) -> dict[str, str]:
    """For each number that marked texts quote, the words about it where it first stands, with dots in its place.

    >>> from analysis.markup import md
    >>> quotations([md("It fell. Biomass is now {kt:.0f} kt, or half of it.", kt=7.0).marked])
    {'kt': 'Biomass is now … kt, or half'}
    """
    found: dict[str, str] = {}
    for sentence in (sentence for text in texts if MARK.search(text) for sentence in _SENTENCE_END.split(text)):
        for name, start, end in marked_numbers(sentence):
            before, gap, after = as_words(sentence[:start] + _GAP + sentence[end:]).partition(_GAP)
            if gap and name not in found:
                words = before.split(" ")[-WORDS_BEFORE - 1 :], after.split(" ")[: WORDS_AFTER + 1]
                found[name] = "…".join(map(" ".join, words)).rstrip(".,;")
    return found
