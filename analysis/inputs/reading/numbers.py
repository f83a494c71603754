"""Numbers as people write them."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

Mark = Literal["point", "comma"]

_GROUPED = r"[1-9]\d{{0,2}}(?:(?:{0}\d{{3}})+|(?:[ \u00a0\u202f\u2009'’]\d{{3}})+|(?:{0}\d\d)+{0}\d{{3}})"
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|{_GROUPED.format(group)})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )
    for mark, decimal, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}


def parse_number(text: str, mark: Mark) -> float:
    """The number, or NaN if the text is none under this decimal mark.

    >>> parse_number("1.234,5", "comma"), parse_number("1 234.5", "point"), parse_number("1,5", "point")
    (1234.5, 1234.5, nan)
    """
    text = text.replace("−", "-")
    if not _NUMBER[mark].fullmatch(text):
        return np.nan
    digits = text.replace(".", "").replace(",", ".") if mark == "comma" else text
    number = float(re.sub(r"[^\d.eE+-]", "", digits))
    return number if np.isfinite(number) else np.nan


def parse_numbers(texts: pd.Index, mark: Mark) -> np.ndarray:
    return np.array([parse_number(text, mark) for text in texts.tolist()], dtype=float)


def ambiguous(text: str) -> bool:
    """Whether the decimal mark decides between two values, as it does for 1,234."""
    return bool(re.fullmatch(r"[+−-]?[1-9]\d{0,2}[.,]\d{3}", text))


def evident_mark(texts: Iterable[str]) -> Mark | None:
    """The decimal mark that most of the telling values need, if any value tells."""
    votes = {"point": 0, "comma": 0}
    for text in texts:
        if "." in text or "," in text:
            point, comma = (not np.isnan(parse_number(text, mark)) for mark in ("point", "comma"))
            if point != comma:
                votes["point" if point else "comma"] += 1
            if max(votes.values()) > 1000:
                break
    if not any(votes.values()):
        return None
    return "point" if votes["point"] >= votes["comma"] else "comma"
