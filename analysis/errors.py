"""The two ways in which a command fails without a traceback, and the wording that their messages share."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import groupby
from typing import Any

FILE_STRIDE = 10**9  # in a table read from several files, the index of row r of file n is n × FILE_STRIDE + r


class InputError(ValueError):
    """The user's data, edition or parameters are at fault. The message says where, and what to do."""


class BuildError(RuntimeError):
    """A notebook, a renderer or a check failed."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing.

    >>> did_you_mean("target_yaer", ["target_year", "species"])
    ' Did you mean target_year?'
    """
    by_lower = {option.lower(): option for option in known}
    near = get_close_matches(name.lower(), by_lower, n=1)
    return f" Did you mean {by_lower[near[0]]}?" if near else ""


def some(items: Iterable[Any], most: int = 8, separator: str = ", ") -> str:
    """The first few items, and how many more there are.

    >>> some(range(10), most=3)
    '0, 1, 2 and 7 more'
    """
    listed = list(items)
    shown = separator.join(str(item) for item in listed[:most])
    return shown if len(listed) <= most else f"{shown} and {len(listed) - most:,} more"


def runs_of(numbers: Iterable[int]) -> list[str]:
    """
    >>> runs_of([2003, 2005, 2006, 2007])
    ['2003', '2005–2007']
    """
    runs = [[n for _, n in run] for _, run in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])]
    return [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def place(table: Any, rows: Iterable[int] = (), *, runs: bool = False) -> str:
    """Where rows of a checked table came from. Such a table is indexed by the rows of its file."""
    found = by_file(table, rows).items()
    places = [f"{file}, row{'s' * (len(own) > 1)} {some(runs_of(own) if runs else own)}" for file, own in found]
    return "; ".join(places) or str(table.attrs.get("file", "the table"))


def by_file(table: Any, rows: Iterable[int]) -> dict[str, list[int]]:
    files = table.attrs.get("files") or [table.attrs.get("file", "the table")]
    found: dict[str, list[int]] = {}
    for row in rows:
        found.setdefault(files[min(row // FILE_STRIDE, len(files) - 1)], []).append(row % FILE_STRIDE)
    return found
