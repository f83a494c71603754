"""Dates and times as people write them. The clock is kept as written; a time zone is never applied."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Literal

import pandas as pd

Order = Literal["day-first", "month-first"]
NO_DATE = datetime(1700, 1, 1)  # the day of a time that was given without one

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|[\s,]+(?:at )?)(\d{1,2})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]\.?m\.?)?"
    r"\s*(?:z|utc|gmt|([+-]\d\d):?(\d\d)?)?$"
)
_SERIAL = re.compile(r"[1-5]\d{4}([.,]\d+)?|0[.,]\d+")
_NUMERIC = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d\d)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d{1,2})[-/. ]+(\d{1,2})|(\d{4})(\d\d)(\d\d)")


def parse_time(text: str, order: Order) -> datetime | None:
    """
    >>> str(parse_time("3/4/2012 11:45 PM", "day-first")), parse_time("948", "day-first").hour
    ('2012-04-03 23:45:00', 9)
    """
    text = text.lower()
    if re.fullmatch(r"\d{1,4}", text):
        text = f"{int(text) // 100}:{int(text) % 100:02}"
    clock = _CLOCK.search(text)
    date = text[: clock.start()] if clock else text
    try:
        day = _day(date, order) if date else NO_DATE
    except ValueError:
        return None
    if not clock:
        return day
    hour, minute, second = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second >= 60 or (clock[4] and hour > 12):
        return None
    if clock[4]:
        hour = hour % 12 + (12 if clock[4].startswith("p") else 0)
    return day + timedelta(hours=hour, minutes=minute, seconds=second)


def zone_minutes(text: str) -> int:
    """The offset from UTC that a time states, else 0."""
    clock = _CLOCK.search(text.lower())
    if not (clock and clock[5]):
        return 0
    return int(clock[5]) * 60 + int(clock[5][0] + (clock[6] or "0"))


def _day(text: str, order: Order) -> datetime:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part)
    elif found := _NUMERIC.fullmatch(text):
        day, month, year = (int(part) for part in found.groups())
        if order == "month-first":
            day, month = month, day
    else:
        (month,) = (_MONTHS.index(w[:3]) + 1 for w in re.findall(r"[a-z]{3,}", text) if w[:3] in _MONTHS)
        day, year = (int(part) for part in re.findall(r"\d+", text))
        if day > 31:
            day, year = year, day
    if year < 100:
        year += 1900 if year >= 50 else 2000
    if not 1800 <= year <= 2200:
        raise ValueError(text)
    return datetime(year, month, day)


def are_serial(texts: Iterable[str], *, is_date: bool) -> bool:
    """Whether a column holds a spreadsheet's counts of days. Among clock times, 94500 and 0.45 might not be."""
    found = [text.replace(",", ".") for text in texts if re.fullmatch(r"\d+([.,]\d+)?", text)]
    clocks = [text for text in found if not _SERIAL.fullmatch(text) and text != "0"]
    return is_date or (not clocks and any(re.search(r"\.\d{3}|^\d{5}\.", text) for text in found))


def from_serial(text: str) -> datetime | None:
    """Days since 30 December 1899, or the part of a day.

    >>> str(from_serial("41022.75"))
    '2012-04-23 18:00:00'
    """
    if not _SERIAL.fullmatch(text):
        return None
    days = float(text.replace(",", "."))
    return (NO_DATE if days < 1 else datetime(1899, 12, 30)) + timedelta(seconds=round(days * 86_400))


def evident_order(texts: Iterable[str]) -> Order | None:
    """The order that some date in the file proves, as 25/03/2012 does."""
    for text in texts:
        if found := _NUMERIC.match(text):
            if int(found[1]) > 12:
                return "day-first"
            if int(found[2]) > 12:
                return "month-first"
    return None


def has_date(times: pd.Series) -> pd.Series:
    return times.dt.year > NO_DATE.year
