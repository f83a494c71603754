"""All that the notebook of `cruise-report` takes from its exhibits."""

from analysis.display.maps import station_map
from analysis.display.style import looks
from analysis.exhibits import hauls as haul_text
from analysis.exhibits.cruise_report import figures, findings, numbers, tables
from analysis.survey.hauls import KM2_PER_NMI2
from analysis.toolkit.trawl import of_cruises

__all__ = [
    "KM2_PER_NMI2",
    "figures",
    "findings",
    "haul_text",
    "looks",
    "numbers",
    "of_cruises",
    "station_map",
    "tables",
]
