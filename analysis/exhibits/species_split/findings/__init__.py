"""The passages of `species-split` that are worded from its results."""

from analysis.exhibits.species_split.findings.advice import cost_of_gap, headline, recommendation
from analysis.exhibits.species_split.findings.setting import describe_axes, describe_given, fit_coasts, samples
from analysis.exhibits.species_split.findings.terms import (
    WORTHWHILE,
    as_in_print,
    conclusions,
    discussion,
    gains_in_words,
    term_gains,
)

__all__ = [
    "WORTHWHILE",
    "as_in_print",
    "conclusions",
    "cost_of_gap",
    "describe_axes",
    "describe_given",
    "discussion",
    "fit_coasts",
    "gains_in_words",
    "headline",
    "recommendation",
    "samples",
    "term_gains",
]
