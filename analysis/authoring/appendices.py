"""The parts that every paper shares: the comparison with the print, and the source's conclusions."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

import pandas as pd

from analysis.authoring.writer import Writer
from analysis.claims import holds, with_values
from analysis.display.tables import BLANK, Column
from analysis.errors import InputError
from analysis.inputs.printed import read_printed_numbers
from analysis.markup import Markdown, Text, number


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
