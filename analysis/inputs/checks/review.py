"""The checks of tables that have been read and tied together."""

from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables
from analysis.inputs.tables import schemas


def review(tables: Tables, problems: Problems) -> None:
    for name in tables:
        if further := schemas()[name].check:
            further(tables, problems)
