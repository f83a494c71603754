"""What the weightings do to the lengths."""

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.exhibits.trawl_lengths.guide import Names
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, Text, join, md, unquoted
from analysis.survey.hauls import Survey
from analysis.survey.weighting.study import Settings, Study

SMALL_GAP = 0.05


def cap_finding(study: Study, settings: Settings) -> Markdown:
    if len(settings.caps) < 2:
        return md("Only one cap was tried.")
    return md(
        "The cap makes {verdict} difference to the survey's length distribution (@fig-cap-pooled). "
        "For the strata combined, the gap among the caps of {caps:g} is {cap_gap:.3f} on average over cruises and "
        "species, and {largest_cap_gap:.3f} at most (@tbl-cases). Each is the larger of the gaps without and with "
        "density weighting.",
        verdict="little" if study.samples.cap_gap.mean() < SMALL_GAP else "an appreciable",
        caps=settings.caps,
        cap_gap=study.samples.cap_gap.mean(),
        largest_cap_gap=study.samples.cap_gap.max(),
    )


def _mean_cm(table: pd.DataFrame, by: list[str]) -> pd.Series:
    return (table.length_cm * table.proportion).groupby([table[key] for key in by]).sum()


def in_strata(by_stratum: pd.DataFrame, settings: Settings, names: Names) -> Markdown:
    """How far the cap, and density weighting, move the mean length of the strata that are drawn."""
    means = _mean_cm(by_stratum, ["species", "stratum", "cruise", "by_density", "cap"])
    compared = means[means.index.get_level_values("cap").isin(settings.caps)].unstack("cap")
    sentences = [
        md(
            "In a single stratum the caps give mean lengths that are typically {stratum_cap_cm:.1f} cm apart, so "
            "their lines mostly coincide (@fig-cap, @fig-cap-density)."
            if (spread := (compared.max(axis=1) - compared.min(axis=1)).median()) < 1
            else (
                "In a single stratum the caps give mean lengths that are typically {stratum_cap_cm:.1f} cm apart "
                "(@fig-cap, @fig-cap-density)."
            ),
            stratum_cap_cm=spread,
        )
    ]
    weighted = means.unstack("cap")[settings.cap].unstack("by_density")
    shifts = (weighted[True] - weighted[False]).groupby(["species", "stratum"]).mean()
    each = [
        md(
            "{stratum} for {name} ({stratum_shift_cm:+.1f} cm)",
            of=code,
            stratum=(top := shifts[code].abs().idxmax()),
            name=name,
            stratum_shift_cm=shifts[code][top],
        )
        for code, name in names.items()
        if code in shifts
    ]
    return join(
        [
            *sentences,
            md(
                "On average over these cruises, density weighting moves the mean length most in stratum {each} "
                "(@fig-density).",
                each=each,
            ),
        ]
    )


def _clear(samples: pd.DataFrame) -> pd.Series:
    """Whether the interval of the shift in mean length has a width, and excludes zero."""
    lower, upper = samples.shift_lower.round(9), samples.shift_upper.round(9)
    return (lower < upper) & ((lower > 0) | (upper < 0))


def density_findings(study: Study, names: Names) -> Markdown:
    findings = []
    for code, name in names.items():
        own, cases = study.samples[study.samples.species == code], study.summaries[study.summaries.species == code]
        sizes = cases.groupby("case").effective_size.mean()
        finding = md(
            "For {name}, density weighting moves the mean length by {shift:+.2f} cm on average. The interval of the "
            "shift excludes zero in {clear} of {cruises:cruise|cruises}.",
            of=code,
            name=name,
            shift=own["shift"].mean(),
            clear=int(_clear(own).sum()),
            cruises=len(own),
        )
        precision = md(
            "On average, the {measured:,.0f} fish measured in a cruise are worth {effective_plain:2r} drawn at "
            "random under Sen1, and {effective_dense:2r} under Sen2.",
            of=code,
            measured=own.measured.mean(),
            effective_plain=sizes["Sen1"],
            effective_dense=sizes["Sen2"],
        )
        findings.append(join([finding, precision if sizes[["Sen1", "Sen2"]].notna().all() else ""]))
    return join(findings)


def headline(study: Study, settings: Settings) -> Markdown:
    own = study.samples
    text = (
        "Weighting hauls by their density of fish changes a species' mean length in a cruise by {mean_shift_cm:.1f} "
        "cm on average, and by {largest_shift_cm:.1f} cm at most. The change is significant in {how_many}."
    )
    caps = "The sample size at which a haul gets its full weight matters {how}." * (len(settings.caps) > 1)
    how = "less" if own.cap_gap.mean() < own.density_gap.mean() else "as much or more"
    named = unquoted(
        least_cap=min(settings.caps),
        most_cap=max(settings.caps),
        cap_gap=own.cap_gap.mean(),
        density_gap=own.density_gap.mean(),
        largest_density_gap=own.density_gap.max(),
        clear_shifts=int(_clear(own).sum()),
        comparisons=len(own),
    )
    found = md(
        text,
        mean_shift_cm=own["shift"].abs().mean(),
        largest_shift_cm=own["shift"].abs().max(),
        how_many=in_words(int(_clear(own).sum()), len(own), "cases"),
    )
    return join([found, md(caps, how=how), named])


def sex_finding(split: pd.DataFrame, names: Names) -> Markdown:
    sentences = [md("The length distributions are split by sex in @fig-sexes.")]
    for code, name in names.items():
        if len(own := split[(split.species == code) & (split.sex != "U")]):
            female = own.proportion[own.sex == "F"].sum() / own.proportion.sum()
            adult = own.proportion.sum() / split.proportion[split.species == code].sum()
            text = "Of {name}, {adult_share:.0%} reach the juvenile limit, and {female_share:.0%} of those are female."
            sentences.append(md(text, of=code, adult_share=adult, female_share=female, name=name))
    return join(sentences)


def discussion(study: Study, names: Names) -> Markdown:
    own = study.samples
    each = [
        md("{how_many} for {name}", how_many=in_words(int(_clear(rows).sum()), len(rows), "cruises"), name=name)
        for code, name in names.items()
        if len(rows := own[own.species == code])
    ]
    sentences = [
        md(
            "Density weighting shifts the mean length by more than sampling noise in {each}.",
            each=join(each, ", and in "),
        )
    ]
    means = study.summaries.pivot(index=["cruise", "species"], columns="case", values="mean_cm")
    if "RC" in means:
        text = "Numbers from biomass (RC) and from counts (Sen1) give mean lengths at most {rc_shift:.2f} cm apart."
        sentences.append(md(text, rc_shift=(means.RC - means.Sen1).abs().max()))
    else:
        sentences.append(md("RC, which needs a length–weight relation and catch weights, could not be computed."))
    dense = study.summaries[study.summaries.case == "Sen2"].merge(own).dropna(subset="effective_size")
    if len(dense):
        text = (
            "Under Sen2 the effective sample size is typically {effective_share:.0%} of the number measured. It, and "
            "not that number, is the guide to the weight that these data deserve in an assessment."
        )
        sentences.append(md(text, effective_share=(dense.effective_size / dense.measured).median()))
    return join(sentences)


def conclusions(paper: Paper, study: Study, survey: Survey, settings: Settings) -> dict[Text, str | None]:
    paper.values(cap_gap=study.samples.cap_gap.mean(), density_gap=study.samples.density_gap.mean())
    limits = survey.strata.reindex(columns=["cruise", "stratum", "min_depth_m", "max_depth_m"])
    sampled = study.strata.merge(study.samples.loc[study.samples.specimens > 0, ["cruise", "species"]]).merge(limits)
    depth = (sampled.min_depth_m + sampled.max_depth_m) / 2
    if by_depth := bool(depth.notna().all() and depth.nunique() > 1):
        paper.values(
            specimen_depth_m=np.average(depth, weights=sampled.specimen_share),
            population_depth_m=np.average(depth, weights=sampled.population_share),
        )
    compared = len(settings.caps) > 1
    return {
        f"The cap makes little difference (taken as a mean gap below {SMALL_GAP}).": (
            f"{{cap_gap}} < {SMALL_GAP}" if compared else None
        ),
        "Density weighting matters more than the cap.": "{density_gap} > {cap_gap}" if compared else None,
        "Specimens come from deeper strata than the population does.": (
            "{specimen_depth_m} > {population_depth_m}" if by_depth else None
        ),
    }


def cost_of_cap(study: Study, uncapped: Study) -> Markdown:
    """Sen2 against the same with a cap of one, which is the design-based estimate."""
    ours, theirs = (
        s.summaries[s.summaries.case == "Sen2"].set_index(["cruise", "species"]).mean_cm for s in (study, uncapped)
    )
    return md(
        "To measure that lean we repeated Sen2 with $X = 1$. The cap moves its mean length by {cap_shift_cm:+.2f} "
        "cm on average, and by {largest_cap_shift_cm:.2f} cm at most.",
        cap_shift_cm=(ours - theirs).mean(),
        largest_cap_shift_cm=(ours - theirs).abs().max(),
    )


def _clearly_shifted(study: Study, names: Names) -> list[Markdown]:
    own = study.samples
    return [name for code, name in names.items() if _clear(own[own.species == code]).mean() > 0.5]


def _weighting_matters(study: Study, names: Names) -> bool:
    return bool(_clearly_shifted(study, names)) or bool(study.samples.density_gap.mean() >= SMALL_GAP)


def advice(study: Study, names: Names) -> Markdown:
    """The recommendation in one sentence, for the abstract."""
    if _weighting_matters(study, names):
        return md("We recommend weighting hauls by density, since that aims at the lengths of the population.")
    return md("The choice of weighting matters little in these data, and we see no need to change it.")


def recommendation(study: Study, settings: Settings, names: Names) -> Markdown:
    sizes = study.summaries.groupby("case").effective_size.mean()
    if _weighting_matters(study, names):
        text = (
            "We recommend that the length distributions given to an assessment be weighted by density (case Sen2). "
            "That weighting aims at the lengths of the population, where the others estimate those of a typical "
            "haul, and in these data the two differ."
        )
        text += (
            " Its price is a smaller effective sample size, which should be the size that the assessment uses."
            * bool(sizes["Sen2"] < sizes["Sen1"])
        )
    else:
        text = (
            "We see no need to change the weighting of hauls. Weighting by density is right in principle, but here it "
            "changes the length distributions little, and by no more than sampling noise in most cruises."
        )
    if len(settings.caps) > 1:
        small = study.samples.cap_gap.mean() < SMALL_GAP
        text += (
            " Among the caps tried the results hardly differ, so the cap can stay at {cap:g} fish; only a cap of "
            "one removes its bias altogether."
            if small
            else " The results depend on the cap, so the assessment should be run under more than one."
        )
    return md(text, cap=settings.cap)
