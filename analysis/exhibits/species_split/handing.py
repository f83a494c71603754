"""The landings that an assessment takes from a split."""

from analysis.authoring import handing
from analysis.authoring.paper import Paper
from analysis.survey.split.landings import landings
from analysis.survey.split.model import match_logbooks
from analysis.toolkit.split import SpeciesSplit


def hand_over(paper: Paper, found: SpeciesSplit, fleet: str) -> None:
    def make() -> handing.Handed:
        logbooks = match_logbooks(paper.data["logbooks"], list(found.records.axes), found.records.classes)
        return landings(logbooks, found.splits, found.species, fleet), []

    handing.hand_over(paper, "landings", make)
