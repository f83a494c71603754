"""The methods side by side, over cruises."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from analysis.errors import InputError, place
from analysis.survey.acoustic.ages import model_distance, side_by_side
from analysis.survey.acoustic.results import BASELINE, Results


def mean_over_cruises(table: pd.DataFrame, by: str) -> pd.DataFrame:
    """By method and class: the mean proportion, median and SD. A cruise has zero in a class outside its range.

    Each cruise's medians are first scaled to add up to one.
    """
    total = table.groupby(["cruise", "method"])["median"].transform("sum")
    scaled = table.assign(median=table["median"] / total.where(total > 0, 1))
    summed = scaled.groupby(["method", by])[["proportion", "median", "sd"]].sum() / table.cruise.nunique()
    return summed.loc[list(table.method.unique())].reset_index()


def largest_gap(results: Results, method: str) -> float:
    """How far any of a method's proportions at length, in any cruise, is from the baseline method's."""
    own, base = (results.lengths.proportion[results.lengths.method == name].to_numpy() for name in (method, BASELINE))
    return float(np.abs(own - base).max())


def sd_differences(lengths: pd.DataFrame, methods: Sequence[str], other: str) -> pd.DataFrame:
    """By cruise, method and length: each method's SD less that of the `other`."""
    base = lengths.loc[lengths.method == other, ["cruise", "length_cm", "sd"]]
    both = lengths[lengths.method.isin(methods)].merge(base, on=["cruise", "length_cm"], suffixes=("", "_other"))
    return both[["cruise", "method", "length_cm"]].assign(difference=both.sd - both.sd_other)


def summed_sd_differences(lengths: pd.DataFrame, cutoffs: Mapping[str, int], other: str) -> pd.DataFrame:
    """By cruise and cut-off, added up over lengths. `cutoffs` has the cut-off of each down-weighted method."""
    each = sd_differences(lengths, list(cutoffs), other)
    each = each.assign(cutoff=each.method.map(cutoffs))
    return each.groupby(["cruise", "cutoff"], sort=False)[["difference"]].sum().reset_index()


def against_model(
    results: Results, predicted: pd.DataFrame, plus_group: int | None, sample_size: float | Mapping[str, float] | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For cruises with both: proportions at age beside the predicted ones, and each method's distance from them."""
    sizes = dict(zip(results.cruises.cruise, results.cruises.otoliths, strict=True))
    if sample_size is not None:
        sizes |= sample_size if isinstance(sample_size, Mapping) else dict.fromkeys(sizes, sample_size)
    beside, distances = [], []
    compared = results.ages[results.ages.cruise.isin(predicted.cruise)]
    for (cruise, method), own in compared.groupby(["cruise", "method"], sort=False):
        both = side_by_side(own.set_index("age").proportion, predicted[predicted.cruise == cruise], plus_group)
        if both.isna().any(axis=None):
            raise InputError(f"{place(predicted)}: cruise {cruise} shares no age with the survey. Check the ages.")
        beside.append(both.assign(cruise=str(cruise), method=str(method))[["cruise", "method", *both.columns]])
        distance = model_distance(both.proportion.to_numpy(), both.predicted.to_numpy(), sizes[cruise])
        distances.append((cruise, method, sizes[cruise], distance))
    table = pd.DataFrame(distances, columns=["cruise", "method", "sample_size", "distance"])
    return pd.concat(beside or [pd.DataFrame()], ignore_index=True), table


def share_too_young(results: Results, beside: pd.DataFrame) -> float:
    """The most of a cruise's fish, by the baseline method, that are younger than any age predicted for it."""
    ages = results.ages[results.ages.method == BASELINE]
    young = ages.age < ages.cruise.map(beside.groupby("cruise").age.min())
    return float((ages.proportion * young).groupby(ages.cruise).sum().max())


def ranking(results: Results, distances: pd.DataFrame | None) -> pd.DataFrame:
    """By method, the most precise at length first: SDs summed over classes, and averaged over cruises."""
    table = pd.DataFrame({"length_sd": _mean_summed_sd(results.lengths)})
    if len(results.ages):
        table["age_sd"] = _mean_summed_sd(results.ages)
    if distances is not None and len(distances):
        table["distance"] = distances.groupby("method").distance.sum()
    ranks = table.apply(_ranks).add_suffix("_rank")
    return table.join(ranks).sort_values("length_sd_rank", kind="stable").reset_index()


def _mean_summed_sd(table: pd.DataFrame) -> pd.Series:
    return table.groupby("method", sort=False).sd.sum() / table.cruise.nunique()


def _ranks(values: pd.Series) -> pd.Series:
    """Methods that differ only by the arithmetic's rounding share a rank."""
    own = values.to_numpy()
    return pd.Series(1 + ((own < own[:, None]) & ~np.isclose(own, own[:, None], 1e-9, 1e-12)).sum(axis=1), values.index)


def with_totals(integrated: pd.DataFrame) -> pd.DataFrame:
    """The strata's estimates from backscatter with their CVs, and for each cruise a total, whose stratum is blank."""
    rows = []
    for cruise, own in integrated.groupby("cruise", sort=False):
        total = own[["area_nmi2", "transects", "number", "biomass_t"]].sum().to_dict()
        total |= {name: (own[name] ** 2).sum(min_count=1) ** 0.5 for name in ("number_se", "se_t")}
        total |= {"cruise": cruise, "nasc": np.average(own.nasc, weights=own.area_nmi2)}
        lacking = own.se_t.isna()
        rows += [own.assign(lack_variance=lacking * 1), pd.DataFrame([total | {"lack_variance": lacking.sum()}])]
    table = pd.concat(rows, ignore_index=True).astype({"transects": int})
    return table.assign(cv=table.se_t / table.biomass_t)
