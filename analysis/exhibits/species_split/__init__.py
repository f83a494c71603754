"""All that the notebook of `species-split` takes from its exhibits."""

from analysis.exhibits import hauls as haul_text
from analysis.exhibits.species_split import figures, findings, grades, logbooks, observers, tables
from analysis.exhibits.species_split.handing import hand_over
from analysis.exhibits.species_split.words import Words
from analysis.exhibits.wording import accepted_if
from analysis.toolkit.split import given_splits

__all__ = [
    "Words",
    "accepted_if",
    "figures",
    "findings",
    "given_splits",
    "grades",
    "hand_over",
    "haul_text",
    "logbooks",
    "observers",
    "tables",
]
