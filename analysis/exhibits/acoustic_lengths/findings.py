"""The passages of `acoustic-lengths` that are worded from its results."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import InputError, did_you_mean
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md
from analysis.survey.acoustic.results import BASELINE, Results

Labels = Mapping[str, str]
WORTHWHILE = 0.05  # the share by which an SD or a distance must differ to count
NEGLIGIBLE_CHANGE = 0.01  # in biomass
STEADY_SHARE = 0.8  # of the cruises, in which a change must keep its sign to look systematic
FEWEST_CRUISES = 5


def choose_method(labels: Labels, wanted: str) -> str:
    if wanted not in labels:
        hint = did_you_mean(wanted, labels)
        raise InputError(f"Parameter recommended_method: {wanted} is not one of {', '.join(labels)}.{hint}")
    return wanted


def named(labels: Labels, methods: Iterable[str]) -> Markdown:
    """Methods in running text."""
    return md("{names}", names=[_in_prose(method) or f"“{labels[method]}”" for method in methods])


def _in_prose(method: str) -> str:
    """
    >>> _in_prose("down-40-night"), _in_prose("equal")
    ('down-weighting of night trawls at 40 fish', 'equal weighting')
    """
    kind, *rest = method.split("-")
    night = " of night trawls" * ("night" in rest)
    if kind == "down":
        return f"down-weighting{night} at {rest[0]} fish"
    return {
        "equal": f"equal weighting{night}",
        "current": "the current method",
        "alternative": "the alternative method",
    }.get(kind, "")


def precision_verdict(results: Results, ranked: pd.DataFrame, labels: Labels) -> Markdown:
    """Which methods are the most precise at length, and why that may mislead."""
    sd, best = ranked.set_index("method").length_sd, list(ranked.method[ranked.length_sd_rank == 1])
    if not sd.max() > 0:
        return md("No stratum has trawls that differ, so the bootstrap cannot rank the methods.")
    if len(best) == len(ranked):
        return md("Summed over length classes, the SD is {best_sd:.3f} under every method.", best_sd=sd.min())
    rival = "equal" if "current" in best else "current"
    against = md(", against {rival_sd:.3f} under the {rival} method", rival_sd=sd[rival], rival=rival)
    text = "Summed over length classes, the SD is lowest under {name}: {best_sd:.3f}{against}."
    verdict = md(text, name=named(labels, best), best_sd=sd.min(), against="" if rival in best else against)
    if not all(method.endswith("-night") for method in best):
        return verdict
    text = "That SD rests on {night_trawls:night trawl|night trawls}, and so is less certain than the others."
    lone = "A stratum with only one of them makes it look better than it is."
    few = md(text, night_trawls=results.trawls.night.sum())
    return join([verdict, few, lone if results.cases.case.eq("one-night-trawl").any() else ""])


def is_below(ranked: pd.DataFrame, measure: str, method: str, others: Sequence[str]) -> str | None:
    """The test that one method's measure is below the others', if the run has them all."""
    if measure not in ranked or not set(others) <= set(ranked.method):
        return None
    return " and ".join(f"{{{measure}.{method}}} < {{{measure}.{other}}}" for other in others)


def as_printed(
    results: Results, differences: Mapping[str, pd.DataFrame], ranked: pd.DataFrame
) -> dict[tuple[str, str], float]:
    """This run's numbers, under the names that they have in the source's printed ones."""
    years = dict(zip(results.cruises.cruise, results.cruises.year, strict=True))
    found = {}
    for exhibit, table in differences.items():
        for cruise, cutoff, value in zip(table.cruise, table.cutoff, table.difference, strict=True):
            found[exhibit, f"{years[cruise]:.0f}, cut-off {cutoff}"] = value
        for cutoff, value in table.groupby("cutoff").difference.sum().items():
            found[exhibit, f"Total, cut-off {cutoff}"] = value
    if "distance" in ranked:
        found |= {("Equation 1", m): value for m, value in zip(ranked.method, ranked.distance, strict=True)}
    return found


@dataclass(frozen=True)
class Evidence:
    """How a flatter weighting compares with the current one."""

    method: str
    sd_ratio: float  # of the summed SDs at length; NaN if the bootstrap has no scatter
    changes: pd.Series  # in biomass, by cruise
    distance_ratio: float  # from an assessment's ages; NaN without one

    @classmethod
    def of(cls, results: Results, ranked: pd.DataFrame, method: str) -> "Evidence":
        by_method = ranked.set_index("method").reindex(columns=["length_sd", "distance"])
        ratios: Any = (by_method / by_method.where(by_method > 0).loc[BASELINE]).loc[method]
        return cls(method, ratios.length_sd, results.biomass.change[results.biomass.method == method], ratios.distance)

    @property
    def more_precise(self) -> bool:
        return bool(self.sd_ratio < 1 - WORTHWHILE)

    @property
    def same_sign(self) -> int:
        """In how many cruises the change in biomass has the sign of its mean."""
        return int((np.sign(self.changes) == np.sign(self.changes.mean())).sum())

    @property
    def systematic(self) -> bool:
        steady = len(self.changes) >= FEWEST_CRUISES and self.same_sign >= STEADY_SHARE * len(self.changes)
        return bool(steady and abs(self.changes.mean()) > NEGLIGIBLE_CHANGE)

    @property
    def further(self) -> bool:
        return bool(self.distance_ratio > 1 + WORTHWHILE)

    @property
    def adopt(self) -> bool:
        return self.more_precise and not (self.systematic or self.further)


def _gain(evidence: Evidence, labels: Labels) -> Markdown:
    if np.isnan(evidence.sd_ratio):
        return md("No stratum has trawls that differ, so the weightings cannot be told apart by their precision.")
    text = (
        "Under {name}, the standard deviations of the proportions at length are {sd_change:.0%} {side} than under the "
        "current method."
    )
    return md(
        text,
        name=named(labels, [evidence.method]),
        sd_change=abs(1 - evidence.sd_ratio),
        side="lower" if evidence.sd_ratio < 1 else "higher",
    )


def biomass_effect(evidence: Evidence, labels: Labels) -> Markdown:
    changes = evidence.changes
    text = "Under {name}, the biomass differs from the current method's by {mean_change:+.1%}"
    if len(changes) > 1:
        text += (
            " on average, and by {least_change:+.1%} to {most_change:+.1%} in single cruises. It is {side} in "
            "{how_many}, which {verdict}"
        )
    verdict = (
        "suggests a systematic difference between the weightings, and not chance alone"
        if evidence.systematic
        else "gives no clear sign of a systematic difference"
    )
    return md(
        text + ".",
        name=named(labels, [evidence.method]),
        mean_change=changes.mean(),
        least_change=changes.min(),
        most_change=changes.max(),
        side="higher" if changes.mean() > 0 else "lower",
        how_many=in_words(evidence.same_sign, len(changes), "cruises"),
        verdict=verdict,
    )


def _signs_of_bias(evidence: Evidence) -> list[Markdown]:
    moved = md(
        "it {moves} the biomass in {how_many}, by {change_size:.0%} on average",
        moves="raises" if evidence.changes.mean() > 0 else "lowers",
        how_many=in_words(evidence.same_sign, len(evidence.changes), "cruises"),
        change_size=abs(evidence.changes.mean()),
    )
    return [moved] * evidence.systematic + [
        md("it takes the survey's ages further from an assessment's")
    ] * evidence.further


def headline(evidence: Evidence, labels: Labels) -> Markdown:
    if evidence.adopt:
        advice = md(
            "We find no sign that this comes at the cost of bias, and recommend that it replace the current method."
        )
    elif evidence.more_precise:
        advice = md(
            "But {signs}. {verdict}, and we recommend keeping the current method until the relation between length "
            "and density has been examined.",
            signs=join(_signs_of_bias(evidence), ", and "),
            verdict="That points to a bias in the flatter weights"
            if evidence.further
            else "One of the two weightings is therefore biased",
        )
    else:
        advice = md("That gives no reason for a change, and we recommend keeping the current method.")
    return join([_gain(evidence, labels), advice])


def recommendation(evidence: Evidence, labels: Labels) -> Markdown:
    name = named(labels, [evidence.method])
    if evidence.adopt:
        return md(
            "We recommend that {name} replace the current method, because it is the more precise and these data show "
            "no sign that it is biased. The weighting also sets the target strength, so we recommend too that the "
            "biomass of every cruise in the series be recomputed with it (@tbl-biomass), and that the two weightings "
            "not be mixed in one series.",
            name=name,
        )
    if not evidence.more_precise:
        return md(
            "We recommend keeping the current method. In these data {name} is not appreciably more precise, so a "
            "change would break the series for no gain.",
            name=name,
        )
    return md(
        "We recommend keeping the current method for now. Although {name} is the more precise, {signs}. Which "
        "weighting is the less biased depends on whether the length of the fish is related to their density. That "
        "should be tested in the trawls, and the flatter weights adopted if there is no such relation. Meanwhile "
        "the assessment should be run with the biomass under both weightings, as a test of sensitivity.",
        name=name,
        signs=join(_signs_of_bias(evidence), ", and "),
    )


def mean_difference(table: pd.DataFrame, by: str, method: str) -> float:
    """The mean length or age under a method, less that under the current one, over the cruises."""
    means = (table[by] * table.proportion).groupby([table.method, table.cruise]).sum()
    return float((means[method] - means[BASELINE]).mean())


def lengths(results: Results, evidence: Evidence, labels: Labels) -> Markdown:
    shift = mean_difference(results.lengths, "length_cm", evidence.method)
    sd = results.lengths.pivot_table("sd", "cruise", "method", "sum")
    at_length = results.lengths.pivot_table("sd", "length_cm", "method", "sum")
    return join(
        [
            md(
                "The mean length under {name} is {length_shift_cm:.2f} cm {side} that under the current method, on "
                "average (@fig-lengths).",
                name=named(labels, [evidence.method]),
                length_shift_cm=abs(shift),
                side="above" if shift > 0 else "below",
            ),
            _gain(evidence, labels),
            md(
                "The difference is greatest in the class from {widest_gap_cm:g} cm (@fig-length-sd), and their sum "
                "is the lower in "
                "{how_many} (@fig-length-sd-years).",
                widest_gap_cm=(at_length[evidence.method] - at_length[BASELINE]).abs().idxmax(),
                how_many=in_words(int((sd[evidence.method] < sd[BASELINE] - 1e-12).sum()), len(sd), "cruises"),
            ),
        ]
    )


def ages(results: Results, ranked: pd.DataFrame, evidence: Evidence, labels: Labels) -> Markdown:
    shift, sd = mean_difference(results.ages, "age", evidence.method), ranked.set_index("method").age_sd
    text = "The mean age under {name} is {age_shift:.2f} years {side} that under the current method (@fig-ages)."
    text += (
        " The summed standard deviation at age is {own_age_sd:.3f} against {current_age_sd:.3f} (@fig-age-bands, "
        "@fig-age-sd), so the "
        "ages are {width}." * bool(sd[BASELINE] > 0)
    )
    width = "the more precise" if sd[evidence.method] < sd[BASELINE] else "no more precise"
    return md(
        text,
        name=named(labels, [evidence.method]),
        age_shift=abs(shift),
        side="above" if shift > 0 else "below",
        own_age_sd=sd[evidence.method],
        current_age_sd=sd[BASELINE],
        width=width,
    )


def night(ranked: pd.DataFrame, method: str) -> Markdown:
    """What is lost, or gained, by using night trawls alone."""
    sd = ranked.set_index("method").length_sd
    if f"{method}-night" not in sd or not sd[method] > 0:
        return md("")
    ratio = sd[f"{method}-night"] / sd[method]
    text = "Using night trawls alone {moves} the summed SD of down-weighting by {night_change:.0%}."
    return md(text, moves="raises" if ratio > 1 else "lowers", night_change=abs(ratio - 1))


def against_assessment(ranked: pd.DataFrame, distances: pd.DataFrame, evidence: Evidence, labels: Labels) -> Markdown:
    by_cruise = distances.pivot(index="cruise", columns="method", values="distance")
    nearest = ranked[ranked.distance_rank == 1]
    text = (
        "Over all cruises, the survey's ages are nearest to the assessment's under {nearest}, at a distance of "
        "{least_distance:3r} "
        "(@tbl-model-distance, @fig-model-ages)."
    )
    if np.isfinite(evidence.distance_ratio):
        text += (
            " Under {name} the distance is {distance_ratio:.1f} times that of the current method, and that "
            "weighting is "
            "the nearer in {nearer}."
        )
    return md(
        text,
        nearest=named(
            labels, [m for m in nearest.method if m != "alternative" or "current" not in set(nearest.method)]
        ),
        least_distance=nearest.distance.iloc[0],
        name=named(labels, [evidence.method]),
        distance_ratio=evidence.distance_ratio,
        nearer=in_words(int((by_cruise[evidence.method] < by_cruise[BASELINE]).sum()), len(by_cruise), "cruises"),
    )


def weighed(evidence: Evidence, labels: Labels) -> Markdown:
    """The evidence of these data, for the discussion."""
    signs = _signs_of_bias(evidence)
    if signs:
        text = "In the present data {name} differs systematically from the current method: {signs}."
        if evidence.systematic:
            text += " A steady difference in biomass shows that one of the two is biased, but not which."
        if evidence.further:
            text += (
                " The ages count against the flatter weights, provided that the assessment was not itself fitted to "
                "ages from the current method."
            )
        return md(text, name=named(labels, [evidence.method]), signs=join(signs, ", and "))
    few = md(
        " With fewer than {fewest_cruises} cruises, however, a systematic difference could not have been seen.",
        fewest_cruises=FEWEST_CRUISES,
    )
    return md(
        "The present data show no sign of such a bias in {name}.{few}",
        name=named(labels, [evidence.method]),
        few=few if len(evidence.changes) < FEWEST_CRUISES else "",
    )
