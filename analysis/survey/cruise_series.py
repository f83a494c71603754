"""Which cruises make a series, and how deep a series goes."""

import numpy as np
import pandas as pd

from analysis.survey.designs import strata_by_cruise
from analysis.survey.hauls import Survey
from analysis.survey.strata import Edge, assign_strata

ONLY_SERIES = "survey"


def down_to(
    hauls: pd.DataFrame, strata: pd.DataFrame, max_depth_m: float | None, edge: Edge = "upper"
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The hauls with the deeper ones marked as invalid, and the strata without those that lie wholly deeper."""
    if max_depth_m is None:
        return hauls, strata
    hauls = hauls.assign(stratum=assign_strata(hauls, strata, edge))
    beyond = strata.reindex(columns=["min_depth_m"]).min_depth_m >= max_depth_m
    known = hauls.reindex(columns=["depth_m", "_invalid"])
    deep = (known.depth_m.round(9) > max_depth_m) | _in_deeper_stratum(hauls, strata, max_depth_m)
    reason = known["_invalid"].astype(object).mask(deep, f"deeper than {max_depth_m:g} m")
    return hauls.assign(_invalid=reason), strata[~beyond]


def _in_deeper_stratum(hauls: pd.DataFrame, strata: pd.DataFrame, max_depth_m: float) -> np.ndarray:
    """Whether each haul's stratum, in its cruise's design, lies wholly deeper."""
    cells = strata_by_cruise(hauls, strata).reindex(columns=["cruise", "stratum", "min_depth_m"])
    return (hauls[["cruise", "stratum"]].merge(cells, how="left").min_depth_m >= max_depth_m).to_numpy()


def name_series(survey: Survey) -> pd.DataFrame:
    """cruise, year (blank if unknown) and series. No series has two cruises in a year.

    A series is named by its coast, and its own name or else its season. Where that does not tell two cruises of a
    year apart, the vessel is added, and failing that the cruise's own name.
    """
    cruises = survey.cruises.reindex(columns=["cruise", "year"]).astype({"year": "Int64"})
    about = survey.hauls.reindex(columns=["cruise", "coast", "series", "season", "vessel"]).groupby("cruise")
    own = about.first().where(about.nunique() == 1).reindex(cruises.cruise).astype(object).fillna("")
    names = (own.coast + " " + own.series.where(own.series != "", own.season)).str.strip().to_numpy()

    def clashes() -> np.ndarray:
        return (cruises.assign(name=names).duplicated(["name", "year"], keep=False) & cruises.year.notna()).to_numpy()

    names = np.where(np.isin(names, names[clashes()]), names + " " + own.vessel.to_numpy(), names)
    names = np.where(clashes(), names + " " + cruises.cruise.to_numpy(object), names)
    return cruises.assign(series=[" ".join(name.split()) or ONLY_SERIES for name in names])
