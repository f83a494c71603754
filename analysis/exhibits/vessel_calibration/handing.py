"""The factors that a survey's paper takes from a calibration."""

from analysis.authoring import handing
from analysis.authoring.paper import Paper
from analysis.errors import InputError
from analysis.toolkit.vessels import Calibrated


def hand_over(paper: Paper, found: Calibrated, mouth_width_m: float | None = None) -> None:
    def make() -> handing.Handed:
        if mouth_width_m and found.left_out is not None:
            raise InputError(
                "Its mouth_width_m replaces the width in the hauls, so its factors would not suit a survey's paper, "
                "which uses the recorded width. Put the width in the hauls, and unset that parameter."
            )
        return found.comparison.factors(), []

    handing.hand_over(paper, "vessel_factors", make)
