"""What follows if the fleet grades its fish at other lengths than the size classes say."""

from collections.abc import Mapping

from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.exhibits.species_split.words import Words
from analysis.markup import md
from analysis.survey.split.comparisons import share_under_other_edges
from analysis.survey.split.model import match_logbooks
from analysis.survey.split.records import Records

SHIFTS = (-0.1, -0.05, 0, 0.05, 0.1)


def report(paper: Paper, records: Records, size_classes: Mapping[str, float], words: Words) -> None:
    """`tbl-grades`."""
    if "logbooks" not in paper.data or len(records.classes) < 2:
        return
    books = match_logbooks(paper.data["logbooks"], words.coasts, records.classes)
    table = share_under_other_edges(records, books, size_classes, SHIFTS).dropna()
    if len(table) < 2:
        return
    paper.say(
        "The split takes the fleet's grades to be the size classes. To see what an error there would cost, we moved "
        "the boundaries between the classes by up to {largest_shift:.0%}, refitted, and split the same logbooks "
        "again. The share of {first} in the catch then runs from {least_graded_share:.1%} to {most_graded_share:.1%} "
        "(@tbl-grades). The comparison with observers is not open to this error, since both sources are classed by "
        "measured length.",
        largest_shift=table["shift"].abs().max(),
        first=words.first,
        least_graded_share=table.share.min(),
        most_graded_share=table.share.max(),
    )
    columns = [
        Column("shift", "Boundaries moved by", "+.0%"),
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
