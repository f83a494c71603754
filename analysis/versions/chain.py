"""Following a change upstream: from a paper's numbers to the tables that it took, and on to why those changed."""

import io
from contextlib import suppress
from typing import Any

import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.tables import schemas
from analysis.markup import number
from analysis.publish.upstream import called, identity, table_file, version_of
from analysis.versions import causes
from analysis.versions.numbers import TEXT, shown
from analysis.versions.output import Output

Record = dict[str, Any]  # a manifest's entry for a source
MOST_NAMED = 3
INDENT = "  "
_NOISE = 1e-9


def why(old: Output, new: Output) -> dict[str, list[str]]:
    """Lines under each kind of cause that there is. Those under Upstream are indented by their depth."""
    found = {
        "Data": causes.data_causes(old, new),
        "Parameters": causes.parameter_causes(old, new),
        "Code": causes.code_causes(old, new),
    }
    changed = changed_sources(old, new)
    because = "in part because" if len(changed) > 1 or any(found.values()) else "because"
    lines = [line for name in changed for line in _source_changes(name, old, new, because)]
    return {heading: own for heading, own in ({"Upstream": lines} | found).items() if own}


def headline(moved: pd.DataFrame, new: Output) -> str:
    """How the numbers of the abstract moved, or else those of the text that moved most."""
    quoted = moved[moved["where"] == TEXT].dropna(subset=["old", "new"])
    leading = pd.DataFrame({"item": new.manifest.get("headline", [])}, dtype=quoted["item"].dtype).merge(quoted)
    rows = leading if len(leading) else quoted.head(MOST_NAMED)
    moves = [
        f"{text['item']} {_direction(row['old'], row['new'])} from {text['old']} to {text['new']}"
        for row, text in zip(rows.to_dict("records"), shown(rows).to_dict("records"), strict=True)
    ]
    return some(moves, 2 * MOST_NAMED, "; ") or "What it reads has changed"


def changed_sources(old: Output, new: Output) -> list[str]:
    """By name, those whose tables differ."""
    before, after = ({name: record["tables"] for name, record in build.sources.items()} for build in (old, new))
    return [name for name, *_ in causes.unlike(before, after)]


def _source_changes(name: str, old: Output, new: Output, because: str) -> list[str]:
    was, now = old.sources.get(name), new.sources.get(name)
    if was is None or now is None:
        record = old.sources.get(name) or new.sources[name]
        return [f"{because} it {'now' if now else 'no longer'} takes {some(record['tables'])} from {called(record)}."]
    before, after = _opened(old, was), _opened(new, now)
    lines = [
        f"{table}: {change}."
        for table, *_ in causes.unlike(was["tables"], now["tables"])
        for change in _table_changes(table, _table(old, name, table, before), _table(new, name, table, after))
    ]
    if before is None or after is None:
        lacking = old if before is None else new
        lines.append(f"Why is not known: the build that {lacking.name} read is no longer beside it.")
    else:
        reasons = why(before, after)
        lines += reasons.pop("Upstream", [])
        own = [line for each in reasons.values() for line in each]
        lines += ["because its own inputs changed:", *(INDENT + line for line in own)] if own else []
    opening = f"{because} {called(now)} changed ({version_of(was)} → {version_of(now)}):"
    return [opening, *(INDENT + line for line in lines)]


def _opened(build: Output, record: Record) -> Output | None:
    """The very build that was read, if it is still in its place."""
    if (folder := build.folder_of(record)) is not None:
        with suppress(InputError, LookupError):
            found = Output.open(folder)
            return found if identity(found.manifest) == record["results"] else None
    return None


def _table(build: Output, name: str, table: str, source: Output | None) -> pd.DataFrame | None:
    """An empty one if it was not taken, and None if it is not to hand."""
    if table not in build.sources[name]["tables"]:
        return pd.DataFrame()
    content = (source.files if source else build.stored_source(name)).get(table_file(table))
    if content is None:
        return None
    texts = {column.name: str for column in schemas()[table].columns if column.kind == "text"}
    read = pd.read_csv(io.BytesIO(content), dtype=texts, keep_default_na=False, na_values=[""])
    return read.drop(columns="data_origin", errors="ignore")


def _table_changes(table: str, old: pd.DataFrame | None, new: pd.DataFrame | None) -> list[str]:
    if old is None or new is None:
        return ["it changed"]
    if old.columns.empty or new.columns.empty:
        return ["it is now taken" if old.columns.empty else "it is no longer taken"]
    schema = schemas()[table]
    key = [name for name in schema.key if name in old and name in new]
    amounts = [c.name for c in schema.columns if c.required and c.kind == "number" and c.name not in schema.key]
    if not key or not amounts or amounts[0] not in old.columns.intersection(new.columns):
        return [f"it changed, from {number(len(old), 'row|rows')} to {len(new):,}"]
    value = amounts[0]
    both = old[[*key, value]].merge(new[[*key, value]], "outer", key, suffixes=("_old", ""), indicator="side")
    both = both.rename(columns={f"{value}_old": "old", value: "new"})
    lines = [*_added(both, key, value), *_revised(both[both.side == "both"], key, value)]
    if len(gone := both[both.side == "left_only"]):
        lines.append(f"{number(len(gone), 'row is|rows are')} gone{_years(gone)}")
    return lines or [f"no {value} moved, but another column changed"]


def _added(both: pd.DataFrame, key: list[str], value: str) -> list[str]:
    """A few new years of a series are each set against the year before."""
    added, others = both[both.side == "right_only"], [name for name in key if name != "year"]
    if "year" not in key or not others or len(added) > 2 * MOST_NAMED:
        return [f"{number(len(added), 'row is|rows are')} new{_years(added)}"] if len(added) else []
    series = both.dropna(subset="new").sort_values("year")
    earlier, lines = series.groupby(others, dropna=False)[["year", "new"]].shift(), []
    for row in added.join(earlier.set_axis(["before", "then"], axis=1)).to_dict("records"):
        was, now = row["then"], row["new"]
        course = "is" if pd.isna(was) else f"{_direction(was, now)} from {number(was)} in {row['before']:.0f} to"
        lines.append(f"{value} of {_named(row, others)} {course} {number(now)} in {row['year']:.0f}, a new row")
    return lines


def _revised(both: pd.DataFrame, key: list[str], value: str) -> list[str]:
    change = (both.new / both.old - 1).abs().loc[lambda size: size > _NOISE]
    if change.empty:
        return []
    top = both.loc[[change.idxmax()]]
    row, pair = top.iloc[0], shown(top.assign(where="", item="", change=top.new / top.old - 1)).iloc[0]
    largest = (
        f"{value} of {_named(row, key)} {_direction(row.old, row.new)} from {pair.old} to {pair.new} "
        f"({pair.change or 'from zero'})"
    )
    return [largest + f", the largest of {len(change):,} changes" * (len(change) > 1)]


def _named(row: Any, key: list[str]) -> str:
    cells = {name: row[name] for name in key if pd.notna(row[name])}
    return ", ".join(cell if isinstance(cell, str) else f"{name} {cell:g}" for name, cell in cells.items())


def _years(rows: pd.DataFrame) -> str:
    return f", of {some(sorted(rows.year.astype(int).unique()), 5)}" if "year" in rows else ""


def _direction(old: float, new: float) -> str:
    return "rose" if new > old else "fell" if new < old else "went"
