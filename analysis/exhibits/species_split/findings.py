"""The passages of `species-split` that are worded from its results."""

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.exhibits.species_split.words import Words
from analysis.markup import Markdown, Text, join, md, number, qualified
from analysis.survey.split.comparisons import MODELS, NO_MODEL
from analysis.survey.split.model import Split, coefficient_table, fit_each_coast
from analysis.survey.split.records import Records
from analysis.toolkit.split import Splits

WORTHWHILE = 0.05  # the share of the holdout variance that a term must remove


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
        "Beside the fit we apply *given* coefficients, {origin}, which have no intervals. In the order {terms} they "
        "are {each}.",
        origin=md("as printed by @olrac-split" if terms.items() <= printed.items() else "from the parameters"),
        terms=next(iter(given.values())).coefficients.index,
        each=[
            md("({values}) for {coast}", coast=coast, values=join([number(v, "g") for v in split.coefficients], ", "))
            for coast, split in given.items()
        ],
    )


def _gains(selection: pd.DataFrame, coast: str) -> dict[str, float]:
    """The share of the variance that each term removes from the model that it is added to."""
    own = selection[selection.coast == coast].set_index("model").variance
    steps = {"depth": NO_MODEL, "depth × size": "depth + size"}
    terms = dict(zip(MODELS, ("depth", "year", "position", "size", "interaction"), strict=True))
    before = own.where(own > 0)
    return {term: 1 - own[model] / before[steps.get(model, "depth")] for model, term in terms.items() if model in own}


def discussion(selection: pd.DataFrame, words: Words) -> Markdown:
    sentences = [
        md(
            "We count a term as useful if it removes over {worthwhile:.0%} of the holdout variance.",
            worthwhile=WORTHWHILE,
        )
    ]
    names = {"size": "size class", "interaction": "a slope for each size class"}
    for coast in selection.coast.unique():
        useful = [term for term, gain in _gains(selection, coast).items() if gain > WORTHWHILE]
        text = (
            "By that test, {terms} {verb}{where}."
            if useful
            else "No term is useful{where}, so the split predicts little."
        )
        terms, verb = [names.get(term, term) for term in useful], "is useful" if len(useful) == 1 else "are useful"
        sentences.append(md(text, where=words.where(coast), terms=terms, verb=verb))
        if omitted := [names.get(term, term) for term in useful if term not in ("depth", "size")]:
            text = "The formula leaves out {omitted}, and may be too simple{there}."
            sentences.append(md(text, omitted=omitted, there=" there" if words.where(coast) else ""))
    return join(sentences)


def conclusions(selection: pd.DataFrame) -> dict[Text, str | None]:
    """Tests of the values that `report_selection` names."""
    gains = {coast: _gains(selection, coast) for coast in selection.coast.unique()}

    def everywhere(term: str, sign: str) -> str | None:
        names = [qualified(f"gain_{term}", coast) for coast, own in gains.items() if term in own]
        return " and ".join(f"{{{name}}} {sign} {WORTHWHILE}" for name in names) or None

    return {
        "Depth improves the prediction.": everywhere("depth", ">"),
        "Size class improves it further.": everywhere("size", ">"),
        "Year adds little.": everywhere("year", "<="),
        "Position adds little.": everywhere("position", "<="),
        "One slope serves all size classes.": everywhere("interaction", "<="),
    }


def as_in_print(selection: pd.DataFrame, splits: Splits) -> dict[tuple[str, str], float]:
    scores = {(f"Section 3, {r['coast']}", r["model"]): r["variance"] for r in selection.to_dict("records")}
    terms = coefficient_table(splits).to_dict("records")
    return scores | {(f"Table 3, {r['coast']}", r["term"]): r["estimate"] for r in terms}
