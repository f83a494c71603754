"""The parts that every paper shares: the comparison with the print, and the source's conclusions."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.authoring.writer import Writer
from analysis.claims import holds, with_values
from analysis.display.tables import BLANK, Column
from analysis.errors import InputError
from analysis.inputs.printed import read_printed_numbers
from analysis.markup import Markdown, Text, number

_FINDINGS: dict[Any, str] = {True: "Supported", False: "Not supported", None: "Cannot be tested"}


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
    counts: dict[str, Any] = {"print_compared": int(compared.sum()), "print_agreeing": int(table.agrees.eq(True).sum())}
    items = table["item"].astype(object).map(Markdown)
    if paper.data.mapping.simulated:
        paper.values(**counts)
        paper.csv("tbl-print", table.drop(columns="value").assign(item=items))
        return
    paper.say("# Comparison with the source paper {#sec-print .appendix}")
    paper.say(
        "Of the {print_compared:number|numbers} that the source paper prints and that we recompute, "
        "{print_agreeing:agrees|agree} to within one in the last printed digit (@tbl-print).",
        **counts,
    )
    if str(explanation):
        paper.say(explanation)
    shown = table.assign(
        printed=table.printed.str.replace("-", "−"),
        recomputed=[
            BLANK if pd.isna(value) else number(value, f".{max(digits, 0)}f")
            for value, digits in zip(table.recomputed, places, strict=True)
        ],
        item=items,
    )
    columns = [
        Column("item", "Quantity"),
        Column("printed", "As printed", align="right"),
        Column("recomputed", "Recomputed", align="right"),
        *([] if table.agrees.eq(True).all() else [Column("agrees", "Agrees", align="left")]),
        *([Column("note", "Note")] if table.note.ne("").any() else []),
    ]
    paper.table(
        "tbl-print",
        shown,
        "The source's printed numbers and their recomputed values, under the source's own table numbers.",
        columns,
        by="exhibit",
        data=table.drop(columns="value").assign(item=items),
        note="" if compared.all() else "A dash marks a number that is not recomputed here.",
    )


def conclusions(paper: Writer, tests: Mapping[Text, str | None], values: Mapping[str, float], shown: bool) -> None:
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
    if not shown:
        paper.csv("tbl-conclusions", table)
        return
    paper.table(
        "tbl-conclusions",
        table.assign(finding=[_FINDINGS[row["holds"]] for row in rows]),
        "The conclusions of the source paper, in our words, and whether the present data support them.",
        [Column("conclusion", "Conclusion"), Column("finding", "In these data")],
        data=table,
    )
