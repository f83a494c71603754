"""The tables that an assessment takes from a cruise report."""

from analysis.authoring import handing
from analysis.errors import InputError
from analysis.exhibits.cruise_report.report import Report
from analysis.survey.age_key import aged_fish
from analysis.survey.numbers import usable_ages
from analysis.survey.time_series import YearlySeries


def hand_over(report: Report) -> None:
    """For the species shown alone, since the doubts that pass down with the tables are sized for those."""
    paper, estimate, numbers = report.paper, report.weighed.estimate, report.counted.estimate
    data, shown = paper.data, list(report.shown)
    estimates = estimate.by_cruise[estimate.by_cruise.species.isin(shown)]
    series = YearlySeries(report.survey, estimates, estimate.by_stratum, data.get("vessel_factors"))

    def lengths() -> handing.Handed:
        _require(len(numbers.at_length), "lengths")
        return series.lengths(numbers)

    def ages() -> handing.Handed:
        _require(len(numbers.at_age), "ages")
        return series.ages(numbers)

    def otoliths() -> handing.Handed:
        _require(len(numbers.at_age), "ages")
        aged = data["age_key"] if "age_key" in data else aged_fish(data["specimens"])
        return series.otoliths(usable_ages(report.survey, aged, shown))

    makers = {"survey_indices": series.indices, "survey_lengths": lengths, "age_compositions": ages}
    for table, make in (makers | {"survey_ages": otoliths}).items():
        handing.hand_over(paper, table, make)


def _require(rows: int, what: str) -> None:
    if not rows:
        raise InputError(f"Its data have no {what}.")
