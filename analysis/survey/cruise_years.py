"""When each cruise sailed: its year, even if it spans two, and its month."""

import re

import pandas as pd

from analysis.errors import InputError, some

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


def years_of(cruises: pd.DataFrame) -> pd.Series:
    """The column `year`, or else the cruises' names if they are years."""
    named = pd.to_numeric(cruises.cruise, errors="coerce").where(
        lambda year: year.between(1800, 2200) & (year % 1 == 0)
    )
    years = cruises.reindex(columns=["year"]).year.astype(float).fillna(named)
    if years.isna().any():
        raise InputError(f"Cruise {some(cruises.cruise[years.isna()])} has no year. Give its hauls a year or a date.")
    return years.astype(int)


def with_months(table: pd.DataFrame, hauls: pd.DataFrame) -> pd.DataFrame:
    """With the month of the middle of each row's cruise, kept within its `year`, if all have dates."""
    known = hauls.reindex(columns=["date", "start_time"])
    when = pd.to_datetime(known.date).fillna(pd.to_datetime(known.start_time))
    middles = when.where(when.dt.year >= 1800).groupby(hauls.cruise).median().reindex(table.cruise)
    months = (middles.dt.month + 12 * (middles.dt.year - table.year.to_numpy())).clip(1, 12)
    return table.assign(month=months.to_numpy(int)) if months.notna().all() else table
