"""The passages of `vessel-calibration` that are worded from its results."""

from analysis.exhibits.vessel_calibration.findings.advice import discussion, headline, recommendation
from analysis.exhibits.vessel_calibration.findings.results import (
    agreement,
    calibrated,
    describe_prior,
    other_vessels,
    predictions,
    ratios,
    scatter,
    width_effect,
)

__all__ = [
    "agreement",
    "calibrated",
    "describe_prior",
    "discussion",
    "headline",
    "other_vessels",
    "predictions",
    "ratios",
    "recommendation",
    "scatter",
    "width_effect",
]
