"""This run in the source's terms, to test its conclusions and to compare with its numbers."""

from collections.abc import Mapping, Sequence

import pandas as pd

from analysis.survey.acoustic.results import Results


def is_below(ranked: pd.DataFrame, measure: str, method: str, others: Sequence[str]) -> str | None:
    """The test that one method's measure is below the others', if the run has them all."""
    if measure not in ranked or not set(others) <= set(ranked.method):
        return None
    return " and ".join(f"{{{measure}.{method}}} < {{{measure}.{other}}}" for other in others)


def as_printed(
    results: Results, differences: Mapping[str, pd.DataFrame], ranked: pd.DataFrame
) -> dict[tuple[str, str], float]:
    """This run's numbers, under the names that they have in the source's printed ones."""
    years = dict(zip(results.cruises.cruise, results.cruises.year, strict=True))
    found = {}
    for exhibit, table in differences.items():
        for cruise, cutoff, value in zip(table.cruise, table.cutoff, table.difference, strict=True):
            found[exhibit, f"{years[cruise]:.0f}, cut-off {cutoff}"] = value
        for cutoff, value in table.groupby("cutoff").difference.sum().items():
            found[exhibit, f"Total, cut-off {cutoff}"] = value
    if "distance" in ranked:
        found |= {("Equation 1", m): value for m, value in zip(ranked.method, ranked.distance, strict=True)}
    return found
