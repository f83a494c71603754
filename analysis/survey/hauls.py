"""Which hauls count, in which stratum, and how much seabed each swept."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from analysis.errors import InputError, did_you_mean, place
from analysis.ordering import natural_order
from analysis.parameters import Rule
from analysis.survey.designs import strata_by_cruise
from analysis.survey.strata import Edge, assign_strata, has_limits
from analysis.units import spellings

MINUTES_PER_HOUR = 60
METRES_PER_NMI = 1852
KM2_PER_NMI2 = 1.852**2
HAUL = ["cruise", "haul"]
EFFORT = (
    "Give swept_area_nmi2; or mouth_width_m with distance_nmi; or mouth_width_m with speed_kn and duration_min (or "
    "start_time and end_time). `constants:` in dataset.yml can supply one, and a validity rule can leave a haul out. "
    "A survey with no swept areas can give an index for each hour or tow: set the parameter `per`."
)
Per = Literal["area", "hour", "tow"]

_BOUNDS = {
    "min": ("at least", operator.ge),
    "above": ("above", operator.gt),
    "max": ("at most", operator.le),
    "below": ("below", operator.lt),
}


@dataclass(frozen=True)
class Survey:
    """The hauls that count. Every table is in one order, whatever the order of the files' rows."""

    hauls: pd.DataFrame  # by cruise, stratum and haul, with swept_area_nmi2; `cell` is its row of `strata`
    strata: pd.DataFrame  # cruise, stratum, area_nmi2, hauls: each cruise's strata, sampled or not
    cruises: pd.DataFrame  # cruise, hauls and, where known, year; oldest first
    left_out: pd.DataFrame  # cruise, haul, row, reason
    per: Per = "area"  # what a catch is divided by

    @property
    def effort(self) -> np.ndarray:
        """Of each haul: the nmi² that it swept, the hours that it lasted, or one."""
        if self.per == "hour":
            return self.hauls.duration_min.to_numpy() / MINUTES_PER_HOUR
        return self.hauls.swept_area_nmi2.to_numpy() if self.per == "area" else np.ones(len(self.hauls))

    @property
    def weights(self) -> np.ndarray:
        """Of each row of `strata`: its area, or for an index its share of the area that its cruise sampled."""
        area = self.strata.area_nmi2
        if self.per == "area":
            return area.to_numpy()
        return (area / area.where(self.strata.hauls > 0, 0).groupby(self.strata.cruise).transform("sum")).to_numpy()

    @property
    def redesigned(self) -> bool:
        """Whether two cruises of one coast have different strata."""
        cells = self.strata.reindex(columns=["cruise", "coast", "stratum", "area_nmi2"])
        cells["coast"] = cells.coast.astype(object).fillna("")
        shared = cells.groupby(["coast", "stratum", "area_nmi2"]).cruise.transform("size")
        return bool((shared < cells.groupby("coast").cruise.transform("nunique")).any())

    def unrecorded(self, species: Sequence[str]) -> np.ndarray:
        """Hauls by species: true where the species was not recorded, so that the haul says nothing of it."""
        if "_unrecorded" not in self.hauls:
            return np.zeros((len(self.hauls), len(species)), bool)
        which, lists = pd.factorize(self.hauls["_unrecorded"].astype(object).fillna(""))
        return np.array([np.isin(list(species), text.split("\n")) for text in lists], bool)[which]


def select_hauls(
    hauls: pd.DataFrame,
    strata: pd.DataFrame,
    rules: Sequence[Rule] = (),
    *,
    edge: Edge = "upper",
    effort: bool = True,
    per: Per = "area",
) -> Survey:
    """Apply the validity rules, place the hauls in strata and, if `effort` is wanted, find their swept areas.

    A cruise's strata are those of its design, on the coasts that it visited.
    """
    hauls = hauls.assign(stratum=assign_strata(hauls, strata, edge))
    faults = [broken(hauls, rule) for rule in rules]
    if "_invalid" in hauls:  # an exchange format's own verdict
        faults.append(hauls["_invalid"])
    if "source" in hauls:
        faults.append(pd.Series("an observer's haul", hauls.index).where(hauls.source == "observer"))
    faults.append(_why_unplaced(hauls, strata).where(hauls.stratum.isna()))
    failed = pd.concat(faults).dropna()
    reasons = failed.groupby(level=0).agg("; ".join).reindex(hauls.index)
    left_out = hauls[HAUL].assign(row=hauls.index, reason=reasons).dropna(subset="reason")
    used = hauls[reasons.isna()]
    if used.empty:
        raise InputError(
            f"{place(hauls)}: every haul is left out, most often as {failed.mode()[0]}. "
            "Check the validity rules and the strata's limits."
        )
    if effort and per == "area":
        used = used.assign(swept_area_nmi2=swept_areas(used))
    elif effort:
        _require_effort(used, per)
    cruises = _cruises(used)
    cells = _cells(used, strata, cruises)
    used = _sorted(used, "haul")
    used["cell"] = pd.MultiIndex.from_frame(cells[["cruise", "stratum"]]).get_indexer(
        pd.MultiIndex.from_frame(used[["cruise", "stratum"]])
    )
    cells["hauls"] = np.bincount(used.cell, minlength=len(cells))
    left_out = _sorted(_sorted(left_out, "haul"), "cruise").reset_index(drop=True)
    return Survey(used.sort_values("cell", kind="stable"), cells, cruises, left_out, per)


def _why_unplaced(hauls: pd.DataFrame, strata: pd.DataFrame) -> pd.Series:
    why = pd.Series("outside every stratum" if has_limits(strata) else "without a stratum", hauls.index)
    for column, word in (("latitude", "latitude"), ("depth_m", "depth")):
        if f"min_{column}" in strata and column in hauls:
            why = why.mask(hauls[column].isna(), f"without a stratum or a {word}")
    return why


def _sorted(table: pd.DataFrame, column: str) -> pd.DataFrame:
    rank = {name: position for position, name in enumerate(natural_order(table[column].unique()))}
    return table.sort_values(column, key=lambda names: names.map(rank), kind="stable")


def cruise_starts(hauls: pd.DataFrame) -> pd.Series | None:
    """Each cruise's first date, if all have one. A clock time alone is stored under a year before any survey."""
    for name in ("date", "start_time"):
        if name in hauls:
            starts = hauls[name].where(hauls[name].dt.year >= 1800).groupby(hauls.cruise).min()
            if starts.notna().all():
                return starts
    return None


def _cruises(hauls: pd.DataFrame) -> pd.DataFrame:
    cruises = _sorted(hauls.groupby("cruise").size().rename("hauls").reset_index(), "cruise")
    if (starts := cruise_starts(hauls)) is not None:
        cruises = cruises.sort_values("cruise", key=lambda names: names.map(starts), kind="stable")
    if "year" in hauls and (years := cruises.cruise.map(hauls.groupby("cruise").year.min())).notna().all():
        cruises = cruises.assign(year=years.astype(int)).sort_values("year", kind="stable")
    return cruises.reset_index(drop=True)


def _cells(hauls: pd.DataFrame, strata: pd.DataFrame, cruises: pd.DataFrame) -> pd.DataFrame:
    cells = cruises[["cruise"]].merge(_sorted(strata_by_cruise(hauls, strata), "stratum"))
    if "coast" in strata:
        visited = hauls[["cruise", "stratum"]].merge(cells)[["cruise", "coast"]].drop_duplicates()
        cells = cells[cells.merge(visited, how="left", indicator=True)["_merge"].eq("both") | cells.coast.isna()]
    return cells.reset_index(drop=True)


def describe(rule: Rule) -> str:
    """
    >>> describe({"column": "duration_min", "min": 15, "below": 40})
    'duration_min at least 15 and below 40'
    """
    given: dict[str, Any] = dict(rule)
    parts = [f"{words} {given[key]:g}" for key, (words, _) in _BOUNDS.items() if key in given]
    parts += [f"{word}{' or '.join(given[key])}" for key, word in (("one_of", ""), ("none_of", "not ")) if key in given]
    if not parts:
        raise InputError(
            f"The rule on {rule['column']} tests nothing. Give it min, max, above, below, one_of or none_of."
        )
    return f"{rule['column']} {' and '.join(parts)}" + (f" on {rule['vessel']}" if "vessel" in rule else "")


def broken(hauls: pd.DataFrame, rule: Rule) -> pd.Series:
    """For each haul that fails the rule, why. A blank fails every test but `none_of`."""
    given: dict[str, Any] = dict(rule)
    values = _column(hauls, rule["column"])
    bound = pd.Series(True, hauls.index)
    if "vessel" in rule:
        bound = _column(hauls, "vessel").str.casefold() == rule["vessel"].casefold()
        if not bound.any():
            raise InputError(f"The rule «{describe(rule)}» names a vessel that is not in {place(hauls)}.")
    numbers = pd.to_numeric(values.astype(object), errors="coerce")
    valid = pd.Series(True, hauls.index)
    for key in _BOUNDS.keys() & given.keys():
        if (wordy := bound & numbers.isna() & values.notna()).any():
            raise InputError(
                f"{place(hauls, hauls.index[wordy])}: {rule['column']} is {values[wordy].iloc[0]}, but the rule "
                f"«{describe(rule)}» needs a number. Correct it, or use one_of."
            )
        valid &= _BOUNDS[key][1](numbers.round(9), given[key])  # rounded, as a change of unit may leave 14.999…
    for key in {"one_of", "none_of"} & given.keys():
        listed = pd.Series(given[key], dtype="str")
        among = values.astype("str").str.casefold().isin(listed.str.casefold())
        among |= numbers.isin(pd.to_numeric(listed, errors="coerce").dropna())
        valid &= among == (key == "one_of")
    shown = values.astype(object).map(lambda v: "blank" if pd.isna(v) else f"{v:g}" if isinstance(v, float) else v)
    return (f"rule: {describe(rule)}; it is " + shown.astype("str")).where(bound & ~valid)


def _column(hauls: pd.DataFrame, name: str) -> pd.Series:
    """A column, in the unit that the name ends in."""
    wanted = name.strip().lower().replace(" ", "_")
    if wanted in hauls:
        return hauls[wanted]
    for spelling, factor in spellings(wanted).items():
        if spelling in hauls and pd.api.types.is_float_dtype(hauls[spelling]):
            return hauls[spelling] * float(factor)
    remedy = did_you_mean(name, hauls.columns) or " Add the column, or remove the rule."
    raise InputError(f"A validity rule uses {name}, which is not a column of {place(hauls)}.{remedy}")


def known_swept_areas(hauls: pd.DataFrame) -> pd.Series:
    """Seabed covered by each haul: as given; else distance by width; else a = s · (t / 60) · (w / 1852).

    >>> haul = pd.DataFrame({"speed_kn": [3.0], "duration_min": [30.0], "mouth_width_m": [18.52]})
    >>> known_swept_areas(haul).round(6).item()
    0.015
    """
    effort = hauls.reindex(columns=["swept_area_nmi2", "mouth_width_m", "distance_nmi", "speed_kn", "duration_min"])
    distance = effort.distance_nmi.fillna(effort.speed_kn * effort.duration_min / MINUTES_PER_HOUR)
    return effort.swept_area_nmi2.fillna(distance * effort.mouth_width_m / METRES_PER_NMI)


def swept_areas(hauls: pd.DataFrame) -> pd.Series:
    area = known_swept_areas(hauls)
    if (unknown := ~(area > 0)).any():
        raise InputError(f"{place(hauls, hauls.index[unknown])}: the swept area is unknown or zero.\n  {EFFORT}")
    return area


def _require_effort(hauls: pd.DataFrame, per: Per) -> None:
    if "_nominal" in hauls and hauls["_nominal"].any():
        raise InputError(f"Parameter per: the catches are densities, which give no index for each {per}. Remove it.")
    if per == "hour" and (unknown := ~(hauls.reindex(columns=["duration_min"]).duration_min > 0)).any():
        raise InputError(
            f"{place(hauls, hauls.index[unknown])}: the duration is unknown or zero. Give duration_min, or start_time "
            "and end_time; leave the haul out with a validity rule; or set `per` to tow."
        )


def haul_positions(survey: Survey, table: pd.DataFrame) -> np.ndarray:
    """Where each row's haul is in `survey.hauls`, or -1 if that haul does not count."""
    known = survey.hauls[HAUL].assign(position=np.arange(len(survey.hauls)))
    return table[HAUL].merge(known, how="left").position.fillna(-1).to_numpy(int)
