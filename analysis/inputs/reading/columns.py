"""Which of a file's heads is which of a table's columns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from functools import lru_cache

from analysis.errors import InputError, did_you_mean, some
from analysis.inputs.mapping import PLUS, TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.heads import tidy
from analysis.inputs.schema import Column, Table
from analysis.units import unit_of

MISSING = frozenset(
    {"", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "<na>", "\\n", ".", "?", "-", "--", "–", "—"}
)
UNIT = "UNIT"  # stands in a setting that we offer, for the user to replace
_SEXES = ("m", "f", "u", "male", "males", "female", "females", "unsexed", "juvenile", "juveniles")
_COUNT = re.compile(r"(^|_)(n|no|nb|nr|num|number|freq|frequency|count)(_|$)")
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
    return next((head for head in grid.cells.columns.tolist() if _same(head, wanted)), None)


def _same(head: str, name: str) -> bool:
    return _squeezed(head) == _squeezed(name)


@lru_cache(maxsize=1 << 14)
def _squeezed(head: str) -> str:
    return tidy(head).replace("_", "")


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
            problems.add(grid.file, what, f"Map it as {own}, unless the head is wrong.", doubt=True, kind="units")
        if not found:
            absent.append(column)
        elif found[0].head or found[0].spelling in mapping.constants:
            matches.append(found[0])
        if named and given and given[0].head is None and given[0].spelling in mapping.constants:
            what = f"{named[0].head} is a column, and the mapping also gives it as a constant."
            problems.add(grid.file, what, "Remove the constant, or list the column under `ignore:`.")
    unused = [head for head in free if head not in {match.head for match in matches}]
    if mapping.wide is None and (wide := wide_layout(grid, table, absent, unused)):
        line = f"`tables: {{{table.name}: {{wide: {{heads: {wide[0]}, cells: {wide[1]}}}}}}}`"
        what = f"it seems to have a column for each {wide[0].removesuffix('_UNIT')}."
        problems.add(grid.file, what, f"If so, put {line} in dataset.yml, with the file's unit for UNIT.")
        absent = [column for column in absent if not any(name.startswith(column.stem) for name in wide)]
    for column in (c for c in absent if not any(match.column.name in c.instead for match in matches)):
        _report_absent(grid.file, table, column, unused, problems, mapped=bool(mapping.columns))
    _check_names(table, [*mapping.columns, *mapping.constants, *mapping.codes], problems)
    return matches


def refuse_open_units(table: Table, mapping: TableMapping) -> None:
    names = [*mapping.columns, *mapping.constants, *([mapping.wide.heads, mapping.wide.cells] if mapping.wide else [])]
    lines = [
        f"dataset.yml: {name} of {table.name} has no unit yet. Use {some(column.spellings(), 10, ' or ')}."
        for column in table.columns
        if (name := f"{column.stem}_{UNIT}") in names
    ]
    if lines:
        raise InputError("\n".join(lines))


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
    spare = [str(head) for head in grid.cells if absent and matched and head not in {*taken, *matched}]
    for head in (head for head in spare if not (unit_of(tidy(head)) or _nearest(absent[0], [head]))):
        if not holds_amounts(grid, head):
            continue
        if tidy(head) in _SEXES:
            sexes = ", ".join(other for other in spare if tidy(other) in _SEXES)
            line = f"`tables: {{{table.name}: {{wide: {{heads: sex, cells: count, columns: [{sexes}]}}}}}}`"
        elif _COUNT.search(tidy(head)) or (tidy(head) not in _NOT_COUNTS and not grid.cells.duplicated(matched).any()):
            line = f"`tables: {{{table.name}: {{columns: {{{absent[0].name}: {head}}}}}}}`"
        else:
            continue
        remedy = f"If it is, map it in dataset.yml: {line}. If each row is one fish, list it there under `ignore:`."
        problems.add(grid.file, f"column {head} is not used, but may be the number of fish.", remedy)


def holds_amounts(grid: Grid, head: str) -> bool:
    values = [text for text in grid.cells[head].cat.categories if text.casefold() not in MISSING]
    return bool(values) and sum(bool(re.fullmatch(r"-?[\d.,]+", text)) for text in values) >= 0.75 * len(values)


def wide_layout(grid: Grid, table: Table, absent: list[Column], unused: list[str]) -> tuple[str, str] | None:
    """If the table seems to have a column for each species, length or age: which, and what the cells then are."""
    amounts = [head for head in unused if holds_amounts(grid, head)]
    lacking = {column.name: column for column in absent if not _nearest(column, unused)}
    cells = next((column for column in absent if column.is_amount), None)
    classes = [head for head in amounts if re.fullmatch(r"[^\W\d]*[ _]?\d[\d.,–+ -]*(mm|cm)?", head)]
    if cells is None or len(amounts) < 2:
        return None
    named = f"{cells.stem}_UNIT" if cells.unit else cells.name
    if len(classes) > 1 and (heads := next((name for name in ("length_cm", "age") if name in lacking), None)):
        return heads.replace("_cm", "_UNIT"), named
    return (
        ("species", named) if "species" in lacking and lacking["species"].required and cells.name in lacking else None
    )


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
