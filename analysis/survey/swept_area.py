"""The stratified swept-area estimate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from analysis.errors import InputError, some
from analysis.survey.hauls import Survey, haul_positions

KG_PER_TONNE = 1000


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
    by_cruise: cruise, species, total, se, cv, hauls, positive, and how many strata are `empty` or `lack_variance`
    """

    by_cruise: pd.DataFrame
    _by_stratum: Callable[[], pd.DataFrame]

    @cached_property
    def by_stratum(self) -> pd.DataFrame:
        return self._by_stratum()


def catch_matrix(survey: Survey, catches: pd.DataFrame, species: Sequence[str], column: str) -> np.ndarray:
    """Hauls by species. A haul with no row caught none; one with a blank in any row is NaN."""
    rows, columns = haul_positions(survey, catches), pd.Index(species).get_indexer(pd.Index(catches.species))
    kept = (rows >= 0) & (columns >= 0)
    shape = (len(survey.hauls), len(species))
    cells = rows[kept] * shape[1] + columns[kept]
    return np.bincount(cells, catches[column].to_numpy()[kept], shape[0] * shape[1]).astype(float).reshape(shape)


def biomass_t(
    survey: Survey, catches: pd.DataFrame, species: Sequence[str], conventions: Conventions = USUAL
) -> Estimate:
    return estimate(survey, catch_matrix(survey, catches, species, "catch_kg") / KG_PER_TONNE, species, conventions)


def estimate(survey: Survey, amounts: np.ndarray, species: Sequence[str], conventions: Conventions = USUAL) -> Estimate:
    """B = Σ A d̄ and Var B = Σ A² Var d̄ over strata, from amounts by haul and species (NaN where unknown)."""
    cells, cell = survey.strata, survey.hauls.cell.to_numpy()
    if conventions.empty_stratum == "refuse" and (empty := cells[cells.hauls == 0]).size:
        raise InputError(
            f"No valid haul is in {some('stratum ' + empty.stratum + ' of cruise ' + empty.cruise)}. "
            "Merge or remove such strata, or set empty_stratum to flag."
        )
    in_stratum = summing(cell, len(cells))
    position = {name: n for n, name in enumerate(survey.cruises.cruise.tolist())}
    cruise = np.array([position[name] for name in cells.cruise.tolist()], int)
    in_cruise = summing(cruise, len(survey.cruises))
    known = ~np.isnan(amounts)
    amounts = np.where(known, amounts, 0)
    swept, area = survey.hauls.swept_area_nmi2.to_numpy()[:, None], cells.area_nmi2.to_numpy()[:, None]
    with np.errstate(invalid="ignore", divide="ignore"):
        n = in_stratum @ known.astype(float)
        mean = in_stratum @ (amounts / swept) / n
        squares = np.where(known, amounts / swept - mean[cell], 0) ** 2
        if conventions.stratum_density == "mean":
            density, variance = mean, in_stratum @ squares / (n - 1) / n
        else:
            covered = in_stratum @ (swept * known)
            density = in_stratum @ amounts / covered
            variance = in_stratum @ (swept * squares) / (n - 1) / covered * np.maximum(1 - covered / area, 0)
        variance[n < 2] = np.nan
        if conventions.one_haul_stratum == "pooled-cv":
            lends = (n > 1) & (density > 0)
            pooled = (
                in_cruise @ np.where(lends, (n - 1) * n * variance / density**2, 0) / (in_cruise @ (lends * (n - 1)))
            )
            variance = np.where(n == 1, pooled[cruise] * density**2, variance)
        total, variance = area * density, area**2 * variance
        # A cruise with nothing known has no estimate, and one with no stratum of two hauls has no variance.
        whole, whole_variance = (
            np.where(in_cruise @ np.isfinite(part).astype(float) > 0, in_cruise @ np.nan_to_num(part), np.nan)
            for part in (total, variance)
        )
        cv = np.sqrt(whole_variance) / whole
    positive = in_stratum @ (amounts > 0).astype(float)
    counts = {"hauls": n, "positive": positive, "empty": n == 0, "lack_variance": (n == 1) & np.isnan(variance)}
    summed = {name: (in_cruise @ count.astype(float)).astype(int) for name, count in counts.items()}
    by_stratum = {"hauls": n.astype(int), "positive": positive.astype(int), "density": density, "total": total}
    return Estimate(
        _long(survey.cruises, [], species, {"total": whole, "se": np.sqrt(whole_variance), "cv": cv} | summed),
        partial(_long, cells, ["stratum", "area_nmi2"], species, by_stratum | {"se": np.sqrt(variance)}),
    )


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
