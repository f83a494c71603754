"""What ties tables together: one spelling for each identifier, unique keys, and no orphans."""

import pandas as pd

from analysis.errors import place
from analysis.inputs.problems import Problems
from analysis.inputs.reading.times import has_date
from analysis.inputs.schema import UNKNOWN, Table, Tables
from analysis.inputs.series import fill_years
from analysis.inputs.tables import schemas


def unify_spellings(tables: Tables) -> None:
    """Give codes that differ only in letter case the commonest spelling of the first table that has them."""
    spellings: dict[str, dict[str, str]] = {}
    for name, table in tables.items():
        for column in schemas()[name].columns:
            if column.kind == "text" and column.name in table:
                known = spellings.setdefault(column.name, {})
                counts = table[column.name].value_counts().sort_index().sort_values(ascending=False, kind="stable")
                chosen = {text: known.setdefault(text.casefold(), text) for text in counts.index}
                if any(text != spelling for text, spelling in chosen.items()):
                    table[column.name] = table[column.name].map(chosen)


def qualify_strata(tables: Tables) -> None:
    """Where two coasts use the same stratum names, put the coast before each name."""
    strata = tables.get("strata")
    if strata is None or "coast" not in strata or strata.coast.isna().any():
        return
    if strata.groupby("stratum").coast.nunique().max() == 1:
        return
    for table in tables.values():
        if "coast" in table and "stratum" in table:
            table["stratum"] = (table.coast + " " + table.stratum).fillna(table.stratum)


def release_invalid_hauls(tables: Tables) -> None:
    """A haul that its format marks invalid need not be in a known stratum."""
    hauls = tables.get("hauls")
    if hauls is not None and "strata" in tables and {"_invalid", "stratum"} <= set(hauls):
        hauls["stratum"] = hauls.stratum.where(hauls["_invalid"].isna() | hauls.stratum.isin(tables["strata"].stratum))


def complete_times(hauls: pd.DataFrame) -> None:
    """Join clock times to the date column, and fill in the duration and the year that they imply."""
    if "date" in hauls:
        for name in ("start_time", "end_time"):
            if name in hauls:
                dated = hauls.date.dt.normalize() + (hauls[name] - hauls[name].dt.normalize())
                hauls[name] = hauls[name].where(has_date(hauls[name]) | dated.isna(), dated)
    if "start_time" in hauls and "end_time" in hauls:
        minutes = (hauls.end_time - hauls.start_time).dt.total_seconds() / 60
        # An end given by the clock alone, or under the start's date, may fall after midnight.
        by_clock = ~has_date(hauls.end_time) | ~has_date(hauls.start_time)
        minutes = minutes.mask(by_clock | minutes.between(-1440, -720), minutes % 1440)
        hauls["duration_min"] = hauls.duration_min.fillna(minutes) if "duration_min" in hauls else minutes
    fill_years(hauls)


def check_key(table: pd.DataFrame, schema: Table, problems: Problems) -> None:
    key = [name for name in schema.key if name in table]
    required = [column.name for column in schema.columns if column.required and column.name in key]
    if not key or not (repeats := table.duplicated(key) & table[required].notna().all(axis=1)).any():
        return
    first = table.assign(first=table.index).groupby(key, dropna=False)["first"].transform("min")
    problems.flag(
        table.assign(first=first),
        repeats,
        key[-1],
        lambda row: f"{_named(row, key)} is already in {_row(table, row['first'])}.",
        f"Each row is {schema.row}. Remove the repeat, or correct it.",
    )


def _row(table: pd.DataFrame, row: int) -> str:
    return place(table, [row]) if "files" in table.attrs else f"row {row}"


def find_orphans(table: pd.DataFrame, parent: pd.DataFrame, by: list[str]) -> pd.Series:
    """Rows that name a parent which is not there."""
    known = table[by].merge(parent[by].drop_duplicates(), how="left", indicator=True)["_merge"] == "both"
    return table[by].notna().all(axis=1) & ~known.to_numpy()


def refuse_orphans(table: pd.DataFrame, orphans: pd.Series, file: str, by: list[str], problems: Problems) -> None:
    problems.flag(
        table,
        orphans,
        by[-1],
        lambda row: f"{_named(row, by)} is not in {file}.",
        "Add it there or correct it here. To leave such rows out, set `orphans: exclude` in dataset.yml.",
    )


def _named(row: dict, columns: list[str]) -> str:
    known = [name for name in columns if pd.notna(row[name]) and row[name] != UNKNOWN]
    return ", ".join(f"{n} {row[n]:g}" if isinstance(row[n], float) else f"{n} {row[n]}" for n in known)
