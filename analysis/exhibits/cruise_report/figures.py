"""The figures of `cruise-report`."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from analysis.display.panels import Panels, say_empty, thousands, whole_numbers
from analysis.display.style import Look
from analysis.exhibits.cruise_report.findings import index_scale, weight_unit
from analysis.exhibits.cruise_report.tables import _cruise_order
from analysis.markup import Markdown
from analysis.survey.hauls import Per, Survey


def stations(survey: Survey, hauls: pd.DataFrame) -> pd.DataFrame:
    placed = hauls[["cruise", "haul", "latitude", "longitude"]].assign(used=hauls.index.isin(survey.hauls.index))
    order = pd.DataFrame({"cruise": _cruise_order(survey, hauls)})
    return order.merge(placed.sort_values("haul"))


def series(
    biomass: pd.DataFrame,
    cruises: pd.DataFrame,
    names: Mapping[str, Markdown],
    looks: Mapping[str, Look],
    per: Per = "area",
    means: Mapping[str, float] | None = None,
) -> Panels:
    """Against the year, if each cruise has its own; else against the cruises' names; for one cruise, by species.

    An estimate whose `covered` is below one, if there is that column, has an open marker. `means` are drawn as lines.
    """
    label = f"{'Biomass' if per == 'area' else 'Index'} ({weight_unit(per)})"
    if len(cruises) == 1:
        return _one_cruise(biomass, names, looks, label)
    by_year = "year" in cruises and cruises.year.is_unique
    place = dict(zip(cruises.cruise, cruises.year if by_year else cruises.index, strict=True))
    columns = min(len(names), 2 if len(names) == 4 or (len(cruises) > 6 and len(names) < 5) else 3)
    scale, label = index_scale(biomass.groupby("species").biomass_t.max().median(), per)
    biomass = biomass.assign(biomass_t=biomass.biomass_t / scale, se_t=biomass.se_t / scale)
    height_cm = min(4.6, 13 / max(-(-len(names) // columns), 3 + (len(names) > 6))) if len(names) <= 12 else None
    panels = Panels(
        list(names.values()), x="Year" if by_year else "Cruise", y=label, columns=columns, height_cm=height_cm
    )
    for axes, species in zip(panels, names, strict=True):
        own = biomass[biomass.species == species]
        if not (own.biomass_t > 0).any():
            say_empty(axes, "None weighed")
            continue
        axes.errorbar(own.cruise.map(place), own.biomass_t, own.se_t, lw=0.7, ms=2.2, **looks[species].points)
        if means:
            axes.axhline(means[species] / scale, color="0.6", lw=0.6, zorder=1)
        if "vessels" in cruises:
            mark_changes(axes, cruises.assign(place=cruises.cruise.map(place)))
        if "covered" in own and len(part := own[(own.covered < 1 - 1e-9) & own.biomass_t.notna()]):
            style: dict[str, Any] = looks[species].points | {"markerfacecolor": "white", "zorder": 3, "ms": 2.8}
            axes.plot(part.cruise.map(place), part.biomass_t, **style)
        axes.set_ylim(bottom=0)
        axes.margins(x=0.08)
        thousands(axes.yaxis)
        if by_year:
            whole_numbers(axes.xaxis)
        else:
            step = 1 + len(place) // 20
            axes.set_xticks(list(place.values())[::step], distinct(place)[::step], rotation=90 * (len(place) > 3))
    return panels


def distinct(names: Iterable[str]) -> list[str]:
    """Without the opening words that all share.

    >>> distinct(["NS-IBTS 2005 Q1", "NS-IBTS 2006 Q1"])
    ['2005 Q1', '2006 Q1']
    """
    words = [name.split(" ") for name in names]
    while words and all(len(name) > 1 and name[0] == words[0][0] for name in words):
        words = [name[1:] for name in words]
    return [" ".join(name) for name in words]


def mark_changes(axes: Axes, cruises: pd.DataFrame) -> None:
    """From each cruise's place, vessels and gears."""
    for before, after in pairwise(cruises.to_dict("records")):
        between = (before["place"] + after["place"]) / 2
        if before["gears"] != after["gears"]:
            axes.axvline(between, color="0.45", lw=0.6, ls=(0, (4, 2)), zorder=1)
        if before["vessels"] != after["vessels"]:
            axes.plot(between, 1, marker=11, ms=4, color="0.35", transform=axes.get_xaxis_transform(), clip_on=False)


def _one_cruise(biomass: pd.DataFrame, names: Mapping[str, Markdown], looks: Mapping[str, Look], label: str) -> Panels:
    ranked = biomass.sort_values("biomass_t", kind="stable", na_position="first").tail(40)
    panels = Panels([""], x=label, y="", height_cm=1.5 + 0.42 * len(ranked))
    axes = panels[0]
    for position, row in enumerate(ranked.to_dict("records")):
        axes.errorbar(
            row["biomass_t"], position, xerr=row["se_t"], lw=0.7, clip_on=False, **looks[row["species"]].points
        )
    axes.set_yticks(range(len(ranked)), [names[species].plain for species in ranked.species])
    for tick, species in zip(axes.get_yticklabels(), ranked.species, strict=True):
        tick.set_fontstyle("italic" if names[species].source.startswith("*") else "normal")
    axes.set(xlim=(0, None), ylim=(-0.7, len(ranked) - 0.3))
    thousands(axes.xaxis)
    return panels
