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
    styles, fitted = looks(records.classes), list(splits)
    near = pd.concat(
        (records.of(coast).share - split.share(records.of(coast))).abs() for coast, split in splits.items()
    )
    paper.say(
        "The fitted curves ({predicted}) come within 0.1 of the observed share in {close_share:.0%} of the records "
        "({observed}, {agreement}). A residual in numbers of fish is bound to be small where the predicted share is "
        "near zero or one, so a lack of fit would show as a trend between those ends ({residuals}).",
        close_share=(near <= 0.1).mean(),
        **{stem: words.cite(stem, fitted) for stem in ("predicted", "observed", "agreement", "residuals")},
    )
    for coast, split in splits.items():
        own = records.of(coast)[["cruise", "haul", "size_class", "depth_m", "first", "second", "share"]]
        own = own.assign(predicted=split.share(own))
        own["residual"] = own["first"] - (own["first"] + own.second) * own.predicted
        curves = split.curves(np.linspace(own.depth_m.min(), own.depth_m.max(), 200))
        figures = {
            "predicted": (draw.predicted(curves, styles), "Predicted share of {first}{where}, with 95% bands."),
            "observed": (draw.observed(own, curves, styles), "Share of {first} in each record{where}, and the fit."),
            "agreement": (draw.agreement(own, styles), "Observed against predicted share of {first}{where}."),
            "residuals": (draw.residuals(own, styles), "Observed less predicted number of {first} by record{where}."),
        }
        for stem, (drawing, text) in figures.items():
            caption = md(text, first=words.first, where=words.where(coast))
            data = curves if stem == "predicted" else own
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
