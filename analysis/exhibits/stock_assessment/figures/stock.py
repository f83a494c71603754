"""The estimated stock and fishery: past, reference points and future."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes

from analysis.assessment.stock import fitted, reference
from analysis.authoring.paper import Paper
from analysis.display.panels import Panels, thousands
from analysis.display.style import DASHES, SHADE
from analysis.exhibits.stock_assessment.figures.drawing import FIT, LIMIT, MARK, from_zero, grid, place_figure
from analysis.exhibits.stock_assessment.study import Study
from analysis.exhibits.stock_assessment.verdicts import advice
from analysis.markup import Text, md


def selectivity(paper: Paper, study: Study) -> None:
    table = fitted.selectivity(study.base.fit)
    shapes: dict[bytes, tuple[list[str], pd.DataFrame]] = {}
    for gear, own in table.groupby("gear", sort=False):
        curves = own.pivot(index="year", columns="age", values="selectivity").round(6)
        shapes.setdefault(curves.to_numpy().tobytes(), ([], curves))[0].append(str(gear))
    titles = [
        names[0] + (f" and {len(names) - 1} more" if len(names) > 2 else f", {names[1]}" if names[1:] else "")
        for names, _ in shapes.values()
    ]
    panels = grid(titles, "Age", "Selectivity", 3.2, share_y="all")
    for axes, (_, curves) in zip(panels, shapes.values(), strict=True):
        for _, earlier in curves.drop_duplicates(keep="last").iloc[:-1].iterrows():
            axes.plot(earlier.index, earlier, color="0.7", linewidth=0.5, label="Earlier years")
        axes.plot(curves.columns, curves.iloc[-1], color=FIT, marker="o", markersize=2, label=str(study.base.year))
        from_zero(axes)
    place_figure(
        paper,
        study,
        "fig-selectivity",
        panels,
        "Selectivity at age." + " Gears that share a curve share a panel." * (len(shapes) < table.gear.nunique()),
        table,
    )


def status(paper: Paper, study: Study) -> None:
    base = study.base
    titles: dict[str, Text] = {
        "spawning_kt": "Spawning biomass (kt)",
        "depletion": md("Spawning biomass relative to *K*"),
        "recruits_millions": "Recruits of age 0 (millions)",
        "fishing": "Fishing mortality (per year)",
    }
    marks = {"spawning_kt": "b_msy", "depletion": "b_msy_over_k", "fishing": "f_msy"}
    panels, table = grid(list(titles.values()), "Year", "", 4.3), base.by_year[base.by_year.quantity.isin(titles)]
    for axes, name in zip(panels, titles, strict=True):
        own = table[table.quantity == name]
        axes.fill_between(own.year, own.lower, own.upper, color=FIT, alpha=0.18, linewidth=0, label="95% interval")
        axes.plot(own.year, own.estimate, color=FIT, label="Estimate")
        if name in marks:
            axes.axhline(base[marks[name]].estimate, label="At maximum sustainable yield", **MARK)
        if name == "depletion":
            axes.axhline(base.options["limit"], color=LIMIT, linestyle=DASHES[2], label="Limit")
        from_zero(axes, min(axes.get_ylim()[1], 2.2 * own.estimate.max()))
    caption = (
        "The history of the stock. Biomass is at the start of the year, and fishing mortality is that of the age "
        "most fished."
    )
    place_figure(paper, study, "fig-status", panels, caption, table)


def equilibrium(paper: Paper, study: Study) -> None:
    base, table = study.base, reference.curves(study.base.outlook)
    panels = Panels(
        ["Against spawning biomass (kt)", "Against fishing mortality (per year)"],
        x="",
        y="Equilibrium yield (kt)",
        height_cm=3.8,
        share_x="none",
        share_y="all",
    )
    points = {
        "Maximum sustainable yield": ("b_msy", "f_msy", "msy"),
        f"{base.options['spr_target']:.0%} of spawning per recruit": ("b_spr", "f_spr", "yield_spr"),
    }
    for place, column in enumerate(("spawning_kt", "fishing")):
        panels[place].plot(table[column], table.yield_kt, color=FIT)
        for (label, names), marker, fill in zip(points.items(), "os", ("black", "none"), strict=True):
            panels[place].plot(
                base[names[place]].estimate,
                base[names[2]].estimate,
                marker,
                color="black",
                markerfacecolor=fill,
                markersize=5,
                label=label,
            )
        panels[place].set_xlim(left=0)
        thousands(panels[place].xaxis)
        from_zero(panels[place], 1.1 * table.yield_kt.max())
    place_figure(paper, study, "fig-yield", panels, "The yield that the stock would give at equilibrium.", table)


def kobe(paper: Paper, study: Study) -> None:
    base = study.base
    table = base.by_year.pivot(index="year", columns="quantity", values="estimate")[["b_over_b_msy", "f_over_f_msy"]]
    panels = Panels(
        [""],
        x="Spawning biomass relative to its MSY level",
        y="Fishing mortality relative to its MSY level",
        height_cm=6.5,
    )
    axes, (stock, rate) = panels[0], (base[name] for name in table.columns)
    right, top = np.fmax(1.5, 1.08 * np.fmax(table.max(), np.fmin([stock.upper, rate.upper], 2 * table.max())))
    for x, y, colour in (
        ((0, 1), (1, top), "#f3c9b3"),
        ((1, right), (0, 1), "#c5e6d8"),
        ((0, 1), (0, 1), "#fbf3d0"),
        ((1, right), (1, top), "#fbf3d0"),
    ):
        axes.fill_between(x, *y, color=colour, linewidth=0)
    axes.axhline(1, **MARK)
    axes.axvline(1, **MARK)
    axes.plot(table.b_over_b_msy, table.f_over_f_msy, color="0.3", linewidth=0.6, marker="o", markersize=2)
    _label_decades(axes, table, right, top)
    axes.plot(*table.iloc[0], "s", color="black", markerfacecolor="white", markersize=5, label=str(table.index[0]))
    yerr, xerr = [[[row.estimate - row.lower], [row.upper - row.estimate]] for row in (rate, stock)]
    axes.errorbar(
        stock.estimate,
        rate.estimate,
        yerr,
        xerr,
        fmt="D",
        color=FIT,
        markersize=5,
        label=f"{base.year}, with 95% intervals",
    )
    axes.set(xlim=(0, right), ylim=(0, top))
    caption = (
        "Kobe plot, with a point for each year. Left of the vertical line the stock is overfished, and above the "
        "horizontal one overfishing is occurring. MSY is maximum sustainable yield."
    )
    place_figure(paper, study, "fig-kobe", panels, caption, table.reset_index())


def _label_decades(axes: Axes, path: pd.DataFrame, right: float, top: float) -> None:
    """Each that has room, clear of the last year's mark and of the labels of later years."""
    taken, room = [path.iloc[-1].to_numpy()], np.array([0.05 * right, 0.06 * top])
    for year, point in path[path.index % 10 == 0].iloc[::-1].head(8).iterrows():
        if all((np.abs(point.to_numpy() - other) > room).any() for other in taken):
            taken.append(point.to_numpy())
            halo = [patheffects.withStroke(linewidth=2, foreground="white")]
            axes.annotate(str(year), tuple(point), (3, 3), textcoords="offset points", fontsize=7, path_effects=halo)


def projections(paper: Paper, study: Study) -> None:
    base, table, advised = study.base, study.future, advice(study)
    past = base.by_year.query(f"quantity == 'depletion' and year > {base.year - 15}")
    panels = grid(
        [md("Spawning biomass relative to *K*"), "Risk of being below the limit"], "Year", "", 6.2, share_x="none"
    )
    levels, labelled = table[table.rule == "catch"].groupby("level"), np.inf
    panels[0].plot(past.year, past.estimate, color="black")
    for place, (level, own) in enumerate(levels):
        style: dict[str, Any] = {
            "color": colormaps["viridis"](0.85 * place / levels.ngroups),
            "linestyle": DASHES[place % len(DASHES)],
        }
        path = own.depletion.fillna(own.best_depletion)
        panels[0].plot([base.year, *own.year], [past.estimate.iloc[-1], *path], label=f"{level:g} kt", **style)
        panels[1].plot(own.year, own.risk, **style)
        if labelled - path.iloc[-1] > 0.05 * table.best_depletion.max():  # clear of the label above
            labelled = path.iloc[-1]
            side = "center" if labelled > 0.03 * table.best_depletion.max() else "bottom"  # clear of the axis
            panels[0].annotate(f" {level:g}", (own.year.iloc[-1], labelled), fontsize=7, va=side)
        if advised.kind != "none" and level == advised.catch_kt:
            panels[0].fill_between(own.year, own.lower, own.upper, color=SHADE, alpha=0.6, linewidth=0)
    panels[0].set_xlim(right=table.year.max() + 0.12 * (table.year.max() - past.year.min()))
    for axes, mark in zip(panels, (base.options["limit"], study.tolerance), strict=True):
        axes.axhline(mark, color=LIMIT, linewidth=0.7)
        from_zero(axes)
    band = f" The shade holds 90% of the projections at {advised.catch_kt:g} kt." * (advised.kind != "none")
    caption = (
        f"Projections under constant annual catches: (a) medians, and (b) risks.{band} The level lines are the "
        "limit and the tolerated risk."
    )
    place_figure(paper, study, "fig-projections", panels, caption, table[table.rule == "catch"])
