"""The tables of `stock-assessment`, each with its caption."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment.assumptions import in_words
from analysis.assessment.frame import VIEWS
from analysis.assessment.stock import fitted
from analysis.authoring.paper import Paper
from analysis.display.formats import readable
from analysis.display.tables import Column
from analysis.exhibits.assessment.tables import rounded
from analysis.exhibits.stock_assessment.diagnosis import failure
from analysis.exhibits.stock_assessment.study import Study
from analysis.exhibits.stock_assessment.verdicts import advice
from analysis.markup import Markdown, join, md, number, spans

_B, _F = r"B_\mathrm{MSY}", r"F_\mathrm{MSY}"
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


def data(paper: Paper, study: Study) -> None:
    model, rows = study.base.fit.model, []
    for fleet, own in model.rows["catches"].groupby("fleet"):
        rows.append(("Catches", fleet, _years(own.year), "Taken as exact", np.nan))
    for name in ("surveys", "cpue"):
        index = getattr(model.data, name)
        for group, (_, own) in enumerate(model.rows[name].groupby("group")):
            view, timing = VIEWS[index.looks.view[own.index[0]]], index.looks.timing[own.index[0]]
            when = (
                "at the start of the year"
                if timing == 0
                else "at mid-year"
                if timing == 0.5
                else "at the end of the year"
                if timing == 1
                else f"in {_MONTHS[int(12 * timing)]}"
            )
            follows = f"Follows {_FOLLOWS.get(view, f'biomass {when}')}" + f"; SD {index.sd[group]:g}" * bool(
                index.sd[group]
            )
            rows.append((_COMPONENTS[name], own.series.iloc[0], _years(own.year), follows, index.weight[group]))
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


def _estimates(
    paper: Paper, study: Study, label: str, caption: str, groups: dict[str, dict[str, str]], data: pd.DataFrame
) -> None:
    """`groups` has the quantities, with their words, under each heading."""
    rows = []
    for group, names in groups.items():
        for name, words in names.items():
            row = study.base[name]
            estimate, se, lower, upper = (
                rounded(row[part], row.estimate, row.se) for part in ("estimate", "se", "lower", "upper")
            )
            free = row.se > 1e-6 * row.estimate
            interval = f"{lower}–{upper}" if free and row.se < row.estimate else None
            rows.append((group, Markdown(words), estimate, se if free else None, interval))
    columns = [
        Column(1, "Quantity"),
        Column(2, "Estimate", align="right"),
        Column(3, "Standard error", align="right"),
        Column(4, "95% interval", align="left"),
    ]
    blank = "A dash marks a quantity that the assumptions fix, or an interval too wide to be of use."
    note = join([blank * any(None in row for row in rows), failure(study)])
    paper.table(label, pd.DataFrame(rows), caption, columns, by=0 if len(groups) > 1 else None, data=data, note=note)


def results(paper: Paper, study: Study) -> None:
    """Its CSV has the reference points too."""
    base = study.base
    status = {
        "K": "Pristine spawning biomass, $K$ (kt)",
        "spawning_kt": "Spawning biomass, $B$ (kt)",
        "depletion": "Depletion, $B/K$",
        "b_over_b_msy": f"$B/{_B}$",
        "fishing": "Fishing mortality, $F$ (per year)",
        "f_over_f_msy": f"$F/{_F}$",
    }
    _estimates(paper, study, "tbl-results", f"The status of the stock in {base.year}.", {"": status}, base.results)
    known_values = base.results.dropna(subset="estimate")
    paper.values(**dict(zip(known_values.quantity, known_values.estimate, strict=True)))
    paper.values(converged=int(base.fit.converged))
    if base.fit.hessian_positive:
        paper.values(k_lower=base["K"].lower, k_upper=base["K"].upper)


def reference(paper: Paper, study: Study) -> None:
    base = study.base
    groups = {
        "Maximum sustainable yield": {
            "msy": "Yield (kt)",
            "b_msy": f"Spawning biomass, ${_B}$ (kt)",
            "f_msy": f"Fishing mortality, ${_F}$",
        },
        f"At {base.options['spr_target']:.0%} of unfished spawning per recruit": {
            "yield_spr": "Yield (kt)",
            "b_spr": "Spawning biomass (kt)",
            "f_spr": "Fishing mortality",
        },
        f"Catches in {base.year + 1}": {
            "replacement_yield": "Replacement yield (kt)",
            "catch_at_f_msy": f"At ${_F}$ (kt)",
        },
    }
    shown = base.results.quantity.isin([name for names in groups.values() for name in names])
    _estimates(paper, study, "tbl-reference", "Reference points.", groups, base.results[shown])


def projections(paper: Paper, study: Study) -> None:
    base, table, advised, rows = study.base, study.future, advice(study), []
    first, last = int(table.year.min()), int(table.year.max())
    soon = min(first + 3, last)
    named = {
        base["f_msy"].estimate: f" (${_F}$)",
        base["f_spr"].estimate: f" ({base.options['spr_target']:.0%} of spawning per recruit)",
    }
    for _, own in table.groupby(["rule", "level"]):
        own, (rule, level) = own.set_index("year"), own[["rule", "level"]].iloc[0]
        if rule == "catch":
            name = f"{level:,g} kt" + " (recommended)" * bool(advised.kind == "catch" and level == advised.catch_kt)
        else:
            name = f"$F$ = {number(level, '2s')}{named.get(level, '')}"
        depletion = own.depletion.fillna(own.best_depletion)
        cells = (
            own.best_catch_kt[first],
            depletion[soon],
            depletion[last],
            own.risk[soon],
            own.risk[last],
            own.short[last] if rule == "catch" else np.nan,
        )
        rows.append(("Constant catch" if rule == "catch" else "Constant fishing mortality", Markdown(name), *cells))
    columns = [Column(1, "Rule"), Column(2, f"Catch in {first} (kt)", _kt(table.best_catch_kt.max()))]
    for place, group, spec in ((3, md("Median $B/K$"), ".2f"), (5, "Risk", ".1%")):
        columns += [
            Column(place + later, str(year), spec, group)
            for later, year in enumerate((soon, last))
            if later or soon < last
        ]
    note = (
        "Risk is the chance that spawning biomass starts the year below the limit. A shortfall is a year, at any "
        "time in the projection, in which the stock cannot give the catch."
    )
    paper.table(
        "tbl-projections",
        pd.DataFrame(rows),
        "Projections.",
        [*columns, Column(7, "Chance of a shortfall", ".1%")],
        by=0,
        data=table,
        note=join([note, failure(study)]),
    )


def _kt(largest: float) -> str:
    return readable(10 * largest if np.isfinite(largest) else 0)


def _marked(table: pd.DataFrame, name: str) -> tuple[pd.DataFrame, str]:
    note = "† The fit did not converge, or could not take the recorded catches. Its numbers must not be used."
    return table.assign(**{name: table[name] + np.where(table.sound, "", "†")}), note * (not table.sound.all())


def sensitivities(paper: Paper, study: Study) -> None:
    if (table := study.sensitivities).empty:
        return
    shown, note = _marked(table, "case")
    columns = [
        Column("case", "Case"),
        Column("K", md("$K$ (kt)"), _kt(table.K[0])),
        Column("spawning_kt", md("$B$ (kt)"), _kt(table.spawning_kt[0])),
        Column("depletion", md("$B/K$"), ".2f"),
        Column("b_over_b_msy", Markdown(f"$B/{_B}$"), ".2f"),
        Column("f_over_f_msy", Markdown(f"$F/{_F}$"), ".2f"),
        Column("msy", "MSY (kt)", _kt(table.msy[0])),
    ]
    caption = f"Sensitivity tests, each with one change from the base case. $B$ and $F$ are for {study.base.year}."
    paper.table("tbl-sensitivities", shown, caption, columns, data=table, note=note)


def bridge(paper: Paper, study: Study) -> None:
    if (table := study.bridge).empty:
        return
    year = int(table.groupby("step").year.max().min())
    common = table[table.year == year].set_index("step").spawning_kt.rename("common_kt")
    ends = table.drop_duplicates("step", keep="last").join(common, on="step")
    shown, note = _marked(ends, "step")
    columns = [
        Column("step", "Step"),
        Column("K", md("$K$ (kt)"), _kt(ends.K.max())),
        Column("common_kt", Markdown(f"$B$ in {year} (kt)"), _kt(ends.common_kt.max())),
        Column("year", "Last year", "d"),
        Column("depletion", md("Last $B/K$"), ".2f"),
        Column("msy", "MSY (kt)", _kt(ends.msy.max())),
    ]
    caption = "From last year's assessment to this one. Each step adds its change to those above it."
    paper.table("tbl-bridge", shown, caption, columns, data=ends, note=note)


def _treatment(row: Any) -> str:
    prior = {"normal": "Normal, mean", "lognormal": "Lognormal, median", "beta": "Beta, mean"}.get(row.prior)
    parts = [
        f"{prior} {number(row.centre)}, SD {row.spread:g}" if prior else "",
        f"{row.low:g} to {row.high:g}" * bool(np.isfinite(row.low)),
    ]
    return "Fixed" if row.fixed else "; ".join(filter(None, [*parts, "at a bound" * bool(row.at_bound)])) or "Free"


def parameters(paper: Paper, study: Study) -> None:
    found = study.base.fit
    table, species = fitted.parameters(found), found.model.frame.species[0]
    given = table.of.str.contains(r", age \d+$") & (table.parameter == "age_selectivity")
    idle = table.fixed & (table.estimate < 1e-9)
    shown = table[~(table.parameter.str.endswith("deviations") | given | idle)]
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
                if row.fixed and row.estimate < 1000
                else rounded(row.estimate, row.estimate, row.se),
                None if row.fixed else rounded(row.se, row.estimate, row.se),
                _treatment(row),
            )
        )
    ordered = pd.DataFrame(sorted(rows, key=lambda row: row[0] != "The stock"))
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
    paper.table(
        "tbl-parameters", ordered, "The parameters.", columns, by=0, data=table, note=join([note, failure(study)])
    )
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


def summary(paper: Paper, study: Study) -> None:
    base = study.base
    table = base.by_year.pivot(index="year", columns="quantity", values="estimate")
    table = (
        table.assign(catch_kt=base.fit.model.rows["catches"].groupby("year").catch_kt.sum())
        .fillna({"catch_kt": 0})
        .reset_index()
    )
    columns = [
        Column("year", "Year", "d", align="left"),
        Column("catch_kt", "Catch (kt)", _kt(table.catch_kt.max())),
        Column("spawning_kt", md("$B$ (kt)"), _kt(table.spawning_kt.max())),
        Column("depletion", md("$B/K$"), ".2f"),
        Column("recruits_millions", "Recruits (millions)", _kt(table.recruits_millions.max())),
        Column("fishing", md("$F$ (per year)"), ".2f"),
    ]
    shown = table[(table.year > base.year - 10) | (table.year % 5 == 0) | (table.index == 0)]
    caption = "The stock in each of the last ten years" + ", and at intervals before them" * (len(table) > 10) + "."
    paper.table("tbl-summary", shown, caption, columns, data=table, note=failure(study))


EXHIBITS: dict[str, Callable[[Paper, Study], None]] = {
    "tbl-data": data,
    "tbl-results": results,
    "tbl-reference": reference,
    "tbl-projections": projections,
    "tbl-sensitivities": sensitivities,
    "tbl-bridge": bridge,
    "tbl-parameters": parameters,
    "tbl-summary": summary,
}
