"""The checks of tables that have been read and tied together."""

from analysis.inputs.mapping import Mapping
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables
from analysis.inputs.series import settle
from analysis.inputs.tables import schemas


def review(tables: Tables, mapping: Mapping, problems: Problems) -> None:
    settle(tables, mapping, problems)
    for name in tables:
        if further := schemas()[name].check:
            further(tables, problems)
