"""The share of one of two species as a logistic in depth and size class: its fit, and its use on logbooks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from analysis.errors import InputError, place, some
from analysis.survey.split.quasi_binomial import NotEstimable, Regression, regress
from analysis.survey.split.records import ONLY_COAST, Records, on_coast

KG_PER_TONNE = 1000


@dataclass(frozen=True)
class Split:
    """logit P = μ + λ(size class) + γ depth. A class that is not among the coefficients has no term."""

    coefficients: pd.Series  # intercept, size classes, depth
    classes: list[str]
    fit: Regression | None = None  # None if the coefficients were given

    @classmethod
    def given(cls, coefficients: Mapping[str, float], classes: Sequence[str]) -> "Split":
        """The largest class may be omitted, as zero."""
        terms = ["intercept", *classes, "depth"]
        complete = {classes[-1]: 0.0, **coefficients}
        if set(complete) != set(terms):
            raise InputError(f"Parameter coefficients has the terms {some(coefficients)}. It needs {some(terms)}.")
        return cls(pd.Series(complete, dtype=float)[terms], list(classes))

    def design(self, records: pd.DataFrame) -> np.ndarray:
        return _design(records, list(self.coefficients.index[1:-1])).to_numpy()

    def share(self, records: pd.DataFrame) -> np.ndarray:
        """For rows with depth_m and size_class; NaN in a class that the split does not know."""
        return np.where(records.size_class.isin(self.classes), expit(self.design(records) @ self.coefficients), np.nan)

    def margin(self, gradient: np.ndarray) -> np.ndarray:
        """Half the width of the 95% interval of a quantity with this gradient, by the delta method."""
        if self.fit is None:
            return np.full(gradient.shape[:-1], np.nan)
        return self.fit.multiplier * np.sqrt(((gradient @ self.fit.clustered.to_numpy()) * gradient).sum(axis=-1))

    def curves(self, depths_m: np.ndarray) -> pd.DataFrame:
        """size_class, depth_m, share, lower, upper."""
        grid = pd.DataFrame({"size_class": self.classes}).merge(pd.DataFrame({"depth_m": depths_m}), how="cross")
        middle, margin = self.design(grid) @ self.coefficients, self.margin(self.design(grid))
        return grid.assign(share=expit(middle), lower=expit(middle - margin), upper=expit(middle + margin))

    def even_depths(self) -> pd.DataFrame:
        """size_class, depth_m = −(μ + λ) / γ, and Fieller's limits, which are blank if γ could be zero."""
        at_surface = self.design(pd.DataFrame({"size_class": self.classes, "depth_m": 0.0}))
        level, slope = at_surface @ self.coefficients, self.coefficients["depth"]
        table = pd.DataFrame({"size_class": self.classes, "depth_m": -level / (slope or np.nan)})
        if self.fit is None:
            return table.assign(lower=np.nan, upper=np.nan)
        # The depths z at which (level + slope z)² ≤ t² Var(level + slope z): a z² + 2 b z + c ≤ 0.
        spread = self.fit.multiplier**2 * self.fit.clustered.to_numpy()
        a, b = slope**2 - spread[-1, -1], level * slope - at_surface @ spread[:, -1]
        c = level**2 - self.margin(at_surface) ** 2
        root = np.sqrt((b**2 - a * c).clip(0)) if a > 0 else np.nan
        return table.assign(lower=(-b - root) / a, upper=(-b + root) / a)


def _design(records: pd.DataFrame, classes: Sequence[str]) -> pd.DataFrame:
    effects = {name: records.size_class == name for name in classes}
    return pd.DataFrame({"intercept": 1.0, **effects, "depth": records.depth_m}).astype(float)


def fit_split(records: pd.DataFrame, classes: Sequence[str]) -> Split:
    """From one coast's records. The largest class that has any is the reference."""
    counts = records.groupby("size_class")[["first", "second"]].sum()
    present = [name for name in classes if name in counts.index]
    if pure := [name for name in present if not counts.loc[name].to_numpy().all()]:
        raise NotEstimable(pure, "only one of the species was measured at that size")
    try:
        fit = regress(_design(records, present[:-1]), records["first"], records.second, records.unit)
    except NotEstimable as fault:
        raise NotEstimable(["depth"] if "separated" in fault.why else fault.terms, fault.why) from None
    return Split(fit.estimates, present, fit)


def fit_each_coast(records: Records, coasts: Sequence[str]) -> tuple[dict[str, Split], list[str]]:
    """The coasts that can be fitted, and a sentence for each that cannot. If none can, that is an error."""
    splits, faults = {}, []
    for coast in coasts:
        if (own := records.of(coast)).empty:
            faults.append(f"There are no survey records{on_coast(coast)}.")
            continue
        try:
            splits[coast] = fit_split(own, records.classes)
        except NotEstimable as fault:
            terms = f"term{'s' if len(fault.terms) > 1 else ''} {some(fault.terms)}"
            faults.append(f"No split is fitted{on_coast(coast)}: the {terms} cannot be estimated, because {fault.why}.")
    if not splits:
        remedy = "A split needs both species in every size class, at depths that overlap. Try other size_classes."
        raise InputError("\n".join([*faults, f"  {remedy}"]))
    return splits, faults


def coefficient_table(splits: Mapping[str, Split]) -> pd.DataFrame:
    """coast, term, estimate, se, clustered_se, lower, upper, scale. The reference class is zero, with no error."""
    tables = [
        split.fit.table()
        .reindex(pd.Index(["intercept", *split.classes, "depth"], name="term"))
        .fillna({"estimate": 0})
        .assign(coast=coast, scale=split.fit.scale)
        for coast, split in splits.items()
        if split.fit
    ]
    return pd.concat(tables).set_index("coast", append=True).swaplevel().reset_index()


def match_logbooks(logbooks: pd.DataFrame, coasts: Sequence[str], classes: Sequence[str]) -> pd.DataFrame:
    """The logbooks with their coasts and size classes spelt as the survey's are."""
    size_class = logbooks.size_class.str.casefold().map({name.casefold(): name for name in classes})
    if (unknown := size_class.isna()).any():
        raise InputError(
            f"{place(logbooks, logbooks.index[unknown])}: size_class {logbooks.size_class[unknown].iloc[0]} is not one "
            f"of {some(classes)}. Correct it, or change the parameter size_classes."
        )
    named = logbooks.reindex(columns=["coast"]).coast.astype("str")
    if list(coasts) == [ONLY_COAST] or (len(coasts) == 1 and named.isna().all()):
        named = pd.Series(coasts[0], logbooks.index)
    if (blank := named.isna()).any():
        raise InputError(f"{place(logbooks, logbooks.index[blank])}: there is no coast. Give one of {some(coasts)}.")
    coast = named.str.casefold().map({name.casefold(): name for name in coasts}).fillna(named)
    return logbooks.assign(coast=coast, size_class=size_class)[["year", "coast", "depth_m", "size_class", "catch_kg"]]


def split_rows(logbooks: pd.DataFrame, splits: Mapping[str, Split]) -> pd.DataFrame:
    """The logbooks with share, first_kg and second_kg, which are blank where no split applies."""
    shares = pd.Series(np.nan, logbooks.index)
    for coast, split in splits.items():
        shares[logbooks.coast == coast] = split.share(logbooks[logbooks.coast == coast])
    return logbooks.assign(
        share=shares, first_kg=logbooks.catch_kg * shares, second_kg=logbooks.catch_kg * (1 - shares)
    )


def split_totals(logbooks: pd.DataFrame, splits: Mapping[str, Split]) -> pd.DataFrame:
    """coast, year, catch_t, unsplit_t, first_t with its lower_t and upper_t, and second_t.

    The interval is for the coefficients' error alone, and is symmetric in the logit of the year's share.
    """
    rows = []
    for (coast, year), own in split_rows(logbooks, splits).groupby(["coast", "year"]):
        known, catch_t = own.dropna(subset="share"), own.catch_kg.sum() / KG_PER_TONNE
        row = {"coast": coast, "year": year, "catch_t": catch_t}
        row["unsplit_t"] = own.catch_kg[own.share.isna()].sum() / KG_PER_TONNE
        if len(known):
            split, whole, first = splits[str(coast)], known.catch_kg.sum(), known.first_kg.sum()
            share = first / whole if whole else 0.0
            gradient = (known.first_kg * (1 - known.share)).to_numpy() @ split.design(known)
            margin = split.margin(gradient / (first * (1 - share) or 1))
            limits = whole * expit(logit(share) + np.array([-1, 1]) * margin)
            found = {"first_t": first, "lower_t": limits[0], "upper_t": limits[1], "second_t": whole - first}
            row |= {name: kg / KG_PER_TONNE for name, kg in found.items()}
        rows.append(row)
    columns = ["coast", "year", "catch_t", "unsplit_t", "first_t", "lower_t", "upper_t", "second_t"]
    return pd.DataFrame(rows, columns=columns).astype({"year": int})
