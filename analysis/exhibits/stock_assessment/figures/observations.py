"""The data, and the model's fit to them."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps

from analysis.assessment import results
from analysis.assessment.results import Z_95
from analysis.assessment.stock import fitted
from analysis.authoring.paper import Paper
from analysis.display.panels import Panels, whole_numbers
from analysis.display.style import MARKERS, SHADE, looks
from analysis.exhibits.assessment import figures as shared
from analysis.exhibits.stock_assessment.figures.drawing import FIT, from_zero, grid, place_figure
from analysis.exhibits.stock_assessment.study import Study


def catches(paper: Paper, study: Study) -> None:
    table = study.base.fit.model.rows["catches"].drop(columns="species")
    wide, panels = (
        table.pivot(index="year", columns="fleet", values="catch_kt").fillna(0),
        grid([""], "Year", "Catch (kt)", 4.2),
    )
    below, shades = np.zeros(len(wide)), colormaps["cividis"](np.linspace(0.1, 0.85, wide.shape[1]))
    for fleet, shade in zip(wide.sum().sort_values(ascending=False).index, shades, strict=True):
        label = panels.key(fleet) if wide.shape[1] > 1 else None
        panels[0].bar(wide.index, wide[fleet], 0.85, bottom=below, color=shade, label=label)
        below = below + wide[fleet].to_numpy()
    from_zero(panels[0], 1.05 * below.max())
    paper.figure("fig-catches", panels, "Annual catches" + ", by fleet" * (wide.shape[1] > 1) + ".", data=table)


def biology(paper: Paper, study: Study) -> None:
    found = study.base.fit
    classes = found.model.frame.classes
    weight = classes.weight_by_year(0.5) * classes.mass(np.zeros(1))[:, 0]
    values = {
        "weight_kg": np.atleast_2d(weight).mean(axis=0),
        "maturity": classes.maturity(),
        "natural_mortality": found.stock.basal,
    }
    table = pd.DataFrame({"age": range(classes.ages)} | values)
    panels = grid(["Weight at mid-year (kg)", "Proportion mature", "Natural mortality (per year)"], "Age", "", 3.2)
    for axes, name in zip(panels, values, strict=True):
        axes.plot(table.age, table[name], color=FIT, marker="o", markersize=2)
        from_zero(axes, 1.1 * table[name].max())
    averaged = " Weight and maturity vary by year, and their means are shown." * bool(
        np.ptp(np.atleast_2d(weight), axis=0).any()
    )
    paper.figure("fig-biology", panels, "Weight, maturity and natural mortality at age." + averaged, data=table)


def _series(table: pd.DataFrame, y: str, height_cm: float, **options: Any) -> tuple[Panels, list[pd.DataFrame]]:
    groups = [own for _, own in table.groupby(["kind", "series", "name"], sort=False)]
    titles = [own.series.iloc[0] + " (not fitted)" * (not own.weight.iloc[0]) for own in groups]
    return grid(titles, "Year", y, height_cm, share_x="none", **options), groups


def indices(paper: Paper, study: Study) -> None:
    table = fitted.indices(study.base.fit)
    panels, groups = _series(table, "Biomass (kt)" if (table.kind == "survey").all() else "Index", 4.0)
    gears = list(table.gear[table.kind == "survey"].unique())
    for axes, rows in zip(panels, groups, strict=True):
        for gear, own in rows.groupby("gear", sort=False):
            place = gears.index(gear) if rows.gear.nunique() > 1 else 0
            bars = np.abs(own.observed.to_numpy() * np.expm1(np.outer([-Z_95, Z_95], own.log_sd)))
            label = panels.key(f"Observed, {gear} gear") if place else "Observed"
            style: dict[str, Any] = {
                "marker": MARKERS[(place + 2) % len(MARKERS)],
                "markerfacecolor": "white" if place else "0.2",
            }
            axes.errorbar(
                own.year,
                own.observed,
                bars,
                color="0.2",
                ecolor="0.65",
                linestyle="none",
                linewidth=0.5,
                markersize=2.6,
                label=label,
                **style,
            )
        # The line breaks where a series has a gap, and a dash marks each fitted year.
        line = rows.set_index("year").fitted.reindex(range(rows.year.min(), rows.year.max() + 1))
        axes.plot(line.index, line, color=FIT, marker="_", markersize=3, label="Fitted", zorder=3)
        from_zero(axes, min(axes.get_ylim()[1], 1.6 * rows.observed.max()))
    what = "The indices of abundance" if table.series.nunique() > 1 else "The index of abundance"
    caption = f"{what} and the model's fit. Bars are 95% intervals, from the whole error that the fit gives each value."
    caption += " Surveys are in kt, and catch rates in their own units." * (table.kind.nunique() > 1)
    caption += " A fitted value is for the gear used that year." * (len(gears) > 1)
    place_figure(paper, study, "fig-indices", panels, caption, table)


def residuals(paper: Paper, study: Study) -> None:
    table = fitted.indices(study.base.fit).query("weight > 0")
    panels, groups = _series(table, "Standardised residual", 2.8, share_y="all")
    for axes, own in zip(panels, groups, strict=True):
        axes.axhspan(-Z_95, Z_95, color="0.93", linewidth=0)
        axes.vlines(own.year, 0, own.residual, color=FIT, linewidth=0.7)
        axes.plot(own.year, own.residual, "o", color=FIT, markersize=2)
    caption = (
        "Residuals of the indices on the log scale, in standard deviations. About 95% should lie within the shade."
    )
    place_figure(paper, study, "fig-residuals", panels, caption, table[["series", "year", "residual"]])


def ages(paper: Paper, study: Study) -> None:
    if (table := fitted.compositions(study.base.fit)).empty:
        return
    means = table.groupby(["series", "age"], as_index=False)[["observed", "fitted"]].mean()
    panels = grid(list(means.series.unique()), "Age", "Proportion", 3.2, share_x="none")
    for axes, (_, own) in zip(panels, means.groupby("series"), strict=True):
        axes.bar(own.age, own.observed, color=SHADE, label="Observed")
        axes.plot(own.age, own.fitted, color=FIT, marker="o", markersize=2.5, label="Fitted")
    caption = "Age compositions, averaged over years. The first age includes younger fish, and the last older ones."
    place_figure(paper, study, "fig-ages", panels, caption, means)


def age_residuals(paper: Paper, study: Study) -> None:
    if (table := fitted.compositions(study.base.fit)).empty:
        return
    height = float(np.clip(0.3 * table.groupby("series").age.nunique().max(), 2.8, 5.5))
    panels = grid(list(table.series.unique()), "Year", "Age", height, columns=1)
    for axes, (_, own) in zip(panels, table.dropna().groupby("series"), strict=True):
        for rows, fill in ((own[own.residual > 0], FIT), (own[own.residual <= 0], "white")):
            axes.scatter(
                rows.year, rows.age, 14 * rows.residual.abs().clip(upper=6), fill, edgecolors="0.2", linewidths=0.4
            )
        for fill, label in ((FIT, "More fish than fitted (+2)"), ("white", "Fewer fish than fitted (−2)")):
            axes.scatter([], [], 28, fill, edgecolors="0.2", linewidths=0.4, label=label)
        axes.set_ylim(own.age.min() - 0.7, own.age.max() + 0.7)
        whole_numbers(axes.yaxis)
    caption = (
        "Standardised residuals of the age compositions. A circle's area is in proportion to the residual, up to "
        "a size of six. A misfitted year class shows as a diagonal, and a misfitted age as a row."
    )
    place_figure(paper, study, "fig-age-residuals", panels, caption, table)


def lengths(paper: Paper, study: Study) -> None:
    if len(table := results.lengths(study.base.fit)):
        panels = shared.lengths(table.assign(fit="Fitted"), {}, looks(["Fitted"]))
        place_figure(paper, study, "fig-lengths", panels, "Length compositions, averaged over years.", table)
