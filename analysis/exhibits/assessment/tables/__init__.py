"""The tables that set assessment models side by side, each made from what really ran."""

from analysis.exhibits.assessment.tables.assumptions import baseline, biology, structure
from analysis.exhibits.assessment.tables.parameters import priors, shared_selectivity
from analysis.exhibits.assessment.tables.results import estimates, features, rounded
from analysis.exhibits.assessment.tables.series import data, left_out, likelihood

__all__ = [
    "baseline",
    "biology",
    "data",
    "estimates",
    "features",
    "left_out",
    "likelihood",
    "priors",
    "rounded",
    "shared_selectivity",
    "structure",
]
