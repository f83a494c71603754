"""Which of a file's heads is which of a table's columns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction

from analysis.errors import did_you_mean, some
from analysis.inputs.mapping import PLUS, TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.grid import Grid, tidy
from analysis.inputs.schema import Column, Table
from analysis.units import unit_of

_YEAR = re.compile(r"year$|^year_of_|(^|_)(yr|yyyy|an|ano|año|anno|année|annee|jahr|jaar|år|aar)$")
_NOT_COUNTS = ("year", "month", "day", "age", "maturity", "specimen", "stratum", "weight", "depth", "id")
_RECIPES = {
    ("hauls", "cruise"): " With one cruise a year, map it as `cruise: year`, or as `cruise: year of date`.",
    ("hauls", "haul"): " Hauls with no number can be known by several heads, as `haul: [date, station]`, or as "
    "`haul: row number`.",
}


@dataclass(frozen=True)
class Match:
    column: Column
    spelling: str  # our name for it, with the file's unit
    factor: Fraction
    head: str | None  # None for a constant of the mapping


def expected_heads(table: Table, mapping: TableMapping) -> set[str]:
    ours = {spelling for column in table.columns for spelling in column.spellings()}
    return ours | {tidy(part) for head in mapping.columns.values() for part in (head, *head.split(PLUS))}


def find_head(grid: Grid, wanted: str) -> str | None:
    return next((head for head in grid.cells if _same(str(head), wanted)), None)  # type: ignore[return-value]


def _same(head: str, name: str) -> bool:
    return tidy(head).replace("_", "") == tidy(name).replace("_", "")


def match_columns(grid: Grid, table: Table, mapping: TableMapping, problems: Problems) -> list[Match]:
    """The mapping has the first say; a column that it leaves out is looked for under our own name."""
    heads = [str(head) for head in grid.cells]
    for ours, theirs in mapping.columns.items():
        if find_head(grid, theirs) is None:
            theirs = next((part for part in theirs.split(PLUS) if find_head(grid, part) is None), theirs)
            remedy = f"Its heads are {some(heads, 30)}.{did_you_mean(theirs, heads)}"
            problems.add(grid.file, f"there is no column {theirs}, which the mapping gives as {ours}.", remedy)
    taken = {find_head(grid, head) for head in (*mapping.columns.values(), *mapping.ignore)}
    free = [head for head in heads if head not in taken]
    matches, absent = [], []
    for column in table.columns:
        spellings = column.spellings()
        given = [
            Match(column, ours, spellings[ours], find_head(grid, mapping.columns.get(ours, "")))
            for ours in (*mapping.columns, *mapping.constants)
            if ours in spellings
        ]
        named = [Match(column, s, factor, h) for s, factor in spellings.items() for h in free if _same(h, s)]
        found = given or named or _year_of_cruise(column, grid, mapping)
        if len(found) > 1:
            what = f"{column.stem} is given twice, as {' and '.join(m.head or m.spelling for m in found)}."
            problems.add(grid.file, what, "Keep one, or choose under `columns:` in dataset.yml.")
        if given and given[0].head and (own := _in_its_unit(column, given[0].head)) not in (None, given[0].spelling):
            what = f"the mapping reads {given[0].head} as {given[0].spelling}, which is another unit."
            problems.add(grid.file, what, f"Map it as {own}, unless the head is wrong.", doubt=True)
        if not found:
            absent.append(column)
        elif found[0].head or found[0].spelling in mapping.constants:
            matches.append(found[0])
        if named and given and given[0].head is None and given[0].spelling in mapping.constants:
            what = f"{named[0].head} is a column, and the mapping also gives it as a constant."
            problems.add(grid.file, what, "Remove the constant, or list the column under `ignore:`.")
    unused = [head for head in free if head not in {match.head for match in matches}]
    for column in (c for c in absent if not any(match.column.name in c.instead for match in matches)):
        _report_absent(grid.file, table, column, unused, problems, mapped=bool(mapping.columns))
    _check_names(table, [*mapping.columns, *mapping.constants, *mapping.codes], problems)
    return matches


def _year_of_cruise(column: Column, grid: Grid, mapping: TableMapping) -> list[Match]:
    """A head that names the cruise, and is called a year, gives the year too."""
    head = find_head(grid, mapping.columns.get("cruise", ""))
    if column.name != "year" or head is None or not _YEAR.search(tidy(head)):
        return []
    years = grid.cells[head].cat.categories.str.fullmatch(r"((18|19|20|21)\d\d([.,]0)?)?").all()
    return [Match(column, "year", Fraction(1), head)] if years else []


def _report_absent(
    file: str, table: Table, column: Column, unused: list[str], problems: Problems, *, mapped: bool
) -> None:
    near = _nearest(column, unused)
    name, hint = _in_its_unit(column, near or "") or column.name, ""
    if column.unit and not _in_its_unit(column, near or ""):
        name, hint = f"{column.stem}_UNIT", f", with the file's unit (such as {column.unit}) for UNIT"
    mend = f"map it in dataset.yml{hint}: `tables: {{{table.name}: {{columns: {{{name}: {near}}}}}}}`"
    if column.required:
        remedy = f"If it is {near}, rename it or {mend}." if near else "Add it, or map it in dataset.yml."
        remedy += _RECIPES.get((table.name, column.name), "")
        problems.add(file, f"there is no column {column.name}.", remedy)
    elif near and (column.decisive or not mapped):
        remedy = f"If it is, rename it or {mend}. If not, list it there under `ignore:`."
        what = f"column {near} is not used, but looks like {column.name}."
        problems.add(file, what, remedy, doubt=not column.decisive)


def _in_its_unit(column: Column, head: str) -> str | None:
    """Our name for a column in the unit that a head ends in, if it does."""
    name = f"{column.stem}_{unit_of(tidy(head))}"
    return name if column.unit and name in column.spellings() else None


def doubt_counts(grid: Grid, table: Table, matches: list[Match], mapping: TableMapping, problems: Problems) -> None:
    """With no `count`, each row is one fish. That must not happen because the counts have an unknown head."""
    found = [match.column for match in matches]
    absent = [c for c in table.columns if c.name == "count" and c.decisive and c.default and c not in found]
    taken = {find_head(grid, head) for head in (*mapping.columns.values(), *mapping.ignore)}
    matched = [match.head for match in matches if match.head]
    for head in (str(head) for head in grid.cells if absent and head not in {*taken, *matched}):
        if (
            unit_of(tidy(head))
            or _nearest(absent[0], [head])
            or not grid.cells[head].cat.categories.str.fullmatch(r"[\d.,]*").all()
        ):
            continue
        named = re.search(r"(^|_)(n|no|nb|nr|num|number|freq|frequency|count)(_|$)", tidy(head))
        if named or (tidy(head) not in _NOT_COUNTS and not grid.cells.duplicated(matched).any()):
            line = f"`tables: {{{table.name}: {{columns: {{{absent[0].name}: {head}}}}}}}`"
            remedy = f"If it is, map it in dataset.yml: {line}. If each row is one fish, list it there under `ignore:`."
            problems.add(grid.file, f"column {head} is not used, but may be the number of fish.", remedy)


def _nearest(column: Column, heads: Iterable[str]) -> str | None:
    by_tidy = {tidy(head): head for head in heads}
    names = [column.stem, *column.aliases]
    for name in names:
        for key, head in by_tidy.items():
            with_unit = column.unit and re.fullmatch(rf"{name}_([a-z]{{1,3}}2?|grams?|kilos?)", key)
            if key == name or with_unit:
                return head
    close = [key for name in (column.name, *names) for key in get_close_matches(name, by_tidy, 1, 0.84)]
    return by_tidy[close[0]] if close else None


def _check_names(table: Table, names: list[str], problems: Problems) -> None:
    """A mapping may add columns of its own for validity rules, but not ones that look like a slip."""
    known = [spelling for column in table.columns for spelling in column.spellings()]
    for name in dict.fromkeys(names):
        meant = next((column for column in table.columns if _nearest(column, [name])), None)
        if name not in known and meant:
            remedy = f"Use {' or '.join(meant.spellings())}."
            problems.add("dataset.yml", f"{name} is not a column of {table.name}.", remedy)
