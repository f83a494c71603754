"""Rules and reasons in a reader's words, and not those of a data file."""

import re
from collections.abc import Sequence
from typing import Any

from analysis.markup import Markdown, join, md
from analysis.parameters import Rule

_UNITS = {"min": "minutes", "h": "hours", "kn": "knots", "nmi2": "nmi²", "km2": "km²"}
_UNITS |= {unit: unit for unit in ("m", "km", "nmi", "ft", "cm", "kg")}
_BOUNDS = {"min": "at least", "above": "more than", "max": "at most", "below": "less than"}


def _quantity(column: str) -> tuple[str, str]:
    """
    >>> _quantity("mouth_width_m"), _quantity("purpose")
    (('mouth width', ' m'), ('purpose', ''))
    """
    *words, last = re.split(r"[_\s]+", column.strip())
    return (" ".join(words), f" {_UNITS[last]}") if words and last in _UNITS else (" ".join([*words, last]), "")


def rule_in_words(rule: Rule) -> str:
    """
    >>> rule_in_words({"column": "duration_min", "min": 15, "below": 40, "vessel": "Alpha"})
    'their duration was at least 15 minutes and less than 40 (on Alpha alone)'
    """
    given: dict[str, Any] = dict(rule)
    name, unit = _quantity(rule["column"])
    bounds = [f"{words} {given[key]:g}" for key, words in _BOUNDS.items() if key in given]
    parts = [bound + unit * (position == 0) for position, bound in enumerate(bounds)]
    parts += [f"{word}{' or '.join(given[key])}" for key, word in (("one_of", ""), ("none_of", "not ")) if key in given]
    return f"their {name} was {' and '.join(parts)}" + (f" (on {rule['vessel']} alone)" if "vessel" in rule else "")


def accepted_if(rules: Sequence[Rule], *others: str) -> Markdown:
    return md("Hauls were accepted if {tests}.", tests=join([*others, *map(rule_in_words, rules)], ", ", " and "))


def reason_in_words(reason: str, *, particulars: bool = True) -> str:
    """
    >>> reason_in_words("rule: duration_min at least 15 and below 40; it is 41; without a stratum")
    'Duration of 41 minutes; without a stratum'
    >>> reason_in_words("rule: purpose 2 or 3; it is 1", particulars=False)
    'Purpose not accepted'
    """

    def broken(found: re.Match[str]) -> str:
        name, unit = _quantity(found[1])
        if found[2] == "blank":
            return f"{name} not recorded"
        return f"{name} of {found[2]}{unit}" if particulars else f"{name} not accepted"

    words = re.sub(r"rule: (\S+) [^;]*; it is ([^;]*)", broken, reason)
    return words[:1].upper() + words[1:]


def in_words(count: int, total: int, noun: str) -> str:
    """
    >>> in_words(7, 8, "cruises"), in_words(8, 8, "cruises"), in_words(0, 3, "cruises"), in_words(1, 1, "cruises")
    ('7 of the 8 cruises', 'all 8 cruises', 'none of the 3 cruises', 'the one cruise')
    """
    if total == 1:
        return f"{'the one' if count else 'no'} {noun.removesuffix('s')}"
    if total == 2 and count != 1:
        return f"both {noun}" if count else f"neither of the {noun}"
    return f"all {total} {noun}" if count == total else f"{count or 'none'} of the {total} {noun}"
