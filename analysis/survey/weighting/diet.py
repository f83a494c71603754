"""The share of predators that have mostly eaten certain prey, with stomachs weighted by the stratum they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import xlogy

from analysis.survey.length_classes import LengthClasses
from analysis.survey.numbers import INTERVAL
from analysis.survey.swept_area import summing
from analysis.survey.weighting.hauls import HaulSamples, share
from analysis.survey.weighting.study import CruiseSample, Settings

Approach = Literal["unweighted", "A", "B"]
APPROACHES: tuple[Approach, ...] = ("unweighted", "A", "B")
SPECIMEN = ["cruise", "haul", "specimen"]


@dataclass(frozen=True)
class Stomachs:
    """`scores` has a row for each stomach that is not empty, indexed by cruise, haul and specimen, and a column for
    each prey of interest. A row adds up to one, divided by weight, if those prey are over half of the contents, and
    otherwise to zero. `unweighed` indexes the stomachs that cannot be scored, because an item has no weight.
    """

    scores: pd.DataFrame
    unweighed: pd.Index


def score_stomachs(prey: pd.DataFrame, wanted: Mapping[str, str]) -> Stomachs:
    """`wanted` maps the names of prey, in lower case, to the names of the columns."""
    whole = prey.groupby(SPECIMEN).prey_g.sum(skipna=False)
    items = prey.assign(prey=prey.prey.str.casefold().map(wanted)).dropna(subset="prey")
    eaten = items.groupby([*SPECIMEN, "prey"]).prey_g.sum().unstack("prey").reindex(whole.index[whole > 0]).fillna(0)
    together = eaten.sum(axis=1)
    mostly = together > whole[whole > 0] / 2 * (1 + 1e-12)
    return Stomachs(eaten.div(together.where(mostly), axis=0).fillna(0), whole.index[whole.isna()])


def weighted_share(positive: np.ndarray, examined: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """p̃ = Σ N h / Σ N n, over strata on the last axis. Where no stomach has any weight, they count alike."""
    weights = np.where((weights * examined).sum(axis=-1, keepdims=True) > 0, weights, 1)
    return share((weights * positive).sum(axis=-1), (weights * examined).sum(axis=-1))


def negative_log_likelihood(positive: np.ndarray, examined: np.ndarray, predicted: np.ndarray) -> float:
    """−ln L = −Σ [h ln p + (n − h) ln(1 − p)]."""
    return float(-(xlogy(positive, predicted) + xlogy(np.round(examined - positive, 9), 1 - predicted)).sum())


def weighted_counts(
    hauls: HaulSamples,
    at_length: np.ndarray,
    counts: np.ndarray,
    draws: np.ndarray,
    cap: float,
    *,
    by_haul: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """h̃ by approach, replicate, prey and class, and n by replicate and class.

    `at_length` is each haul's proportions, classes by hauls. `counts` is by prey, class and haul, and its first row
    is of all the stomachs that are not empty.
    """

    def summed(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        members = summing(hauls.stratum, len(hauls.area)).toarray() > 0
        return np.stack([np.tensordot(weights[:, own], values[..., own], (1, -1)) for own in members], axis=-1)

    weights = hauls.weights(cap, by_density=True)
    plain = summed(counts, draws)
    examined, positive = plain[:, :1], plain[:, 1:]
    if by_haul:
        heavy = summed(counts, draws * weights)
        positive = np.where(heavy[:, :1] > 0, examined * share(heavy[:, 1:], heavy[:, :1]), positive)
    numbers = hauls.stratum_totals(hauls.number, draws)[:, None, None]
    numbers_at_length = numbers * summed(at_length, hauls.within_strata(weights, draws))[:, None]
    shares = [weighted_share(positive, examined, size) for size in (np.ones(1), numbers, numbers_at_length)]
    return np.stack(shares) * examined.sum(axis=-1), examined.sum(axis=-1)[:, 0]


@dataclass(frozen=True)
class Diet:
    """
    by_cruise: cruise, predator, approach, prey, length_cm, stomachs (n), positive (h̃)
    pooled: predator, approach, length_cm, stomachs, proportion, lower, upper; all cruises and prey together
    overall: predator, approach, stomachs, proportion, and change, lower, upper against the unweighted share, and
        misfit: the rise in −ln L when the unweighted shares are taken as the prediction of these counts
    """

    by_cruise: pd.DataFrame
    pooled: pd.DataFrame
    overall: pd.DataFrame


def study_diet(
    samples: Sequence[CruiseSample], stomachs: Stomachs, class_cm: float, settings: Settings, *, by_haul: bool = False
) -> Diet | None:
    """None if no predator of these samples has a stomach that can be scored."""
    prey, found = list(stomachs.scores.columns), []
    scores = stomachs.scores.set_axis(range(len(prey)), axis=1).reset_index()
    for species in dict.fromkeys(sample.species for sample in samples):
        own = [s for s in samples if s.species == species and "specimen" in s.specimens]
        fed = [(s, s.specimens[[*SPECIMEN, "position", "length_cm"]].merge(scores)) for s in own]
        if fed := [(sample, fish) for sample, fish in fed if len(fish)]:
            found.append(_of_predator(fed, prey, class_cm, settings, by_haul))
    return Diet(*(pd.concat(tables, ignore_index=True) for tables in zip(*found, strict=True))) if found else None


def _of_predator(
    fed: list[tuple[CruiseSample, pd.DataFrame]], prey: list[str], class_cm: float, settings: Settings, by_haul: bool
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    predator, fine = fed[0][0].species, fed[0][0].classes
    classes = LengthClasses.covering(np.r_[fine.edges, *(fish.length_cm for _, fish in fed)], class_cm)
    regroup = summing(classes.index(fine.edges), classes.count)
    positive = np.zeros((len(APPROACHES), 1 + settings.replicates, classes.count))
    examined, by_cruise = np.zeros(positive.shape[1:]), []
    for sample, fish in fed:
        hauls, scored = sample.hauls, [np.ones(len(fish)), *(fish[column] for column in range(len(prey)))]
        counts = np.stack(
            [classes.matrix(fish.position.to_numpy(), len(hauls.stratum), fish.length_cm, s).T for s in scored]
        )
        blocks = [
            weighted_counts(hauls, regroup @ hauls.proportions.T, counts, draws, settings.cap, by_haul=by_haul)
            for draws in (hauls.once, *sample.draws(settings))
        ]
        positive += np.concatenate([h.sum(axis=2) for h, _ in blocks], axis=1)
        examined += np.concatenate([n for _, n in blocks])
        cells = pd.MultiIndex.from_product(
            [[sample.cruise], [predator], APPROACHES, prey, classes.edges.tolist()],
            names=["cruise", "predator", "approach", "prey", "length_cm"],
        )
        h, n = blocks[0]
        by_cruise.append(pd.DataFrame({"stomachs": np.resize(n, h.size), "positive": h.ravel()}, cells))
    has = examined[0] > 0
    summaries = _summarise(predator, classes.edges[has], positive[..., has], examined[:, has])
    return pd.concat(by_cruise).query("stomachs > 0").reset_index(), *summaries


def _summarise(
    predator: str, edges: np.ndarray, positive: np.ndarray, examined: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From h̃ by approach, replicate and class, where the first replicate is the survey itself."""
    with np.errstate(invalid="ignore"):
        shares, overall = (positive / examined).clip(0, 1), positive.sum(axis=2) / examined.sum(axis=1)
    pooled, rows = [], []
    for approach, own, together, counts in zip(APPROACHES, shares, overall, positive[:, 0], strict=True):
        keys, change = {"predator": predator, "approach": approach}, together - overall[0]
        limits = pd.DataFrame(np.column_stack([own, change])[1:]).quantile(np.array(INTERVAL) / 100).to_numpy()
        found = {"stomachs": examined[0], "proportion": own[0], "lower": limits[0, :-1], "upper": limits[1, :-1]}
        pooled.append(pd.DataFrame(keys | {"length_cm": edges} | found))
        fits = [negative_log_likelihood(counts, examined[0], predicted) for predicted in (shares[0, 0], own[0])]
        found = {"stomachs": examined[0].sum(), "proportion": together[0], "change": change[0]}
        rows.append(keys | found | {"lower": limits[0, -1], "upper": limits[1, -1], "misfit": fits[0] - fits[1]})
    return pd.concat(pooled), pd.DataFrame(rows)


def diet_table(diet: Diet, years: pd.DataFrame, approach: Approach) -> pd.DataFrame:
    """The assessment's table `diet`, by year if every cruise has one. Cruises of one year are added together."""
    counts = diet.by_cruise[diet.by_cruise.approach == approach].merge(years[["cruise", "year"]])
    by = ["predator", "prey", "length_cm", *(["year"] if counts.year.notna().all() else [])]
    table = counts.groupby(by, as_index=False)[["positive", "stomachs"]].sum()
    table["proportion"] = (table.positive / table.stomachs).clip(0, 1)
    return table[[*by[:3], "proportion", "stomachs", *by[3:]]].astype({"stomachs": int})
