"""The figures of `trawl-lengths`. Each function draws the rows that it is given, of one species unless it says so."""

from collections.abc import Iterator, Mapping, Sequence
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from analysis.display.panels import Panels
from analysis.display.style import COLOURS, SHADE, looks
from analysis.markup import Markdown

ALL_STRATA = "All strata"
WEIGHTINGS = {False: "Without density weighting", True: "With density weighting"}
APPROACHES = {"unweighted": "Not by stratum", "A": "Approach A", "B": "Approach B"}
MOST_COLUMNS = 5
_THIN: dict[str, Any] = {"color": "black", "lw": 0.7}
Drawn = Iterator[tuple[Axes, pd.DataFrame]]


def main_strata(strata: pd.DataFrame, most: int) -> pd.DataFrame:
    """cruise, species, stratum: each cruise's measured strata that hold most of the species on average."""
    usual = strata.groupby(["species", "stratum"]).population_share.transform("mean")
    measured = strata.assign(usual=usual)[strata.measured > 0]
    rank = measured.groupby(["cruise", "species"]).usual.rank(method="first", ascending=False)
    return measured.loc[rank <= most, ["cruise", "species", "stratum"]]


def _panels(titles: list[str | None], columns: int, **options: Any) -> Panels:
    wrapped = [title and fill(title, 110 // columns - 5) for title in titles]
    usual: dict[str, Any] = {"x": "Length (cm)", "y": "Proportion", "height_cm": 4.2 if len(titles) <= columns else 2.7}
    panels = Panels(wrapped, columns=columns, **usual | options)
    for axes in panels:
        axes.title.set_fontsize(8)
        axes.tick_params(labelsize=7)
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    return panels


def _by_cruise(table: pd.DataFrame, columns: int | None = None, **options: Any) -> tuple[Panels, Drawn]:
    cruises = {str(cruise): own for cruise, own in table.groupby("cruise", sort=False)}
    usual = 2 if len(cruises) == 4 else 3 if len(cruises) <= 21 else 4
    panels = _panels(list(cruises), min(len(cruises), columns or usual), **options)
    return panels, zip(panels, cruises.values(), strict=True)


def _grid(table: pd.DataFrame, across: str, **options: Any) -> tuple[Panels, Drawn]:
    """A row for each cruise, named at its left, and a panel for each value of the column `across`."""
    rows = [[part for _, part in own.groupby(across, sort=False)] for _, own in table.groupby("cruise", sort=False)]
    columns = min(max(map(len, rows)), MOST_COLUMNS)
    places = [part for row in rows for part in [*row, *[None] * (-len(row) % columns)]]
    panels = _panels([None if part is None else part[across].iloc[0] for part in places], columns, **options)
    for place, part in enumerate(places):
        if part is not None and place % columns == 0:
            panels[place].set_ylabel(fill(part.cruise.iloc[0], 14), size=8, weight="bold")
        elif part is not None and options.get("share_y") == "all":
            panels[place].tick_params(labelleft=False)
    return panels, zip(panels, (part for row in rows for part in row), strict=True)


def _outline(own: pd.DataFrame, column: str = "proportion") -> tuple[np.ndarray, np.ndarray]:
    """A polygon through the classes' midpoints, closed at zero half a class beyond each end."""
    edges, width = own.length_cm.to_numpy(), own.class_cm.iloc[0]
    return np.r_[edges[0], edges + width / 2, edges[-1] + width], np.r_[0, own[column], 0]


def _shade(axes: Axes, own: pd.DataFrame, label: str, column: str = "proportion") -> None:
    axes.fill_between(*_outline(own, column), color=SHADE, lw=0, label=label).sticky_edges.y.append(0)


def _line(axes: Axes, own: pd.DataFrame, label: str, column: str = "proportion", **style: Any) -> None:
    (line,) = axes.plot(*_outline(own, column), label=label, **_THIN | style)
    line.sticky_edges.y.append(0)


def caps(table: pd.DataFrame, across: str) -> Panels:
    """A line for each cap, in a panel for each stratum or each weighting."""
    panels, drawn = _grid(table.assign(weighting=table.by_density.map(WEIGHTINGS)), across)
    styles = looks(table.cap.unique())
    for axes, own in drawn:
        for cap, part in own.groupby("cap"):
            _line(axes, part, f"X = {cap:g}", **styles[cap].line)
    return panels


def density(table: pd.DataFrame) -> Panels:
    panels, drawn = _grid(table, "stratum")
    for axes, own in drawn:
        _shade(axes, own[~own.by_density], WEIGHTINGS[False])
        _line(axes, own[own.by_density], WEIGHTINGS[True])
    return panels


def density_pooled(cases: pd.DataFrame) -> Panels:
    panels, drawn = _by_cruise(cases)
    for axes, own in drawn:
        weighted = own[own.case == "Sen2"]
        _shade(axes, own[own.case == "Sen1"], "Without density weighting (Sen1)")
        _line(axes, weighted, "With it (Sen2)")
        (x, lower), (_, upper) = _outline(weighted, "lower"), _outline(weighted, "upper")
        axes.fill_between(x, lower, upper, color=COLOURS[6], alpha=0.4, lw=0, label="95% band of Sen2")
    return panels


def biological(table: pd.DataFrame) -> Panels:
    panels, drawn = _grid(table.fillna({"stratum": ALL_STRATA}), "stratum", share_y="all")
    # One stratum with two or three specimens would otherwise flatten every other panel.
    enough = table.groupby(["cruise", "stratum"], dropna=False).specimens.transform("sum") >= 20
    top = 1.15 * max(table.survey.max(), table.biological.where(enough, 0).max())
    for axes, own in drawn:
        _shade(axes, own, "Survey", "survey")
        if own.specimens.any():
            _line(axes, own, "Biological sample", "biological", lw=0.55)
        axes.text(1, 1, f"n = {own.specimens.sum():,.0f}", ha="right", va="top", transform=axes.transAxes, size=7)
        axes.set_ylim(0, top)
    return panels


def sampling_effort(strata: pd.DataFrame) -> Panels:
    most, longest = strata.groupby("cruise").size().max(), strata.stratum.str.len().max()
    columns = min(strata.cruise.nunique(), 4 if most <= 6 else 2 if most <= 18 else 1)
    upright = most * (longest + 1) > 100 / columns
    options: dict[str, Any] = {"x": "Stratum", "y": "Share", "share_x": "none", "share_y": "all", "columns": columns}
    panels, drawn = _by_cruise(strata, height_cm=2.6 + (min(longest, 30) * 0.13 if upright else 0.6), **options)
    for axes, own in drawn:
        place, step = np.arange(len(own)), 1 + len(own) // 56
        axes.bar(place - 0.2, own.specimen_share, 0.4, color=SHADE, ec="0.3", lw=0.3, label="Biological samples")
        axes.bar(place + 0.2, own.population_share, 0.4, color="0.25", label="Population")
        axes.set_xticks(place[::step], own.stratum.iloc[::step], rotation=90 if upright else 0)
        axes.set_xlim(-0.7, len(own) - 0.3)
    return panels


def sexes(by_sex: pd.DataFrame) -> Panels:
    panels, drawn = _by_cruise(by_sex)
    styles = looks(["U", "F", "M"])
    for axes, own in drawn:
        width = own.class_cm.iloc[0]
        steps = ((own.length_cm - own.length_cm.max()) / width).round().astype(int)
        wide = own.assign(step=steps).pivot(index="step", columns="sex", values="proportion")
        wide = wide.reindex(range(steps.min(), 1)).fillna(0)
        wide = wide.assign(length_cm=own.length_cm.max() + width * wide.index, class_cm=width)
        if "U" in wide:
            _shade(axes, wide, "Unsexed", "U")
        for sex, name in (("F", "Females"), ("M", "Males")):
            if sex in wide:
                _line(axes, wide, name, sex, lw=0.9, **styles[sex].line)
    return panels


def diet(pooled: pd.DataFrame, names: Mapping[str, Markdown], class_cm: float) -> Panels:
    """A panel for each predator."""
    predators: Sequence[str] = list(dict.fromkeys(pooled.predator))
    titles = [names[code] for code in predators]
    panels = Panels(
        titles, x="Predator's length (cm)", y="Share of stomachs", columns=min(2, len(titles)), share_y="all"
    )
    styles: list[dict[str, Any]] = [{"marker": "o", "mfc": "white"}, {"marker": "o"}, {"marker": "x"}]
    for axes, code in zip(panels, predators, strict=True):
        for place, (approach, label) in enumerate(APPROACHES.items()):
            own = pooled[(pooled.predator == code) & (pooled.approach == approach)]
            x = own.length_cm + class_cm * (0.3 + 0.2 * place)
            axes.vlines(x, own.lower, own.upper, color=COLOURS[place], lw=0.5)
            axes.plot(x, own.proportion, ls="none", color=COLOURS[place], label=label, **styles[place])
    return panels
