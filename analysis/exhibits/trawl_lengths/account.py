"""The account of the data, and of what is shown of them."""

from collections.abc import Mapping, Sequence

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.errors import some
from analysis.exhibits.hauls import other_cruises
from analysis.exhibits.trawl_lengths.guide import Figures, Names
from analysis.markup import Markdown, join, md, unquoted
from analysis.ordering import natural_order
from analysis.survey.hauls import Survey, haul_positions
from analysis.survey.weight_at_length import WeightAtLength
from analysis.survey.weighting.study import Study


def describe_data(
    paper: Paper,
    study: Study,
    survey: Survey,
    hauls: pd.DataFrame,
    names: Names,
    wanted: Sequence[str],
    max_depth_m: float | None,
) -> None:
    counts = study.samples
    sentences = [
        md(
            "We use {hauls_used:haul|hauls} in {strata:stratum|strata}{rest}, in which {measured_in_all:,.0f} fish "
            "were measured (@tbl-samples).",
            rest=md(", of {hauls_read:,} made (@sec-left-out)", hauls_read=len(hauls)) if len(survey.left_out) else "",
            hauls_used=len(survey.hauls),
            measured_in_all=counts.measured.sum(),
            strata=survey.hauls.stratum.nunique(),
        )
    ]
    sentences += _coverage(survey, max_depth_m)
    if observed := int(paper.data["hauls"].reindex(columns=["source"]).source.eq("observer").sum()):
        sentences.append(md("We do not use the {observed:haul|hauls} that observers sampled.", observed=observed))
    sentences.append(other_cruises(paper, len(hauls) + observed))
    sentences += _incomplete(counts, _not_raised(paper.data["lengths"], survey, wanted, counts.measured.sum()))
    if unmeasured := [paper.species(code) for code in wanted if code not in names]:
        sentences.append(md("There are no usable lengths of {who}.", who=unmeasured))
    if gaps := len(names) * len(survey.cruises) - len(counts):
        text = "In {unmeasured:case|cases} a cruise has no lengths of a species, and so no row in the tables."
        sentences.append(md(text, unmeasured=gaps))
    paper.say(join(sentences))
    _samples_table(paper, counts, names)


def _coverage(survey: Survey, max_depth_m: float | None) -> list[Markdown]:
    """What the limit of depth removes, and the strata that have no haul."""
    strata, sentences = survey.strata, []
    if max_depth_m is not None and (deep := survey.left_out.reason.str.contains("deeper than").sum()):
        text = "The limit of {max_depth:g} m in depth removes {too_deep:haul|hauls}."
        sentences.append(md(text, max_depth=max_depth_m, too_deep=deep))
    if max_depth_m is not None and "max_depth_m" in strata and (cut := strata.max_depth_m > max_depth_m).any():
        text = "A stratum that reaches below {max_depth:g} m keeps its whole area, which overstates its weight: {cut}."
        sentences.append(md(text, max_depth=max_depth_m, cut=strata.stratum[cut].unique()))
    if len(empty := strata[strata.hauls == 0]):
        text = "In {empty:case|cases} a cruise has no haul in a stratum ({names}), which then adds nothing."
        sentences.append(md(text, empty=len(empty), names=some(natural_order(empty.stratum))))
    return sentences


def _incomplete(counts: pd.DataFrame, unraised: int) -> list[Markdown]:
    """The catches that lack lengths, a count or a weight."""
    sentences = []
    if counted := counts.counted_only.sum():
        sentences.append(
            md("Fish were counted and not measured in {counted_only:catch|catches}.", counted_only=counted)
        )
    if partly := counts.partly_measured.sum():
        text = (
            "In {partly_measured:catch|catches} a sorted part was only counted, so its fish are in the stratum's "
            "number and not in the haul's lengths."
        )
        sentences.append(md(text, partly_measured=partly))
    if uncounted := counts.uncounted.sum():
        sentences.append(md("The number of fish is unknown in {uncounted:catch|catches}.", uncounted=uncounted))
    if unraised:
        text = "We leave out {unraised:,.0f} of the fish measured, because the size of their catch is unknown."
        sentences.append(md(text, unraised=unraised))
    if unweighed := counts.unweighed.sum():
        text = "The weight is blank in {unweighed_catches:catch|catches}, which the mean biomass leaves out."
        sentences.append(md(text, unweighed_catches=unweighed))
    if counts.without_lengths.any():
        text = (
            "Strata with fish and no lengths are left out; they hold at most {without_lengths:.2%} of a cruise's fish."
        )
        sentences.append(md(text, without_lengths=counts.without_lengths.max()))
    return sentences


def _samples_table(paper: Paper, counts: pd.DataFrame, names: Names) -> None:
    hauls_by = {
        "hauls": "Used",
        "measured_hauls": "With lengths",
        "counted_only": "Count only",
        "uncounted": "No count",
    }
    fish_by = {"measured": "Measured", "sexed": "Sexed", "specimens": "Specimens"}
    columns = [Column(key, head, ",d", "Hauls") for key, head in hauls_by.items() if counts[key].any()]
    columns += [Column(key, head, ",d", "Fish") for key, head in fish_by.items()]
    paper.table(
        "tbl-samples",
        counts.assign(name=counts.species.map(names)),
        "Hauls and fish by cruise."
        + " A haul with no count caught the species, in a number that is unknown." * bool(counts.uncounted.any()),
        [Column("cruise", "Cruise"), *columns],
        by="name",
        data=counts[["cruise", "species", *hauls_by, *fish_by, "partly_measured", "unweighed", "without_lengths"]],
    )


def _not_raised(lengths: pd.DataFrame, survey: Survey, species: Sequence[str], used: float) -> int:
    """How many of the fish measured in valid hauls are not among those used."""
    valid = (haul_positions(survey, lengths) >= 0) & lengths.species.isin(species)
    return round(lengths["count"][valid].sum() - used)


def describe_relations(paper: Paper, relations: Mapping[str, WeightAtLength], names: Names) -> None:
    each = [
        md(
            "{exponent:.2f} for {name} ({origin})",
            of=code,
            exponent=found.b,
            name=names[code],
            origin=md("fitted to {weighed:,} specimens", of=code, weighed=found.fish) if found.fish else "as given",
        )
        for code in names
        if (found := relations.get(code))
    ]
    sentences = [md("In RC the factor $a$ cancels, and the exponent $b$ is {each}.", each=each)] if each else []
    if lacking := [name for code, name in names.items() if code not in relations]:
        text = "RC is not computed for {who}, for want of a credible length–weight relation."
        sentences.append(md(text, who=lacking))
    paper.say(join(sentences))


def describe_selection(paper: Paper, study: Study, figures: Figures, cruises: list[str], strata: pd.DataFrame) -> None:
    own = study.strata[study.strata.species.isin(list(figures.names))]
    sentences = []
    if len(figures.names) < study.samples.species.nunique():
        sentences.append(md("The figures show {who}; the tables have every species.", who=figures.names.values()))
    if len(cruises) < own.cruise.nunique():
        sentences.append(md("Most figures are drawn for only some of the cruises, namely {few}.", few=cruises))
    if len(shown := own.merge(strata)) < (own.measured > 0).sum():
        held = shown.groupby(["cruise", "species"]).population_share.sum()
        text = "Figures by stratum leave out the strata with fewest fish" + (
            ", and show {share_drawn:.0%} of the fish." if held.mean() < 0.995 else "."
        )
        sentences += [md(text, share_drawn=held.mean()), unquoted(share_drawn=held.mean())]
    paper.say(join(sentences))
