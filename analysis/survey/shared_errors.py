"""Errors that many rows of a table share, as all the years converted share that of a vessel's factor.

Each independent error has a column, which says how far one standard error of it moves the logarithm of each row's
value. The column's name gives the kind of error, and then which one of that kind it is.
"""

import re

import pandas as pd

PREFIX = "log_shift_"


def shift_column(kind: str, *which: object) -> str:
    """
    >>> shift_column("calibration", "Dr. Nansen", "")
    'log_shift_calibration_dr_nansen'
    """
    return re.sub(r"[\W_]+", "_", " ".join(map(str, [PREFIX, kind, *which])).casefold()).strip("_")


def shifts_in(table: pd.DataFrame) -> list[str]:
    return [name for name in table.columns if str(name).startswith(PREFIX)]


def kind_of(column: str) -> str:
    """
    >>> kind_of("log_shift_split_trawl_2")
    'split'
    """
    return column.removeprefix(PREFIX).partition("_")[0]
