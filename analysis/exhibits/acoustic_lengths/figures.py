"""The figures of `acoustic-lengths`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from analysis.display.maps import Extent, dots_by_size
from analysis.display.panels import Panels, whole_numbers
from analysis.display.style import COLOURS, SHADE, Look, looks

_AXES = {"length_cm": "Length (cm)", "age": "Age (years)"}


@dataclass(frozen=True)
class Curve:
    """One panel: a column of a table, with a line for each of some methods."""

    title: str
    table: pd.DataFrame
    column: str
    methods: Sequence[str]


class Figures:
    """Draws each method alike throughout a paper. Lengths are drawn at the middles of their classes."""

    def __init__(self, labels: Mapping[str, str], leading: Sequence[str], class_cm: float, plus_group: int | None):
        self.labels, self.class_cm, self.plus_group = labels, class_cm, plus_group
        self.looks: dict[str, Look] = looks(dict.fromkeys([*leading, *labels]))

    def curves(self, curves: Sequence[Curve], by: str, y: str, *, columns: int | None = None) -> Panels:
        titles = [curve.title for curve in curves]
        height = 3.2 if len(curves) > 3 else 3.4 if columns == 1 else 5
        panels = Panels(titles, x=_AXES[by], y=y, columns=columns, height_cm=height, share_y="all")
        for axes, curve in zip(panels, curves, strict=True):
            for method in curve.methods:
                own, look = curve.table[curve.table.method == method], self.looks[method]
                size = 3.8 if by == "age" else 3 if len(curves) <= 3 else 1.8
                marks: dict[str, Any] = {
                    "marker": look.marker if len(own) <= 80 else "",
                    "ms": size,
                    "mfc": "none",
                    "mew": size / 6,
                }
                axes.plot(self._x(own, by), own[curve.column], label=self.labels[method], lw=0.8, **marks, **look.line)
            if (curve.table[curve.column] >= 0).all():
                axes.set_ylim(bottom=0)
            else:
                axes.axhline(0, color="0.5", lw=0.5)
            self._ticks(axes, by)
        return panels

    def by_cruise(self, table: pd.DataFrame, column: str, methods: Sequence[str], by: str, y: str) -> Panels:
        cruises = table.groupby("cruise", sort=False)
        return self.curves([Curve(str(cruise), own, column, methods) for cruise, own in cruises], by, y)

    def against_model(self, beside: pd.DataFrame, methods: Sequence[str]) -> Panels:
        panels = self.by_cruise(beside, "proportion", methods, "age", "Proportion")
        for axes, (_, own) in zip(panels, beside.groupby("cruise", sort=False), strict=True):
            own = own.drop_duplicates("age")
            axes.plot(own.age, own.predicted, color="0.72", lw=3, zorder=1, label="Assessment")
            axes.set_ylim(top=max(axes.get_ylim()[1], 1.05 * own.predicted.max()))
        return panels

    def bands(self, means: pd.DataFrame, methods: Sequence[str], by: str) -> Panels:
        """The median with two SDs either side, cut off at zero and one."""
        titles = [self.labels[method] for method in methods] if len(methods) > 1 else [""]
        panels = Panels(titles, x=_AXES[by], y="Proportion", share_y="all", height_cm=4.2 if len(methods) > 1 else 6)
        for axes, method in zip(panels, methods, strict=True):
            own, look = means[means.method == method], self.looks[method]
            low, high = ((own["median"] + side * 2 * own.sd).clip(0, 1) for side in (-1, 1))
            if by == "age":
                axes.vlines(own.age, low, high, color=look.colour, lw=0.8)
                axes.plot(own.age, own["median"], **look.points)
            else:
                axes.fill_between(self._x(own, by), low, high, color=SHADE, lw=0)
                axes.plot(self._x(own, by), own["median"], marker=look.marker, ms=3, **look.line)
            axes.set_ylim(bottom=0)
            self._ticks(axes, by)
        return panels

    def differences(self, table: pd.DataFrame) -> Panels:
        cruises = dict(list(table.groupby("cruise", sort=False)))
        titles = [str(cruise) for cruise in cruises]
        panels = Panels(titles, x=_AXES["length_cm"], y="Difference in SD", share_y="all", height_cm=_low(len(titles)))
        for axes, own in zip(panels, cruises.values(), strict=True):
            edges = [*own.length_cm, own.length_cm.max() + self.class_cm]
            axes.stairs(own.difference, edges, fill=True, color=self.looks[own.method.iloc[0]].colour)
            axes.axhline(0, color="black", lw=0.5)
            axes.use_sticky_edges = False
        return panels

    def biomass(self, table: pd.DataFrame, methods: Sequence[str]) -> Panels:
        cruises = list(table.cruise.unique())
        panels = Panels([""], x="Cruise", y="Change in biomass (%)", height_cm=5.5)
        axes = panels[0]
        for method, shift in zip(methods, np.linspace(-0.3, 0.3, len(methods) + 2)[1:-1], strict=True):
            own = table[table.method == method]
            place, style = own.cruise.map(cruises.index) + shift, self.looks[method].points
            axes.errorbar(place, 100 * own.change, 100 * own.change_sd, lw=0.7, label=self.labels[method], **style)
        axes.axhline(0, color="0.5", lw=0.5)
        axes.set_xticks(range(len(cruises)), cruises, rotation=90 if len("".join(cruises)) > 70 else 0)
        axes.set_xlim(-0.5, len(cruises) - 0.5)
        return panels

    def _x(self, table: pd.DataFrame, by: str) -> pd.Series:
        return table[by] + (self.class_cm / 2 if by == "length_cm" else 0)

    def _ticks(self, axes: Axes, by: str) -> None:
        if by == "age":
            whole_numbers(axes.xaxis)
            axes.xaxis.set_major_formatter(lambda age, _: f"{age:.0f}{'+' if age == self.plus_group else ''}")
            axes.margins(x=0.08)


def sample_sizes(trawls: pd.DataFrame, cutoff: int) -> Panels:
    cruises = dict(list(trawls.groupby("cruise", sort=False)))
    step = 10 * max(1, int(np.ceil(trawls.fish.max() / 300)))
    edges = np.arange(0, trawls.fish.max() + step + 1, step)
    titles = [str(cruise) for cruise in cruises]
    panels = Panels(titles, x="Fish measured", y="Trawls", share_y="all", height_cm=_low(len(titles)))
    for axes, own in zip(panels, cruises.values(), strict=True):
        axes.stairs(np.histogram(own.fish, edges)[0], edges, fill=True, color=COLOURS[6])
        axes.axvline(cutoff, color="black", lw=0.6, ls=(0, (4, 2)))
        whole_numbers(axes.yaxis)
    return panels


def _low(count: int) -> float:
    return 2.9 if count > 3 else 4.5


def trawl_map(trawls: pd.DataFrame) -> Panels:
    """The latest cruises' trawls, from cruise, latitude, longitude and fish."""
    cruises = list(trawls.groupby("cruise", sort=False))[-2:]
    extent = Extent.round(trawls)
    panels = extent.panels([str(cruise) for cruise, _ in cruises])
    for axes, (_, own) in zip(panels, cruises, strict=True):
        dots_by_size(axes, extent, own, "fish", "fish")
    return panels
