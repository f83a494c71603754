"""The figures of the samples and of the fit."""

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.maps import POSITION
from analysis.display.style import looks
from analysis.exhibits.species_split import panels as draw
from analysis.exhibits.species_split.words import NO_OBSERVERS, Words
from analysis.markup import md
from analysis.survey.split.records import Records
from analysis.toolkit.split import Splits

_CAPTIONS = {
    "predicted": "Predicted share of {first}{where}, with 95% bands, which may be too narrow to see.",
    "observed": "Share of {first} in each record{where}, and the fit.",
    "agreement": "Observed against predicted share of {first}{where}.",
    "residuals": "Observed less predicted number of {first} by record{where}.",
}


def depth_figures(paper: Paper, records: Records, words: Words, width_m: float) -> None:
    hauls = records.hauls.assign(depth_m=records.hauls.depth_m.round(6) // width_m * width_m)
    counts = hauls.groupby(["coast", "source", "depth_m"]).size().rename("hauls").reset_index()
    for source, whose in (("survey", "survey's"), ("observer", "observers'")):
        label, own = f"fig-{source}-depths", counts[counts.source == source]
        if own.empty:
            paper.absent(label, "The depth of the observers' hauls", because=NO_OBSERVERS)
        else:
            drawing = draw.depths(own, words.titles, width_m, counts.depth_m.max())
            paper.figure(label, drawing, f"Depths of the {whose} hauls that have a record.", data=own)


def fit_figures(paper: Paper, records: Records, splits: Splits, words: Words) -> None:
    curve_figures(paper, records, splits, words)
    check_figures(paper, records, splits, words)


def _misses(records: Records, splits: Splits) -> pd.DataFrame:
    own = pd.concat(
        records.of(coast).assign(predicted=split.share(records.of(coast))) for coast, split in splits.items()
    )
    return own.assign(miss=own.share - own.predicted)


def curve_figures(paper: Paper, records: Records, splits: Splits, words: Words) -> None:
    paper.say(
        "The fitted curves ({predicted}) come within 0.1 of the observed share in {close_share:.0%} of the records "
        "({observed}).",
        close_share=(_misses(records, splits).miss.abs() <= 0.1).mean(),
        **{stem: words.cite(stem, list(splits)) for stem in ("predicted", "observed")},
    )
    _of_each_coast(paper, records, splits, words, ("predicted", "observed"))


def check_figures(paper: Paper, records: Records, splits: Splits, words: Words) -> None:
    misses = _misses(records, splits)
    mixed = misses.query("0.1 < predicted < 0.9")
    text = (
        "The prediction misses the observed share by more than 0.3 in {far_share:.1%} of the records ({agreement}). "
        "Such a record may hold only a few fish, so {residuals} give the misses in numbers of fish."
    )
    text = text.replace("give the", "gives the") if len(splits) == 1 else text
    text += (
        " In the {mixed_records:record|records} with a predicted share between 0.1 and 0.9, the observed share differs "
        "from it by {mixed_miss:.2f} on average, and is the higher in {mixed_higher:.0%} of them."
    ) * bool(len(mixed))
    paper.say(
        text,
        far_share=(misses.miss.abs() > 0.3).mean(),
        mixed_records=len(mixed),
        mixed_miss=mixed.miss.abs().mean(),
        mixed_higher=(mixed.miss > 0).mean(),
        **{stem: words.cite(stem, list(splits)) for stem in ("agreement", "residuals")},
    )
    _of_each_coast(paper, records, splits, words, ("agreement", "residuals"))


def _of_each_coast(paper: Paper, records: Records, splits: Splits, words: Words, stems: tuple[str, ...]) -> None:
    styles = looks(records.classes)
    for coast, split in splits.items():
        own = records.of(coast)[["cruise", "haul", "size_class", "depth_m", "first", "second", "share"]]
        own = own.assign(predicted=split.share(own))
        own["residual"] = own["first"] - (own["first"] + own.second) * own.predicted
        curves = split.curves(np.linspace(own.depth_m.min(), own.depth_m.max(), 200))
        for stem in stems:
            data = curves if stem == "predicted" else own
            drawing = draw.observed(own, curves, styles) if stem == "observed" else getattr(draw, stem)(data, styles)
            caption = md(_CAPTIONS[stem], first=words.first, where=words.where(coast))
            paper.figure(words.label(stem, coast), drawing, caption, data=data, equations=["eq-model"])


def share_map(paper: Paper, records: Records, placed: pd.DataFrame, words: Words) -> None:
    """`fig-map`."""
    fish = records.by_class.groupby(["cruise", "haul", "source"], as_index=False)[["first", "second"]].sum()
    points = fish.merge(placed.reindex(columns=["cruise", "haul", *POSITION])).dropna()
    if points.empty:
        paper.absent("fig-map", "The map of the hauls", because="the hauls have no `latitude` or `longitude`")
        return
    points = points.assign(share=points["first"] / (points["first"] + points.second)).drop(columns=["first", "second"])
    mixed = points.share[points.source == "survey"].between(0.1, 0.9).mean()
    paper.say(
        "The two species are mixed, with neither above nine tenths, in {mixed_share:.0%} of the survey's hauls "
        "(@fig-map).",
        mixed_share=mixed,
    )
    caption = md(
        "Positions of the hauls, by the share of {first} among the fish counted. The coast is from Natural Earth.",
        first=words.first,
    )
    paper.figure("fig-map", draw.share_map(points), caption, data=points)
