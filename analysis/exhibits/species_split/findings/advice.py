"""Whether the formula should be used, and with what reservations."""

import numpy as np
import pandas as pd

from analysis.exhibits.species_split.findings.terms import WORTHWHILE, omitted_terms
from analysis.exhibits.species_split.words import Words
from analysis.markup import Markdown, Text, join, md
from analysis.survey.split.comparisons import NO_MODEL, share_with_gap
from analysis.survey.split.model import Split, match_logbooks
from analysis.toolkit.split import SpeciesSplit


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


def _reservations(found: SpeciesSplit, words: Words) -> list[Markdown]:
    reservations = []
    if useless := _useless(found):
        reservations.append(
            md(
                "It should not be used{where}, where it predicts hardly better than a constant share.",
                where=words.on(useless) or " here",
            )
        )
    if omitted := omitted_terms(found.selection, words):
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
