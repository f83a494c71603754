"""Formats for the numbers of a table."""

import numpy as np
import pandas as pd

from analysis.display.tables import BLANK
from analysis.markup import number


def readable(largest: float) -> str:
    """A format that gives a column's largest number at least four figures."""
    return f",.{max(0, 3 - int(np.log10(largest))) if largest > 0 else 0}f"


def to_precision(value: float, error: float) -> str:
    """Rounded where its error has its second figure, or else to three figures.

    >>> to_precision(-20.77315, 0.53882), to_precision(0.53882, 0.53882), to_precision(5476213, 612000)
    ('−20.77', '0.54', '5,480,000')
    """
    if np.isnan(value):
        return BLANK
    if not (np.isfinite(error) and error > 0):
        return number(value, "3r")
    places = 1 - int(f"{error:.1e}".split("e")[1])
    return number(round(float(value), places), f",.{max(places, 0)}f")


def precise(value: float, error: float) -> str:
    """The spec that rounds as `to_precision` does.

    >>> precise(85_900, 11_000), precise(5_476_213, 612_000), precise(3.0, float("nan"))
    ('2r', '3r', '3r')
    """
    if not (np.isfinite(error) and error > 0 and np.isfinite(value) and value):
        return "3r"
    size, error_size = (int(f"{x:.1e}".split("e")[1]) for x in (value, error))
    return f"{min(max(size - error_size + 2, 1), 9)}r"


def with_precision(table: pd.DataFrame, error: str, *columns: str) -> pd.DataFrame:
    """The table with these columns, and that of their error, as text."""
    shown = {
        name: [to_precision(*pair) for pair in zip(table[name], table[error], strict=True)]
        for name in (*columns, error)
    }
    return table.assign(**shown)
