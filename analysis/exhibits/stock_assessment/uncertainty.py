"""How much of the uncertainty in the advice is carried in from other papers."""

import pandas as pd

from analysis.assessment.stock.reference import variances
from analysis.assessment.stock.state import FIT
from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.exhibits.assessment.tables.results import rounded
from analysis.exhibits.stock_assessment.study import Study
from analysis.markup import Markdown, join, md, spans
from analysis.survey.shared_errors import kind_of, shifts_in

SMALL, NOTABLE = 0.01, 0.1  # of a variance
_QUANTITIES = {
    "K": "Pristine spawning biomass, $K$ (kt)",
    "spawning_kt": "Spawning biomass, $B$ (kt)",
    "depletion": "Depletion, $B/K$",
    "msy": "Maximum sustainable yield (kt)",
    "catch_at_f_msy": r"Next year's catch at $F_\mathrm{MSY}$ (kt)",
}
_HEADS = {FIT: "Fit", "calibration": "Calibration", "split": "Split"}
_SOURCES = {"calibration": "the calibration of the survey’s vessels", "split": "the split of the catch between species"}
_SHARED = {
    "calibration": "The survey’s index of {years} is converted from one vessel to another by a factor, whose error of "
    "{shared_error:.0%} is the same in every such year.",
    "split": "The catches of {years} are split from those of another species by one formula, whose errors move them "
    "together, by up to {shared_error:.1%}.",
}
_OTHER = "The data of {years} share an error of up to {shared_error:.1%} ({kind})."


def _parts(study: Study) -> pd.DataFrame:
    """quantity, source, estimate, se, share."""
    table = variances(study.base.outlook, study.base.options)
    return table[table.quantity.isin(list(_QUANTITIES))]


def _named(source: str) -> Markdown:
    return md("{words}", words=_SOURCES.get(source, f"the shared error of {source}"))


def method(study: Study) -> Markdown:
    """Which years each kind of error moves, and by how much at one standard error."""
    tables, sentences = study.base.fit.model.frame.tables, []
    rows = pd.concat([tables["survey_indices"], tables["landings"]], ignore_index=True)
    for kind in (kind for kind in dict.fromkeys(study.base.outlook.kinds) if kind != FIT):
        size = (rows[[name for name in shifts_in(rows) if kind_of(name) == kind]] ** 2).sum(axis=1) ** 0.5
        years = spans(rows.year[size > 0])
        sentences.append(md(_SHARED.get(kind, _OTHER), of=kind, years=years, shared_error=size.max(), kind=kind))
    return join(sentences)


def finding(study: Study) -> Markdown:
    if "carried" not in study.methods:
        return Markdown("")
    if (catch := _in_catch(study)).empty:
        return md("@tbl-uncertainty divides the uncertainty among its sources.")
    shares = [
        md(
            ("{carried_share:.0%}" if share >= SMALL else f"under {SMALL:.0%}") + " from {source}",
            of=source,
            carried_share=share,
            source=_named(str(source)),
        )
        for source, share in catch.items()
    ]
    understated = 1 - (1 - catch.sum()) ** 0.5
    return md(
        r"Next year's catch at $F_\mathrm{MSY}$ is a ceiling on the advice. Of its variance, {parts} "
        r"(@tbl-uncertainty). "
        "Had the shared errors been ignored, its standard error would have "
        + ("seemed {understated:.0%} smaller." if understated >= SMALL else "been much the same."),
        parts=join(
            [md("{fit_share:.0%} comes from the fit to the data", fit_share=1 - catch.sum()), *shares], ", ", " and "
        ),
        understated=understated,
    )


def weightiest(study: Study) -> Markdown:
    """For the discussion."""
    if "carried" not in study.methods or (catch := _in_catch(study)).empty:
        return Markdown("")
    if catch.iloc[0] < NOTABLE:
        return md("The errors that the years share add little to the uncertainty of next year’s sustainable catch.")
    return md(
        "{much} of the uncertainty of next year’s sustainable catch comes from {source}, which would repay more work.",
        much="Most" if catch.iloc[0] > 0.5 else "A notable part",
        source=_named(str(catch.index[0])),
    )


def _in_catch(study: Study) -> pd.Series:
    """Each shared kind's share in the variance of the catch at F_MSY, the largest first."""
    table = _parts(study).query("source != @FIT and quantity == 'catch_at_f_msy'").dropna(subset="share")
    return table.set_index("source").share.sort_values(ascending=False)


def table(paper: Paper, study: Study) -> None:
    if "carried" not in study.methods:
        return
    parts = _parts(study)
    wide = parts.pivot(index="quantity", columns="source", values="share").loc[list(_QUANTITIES)]
    totals = [study.base[name] for name in wide.index]
    shown = (100 * wide).assign(
        _words=pd.Series({name: Markdown(words) for name, words in _QUANTITIES.items()}),
        _estimate=[rounded(row.estimate, row.estimate, row.se) for row in totals],
        _se=[rounded(row.se, row.estimate, row.se) for row in totals],
    )
    columns = [Column("_words", "Quantity"), Column("_estimate", "Estimate", align="right")]
    columns += [Column("_se", "Standard error", align="right")]
    columns += [
        Column(kind, _HEADS.get(kind, kind.capitalize()), ".1f", group="Share of the variance (%)")
        for kind in parts.source.unique()
    ]
    caption = "The uncertainty of the main results, and the shares of it that come from the fit and from other papers."
    paper.table("tbl-uncertainty", shown.reset_index(drop=True), caption, columns, data=parts, equations=["eq-carried"])
