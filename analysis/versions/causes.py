"""Why two builds differ: which rows of which input, which parameters, or the code."""

import json
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd

from analysis.errors import InputError, place, some
from analysis.inputs.loading import load
from analysis.inputs.tables import schemas
from analysis.markup import number
from analysis.publish.edition import EditionFile
from analysis.settings import read_settings
from analysis.versions.output import Output

EXAMPLES = 5


def data_causes(old: Output, new: Output) -> list[str]:
    before, after = old.manifest, new.manifest
    lines = _files(before["inputs"], after["inputs"])
    if before["mapping"] != after["mapping"]:
        lines.append("The mapping of the data (dataset.yml) changed.")
    if lines:
        rows = _rows(old, new)
        told = [name for name in after["inputs"] if any(row.startswith(f"{name}, ") for row in rows)]
        named = {f"{name} {how}." for name in told for how in ("changed", "is new")}
        lines = [line for line in lines if line not in named] + rows
    if before["printed"] != after["printed"]:
        lines.append("The file of printed numbers changed.")
    return lines + _files(before["other_inputs"], after["other_inputs"])


def parameter_causes(old: Output, new: Output) -> list[str]:
    before, after = (
        {name: json.dumps(value, ensure_ascii=False) for name, value in build.manifest["parameters"].items()}
        for build in (old, new)
    )
    return [f"{name}: {was} → {now}" for name, was, now in unlike(before, after)]


def code_causes(old: Output, new: Output) -> list[str]:
    before, after = old.manifest, new.manifest
    names = {"notebook": "The paper's notebook changed.", "analysis": "The code of fishpapers changed."}
    lines = [names[name] for name, *_ in unlike(before["code"], after["code"])]
    return lines + [f"{name}: {was} → {now}" for name, was, now in unlike(before["packages"], after["packages"])]


def unlike(before: dict[str, Any], after: dict[str, Any]) -> list[tuple[str, Any, Any]]:
    names = [name for name in before | after if before.get(name) != after.get(name)]
    return [(name, before.get(name, "absent"), after.get(name, "absent")) for name in names]


def _files(before: dict[str, str], after: dict[str, str]) -> list[str]:
    how = {
        name: "is new" if name not in before else "changed" if name in after else "is gone" for name in before | after
    }
    return [f"{name} {how[name]}." for name, *_ in unlike(before, after)]


def _rows(old: Output, new: Output) -> list[str]:
    """Checked tables are compared, so the format of the files, their units and the order of rows do not count."""
    for build in (old, new):
        if build.withheld:
            return ["The rows are not compared, because some inputs are confidential."]
        if build.bundle is None:
            return [f"The rows cannot be compared: {build.name} is not a release, and the cache lacks its inputs."]
    try:
        before, after = _tables(old), _tables(new)
    except InputError as error:
        return [f"The rows cannot be compared: {str(error).splitlines()[0]}"]
    lines = [line for name in before if name in after for line in _table_changes(name, before[name], after[name])]
    return lines or (["Every table holds the same rows as before."] if before.keys() == after.keys() else [])


def _tables(build: Output) -> dict[str, pd.DataFrame]:
    with build.unpacked() as edition:
        settings = read_settings(edition, EditionFile)
        mapping = edition.parent / settings.mapping if settings.mapping else None
        read = partial(load, edition.parent / settings.data, mapping)
        names, found = build.manifest["data"]["tables"], dict[str, pd.DataFrame]()
        for name in settings.takes:  # the data may have rows of their own besides those taken
            with suppress(InputError):
                found |= read([name]).tables
        own = [name for name in names if name not in settings.takes]
        return found | (read(own).tables if set(own) - {"species"} else {})


def _table_changes(name: str, old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    lines = [f"{place(old)}: the column {column} is gone." for column in old if column not in new]
    lines += [f"{place(new)}: the column {column} is new." for column in new if column not in old]
    columns = [column for column in old if column in new]
    first, second = _identities(old[columns]), _identities(new[columns])
    removed, added = old[~first.isin(second)], new[~second.isin(first)]
    # A row that is on both sides under the same names was edited.
    schema = schemas()[name]
    labels = [c.name for c in schema.columns if c.kind == "text" and (c.required or c.name == "category")]
    key = [column for column in schema.key or labels if column in columns] or columns[:1]
    was, now = _identities(removed[key]), _identities(added[key])
    edited = added[now.isin(was)]
    earlier = removed.iloc[was.get_indexer(now[now.isin(was)])]
    for row, a, b in zip(
        edited.index[:EXAMPLES], *(t.head(EXAMPLES).to_dict("records") for t in (earlier, edited)), strict=True
    ):
        cells = [f"{c} {_change(a[c], b[c])}" for c in columns if _cell(a[c]) != _cell(b[c])]
        lines.append(f"{place(new, [row])} ({', '.join(f'{c} {_cell(b[c])}' for c in key)}): {', '.join(cells)}.")
    for table, rows, what in (
        (new, edited.iloc[EXAMPLES:], "also changed"),
        (new, added[~now.isin(was)], "added"),
        (old, removed[~was.isin(now)], "removed (as numbered in the old file)"),
    ):
        if len(rows):
            group = next((column for column in ("cruise", "year") if column in rows), None)
            among = f", of {group} {some(map(_cell, rows[group].unique()), 5)}" if group else ""
            lines.append(
                f"{place(table, rows.index.tolist(), runs=True)}: {number(len(rows), 'row|rows')} {what}{among}."
            )
    return lines


def _identities(table: pd.DataFrame) -> pd.MultiIndex:
    """Each row's content, and how many like rows come before it."""
    content = pd.util.hash_pandas_object(table, index=False)
    return pd.MultiIndex.from_arrays([content, content.groupby(content).cumcount()])


def _change(old: Any, new: Any) -> str:
    figures = 7 if _cell(old, 7) != _cell(new, 7) else 16
    return f"{_cell(old, figures)} → {_cell(new, figures)}"


def _cell(value: Any, figures: int = 16) -> str:
    return "blank" if pd.isna(value) else f"{value:.{figures}g}" if isinstance(value, float) else str(value)
