"""A diff for a reader: on the terminal, and as a page."""

from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from analysis.display.csv import to_csv
from analysis.markup import number
from analysis.publish.pages import data_url
from analysis.publish.side_pages import side_page
from analysis.versions.changes import Changes, Passage
from analysis.versions.numbers import COLUMNS, TEXT, shown

ON_TERMINAL, ON_PAGE = 15, 500


def _groups(diff: Changes) -> dict[str, pd.DataFrame]:
    """What the reader of the paper sees comes before what only its CSVs hold."""
    where = diff.numbers["where"]
    quoted, tabled = where == TEXT, where.str.startswith("tbl-")
    groups = {"Numbers in the text": quoted, "Table cells": tabled, "Figure data and other CSVs": ~quoted & ~tabled}
    return {title: diff.numbers[rows] for title, rows in groups.items() if rows.any()}


def _table(moved: pd.DataFrame, most: int) -> pd.DataFrame:
    table = shown(moved.head(most))
    for part in moved.columns.drop([*COLUMNS, "change"]):
        table[f"due to {part}"] = [("+" if value > 0 else "") + number(value, "4s") for value in moved[part].head(most)]
    return table


def figure_labels(diff: Changes) -> list[str]:
    return list(dict.fromkeys(PurePosixPath(name).name.split(".")[0] for name in diff._figures))


def _marked(passage: Passage) -> str:
    def kept(words: list[str]) -> str:
        return " ".join(words if len(words) < 12 else [*words[:5], "…", *words[-5:]])

    changes = (kept(a.split()) if a == b else f"[-{a}-]" * bool(a) + f"{{+{b}+}}" * bool(b) for a, b in passage)
    return " ".join(changes)


def as_text(diff: Changes) -> str:
    old, new = diff._builds
    sections = {f"Cause: {heading.lower()}": (lines, 60) for heading, lines in diff.causes.items()}
    blocks = [_listed(title, *section) for title, section in sections.items()]
    for title, moved in _groups(diff).items():
        table = _table(moved, ON_TERMINAL)
        widths = [max(len(str(name)), int(column.str.len().max())) for name, column in table.items()]
        rows = [
            "  ".join(
                f"{cell:{'<' if n < 2 else '>'}{width}}"
                for n, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            for row in [table.columns, *table.to_numpy()]
        ]
        blocks.append(_listed(f"{title}: {len(moved):,} moved" + _largest(moved, ON_TERMINAL), rows, len(rows)))
    lists = {
        "Also": diff._notes,
        "Figures that changed": figure_labels(diff),
        "Text": list(map(_marked, diff._passages)),
    }
    blocks += [_listed(title, lines, 2 * ON_TERMINAL) for title, lines in lists.items() if lines]
    verdict = [] if len(diff.numbers) else ["No number that both have moved." if blocks else "Nothing differs."]
    return "\n\n".join([f"{old.name} → {new.name}", *verdict, *blocks])


def _largest(moved: pd.DataFrame, most: int) -> str:
    return f"; the {most} largest in proportion" if len(moved) > most else ""


def _listed(title: str, lines: list[str], most: int) -> str:
    rest = [f"… and {len(lines) - most:,} more, which the page (--html) lists"] if len(lines) > most else []
    return "\n  ".join([title, *lines[:most], *rest])


def as_page(diff: Changes) -> str:
    tables = [
        {"title": f"{title}: {len(moved):,} moved{_largest(moved, ON_PAGE)}"} | _table(moved, ON_PAGE).to_dict("split")
        for title, moved in _groups(diff).items()
    ]
    figures = {
        PurePosixPath(name).stem: [data_url(name, b.files[name]) if name in b.files else "" for b in diff._builds]
        for name in diff._figures
    }
    simulated = any(build.manifest["simulated"] for build in diff._builds)
    return side_page(
        "diff.html",
        names=[_title(build.manifest) for build in diff._builds],
        simulated=simulated,
        causes=diff.causes,
        tables=tables,
        download=data_url("moved.csv", to_csv(diff.numbers, simulated=simulated).encode()),
        notes=diff._notes,
        figures=figures,
        passages=diff._passages,
    )


def _title(manifest: dict[str, Any]) -> str:
    version = f"version {manifest['version']}" if "version" in manifest else "not released"
    return f"{manifest['document']['number'] or manifest['name']}, {version}"
