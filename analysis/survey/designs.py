"""Which rows of the strata serve which cruise, where a survey's design has changed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

SCOPES = ("cruise", "series", "year", "design_year")


def designs(hauls: pd.DataFrame, strata: pd.DataFrame) -> Iterator[tuple[list[str], pd.DataFrame]]:
    """Each design's cruises, and its strata. A cruise that no design serves gets no strata.

    Where no stratum is listed twice, and a cruise fished outside its own rows, the table is a plain list for all.
    """
    scopes = [name for name in SCOPES if name in strata and strata[name].notna().any()]
    plain = strata.drop(columns=list(SCOPES), errors="ignore")
    if not scopes:
        yield list(hauls.cruise.unique()), plain
        return
    served: dict[tuple[int, ...], list[str]] = {}
    for cruise, own in hauls.groupby("cruise", sort=False):
        fished = set(own.stratum.dropna()) if "stratum" in own else set()
        rows = strata
        for scope in scopes:
            rows = _narrowed(rows, scope, own, fished)
        if strata.stratum.is_unique and (rows.empty or fished & set(strata.stratum) - set(rows.stratum)):
            rows = strata
        served.setdefault(tuple(rows.index), []).append(str(cruise))
    for index, cruises in served.items():
        yield cruises, plain.loc[list(index)]


def strata_by_cruise(hauls: pd.DataFrame, strata: pd.DataFrame) -> pd.DataFrame:
    """The strata, with a row for each cruise that they serve."""
    parts = [pd.DataFrame({"cruise": cruises}).merge(own, how="cross") for cruises, own in designs(hauls, strata)]
    return pd.concat(parts, ignore_index=True).astype({"cruise": "str"})


def _narrowed(strata: pd.DataFrame, scope: str, hauls: pd.DataFrame, fished: set[str]) -> pd.DataFrame:
    """A cruise's own rows. Those that are blank in `scope` fill in, unless its own hold all that it fished."""
    label = strata[scope]
    if scope in ("cruise", "series"):
        if scope not in hauls:
            return strata
        own = strata[label.isin(hauls[scope].dropna())]
    else:
        years = pd.to_numeric(label, errors="coerce")
        if years.isna().all() or np.isnan(year := _design_year(hauls, scope, years.dropna())):
            return strata
        own = strata[years == year]
        named = scope == "design_year" and scope in hauls
        if own.empty and label.notna().all() and not named:
            own = strata[years == years.min()]  # the cruise is older than every design
    if len(own) and fished and fished <= set(own.stratum):
        return own
    return strata[strata.index.isin(own.index) | (label.isna() & ~strata.stratum.isin(own.stratum))]


def _design_year(hauls: pd.DataFrame, scope: str, designed: pd.Series) -> float:
    """The design that the hauls name; else the last that was made by the cruise's year; else that year."""
    if scope == "design_year" and scope in hauls and hauls[scope].notna().any():
        return float(pd.to_numeric(hauls[scope], errors="coerce").min())
    named = pd.to_numeric(hauls.cruise.head(1), errors="coerce").where(lambda year: year.between(1800, 2200))
    year = float(hauls.year.min() if "year" in hauls and hauls.year.notna().any() else named.min())
    return float(designed[designed <= year].max()) if (designed <= year).any() else year
