"""The stratified swept-area estimate."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from analysis.errors import InputError, some
from analysis.survey.factors import converted_catches
from analysis.survey.hauls import Survey, haul_positions

KG_PER_TONNE = TONNES_PER_KT = 1000


@dataclass(frozen=True)
class Conventions:
    """The small choices on which agencies differ."""

    stratum_density: Literal["mean", "ratio"] = "mean"
    one_haul_stratum: Literal["no-variance", "pooled-cv"] = "no-variance"
    empty_stratum: Literal["flag", "refuse"] = "flag"


USUAL = Conventions()


@dataclass(frozen=True)
class Estimate:
    """A total for each species, in the unit of the hauls' amounts. `hauls` counts those with a known amount.

    by_stratum: cruise, species, stratum, area_nmi2, hauls, positive, density (per nmi²), total, se
    by_cruise: cruise, species, total, se, cv, hauls, positive, and how many strata are `empty` or `lack_variance`,
        whether the species was `recorded`, and the share of the area that is `covered`

    Where vessel factors have errors, both also have `sampling_se`, and for each conversion a column `shift_N`: how far
    one standard error of its factors moves the total. Then se² = sampling_se² + Σ shift².
    """

    by_cruise: pd.DataFrame
    _by_stratum: Callable[[], pd.DataFrame]

    @cached_property
    def by_stratum(self) -> pd.DataFrame:
        return self._by_stratum()


def catch_matrix(survey: Survey, catches: pd.DataFrame, species: Sequence[str], column: str) -> np.ndarray:
    """Hauls by species. A haul with no row caught none; one with a blank, or that did not record it, is NaN."""
    rows, columns = haul_positions(survey, catches), pd.Index(species).get_indexer(pd.Index(catches.species))
    kept = (rows >= 0) & (columns >= 0)
    shape = (len(survey.hauls), len(species))
    cells = rows[kept] * shape[1] + columns[kept]
    summed = np.bincount(cells, catches[column].to_numpy()[kept], shape[0] * shape[1]).astype(float).reshape(shape)
    return np.where(survey.unrecorded(species), np.nan, summed)


def factor_errors(
    survey: Survey, catches: pd.DataFrame, species: Sequence[str], column: str, prefix: str
) -> dict[str, np.ndarray]:
    """For each conversion, how far one standard error of its factors moves each haul's amount of each species."""
    if f"{prefix}_cv" not in catches:
        return {}
    errors = catches.assign(error=catches[column] * catches[f"{prefix}_cv"]).query("error > 0")
    return {
        f"shift_{int(which)}": catch_matrix(survey, own, species, "error")  # type: ignore[arg-type]
        for which, own in errors.groupby(f"{prefix}_set")
    }


def shift_columns(estimates: pd.DataFrame) -> list[str]:
    return [name for name in estimates.columns if name.startswith("shift_")]


def biomass_t(
    survey: Survey, catches: pd.DataFrame, species: Sequence[str], conventions: Conventions = USUAL
) -> Estimate:
    """In tonnes, with any vessel factors applied. An index for each hour or tow is in kg."""
    catches, unit = converted_catches(catches), KG_PER_TONNE if survey.per == "area" else 1
    errors = {name: kg / unit for name, kg in factor_errors(survey, catches, species, "catch_kg", "_kg").items()}
    return estimate(survey, catch_matrix(survey, catches, species, "catch_kg") / unit, species, conventions, errors)


def estimate(
    survey: Survey,
    amounts: np.ndarray,
    species: Sequence[str],
    conventions: Conventions = USUAL,
    errors: Mapping[str, np.ndarray] | None = None,
) -> Estimate:
    """B = Σ A d̄ and Var B = Σ A² Var d̄ over strata, from amounts by haul and species (NaN where unknown).

    `errors` are those of `factor_errors`. Each is shared by every haul, so it is summed before it is squared.
    """
    _refuse(survey, conventions)
    cells, known = survey.strata, ~np.isnan(amounts)
    in_stratum = summing(survey.hauls.cell.to_numpy(), len(cells))
    position = {name: n for n, name in enumerate(survey.cruises.cruise.tolist())}  # far quicker than an Index of text
    cruise = np.array([position[name] for name in cells.cruise.tolist()], int)
    in_cruise, weight = summing(cruise, len(survey.cruises)), survey.weights[:, None]
    n, positive = in_stratum @ known.astype(float), in_stratum @ (amounts > 0).astype(float)
    with np.errstate(invalid="ignore", divide="ignore"):
        density, variance = _stratum_density(survey, amounts, conventions)
        if conventions.one_haul_stratum == "pooled-cv":
            variance = _with_pooled_cv(density, variance, n, cruise, in_cruise)
        shifts = {
            name: weight * _stratum_density(survey, np.where(known, error, np.nan), conventions)[0]
            for name, error in (errors or {}).items()
        }
        parts = {"total": weight * density, "variance": weight**2 * variance, **shifts}
        # A cruise with nothing known has no estimate, and one with no stratum of two hauls has no variance.
        wholes = {
            name: np.where(in_cruise @ np.isfinite(part).astype(float) > 0, in_cruise @ np.nan_to_num(part), np.nan)
            for name, part in parts.items()
        }
        by_cruise = _with_errors(wholes)
        by_cruise["cv"] = by_cruise["se"] / by_cruise["total"]
    counts = {"hauls": n, "positive": positive, "empty": n == 0, "lack_variance": (n == 1) & np.isnan(variance)}
    by_cruise |= {name: (in_cruise @ count.astype(float)).astype(int) for name, count in counts.items()}
    by_cruise["recorded"] = in_cruise @ (in_stratum @ (~survey.unrecorded(species)).astype(float)) > 0
    area = cells.area_nmi2.to_numpy()[:, None]
    by_cruise["covered"] = in_cruise @ (area * (n > 0)) / (in_cruise @ area)
    by_stratum = {"hauls": n.astype(int), "positive": positive.astype(int), "density": density}
    return Estimate(
        _long(survey.cruises, [], species, by_cruise),
        partial(_long, cells, ["stratum", "area_nmi2"], species, by_stratum | _with_errors(parts)),
    )


def _refuse(survey: Survey, conventions: Conventions) -> None:
    if conventions.empty_stratum == "refuse" and (empty := survey.strata[survey.strata.hauls == 0]).size:
        raise InputError(
            f"No valid haul is in {some('stratum ' + empty.stratum + ' of cruise ' + empty.cruise)}. "
            "Merge or remove such strata, or set empty_stratum to flag."
        )
    if conventions.stratum_density == "ratio" and "_nominal" in survey.hauls and survey.hauls["_nominal"].any():
        raise InputError("The ratio of catch to area needs the hauls' swept areas. Set stratum_density to mean.")


def _stratum_density(survey: Survey, amounts: np.ndarray, conventions: Conventions) -> tuple[np.ndarray, np.ndarray]:
    """Strata by species: the density, and its variance where there are two hauls."""
    cell, known, effort = survey.hauls.cell.to_numpy(), ~np.isnan(amounts), survey.effort[:, None]
    in_stratum, amounts = summing(cell, len(survey.strata)), np.where(known, amounts, 0)
    n = in_stratum @ known.astype(float)
    mean = in_stratum @ (amounts / effort) / n
    squares = np.where(known, amounts / effort - mean[cell], 0) ** 2
    if conventions.stratum_density == "mean":
        density, variance = mean, in_stratum @ squares / (n - 1) / n
    else:
        covered = in_stratum @ (effort * known)
        unswept = np.maximum(1 - covered / survey.weights[:, None], 0) if survey.per == "area" else 1
        density, variance = (
            in_stratum @ amounts / covered,
            in_stratum @ (effort * squares) / (n - 1) / covered * unswept,
        )
    return density, np.where(n < 2, np.nan, variance)


def _with_pooled_cv(
    density: np.ndarray, variance: np.ndarray, n: np.ndarray, cruise: np.ndarray, in_cruise: sparse.csc_array
) -> np.ndarray:
    lends = (n > 1) & (density > 0)
    pooled = in_cruise @ np.where(lends, (n - 1) * n * variance / density**2, 0) / (in_cruise @ (lends * (n - 1)))
    return np.where(n == 1, pooled[cruise] * density**2, variance)


def _with_errors(sums: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """From total, variance and any shifts, the columns of an `Estimate`."""
    shifts = {name: shift for name, shift in sums.items() if name.startswith("shift_")}
    se = np.sqrt(sums["variance"] + sum(shift**2 for shift in shifts.values()))
    return {"total": sums["total"], "se": se} | ({"sampling_se": np.sqrt(sums["variance"]), **shifts} if shifts else {})


def by_group(by_stratum: pd.DataFrame, groups: Mapping[str, Sequence[str]], per: str = "area") -> pd.DataFrame:
    """cruise, species, group, area_nmi2, total, se, cv, hauls, empty, lack_variance, for groups of strata.

    The groups may overlap. An index for each hour or tow is the mean over the group's own sampled area.
    """
    members = pd.DataFrame(
        [(g, name.casefold()) for g, own in groups.items() for name in own], columns=["group", "key"]
    )
    cells = members.astype("str").drop_duplicates().merge(by_stratum.assign(key=by_stratum.stratum.str.casefold()))
    keys, shifts = ["cruise", "species", "group"], shift_columns(cells)
    cells = cells.assign(
        se=cells.get("sampling_se", cells.se),
        empty=(cells.hauls == 0).astype(int),
        lack_variance=((cells.hauls == 1) & cells.se.isna()).astype(int),
    )
    if per != "area":
        sampled = cells.area_nmi2.where(cells.hauls > 0).groupby([cells[key] for key in keys]).transform("sum")
        scale = (cells.area_nmi2 / sampled * cells.density / cells.total).mask(cells.total == 0, 1)
        cells = cells.assign(**{name: cells[name] * scale for name in ("total", "se", *shifts)})
    columns = ["area_nmi2", "total", "variance", "hauls", "empty", "lack_variance", *shifts]
    sums = cells.assign(variance=cells.se**2).groupby(keys, sort=False)[columns].sum(min_count=1).reset_index()
    se = np.sqrt(sums.variance + (sums[shifts] ** 2).sum(axis=1))
    found = by_stratum[["cruise", "species"]].drop_duplicates().merge(sums.assign(se=se, cv=se / sums.total))
    return found[[*keys, "area_nmi2", "total", "se", "cv", "hauls", "empty", "lack_variance"]]


def summing(groups: np.ndarray, count: int) -> sparse.csc_array:
    """The matrix that adds up rows by group."""
    if len(groups) and not 0 <= groups.min() <= groups.max() < count:
        raise ValueError("a group is out of range")
    return sparse.csc_array((np.ones(len(groups)), groups, np.arange(len(groups) + 1)), (count, len(groups)))


def _long(
    keys: pd.DataFrame, others: list[str], species: Sequence[str], matrices: dict[str, np.ndarray]
) -> pd.DataFrame:
    rows = np.tile(np.arange(len(keys)), len(species))
    columns = {name: keys[name].array.take(rows) for name in ("cruise", *others)}
    names = pd.array(list(species), dtype="str").repeat(len(keys))
    values = {name: matrix.T.ravel() for name, matrix in matrices.items()}
    return pd.DataFrame({"cruise": columns.pop("cruise"), "species": names, **columns, **values}, copy=False)
