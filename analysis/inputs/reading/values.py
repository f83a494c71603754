"""A column of text to typed values. Each distinct value is parsed once, however long the file."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import by_file, some
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problem, Problems
from analysis.inputs.reading import numbers, positions, times
from analysis.inputs.reading.columns import MISSING, Match
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.layout import FAILED, UNSAVED
from analysis.inputs.schema import Column


def _if_missing(column: Column) -> str:
    if column.may_be_blank:
        return "If it marks a missing value, list it under `missing:` in dataset.yml."
    return "If it marks a missing value, remove the row, or pass it over with `where_not:` in dataset.yml."


class Reader:
    """Reads the columns of one file, under the decimal mark and the date order that the file shows."""

    def __init__(
        self, grid: Grid, cells: pd.DataFrame, matches: list[Match], mapping: TableMapping, problems: Problems
    ) -> None:
        self.cells, self.mapping, self.problems, self.grid = cells, mapping, problems, grid
        self.heads = {match.column.name: match.head for match in matches}

        def values(*kinds: str) -> list[str]:
            heads = [match.head for match in matches if match.head and match.column.kind in kinds]
            return [value for head in heads for value in cells[head].cat.categories.tolist()]

        self.mark = mapping.decimal or numbers.evident_mark(v for v in values("number", "whole") if v not in grid.exact)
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
        if column.kind == "text" and not column.codes:
            source.blank &= ~self._codes_like_blanks(source, column, match.spelling)
        if not (column.may_be_blank or column.when_blank):
            source.flag(source.blank, "is blank", "Enter a value, or remove the row.", show=False)
        source.blank |= self._failed(source)
        if column.kind == "text":
            return source.spread(self._text(source, column))
        if column.kind == "time":
            return source.spread(self._time(source, column))
        found = self._number(source, column, constant=match.head is None)
        found = self._position(source, found, column) if column.is_position else found
        found = found * match.factor.numerator / match.factor.denominator
        return self._unshared(source.spread(self._in_range(source, found, column)), source.head, column)

    def _codes_like_blanks(self, source: "_Distinct", column: Column, spelling: str) -> np.ndarray:
        """NAN is a species' code. So is any other that the mapping's `codes:` gives."""
        codes = {code for code in self.mapping.codes.get(spelling, {}).values() if code}
        if (not column.may_be_blank or column.name in ("species", "vessel")) and "nan" not in self.declared:
            codes.add("NAN")
        return source.texts.isin(codes)

    def _failed(self, source: "_Distinct") -> np.ndarray:
        """Report the cells of a workbook whose formulas give no number."""
        failed = source.where(lambda text: bool(self.grid.letters and FAILED.fullmatch(text))) & ~source.blank
        for text in source.texts[failed]:
            rows = self.cells.index[(source.texts == text)[source.codes]].tolist()
            fault, remedy = f"gives {text}", "Mend it, or clear the cell."
            if text == UNSAVED:
                fault, remedy = "has no stored value", "Open the workbook in a spreadsheet, and save it."
            for file, found in by_file(self.cells, rows).items():
                cell = f"{self.grid.letters.get(source.head, 'in row ')}{found[0]}"
                what = f"the formula of {source.head}, in cell {cell}, {fault}."
                self.problems.append(Problem(file, what, remedy, tuple(found), source.head))
        return failed

    def _unshared(self, values: pd.Series, head: str, column: Column) -> pd.Series:
        """An amount in a merged cell is that of its rows together, so it stands in the first alone."""
        if not (column.is_amount and self.grid.merged.get(head)):
            return values
        shared = values.index.isin(self.grid.merged[head]) & values.notna()
        self.problems.flag(
            self.cells,
            shared,
            head,
            lambda _: f"{head} is merged with the cell above. It is counted there, and is unknown here.",
            "Give each row its own amount, or 0 if the row above includes it.",
            doubt=column.may_be_blank,
        )
        return values.mask(shared)

    def _position(self, source: "_Distinct", found: np.ndarray, column: Column) -> np.ndarray:
        style, plain = self.mapping.positions, ~np.isnan(found)
        if style in ("ddmm.mm", "dd.mmm"):
            found = positions.run_together(found, style)
        elif style is None and positions.look_like_minutes(found):
            what = f"no {source.head} has decimals of .6 or more, so they may be minutes."
            remedy = "Set `positions: dd.mmm` in dataset.yml if they are, and `positions: degrees` if not."
            self.problems.add(self.grid.file, what, remedy, doubt=True)
        for at in np.flatnonzero(~plain & ~source.blank).tolist():
            found[at] = positions.parse_position(source.texts[at], column.name)
        remedy = "Write signed decimal degrees, such as -32.125, or degrees and minutes, such as 32°7.5'S."
        source.flag(np.isnan(found) & ~source.blank, f"is not a {column.name.rpartition('_')[2]}", remedy)
        return found

    def other(self, name: str, head: str) -> pd.Series:
        """A column that is none of ours, kept as text for validity rules, with its numbers in one spelling."""
        source = self._distinct(head, name)
        texts = source.texts
        if self.mark == "comma":
            texts = texts.str.replace(r"^([+-]?\d+),(\d+)$", r"\1.\2", regex=True)
        blank = source.blank | source.where(lambda text: bool(self.grid.letters and FAILED.fullmatch(text)))
        return source.spread(texts.where(~blank).astype("category"))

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
        return texts.where(~source.blank, column.when_blank or None)

    def _number(self, source: "_Distinct", column: Column, *, constant: bool) -> np.ndarray:
        mark = "point" if constant else self.mark or "point"
        found = numbers.parse_numbers(source.texts, mark)
        if mark == "comma" and (exact := source.texts.isin(self.grid.exact)).any():
            found[exact] = numbers.parse_numbers(source.texts[exact], "point")
        if self.mark is None and not constant:
            self._report_ambiguous(source)
        if not column.is_position:
            remedy = f"Write a number with a decimal {mark} and no unit. {_if_missing(column)}"
            source.flag(np.isnan(found) & ~source.blank, "is not a number", remedy)
        found[source.blank] = np.nan
        if column.kind == "whole":
            source.flag(found % 1 > 0, "is not a whole number", "Correct it.")
        return found

    def _report_ambiguous(self, source: "_Distinct") -> None:
        """A workbook's numeric cells say nothing of the mark that a person typed into a text cell."""
        unsure = source.where(lambda text: numbers.ambiguous(text) and not (self.grid.point and "." in text))
        unsure &= ~source.blank
        likely = source.where(lambda text: "." in text) & any("." in text for text in self.grid.exact)
        fault = "could hold a decimal mark or a thousands separator"
        remedy = "Set `decimal: point` or `decimal: comma` in dataset.yml."
        source.flag(unsure & ~likely, fault, remedy)
        source.flag(unsure & likely, fault, f"It is read as a decimal point. {remedy}", doubt=True)

    def _in_range(self, source: "_Distinct", found: np.ndarray, column: Column) -> np.ndarray:
        low = 0 if column.positive else -np.inf if column.min is None else column.min
        high = 1e15 if column.max is None else column.max
        remedy = f"Correct it. {_if_missing(column)}"
        if column.is_position:
            remedy += " If degrees and minutes are run together, set `positions: ddmm.mm` there."
        under = found <= low if column.positive else found < low
        source.flag(under, f"must be {'above' if column.positive else 'at least'} {low:g}", remedy)
        source.flag(found > high, f"must be at most {high:g} {column.unit}".strip(), remedy)
        return np.where(under | (found > high), np.nan, found)

    def _time(self, source: "_Distinct", column: Column) -> pd.Index:
        found = [times.parse_time(text, self.order or "day-first") for text in source.texts]
        if times.are_serial(source.texts[~source.blank], is_date=column.name == "date"):
            found = [time or times.from_serial(text) for time, text in zip(found, source.texts, strict=True)]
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

    def __init__(self, reader: Reader, head: str, texts: pd.Index, codes: np.ndarray) -> None:
        self.reader, self.head, self.texts, self.codes = reader, head, texts, codes
        self.blank = self.where(reader.is_missing)

    def where(self, test: Callable[[str], bool]) -> np.ndarray:
        return np.array([test(text) for text in self.texts.tolist()], bool)

    def spread(self, values: Any) -> pd.Series:
        return pd.Series(values.take(self.codes), self.reader.cells.index)

    def flag(self, faulty: np.ndarray, fault: str, remedy: str, *, show: bool = True, doubt: bool = False) -> None:
        if faulty.any():
            rows = self.spread(self.texts).to_frame("value")
            rows.attrs = self.reader.cells.attrs

            def what(row: dict) -> str:
                value = f" is {row['value'][:40]}, which" if show else ""
                return f"{self.head}{value} {fault}."

            self.reader.problems.flag(rows, faulty[self.codes], self.head, what, remedy, doubt=doubt)
