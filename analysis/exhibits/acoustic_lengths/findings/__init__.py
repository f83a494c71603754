"""The passages of `acoustic-lengths` that are worded from its results."""

from analysis.exhibits.acoustic_lengths.findings.advice import headline, recommendation, weighed
from analysis.exhibits.acoustic_lengths.findings.evidence import Evidence
from analysis.exhibits.acoustic_lengths.findings.names import Labels, choose_method, named
from analysis.exhibits.acoustic_lengths.findings.results import (
    against_assessment,
    ages,
    biomass_effect,
    lengths,
    night,
    precision_verdict,
)
from analysis.exhibits.acoustic_lengths.findings.source import as_printed, is_below

__all__ = [
    "Evidence",
    "Labels",
    "against_assessment",
    "ages",
    "as_printed",
    "biomass_effect",
    "choose_method",
    "headline",
    "is_below",
    "lengths",
    "named",
    "night",
    "precision_verdict",
    "recommendation",
    "weighed",
]
