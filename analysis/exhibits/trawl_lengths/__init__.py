"""All that the notebook of `trawl-lengths` takes from its exhibits."""

from analysis.exhibits import hauls as haul_text
from analysis.exhibits.trawl_lengths import account, choices, findings, guide, refits, specimens, stomachs, tables
from analysis.exhibits.trawl_lengths import figures as draw
from analysis.survey.weighting.hauls import CASES
from analysis.survey.weighting.study import survey_lengths, with_series
from analysis.toolkit.weighting import require_case, survey_hauls

__all__ = [
    "CASES",
    "account",
    "choices",
    "draw",
    "findings",
    "guide",
    "haul_text",
    "refits",
    "require_case",
    "specimens",
    "stomachs",
    "survey_hauls",
    "survey_lengths",
    "tables",
    "with_series",
]
