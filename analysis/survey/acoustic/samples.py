"""A cruise's trawl samples: their lengths, their weights, and whether they were taken at night."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.errors import InputError, place, some
from analysis.ordering import natural_order
from analysis.survey.acoustic.options import Case, Options
from analysis.survey.acoustic.weighting import Stratum
from analysis.survey.length_classes import LengthClasses, class_width, require_whole_classes
from analysis.survey.raising import UNSEXED, raise_lengths

USUAL_CONDITION = (0.05, 10)  # 100 g / cm³, from eels to boxfish
ODD_CONDITION = 2.5  # times the cruise's median


@dataclass(frozen=True)
class Samples:
    """
    trawls: those with measured fish, indexed by haul: the hauls' own columns, with fish, sample_kg and night
    counts: trawls by length classes. A catch sorted into parts is raised, then scaled back to the fish measured.
    """

    cruise: str
    classes: LengthClasses
    trawls: pd.DataFrame
    counts: np.ndarray

    def stratum(self, name: str, biomass_kg: float, acoustic: pd.Series, serves: np.ndarray | None = None) -> Stratum:
        """A stratum with the trawls that index `acoustic`."""
        rows = self.trawls.index.get_indexer(acoustic.index)
        return Stratum(
            name,
            biomass_kg,
            tuple(acoustic.index),
            self.counts[rows],
            self.trawls.sample_kg.to_numpy()[rows],
            acoustic.to_numpy(float),
            self.trawls.night.to_numpy(bool)[rows],
            np.ones(len(rows), bool) if serves is None else serves,
        )


def common_grid(lengths: pd.DataFrame, class_cm: float | None) -> tuple[float, float]:
    """The width and the origin of the length classes. Cruises that measured in unlike classes are refused."""
    width = class_width(lengths.length_cm)
    require_whole_classes(lengths, "cruise", class_cm or width)
    return (class_cm, 0.0) if class_cm else (width, round(lengths.length_cm.min() % width, 6) % width)


def clock_times(hauls: pd.DataFrame) -> pd.Series:
    """When each trawl began. A cruise of nothing but midnights has dates and no times."""
    if "start_time" not in hauls:
        return pd.Series(pd.NaT, hauls.index, dtype="datetime64[us]")
    since_midnight = hauls.start_time - hauls.start_time.dt.normalize()
    return hauls.start_time.where(since_midnight.groupby(hauls.cruise).transform("max") > pd.Timedelta(0))


def is_night(times: pd.Series, night: tuple[str, str], offset_h: float = 0) -> pd.Series:
    """From the first clock time, inclusive, to the second, exclusive. An unknown time is not night."""
    start, end = (pd.Timedelta(f"{clock}:00") for clock in night)
    if start == end:
        raise InputError(f"Night starts and ends at {night[0]}. Change night_starts or night_ends.")
    since_dusk = times + pd.Timedelta(hours=offset_h) - start
    return since_dusk - since_dusk.dt.normalize() < (end - start) % pd.Timedelta(days=1)


def cruise_samples(
    cruise: str,
    hauls: pd.DataFrame,
    catches: pd.DataFrame,
    lengths: pd.DataFrame,
    grid: tuple[float, float],
    options: Options,
    cases: list[Case],
) -> Samples:
    """From one cruise's rows for one species."""
    names = natural_order(lengths.haul)
    weighed = _measured_parts(catches, lengths)
    lengths = lengths.sort_values([c for c in ("haul", "length_cm", "count", "category", "sex") if c in lengths])
    raised = raise_lengths(lengths, weighed)
    totals = raised.catches.set_index("haul").reindex(names)
    lost = set(raised.lengths.haul[raised.lengths.number.isna()]) | set(totals.index[~(totals.catch_kg > 0)])
    if lost:
        raise InputError(
            f"{place(catches, catches.index[catches.haul.isin(lost)])}: the fish measured in haul "
            f"{some(natural_order(lost))} of cruise {cruise} have no weight. Enter it as sample_kg, and for a catch "
            "sorted into parts enter each part's catch_kg."
        )
    classes = LengthClasses.covering(lengths.length_cm, *grid) if names else LengthClasses(grid[1], grid[0], 0)
    rows = pd.Index(names).get_indexer(pd.Index(raised.lengths.haul))
    counts = classes.matrix(rows, len(names), raised.lengths.length_cm, raised.lengths.number)
    share = totals.measured / totals.raised
    times = clock_times(hauls)
    trawls = hauls.assign(night=is_night(times, options.night, options.clock_offset_h), timed=times.notna())
    trawls = trawls.set_index("haul").loc[names].assign(fish=totals.measured, sample_kg=totals.catch_kg * share)
    samples = Samples(cruise, classes, trawls, counts * share.to_numpy()[:, None])
    if unmeasured := set(catches.haul[catches.catch_kg > 0]) - set(names):
        cases.append(Case("unmeasured", cruise, "", f"Haul {some(natural_order(unmeasured))}"))
    passed_over = catches.drop(weighed.index).query("catch_kg > 0")
    if partly := set(passed_over.haul) & set(names):
        cases.append(Case("unmeasured-part", cruise, "", f"Haul {some(natural_order(partly))}"))
    if "start_time" in hauls and not trawls.timed.all():
        cases.append(Case("no-time", cruise, "", f"Haul {some(trawls.index[~trawls.timed])}"))
    cases += _odd_weights(samples)
    return samples


def _measured_parts(catches: pd.DataFrame, lengths: pd.DataFrame) -> pd.DataFrame:
    """The parts of each catch that have lengths. A haul of one part needs no catch weight, only its sample's."""
    part = ["haul", *(["category"] if "category" in catches and "category" in lengths else [])]
    catches = catches[_among(catches[part], lengths[part])]
    if "sex" in catches:
        sexes = lengths.reindex(columns=[*part, "sex"]).astype({"sex": "str"}).fillna({"sex": UNSEXED})
        catches = catches[catches.sex.isna() | _among(catches[[*part, "sex"]], sexes)]
    if "sample_kg" in catches:
        alone = catches.catch_kg.isna() & ~catches.haul.duplicated(keep=False)
        whole = alone | (catches.sample_kg > catches.catch_kg)
        catches = catches.assign(catch_kg=catches.catch_kg.mask(whole, catches.sample_kg))
    return catches.sort_values([c for c in ("haul", "catch_kg", "sample_kg") if c in catches])


def _among(rows: pd.DataFrame, others: pd.DataFrame) -> np.ndarray:
    return (rows.merge(others.drop_duplicates(), how="left", indicator=True)["_merge"] == "both").to_numpy()


def _odd_weights(samples: Samples) -> list[Case]:
    """A wrong sample weight goes straight into the numbers of fish, so compare each with its lengths."""
    trawls = samples.trawls
    condition = 1e5 * trawls.sample_kg / (samples.counts @ samples.classes.midpoints**3)
    relative = condition / condition.median()
    odd = ~condition.between(*USUAL_CONDITION) | ~relative.between(1 / ODD_CONDITION, ODD_CONDITION)
    mean_cm = pd.Series(samples.counts @ samples.classes.midpoints, trawls.index) / trawls.fish
    mean_g = 1000 * trawls.sample_kg / trawls.fish
    return [
        Case("odd-weight", samples.cruise, "", f"Haul {haul}: {mean_g[haul]:,.1f} g a fish at {mean_cm[haul]:.1f} cm")
        for haul in trawls.index[odd]
    ]
