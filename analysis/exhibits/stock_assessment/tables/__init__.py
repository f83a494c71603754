"""The tables of `stock-assessment`, each with its caption."""

from collections.abc import Callable

from analysis.authoring.paper import Paper
from analysis.exhibits.stock_assessment import uncertainty
from analysis.exhibits.stock_assessment.study import Study
from analysis.exhibits.stock_assessment.tables.model import data, parameters
from analysis.exhibits.stock_assessment.tables.outcomes import (
    bridge,
    projections,
    reference,
    results,
    sensitivities,
    summary,
)

EXHIBITS: dict[str, Callable[[Paper, Study], None]] = {
    "tbl-data": data,
    "tbl-results": results,
    "tbl-reference": reference,
    "tbl-projections": projections,
    "tbl-uncertainty": uncertainty.table,
    "tbl-sensitivities": sensitivities,
    "tbl-bridge": bridge,
    "tbl-parameters": parameters,
    "tbl-summary": summary,
}
