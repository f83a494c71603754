"""The figures of an assessment. Each takes a tidy table whose `fit` column names its lines."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from analysis.assessment.results import Z_95
from analysis.display.page import FIGURE_HEIGHT_CM
from analysis.display.panels import Panels, thousands, whole_numbers
from analysis.display.style import COLOURS, DASHES, SHADE, Look
from analysis.display.style import looks as house_looks
from analysis.markup import Markdown, Text, join, md

Names = Mapping[str, Markdown]  # of the species; a mixed series has none
Looks = Mapping[str, Look]
COMPONENTS = {
    "basal": "basal",
    "predation_pristine": "predation, pristine",
    "predation_mean": "predation, mean",
    "total_pristine": "total, pristine",
    "total_mean": "total, mean",
}
_QUANTITIES = {"spawning_kt": "kt", "depletion": "relative to K"}
_HALF_PAGE_CM = 9.0  # of panels
_SEXES = {"F": "females", "M": "males", "U": ""}


def _grid(
    table: pd.DataFrame, by: Sequence[str], title: Callable[..., Sequence[Text]], **options: Any
) -> tuple[Panels, Iterator[tuple[Axes, pd.DataFrame]]]:
    """A panel for each group of rows, in their order. `title` gives the parts of a group's title."""
    groups = list(table.groupby(list(by), sort=False))
    if len(groups) == 1:
        options |= {"columns": 1, "height_cm": 5.0}
    panels = Panels([join(title(*key), ", ") for key, _ in groups], **options)
    return panels, zip(panels, (rows for _, rows in groups), strict=True)


def _lines(panels: Panels, axes: Axes, rows: pd.DataFrame, x: str, y: str, looks: Looks, **style: Any) -> None:
    for fit, own in rows.groupby("fit", sort=False):
        look = looks[str(fit)]
        line: dict[str, Any] = look.line | ({"marker": look.marker} if style else {})
        axes.plot(own[x], own[y], label=panels.key(str(fit)), **line, **style)


def _row_height(rows: int, half_page: int) -> float:
    """Up to `half_page` rows share a page with another figure, and more fill one, so that none is part empty."""
    room = _HALF_PAGE_CM if rows <= half_page else FIGURE_HEIGHT_CM - 1.6
    return float(np.clip(room / rows, 2.25, 4.7))


def _by_species(names: Names, rows: int = 2) -> dict[str, Any]:
    """A column for each species, if they fit."""
    return {"columns": len(names) if 1 < len(names) <= 3 else 2, "height_cm": max(_row_height(rows, 2), 3.7)}


def _arranged(table: pd.DataFrame, names: Names, *by: str) -> pd.DataFrame:
    """Sorted by some columns, each in the order of its first appearance, and then by species."""
    species = pd.Categorical(table.species, [*names, *(set(table.species) - set(names))]).codes
    return table.iloc[np.lexsort([species, *(pd.factorize(table[name])[0] for name in reversed(by))])]


def biomass(table: pd.DataFrame, names: Names, looks: Looks, by: str | None = None) -> Panels:
    """Spawning biomass, absolute and relative, with its intervals. Each value of `by` has its own rows of panels."""
    table = _arranged(table.assign(group=table[by] if by else ""), names, "group", "quantity")
    panels, cells = _grid(
        table,
        ["group", "quantity", "species"],
        lambda group, quantity, species: [group, names[species], _QUANTITIES[quantity]],
        x="Year",
        y="Spawning biomass",
        **_by_species(names, 2 * table.group.nunique()),
    )
    for axes, rows in cells:
        for fit, own in rows.groupby("fit", sort=False) if "lower" in rows else []:
            axes.fill_between(own.year, own.lower, own.upper, color=looks[str(fit)].colour, alpha=0.12, linewidth=0)
        _lines(panels, axes, rows, "year", "estimate", looks)
        axes.set_ylim(0, min(axes.get_ylim()[1], 1.6 * rows.estimate.max()))
        whole_numbers(axes.xaxis)
        thousands(axes.yaxis)
    return panels


def catches(table: pd.DataFrame, names: Names) -> Panels:
    """Each species' catch, with a line for each fleet."""
    table = _arranged(table.assign(fit=table.fleet), names)
    panels, cells = _grid(table, ["species"], lambda species: [names[species]], x="Year", y="Catch (kt)", height_cm=4.0)
    for axes, rows in cells:
        _lines(panels, axes, rows, "year", "catch_kt", house_looks(table.fleet.unique()))
        if rows.fleet.nunique() > 1:
            total = rows.groupby("year").catch_kt.sum()
            axes.fill_between(total.index, total, color=SHADE, linewidth=0, zorder=0, label="All fleets")
        axes.set_ylim(bottom=0)
        whole_numbers(axes.xaxis)
    return panels


def recruitment(table: pd.DataFrame, names: Names, looks: Looks) -> Panels:
    panels, cells = _grid(
        _arranged(table, names, "predation"),
        ["predation", "species"],
        lambda predation, species: [f"Predation {predation}", names[species]],
        x="Year",
        y="Recruitment deviation (log scale)",
        share_y="all",
        **_by_species(names),
    )
    for axes, rows in cells:
        axes.axhline(0, color=SHADE, zorder=0)
        _lines(panels, axes, rows, "year", "deviation", looks, markersize=2.2)
        whole_numbers(axes.xaxis)
    return panels


def mortality_together(table: pd.DataFrame, names: Names) -> Panels:
    """Each fit's components on one panel."""
    colours, dashes = (COLOURS[7], *[COLOURS[2]] * 2, *[COLOURS[0]] * 2), (DASHES[2], *DASHES[:2] * 2)
    looks = {name: Look(c, "", d) for name, c, d in zip(COMPONENTS.values(), colours, dashes, strict=True)}
    table = table.assign(panel=table.fit, fit=table.component.map(COMPONENTS))
    return _mortality(_arranged(table, names, "panel"), names, looks)


def mortality_apart(table: pd.DataFrame, names: Names, looks: Looks) -> Panels:
    """Each component on its own panel, with a line for each fit that has it."""
    table = table[(table.predation == "on") | ~table.component.str.startswith("predation")]
    table = table.assign(panel=table.component.map(COMPONENTS).str.capitalize())
    return _mortality(_arranged(table.sort_values("panel", kind="stable"), names, "panel"), names, looks)


def _mortality(table: pd.DataFrame, names: Names, looks: Looks) -> Panels:
    options = _by_species(names, table.panel.nunique()) | {
        "x": "Age",
        "y": "Natural mortality (per year)",
        "share_y": "all",
    }
    panels, cells = _grid(table, ["panel", "species"], lambda panel, species: [panel, names[species]], **options)
    for axes, rows in cells:
        _lines(panels, axes, rows, "age", "mortality", looks)
        axes.set_ylim(0, 1.05 * table.mortality.max())
        whole_numbers(axes.xaxis)
    return panels


def _series(
    table: pd.DataFrame, names: Names, y: str, **options: Any
) -> tuple[Panels, Iterator[tuple[Axes, pd.DataFrame]]]:
    table = _arranged(table, names, "series", "name")
    return _grid(
        table,
        ["series", "name", "species"],
        lambda series, name, species: [*dict.fromkeys([series, name]), names.get(species, "")],
        x="Year",
        y=y,
        columns=2,
        height_cm=_row_height(math.ceil(table.groupby(["series", "name", "species"]).ngroups / 2), 3),
        **options,
    )


def indices(table: pd.DataFrame, names: Names, looks: Looks, y: str) -> Panels:
    """Observed indices, with the first fit's 95% intervals and the new gear marked, and each fit's line."""
    panels, cells = _series(table, names, y, share_x="all" if (table.kind == "survey").all() else "none")
    two_gears = table.gear.nunique() > 1
    for axes, rows in cells:
        for gear, seen in rows.drop_duplicates("year").groupby("gear"):
            marks: dict[str, Any] = {"marker": "^", "markerfacecolor": "white"} if gear == "new" else {"marker": "o"}
            label = f"Observed, {gear} gear" if two_gears else "Observed"
            bars = np.abs(seen.observed.to_numpy() * np.expm1(np.outer([-Z_95, Z_95], seen.log_sd.clip(upper=3))))
            axes.errorbar(seen.year, seen.observed, bars, fmt="none", ecolor="0.75", linewidth=0.5, zorder=1)
            axes.plot(seen.year, seen.observed, color="0.25", linestyle="none", markersize=3, label=label, **marks)
        for fit, own in rows.groupby("fit", sort=False):
            # The line breaks where the series has a gap, and a dash marks each fitted year.
            line = own.set_index("year").fitted.reindex(range(own.year.min(), own.year.max() + 1))
            axes.plot(line.index, line, marker="_", markersize=2.5, label=panels.key(str(fit)), **looks[str(fit)].line)
        highest = rows[["observed", "fitted"]].max().max()  # infinite, perhaps, in a fit that failed
        axes.set_ylim(0, 1.3 * min(highest, 10 * rows.observed.max()))
        whole_numbers(axes.xaxis)
    return panels


def residuals(table: pd.DataFrame, names: Names, looks: Looks) -> Panels:
    panels, cells = _series(table, names, "Standardised residual", share_x="none", share_y="all")
    for axes, rows in cells:
        axes.axhspan(-2, 2, color="0.94", linewidth=0)
        axes.axhline(0, color="0.6", linewidth=0.5)
        for fit, own in rows.groupby("fit", sort=False):
            line = own.set_index("year").residual.reindex(range(own.year.min(), own.year.max() + 1))
            style: dict[str, Any] = looks[str(fit)].line | {"linewidth": 0.6, "marker": ".", "markersize": 2.5}
            axes.plot(line.index, line, label=panels.key(str(fit)), **style)
        whole_numbers(axes.xaxis)
    return panels


def lengths(table: pd.DataFrame, names: Names, looks: Looks) -> Panels:
    """One model's mean length distributions: observed as a shade, fitted as lines."""
    periods = table.groupby(["name", "species", "sex"]).first_year.transform("nunique") > 1
    years = table.first_year.astype(str) + ("–" + table.last_year.astype(str)).where(
        table.last_year > table.first_year, ""
    )
    table = _arranged(table.assign(years=years.where(periods, "")), names, "name")
    longest = table.length_cm[table[["observed", "fitted"]].max(axis=1) > 1e-3].max()
    wide = (table.sex != "U").any() or (periods & table.species.isin(list(names))).any()
    by, columns = ["name", "species", "sex", "years"], 2 if wide or (table.kind == "survey").all() else 3
    panels, cells = _grid(
        table,
        by,
        lambda name, species, sex, years: [name, names.get(species, ""), _SEXES[sex], years],
        x="Length (cm)",
        y="Proportion",
        columns=columns,
        height_cm=_row_height(math.ceil(table.groupby(by).ngroups / columns), 4),
    )
    for axes, rows in cells:
        rows = rows.assign(middle=rows.length_cm + rows.length_cm.drop_duplicates().diff().median() / 2)
        seen = rows.drop_duplicates("middle")
        axes.fill_between(seen.middle, seen.observed, step="mid", color=SHADE, linewidth=0, label="Observed")
        _lines(panels, axes, rows, "middle", "fitted", looks)
        axes.set(xlim=(0, 1.05 * longest), ylim=(0, 1.1 * rows[["observed", "fitted"]].max().max()))
    return panels


def preference(table: pd.DataFrame, names: Names, looks: Looks) -> Panels:
    options = {"x": "Prey length over predator length", "y": "Preference", "height_cm": 4.0}
    panels, cells = _grid(
        table, ["predator"], lambda predator: [md("{name} as predator", name=names[predator])], **options
    )
    for axes, rows in cells:
        _lines(panels, axes, rows, "ratio", "preference", looks)
        axes.set(xlim=(0, 1), ylim=(0, 1.05))
    return panels


def ration(table: pd.DataFrame, names: Names, looks: Looks, least: float) -> Panels:
    """Against length and against age, over a line at the lower bound."""
    table = pd.concat([table.assign(x=table.length_cm, by="by length (cm)"), table.assign(x=table.age, by="by age")])
    options = _by_species({name: names[name] for name in table.predator}) | {"share_x": "row"}
    options |= {"share_x": "none"} if table.predator.nunique() != options["columns"] else {}
    labels = {"x": "Predator length or age", "y": "Daily ration (% of body mass)"}
    panels, cells = _grid(table, ["by", "predator"], lambda by, predator: [names[predator], by], **labels, **options)
    for axes, rows in cells:
        axes.axhline(least, color="0.5", linestyle=DASHES[1], linewidth=0.6)
        _lines(panels, axes, rows, "x", "daily_percent", looks, markersize=2.2)
        axes.set_ylim(bottom=0)
    return panels


def _eating(names: Names, predator: str, prey: str) -> Markdown:
    return md("{predator} on {prey}", predator=names[predator], prey=names[prey])


def diet(table: pd.DataFrame, seen: pd.DataFrame, names: Names, looks: Looks) -> Panels:
    """Each fit's shares by length, over the stomachs and the binned values that are fitted to them."""
    options = {"x": "Predator length (cm)", "y": "Proportion of the diet", "height_cm": 5.2}
    panels, cells = _grid(table, ["predator", "prey"], lambda *link: [_eating(names, *link)], **options)
    for axes, rows in cells:
        own = seen[(seen.predator == rows.predator.iloc[0]) & (seen.prey == rows.prey.iloc[0])]
        once = own.drop_duplicates(["middle_cm", "proportion"])
        bars = [once.proportion - once.lower, once.upper - once.proportion]
        axes.errorbar(once.middle_cm, once.proportion, bars, fmt="x", color=COLOURS[4], linewidth=0.7, label="Stomachs")
        _lines(panels, axes, rows, "length_cm", "proportion", looks)
        for fit, binned in own.dropna(subset="fitted").groupby("fit"):
            axes.plot(
                binned.middle_cm, binned.fitted, label="Fitted to the class", markersize=2.5, **looks[str(fit)].points
            )
        axes.set(xlim=(0, None), ylim=(0, None))
    return panels


def prey_counts(table: pd.DataFrame, names: Names, looks: Looks) -> dict[Text, Panels]:
    """A part for each predator and prey."""
    parts: dict[Text, Panels] = {}
    for (predator, prey), link in table.groupby(["predator", "prey"], sort=False):
        count = link.predator_length_cm.nunique()
        options = {"x": "Prey length (cm)", "y": "Prey found", "columns": min(count, 5), "height_cm": 3.0}
        panels, cells = _grid(link, ["predator_length_cm"], lambda length: [f"from {length:g} cm"], **options)
        for axes, rows in cells:
            seen = rows.drop_duplicates("prey_length_cm")
            widths = seen.prey_length_cm.diff().shift(-1).ffill().fillna(1)
            axes.bar(seen.prey_length_cm, seen["count"], 0.94 * widths, align="edge", color=SHADE, label="Observed")
            middles = dict(zip(seen.prey_length_cm, seen.prey_length_cm + widths / 2, strict=True))
            _lines(panels, axes, rows.assign(middle=rows.prey_length_cm.map(middles)), "middle", "fitted", looks)
            whole_numbers(axes.yaxis)
        parts[md("{link}, by the predator's length.", link=_eating(names, str(predator), str(prey)))] = panels
    return parts


def by_fit(
    table: pd.DataFrame, names: Names, x: str, y: str, labels: tuple[str, str], line: str, marker: str = ""
) -> Panels:
    """A panel for each fit and species, in which each value of `line` is a line. A failed refit is crossed."""
    options = _by_species(names, table.fit.nunique()) | {"x": labels[0], "y": labels[1], "share_x": "none"}
    panels, cells = _grid(
        _arranged(table, names, "fit"), ["fit", "species"], lambda fit, species: [fit, names[species]], **options
    )
    for axes, rows in cells:
        for place, (name, own) in enumerate(rows.groupby(line, sort=False)):
            style = Look(COLOURS[place % len(COLOURS)], "", DASHES[place % len(DASHES)]).line
            axes.plot(own[x], own[y], label=panels.key(str(name)), marker=marker, markersize=2, **style)
        if len(failed := rows[~rows.converged]):
            axes.plot(failed[x], failed[y], "x", color=COLOURS[2], markersize=3, label="Not converged")
        if x == "year":
            whole_numbers(axes.xaxis)
    return panels
