"""The mapping's `units:`, for rows whose unit is not that of the rest of their column."""

import re
from fractions import Fraction

import numpy as np
import pandas as pd

from analysis.errors import InputError, did_you_mean, some
from analysis.inputs.mapping import Mapping, Rescaling
from analysis.inputs.problems import Problems
from analysis.inputs.reading.heads import tidy
from analysis.inputs.reading.picking import plain
from analysis.inputs.schema import Column, Tables
from analysis.inputs.tables import schemas
from analysis.units import is_unit


def rescale(tables: Tables, mapping: Mapping, problems: Problems) -> list[str]:
    """Apply the settings in place, and return a sentence on what each did."""
    done: list[str] = []
    for name, table in tables.items():
        touched: dict[str, pd.Series] = {}
        try:
            for rule in mapping.of(name).units:
                rows = _rows(rule, name, tables, mapping)
                for column in (_column(name, table, wanted) for wanted in rule.column):
                    done.append(_apply(rule, table, name, column, rows, touched))
                if not rows.any():
                    what = f"no row of {name} has {_worded(rule.where)}, which `units:` names."
                    problems.add("dataset.yml", what, "Correct the setting, or remove it.", doubt=True)
        except InputError as error:
            problems.add_error(error)
        _doubt_stated_units(name, table, mapping, problems)
    return done


def _apply(
    rule: Rescaling, table: pd.DataFrame, name: str, column: Column, rows: pd.Series, touched: dict[str, pd.Series]
) -> str:
    values, among = table[column.name], f" with {_worded(rule.where)}" if rule.where else ""
    if rule.missing:
        codes = np.array(rule.missing) * float(_read_in(column, table))
        blank = rows & np.isclose(values.to_numpy()[:, None], codes, rtol=1e-12, atol=0).any(axis=1)
        if blank.any() and not column.may_be_blank:
            raise InputError(f"dataset.yml: {column.name} of {name} cannot be blank. Use `where_not:` for those rows.")
        table[column.name] = values = values.mask(blank)
        if rule.unit is None and rule.times is None:
            return f"In {name}, {column.stem} is taken as unknown in {_counted(blank)}{among}."
    if (rows & touched.get(column.name, False)).any():
        raise InputError(f"dataset.yml: two `units:` of {name} set {column.name} in the same rows. Keep one.")
    touched[column.name] = rows | touched.get(column.name, False)
    factor = Fraction(str(rule.times)) if rule.unit is None else _size(rule.unit, column) / _read_in(column, table)
    table[column.name] = values.mask(rows, values * float(factor.numerator) / float(factor.denominator))
    how = f"multiplied by {rule.times:g}" if rule.unit is None else f"read in units of {rule.unit}"
    return f"In {name}, {column.stem} is {how} in {_counted(rows)}{among}."


def _counted(rows: pd.Series) -> str:
    return f"{rows.sum():,} row{'s' * int(rows.sum() != 1)}"


def _column(name: str, table: pd.DataFrame, wanted: str) -> Column:
    numbers = [column for column in schemas()[name].columns if column.kind == "number" and column.name in table]
    for column in numbers:
        if wanted == column.stem or wanted in column.spellings():
            return column
    known = some((column.name for column in numbers), 20)
    raise InputError(f"dataset.yml: `units:` names {wanted}, which is not a number of {name}. Use one of {known}.")


def _size(unit: str, column: Column) -> Fraction:
    """Of a unit such as lb, or 100 g, in the column's own."""
    found = re.fullmatch(r"(\d{1,9}(?:\.\d{1,9})?)? *([^\W\d].*)", unit.strip())
    size = column.spellings().get(f"{column.stem}_{tidy(found[2])}") if found else None
    if found is None or size is None or not Fraction(found[1] or 1):
        known = some((name.removeprefix(f"{column.stem}_") for name in column.spellings()), 10)
        remedy = f"Use {known}, or a multiple such as 100 g." if column.unit else "Use `times:`."
        raise InputError(f"dataset.yml: {unit} is not a unit of {column.name}. {remedy}")
    return size * Fraction(found[1] or 1)


def _read_in(column: Column, table: pd.DataFrame) -> Fraction:
    spelling = table.attrs.get("spellings", {}).get(column.name, column.name)
    if spelling is None:
        raise InputError(f"dataset.yml: the files give {column.stem} in several units. Under `units:`, use `times:`.")
    return column.spellings()[spelling]


def _rows(rule: Rescaling, name: str, tables: Tables, mapping: Mapping) -> pd.Series:
    """A rule may pick rows by a column of their hauls, such as the vessel."""
    table, hauls = tables[name], tables.get("hauls")
    rows = pd.Series(True, table.index)
    for head, wanted in rule.where.items():
        if (column := _ours(head, name, table, mapping)) is not None:
            rows &= _among(table[column], wanted)
        elif hauls is not None and "haul" in table and (column := _ours(head, "hauls", hauls, mapping)):
            picked = pd.MultiIndex.from_frame(hauls.loc[_among(hauls[column], wanted), ["cruise", "haul"]])
            rows &= pd.MultiIndex.from_frame(table[["cruise", "haul"]]).isin(picked)
        else:
            near = did_you_mean(head, map(str, [*table, *(() if hauls is None else hauls)]))
            raise InputError(f"dataset.yml: `units:` picks rows by {head}, which {name} and its hauls lack.{near}")
    return rows


def _ours(head: str, name: str, table: pd.DataFrame, mapping: Mapping) -> str | None:
    mapped = [ours for ours, theirs in mapping.of(name).columns.items() if tidy(theirs) == tidy(head)]
    return next((column for column in (tidy(head), *mapped) if column in table), None)


def _among(values: pd.Series, wanted: list[str]) -> pd.Series:
    named = {plain(value) for value in wanted}
    return values.isin([value for value in values.dropna().unique() if plain(str(value)) in named])


def _worded(where: dict[str, list[str]]) -> str:
    return " and ".join(f"{head} {some(values, 20, ' or ')}" for head, values in where.items())


def _doubt_stated_units(name: str, table: pd.DataFrame, mapping: Mapping, problems: Problems) -> None:
    """A column of units must agree with the units in which the table was read."""
    settled = {tidy(head) for rule in mapping.of(name).units for head in rule.where}
    settled |= {tidy(head) for head in mapping.of(name).ignore}
    read = [spelling for spelling in table.attrs.get("spellings", {}).values() if spelling]
    for head in (str(head) for head in table if re.search(r"(^|_)(units?|uom)(_|$)", str(head))):
        stated = sorted({tidy(str(value)) for value in table[head].dropna().unique()})
        others = [unit for unit in stated if is_unit(unit) and not any(each.endswith(f"_{unit}") for each in read)]
        if head not in settled and (others or len(stated) > 1):
            unit = (others or stated)[-1]
            line = f"`tables: {{{name}: {{units: [{{column: NAME, unit: {unit}, where: {{{head}: {unit}}}}}]}}}}`"
            what = f"column {head} gives the units {some(stated)}, and is not used."
            remedy = f"Put {line} in dataset.yml, or list it under `ignore:`."
            problems.add(table.attrs["file"], what, remedy, doubt=True, kind="units" if others else "")
