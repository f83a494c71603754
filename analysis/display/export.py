"""A figure's SVG, the same byte for byte in every run."""

import io
import warnings

from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.text import Text

from analysis.display.page import CM_PER_INCH, TEXT_WIDTH_CM
from analysis.display.style import SMALLEST_TYPE_PT
from analysis.errors import InputError

_RASTER_DPI = 200


def to_svg(figure: Figure, label: str) -> str:
    scale = min(1, TEXT_WIDTH_CM / (figure.get_figwidth() * CM_PER_INCH))
    for text in figure.findobj(Text):
        if text.get_text() and text.get_visible() and scale * float(text.get_fontsize()) < SMALLEST_TYPE_PT - 0.01:
            raise ValueError(f"{label}: {text.get_text()!r} would print smaller than {SMALLEST_TYPE_PT} pt")
    svg = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph .* missing from")
        try:
            _save(figure, svg)
        except UserWarning as missing:
            raise InputError(f"{label}: {missing} Give the edition a font that has it: `style: fonts:`.") from None
    return svg.getvalue()


def _save(figure: Figure, svg: io.StringIO) -> None:
    """`savefig` draws twice, once only to lay the figure out. One that is not pyplot's is laid out as it is drawn."""
    metadata, canvas, dpi = {"Date": None, "Creator": None}, figure.canvas, figure.dpi
    if canvas.manager:
        figure.savefig(svg, format="svg", metadata=metadata, dpi=_RASTER_DPI)
        return
    try:
        figure.dpi = _RASTER_DPI
        FigureCanvasSVG(figure).print_svg(svg, metadata=metadata)
    finally:
        figure.set_canvas(canvas)
        figure.dpi = dpi
