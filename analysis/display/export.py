"""An exhibit's files: SVG and CSV, the same byte for byte in every run."""

import io
import re
import warnings

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.text import Text

from analysis.display.style import CM_PER_INCH, SMALLEST_TYPE_PT, TEXT_WIDTH_CM
from analysis.errors import InputError
from analysis.markup import Markdown, plain

_FORMULA = re.compile(r"(?![+-]?[\d.]+$)[=+\-@\t\r]")


def to_svg(figure: Figure, label: str) -> str:
    scale = min(1, TEXT_WIDTH_CM / (figure.get_figwidth() * CM_PER_INCH))
    for text in figure.findobj(Text):
        if text.get_text() and text.get_visible() and scale * float(text.get_fontsize()) < SMALLEST_TYPE_PT - 0.01:
            raise ValueError(f"{label}: {text.get_text()!r} would print smaller than {SMALLEST_TYPE_PT} pt")
    svg = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph .* missing from")
        try:
            figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None}, dpi=200)
        except UserWarning as missing:
            raise InputError(f"{label}: {missing} Give the edition a font that has it: `style: fonts:`.") from None
    return svg.getvalue()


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
