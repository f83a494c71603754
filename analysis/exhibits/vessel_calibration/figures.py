"""The figures of `vessel-calibration`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from analysis.display.panels import Panels, log_scale, thousands, whole_numbers
from analysis.display.style import COLOURS, MARKERS
from analysis.markup import Markdown
from analysis.survey.vessels.comparison import Comparison

Names = Mapping[str, Markdown]
SOURCE = {"color": "0.5", "marker": "D"}
REFERENCE = {"color": "black", "marker": "s"}
BIOMASS = "Biomass index (thousand t)"


def _by_species(comparison: Comparison, names: Names, x: str, y: str, height_cm: float = 5.8) -> Panels:
    titles = [names[species] for species in comparison.pairs]
    return Panels(titles, x=x, y=y, columns=min(2, len(titles)), share_x="none", height_cm=height_cm)


def series(
    indices: pd.DataFrame, comparison: Comparison, names: Names, calibrated: pd.DataFrame | None = None
) -> Panels:
    roles = comparison.roles
    others = sorted(set(indices.vessel) - {roles.source, roles.reference})
    styles: dict[str, Any] = {roles.source: (SOURCE, -0.12), roles.reference: (REFERENCE, 0.12)}
    for n, vessel in enumerate(others):
        styles[vessel] = ({"color": "black", "marker": MARKERS[2 * n % len(MARKERS)], "mfc": "white"}, 0.12)
    panels = _by_species(comparison, names, "Year", BIOMASS)
    for axes, species in zip(panels, comparison.pairs, strict=True):
        for vessel, (style, offset) in styles.items():
            own = indices[(indices.species == species) & (indices.vessel == vessel)]
            axes.errorbar(
                own.year + offset, own.biomass_kt, own.se_kt, ls="none", lw=0.7, label=panels.key(vessel), **style
            )
        rows = [] if calibrated is None else calibrated[calibrated.species == species].to_dict("records")
        for n, row in enumerate(rows):
            label = panels.key(f"Calibrated, {row['gear']} gear")
            span = [roles.target_year - 0.5, roles.target_year + 0.5 + 0.25 * n]
            axes.plot(
                span, [row["estimate"]] * 2, color=COLOURS[n + 1], ls=("-", (0, (2, 0.7)))[n], lw=1.6, label=label
            )
            axes.vlines(span[1], row["lower"], row["upper"], color=COLOURS[n + 1], lw=1)
        axes.set_ylim(bottom=0)
        whole_numbers(axes.xaxis)
        thousands(axes.yaxis)
    return panels


def relationship(comparison: Comparison, names: Names) -> tuple[Panels, pd.DataFrame]:
    """The source against the reference, in the terms of its first gear."""
    roles, gears = comparison.roles, comparison.gears
    x, y = f"{roles.reference}, {gears[0]} gear (thousand t)", f"{roles.source} (thousand t)"
    panels = _by_species(comparison, names, x, y, 6.5)
    drawn = []
    for axes, (species, fit) in zip(panels, comparison.fits().items(), strict=True):
        pairs, slope = comparison.pairs[species], np.exp(fit.coefficients[0])
        points = pairs[["species", "year", "source"]].assign(
            reference=pairs.reference * np.exp(pairs.new_gear * fit.coefficients[1:].sum()),
            point=np.where(pairs.new_gear, "rescaled", "observed"),
        )
        for kind, gear, face in zip(("observed", "rescaled"), gears, ("black", "white"), strict=False):
            own = points[points.point == kind]
            label = panels.key(f"Years of {gear} gear" + (", rescaled" if kind == "rescaled" else ""))
            axes.plot(own.reference, own.source, "^", color="black", mfc=face, ms=4.5, label=label)
        source = comparison.targets[species][0]
        target = {"species": species, "year": roles.target_year, "source": source, "reference": source / slope}
        points = pd.concat([points, pd.DataFrame([target | {"point": "predicted"}])]).assign(slope=slope)
        reach = 1.08 * max(points.reference.max(), points.source.max() / slope)
        axes.plot([0, reach], [0, slope * reach], color="0.4", lw=0.8, label="Fitted", zorder=1)
        axes.plot(source / slope, source, "o", color=COLOURS[2], ms=5.5, label=f"{roles.target_year}, predicted")
        axes.set(xlim=(0, reach), ylim=(0, slope * reach))
        drawn.append(points)
    return panels, pd.concat(drawn, ignore_index=True)


def left_out_years(predictions: pd.DataFrame, names: Names) -> Panels:
    groups = dict(list(predictions.groupby("species", sort=False)))
    panels = Panels([names[str(s)] for s in groups], x="Year left out", y=BIOMASS, columns=min(2, len(groups)))
    for axes, own in zip(panels, groups.values(), strict=True):
        axes.vlines(own.year, own.full_lower, own.full_upper, color=COLOURS[1], lw=0.7, label="Full interval")
        axes.vlines(own.year, own.lower, own.upper, color=COLOURS[6], lw=3.5, label="Usual interval")
        axes.plot(own.year, own.predicted, "_", color=COLOURS[1], ms=8, mew=1.2, label="Predicted")
        axes.plot(own.year, own.observed, ls="none", label="Observed", color="black", marker="s")
        log_scale(axes, "y")
        whole_numbers(axes.xaxis)
    return panels
