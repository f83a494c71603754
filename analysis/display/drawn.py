"""The numbers that a matplotlib figure draws, for a figure that came with no table."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.figure import Figure

Marks = Iterator[tuple[str, Any, dict[str, Any]]]  # a kind of mark, its artist, and its columns


def drawn_data(figures: Sequence[Figure]) -> pd.DataFrame:
    """panel, series, mark, point, x, y; and z for a grid or coloured points. A named tick stands for its position."""
    tables = []
    for panel, axes in enumerate((axes for figure in figures for axes in figure.axes), 1):
        if axes.get_label() == "<colorbar>":
            continue
        for number, (mark, artist, columns) in enumerate(_marks(axes), 1):
            name = str(artist.get_label() or "_")
            table = pd.DataFrame(columns)
            about = {"panel": panel, "series": str(number) if name.startswith("_") else name, "mark": mark}
            about |= {
                "point": range(1, len(table) + 1),
                "x": _named(table.x, axes.xaxis),
                "y": _named(table.y, axes.yaxis),
            }
            tables.append(pd.DataFrame(about).join(table.drop(columns=["x", "y"])))
    return (
        pd.concat(tables, ignore_index=True)
        if tables
        else pd.DataFrame(columns=["panel", "series", "mark", "point", "x", "y"])
    )


def _marks(axes: Axes) -> Marks:
    for line in axes.lines:
        if line.get_transform() == axes.transData:
            yield "line", line, _xy(line.get_xydata())
    in_bars = set()
    for bars in (container for container in axes.containers if isinstance(container, BarContainer)):
        in_bars |= set(bars)
        across = bars.orientation == "horizontal"
        yield (
            "bar",
            bars,
            _xy([(b.get_width(), b.get_center()[1]) if across else (b.get_center()[0], b.get_height()) for b in bars]),
        )
    for patch in (patch for patch in axes.patches if patch not in in_bars):
        yield "outline", patch, _xy(patch.get_patch_transform().transform(patch.get_path().vertices))
    for image in axes.images:
        yield "grid", image, _grid(image.get_array())
    for collection in axes.collections:
        if isinstance(collection, QuadMesh):
            yield "grid", collection, _grid(collection.get_array())
        elif isinstance(collection, PathCollection):
            colours = collection.get_array()
            yield "point", collection, _xy(collection.get_offsets()) | ({} if colours is None else {"z": colours})
        elif paths := [np.asarray(path.vertices) for path in collection.get_paths()]:
            yield "outline", collection, _xy(np.concatenate(paths))


def _xy(points: Any) -> dict[str, Any]:
    pairs: np.ndarray = np.ma.filled(np.ma.asarray(points, float), np.nan).reshape(-1, 2)
    return {"x": pairs[:, 0], "y": pairs[:, 1]}


def _grid(cells: Any) -> dict[str, Any]:
    """A photograph has colours and no numbers."""
    cells = np.ma.filled(np.ma.asarray(cells, float), np.nan)
    if cells.ndim != 2:
        return {"x": [], "y": []}
    rows, columns = np.indices(cells.shape)
    return {"x": columns.ravel(), "y": rows.ravel(), "z": cells.ravel()}


def _named(positions: pd.Series, axis: Any) -> pd.Series:
    """Categories and dates, in place of the numbers at which they are drawn."""
    formatter, converter = type(axis.get_major_formatter()).__name__, type(axis.get_converter()).__name__
    if "Date" in converter:
        from matplotlib.dates import num2date

        return positions.map(lambda day: num2date(day).replace(tzinfo=None).isoformat(" "), na_action="ignore")
    if formatter in ("StrCategoryFormatter", "FixedFormatter", "FuncFormatter"):
        names = {tick: text.get_text() for tick, text in zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=False)}
        worded = any(letter.isalpha() for name in names.values() for letter in name)
        if (worded or formatter == "StrCategoryFormatter") and positions.round(6).isin(names).all():
            return positions.round(6).map(names)
    return positions
