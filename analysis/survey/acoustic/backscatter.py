"""From raw backscatter to numbers and biomass by stratum, with a variance between transects."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from analysis.errors import InputError, place, some
from analysis.ordering import natural_order
from analysis.parameters import TargetStrength
from analysis.survey.acoustic.assignment import along_track, pools
from analysis.survey.acoustic.options import Case, Options
from analysis.survey.acoustic.samples import Samples
from analysis.survey.acoustic.scattering import FEWEST_WEIGHED, cross_section_m2
from analysis.survey.acoustic.weighting import Stratum
from analysis.survey.weight_at_length import fit_weight_at_length

EQUATOR_NMI, ECCENTRICITY_SQUARED = 6_378_137 / 1852, 0.00669437999014  # WGS 84
DIFFERENT, CONTRADICTED = 1.05, 1.25  # the ratio between the samples' weights and those of their fish
POSITION = ["latitude", "longitude"]


@dataclass(frozen=True)
class Integration:
    """
    transects: stratum, transect, intervals, distance_nmi, nasc, and fish and tonnes per nmi²
    by_stratum: stratum, area_nmi2, transects, trawls, nasc, number, number_se, biomass_t, se_t, weights_from
    weights: stratum, haul, weight (fish per nmi² near the trawl, or that times the distance assigned to it)
    """

    strata: list[Stratum]
    transects: pd.DataFrame
    by_stratum: pd.DataFrame
    weights: pd.DataFrame


def integrate(
    samples: Samples,
    backscatter: pd.DataFrame,
    areas: pd.DataFrame,
    assignments: pd.DataFrame | None,
    specimens: pd.DataFrame | None,
    strength: TargetStrength,
    options: Options,
    cases: list[Case],
) -> Integration:
    """One cruise: N(l) = A · NASC · P(l) / Σ P σ, where P is the mean of the trawls weighted by fish density."""
    intervals = _intervals(samples.cruise, backscatter, cases)
    transects = _transects(intervals)
    area = areas.set_index("stratum").area_nmi2
    if unsailed := set(area.index) - set(transects.stratum):
        cases.append(Case("no-transect", samples.cruise, "", f"Stratum {some(natural_order(unsailed))}"))
    fish = samples.trawls.fish
    sigma = samples.counts @ cross_section_m2(samples.classes.midpoints, strength) / fish
    echoes, hint = _echoes(samples, intervals, assignments, options.radius_nmi, cases)
    with_fish = natural_order(transects.stratum[transects.nasc > 0])
    found = pools(samples, echoes, with_fish, options.loans, cases, hint)
    sample_kg, weights_from = _sample_weights(samples, found, specimens, cases)
    strata, weights = [], []
    for name, echo in found.items():
        weight, own = echo / sigma[echo.index], transects[transects.stratum == name]
        mean_kg = sample_kg[name] / fish[echo.index]
        weights += [(name, haul, value) for haul, value in weight.items()]
        served = _served(samples.cruise, name, own[own.nasc > 0], weight, assignments, cases)
        for which, rows in served.items():
            serves = np.array(which)
            share = weight * serves / (weight * serves).sum()
            number = own.nasc[rows] / (share @ sigma[echo.index])
            kg = number * (share @ mean_kg)
            transects.loc[rows, "fish_nmi2"], transects.loc[rows, "t_nmi2"] = number, kg / 1000
            biomass_kg = area[name] * (kg @ own.distance_nmi[rows]) / own.distance_nmi.sum()
            part = samples.stratum(name, biomass_kg, weight * mean_kg, serves)
            strata.append(replace(part, sample_kg=sample_kg[name].to_numpy()))
    by_stratum = pd.DataFrame(
        _stratum(str(name), own, area[str(name)], len(found.get(str(name), ())))
        for name, own in transects.groupby("stratum", sort=False)
    ).assign(weights_from=weights_from)
    alone = by_stratum.stratum[by_stratum.transects == 1]
    cases += [Case("one-transect", samples.cruise, name, "") for name in alone]
    return Integration(strata, transects, by_stratum, pd.DataFrame(weights, columns=["stratum", "haul", "weight"]))


def transect_mean(values: pd.Series, distances: pd.Series) -> tuple[float, float]:
    """The mean weighted by distance, and its standard error: Var = n / (n − 1) · Σ d² (x − x̄)² / (Σ d)².

    >>> transect_mean(pd.Series([1.0, 3.0]), pd.Series([5.0, 5.0]))
    (2.0, 1.0)
    """
    n, share = len(values), distances / distances.sum()
    mean = float(share @ values)
    return mean, float(np.sqrt(n / (n - 1) * ((share * (values - mean)) ** 2).sum())) if n > 1 else np.nan


def _sample_weights(
    samples: Samples, found: dict[str, pd.Series], specimens: pd.DataFrame | None, cases: list[Case]
) -> tuple[dict[str, pd.Series], str]:
    """For each stratum, what its trawls' samples weigh, and whence.

    The stratum's mean weights at length are used if every length has a weighed fish. If not, the samples' own weights
    serve, unless they differ from what the weighed fish imply. Then the cruise's fitted relation fills the lengths at
    which none was weighed: up to a tenth of the fish, or up to half if the two contradict each other.
    """
    recorded = {name: samples.trawls.sample_kg[pool.index] for name, pool in found.items()}
    if specimens is None or "weight_g" not in specimens:
        return recorded, "sample weights"
    weighed = specimens.query("weight_g > 0 and length_cm >= 0").sort_values("weight_g")
    relation = fit_weight_at_length(weighed)
    fitted = relation.kg(samples.classes.midpoints) if relation and relation.fish >= FEWEST_WEIGHED else np.nan
    rebuilt, filled, measured = {}, 0.0, 0.0
    for name, pool in found.items():
        own = weighed[weighed.haul.isin(pool.index)]
        means = own.weight_g.groupby(samples.classes.index(own.length_cm)).mean() / 1000
        at_length = means.reindex(range(samples.classes.count)).to_numpy(float)
        counts = samples.counts[samples.trawls.index.get_indexer(pool.index)]
        filled, measured = filled + counts[:, np.isnan(at_length)].sum(), measured + counts.sum()
        rebuilt[name] = pd.Series(counts @ np.nan_to_num(np.where(np.isnan(at_length), fitted, at_length)), pool.index)
    if filled == 0:
        return rebuilt, "weighed fish"
    ratio = sum(kg.sum() for kg in recorded.values()) / max(sum(kg.sum() for kg in rebuilt.values()), 1e-300)
    apart = max(ratio, 1 / ratio)
    most = 0.5 if apart > CONTRADICTED else 0.1 if apart > DIFFERENT else 0
    if np.isnan(fitted).any() or filled > most * measured:
        return recorded, "sample weights"
    cases.append(Case("unweighed-length", samples.cruise, "", f"{filled / measured:.1%} of the fish measured"))
    return rebuilt, "weighed fish"


def _stratum(name: str, transects: pd.DataFrame, area_nmi2: float, trawls: int) -> dict[str, object]:
    number, tonnes = (transect_mean(area_nmi2 * transects[c], transects.distance_nmi) for c in ("fish_nmi2", "t_nmi2"))
    return {
        "stratum": name,
        "area_nmi2": area_nmi2,
        "transects": len(transects),
        "trawls": trawls,
        "nasc": transect_mean(transects.nasc, transects.distance_nmi)[0],
        **dict(zip(("number", "number_se", "biomass_t", "se_t"), (*number, *tonnes), strict=True)),
    }


def _intervals(cruise: str, backscatter: pd.DataFrame, cases: list[Case]) -> pd.DataFrame:
    """The intervals on transects, with their depth channels added up. Each keeps one of its rows' numbers."""
    key = ["stratum", "transect", "interval"]
    rows = backscatter[backscatter.transect.notna()].sort_values([*key, "nasc"])
    if rows.empty:
        raise InputError(f"{place(backscatter)}: no interval of cruise {cruise} is on a transect. Fill in transect.")
    if off := backscatter.interval[backscatter.transect.isna()].nunique():
        cases.append(Case("off-transect", cruise, "", f"{off:,} of {off + len(rows.drop_duplicates(key)):,} intervals"))
    return rows.assign(nasc=rows.groupby(key).nasc.transform("sum")).drop_duplicates(key)


def _transects(intervals: pd.DataFrame) -> pd.DataFrame:
    summed = (
        intervals.assign(nasc=intervals.nasc * intervals.distance_nmi, intervals=1)
        .groupby(["stratum", "transect"], as_index=False)[["intervals", "distance_nmi", "nasc"]]
        .sum()
        .sort_values(["stratum", "transect"], key=lambda names: names.map(natural_order(names).index))
        .reset_index(drop=True)
    )
    return summed.assign(nasc=summed.nasc / summed.distance_nmi, fish_nmi2=0.0, t_nmi2=0.0)


def assigned_by_interval(backscatter: pd.DataFrame) -> bool:
    return "haul" in backscatter and bool(backscatter.haul.notna().any())


def _echoes(
    samples: Samples, intervals: pd.DataFrame, assignments: pd.DataFrame | None, radius_nmi: float, cases: list[Case]
) -> tuple[pd.Series, str]:
    """The backscatter that goes with each trawl, by stratum and haul, and what to do if a stratum's have none."""
    if assigned_by_interval(intervals) or not intervals.nasc.any():
        return along_track(samples, intervals, "nasc", cases), "Assign them intervals with fish"
    trawls = samples.trawls
    for table in (intervals, trawls):
        if (blank := table.reindex(columns=POSITION).isna().any(axis=1)).any():
            which = f"{place(table)}, haul {some(table.index[blank])}"
            raise InputError(
                f"{which if table is trawls else place(table, table.index[blank])}: latitude and longitude are needed "
                f"to weight the trawls of cruise {samples.cruise}. Add them, or name each interval's trawl in a column "
                f"haul of {place(intervals)}."
            )
    near = KDTree(_in_space(intervals)).query_ball_point(_in_space(trawls), radius_nmi, return_sorted=True)
    nasc, distance = intervals.nasc.to_numpy(), intervals.distance_nmi.to_numpy()
    local = pd.Series([np.average(nasc[n], weights=distance[n]) if n else 0.0 for n in near], trawls.index)
    members = trawls.rename_axis("haul").reset_index() if assignments is None else assignments
    members = members.reindex(columns=["stratum", "haul"]).dropna().drop_duplicates()
    members = members[members.haul.isin(trawls.index)]
    return pd.Series(local[members.haul].to_numpy(), pd.MultiIndex.from_frame(members)), "Widen radius_nmi"


def _in_space(positions: pd.DataFrame) -> np.ndarray:
    """Earth-centred coordinates in nautical miles. Over 50 nmi a chord is within a metre of the way by sea."""
    north, east = np.radians(positions[POSITION].to_numpy(float)).T
    normal = EQUATOR_NMI / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(north) ** 2)
    axes = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), (1 - ECCENTRICITY_SQUARED) * np.sin(north)]
    return (normal * np.array(axes)).T


def _served(
    cruise: str,
    stratum: str,
    transects: pd.DataFrame,
    weight: pd.Series,
    assignments: pd.DataFrame | None,
    cases: list[Case],
) -> dict[tuple[bool, ...], list[int]]:
    """The rows of a stratum's transects, grouped by which of its trawls serve them."""
    own = None
    if assignments is not None and "transect" in assignments:
        own = assignments[(assignments.stratum == stratum) & assignments.haul.isin(weight.index)]
    groups: dict[tuple[bool, ...], list[int]] = {}
    for row, name in zip(transects.index, transects.transect, strict=True):
        serves = np.ones(len(weight), bool)
        if own is not None and len(own):
            listed = weight.index.isin(own.haul[own.transect.isna() | (own.transect == name)])
            if weight[listed].sum() > 0:
                serves = listed
            else:
                cases.append(Case("unserved-transect", cruise, stratum, f"Transect {name}"))
        groups.setdefault(tuple(serves), []).append(row)
    return groups
