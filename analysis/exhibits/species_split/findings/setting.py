"""The samples, the axes and the given coefficients, in words."""

import numpy as np

from analysis.authoring.paper import Paper
from analysis.exhibits.species_split.words import Words
from analysis.markup import Markdown, join, md, number
from analysis.survey.split.model import Split, fit_each_coast
from analysis.survey.split.records import Records, on_coast
from analysis.toolkit.split import Splits

_SYMBOLS = {"intercept": Markdown(r"$\mu$"), "depth": Markdown(r"$\gamma$")}


def describe_axes(records: Records, words: Words) -> Markdown:
    each = [f"{axis}{words.where(coast)}" for coast, axis in records.axes.items() if axis]
    return md("Position is {each}." if each else "The hauls have no positions.", each=each)


def fit_coasts(records: Records, words: Words) -> tuple[dict[str, Split], list[str]]:
    """The coasts that can be fitted, and a sentence for each that cannot. If none can, that is an error."""
    return fit_each_coast(records, words.coasts)


def describe_given(paper: Paper, given: Splits) -> None:
    if not given:
        return
    terms = {
        (f"Table 3, {c}", term): value
        for c, split in given.items()
        for term, value in split.coefficients.items()
        if value
    }
    printed = paper.printed().set_index(["exhibit", "item"]).value.to_dict() if paper.follows_source else {}
    paper.say(
        "For comparison we also apply *given* coefficients, {origin}, which have no intervals. In the order {terms} "
        "they are {each}.",
        origin=md(
            "as printed by @olrac-split" if terms.items() <= printed.items() else "that were supplied from elsewhere"
        ),
        terms=[
            _SYMBOLS.get(term, md("$\\lambda$ ({name})", name=term))
            for term in next(iter(given.values())).coefficients.index
        ],
        each=[
            md(
                "({values}){where}",
                where=on_coast(coast),
                values=join([number(v, "g") for v in split.coefficients], ", "),
            )
            for coast, split in given.items()
        ],
    )


def samples(records: Records, words: Words) -> Markdown:
    """Where each source's hauls lie."""
    depths = records.hauls.groupby("source").depth_m.quantile(np.array([0.1, 0.9])).unstack()
    each = [
        md(
            "{whose} between {shallow_tenth_m:,.0f} and {deep_tenth_m:,.0f} m ({figure})",
            of=source,
            whose=whose,
            shallow_tenth_m=depths.loc[source].iloc[0],
            deep_tenth_m=depths.loc[source].iloc[1],
            figure=md(f"@fig-{source}-depths"),
        )
        for source, whose in (("survey", "the survey's hauls lie"), ("observer", "the observers'"))
        if source in depths.index
    ]
    return md("Four fifths of {each}.", each=join(each, ", and of "))
