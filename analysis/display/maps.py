"""Station maps."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, MaxNLocator

from analysis.display.page import TEXT_WIDTH_CM
from analysis.display.panels import Panels, say_empty
from analysis.display.style import COLOURS

LEFT_OUT: dict[str, Any] = {"ms": 3, "mew": 0.5, "color": COLOURS[2], "zorder": 1.9}  # beneath the hauls that count
MOST_POINTS = 20_000  # more than this are drawn as an image, to keep the file small


def unwrap(longitude: pd.Series) -> pd.Series:
    """Longitudes on whichever of −180…180 and 0…360 keeps a survey in one piece."""
    west, east = (longitude + 180) % 360 - 180, longitude % 360
    return east if east.max() - east.min() < west.max() - west.min() - 1e-6 else west


def station_map(stations: pd.DataFrame) -> Panels:
    """A panel for each cruise, from the columns cruise, latitude, longitude and used."""
    stations = stations.assign(longitude=unwrap(stations.longitude))
    cruises = dict(list(stations.groupby("cruise", sort=False)))
    stretch = 1 / max(np.cos(np.radians(stations.latitude.mean())), 0.05)
    east, north = (_range(stations[column]) for column in ("longitude", "latitude"))
    shape = stretch * (north[1] - north[0]) / (east[1] - east[0])
    columns = min(len(cruises), 1 if shape < 0.35 else 2 if shape < 0.8 else 3 if len(cruises) < 7 else 4)
    height = float(np.clip((TEXT_WIDTH_CM / columns - 1.4) * shape + 1.0, 3.0, 12 / min(columns, 1.6)))
    panels = Panels([str(name) for name in cruises], x="Longitude", y="Latitude", columns=columns, height_cm=height)
    for axes, own in zip(panels, cruises.values(), strict=True):
        own = own.dropna(subset=["latitude", "longitude"])
        if own.empty:
            say_empty(axes, "No positions")
            continue
        used, unused = own[own.used], own[~own.used]
        many, key = len(stations) > MOST_POINTS, None if stations.used.all() else "Used"
        axes.plot(used.longitude, used.latitude, "o", ms=2, mew=0, color=COLOURS[1], label=key, rasterized=many)
        if len(unused):
            axes.plot(unused.longitude, unused.latitude, "x", label="Left out", rasterized=many, **LEFT_OUT)
        axes.set(xlim=east, ylim=north, aspect=stretch)
        width_cm = min(TEXT_WIDTH_CM / columns - 1.4, (height - 1) / shape)
        axes.xaxis.set_major_locator(MaxNLocator(max(2, int(width_cm / 1.4)), steps=[1, 2, 4, 5, 10], min_n_ticks=1))
        axes.grid(lw=0.3, color="0.88")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _degrees((x + 180) % 360 - 180, "WE")))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _degrees(y, "SN")))
    return panels


def _range(degrees: pd.Series) -> tuple[float, float]:
    margin = 0.04 * (degrees.max() - degrees.min()) + 0.15
    return degrees.min() - margin, degrees.max() + margin


def _degrees(value: float, sides: str) -> str:
    return f"{abs(round(value, 4)):g}°{'' if round(value, 4) % 180 == 0 else sides[int(value > 0)]}"
