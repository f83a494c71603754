"""All that the notebook of `acoustic-lengths` takes from its exhibits."""

from analysis.exhibits.acoustic_lengths import findings, simulation, tables
from analysis.exhibits.acoustic_lengths.figures import Curve, Figures, sample_sizes
from analysis.exhibits.acoustic_lengths.handing import hand_over
from analysis.simulate.sardine.bias import SCENARIOS, study
from analysis.survey.acoustic import comparison
from analysis.survey.acoustic import results as acoustic
from analysis.survey.acoustic.backscatter import assigned_by_interval

__all__ = [
    "SCENARIOS",
    "Curve",
    "Figures",
    "acoustic",
    "assigned_by_interval",
    "comparison",
    "findings",
    "hand_over",
    "sample_sizes",
    "simulation",
    "study",
    "tables",
]
