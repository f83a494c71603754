"""The figures of the samples and of the fit."""

import numpy as np

from analysis.authoring.paper import Paper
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
    paper.say(
        "The fitted curves are in {predicted}, and the records behind them in {observed}. Observed shares are set "
        "against predicted ones in {agreement}, and the residuals are in {residuals}.",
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
