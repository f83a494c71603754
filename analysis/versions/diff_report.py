"""A diff for a reader: on the terminal, as a page, and as an appendix of a revised paper."""

from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from analysis.display.csv import to_csv
from analysis.display.tables import Column, table_spec
from analysis.markup import Markdown, escape, number
from analysis.publish.compute import Results
from analysis.publish.context import RECORD
from analysis.publish.own_words import markdown_cell
from analysis.publish.pages import data_url
from analysis.publish.side_pages import side_page
from analysis.versions.changes import Changes, Passage
from analysis.versions.numbers import COLUMNS, TEXT, shown
from analysis.versions.output import CHANGES

ON_TERMINAL, ON_PAGE, IN_PAPER = 15, 500, 25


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


def _labels(diff: Changes) -> list[str]:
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
    lists = {"Also": diff._notes, "Figures that changed": _labels(diff), "Text": list(map(_marked, diff._passages))}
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


def add_changes(results: Results, diff: Changes) -> None:
    """End a revision with an appendix on what changed since the version before."""
    before = diff._builds[0].manifest["version"]
    results.trace["before"] = {"version": before, "values": diff._builds[0].values}
    lines = [line for lines in diff.causes.values() for line in lines]
    groups = _groups(diff)
    seen = diff.numbers[(diff.numbers["where"] == TEXT) | diff.numbers["where"].str.startswith("tbl-")]
    counts = ", ".join(f"{len(moved):,} in {place}" for place, moved in _places(groups))
    findings = [f"Numbers that moved: {counts}." if groups else "No number that both versions have moved."]
    findings += [f"@{CHANGES} gives the largest changes."] if len(seen) else []
    exhibits = {exhibit["label"] for exhibit in results.manifest["exhibits"] if exhibit["kind"] != "absent"}
    if figures := [f"@{label}" if label in exhibits else escape(label) for label in _labels(diff)]:
        findings.append(f"Figures that changed: {', '.join(figures)}.")
    findings.append(f"Passages of text that changed: {len(diff._passages)}.")
    lead = "The changes, and their causes:" if "Upstream" in diff.causes else "These inputs differ:"
    blocks = [f"# Changes since version {before} {{#sec-changes .appendix}}"]
    blocks += [lead, _bullets(lines)] if lines else ["The data, parameters and code are the same."]
    blocks += [" ".join(findings), _bullets(diff._notes)]
    cells = results.notebook["cells"]
    cells.append(markdown_cell("\n\n".join(blocks), CHANGES))
    if len(seen):
        table = _table(seen, IN_PAPER)
        table["where"] = table["where"].astype(object).map(lambda at: Markdown(f"@{at}") if at in exhibits else at)
        columns = [Column("where", "Where"), Column("item", "Quantity")]
        heads = {"old": f"Version {before}", "new": "This version", "change": "Change"}
        columns += [Column(key, head, align="right") for key, head in heads.items()]
        caption = f"Numbers in the text and the tables that moved{_largest(seen, IN_PAPER)}. The CSV has every change."
        record = {"kind": "table", "label": CHANGES, "caption": caption, "note": "", "equations": []}
        record |= table_spec(table, columns, stub=2, by=None)
        record |= {"csv": to_csv(diff.numbers, simulated=results.manifest["simulated"])}
        output = {"output_type": "display_data", "data": {RECORD: record}, "metadata": {}}
        source = "# This table comes from comparing the two releases, as `fishpapers diff` does."
        about: dict[str, Any] = {"cell_type": "code", "id": f"{CHANGES}-table", "metadata": {}, "execution_count": None}
        cells.append(about | {"source": source, "outputs": [output]})
        results.manifest["exhibits"].append({"label": CHANGES, "kind": "table", "caption": caption})


def _places(groups: dict[str, pd.DataFrame]) -> list[tuple[str, pd.DataFrame]]:
    places = {"Numbers in the text": "the text", "Table cells": "tables"}
    return [(places.get(title, "the data of figures and other CSVs"), moved) for title, moved in groups.items()]


def _bullets(lines: list[str]) -> str:
    rest = [f"{len(lines) - IN_PAPER:,} more, which fishpapers diff lists."] if len(lines) > IN_PAPER else []
    return "\n".join(
        f"{line[: len(line) - len(line.lstrip())]}- {escape(line.strip())}" for line in [*lines[:IN_PAPER], *rest]
    )
