"""The passages of `acoustic-lengths` that are worded from its results."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from analysis.errors import InputError, did_you_mean
from analysis.markup import Markdown, join, md
from analysis.survey.acoustic.results import Results

Labels = Mapping[str, str]


def choose_method(labels: Labels, wanted: str) -> str:
    if wanted not in labels:
        hint = did_you_mean(wanted, labels)
        raise InputError(f"Parameter recommended_method: {wanted} is not one of {', '.join(labels)}.{hint}")
    return wanted


def named(labels: Labels, methods: Iterable[str]) -> Markdown:
    """Methods in running text."""
    return md("{names}", names=[f"“{labels[method]}”" for method in methods])


def precision_verdict(results: Results, ranked: pd.DataFrame, labels: Labels) -> Markdown:
    """Which methods are the most precise at length, and why that may mislead."""
    sd, best = ranked.set_index("method").length_sd, list(ranked.method[ranked.length_sd_rank == 1])
    if not sd.max() > 0:
        return md("No stratum has trawls that differ, so the bootstrap cannot rank the methods.")
    if len(best) == len(ranked):
        return md("Summed over length classes, the SD is {best_sd:.3f} under every method.", best_sd=sd.min())
    rival = "equal" if "current" in best else "current"
    against = md(", against {rival_sd:.3f} under the {rival} method", rival_sd=sd[rival], rival=rival)
    text = "Summed over length classes, the SD is lowest under {name}: {best_sd:.3f}{against}."
    verdict = md(text, name=named(labels, best), best_sd=sd.min(), against="" if rival in best else against)
    if not all(method.endswith("-night") for method in best):
        return verdict
    text = "That SD rests on {night_trawls:night trawl|night trawls}, and so is less certain than the others."
    lone = "A stratum with only one of them makes it look better than it is."
    few = md(text, night_trawls=results.trawls.night.sum())
    return join([verdict, few, lone if results.cases.case.eq("one-night-trawl").any() else ""])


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
