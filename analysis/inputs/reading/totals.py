"""Rows that sum other rows, and would count everything twice."""

import re

import numpy as np
import pandas as pd

from analysis.inputs.problems import Problems
from analysis.inputs.schema import Table

_TOTAL = re.compile(r"\b((sub|grand|sous)[ -]?)?(totals?|totaal|totale|totalt|totaux|gesamt|summe)\b|^all species$")
_MAYBE = re.compile(r"^(sum|suma|soma|summa|all|tot|both|combined)\b")  # SUM may be summer flounder, or summer
_NAMING = ("cruise", "haul", "species", "stratum")  # none of these is ever called Total


def refuse_totals(typed: pd.DataFrame, table: Table, heads: dict[str, str], problems: Problems) -> None:
    """A total is known by its name, or by its being the sum of the rows around it."""
    names = [column.name for column in table.columns if column.kind == "text" and column.name in heads]
    for name in names if len(typed) > 1 else ():
        labels = typed[name].dropna().unique().tolist()
        worded = [label for label in labels if _TOTAL.search(label.casefold().replace("_", " "))]
        unsure = [label for label in labels if _MAYBE.search(label.casefold())]
        if len(worded) == len(labels) and len(labels) == 1 and typed[name].notna().all():
            continue
        totals = [
            label
            for label in (*worded, *unsure)
            if (name in _NAMING and label in worded)
            or (label.casefold() in ("total", "totals", "sum") and (typed[name] == label).sum() == 1)
            or _sums_the_rest(typed, table, name, label, least=1)
        ]
        if name == "species" and table.name == "catches" and "catch_kg" in typed and not totals:
            heaviest = typed.groupby("species").catch_kg.sum().nlargest(1).index
            totals = [label for label in heaviest if _sums_the_rest(typed, table, name, label, least=3)]
        if totals:
            line = f"`tables: {{{table.name}: {{where_not: {{{name}: [{', '.join(totals[:5])}]}}}}}}`"
            problems.flag(
                typed.assign(_label=typed[name], _head=heads[name]),
                typed[name].isin(totals),
                heads[name],
                lambda row: f"{row['_head']} is {row['_label']}, so this looks like a row of totals.",
                f"Remove such rows, or put {line} in dataset.yml. If it is no total, rename it.",
            )


def _sums_the_rest(typed: pd.DataFrame, table: Table, name: str, label: str, *, least: int) -> bool:
    """Whether it does so nearly wherever it occurs, and in at least so many places that have several other rows."""
    amount = next((column.name for column in table.columns if column.is_amount and column.name in typed), None)
    if amount is None:
        return False
    by = [c.name for c in table.columns if c.required and c.name not in (name, amount) and c.name in typed]
    own = typed[name] == label
    parts = pd.DataFrame({"own": typed[amount].where(own), "rest": typed[amount].where(~own)})
    groups = parts.groupby([typed[column] for column in by] or np.zeros(len(typed)))
    sums = groups.sum().assign(others=groups.rest.count()).query("own > 0")
    agree = np.isclose(sums.own, sums.rest, rtol=1e-3)
    return bool((agree & (sums.others > 1)).sum() >= least and agree.mean() >= 0.9)
