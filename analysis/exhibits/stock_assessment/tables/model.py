"""The model's data and parameters, and how it treats each."""

from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment.assumptions import in_words
from analysis.assessment.fit import Fit
from analysis.assessment.frame import VIEWS
from analysis.assessment.model import Model
from analysis.assessment.stock import fitted
from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.exhibits.assessment.tables import rounded
from analysis.exhibits.stock_assessment.diagnosis import failure
from analysis.exhibits.stock_assessment.study import Study
from analysis.markup import Markdown, join, md, number, spans
from analysis.survey.shared_errors import shifts_in

_Series = tuple[str, Any, Any, str, Any]  # its kind, name, years, treatment and weight
_FOLLOWS = {
    "exploitable": "exploitable biomass",
    "half-catch": "biomass after half of the catch",
    "half-rate": "exploitable biomass less half of the catch",
}
_LIKELIHOODS = {
    "lognormal": "Adjusted lognormal",
    "multinomial": "Multinomial",
    "dirichlet-multinomial": "Dirichlet-multinomial",
}
_COMPONENTS = {
    "surveys": "Survey biomass",
    "cpue": "Catch rates",
    "compositions": "Ages",
    "lengths": "Lengths",
    "ages": "Age–length keys",
    "recruitment": "Recruitment deviations",
    "priors": "Priors",
    "catches": "Catches not taken",
}
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
_LEFT_OUT = {"survey_indices": "survey biomass", "cpue": "catch rates", "landings": "catches"}


def _years(years: pd.Series) -> str:
    listed = spans(years.unique())
    return listed if listed.count(",") < 2 else f"{years.min()}–{years.max()} ({years.nunique()} years)"


def _when(timing: float) -> str:
    """
    >>> _when(0.5), _when(0.3)
    ('at mid-year', 'in April')
    """
    named = {0: "at the start of the year", 0.5: "at mid-year", 1: "at the end of the year"}
    return named.get(timing) or f"in {_MONTHS[int(12 * timing)]}"


def _index_rows(model: Model) -> list[_Series]:
    rows = []
    for name in ("surveys", "cpue"):
        index = getattr(model.data, name)
        for group, (_, own) in enumerate(model.rows[name].groupby("group")):
            view, timing = VIEWS[index.looks.view[own.index[0]]], index.looks.timing[own.index[0]]
            follows = (
                f"Follows {_FOLLOWS.get(view, f'biomass {_when(float(timing))}')}"
                + f"; SD {index.sd[group]:g}" * bool(index.sd[group])
            )
            rows.append((_COMPONENTS[name], own.series.iloc[0], _years(own.year), follows, index.weight[group]))
    return rows


def _composition_rows(model: Model) -> list[_Series]:
    rows: list[_Series] = []
    for series, (_, own) in zip(model.data.compositions, model.rows["compositions"].groupby("group"), strict=True):
        first, blurred = own.iloc[0], ((series.reading > 0) & (series.reading < 1)).any()
        treated = (
            f"{_LIKELIHOODS[first.likelihood]}; ages {first.youngest} to {first.oldest}+"
            + "; ageing error" * bool(blurred)
        )
        rows.append(("Ages", first["name"], _years(own.year), treated, series.weight))
    for name, treated, weight in (
        ("lengths", "Square roots of proportions", model.data.weights.lengths),
        ("ages", "Multinomial at each length", model.data.weights.ages),
    ):
        rows += [
            (_COMPONENTS[name], gear, _years(own.year), treated, weight)
            for gear, own in model.rows[name].groupby("name")
        ]
    return rows


def data(paper: Paper, study: Study) -> None:
    model = study.base.fit.model
    fleets = model.rows["catches"].groupby("fleet")
    landings = model.frame.tables["landings"]
    carried = set(landings.fleet[landings[shifts_in(landings)].any(axis=1)])
    treated = {False: "Taken as exact", True: "Taken as given; a shared error is carried"}
    catches = [("Catches", fleet, _years(own.year), treated[fleet in carried], np.nan) for fleet, own in fleets]
    rows = [*catches, *_index_rows(model), *_composition_rows(model)]
    table = pd.DataFrame(rows, columns=["kind", "series", "years", "treatment", "weight"])
    columns = [
        Column("series", "Series"),
        Column("years", "Years", align="left"),
        Column("treatment", "Treatment"),
        Column("weight", "Weight", "g"),
    ]
    unused = [
        md(
            "{rows} of {table} ({reason})",
            rows=number(count, "row|rows"),
            table=_LEFT_OUT.get(name, name.replace("_", " ")),
            reason=reason,
        )
        for name, reason, count in model.frame.left_out
    ]
    note = md("Not used: {unused}.", unused=unused) if unused else ""
    paper.table("tbl-data", table, "The data, and how the model treats each series.", columns, by="kind", note=note)


def _treatment(row: Any) -> str:
    prior = {"normal": "Normal, mean", "lognormal": "Lognormal, median", "beta": "Beta, mean"}.get(row.prior)
    parts = [
        f"{prior} {number(row.centre)}, SD {row.spread:g}" if prior else "",
        f"{row.low:g} to {row.high:g}" * bool(np.isfinite(row.low)),
    ]
    return "Fixed" if row.fixed else "; ".join(filter(None, [*parts, "at a bound" * bool(row.at_bound)])) or "Free"


def _parameter_rows(found: Fit, shown: pd.DataFrame) -> list[tuple[str, str, str, str | None, Any]]:
    """The heading, name, value, standard error and treatment of each."""
    species = found.model.frame.species[0]
    blocks = dict(zip(found.model.listing.block.str.removeprefix("log_"), found.model.listing.block, strict=True))
    rows, by_age = [], bool(np.ptp(found.stock.basal) > 1e-9)
    row: Any
    for row in shown.itertuples():
        core = row.parameter in ("k", "steepness", "gamma", "mortality")
        what = in_words(blocks[row.parameter]).removeprefix("a ").removeprefix("the ").capitalize()
        member = ", ".join(part for part in row.of.split(", ") if part != species)
        member = member.replace(f", {spans(found.model.frame.years)},", ",").replace("a50", "age at 50%")
        name = (
            what + {"k": " (kt)", "mortality": " of the oldest fish" * by_age}.get(row.parameter, "")
            if core
            else member
        )
        rows.append(
            (
                "The stock" if core else what + " (θ)" * (row.parameter == "theta"),
                name,
                f"{row.estimate:.3g}"
                if (row.fixed or row.at_bound) and row.estimate < 1000
                else rounded(row.estimate, row.estimate, row.se),
                None if row.fixed or row.at_bound else rounded(row.se, row.estimate, row.se),
                _treatment(row),
            )
        )
    return rows


def _closed_form(found: Fit) -> Markdown:
    """The surveys' catchabilities that are no parameters. That of a CPUE has no natural scale."""
    surveys = fitted.indices(found).query("kind == 'survey'").assign(group=found.model.rows["surveys"].group.to_numpy())
    first = surveys.drop_duplicates("group")[~found.model.data.surveys.own_q].query("weight > 0")
    each = [
        md("{catchability:2s} for the series “{series}”", of=series, catchability=value, series=series)
        for series, value in zip(first.series, first.catchability, strict=True)
    ]
    gear = " with the first gear" * bool(found.model.data.surveys.new_gear.size)
    return md("Catchability{gear}, which is solved for directly, is {each}." * bool(each), gear=gear, each=each)


def parameters(paper: Paper, study: Study) -> None:
    found = study.base.fit
    table = fitted.parameters(found)
    given = table.of.str.contains(r", age \d+$") & (table.parameter == "age_selectivity")
    idle = table.fixed & (table.estimate < 1e-9)
    shown = table[~(table.parameter.str.endswith("deviations") | given | idle)]
    ordered = pd.DataFrame(sorted(_parameter_rows(found, shown), key=lambda row: row[0] != "The stock"))
    columns = [
        Column(1, "Parameter"),
        Column(2, "Value", align="right"),
        Column(3, "Standard error", align="right"),
        Column(4, "Prior and bounds"),
    ]
    deviations = int((table.parameter.str.endswith("deviations") & ~table.fixed).sum())
    note = (
        md("The model also estimates {deviations:yearly deviation|yearly deviations}.", deviations=deviations)
        if deviations
        else ""
    )
    bound = "An estimate at a bound has no standard error." * bool(shown.at_bound.any())
    notes = join([note, bound, _closed_form(found), failure(study)])
    paper.table("tbl-parameters", ordered, "The parameters.", columns, by=0, data=table, note=notes)
    _save_search(paper, study)


def _save_search(paper: Paper, study: Study) -> None:
    found = study.base.fit
    paper.csv("objective", fitted.objective(found))
    paper.csv("starts", study.starts)
    checks = {
        "objective": found.objective,
        "max_gradient": found.max_gradient,
        "hessian_positive": found.hessian_positive,
    }
    paper.csv(
        "convergence",
        pd.DataFrame([checks | {"converged": found.converged, "catches_taken": not study.base.short_years}]),
    )
