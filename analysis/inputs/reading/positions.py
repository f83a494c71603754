"""Latitudes and longitudes in degrees and minutes."""

import re
from typing import Literal

import numpy as np

Style = Literal["degrees", "ddmm.mm", "dd.mmm"]

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_POSITION = re.compile(
    rf"([NSEW+-]?) *{_PART}(?: *[°ºo˚d:* -] *(?:{_PART}(?: *['′’´m: -] *(?:{_PART} *(?:[\"″”]|['′’]{{2}})?)?)?)?)?"
    r"[ ,]*([NSEW]?)",
    re.IGNORECASE | re.ASCII,
)


def parse_position(text: str, axis: str) -> float:
    """Signed decimal degrees, or NaN.

    >>> parse_position("32°7.5'S", "latitude"), parse_position("W 4 15 36", "longitude")
    (-32.125, -4.26)
    """
    found = _POSITION.fullmatch(text.replace("−", "-").replace("\u00a0", " ").strip())
    if not found or text.rstrip().endswith(("-", "−")):
        return np.nan
    before, *written, after = found.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    signs = {"+": 1, "-": -1} | ({"N": 1, "S": -1} if axis.endswith("latitude") else {"E": 1, "W": -1})
    stated = {signs.get(mark.upper()) for mark in (before, after) if mark} or {1}
    if len(stated) > 1 or None in stated or any(part % 1 for part in parts[:-1]) or any(p >= 60 for p in parts[1:]):
        return np.nan
    return (stated.pop() or 0) * sum(part / 60.0**place for place, part in enumerate(parts))


def run_together(numbers: np.ndarray, style: Style) -> np.ndarray:
    """From 3207.5 or 32.075, which are both 32° 7.5′. Minutes of 60 or more give NaN."""
    whole, minutes = np.divmod(np.round(np.abs(numbers) * (100 if style == "dd.mmm" else 1), 9), 100)
    return np.where(minutes < 60, np.sign(numbers) * (whole + minutes / 60), np.nan)


def look_like_minutes(degrees: np.ndarray) -> bool:
    """Whether no decimals reach .6, among so many positions over so many degrees that some should."""
    whole, decimals = np.divmod(np.abs(degrees[~np.isnan(degrees)]), 1)
    return len(np.unique(decimals.round(4))) >= 25 and len(np.unique(whole)) >= 3 and bool(decimals.max() < 0.6)
