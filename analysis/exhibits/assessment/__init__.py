"""The exhibits of an assessment, and all that the notebook of `predation-models` takes from them."""

from analysis.assessment import constants, feeding, results
from analysis.exhibits.assessment import figures, review, tables
from analysis.exhibits.assessment import fits as fitting

__all__ = ["constants", "feeding", "figures", "fitting", "results", "review", "tables"]
