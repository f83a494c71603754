"""The figures of `species-split`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from analysis.display.maps import Extent
from analysis.display.panels import Panels, thousands, whole_numbers
from analysis.display.style import COLOURS, SHADE, Look

DEPTH = "Depth (m)"
SOURCES = {"survey": "Survey", "observer": "Observers"}
SHARE_LIMITS = (-0.03, 1.03)
MOST_VECTOR_POINTS = 3000
_BARS: dict[str, dict[str, Any]] = {
    "survey": {"color": SHADE, "ec": "0.3", "lw": 0.3},
    "observer": {"color": COLOURS[1]},
}


def depths(counts: pd.DataFrame, titles: Mapping[str, str], width_m: float, deepest_m: float) -> Panels:
    """From coast, source, depth_m (a bin's shallow edge) and hauls."""
    coasts = list(counts.coast.unique())
    panels = Panels([titles[coast] for coast in coasts], x=DEPTH, y="Hauls", height_cm=3.6)
    for axes, coast in zip(panels, coasts, strict=True):
        own = counts[counts.coast == coast]
        axes.bar(own.depth_m, own.hauls, width_m, align="edge", **_BARS[own.source.iloc[0]])
        axes.set_xlim(0, deepest_m + width_m)
        whole_numbers(axes.yaxis)
    return panels


def predicted(curves: pd.DataFrame, looks: Mapping[str, Look]) -> Panels:
    panels = Panels([""], x=DEPTH, y="Predicted share", height_cm=4.4)
    axes = panels[0]
    axes.axhline(0.5, color="0.6", lw=0.4)
    for name, own in curves.groupby("size_class", sort=False):
        look = looks[str(name)]
        axes.fill_between(own.depth_m, own.lower, own.upper, color=look.colour, alpha=0.18, lw=0)
        axes.plot(own.depth_m, own.share, label=panels.key(str(name)), **look.line)
    axes.set_ylim(*SHARE_LIMITS)
    return panels


def _by_class(
    records: pd.DataFrame, looks: Mapping[str, Look], x: tuple[str, str], y: tuple[str, str]
) -> tuple[Panels, list[str]]:
    """A scatter for each size class that has records. `x` and `y` are each a column and its label."""
    classes = [name for name in looks if (records.size_class == name).any()]
    panels = Panels(classes, height_cm=3.9, share_y="all", x=x[1], y=y[1])
    dots: dict[str, Any] = {"ms": 2.2, "mew": 0, "alpha": 0.45, "rasterized": len(records) > MOST_VECTOR_POINTS}
    for axes, name in zip(panels, classes, strict=True):
        own = records[records.size_class == name]
        axes.plot(own[x[0]], own[y[0]], **looks[name].points | dots)
    return panels, classes


def observed(records: pd.DataFrame, curves: pd.DataFrame, looks: Mapping[str, Look]) -> Panels:
    panels, classes = _by_class(records, looks, ("depth_m", DEPTH), ("share", "Observed share"))
    for axes, name in zip(panels, classes, strict=True):
        own = curves[curves.size_class == name]
        axes.plot(own.depth_m, own.share, color="0.25", lw=0.8)
    return panels


def agreement(records: pd.DataFrame, looks: Mapping[str, Look]) -> Panels:
    panels, _ = _by_class(records, looks, ("predicted", "Predicted share"), ("share", "Observed share"))
    for axes in panels:
        axes.plot([0, 1], [0, 1], color="0.25", lw=0.6)
    return panels


def residuals(records: pd.DataFrame, looks: Mapping[str, Look]) -> Panels:
    panels, _ = _by_class(records, looks, ("predicted", "Predicted share"), ("residual", "Residual (fish)"))
    for axes in panels:
        axes.axhline(0, color="0.25", lw=0.6)
        thousands(axes.yaxis)
    return panels


def bins(table: pd.DataFrame, source: str, width_m: float) -> Panels:
    """One source as bars, and the other, if there is one, as points."""
    panels = Panels([""], x=DEPTH, y="Mean share", height_cm=3.4)
    axes, own, other = panels[0], table[table.source == source], table[table.source != source]
    axes.bar(own.depth_m + width_m / 2, own.share, 0.9 * width_m, label=SOURCES[source], **_BARS[source])
    axes.hlines(own.share, own.depth_m + 0.05 * width_m, own.depth_m + 0.95 * width_m, color="black", lw=1)
    if len(other):
        label = SOURCES[other.source.iloc[0]]
        axes.plot(other.depth_m + width_m / 2, other.share, "o", color="black", mfc="white", label=label)
    axes.set_ylim(*SHARE_LIMITS)
    return panels


def positions(table: pd.DataFrame, axis: str, shallow_m: float) -> Panels:
    titles = {"all": "All depths", "shallow": f"Shallower than {shallow_m:g} m"}
    parts = dict(list(table.groupby("depths")))
    degrees, sources = list(table.degree.unique()), [name for name in SOURCES if (table.source == name).any()]
    options: dict[str, Any] = {"columns": len(parts) if len(degrees) <= 14 else 1, "height_cm": 3.8, "share_y": "all"}
    panels = Panels([titles[str(key)] for key in parts], x=axis.capitalize(), y="Hauls (%)", **options)
    width, step = 0.8 / len(sources), 1 + len(degrees) // 45
    for axes, part in zip(panels, parts.values(), strict=True):
        for place, source in enumerate(sources):
            if len(own := part[part.source == source]):
                x = pd.Index(degrees).get_indexer(pd.Index(own.degree)) - 0.4 + place * width
                axes.bar(x, own.percent, width, align="edge", label=SOURCES[source], **_BARS[source])
        axes.set_xticks(np.arange(len(degrees))[::step], degrees[::step], rotation=90 if len(degrees) > 8 else 0)
    return panels


def share_map(points: pd.DataFrame) -> Panels:
    """A map for each source, from latitude, longitude and share."""
    extent, sources = Extent.round(points), [name for name in SOURCES if (points.source == name).any()]
    panels = extent.panels([SOURCES[name] for name in sources])
    kinds = {
        "Under a tenth": (-1, 0.1, "o", COLOURS[5]),
        "Mixed": (0.1, 0.9, "^", "black"),
        "Over nine tenths": (0.9, 1, "s", COLOURS[1]),
    }
    for axes, source in zip(panels, sources, strict=True):
        for label, (above, most, marker, colour) in kinds.items():
            own = points[(points.source == source) & points.share.between(above, most, "right")]
            axes.plot(
                extent.x(own.longitude),
                own.latitude,
                marker,
                color=colour,
                ms=2.4,
                mew=0,
                label=label if points.share.between(above, most, "right").any() else None,
                rasterized=len(points) > MOST_VECTOR_POINTS,
            )
    return panels
