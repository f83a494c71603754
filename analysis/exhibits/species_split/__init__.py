"""All that the notebook of `species-split` takes from its exhibits."""

from analysis.exhibits import hauls as haul_text
from analysis.exhibits.species_split import figures, findings, logbooks, observers, tables
from analysis.exhibits.species_split.words import Words
from analysis.survey.hauls import describe
from analysis.toolkit.split import given_splits

__all__ = ["Words", "describe", "figures", "findings", "given_splits", "haul_text", "logbooks", "observers", "tables"]
