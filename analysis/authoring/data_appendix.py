"""The appendix that accounts for the data: the rows read, what was set, and the doubts."""

from dataclasses import replace
from typing import Any

import pandas as pd

from analysis.authoring.writer import Writer
from analysis.display.tables import Column
from analysis.errors import some
from analysis.inputs.problems import Problem
from analysis.inputs.statements import statements
from analysis.markup import Markdown, join, md


def data_appendix(paper: Writer) -> None:
    data, about = paper.data, paper.data.mapping
    paper.say("# The data {#sec-data .appendix}")
    given = {table: about.of(table).constants for table in data.tables}
    constants = [f"{name} = {value} in {table}" for table, own in given.items() for name, value in own.items()]
    origin = [
        md("Data set: {title}.", title=about.title.rstrip(".")) if about.title else "",
        md("Source: {source}.", source=about.source.rstrip(".")) if about.source else "",
        md("**The data are simulated**, and describe no real stock.") if about.simulated else "",
        md("The inputs are numbers as printed in the source, not raw data.") if about.printed else "",
        md("The mapping supplies values that the files lack: {constants}.", constants=constants) if constants else "",
        *(md("{statement}", statement=statement) for statement in (*data.rescaled, *statements(data))),
        md("@tbl-files accounts for every row read."),
        "" if data.doubts else "The checks of the data raised no doubts.",
    ]
    paper.say(join(origin))
    columns = [Column("table", "Table"), Column("file", "File"), Column("read", "Rows read", ",d")]
    columns += [Column("not_picked", "Filtered out", ",d"), Column("orphans", "Orphans left out", ",d")]
    paper.table(
        "tbl-files",
        data.account,
        "Rows read from each file, for every cruise in it. An orphan belongs to a haul or a specimen that is not in "
        "the data.",
        [*columns, Column("kept", "Rows kept", ",d")],
    )
    _doubts(paper, data.doubts)


def _doubts(paper: Writer, doubts: list[Problem]) -> None:
    """The serious ones in full, then those accepted, then the rest with one entry for each kind."""
    serious, accepted = [d for d in doubts if d.serious], [d for d in doubts if d.accepted]
    small = [d for d in doubts if not d.serious and not d.accepted]
    for lead, listed in (
        ("These doubts could move an estimate by more than 5%, and have not been answered.", _entries(serious, True)),
        ("These doubts have been looked into, and the data accepted.", _entries(accepted, False)),
        ("These doubts are small, or of unknown size. None stopped the build.", _entries(small, False)),
    ):
        if listed:
            paper.say(lead)
            paper.say(join(listed, "\n"))
    if doubts:
        paper.say("The file `doubts.csv` names every row in doubt.")
        paper.csv("doubts", pd.DataFrame([row for doubt in doubts for row in _rows(doubt)], dtype=object))


def _entries(doubts: list[Problem], in_full: bool) -> list[Markdown]:
    alike: dict[tuple[str, str], list[Problem]] = {}
    for doubt in sorted(doubts, key=lambda doubt: -(doubt.size or 0)):
        alike.setdefault((doubt.kind or doubt.remedy or doubt.what, doubt.accepted), []).append(doubt)
    entries = []
    for first, *others in alike.values():
        shown = first if in_full else replace(first, examples=())
        files = dict.fromkeys(doubt.file for doubt in others if doubt.file != first.file)
        also = f"There are {len(others):,} more of this kind" + (f", in {some(files, 4)}." if files else ".")
        entries.append(md("- {doubt} {also}", doubt=str(shown), also=also if others else ""))
    return entries


def _rows(doubt: Problem) -> list[dict[str, Any]]:
    """One for each row in doubt, or one for a doubt that has no rows."""
    said = doubt.details or (doubt.what, *doubt.examples)
    like_first = f"As in row {doubt.rows[0]}: {doubt.what}" if doubt.rows else ""
    about = {"kind": doubt.kind, "estimate": doubt.estimate, "size": doubt.size, "accepted": doubt.accepted}
    rows: tuple[int | None, ...] = doubt.rows or (None,)
    return [
        {"file": doubt.file, "row": row, "column": doubt.column, "remedy": doubt.remedy}
        | {"problem": said[position] if position < len(said) else like_first}
        | about
        for position, row in enumerate(rows)
    ]
