"""Which weighting to use: the abstract, the discussion and the recommendation."""

from analysis.exhibits.acoustic_lengths.findings.evidence import FEWEST_CRUISES, Evidence, gain
from analysis.exhibits.acoustic_lengths.findings.names import Labels, named
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md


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
    return join([gain(evidence, labels), advice])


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
