"""A grid of text to a typed table in our units. Each distinct value is parsed once, however long the file."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import did_you_mean, some
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problem, Problems
from analysis.inputs.reading import numbers, times
from analysis.inputs.reading.columns import Match, doubt_counts, find_head, match_columns
from analysis.inputs.reading.grid import Grid, tidy
from analysis.inputs.schema import Column, Table

TOTALS = ("total", "totals", "grand total", "sum")
MISSING = frozenset(
    {"", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "<na>", "\\n", ".", "?", "-", "--", "–", "—"}
)


def read_table(grid: Grid, table: Table, mapping: TableMapping, problems: Problems) -> pd.DataFrame | None:
    """The table, indexed by the file's rows, or None if a required column is absent."""
    matches = match_columns(grid, table, mapping, problems)
    doubt_counts(grid, table, matches, mapping, problems)
    cells = _picked(grid, mapping, problems)
    _refuse_total(cells, matches, problems)
    reader = _Reader(grid, cells, matches, mapping, problems)
    columns = {match.column.name: reader.read(match) for match in matches}
    if any(column.required and not {column.name, *column.instead} & columns.keys() for column in table.columns):
        return None
    for column in table.columns:
        if column.name not in columns and column.default is not None:
            columns[column.name] = pd.Series(column.default, cells.index)
    for match in (m for m in matches if m.head and m.column.name == "species" and table.name in ("catches", "lengths")):
        if "species" in mapping.codes:  # codes that are joined were sampled apart
            columns["_recorded_as"] = cells[match.head].astype("str").str.casefold()
    used = {match.head for match in matches}
    ours = {spelling for column in table.columns for spelling in column.spellings()}
    others = {tidy(str(head)): str(head) for head in cells if head not in used} | mapping.columns
    for name, theirs in others.items():
        if name not in ours and (head := find_head(grid, theirs)):
            columns[name] = reader.other(name, head)
    columns |= {k: pd.Series(v, cells.index) for k, v in mapping.constants.items() if k not in ours}
    typed = pd.DataFrame(columns, cells.index)
    typed.attrs = {"file": grid.file, "not_picked": grid.not_picked + len(grid.cells) - len(cells)}
    if "end_time" in typed and "start_time" in typed:
        typed["end_time"] += pd.to_timedelta(reader.zone("start_time") - reader.zone("end_time"), "min")
    return typed


def read_columns(grid: Grid, columns: Sequence[Column], mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    """Those of a few columns that the grid has, for all of its rows."""
    matches = match_columns(grid, Table("", "", tuple(columns)), mapping, Problems())
    reader = _Reader(grid, grid.cells, matches, mapping, problems)
    return pd.DataFrame({match.column.name: reader.read(match) for match in matches}, grid.cells.index)


def _refuse_total(cells: pd.DataFrame, matches: list[Match], problems: Problems) -> None:
    """A row that sums the others would count everything twice."""
    for head in (match.head for match in matches if match.head and match.column.kind == "text"):
        named = cells[head].isin([text for text in cells[head].cat.categories if text.casefold() in TOTALS])
        if len(cells) > 2 and named.sum() == 1:
            remedy = "Remove the row, or rename it if it is no total."
            what = f"{head} is {cells[head][named].iloc[0]}, so this looks like a row of totals."
            problems.append(Problem(cells.attrs["file"], what, remedy, tuple(cells.index[named].tolist()), head))


def _picked(grid: Grid, mapping: TableMapping, problems: Problems) -> pd.DataFrame:
    cells = grid.cells
    for setting, rules in (("where", mapping.where), ("where_not", mapping.where_not)):
        for name, wanted in rules.items():
            head = find_head(grid, mapping.columns.get(name, name))
            if head is None:
                remedy = f"Name one of its columns.{did_you_mean(name, map(str, cells))}"
                problems.add(grid.file, f"there is no column {name}, which `{setting}:` uses.", remedy)
                continue
            values = grid.cells[head].cat.categories
            for value in (value for value in wanted if plain(value) not in values.map(plain) and grid.alone):
                what = f"no row has {head} = {value}, which `{setting}:` names."
                lenient = len(wanted) > 1 or setting == "where_not"
                problems.add(grid.file, what, f"Its values are {some(values)}.", doubt=lenient)
            named = cells[head].isin(values[values.map(plain).isin([plain(value) for value in wanted])])
            cells = cells[named if setting == "where" else ~named]
    return cells


def plain(text: str) -> str:
    """A value in the form in which a setting is compared with it."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", text.casefold())


class _Reader:
    """Reads the columns of one file, under the decimal mark and the date order that the file shows."""

    def __init__(
        self, grid: Grid, cells: pd.DataFrame, matches: list[Match], mapping: TableMapping, problems: Problems
    ) -> None:
        self.cells, self.mapping, self.problems, self.point = cells, mapping, problems, grid.point
        self.heads = {match.column.name: match.head for match in matches}

        def values(*kinds: str) -> list[str]:
            heads = [match.head for match in matches if match.head and match.column.kind in kinds]
            return [value for head in heads for value in cells[head].cat.categories.tolist()]

        self.mark = mapping.decimal or numbers.evident_mark(values("number", "whole"))
        self.order = mapping.dates or times.evident_order(values("time"))
        self.declared = {code.casefold() for code in mapping.missing}
        self.declared_numbers = {numbers.parse_number(code, "point") for code in mapping.missing}

    def read(self, match: Match) -> pd.Series:
        column = match.column
        if match.head is None:
            constant = pd.Index([self.mapping.constants[match.spelling]])
            source = _Distinct(self, f"the constant {match.spelling}", constant, np.zeros(len(self.cells), int))
        else:
            source = self._distinct(match.head, match.spelling, column.name)
        if not column.may_be_blank:
            source.flag(source.blank, "is blank", "Enter a value, or remove the row.", show=False)
        if column.kind == "text":
            return source.spread(self._text(source, column))
        if column.kind == "time":
            return source.spread(self._time(source))
        found = self._number(source, column, constant=match.head is None)
        found = found * match.factor.numerator / match.factor.denominator
        return source.spread(self._in_range(source, found, column))

    def other(self, name: str, head: str) -> pd.Series:
        """A column that is none of ours, kept as text for validity rules, with its numbers in one spelling."""
        source = self._distinct(head, name)
        texts = source.texts
        if self.mark == "comma":
            texts = texts.str.replace(r"^([+-]?\d+),(\d+)$", r"\1.\2", regex=True)
        return source.spread(texts.where(~source.blank).astype("category"))

    def zone(self, name: str) -> np.ndarray:
        if (head := self.heads[name]) is None:
            return np.zeros(len(self.cells))
        coded = self.cells[head].cat
        return np.array([times.zone_minutes(text) for text in coded.categories], float)[coded.codes]

    def _distinct(self, head: str, *names: str) -> "_Distinct":
        coded = self.cells[head].cat
        texts = coded.categories
        for name in dict.fromkeys(names):
            if codes := {k.casefold(): v or "" for k, v in self.mapping.codes.get(name, {}).items()}:
                texts = pd.Index([codes.get(text.casefold(), text) for text in texts], dtype="str")
        return _Distinct(self, head, texts, coded.codes.to_numpy())

    def is_missing(self, text: str) -> bool:
        if text.casefold() in MISSING or text.casefold() in self.declared:
            return True
        return bool(self.declared) and numbers.parse_number(text, self.mark or "point") in self.declared_numbers

    def _text(self, source: "_Distinct", column: Column) -> pd.Index:
        # The apostrophe is the one that we, and spreadsheets, put before text that looks like a formula.
        texts = source.texts.str.replace(r"^'([=+@-])", r"\1", regex=True).str.replace(r"\s+", " ", regex=True)
        if all(re.fullmatch(r"\d+[.,]0", text) for text in texts[~source.blank]):
            texts = texts.str.replace(r"[.,]0$", "", regex=True)  # whole numbers that passed through a float
        if column.codes:
            texts = pd.Index([column.codes.get(text.casefold()) for text in texts], dtype="str")
            known = some(dict.fromkeys(column.codes.values()))
            remedy = f"Use {known}, or translate it under `codes:` in dataset.yml."
            source.flag(texts.isna() & ~source.blank, "is not a known code", remedy)
        mangled = [bool(re.fullmatch(r"\d([.,]\d+)?E\+\d+", text)) for text in source.texts]
        remedy = "A spreadsheet has rounded it. Format the column as text, and enter it again."
        source.flag(np.array(mangled, bool), "is an identifier in scientific notation", remedy)
        return texts.where(~source.blank)

    def _number(self, source: "_Distinct", column: Column, *, constant: bool) -> np.ndarray:
        mark = "point" if constant else self.mark or "point"
        found = numbers.parse_numbers(source.texts, mark)
        if self.mark is None and not constant:
            unsure = source.where(lambda text: numbers.ambiguous(text) and not (self.point and "." in text))
            remedy = "Set `decimal: point` or `decimal: comma` in dataset.yml."
            source.flag(unsure, "could hold a decimal mark or a thousands separator", remedy)
        remedy = (
            f"Write a number with a decimal {mark} and no unit. If this marks a missing value, "
            "list it under `missing:` in dataset.yml."
        )
        source.flag(np.isnan(found) & ~source.blank, "is not a number", remedy)
        found[source.blank] = np.nan
        if column.kind == "whole":
            source.flag(found % 1 > 0, "is not a whole number", "Correct it.")
        return found

    def _in_range(self, source: "_Distinct", found: np.ndarray, column: Column) -> np.ndarray:
        low = 0 if column.positive else -np.inf if column.min is None else column.min
        high = 1e15 if column.max is None else column.max
        remedy = "Correct it. If it marks a missing value, list it under `missing:` in dataset.yml."
        under = found <= low if column.positive else found < low
        source.flag(under, f"must be {'above' if column.positive else 'at least'} {low:g}", remedy)
        source.flag(found > high, f"must be at most {high:g} {column.unit}".strip(), remedy)
        return np.where(under | (found > high), np.nan, found)

    def _time(self, source: "_Distinct") -> pd.Index:
        found = [times.parse_time(text, self.order or "day-first") for text in source.texts]
        if self.order is None:
            unsure = source.where(
                lambda text: times.parse_time(text, "day-first") != times.parse_time(text, "month-first")
            )
            remedy = "Set `dates: day-first` or `dates: month-first` in dataset.yml."
            source.flag(unsure, "could have the day or the month first", remedy)
        parsed = pd.DatetimeIndex(found, dtype="datetime64[us]").where(~source.blank)
        remedy = "Write it as 2012-04-03 23:45. In a spreadsheet, format the column as a date."
        source.flag(parsed.isna() & ~source.blank, "is not a date or a time", remedy)
        return parsed


class _Distinct:
    """A column as its distinct values, and which of them each row has."""

    def __init__(self, reader: _Reader, head: str, texts: pd.Index, codes: np.ndarray) -> None:
        self.reader, self.head, self.texts, self.codes = reader, head, texts, codes
        self.blank = self.where(reader.is_missing)

    def where(self, test: Callable[[str], bool]) -> np.ndarray:
        return np.array([test(text) for text in self.texts.tolist()], bool)

    def spread(self, values: Any) -> pd.Series:
        return pd.Series(values.take(self.codes), self.reader.cells.index)

    def flag(self, faulty: np.ndarray, fault: str, remedy: str, *, show: bool = True) -> None:
        if faulty.any():
            rows = self.spread(self.texts).to_frame("value")
            rows.attrs = self.reader.cells.attrs

            def what(row: dict) -> str:
                value = f" is {row['value'][:40]}, which" if show else ""
                return f"{self.head}{value} {fault}."

            self.reader.problems.flag(rows, faulty[self.codes], self.head, what, remedy)
