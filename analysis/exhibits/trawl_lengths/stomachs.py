"""The diet section of `trawl-lengths`."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.errors import some
from analysis.exhibits.trawl_lengths import figures as draw
from analysis.exhibits.trawl_lengths.guide import Figures, Names
from analysis.markup import Markdown, Text, join, md
from analysis.survey.weighting.diet import SPECIMEN, Approach, Diet, diet_table, score_stomachs, study_diet
from analysis.survey.weighting.study import CruiseSample, Settings

MOST_PREY_LISTED = 25


@dataclass(frozen=True)
class Section:
    found: Diet | None = None
    why_not: str = ""  # blank if the table is absent
    prey: Sequence[Markdown] = ()
    class_cm: float = 0
    unweighed: int = 0  # stomachs of these samples' predators
    elsewhere: int = 0  # stomachs of other species, cruises or hauls, or of fish with no length
    other_prey: str = ""  # listed, so that a misspelt prey of interest is seen


def analyse(
    paper: Paper,
    samples: Sequence[CruiseSample],
    settings: Settings,
    species: Sequence[str],
    prey: list[str] | None,
    class_cm: float,
    *,
    by_haul: bool,
) -> Section:
    """By default the prey of interest are the `species`, under their codes or either of their names."""
    data = paper.data
    if "prey" not in data:
        return Section()
    codes = {name.casefold(): code for code in species for name in (*dict(data.names(code)).values(), code) if name}
    if prey is not None:
        codes = {n.casefold(): codes.get(n.casefold(), n) for n in data.pick("prey", "prey", prey, "prey")}
    if not data["prey"].prey.str.casefold().isin(list(codes)).any():
        return Section(
            why_not="no prey is one of the paper's species; name the prey of interest in the parameter `prey`"
        )
    stomachs = score_stomachs(data["prey"], codes)
    found = study_diet(samples, stomachs, class_cm, settings, by_haul=by_haul)
    if found is None:
        return Section(why_not="no predator of these species and cruises has weighed prey")
    predators = pd.MultiIndex.from_frame(pd.concat([sample.specimens[SPECIMEN] for sample in samples]))
    unweighed, scored = stomachs.unweighed.isin(predators), stomachs.scores.index.isin(predators)
    names = [paper.species(str(code)) for code in stomachs.scores]
    others = data["prey"].prey[~data["prey"].prey.str.casefold().isin(list(codes))].value_counts()
    listed = some(others.sort_index().sort_values(ascending=False, kind="stable").index, MOST_PREY_LISTED)
    return Section(found, "", names, class_cm, int(unweighed.sum()), int((~unweighed).sum() + (~scored).sum()), listed)


def _describe(paper: Paper, section: Section, diet: Diet, names: Names) -> list[Markdown]:
    """The prose. Returns its finding for each predator."""
    shares = diet.overall.pivot(index="predator", columns="approach", values="proportion")
    findings = [
        md(
            "In {name}, {unweighted:.1%} of the stomachs with food held mostly {prey}; that becomes {by_a:.1%} under "
            "approach A and {by_b:.1%} under approach B.",
            of=code,
            name=name,
            prey=join(section.prey, ", ", " or "),
            **dict(zip(("unweighted", "by_a", "by_b"), shares.loc[code].loc[list(draw.APPROACHES)], strict=True)),
        )
        for code, name in names.items()
        if code in shares.index
    ]
    left_out = [
        md(text, **{key: count})
        for text, key, count in (
            ("{unweighed:stomach|stomachs} with an item that was not weighed", "unweighed", section.unweighed),
            (
                "{elsewhere:stomach|stomachs} from other species, cruises or hauls, or from fish with no length",
                "elsewhere",
                section.elsewhere,
            ),
        )
        if count
    ]
    paper.say(
        "{each} @tbl-diet gives the intervals of these changes. {lengths} {others} {rest}",
        lengths=_by_length(diet.pooled, names),
        others=md("The other prey are these: {others}.", others=section.other_prey) if section.other_prey else "",
        each=join(findings),
        rest=md("We leave out {what}.", what=left_out) if left_out else "",
    )
    return findings


def _table(paper: Paper, diet: Diet, names: Names) -> None:
    overall = diet.overall.copy()
    overall.loc[overall.approach == "unweighted", ["change", "lower", "upper", "misfit"]] = float("nan")
    change = {"change": "Estimate", "lower": "Lower", "upper": "Upper"}
    columns = [Column("way", "Weighting"), Column("stomachs", "Stomachs", ",d"), Column("proportion", "Share", ".3f")]
    columns += [Column(key, head, ".3f", "Change, with 95% interval") for key, head in change.items()]
    paper.table(
        "tbl-diet",
        overall.assign(name=overall.predator.map(names), way=overall.approach.map(draw.APPROACHES)),
        r"The share of stomachs that held mostly the prey of interest, and its change under weighting. The misfit is "
        r"the rise in $-\ln L$ when the weighted counts of all cruises together are predicted by the unweighted shares "
        "at length, and not by their own.",
        [*columns, Column("misfit", "Misfit", ".1f")],
        by="name",
        data=overall,
        equations=["eq-likelihood", "eq-approaches"],
    )


def report(
    paper: Paper, section: Section, figures: Figures, names: Names, years: pd.DataFrame, approach: Approach
) -> Text:
    """The prose, `tbl-diet`, `fig-diet` and `diet.csv`. Returns the finding, for the abstract."""
    if (diet := section.found) is None:
        paper.absent("fig-diet", "The diet", needs="prey", because=Markdown(section.why_not))
        return ""
    findings = _describe(paper, section, diet, names)
    _table(paper, diet, names)
    figures.add(
        "fig-diet",
        md("The share of stomachs that held mostly {prey}", prey=join(section.prey, ", ", " or ")),
        draw.diet(diet.pooled, names, section.class_cm),
        diet.pooled,
        md(
            r"Points are $\sum \tilde h_k / \sum \tilde n_k$ over cruises, in classes of {diet_class_cm:g} cm, with "
            "95% intervals. A class whose stomachs all agree has no interval, however few they are.",
            diet_class_cm=section.class_cm,
        ),
        ["eq-approaches", "eq-weighted-counts"],
    )
    paper.csv("diet", diet_table(diet, years, approach))
    lead = (
        "We also weight each stomach by the number of predators in its stratum (approach A), or by the number of its "
        "own length there (approach B)."
    )
    return join([md(lead), *findings])


def conclusions(paper: Paper, section: Section) -> dict[Text, str | None]:
    claim = "Weighting by stratum can significantly lower the prey's share of the diet."
    if section.found is None:
        return {claim: None}
    paper.values(lowest_diet_limit=section.found.overall.query("approach != 'unweighted'").upper.round(9).min())
    return {claim: "{lowest_diet_limit} < 0"}


def recommendation(section: Section, names: Names) -> Markdown:
    if section.found is None:
        return md("")
    weighted = section.found.overall.query("approach != 'unweighted'")
    moved = weighted[(weighted.lower.round(9) > 0) | (weighted.upper.round(9) < 0)]
    if moved.empty:
        return md(
            "Weighting the stomachs by stratum does not change the diet significantly, so there is no pressing need "
            "for it."
        )
    each = [
        md(
            "for {name} under {which}",
            name=names[code],
            which="both approaches" if len(own) > 1 else f"approach {own.approach.iloc[0]} alone",
        )
        for code in moved.predator.unique()
        if code in names and len(own := moved[moved.predator == code])
    ]
    return md(
        "We also recommend that stomachs be weighted by stratum before a model of predation is fitted to them. That "
        "changes the diet significantly {each}. We prefer approach B on principle, because it weights a stomach by "
        "the predators of its own size, but the model should be tried with both.",
        each=each,
    )


def headline(section: Section) -> Markdown:
    if section.found is None:
        return md("")
    most = section.found.overall.query("approach != 'unweighted'").change.abs().max()
    text = (
        "Weighting stomachs by stratum moves the share of a prey in the diet, over all lengths of predator, by at "
        "most {diet_points:.1f} "
        "percentage points."
    )
    return md(text, diet_points=100 * most)


def _by_length(pooled: pd.DataFrame, names: Names) -> Markdown:
    """Where the share is highest before weighting, and the class in which weighting moves it most."""
    wide = pooled.pivot(index=["predator", "length_cm"], columns="approach", values="proportion")
    shares, moves = wide.unweighted.groupby("length_cm").mean(), wide.sub(wide.unweighted, axis=0).abs().max(axis=1)
    predator, length_cm = moves.index[int(moves.argmax())]
    plain = pooled.query("predator == @predator and length_cm == @length_cm and approach == 'unweighted'").iloc[0]
    inside = wide.loc[[(predator, length_cm)]].iloc[0].between(plain.lower, plain.upper).all()
    return md(
        "Averaged over the predators, the share is {smallest_share:.0%} in the smallest class, and is highest, at "
        "{highest_share:.0%}, in that from {highest_cm:g} cm (@fig-diet). A model is fitted class by class, and "
        "there weighting moves the share by up to {class_points:.0f} percentage points, for {name} from "
        "{most_moved_cm:g} cm, which is {side} the sampling error of that class.",
        smallest_share=shares.iloc[0],
        highest_share=shares.max(),
        highest_cm=shares.idxmax(),
        class_points=100 * moves.max(),
        name=names[predator],
        most_moved_cm=length_cm,
        side="within" if inside else "beyond",
    )
