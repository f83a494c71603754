"""What the weightings do to the lengths."""

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.exhibits.trawl_lengths.guide import Names
from analysis.markup import Markdown, Text, join, md
from analysis.survey.hauls import Survey
from analysis.survey.weighting.study import Settings, Study

SMALL_GAP = 0.05


def cap_finding(study: Study, settings: Settings) -> Markdown:
    if len(settings.caps) < 2:
        return md("Only one cap was asked for, so there is nothing to compare.")
    return md(
        "For the strata combined, the gap among the caps of {caps:g} is {cap_gap:.3f} on average over cruises and "
        "species, and {largest_cap_gap:.3f} at most (@tbl-cases). Each is the larger of the gaps without and with "
        "density weighting.",
        caps=settings.caps,
        cap_gap=study.samples.cap_gap.mean(),
        largest_cap_gap=study.samples.cap_gap.max(),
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
            "- For {name}, density weighting moves the mean length by {shift:+.2f} cm on average. The interval of the "
            "shift excludes zero in {clear} of {cruises:cruise|cruises}.",
            of=code,
            name=name,
            shift=own["shift"].mean(),
            clear=int(_clear(own).sum()),
            cruises=len(own),
        )
        precision = md(
            "On average, the {measured:,.0f} fish measured in a cruise are worth {effective_plain:,.0f} drawn at "
            "random under Sen1, and {effective_dense:,.0f} under Sen2.",
            of=code,
            measured=own.measured.mean(),
            effective_plain=sizes["Sen1"],
            effective_dense=sizes["Sen2"],
        )
        findings.append(join([finding, precision if sizes[["Sen1", "Sen2"]].notna().all() else ""]))
    return join(findings, "\n")


def headline(study: Study, settings: Settings) -> Markdown:
    own = study.samples
    text = (
        "In an average cruise, weighting hauls by their density of fish changes the share of fish below any given "
        "length by at most {density_gap:.3f}. {caps} Density weighting shifts the mean length by more than sampling "
        "noise in {clear_shifts} of {comparisons:comparison|comparisons}, one for each species and cruise."
    )
    caps = md(
        "Varying the sample size at which a haul gets its full weight, from {least_cap:g} to {most_cap:g} fish, "
        "changes that share by at most {cap_gap:.3f}.",
        least_cap=min(settings.caps),
        most_cap=max(settings.caps),
        cap_gap=own.cap_gap.mean(),
    )
    return md(
        text,
        density_gap=own.density_gap.mean(),
        caps=caps if len(settings.caps) > 1 else "",
        clear_shifts=int(_clear(own).sum()),
        comparisons=len(own),
    )


def sex_finding(split: pd.DataFrame, names: Names) -> Markdown:
    sentences = [md("@fig-sexes shows the split, and `survey_lengths.csv` holds it as an assessment reads it.")]
    for code, name in names.items():
        if len(own := split[(split.species == code) & (split.sex != "U")]):
            female = own.proportion[own.sex == "F"].sum() / own.proportion.sum()
            adult = own.proportion.sum() / split.proportion[split.species == code].sum()
            text = "Of {name}, {adult_share:.1%} reach the juvenile limit, and {female_share:.0%} of those are female."
            sentences.append(md(text, of=code, adult_share=adult, female_share=female, name=name))
    return join(sentences)


def discussion(study: Study, names: Names) -> Markdown:
    own = study.samples
    sentences = []
    if clear := [name for code, name in names.items() if _clear(own[own.species == code]).mean() > 0.5]:
        text = "For {who}, density weighting shifts the mean length by more than sampling noise in most cruises."
        sentences.append(md(text, who=clear))
    if unclear := [name for name in names.values() if name not in clear]:
        text = "For {who}, the shift cannot be told from sampling noise in half of the cruises or more."
        sentences.append(
            md(text if clear else text.replace("the shift", "the shift under density weighting"), who=unclear)
        )
    means = study.summaries.pivot(index=["cruise", "species"], columns="case", values="mean_cm")
    if "RC" in means:
        text = "Numbers from biomass (RC) and from counts (Sen1) give mean lengths at most {rc_shift:.2f} cm apart."
        sentences.append(md(text, rc_shift=(means.RC - means.Sen1).abs().max()))
    else:
        sentences.append(md("RC, which needs a length–weight relation and catch weights, could not be computed."))
    dense = study.summaries[study.summaries.case == "Sen2"].merge(own).dropna(subset="effective_size")
    if len(dense):
        text = (
            "Under Sen2 the effective sample size is typically {effective_share:.1%} of the number measured. It, and "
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
        f"The cap makes little difference: the mean gap among caps is below {SMALL_GAP}.": (
            f"{{cap_gap}} < {SMALL_GAP}" if compared else None
        ),
        "Density weighting matters more than the cap, by the mean gap.": "{density_gap} > {cap_gap}"
        if compared
        else None,
        "Specimens come from deeper strata than the population does, by the strata's mean middle depth in metres.": (
            "{specimen_depth_m} > {population_depth_m}" if by_depth else None
        ),
    }
