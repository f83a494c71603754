"""The figures of `stock-assessment`, each with its caption."""

from collections.abc import Callable

from analysis.authoring.paper import Paper
from analysis.exhibits.stock_assessment.figures.observations import (
    age_residuals,
    ages,
    biology,
    catches,
    indices,
    lengths,
    residuals,
)
from analysis.exhibits.stock_assessment.figures.refits import bridge, profile, retrospective
from analysis.exhibits.stock_assessment.figures.stock import equilibrium, kobe, projections, selectivity, status
from analysis.exhibits.stock_assessment.study import Study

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
