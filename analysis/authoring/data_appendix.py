"""The appendix that accounts for the data: the rows read, what was set, and the doubts."""

from typing import Any

import pandas as pd

from analysis.authoring.writer import Writer
from analysis.display.tables import Column
from analysis.inputs.problems import Problem
from analysis.inputs.statements import statements
from analysis.markup import Markdown, join, md

_LEFT_OUT = {"not_picked": "Not part of this analysis", "orphans": "Left out, with no matching haul or fish"}


def data_appendix(paper: Writer) -> None:
    data, about = paper.data, paper.data.mapping
    paper.say("# The data {#sec-data .appendix}")
    constants = [
        f"{name.replace('_', ' ')} is taken to be “{value}” in all the {_in_words(table)}"
        for table in data.tables
        for name, value in about.of(table).constants.items()
    ]
    origin = [
        md("Data set: {title}.", title=about.title.rstrip(".")) if about.title else "",
        md("Source: {source}.", source=about.source.rstrip(".")) if about.source else "",
        md("**The data are simulated**, and describe no real stock.") if about.simulated else "",
        md("The inputs are numbers as printed in the source, not raw data.") if about.printed else "",
        md("Where the records are silent, the {each}.", each=join(constants, "; the ")) if constants else "",
        *(md("{statement}", statement=statement) for statement in (*data.rescaled, *statements(data))),
        md("@tbl-files counts the records of each kind."),
        "" if data.doubts else "Checks for impossible, repeated and contradictory values found none.",
    ]
    paper.say(join(origin))
    _records(paper, data.account)
    _doubts(paper, data.doubts)


def _in_words(table: str) -> str:
    return "catch rates" if table == "cpue" else table.replace("_", " ")


def _records(paper: Writer, account: pd.DataFrame) -> None:
    """`tbl-files`. The page has a row for each kind of record, and the CSV one for each file."""
    counts = account.groupby("table", sort=False)[["read", *_LEFT_OUT, "kept"]].sum().reset_index()
    columns = [Column("kind", "Kind of record"), Column("read", "In the archive", ",d")]
    columns += [Column(key, head, ",d") for key, head in _LEFT_OUT.items() if counts[key].any()]
    columns += [Column("kept", "Kept", ",d")] * (len(columns) > 2)
    shown = counts.assign(kind=counts.table.map(_in_words).str.capitalize())
    paper.table("tbl-files", shown, "The records on which this paper draws.", columns, data=account)


def _doubts(paper: Writer, doubts: list[Problem]) -> None:
    """The serious ones, then those accepted, then the rest. Their remedies are for the terminal and the CSV."""
    serious, accepted = [d for d in doubts if d.serious], [d for d in doubts if d.accepted]
    small = [d for d in doubts if not d.serious and not d.accepted]
    for lead, listed in (
        ("These doubts could move an estimate by more than 5%, and have not been answered.", _entries(serious)),
        ("These doubts have been looked into, and the data accepted.", _entries(accepted)),
        ("These doubts are small, or of unknown size.", _entries(small)),
    ):
        if listed:
            paper.say(lead)
            paper.say(join(listed, "\n"))
    if doubts:
        paper.say(
            "The data were used as they stand. The file `doubts.csv` names every record in doubt, with its remedy."
        )
        paper.csv("doubts", pd.DataFrame([row for doubt in doubts for row in _rows(doubt)], dtype=object))


def _entries(doubts: list[Problem]) -> list[Markdown]:
    """One for each kind, with the case that matters most."""
    alike: dict[tuple[str, str], list[Problem]] = {}
    for doubt in sorted(doubts, key=lambda doubt: -(doubt.size or 0)):
        alike.setdefault((doubt.kind or doubt.remedy or doubt.what, doubt.accepted), []).append(doubt)
    entries = []
    for first, *others in alike.values():
        place = first.file + (f", row {first.rows[0]}" if first.rows else "")
        case = f"{'For example, in' if first.cause else 'In'} {place}: {first.what}" if place else first.what
        more = sum(max(len(doubt.rows), 1) for doubt in (first, *others)) - 1
        sentences = [
            first.cause and f"{first.cause}.",
            case,
            f"There {'is' if more == 1 else 'are'} {more:,} more like it." * (more > 0),
        ]
        sentences += [first.consequence, first.accepted and f"Accepted: {first.accepted}"]
        entries.append(md("- {doubt}", doubt=join(sentences)))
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
