"""The estimates, projections and advice, and how other fits compare."""

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.formats import readable
from analysis.display.tables import Column
from analysis.exhibits.assessment.tables import rounded
from analysis.exhibits.stock_assessment.diagnosis import failure
from analysis.exhibits.stock_assessment.study import Study
from analysis.exhibits.stock_assessment.verdicts import advice, counted
from analysis.markup import Markdown, join, md, number, spans

_B, _F = r"B_\mathrm{MSY}", r"F_\mathrm{MSY}"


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
    years = counted(study)
    bearing = years.index[years] if years.any() else years.index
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
            own.risk[bearing].max(),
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
        "Risk is the chance that spawning biomass starts the year below the limit, and the greatest is that of "
        f"any year in {spans(bearing)}. A shortfall is a year, at any time in the projection, in which the stock "
        "cannot give the catch."
    )
    paper.table(
        "tbl-projections",
        pd.DataFrame(rows),
        "Projections.",
        [*columns, Column(7, "Greatest", ".1%", "Risk"), Column(8, "Chance of a shortfall", ".1%")],
        by=0,
        data=_with_options(study),
        note=join([note, failure(study)]),
    )


def _with_options(study: Study) -> pd.DataFrame:
    """The projections, led by a name for each option that stays the same when the reference points move."""
    table, points = study.future, {study.base[name].estimate: name for name in ("f_spr", "f_msy")}
    names = [
        f"{level:.10g} kt" if rule == "catch" else points.get(level, f"F {level:.10g}")
        for rule, level in zip(table.rule, table.level, strict=True)
    ]
    return table.assign(option=names)[["option", "rule", "year", *table.columns.drop(["rule", "year"])]]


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
