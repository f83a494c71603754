"""The appendix that accounts for the data: the rows read, what was set, and the doubts."""

import pandas as pd

from analysis.authoring.writer import Writer
from analysis.display.tables import Column
from analysis.inputs.statements import statements
from analysis.markup import join, md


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
    columns += [Column("not_picked", "Not selected", ",d"), Column("orphans", "Orphans left out", ",d")]
    paper.table(
        "tbl-files",
        data.account,
        "Rows read from each file. An orphan belongs to a haul or a specimen that is not in the data.",
        [*columns, Column("kept", "Rows kept", ",d")],
    )
    if data.doubts:
        paper.say("The checks raised these doubts. None stopped the build, and each deserves a look.")
        paper.say(join([md("- {doubt}", doubt=str(doubt)) for doubt in data.doubts], "\n"))
    if rows := [(d.file, row, d.column, d.remedy) for d in data.doubts for row in d.rows]:
        paper.csv("doubts", pd.DataFrame(rows, columns=["file", "row", "column", "remedy"], dtype=object))
