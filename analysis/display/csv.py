"""An exhibit's CSV, the same byte for byte in every run."""

import re

import pandas as pd

from analysis.markup import Markdown, plain

_FORMULA = re.compile(r"(?![+-]?[\d.]+$)[=+\-@\t\r]")


def to_csv(frame: pd.DataFrame, *, simulated: bool) -> str:
    """Full precision. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    frame = frame.reset_index(drop=frame.index.names in ([None], ["row"]))
    for name, column in frame.items():
        if not pd.api.types.is_numeric_dtype(column):
            frame[name] = column.astype(object).map(_as_text, na_action="ignore")
    if simulated:
        frame["data_origin"] = "simulated"
    return frame.rename(columns=_as_text).to_csv(index=False, lineterminator="\n")


def _as_text(cell: object) -> object:
    if not isinstance(cell, str | Markdown):
        return cell
    return f"'{plain(cell)}" if _FORMULA.match(plain(cell)) else plain(cell)
