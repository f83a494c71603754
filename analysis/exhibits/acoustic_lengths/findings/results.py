"""What the weightings do to lengths, ages and biomass, in words."""

import numpy as np
import pandas as pd

from analysis.exhibits.acoustic_lengths.findings.evidence import Evidence, gain
from analysis.exhibits.acoustic_lengths.findings.names import Labels, named
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md
from analysis.survey.acoustic.results import BASELINE, Results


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
            gain(evidence, labels),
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
