"""All that the notebook of `stock-assessment` takes from the package: its fits, its findings and its exhibits."""

from analysis.authoring.paper import Paper
from analysis.exhibits.stock_assessment import figures, tables
from analysis.exhibits.stock_assessment.findings import findings
from analysis.exhibits.stock_assessment.study import Study, examine

__all__ = ["examine", "findings", "show"]


def show(paper: Paper, study: Study, *labels: str) -> None:
    """Place these exhibits here, but for any that the data or the parameters do not call for."""
    for label in labels:
        (figures.EXHIBITS | tables.EXHIBITS)[label](paper, study)
