"""Split logbooks as an assessment's landings, with the error that all their years share."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from analysis.errors import InputError, some
from analysis.survey.shared_errors import shift_column
from analysis.survey.split.model import Split, split_rows
from analysis.survey.split.records import ONLY_COAST

KG_PER_KT = 1e6


def landings(logbooks: pd.DataFrame, splits: Mapping[str, Split], species: Sequence[str], fleet: str) -> pd.DataFrame:
    """year, fleet, species, catch_kt over all coasts, and a shift for each independent error of each coast's fit.

    With V = R Rᵀ the coefficients' covariance, the errors move a year's first species by Σ W P (1 − P) xᵀ R.
    """
    rows = split_rows(logbooks, splits)
    if len(unsplit := rows[rows.share.isna() & (rows.catch_kg > 0)]):
        raise InputError(
            f"No fit covers some of the catch of {some(sorted(unsplit.year.astype(int).unique()))}, so the landings "
            "would be too small. Change size_classes or cruises, so that every coast and size class is fitted."
        )
    rows = rows.assign(year=rows.year.astype(int))
    moved_kg = pd.concat(
        [_moved_kg(rows[rows.coast == coast], split, fleet, coast) for coast, split in splits.items()], axis=1
    )
    parts = []
    for code, column, sign in zip(species, ("first_kg", "second_kg"), (1, -1), strict=True):
        catch_kg = rows.groupby("year")[column].sum()
        shifts = (sign * moved_kg).div(catch_kg.where(catch_kg > 0), axis=0).fillna(0)
        parts.append(pd.DataFrame({"fleet": fleet, "species": code, "catch_kt": catch_kg / KG_PER_KT}).join(shifts))
    return pd.concat(parts).reset_index()


def _moved_kg(rows: pd.DataFrame, split: Split, fleet: str, coast: str) -> pd.DataFrame:
    assert split.fit is not None
    slopes = (rows.first_kg * (1 - rows.share)).fillna(0).to_numpy()[:, None] * split.design(rows)
    moved = pd.DataFrame(slopes @ _root(split.fit.clustered.to_numpy()), rows.year)
    which = [fleet, coast * (coast != ONLY_COAST)]
    return moved.groupby("year").sum().rename(columns=lambda number: shift_column("split", *which, number + 1))


def _root(covariance: np.ndarray) -> np.ndarray:
    """From the symmetric root of the correlations, which is unique, so that every machine finds the same errors."""
    se = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(se, se))
    return se[:, None] * (vectors * np.sqrt(values.clip(0)) @ vectors.T)
