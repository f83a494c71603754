"""An acoustic survey's biomass as a yearly series, in the layout in which an assessment reads it."""

import pandas as pd

from analysis.errors import InputError, some
from analysis.survey.acoustic.comparison import with_totals
from analysis.survey.acoustic.results import BASELINE, Results
from analysis.survey.cruise_years import with_months, years_of
from analysis.survey.swept_area import TONNES_PER_KT


def acoustic_indices(
    results: Results, hauls: pd.DataFrame, species: str, method: str | None
) -> tuple[pd.DataFrame, list[str]]:
    """series, species, year, biomass_kt, perhaps cv and month; and the cruises left out for an unsailed stratum.

    With no `method`, the biomass is the survey's own. The CV is that between transects, so only backscatter gives one.
    """
    partial = list(results.cases.cruise[results.cases.case == "no-transect"].unique())
    cruises = results.cruises[~results.cruises.cruise.isin(partial)]
    named = hauls.reindex(columns=["series", "season"]).astype(object)
    own = named.series.fillna(named.season).groupby(hauls.cruise).first().fillna("")
    weighted = results.biomass[results.biomass.method == (method or BASELINE)].set_index("cruise")
    table = cruises[["cruise"]].assign(
        series=("acoustic " + cruises.cruise.map(own).fillna("").astype("str")).str.strip(),
        species=species,
        year=years_of(cruises),
        biomass_kt=cruises.cruise.map(weighted.biomass_t if method else weighted.survey_t) / TONNES_PER_KT,
    )
    if len(twice := table[table.duplicated(["series", "year"], keep=False)]):
        raise InputError(
            f"Cruises {some(twice.cruise)} share years. Give the hauls a series, or choose with `cruises`."
        )
    if len(results.integrated):
        cv = with_totals(results.integrated).query("stratum.isna()").set_index("cruise").cv
        table = table.assign(cv=table.cruise.map(cv)) if table.cruise.map(cv).notna().all() else table
    return with_months(table, hauls).drop(columns="cruise"), partial
