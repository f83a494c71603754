"""Which numbers differ between two builds."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import some
from analysis.markup import number
from analysis.versions.output import Output

TEXT = "text"  # where a number that the prose quotes is said to be
FLOOR = 1e-12  # numbers closer than this are the same, whatever their size
SAME = 1e-6  # the share by which a number may differ between machines
VERDICTS = ("True", "False")
COLUMNS = ["where", "item", "old", "new"]


@dataclass(frozen=True)
class Comparison:
    """
    pairs: where, item, old, new, for every number that both builds have; a blank is NaN
    words: the same columns, for cells of text that differ
    lost, gained: a line for each file, column, or set of rows or values that only one build has
    """

    pairs: pd.DataFrame
    words: pd.DataFrame
    lost: list[str]
    gained: list[str]

    def moved(self, tolerance: float) -> pd.DataFrame:
        """The pairs that differ by more than a share of the larger, with `change`, the largest in proportion first."""
        old, new = self.pairs.old, self.pairs.new
        near = (old - new).abs() <= np.maximum(tolerance * np.maximum(old.abs(), new.abs()), FLOOR)
        same = (near & np.isfinite(old) & np.isfinite(new)) | (old == new) | (old.isna() & new.isna())
        moved = self.pairs.assign(change=(new - old) / old.abs())[~same]
        return moved.sort_values("change", key=lambda c: -c.abs(), kind="stable", ignore_index=True)


def compare(old: Output, new: Output, *, reworded: bool = False) -> Comparison:
    """With `reworded`, a row whose name is gone is matched to a new row that has the same numbers and verdicts."""
    before, after = old.values, new.values
    shared = [(TEXT, name, before[name]["value"], after[name]["value"]) for name in before if name in after]
    pairs, words = [pd.DataFrame(shared, columns=COLUMNS).astype({"old": float, "new": float})], []
    lost, gained = (
        [f"the values {some(only)}"] if (only := [name for name in one if name not in other]) else []
        for one, other in ((before, after), (after, before))
    )
    lost += [name for name in old.csvs if name not in new.csvs]
    gained += [name for name in new.csvs if name not in old.csvs]
    for file in (name for name in old.csvs if name in new.csvs):
        label, first, second = PurePosixPath(file).stem, old.cells(file), new.cells(file)
        for one, other, lines in ((first, second, lost), (second, first, gained)):
            lines += [f"the column {name} of {label}" for name in one if name not in other]
        columns = [name for name in first if name in second]
        key = _key(first[columns], second[columns])
        first, second = _named(first[columns], key), _named(second[columns], key)
        if reworded and (names := _new_names(first, second)):
            words.append(
                pd.DataFrame({"where": label, "item": "a row's name", "old": [*names], "new": [*names.values()]})
            )
            first = first.rename(index=names)
        for one, other, lines in ((first, second, lost), (second, first, gained)):
            if len(only_rows := one.index.difference(other.index, sort=False)):
                lines.append(f"{number(len(only_rows), 'row|rows')} of {label} ({some(only_rows, 3, '; ')})")
        rows = first.index.intersection(second.index, sort=False)
        for name in first:
            cells = {"old": first[name].loc[rows].to_numpy(), "new": second[name].loc[rows].to_numpy()}
            both = pd.DataFrame({"where": label, "item": (rows + f": {name}").str.removeprefix(": ")} | cells)
            numeric = both.assign(old=_numbers(both.old), new=_numbers(both.new))
            wordy = (numeric.old.isna() & (both.old != "")) | (numeric.new.isna() & (both.new != ""))
            pairs.append(numeric[~wordy & ((both.old != "") | (both.new != ""))])
            words.append(both[wordy & (both.old != both.new)])
    all_words = pd.concat([pd.DataFrame(columns=COLUMNS), *words], ignore_index=True)
    return Comparison(pd.concat(pairs, ignore_index=True), all_words, lost, gained)


def _new_names(old: pd.DataFrame, new: pd.DataFrame) -> dict[str, str]:
    """For rows that only `old` names, the name of a row that only `new` names, and that says the same."""

    def gist(name: str, cells: Iterable[str]) -> tuple[Any, ...]:
        keys = re.findall(r"(?:^|, )\w+ (-?[\d.]+)(?=, |$)", name)  # such as the year
        return (*keys, *(cell if cell in VERDICTS else f"{_as_number(cell):.6g}" for cell in cells))

    unclaimed = defaultdict(list)
    for name, *cells in new[~new.index.isin(old.index)].itertuples():
        unclaimed[gist(name, cells)].append(name)
    gone = old[~old.index.isin(new.index)].itertuples()
    return {name: like.pop(0) for name, *cells in gone if (like := unclaimed[gist(name, cells)])}


def _as_number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _numbers(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells, errors="coerce").astype(float)


def _key(old: pd.DataFrame, new: pd.DataFrame) -> list[Any]:
    """The first columns that tell the rows apart, of those that hold names or round numbers such as years."""
    key: list[Any] = []
    for name in old:
        cells = pd.concat([old[name], new[name]])
        found = _numbers(cells)
        words = (found.isna() & (cells != "")).any() and not cells.isin(["True", "False", ""]).all()
        unique = all(len(t) < 2 or (key and not t.duplicated(key).any()) for t in (old, new))
        if unique and not (words and len(key) == list(old).index(name) < len(old.columns) - 1):
            break
        if words or (found.notna().any() and np.allclose(found, found.round(3), rtol=1e-12, atol=0, equal_nan=True)):
            key.append(name)
    return key


def _named(table: pd.DataFrame, key: list[Any]) -> pd.DataFrame:
    """The other columns, indexed by a name for each row. Rows that the key leaves alike are numbered."""
    names = pd.Series("", table.index, dtype="str")
    for column in key:
        cells = table[column].str.replace(r"(?<=\d)\.0$", "", regex=True)
        names += ", " + cells.mask(cells.str.fullmatch(r"[-\d.]*"), f"{column} " + cells.replace("", "blank"))
    names = names.str.removeprefix(", ")
    repeat = names.groupby(names).cumcount()
    names = names.mask(repeat > 0, names + " (" + (repeat + 1).astype("str") + ")")
    return table.drop(columns=key).set_axis(pd.Index(names, dtype="str"))


def without_noise(moved: pd.DataFrame, floors: Mapping[str, float]) -> pd.DataFrame:
    """An item is a value's name, such as K.hake, or ends in a column's name."""
    floor = pd.Series(
        [floors.get(item.rpartition(": ")[2].split(".")[0], 0) for item in moved["item"]], moved.index, float
    )
    return moved[~((moved.old.abs() < floor) & (moved.new.abs() < floor))]


def shown(moved: pd.DataFrame) -> pd.DataFrame:
    """Moved numbers as text, each pair with enough figures to differ."""

    def pair(old: float, new: float) -> list[str]:
        whole = all(value.is_integer() for value in (old, new))
        specs = ["d"] if whole else ["4s", "6s", "9s", ".16g"]
        tries = ([number(value, spec) for value in (old, new)] for spec in specs)
        return next(texts for texts in tries if texts[0] != texts[1])

    def percent(change: float) -> str:
        return "" if not np.isfinite(change) else number(100 * change, "+,.1f" if abs(change) >= 1e-3 else "+.1g") + "%"

    rows = [(r["where"], r["item"], *pair(r["old"], r["new"]), percent(r["change"])) for r in moved.to_dict("records")]
    return pd.DataFrame(rows, columns=[*COLUMNS, "change"])
