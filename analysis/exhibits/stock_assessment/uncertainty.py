"""How much of the uncertainty in the advice is carried in from other papers."""

import pandas as pd

from analysis.assessment.stock.reference import variances
from analysis.assessment.stock.state import FIT
from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.exhibits.assessment.tables.results import rounded
from analysis.exhibits.stock_assessment.study import Study
from analysis.markup import Markdown, join, md

NOTABLE = 0.1  # of a variance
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
    "calibration": "The error of a vessel’s factor is the same in every year that the factor converts.",
    "split": "The errors of the formula that splits the catch are the same in every year that it splits.",
}


def _parts(study: Study) -> pd.DataFrame:
    """quantity, source, estimate, se, share."""
    table = variances(study.base.outlook, study.base.options)
    return table[table.quantity.isin(list(_QUANTITIES))]


def _named(source: str) -> Markdown:
    return md("{words}", words=_SOURCES.get(source, f"the shared error of {source}"))


def method(study: Study) -> Markdown:
    kinds = [kind for kind in dict.fromkeys(study.base.outlook.kinds) if kind != FIT]
    return join(_SHARED[kind] for kind in kinds if kind in _SHARED)


def finding(study: Study) -> Markdown:
    """The shares in the catch at F_MSY, which bounds the advice, and any quantity in which a source matters more."""
    if "carried" not in study.methods:
        return Markdown("")
    table = _parts(study).query("source != @FIT").dropna(subset="share")
    catch = table[table.quantity == "catch_at_f_msy"].sort_values("share", ascending=False)
    if catch.empty:
        return md("@tbl-uncertainty divides the uncertainty among its sources.")
    shares = [
        md("{carried_share:.1%} from {source}", of=row.source, carried_share=row.share, source=_named(str(row.source)))
        for row in catch.itertuples()
    ]
    opening = md(
        r"Of the variance of next year's catch at $F_\mathrm{MSY}$, which bounds the advice, {fit_share:.1%} comes "
        r"from "
        "the fit to the data, {shares} (@tbl-uncertainty). Had the results of the other papers been taken as exact, "
        "its standard error would have seemed {understated:.1%} smaller.",
        fit_share=1 - catch.share.sum(),
        shares=join(shares, ", ", " and ") if len(shares) > 1 else md("and {one}", one=shares[0]),
        understated=1 - (1 - catch.share.sum()) ** 0.5,
    )
    first = catch.iloc[0]
    verdict = (
        md("More work on {source} would therefore make the advice more precise.", source=_named(first.source))
        if first.share >= NOTABLE
        else md("Making those results more precise would therefore do little for the precision of the advice.")
    )
    return join([opening, verdict])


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
