"""The base case beside other fits: the retrospective, the profile and the bridge."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.panels import Panels, thousands
from analysis.display.style import looks
from analysis.exhibits.stock_assessment.figures.drawing import LIMIT, from_zero, grid, place_figure
from analysis.exhibits.stock_assessment.study import Study
from analysis.exhibits.stock_assessment.verdicts import RIVAL


def _paths(table: pd.DataFrame, by: str, names: Callable[[Any], str]) -> Panels:
    panels = grid([""], "Year", "Spawning biomass (kt)", 4.6)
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
    from_zero(panels[0], 1.1 * table.spawning_kt.max())
    return panels


def retrospective(paper: Paper, study: Study) -> None:
    if len(table := study.peels):
        failed, last = set(table.years_removed[~table.converged]), study.base.year
        panels = _paths(
            table[table.year > last - 25 - table.years_removed.max()],
            "years_removed",
            lambda n: f"To {last - n}" + " (not converged)" * (n in failed),
        )
        place_figure(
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
        panels[0].plot(failed.k_kt, failed.rise, "x", color=LIMIT, markersize=6, label="Not converged")
    panels[0].axhline(RIVAL, color="0.6", linewidth=0.6)
    panels[0].set_ylim(max(table.rise.min(), -20) - 0.5, min(max(table.rise.max(), RIVAL), 20) + 0.5)
    thousands(panels[0].xaxis)
    caption = (
        "The likelihood profile over $K$, with all other parameters refitted. Values at which the total lies "
        "below the level line make up a 95% interval."
    )
    place_figure(paper, study, "fig-profile", panels, caption, table)


def bridge(paper: Paper, study: Study) -> None:
    if len(table := study.bridge) and len(drawn := table.dropna(subset="year")):
        place_figure(
            paper,
            study,
            "fig-bridge",
            _paths(drawn, "step", str),
            "Spawning biomass at each step from last year's assessment to this one.",
            drawn,
        )
