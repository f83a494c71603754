"""The year of a cruise that spans the new year."""

import re

import pandas as pd

NEAR_DAYS = 90


def cruise_years(cruises: pd.Series, dates: pd.Series) -> pd.Series:
    """One year for each cruise that has dates, by cruise.

    A cruise that spans the new year takes the one of its years that is in its name. Failing that it sides with the
    nearest cruise that sailed wholly on one side of a new year, and failing that it takes its first year.
    """
    years = dates.dt.year.groupby(cruises)
    first, last = years.min().dropna(), years.max().dropna()
    day = dates.groupby(cruises).median().dt.day_of_year[first.index[first == last]]
    from_new_year = day.where(day < 183, day - 366).loc[lambda days: days.abs() <= NEAR_DAYS]
    later = len(from_new_year) > 0 and from_new_year.iloc[int(from_new_year.abs().argmin())] > 0
    found = first.astype(float)
    for cruise in first.index[last == first + 1]:
        both = (int(first[cruise]), int(last[cruise]))
        named = [year for year in both if re.search(rf"(?<!\d){year}", str(cruise))]
        found[cruise] = named[0] if len(named) == 1 else both[int(later)]
    return found
