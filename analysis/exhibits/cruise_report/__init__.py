"""All that the notebook of `cruise-report` takes from its exhibits."""

from analysis.exhibits import hauls as haul_text
from analysis.exhibits.cruise_report import discussion, findings, numbers, overview, tables, verdicts
from analysis.exhibits.cruise_report.handing import hand_over
from analysis.exhibits.cruise_report.report import Report
from analysis.exhibits.cruise_report.species import species_pages
from analysis.toolkit.trawl import of_cruises

__all__ = [
    "Report",
    "discussion",
    "findings",
    "hand_over",
    "haul_text",
    "numbers",
    "of_cruises",
    "overview",
    "species_pages",
    "tables",
    "verdicts",
]
