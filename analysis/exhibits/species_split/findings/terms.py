"""What each term adds to the formula."""

from collections.abc import Mapping

import pandas as pd

from analysis.exhibits.species_split.words import Words
from analysis.markup import Markdown, Text, join, md, qualified, unquoted
from analysis.survey.split.comparisons import FURTHER, MODELS, NO_MODEL
from analysis.survey.split.model import coefficient_table
from analysis.toolkit.split import Splits

WORTHWHILE = 0.05  # the share of the holdout variance that a term must remove
FURTHER_TERMS = {
    "year_after_size": "year",
    "position_after_size": "position",
    "interaction": "a slope in depth for each size class",
}


def term_gains(selection: pd.DataFrame, coast: str) -> dict[str, float]:
    """The share of the variance that each term removes from the model that it is added to."""
    own = selection[selection.coast == coast].set_index("model").variance
    steps = {"depth": NO_MODEL} | dict.fromkeys(("depth × size", *FURTHER), "depth + size")
    terms = dict(zip(MODELS, ("depth", "year", "position", "size", "interaction"), strict=True))
    terms |= dict(zip(FURTHER, ("year_after_size", "position_after_size"), strict=True))
    before = own.where(own > 0)
    return {term: 1 - own[model] / before[steps.get(model, "depth")] for model, term in terms.items() if model in own}


def gains_in_words(gains: Mapping[str, Mapping[str, float]], words: Words) -> Markdown:
    """From each coast's gains."""

    def removed(term: str, least: float = 0) -> list[Markdown]:
        found = {coast: own[term] for coast, own in gains.items() if own.get(term, 0) > least}
        return [
            md(f"{{gain_{term}:.0%}}{{where}}", of=c, where=words.where(c), **{f"gain_{term}": g})
            for c, g in found.items()
        ]

    text = "Depth alone removes {depth} of" if len(gains) == 1 else "Of the variance, depth alone removes {depth}"
    text += " the variance" * (len(gains) == 1)
    sentences = [
        md(
            (text if removed("depth") else "Depth removes none of the variance") + " (@tbl-selection).",
            depth=removed("depth"),
        )
    ]
    if removed("size"):
        sentences.append(md("Of what remains, size class removes {size}.", size=removed("size")))
    tried = {term: name for term, name in FURTHER_TERMS.items() if any(term in own for own in gains.values())}
    useful = [
        md("{name} removes a further {how}", name=name, how=how)
        for term, name in tried.items()
        if (how := removed(term, WORTHWHILE))
    ]
    idle = [name for term, name in tried.items() if not removed(term, WORTHWHILE)]
    clauses = [
        *useful,
        *[md("{idle} {add} nothing of use", idle=idle, add="adds" if len(idle) == 1 else "add")] * bool(idle),
    ]
    if clauses:
        sentences.append(md("With both in the model, {clauses}.", clauses=join(clauses, ", ", ", while ")))
    return join(sentences)


def discussion(selection: pd.DataFrame, words: Words) -> Markdown:
    gains = {coast: term_gains(selection, coast) for coast in selection.coast.unique()}
    verdicts: dict[str, list[str]] = {}
    for term, name in (("depth", "depth"), ("size", "size class")):
        useful = [coast for coast, own in gains.items() if own.get(term, 0) > WORTHWHILE]
        idle = [coast for coast, own in gains.items() if term in own and coast not in useful]
        parts = [f"improved the predictions{words.on(useful)}"] * bool(useful)
        parts += [f"did not improve the predictions{words.on(idle)}"] * bool(idle)
        if parts:
            verdicts.setdefault(" but ".join(parts), []).append(name)
    sentences = [
        md("{names} {verdict}.", names=names, verdict=verdict).capitalised() for verdict, names in verdicts.items()
    ]
    sentences.append(unquoted(worthwhile=WORTHWHILE))
    if omitted := omitted_terms(selection, words):
        text = (
            "The formula is nevertheless simpler than the data would support, for {omitted} improved the predictions "
            "further."
        )
        sentences.append(md(text, omitted=omitted))
    elif any(term in own for own in gains.values() for term in FURTHER_TERMS):
        sentences.append(md("No further term that we tried improved them appreciably."))
    return join(sentences)


def conclusions(selection: pd.DataFrame) -> dict[Text, str | None]:
    """Tests of the values that `report_selection` names."""
    gains = {coast: term_gains(selection, coast) for coast in selection.coast.unique()}

    def everywhere(term: str, sign: str) -> str | None:
        names = [qualified(f"gain_{term}", coast) for coast, own in gains.items() if term in own]
        return " and ".join(f"{{{name}}} {sign} {WORTHWHILE}" for name in names) or None

    return {
        "Depth improves the prediction.": everywhere("depth", ">"),
        "Size class improves it further.": everywhere("size", ">"),
        "Year adds little to depth alone.": everywhere("year", "<="),
        "Position adds little to depth alone.": everywhere("position", "<="),
        "One slope serves all size classes.": everywhere("interaction", "<="),
        "Position adds little to depth and size class together.": everywhere("position_after_size", "<="),
    }


def as_in_print(selection: pd.DataFrame, splits: Splits) -> dict[tuple[str, str], float]:
    scores = {(f"Section 3, {r['coast']}", r["model"]): r["variance"] for r in selection.to_dict("records")}
    terms = coefficient_table(splits).to_dict("records")
    return scores | {(f"Table 3, {r['coast']}", r["term"]): r["estimate"] for r in terms}


def omitted_terms(selection: pd.DataFrame, words: Words) -> list[Markdown]:
    """The terms that would improve the formula, each with where."""
    gains = {coast: term_gains(selection, coast) for coast in selection.coast.unique()}
    wanted = {name: [c for c in gains if gains[c].get(term, 0) > WORTHWHILE] for term, name in FURTHER_TERMS.items()}
    return [md("{name}{where}", name=name, where=words.on(coasts)) for name, coasts in wanted.items() if coasts]
