"""Maps of hauls, with a coast and a scale. A survey that crosses the date line stays in one piece."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from analysis.display.land import Limits, land_within, outlines_within
from analysis.display.page import TEXT_WIDTH_CM
from analysis.display.panels import Panels, say_empty
from analysis.display.style import COLOURS, looks
from analysis.markup import number
from analysis.ordering import natural_order

LEFT_OUT: dict[str, Any] = {"ms": 3, "mew": 0.5, "color": COLOURS[2], "zorder": 1.9}  # beneath the hauls that count
MOST_POINTS = 20_000  # more than this are drawn as an image, to keep the file small
MOST_STRATA = 7  # to tell apart by their markers
MOST_LABELS = 20  # strata, to name on the map
KM_PER_DEGREE = 111.2
GRAINS_ACROSS = 500
LARGEST_DOT = 130  # in points squared
POSITION = ["latitude", "longitude"]


def has_positions(hauls: pd.DataFrame) -> bool:
    return bool(hauls.reindex(columns=POSITION).notna().all(axis=1).any())


def unwrap(longitude: pd.Series) -> pd.Series:
    """Longitudes on whichever of −180…180 and 0…360 keeps a survey in one piece."""
    west, east = (longitude + 180) % 360 - 180, longitude % 360
    return east if east.max() - east.min() < west.max() - west.min() - 1e-6 else west


@dataclass(frozen=True)
class Extent:
    """The limits of a map. A degree of latitude is drawn `stretch` times as long as one of longitude."""

    east: Limits
    north: Limits
    stretch: float

    @classmethod
    def round(cls, points: pd.DataFrame) -> "Extent":
        """With a margin that leaves room for the coast."""
        east, north = unwrap(points.longitude), points.latitude
        stretch = 1 / max(np.cos(np.radians(north.mean())), 0.05)
        margin = 0.06 * max((east.max() - east.min()) / stretch, north.max() - north.min()) + 0.25
        across = (east.min() - margin * stretch, east.max() + margin * stretch)
        return cls(across, (max(north.min() - margin, -90), min(north.max() + margin, 90)), stretch)

    @property
    def shape(self) -> float:
        """Height over width."""
        return self.stretch * (self.north[1] - self.north[0]) / (self.east[1] - self.east[0])

    def x(self, longitude: pd.Series) -> pd.Series:
        return (longitude - self.east[0]) % 360 + self.east[0]

    def draw(self, axes: Axes, width_cm: float) -> None:
        """The land, the edition's own outlines, the graticule and the scale."""
        grain = max(self.east[1] - self.east[0], self.north[1] - self.north[0]) / GRAINS_ACROSS
        if rings := land_within(self.east, self.north, grain):
            land = Path.make_compound_path(*(Path(np.vstack([ring, ring[0]]), closed=True) for ring in rings))
            axes.add_patch(PathPatch(land, fc="0.87", ec="0.45", lw=0.3, zorder=1.6))
        if lines := outlines_within(self.east, self.north, grain):
            axes.add_collection(LineCollection(lines, colors="0.35", linewidths=0.35, zorder=1.7))
        axes.set(xlim=self.east, ylim=self.north, aspect=self.stretch, axisbelow=True)
        axes.xaxis.set_major_locator(MaxNLocator(max(2, int(width_cm / 1.5)), steps=[1, 2, 4, 5, 10], min_n_ticks=1))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 4, 5, 10], min_n_ticks=2))
        axes.grid(lw=0.3, color="0.9")
        axes.spines[:].set_visible(True)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: degrees((x + 180) % 360 - 180, "WE")))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: degrees(y, "SN")))
        self._scale(axes)

    def _scale(self, axes: Axes) -> None:
        """True at the latitude at which it is drawn."""
        latitude = self.north[0] + 0.04 * (self.north[1] - self.north[0])
        km_across = (self.east[1] - self.east[0]) * KM_PER_DEGREE * np.cos(np.radians(latitude))
        km = round_number(km_across / 4)
        axes.plot([0.03, 0.03 + km / km_across], [0.04] * 2, "k|-", lw=0.8, ms=3, transform=axes.transAxes, zorder=4)
        axes.annotate(f"{km:,g} km", (0.03, 0.04), (0, 3), xycoords="axes fraction", textcoords="offset points", size=7)

    def panels(self, titles: list[Any]) -> Panels:
        """A map for each title, as large as the page allows."""
        columns = min(len(titles), 1 if self.shape < 0.35 else 2 if self.shape < 1.2 else 3)
        height = float(np.clip((TEXT_WIDTH_CM / columns - 1.4) * self.shape + 1.0, 3.0, 7.0))
        panels = Panels(titles, x="", y="", columns=columns, height_cm=height)  # the ticks say what they are
        for axes in panels:
            self.draw(axes, min(TEXT_WIDTH_CM / columns - 1.4, (height - 1) / self.shape))
        return panels


def station_map(stations: pd.DataFrame) -> Panels:
    """A panel for each cruise, from cruise, latitude, longitude and used. A few strata, if given, are told apart."""
    extent, cruises = Extent.round(stations), dict(list(stations.groupby("cruise", sort=False)))
    panels = extent.panels([str(name) for name in cruises])
    strata = natural_order(set(stations.stratum.dropna())) if "stratum" in stations else []
    styles = looks(strata) if 1 < len(strata) <= MOST_STRATA else {}
    for axes, own in zip(panels, cruises.values(), strict=True):
        own = own.dropna(subset=POSITION)
        if own.empty:
            say_empty(axes, "No positions")
            continue
        used, unused = own[own.used], own[~own.used]
        many, key = len(stations) > MOST_POINTS, None if stations.used.all() else "Used"
        dots: dict[str, Any] = {"ms": 2.2 if len(own) > 30 else 5, "mew": 0, "rasterized": many}
        for name, look in styles.items():
            inside = used[used.stratum == name]
            style: dict[str, Any] = look.points | dots | {"markerfacecolor": look.colour}
            axes.plot(extent.x(inside.longitude), inside.latitude, label=panels.key(name), **style)
        if not styles:
            axes.plot(extent.x(used.longitude), used.latitude, "o", color=COLOURS[1], label=key, **dots)
        if MOST_STRATA < len(strata) <= MOST_LABELS:
            _name_strata(axes, used.assign(x=extent.x(used.longitude)))
        if len(unused):
            axes.plot(extent.x(unused.longitude), unused.latitude, "x", label="Left out", rasterized=many, **LEFT_OUT)
    return panels


def _name_strata(axes: Axes, stations: pd.DataFrame) -> None:
    """Each at its most central station."""
    box = {"fc": "white", "ec": "none", "alpha": 0.8, "pad": 0.5}
    for name, own in stations.groupby("stratum"):
        middle = own.iloc[np.argmin(np.hypot(own.x - own.x.median(), own.latitude - own.latitude.median()))]
        axes.text(middle.x, middle.latitude, str(name), size=7, ha="center", va="center", bbox=box, zorder=4)


def dots_by_size(axes: Axes, extent: Extent, points: pd.DataFrame, size: str, unit: str, width_cm: float = 6) -> None:
    """A circle for each haul, whose area follows the column `size`, and a cross where that is zero."""
    points = points.dropna(subset=[*POSITION, size]).sort_values(size, ascending=False, kind="stable")
    none, some = points[points[size] == 0], points[points[size] > 0]
    look: dict[str, Any] = {"fc": (0, 0.45, 0.7, 0.4), "ec": COLOURS[1], "lw": 0.3, "zorder": 3}
    axes.plot(extent.x(none.longitude), none.latitude, "+", ms=2 if len(points) > 150 else 4, mew=0.4, color="0.3")
    if len(some):
        largest = some[size].max()
        axes.scatter(extent.x(some.longitude), some.latitude, (LARGEST_DOT * some[size] / largest).clip(0.4), **look)
        steps = [round_number(largest), round_number(largest) / 10]
        keys = [axes.scatter([], [], LARGEST_DOT * step / largest, **look) for step in steps]
        texts = [f"{number(step, ',g' if step < 1e6 else ',.0f')} {unit}" for step in steps]
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 2, "borderaxespad": 0.4}
        if width_cm < 5.5:
            place = {"loc": "upper right", "frameon": True, "framealpha": 0.8, "edgecolor": "none", "labelspacing": 0.8}
        axes.legend(keys, texts, fontsize=7, borderpad=0.2, handletextpad=0.1, columnspacing=0.6, **place)


def round_number(most: float) -> float:
    """
    >>> round_number(730), round_number(0.31)
    (500.0, 0.2)
    """
    power = 10 ** float(np.floor(np.log10(most)))
    return max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))


def degrees(value: float, sides: str) -> str:
    return f"{abs(round(value, 4)):g}°{'' if round(value, 4) % 180 == 0 else sides[int(value > 0)]}"
