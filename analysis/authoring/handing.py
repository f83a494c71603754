"""The tables that a paper writes for others to take with `from:`."""

from collections.abc import Callable, Iterable

import pandas as pd

from analysis.authoring.writer import Writer
from analysis.errors import InputError

Handed = tuple[pd.DataFrame, Iterable[str]]  # a table, and the sentences that a paper which takes it must print


def hand_over(paper: Writer, table: str, make: Callable[[], Handed]) -> None:
    """Write `tables/TABLE.csv`. If `make` refuses, its reason is kept for whoever asks for the table."""
    try:
        frame, notes = make()
        if frame.empty:
            raise InputError("Its data give no rows for that table.")
    except InputError as error:
        paper._handed[table] = [str(error)]
    else:
        paper.csv(table, frame)
        paper._handed[table] = list(notes)
