"""The passages of `species-split` that are worded from its results."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.exhibits.species_split.words import Words
from analysis.markup import Markdown, Text, join, md, number, qualified, unquoted
from analysis.survey.split.comparisons import FURTHER, MODELS, NO_MODEL, share_with_gap
from analysis.survey.split.model import Split, coefficient_table, fit_each_coast, match_logbooks
from analysis.survey.split.records import Records, on_coast
from analysis.toolkit.split import SpeciesSplit, Splits

WORTHWHILE = 0.05  # the share of the holdout variance that a term must remove
_SYMBOLS = {"intercept": Markdown(r"$\mu$"), "depth": Markdown(r"$\gamma$")}
_FURTHER_TERMS = {
    "year_after_size": "year",
    "position_after_size": "position",
    "interaction": "a slope in depth for each size class",
}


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


def _gains(selection: pd.DataFrame, coast: str) -> dict[str, float]:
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
    tried = {term: name for term, name in _FURTHER_TERMS.items() if any(term in own for own in gains.values())}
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


def cost_of_gap(found: SpeciesSplit, logbooks: pd.DataFrame | None, shallow_m: float, words: Words) -> Markdown:
    """What the observers' view of shallow water would do to the split."""
    if (
        logbooks is None
        or not coasts_with_gap(found.gaps, "neither")
        or (share := logbook_share(found.catches)) is None
    ):
        return md("")
    books = match_logbooks(logbooks, words.coasts, found.records.classes)
    gaps = found.gaps[found.gaps.adjustment == "neither"].set_index("coast").estimate
    shifted = share_with_gap(books, found.splits, gaps, shallow_m)
    everywhere = share_with_gap(books, found.splits, gaps, np.inf)
    return md(
        "The observers give evidence against the formula. If their odds ratio, allowing for depth and size class "
        "alone, held for the catch from shallower than {limit} m, the share of {first} would be "
        "{observed_share:.1%} in place of {logbook_share:.1%}, and the catch of {second} would be "
        "{second_change:.0%} {side}. The gap was not estimated in deeper water. If it held at all depths, that catch "
        "would change by {second_change_all_depths:.0%}.",
        limit=f"{shallow_m:g}",
        first=words.first,
        second=words.second,
        observed_share=shifted,
        logbook_share=share,
        second_change=abs((1 - shifted) / (1 - share) - 1),
        second_change_all_depths=abs((1 - everywhere) / (1 - share) - 1),
        side="smaller" if shifted > share else "larger",
    )


def discussion(selection: pd.DataFrame, words: Words) -> Markdown:
    gains = {coast: _gains(selection, coast) for coast in selection.coast.unique()}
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
    if omitted := _omitted_terms(selection, words):
        text = (
            "The formula is nevertheless simpler than the data would support, for {omitted} improved the predictions "
            "further."
        )
        sentences.append(md(text, omitted=omitted))
    elif any(term in own for own in gains.values() for term in _FURTHER_TERMS):
        sentences.append(md("No further term that we tried improved them appreciably."))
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
        "Year adds little to depth alone.": everywhere("year", "<="),
        "Position adds little to depth alone.": everywhere("position", "<="),
        "One slope serves all size classes.": everywhere("interaction", "<="),
        "Position adds little to depth and size class together.": everywhere("position_after_size", "<="),
    }


def as_in_print(selection: pd.DataFrame, splits: Splits) -> dict[tuple[str, str], float]:
    scores = {(f"Section 3, {r['coast']}", r["model"]): r["variance"] for r in selection.to_dict("records")}
    terms = coefficient_table(splits).to_dict("records")
    return scores | {(f"Table 3, {r['coast']}", r["term"]): r["estimate"] for r in terms}


def headline(found: SpeciesSplit, words: Words, caveat: Text = "") -> Markdown:
    """The answer and the advice, for the abstract."""
    trends = {_trend(split) for split in found.splits.values()}
    removed = [
        1 - _score(found.selection, c, "depth + size", "depth") / _score(found.selection, c, NO_MODEL)
        for c in found.splits
    ]
    sentences = [
        md(
            "The share of {first} {trend}, and the formula accounts for {least}{least_explained:.0%} of its variance "
            "in hauls that were held out of the fit.",
            first=words.first,
            trend=trends.pop() if len(trends) == 1 else "changes with depth in a way that differs among the coasts",
            least="at least " * (len(removed) > 1),
            least_explained=max(min(removed), 0),
        )
    ]
    if (share := logbook_share(found.catches)) is not None:
        sentences.append(
            md("It assigns {logbook_share:.0%} of the catch in the logbooks to that species.", logbook_share=share)
        )
    if apart := coasts_with_gap(found.gaps, "neither"):
        plain = found.gaps.query("adjustment == 'neither' and coast in @apart").estimate
        what = "a higher share" if (plain > 0).all() else "a lower share" if (plain < 0).all() else "another share"
        text = (
            "In shallow water, where we compared them, observers on commercial vessels find {what}{where}, and "
            "{verdict} once position and length are allowed for."
        )
        verdict = "a gap remains" if coasts_with_gap(found.gaps, "both") else "the gap is no longer significant"
        sentences.append(md(text, what=what, where=words.on(apart), verdict=verdict))
    advice = (
        "that the formula not be used"
        if _useless(found) == list(found.splits)
        else "that the formula be used to split the catches"
    )
    reserved = _reservations(found, words) and _useless(found) != list(found.splits)
    return join(
        [*sentences, caveat, md("We recommend {advice}{but}.", advice=advice, but=_proviso(found) * bool(reserved))]
    )


def _proviso(found: SpeciesSplit) -> str:
    if coasts_with_gap(found.gaps, "both"):
        return ", and that the assessment be tested with the observers' odds as well"
    return ", but not on every coast" if _useless(found) else ", and that it be extended by the further terms that help"


def _trend(split: Split) -> str:
    if split.even_depths().lower.isna().all():
        return "has no clear trend with depth"
    return "rises with depth" if split.coefficients["depth"] > 0 else "falls with depth"


def _score(selection: pd.DataFrame, coast: str, *models: str) -> float:
    """Of the first of these models that was fitted."""
    own = selection[selection.coast == coast].set_index("model").variance
    return float(next(own[model] for model in models if model in own))


def _useless(found: SpeciesSplit) -> list[str]:
    scores = {coast: _score(found.selection, coast, "depth + size", "depth") for coast in found.splits}
    return [
        coast
        for coast, score in scores.items()
        if not score < (1 - WORTHWHILE) * _score(found.selection, coast, NO_MODEL)
    ]


def logbook_share(catches: pd.DataFrame | None) -> float | None:
    whole = 0 if catches is None else (catches.first_t + catches.second_t).sum()
    return catches.first_t.sum() / whole if catches is not None and whole > 0 else None


def coasts_with_gap(gaps: pd.DataFrame, adjustment: str) -> list[str]:
    """Those on which the interval of the gap excludes zero. Where `both` cannot be estimated, the fullest that can."""
    known = gaps.dropna(subset="estimate") if len(gaps) else gaps
    rows = [own.iloc[-1] if adjustment == "both" else own.iloc[0] for _, own in known.groupby("coast", sort=False)]
    return [row.coast for row in rows if row.lower > 0 or row.upper < 0]


def _omitted_terms(selection: pd.DataFrame, words: Words) -> list[Markdown]:
    """The terms that would improve the formula, each with where."""
    gains = {coast: _gains(selection, coast) for coast in selection.coast.unique()}
    wanted = {name: [c for c in gains if gains[c].get(term, 0) > WORTHWHILE] for term, name in _FURTHER_TERMS.items()}
    return [md("{name}{where}", name=name, where=words.on(coasts)) for name, coasts in wanted.items() if coasts]


def _reservations(found: SpeciesSplit, words: Words) -> list[Markdown]:
    reservations = []
    if useless := _useless(found):
        reservations.append(
            md(
                "It should not be used{where}, where it predicts hardly better than a constant share.",
                where=words.on(useless) or " here",
            )
        )
    if omitted := _omitted_terms(found.selection, words):
        reservations.append(
            md(
                "A term for {omitted} would improve it, and should be added once it can be applied to the logbooks.",
                omitted=omitted,
            )
        )
    if remains := coasts_with_gap(found.gaps, "both"):
        plain = found.gaps[found.gaps.adjustment == "neither"].set_index("coast").estimate
        ratios = [
            md("{ratio:.2f}{where}", of=("gap", c, "neither"), ratio=np.exp(plain[c]), where=words.where(c))
            for c in remains
        ]
        text = (
            "Because observers and the survey disagree, an assessment that uses the split catches should also be "
            "run with the odds multiplied by {ratios}, both in shallow water alone and at all depths."
        )
        reservations.append(md(text, ratios=ratios))
    return reservations


def recommendation(found: SpeciesSplit, words: Words) -> Markdown:
    if _useless(found) == list(found.splits):
        return md(
            "We recommend that the formula not be used. In hauls that it had not seen, it predicted the mixture "
            "hardly better than a constant share, so these data give no ground for a split by depth and size."
        )
    lead = md(
        "We recommend that catches be split with the coefficients of @tbl-coefficients, because they predict the "
        "mixture in hauls that the fit has not seen, and rest on a survey that identifies every fish that it measures."
    )
    return join([lead, *_reservations(found, words)])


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
