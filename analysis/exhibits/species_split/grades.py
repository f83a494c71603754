"""What follows if the fleet grades its fish at other lengths than the size classes say."""

from collections.abc import Mapping

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.exhibits.species_split.words import Words
from analysis.markup import Markdown, md
from analysis.survey.split.comparisons import share_under_other_edges
from analysis.survey.split.model import match_logbooks
from analysis.survey.split.records import Records

SHIFTS = (-0.1, -0.05, 0, 0.05, 0.1)
APPRECIABLE = 0.1  # of a species' catch


def report(paper: Paper, records: Records, size_classes: Mapping[str, float], words: Words) -> pd.Series:
    """`tbl-grades`. Returns each shift's relative change in the scarcer species' catch, named first or second."""
    if "logbooks" not in paper.data or len(records.classes) < 2:
        return pd.Series(dtype=float)
    books = match_logbooks(paper.data["logbooks"], words.coasts, records.classes)
    table = share_under_other_edges(records, books, size_classes, SHIFTS).dropna()
    if len(table) < 2:
        return pd.Series(dtype=float)
    paper.say(
        "The split takes the fleet's grades to be the size classes. To see what an error there would cost, we moved "
        "the boundaries between the classes by up to {largest_shift:.0%}, refitted, and split the same logbooks "
        "again. The share of {first} in the catch then runs from {least_graded_share:.1%} to {most_graded_share:.1%} "
        "(@tbl-grades)."
        + " The comparison with observers is not open to this error, since both sources are classed by measured length."
        * bool(records.hauls.source.eq("observer").any()),
        largest_shift=table["shift"].abs().max(),
        first=words.first,
        least_graded_share=table.share.min(),
        most_graded_share=table.share.max(),
    )
    columns = [
        Column("shift", "Boundaries moved by", ".0%"),
        *(Column(f"{name}_cm", name.capitalize(), ".1f", "Lower edge (cm)") for name in records.classes[1:]),
    ]
    paper.table(
        "tbl-grades",
        table,
        md(
            "The share of {first} in the logbooks' whole catch, if the fleet's grades begin at other lengths.",
            first=words.first,
        ),
        [*columns, Column("share", "Share of the catch", ".1%")],
        equations=["eq-logbooks"],
    )
    first = table.set_index("shift").share
    scarcer = first.rename("first") if first.get(0, 1) < 0.5 else (1 - first).rename("second")
    return scarcer / scarcer.get(0, float("nan")) - 1


def _whose(changes: pd.Series, words: Words) -> Markdown:
    return words.first if changes.name == "first" else words.second


def risk(changes: pd.Series, words: Words) -> Markdown:
    """For the discussion."""
    if not changes.notna().any():
        return md("")
    text = (
        "The shifts of @tbl-grades would change the catch of {scarcer} by {least_graded:+.0%} to {most_graded:+.0%}, "
        "so the assumption about grades is {verdict}."
    )
    verdict = "an important one" if changes.abs().max() > APPRECIABLE else "of little consequence"
    return md(
        text, scarcer=_whose(changes, words), least_graded=changes.min(), most_graded=changes.max(), verdict=verdict
    )


def headline(changes: pd.Series, words: Words) -> Markdown:
    text = "Size grades that were a tenth out would move the catch of {scarcer} by up to {largest_graded:.0%}."
    largest = changes.abs().max()
    return md(text if largest > APPRECIABLE else "", scarcer=_whose(changes, words), largest_graded=largest)


def advice(changes: pd.Series) -> Markdown:
    text = (
        "Since the split is sensitive to the boundaries of the size classes, the lengths of the fish in each of the "
        "fleet's grades should be measured."
    )
    return md(text if changes.abs().max() > APPRECIABLE else "")
