"""The order in which identifiers are listed: the same whatever the order of a file's rows."""

import re
from collections.abc import Iterable


def natural_order(names: Iterable[str]) -> list[str]:
    """The distinct names, sorted with their digits read as numbers.

    >>> natural_order(["101-200", "51-100", "deep", "51-100"])
    ['51-100', '101-200', 'deep']
    """
    return sorted(set(names), key=lambda name: (re.sub(r"\d+", lambda d: d[0].zfill(20), name.casefold()), name))
