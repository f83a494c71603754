"""The appendix that accounts for the data: the rows read, what was set, and the doubts."""

from typing import Any

import pandas as pd

from analysis.authoring.writer import Writer
from analysis.display.tables import Column
from analysis.errors import some
from analysis.inputs.dataset import Dataset
from analysis.inputs.effects import SERIOUS
from analysis.inputs.problems import Problem
from analysis.inputs.statements import statements
from analysis.markup import Markdown, join, md, number

MOST_NAMED = 6  # estimates
_ORPHANS = (
    "Some records belong to hauls or fish that the archive does not hold. With no effort or length to go with them, "
    "they are left out, and no haul that is used loses a record by that."
)
_KINDS = {"cpue": "catch rates", "at_age": "biology at age"}
_LEFT_OUT = {"not_picked": "Filtered out, or merged", "orphans": "Left out, with no matching haul or fish"}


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
        *_filters(data),
        md("@tbl-files counts the records in the whole archive."),
        _ORPHANS * bool(data.account.orphans.any()),
        "" if data.doubts else "Checks for impossible, repeated and contradictory values found none.",
    ]
    paper.say(join(origin))
    _records(paper, data.account)
    _doubts(paper, data.doubts)


def _filters(data: Dataset) -> list[Markdown]:
    """The rows that the mapping keeps or passes over."""
    sentences = []
    for table in data.tables:
        own = data.mapping.of(table)
        for text, chosen in (
            ("Only {rows} whose {tests} are used.", own.where),
            ("We do not use {rows} whose {tests}.", own.where_not),
        ):
            tests = [
                f"{_in_words(head).lower()} is one of {some(map(_in_quotes, values), 12)}"
                if len(values) > 1
                else f"{_in_words(head).lower()} is {some(map(_in_quotes, values))}"
                for head, values in chosen.items()
            ]
            sentences += [md(text, rows=f"the {_in_words(table)}", tests=tests)] * bool(tests)
    return sentences


def _in_quotes(value: object) -> str:
    return f"“{value}”"


def _in_words(table: str) -> str:
    return _KINDS.get(table, table.replace("_", " "))


def _records(paper: Writer, account: pd.DataFrame) -> None:
    """`tbl-files`. The page has a row for each kind of record, and the CSV one for each file."""
    counts = account.groupby("table", sort=False)[["read", *_LEFT_OUT, "kept"]].sum().reset_index()
    columns = [Column("kind", "Kind of record"), Column("read", "Records", ",d")]
    columns += [Column(key, head, ",d") for key, head in _LEFT_OUT.items() if counts[key].any()]
    columns += [Column("kept", "Kept", ",d")] * (len(columns) > 2)
    shown = counts.assign(kind=counts.table.replace("species", "species with names").map(_in_words).str.capitalize())
    paper.table("tbl-files", shown, "The records in the archive.", columns, data=account)


def _doubts(paper: Writer, doubts: list[Problem]) -> None:
    """The serious ones, then those accepted, then the rest. Their remedies are for the terminal and the CSV."""
    serious, accepted = [d for d in doubts if d.serious], [d for d in doubts if d.accepted]
    small = [d for d in doubts if not d.serious and not d.accepted]
    for lead, listed in (
        ("Checks of the data raised these doubts, which could move an estimate by more than 5%.", _entries(serious)),
        ("The following doubts have been looked into, and the data accepted.", _entries(accepted)),
        ("Checks of the data raised the following doubts, which are small or of unknown size.", _entries(small)),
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
        if first.cause:
            rows = sum(len(doubt.rows) for doubt in (first, *others))
            sentences = [first.cause + f" ({number(rows, 'record|records')})" * bool(rows) + ".", _consequences(first)]
        else:
            more = f"There {'is' if len(others) == 1 else 'are'} {len(others):,} more like it." * bool(others)
            sentences = [f"In {first.file}, {first.what}" if first.file else first.what, more, first.consequence]
        sentences.append(first.accepted and f"Accepted: {first.accepted}")
        entries.append(md("- {doubt}", doubt=join(sentences)))
    return entries


def _consequences(doubt: Problem) -> str:
    """Each estimate that it could move far, if they are few."""
    grave = {
        (effect.cruise, effect.species): str(effect) for effect in reversed(doubt.effects) if effect.size > SERIOUS
    }
    if not 1 < len(grave) <= MOST_NAMED:
        return doubt.consequence
    *first, last = reversed(grave.values())
    return f"As a result {'; '.join(first)}; and {last}."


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
