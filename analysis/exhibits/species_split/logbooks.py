"""Logbook catches, split into the two species."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.formats import readable
from analysis.display.tables import Column
from analysis.exhibits.species_split.words import Words
from analysis.markup import Markdown, Text, join, md, spans
from analysis.survey.split.model import match_logbooks, split_rows, split_totals
from analysis.survey.split.records import Records
from analysis.toolkit.split import Splits


def report(paper: Paper, records: Records, fitted: Splits, given: Splits, species: Sequence[str], words: Words) -> Text:
    """`tbl-logbooks` and `logbook-split.csv`. Returns the finding, for the abstract."""
    if "logbooks" not in paper.data:
        paper.absent("tbl-logbooks", "The split of commercial catches", needs="logbooks")
        return ""
    books = match_logbooks(paper.data["logbooks"], list(dict.fromkeys([*words.coasts, *given])), records.classes)
    table, by_given = split_totals(books, fitted), split_totals(books, given)
    if given:
        table = table.assign(given_first_t=by_given.first_t, given_second_t=by_given.second_t)
    finding = _finding(table, words)
    paper.say(join([finding, _by_year(table), *_remarks(table, books, records, given, words)]))
    _totals_table(paper, table, given, words)
    paper.csv("logbook-split", _each_row(books, fitted, given, species))
    return finding


def _finding(table: pd.DataFrame, words: Words) -> Markdown:
    split_t = (table.first_t + table.second_t).sum()
    if not split_t > 0:
        return md("")
    text = "The formula assigns {logbook_share:.1%} of the {split_t:3r} t in the logbooks to {first}."
    return md(text, logbook_share=table.first_t.sum() / split_t, split_t=split_t, first=words.first)


def _remarks(table: pd.DataFrame, books: pd.DataFrame, records: Records, given: Splits, words: Words) -> list[Markdown]:
    """On what is unsplit, or beyond the survey's depths or years, and what the given coefficients would change."""
    remarks = []
    if table.unsplit_t.any():
        text = "It leaves {unsplit_t} t unsplit, on coasts or in size classes that have no fit."
        remarks.append(md(text, unsplit_t=table.unsplit_t.sum()))
    reach = records.hauls[records.hauls.source == "survey"].groupby("coast").depth_m
    beyond = (books.depth_m < books.coast.map(reach.min())) | (books.depth_m > books.coast.map(reach.max()))
    if books.catch_kg[beyond].any():
        text = "Of the catch, {beyond:.1%} is from depths outside those of the survey's records."
        remarks.append(md(text, beyond=books.catch_kg[beyond].sum() / books.catch_kg.sum()))
    years = records.hauls[records.hauls.source == "survey"].reindex(columns=["year"]).year.dropna()
    if len(years) and books.catch_kg[outside := ~books.year.between(years.min(), years.max())].any():
        text = (
            "The survey's records span {surveyed}, and {unsurveyed:.0%} of the catch is from other years. Its split "
            "assumes that the mixture at a depth and size was the same then, which a change in either stock would "
            "upset."
        )
        surveyed = spans(range(int(years.min()), int(years.max()) + 1))
        remarks.append(md(text, surveyed=surveyed, unsurveyed=books.catch_kg[outside].sum() / books.catch_kg.sum()))
    if given and len(both := table.dropna(subset=["second_t", "given_second_t"])) and both.second_t.sum() > 0:
        text = "The given coefficients would make the catch of {second} {given_change:.0%} {side}."
        ratio = both.given_second_t.sum() / both.second_t.sum()
        remarks.append(
            md(text, second=words.second, given_change=abs(ratio - 1), side="larger" if ratio > 1 else "smaller")
        )
    return remarks


def _totals_table(paper: Paper, table: pd.DataFrame, given: Splits, words: Words) -> None:
    margin = (table.upper_t - table.lower_t).median() / 4
    rounded = (
        table.round({key: 1 - int(np.log10(margin) // 1) for key in table.columns if key.endswith("_t")})
        if margin > 0
        else table
    )
    tonnes, first, second = readable(table.catch_t.max()), words.first.capitalised(), words.second.capitalised()
    heads = {"first_t": "Fitted", "lower_t": "Lower", "upper_t": "Upper", "given_first_t": "Given"}
    columns = [Column("year", "Year", "d", align="left"), Column("catch_t", "Catch", tonnes)]
    columns += [Column(key, head, tonnes, first) for key, head in heads.items() if key in table]
    heads = {"second_t": "Fitted", "given_second_t": "Given"}
    columns += [Column(key, head, tonnes, second) for key, head in heads.items() if key in table]
    paper.table(
        "tbl-logbooks",
        rounded.assign(heading=table.coast.map(words.heading)),
        "Logbook catches in tonnes, split by the fitted coefficients, with a 95% interval that covers their error alone"
        + (", and by the given ones." if given else "."),
        [*columns, *([Column("unsplit_t", "Unsplit", tonnes)] if table.unsplit_t.any() else [])],
        by="heading" if any(words.titles.values()) else None,
        data=table,
        equations=["eq-logbooks"],
    )


def _each_row(books: pd.DataFrame, fitted: Splits, given: Splits, species: Sequence[str]) -> pd.DataFrame:
    rows = [
        books.assign(row=books.index, coefficients=name, species=code, catch_kg=split_rows(books, splits)[column])
        for name, splits in (("fitted", fitted), ("given", given))
        for code, column in zip(species, ("first_kg", "second_kg"), strict=True)
        if splits
    ]
    order = ["coefficients", "row", "year", "coast", "depth_m", "size_class", "species", "catch_kg"]
    return pd.concat(rows, ignore_index=True)[order]


def _by_year(table: pd.DataFrame) -> Markdown:
    shares = (table.first_t / (table.first_t + table.second_t)).dropna()
    if len(shares) < 2:
        return md("The split is given in @tbl-logbooks.")
    text = "By year{coast}, that share runs from {least_share:.0%} to {most_share:.0%} (@tbl-logbooks)."
    return md(text, coast=" and coast" * (table.coast.nunique() > 1), least_share=shares.min(), most_share=shares.max())
