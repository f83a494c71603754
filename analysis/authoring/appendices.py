"""The parts that every paper shares: the print, the source's conclusions, and the account of the data."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

import pandas as pd

from analysis.authoring.writer import Writer
from analysis.claims import holds, with_values
from analysis.display.tables import BLANK, Column
from analysis.errors import InputError
from analysis.inputs.printed import read_printed_numbers
from analysis.markup import Markdown, Text, join, md, number


def read_printed(path: Path | None) -> pd.DataFrame:
    if path is None:
        raise InputError("The edition names no printed numbers. Add `printed: FILE.csv` to it.")
    return read_printed_numbers(path)


def compare_with_print(
    paper: Writer, table: pd.DataFrame, computed: Mapping[tuple[str, str], float], explanation: Text
) -> None:
    table["recomputed"] = [computed.get(key) for key in zip(table.exhibit, table["item"], strict=True)]
    table["recomputed"] = table.recomputed.astype(float)
    places = [-int(Decimal(text).as_tuple().exponent) for text in table.printed]
    unit = pd.Series([10.0**-digits for digits in places], table.index)
    table["last_digits_apart"] = (table.recomputed / unit).round() - (table.value / unit).round()
    compared = table.recomputed.notna()
    table["agrees"] = (table.last_digits_apart.abs() <= 1).astype(object).where(compared)
    paper.say("# Comparison with the print {#sec-print .appendix}")
    paper.say(
        "@tbl-print sets the source's numbers, as printed, beside those of this run. Of the "
        "{print_compared:number|numbers} compared, {print_agreeing:agrees|agree} to within one in the last "
        "printed digit.",
        print_compared=int(compared.sum()),
        print_agreeing=int(table.agrees.eq(True).sum()),
    )
    if paper.data.mapping.simulated:
        paper.say(
            "This run uses simulated data, and the source used real data that are not public. A difference "
            "is therefore expected, and an agreement does not confirm the source."
        )
    if str(explanation):
        paper.say(explanation)
    shown = table.assign(
        printed=table.printed.str.replace("-", "−"),
        recomputed=[
            BLANK if pd.isna(value) else number(value, f".{max(digits, 0) + 1}f")
            for value, digits in zip(table.recomputed, places, strict=True)
        ],
        item=table["item"].astype(object).map(Markdown),
    )
    columns = [
        Column("item", "Quantity"),
        Column("printed", "As printed", align="right"),
        Column("recomputed", "This run", align="right"),
        Column("agrees", "Agrees", align="left"),
        *([Column("note", "Note")] if table.note.ne("").any() else []),
    ]
    paper.table(
        "tbl-print",
        shown,
        "The source's printed numbers and their recomputed values, under the source's own table numbers.",
        columns,
        by="exhibit",
        data=table.drop(columns="value").assign(item=shown["item"]),
        note="" if compared.all() else "A dash marks a number that this run does not compute.",
    )


def conclusions(paper: Writer, tests: Mapping[Text, str | None], values: Mapping[str, float]) -> None:
    rows = [
        {
            "conclusion": text if isinstance(text, Markdown) else Markdown(text),
            "holds": holds(test, values) if test else None,
            "test": test,
            "evidence": with_values(test, values) if test else "These data cannot test it.",
        }
        for text, test in tests.items()
    ]
    table = pd.DataFrame(rows)
    paper.table(
        "tbl-conclusions",
        table,
        "The source's conclusions, in our words, and whether each holds for the data in hand.",
        [Column("conclusion", "Conclusion"), Column("evidence", "Test"), Column("holds", "Holds", align="left")],
    )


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
