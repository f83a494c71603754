"""Catches, lengths and age keys as arrays, each beside a table that names its rows."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.assessment.frame import MIXED, Frame, Looks, positions, regroup, sample_widths
from analysis.assessment.gears import Gears

SERIES = ["kind", "name", "species"]
_TAIL = 0.01  # of a series' fish, at each end: the classes between count as its observations
_CELLS_AT_A_TIME = 1024  # age keys are padded, so that data sets of nearly one size share their compiled code


class Catches(NamedTuple):
    place: np.ndarray  # in the flattened [year, fleet, species]
    log_kt: np.ndarray


class Lengths(NamedTuple):
    """A sample by sex takes two rows, which sum to one together."""

    looks: Looks
    proportion: np.ndarray  # [row, length]
    partner: np.ndarray  # the other row of the sample, or the row itself
    series: np.ndarray  # [series, row]
    cells: np.ndarray  # [series]
    spread: np.ndarray  # [time of year, class, length]


class Ages(NamedTuple):
    """One row for each key, and one cell for each of its lengths and ages that has otoliths."""

    looks: Looks
    row: np.ndarray  # [cell]
    age: np.ndarray
    spread: np.ndarray  # [cell, sex]: the share of that age at that length
    classes: np.ndarray  # [cell, sex]
    length: np.ndarray
    otoliths: np.ndarray
    log_share: np.ndarray  # of the age among the otoliths of that length
    species: np.ndarray  # [species, cell]
    spreads: np.ndarray  # [time of year, class, length]


def catches(frame: Frame) -> tuple[pd.DataFrame, Catches]:
    rows = frame.tables["landings"].query("catch_kt > 0").sort_values(["year", "fleet", "species"])
    among: dict[str, Any] = {"year": frame.years, "fleet": frame.fleets, "species": frame.species}
    cell = np.ravel_multi_index(tuple(positions(rows[k], v) for k, v in among.items()), [*map(len, among.values())])
    rows = rows[["year", "fleet", "species", "catch_kt"]].reset_index(drop=True)
    return rows, Catches(np.asarray(cell), np.log(rows.catch_kt.to_numpy(float)))


def lengths(frame: Frame, gears: Gears) -> tuple[pd.DataFrame, Lengths]:
    """Rows are in order of their time of year."""
    landed = frame.tables["landings"].query("catch_kt > 0")
    fished = {(y, f, s) for y, f, own in landed[["year", "fleet", "species"]].to_numpy() for s in (own, MIXED)}
    keys = frame.tables["commercial_lengths"][["year", "fleet", "species"]].itertuples(index=False)
    frame.leave_out("commercial_lengths", np.array([key not in fished for key in keys], bool), "no catch that year")
    found = []
    for kind, name, column in (("fleet", "commercial_lengths", "fleet"), ("survey", "survey_lengths", "series")):
        totals = frame.tables[name].groupby([column, "species", "year"]).proportion.transform("sum")
        for gear, table in frame.leave_out(name, totals == 0, "a sample with no fish").groupby(column):
            overlap = regroup(table.length_cm.to_numpy(float), sample_widths(table, ["species", "year"]), frame.edges)
            spread = pd.DataFrame(overlap * table[["proportion"]].to_numpy(float))
            binned = spread.groupby([table[key].to_numpy() for key in ("species", "year", "sex")]).sum()
            samples: dict[tuple[str, int], dict[str, np.ndarray]] = {}
            for (species, year, sex), numbers in zip(binned.index, binned.to_numpy(), strict=True):
                samples.setdefault((species, year), {})[sex] = numbers
            timing = 0.5 if kind == "fleet" else frame.timing(str(gear))
            for (species, year), sample in samples.items():
                for sex, shares in _by_sex(sample, frame.structure.sexes).items():
                    found.append((timing, kind, gear, species, sex != "U", year, sex, shares))
    columns = ["timing", *SERIES, "sexed", "year", "sex"]
    rows = pd.DataFrame(found, columns=[*columns, "shares"]).sort_values(columns).reset_index(drop=True)
    proportion = np.array(rows.pop("shares").tolist()).reshape(len(rows), len(frame.edges))
    rows["group"] = rows.groupby([*SERIES, "sexed"]).ngroup()
    series = one_hot(rows.group.to_numpy(), rows.group.nunique())
    below = np.cumsum(series @ proportion, axis=1)
    below /= below[:, -1:]
    counted = 1 + ((below > _TAIL) & (below < 1 - _TAIL)).sum(axis=1)
    partner = np.arange(len(rows)) + rows.sex.map({"F": 1, "M": -1, "U": 0}).to_numpy(int)
    looks = gears.looks(frame, rows)
    return rows, Lengths(looks, proportion, partner, series, counted * series.sum(axis=1), _spreads(frame, looks))


def _by_sex(sample: dict[str, np.ndarray], sexes: bool) -> dict[str, np.ndarray]:
    """Unsexed fish of a sexed sample take the sex ratio at their length, or are halved where none was sexed."""
    total = np.sum(list(sample.values()), axis=0)
    females, males = (sample.get(sex, 0 * total) for sex in "FM")
    if not sexes or not (females + males).any():
        return {"U": total / total.sum()}
    share = np.divide(females, females + males, out=np.full(len(total), 0.5), where=females + males > 0)
    return {"F": share * total / total.sum(), "M": (1 - share) * total / total.sum()}


def ages(frame: Frame, gears: Gears) -> tuple[pd.DataFrame, Ages]:
    """An otolith goes to the model's length class that holds the middle of its own."""
    table = frame.leave_out("survey_ages", not frame.structure.age_keys, "the model fits no age keys")
    overlap = regroup(table.length_cm.to_numpy(float), sample_widths(table, ["series", "species", "year"]), frame.edges)
    table, overlap = table[table["count"] > 0], overlap[table["count"] > 0]
    by, classes = ["timing", *SERIES, "year", "sex"], frame.classes
    table = table.assign(
        timing=table.series.map({name: frame.timing(name) for name in table.series.unique()}).astype(float),
        kind="survey",
        name=table.series,
        sex=table.sex if frame.structure.sexes else "U",
        age=table.age.clip(upper=classes.ages - 1).astype(int),
        length=(overlap.cumsum(axis=1) >= 0.5).argmax(axis=1),
    )
    cells = table.groupby([*by, "length", "age"], as_index=False)[["count"]].sum()
    rows, row = cells[by].drop_duplicates().reset_index(drop=True), cells.groupby(by).ngroup().to_numpy()
    looks = gears.looks(frame, rows)
    spreads, species = _spreads(frame, looks), positions(cells.species, frame.species)
    age, length, count = (
        cells[name].to_numpy(int if name != "count" else float) for name in ("age", "length", "count")
    )
    of_class = (species[:, None] * len(classes.sexes) + np.arange(len(classes.sexes))) * classes.ages + age[:, None]
    spread = spreads[positions(cells.timing, np.unique(looks.timing))[:, None], of_class, length[:, None]]
    share = count / cells.groupby([*by, "length"])["count"].transform("sum").to_numpy(float)

    def padded(values: np.ndarray) -> np.ndarray:
        return np.concatenate([values, np.zeros((-len(values) % _CELLS_AT_A_TIME, *values.shape[1:]), values.dtype)])

    listed = map(padded, (row, age, spread, of_class, length, count, np.log(share)))
    return rows, Ages._make([looks, *listed, one_hot(padded(species), len(frame.species)), spreads])


def _spreads(frame: Frame, looks: Looks) -> np.ndarray:
    spreads = [frame.classes.spread(frame.edges, timing) for timing in np.unique(looks.timing)]
    return np.array(spreads).reshape(-1, looks.mask.shape[1], len(frame.edges))


def one_hot(groups: np.ndarray, count: int) -> np.ndarray:
    return (np.arange(count)[:, None] == groups).astype(float)
