"""The exhibits of an assessment, and all that the notebook of `predation-models` takes from them."""

from analysis.assessment import constants, feeding, results
from analysis.exhibits.assessment import figures, optima, review, tables
from analysis.exhibits.assessment import fits as fitting
from analysis.exhibits.assessment.findings import findings
from analysis.exhibits.assessment.handing import hand_over

__all__ = [
    "constants",
    "feeding",
    "figures",
    "findings",
    "fitting",
    "hand_over",
    "optima",
    "results",
    "review",
    "tables",
]
