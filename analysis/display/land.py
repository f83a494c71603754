"""The outlines under a map: Natural Earth's land, and an edition's own GeoJSON."""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.shipped import ROOT

Limits = tuple[float, float]
own_outlines: list[np.ndarray] = []


@cache
def _rings() -> list[np.ndarray]:
    with np.load(ROOT / "data" / "maps" / "land.npz") as stored:
        return np.split(np.cumsum(stored["steps"].T, axis=0) / stored["steps_per_degree"], stored["ends"][:-1])


def land_within(east: Limits, north: Limits, grain: float) -> list[np.ndarray]:
    """Each ring of land that reaches into the limits, with no detail finer than `grain` degrees."""
    return [ring for ring in _within(_rings(), east, north, grain) if len(ring) > 3]


def outlines_within(east: Limits, north: Limits, grain: float) -> list[np.ndarray]:
    return _within(own_outlines, east, north, grain)


def _within(lines: Sequence[np.ndarray], east: Limits, north: Limits, grain: float) -> list[np.ndarray]:
    """What lies outside is pressed against a frame just beyond the limits, where it is not seen."""
    low, high = np.array([east[0], north[0]]) - 5 * grain, np.array([east[1], north[1]]) + 5 * grain
    found = []
    for line in lines:
        least, most = line.min(axis=0), line.max(axis=0)
        for turn in (np.array([degrees, 0]) for degrees in (-360, 0, 360)):
            if (least + turn < high).all() and (most + turn > low).all():
                inside = np.clip(line + turn, low, high)
                moves = np.diff(np.round(inside / grain), axis=0).any(axis=1)
                found.append(inside[np.r_[True, moves]])
    return found


def use_outlines(files: Sequence[Path]) -> None:
    """Have every map draw the lines and polygons of these files."""
    own_outlines.clear()
    for file in files:
        try:
            lines = [np.array(line, float)[:, :2] for line in _lines(json.loads(file.read_bytes()))]
        except (ValueError, LookupError, TypeError, RecursionError):
            lines = []
        if not lines or not all((np.abs(line) <= [360, 90]).all() for line in lines):
            raise InputError(
                f"{file.name} must be GeoJSON with lines or polygons, in longitude and latitude. Export it so."
            )
        own_outlines.extend(np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]]) for line in lines)


def _lines(part: Any) -> Iterator[Any]:
    if isinstance(part, dict):
        if part.get("type") not in ("Point", "MultiPoint"):
            for key in ("features", "geometry", "geometries", "coordinates"):
                yield from _lines(part.get(key) or [])
    elif part and isinstance(part[0], list) and part[0] and isinstance(part[0][0], int | float):
        yield part
    else:
        for item in part:
            yield from _lines(item)
