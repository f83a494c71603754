"""The figures of `stock-assessment`, each with its caption."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from analysis.assessment import results
from analysis.assessment.results import Z_95
from analysis.assessment.stock import fitted, reference
from analysis.authoring.paper import Paper
from analysis.display.panels import Panels, thousands, whole_numbers
from analysis.display.style import COLOURS, DASHES, MARKERS, SHADE, looks
from analysis.exhibits.assessment import figures as shared
from analysis.exhibits.stock_assessment.diagnosis import failure
from analysis.exhibits.stock_assessment.study import Study
from analysis.exhibits.stock_assessment.verdicts import RIVAL, advice
from analysis.markup import Markdown, Text, join, md

_FIT, _LIMIT = COLOURS[1], COLOURS[2]
_MARK: dict[str, Any] = {"color": "0.3", "linestyle": DASHES[1], "linewidth": 0.7}


def _grid(titles: Sequence[Text], x: str, y: str, height_cm: float = 3.8, **options: Any) -> Panels:
    """Whole numbers along x. One panel is drawn lower than usual, and more than three go in two or three columns."""
    columns = options.pop("columns", len(titles) if len(titles) <= 3 else 2 if len(titles) == 4 else 3)
    panels = Panels(titles, x=x, y=y, columns=columns, height_cm=height_cm, **options)
    for axes in panels:
        whole_numbers(axes.xaxis)
    return panels


def _place(paper: Paper, study: Study, label: str, panels: Panels, caption: Text, data: pd.DataFrame) -> None:
    whole = join([caption if isinstance(caption, Markdown) else Markdown(caption), failure(study)])
    paper.figure(label, panels, whole, data=data)


def _from_zero(axes: Axes, top: float | None = None) -> None:
    axes.set_ylim(0, top if top is not None and np.isfinite(top) and top > 0 else None)
    thousands(axes.yaxis)


def catches(paper: Paper, study: Study) -> None:
    table = study.base.fit.model.rows["catches"].drop(columns="species")
    wide, panels = (
        table.pivot(index="year", columns="fleet", values="catch_kt").fillna(0),
        _grid([""], "Year", "Catch (kt)", 4.2),
    )
    below, shades = np.zeros(len(wide)), colormaps["cividis"](np.linspace(0.1, 0.85, wide.shape[1]))
    for fleet, shade in zip(wide.sum().sort_values(ascending=False).index, shades, strict=True):
        label = panels.key(fleet) if wide.shape[1] > 1 else None
        panels[0].bar(wide.index, wide[fleet], 0.85, bottom=below, color=shade, label=label)
        below = below + wide[fleet].to_numpy()
    _from_zero(panels[0], 1.05 * below.max())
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
    panels = _grid(["Weight at mid-year (kg)", "Proportion mature", "Natural mortality (per year)"], "Age", "", 3.2)
    for axes, name in zip(panels, values, strict=True):
        axes.plot(table.age, table[name], color=_FIT, marker="o", markersize=2)
        _from_zero(axes, 1.1 * table[name].max())
    averaged = " Weight and maturity vary by year, and their means are shown." * bool(
        np.ptp(np.atleast_2d(weight), axis=0).any()
    )
    paper.figure("fig-biology", panels, "Weight, maturity and natural mortality at age." + averaged, data=table)


def _series(table: pd.DataFrame, y: str, height_cm: float, **options: Any) -> tuple[Panels, list[pd.DataFrame]]:
    groups = [own for _, own in table.groupby(["kind", "series", "name"], sort=False)]
    titles = [own.series.iloc[0] + " (not fitted)" * (not own.weight.iloc[0]) for own in groups]
    return _grid(titles, "Year", y, height_cm, share_x="none", **options), groups


def indices(paper: Paper, study: Study) -> None:
    table = fitted.indices(study.base.fit)
    panels, groups = _series(table, "Index", 4.0)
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
        axes.plot(line.index, line, color=_FIT, marker="_", markersize=3, label="Fitted", zorder=3)
        _from_zero(axes, min(axes.get_ylim()[1], 1.6 * rows.observed.max()))
    caption = (
        "Indices of abundance, each in its own units, and the model's fit. Bars are 95% intervals, from the "
        "whole error that the fit gives each value."
    )
    caption += " A fitted value is for the gear used that year." * (len(gears) > 1)
    _place(paper, study, "fig-indices", panels, caption, table)


def residuals(paper: Paper, study: Study) -> None:
    table = fitted.indices(study.base.fit).query("weight > 0")
    panels, groups = _series(table, "Standardised residual", 2.8, share_y="all")
    for axes, own in zip(panels, groups, strict=True):
        axes.axhspan(-Z_95, Z_95, color="0.93", linewidth=0)
        axes.vlines(own.year, 0, own.residual, color=_FIT, linewidth=0.7)
        axes.plot(own.year, own.residual, "o", color=_FIT, markersize=2)
    caption = (
        "Residuals of the indices on the log scale, in standard deviations. About 95% should lie within the shade."
    )
    _place(paper, study, "fig-residuals", panels, caption, table[["series", "year", "residual"]])


def ages(paper: Paper, study: Study) -> None:
    if (table := fitted.compositions(study.base.fit)).empty:
        return
    means = table.groupby(["series", "age"], as_index=False)[["observed", "fitted"]].mean()
    panels = _grid(list(means.series.unique()), "Age", "Proportion", 3.2, share_x="none")
    for axes, (_, own) in zip(panels, means.groupby("series"), strict=True):
        axes.bar(own.age, own.observed, color=SHADE, label="Observed")
        axes.plot(own.age, own.fitted, color=_FIT, marker="o", markersize=2.5, label="Fitted")
    caption = "Age compositions, averaged over years. The first age includes younger fish, and the last older ones."
    _place(paper, study, "fig-ages", panels, caption, means)


def age_residuals(paper: Paper, study: Study) -> None:
    if (table := fitted.compositions(study.base.fit)).empty:
        return
    height = float(np.clip(0.3 * table.groupby("series").age.nunique().max(), 2.8, 5.5))
    panels = _grid(list(table.series.unique()), "Year", "Age", height, columns=1)
    for axes, (_, own) in zip(panels, table.dropna().groupby("series"), strict=True):
        for rows, fill in ((own[own.residual > 0], _FIT), (own[own.residual <= 0], "white")):
            axes.scatter(
                rows.year, rows.age, 14 * rows.residual.abs().clip(upper=6), fill, edgecolors="0.2", linewidths=0.4
            )
        for fill, label in ((_FIT, "More fish than fitted (+2)"), ("white", "Fewer fish than fitted (−2)")):
            axes.scatter([], [], 28, fill, edgecolors="0.2", linewidths=0.4, label=label)
        axes.set_ylim(own.age.min() - 0.7, own.age.max() + 0.7)
        whole_numbers(axes.yaxis)
    caption = (
        "Standardised residuals of the age compositions. A circle's area is in proportion to the residual, up to "
        "a size of six. A misfitted year class shows as a diagonal, and a misfitted age as a row."
    )
    _place(paper, study, "fig-age-residuals", panels, caption, table)


def lengths(paper: Paper, study: Study) -> None:
    if len(table := results.lengths(study.base.fit)):
        panels = shared.lengths(table.assign(fit="Fitted"), {}, looks(["Fitted"]))
        _place(paper, study, "fig-lengths", panels, "Length compositions, averaged over years.", table)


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
    panels = _grid(titles, "Age", "Selectivity", 3.2, share_y="all")
    for axes, (_, curves) in zip(panels, shapes.values(), strict=True):
        for _, earlier in curves.drop_duplicates(keep="last").iloc[:-1].iterrows():
            axes.plot(earlier.index, earlier, color="0.7", linewidth=0.5, label="Earlier years")
        axes.plot(curves.columns, curves.iloc[-1], color=_FIT, marker="o", markersize=2, label=str(study.base.year))
        _from_zero(axes)
    _place(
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
    panels, table = _grid(list(titles.values()), "Year", "", 4.3), base.by_year[base.by_year.quantity.isin(titles)]
    for axes, name in zip(panels, titles, strict=True):
        own = table[table.quantity == name]
        axes.fill_between(own.year, own.lower, own.upper, color=_FIT, alpha=0.18, linewidth=0, label="95% interval")
        axes.plot(own.year, own.estimate, color=_FIT, label="Estimate")
        if name in marks:
            axes.axhline(base[marks[name]].estimate, label="At maximum sustainable yield", **_MARK)
        if name == "depletion":
            axes.axhline(base.options["limit"], color=_LIMIT, linestyle=DASHES[2], label="Limit")
        _from_zero(axes, min(axes.get_ylim()[1], 2.2 * own.estimate.max()))
    caption = (
        "The history of the stock. Biomass is at the start of the year, and fishing mortality is that of the age "
        "most fished."
    )
    _place(paper, study, "fig-status", panels, caption, table)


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
        panels[place].plot(table[column], table.yield_kt, color=_FIT)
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
        _from_zero(panels[place], 1.1 * table.yield_kt.max())
    _place(paper, study, "fig-yield", panels, "The yield that the stock would give at equilibrium.", table)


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
    axes.axhline(1, **_MARK)
    axes.axvline(1, **_MARK)
    axes.plot(table.b_over_b_msy, table.f_over_f_msy, color="0.3", linewidth=0.6, marker="o", markersize=2)
    for year, point in table[(table.index % 10 == 0) & (table.index < base.year - 2)].iloc[-8:].iterrows():
        axes.annotate(str(year), (point.iloc[0], point.iloc[1]), (3, 3), textcoords="offset points", fontsize=7)
    axes.plot(*table.iloc[0], "s", color="black", markerfacecolor="white", markersize=5, label=str(table.index[0]))
    yerr, xerr = [[[row.estimate - row.lower], [row.upper - row.estimate]] for row in (rate, stock)]
    axes.errorbar(
        stock.estimate,
        rate.estimate,
        yerr,
        xerr,
        fmt="D",
        color=_FIT,
        markersize=5,
        label=f"{base.year}, with 95% intervals",
    )
    axes.set(xlim=(0, right), ylim=(0, top))
    caption = (
        "Kobe plot, with a point for each year. Left of the vertical line the stock is overfished, and above the "
        "horizontal one overfishing is occurring. MSY is maximum sustainable yield."
    )
    _place(paper, study, "fig-kobe", panels, caption, table.reset_index())


def projections(paper: Paper, study: Study) -> None:
    base, table, advised = study.base, study.future, advice(study)
    past = base.by_year.query(f"quantity == 'depletion' and year > {base.year - 15}")
    panels = _grid(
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
            panels[0].annotate(f" {level:g}", (own.year.iloc[-1], labelled), fontsize=7, va="center")
        if advised.kind != "none" and level == advised.catch_kt:
            panels[0].fill_between(own.year, own.lower, own.upper, color=SHADE, alpha=0.6, linewidth=0)
    panels[0].set_xlim(right=table.year.max() + 0.12 * (table.year.max() - past.year.min()))
    for axes, mark in zip(panels, (base.options["limit"], study.tolerance), strict=True):
        axes.axhline(mark, color=_LIMIT, linewidth=0.7)
        _from_zero(axes)
    band = f" The shade holds 90% of the projections at {advised.catch_kt:g} kt." * (advised.kind != "none")
    caption = (
        f"Projections under constant annual catches: (a) medians, and (b) risks.{band} The level lines are the "
        "limit and the tolerated risk."
    )
    _place(paper, study, "fig-projections", panels, caption, table[table.rule == "catch"])


def _paths(table: pd.DataFrame, by: str, names: Callable[[Any], str]) -> Panels:
    panels = _grid([""], "Year", "Spawning biomass (kt)", 4.6)
    for (key, own), look in zip(table.groupby(by, sort=False), looks(table[by].unique()).values(), strict=True):
        panels[0].plot(
            own.year,
            own.spawning_kt,
            marker="o",
            markevery=[-1],
            markersize=3,
            label=panels.key(names(key)),
            **look.line,
        )
    _from_zero(panels[0], 1.1 * table.spawning_kt.max())
    return panels


def retrospective(paper: Paper, study: Study) -> None:
    if len(table := study.peels):
        failed, last = set(table.years_removed[~table.converged]), study.base.year
        panels = _paths(
            table[table.year > last - 25 - table.years_removed.max()],
            "years_removed",
            lambda n: f"To {last - n}" + " (not converged)" * (n in failed),
        )
        _place(
            paper,
            study,
            "fig-retrospective",
            panels,
            "Recent spawning biomass, as estimated from the data up to each of the last years.",
            table,
        )


def profile(paper: Paper, study: Study) -> None:
    if (table := study.profile).empty:
        return
    panels = Panels([""], x="Pristine spawning biomass (kt)", y="Change in the objective", height_cm=4.6)
    for (name, own), look in zip(
        table.groupby("component", sort=False), looks(table.component.unique()).values(), strict=True
    ):
        panels[0].plot(own.k_kt, own.rise, marker=look.marker, markersize=2.5, label=name, **look.line)
    if len(failed := table[~table.converged]):
        panels[0].plot(failed.k_kt, failed.rise, "x", color=_LIMIT, markersize=6, label="Not converged")
    panels[0].axhline(RIVAL, color="0.6", linewidth=0.6)
    panels[0].set_ylim(max(table.rise.min(), -20) - 0.5, min(max(table.rise.max(), RIVAL), 20) + 0.5)
    thousands(panels[0].xaxis)
    caption = (
        "The likelihood profile over $K$, with all other parameters refitted. Values at which the total lies "
        "below the level line make up a 95% interval."
    )
    _place(paper, study, "fig-profile", panels, caption, table)


def bridge(paper: Paper, study: Study) -> None:
    if len(table := study.bridge) and len(drawn := table.dropna(subset="year")):
        _place(
            paper,
            study,
            "fig-bridge",
            _paths(drawn, "step", str),
            "Spawning biomass at each step from last year's assessment to this one.",
            drawn,
        )


EXHIBITS: dict[str, Callable[[Paper, Study], None]] = {
    "fig-catches": catches,
    "fig-biology": biology,
    "fig-indices": indices,
    "fig-residuals": residuals,
    "fig-ages": ages,
    "fig-age-residuals": age_residuals,
    "fig-lengths": lengths,
    "fig-selectivity": selectivity,
    "fig-status": status,
    "fig-yield": equilibrium,
    "fig-kobe": kobe,
    "fig-projections": projections,
    "fig-retrospective": retrospective,
    "fig-profile": profile,
    "fig-bridge": bridge,
}
