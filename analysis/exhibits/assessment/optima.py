"""How far a predation model's answer depends on where its search began, and on the constants of its feeding."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment import feeding, review
from analysis.assessment.fit import Fit, Run, fit_from_ration
from analysis.assessment.model import Model
from analysis.assessment.stomachs import links
from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.exhibits.assessment.agreement import CLEAR_GAIN
from analysis.exhibits.assessment.findings import MATERIAL
from analysis.exhibits.assessment.fits import Fits, Key, mark, tables_of
from analysis.markup import Markdown, join, md, spans
from analysis.parameters import Changes

Starts = Mapping[Key, list[Any]]


def with_ration_starts(paper: Paper, models: Mapping[Key, Model], starts: Starts, rations: Sequence[float]) -> Starts:
    """The starts, followed for each Holling model by one for each predator and ration."""
    tasks = {
        (key, species, percent): {"model": model, "species": species, "percent": percent}
        for key, model in models.items()
        if model.structure.holling
        for species in np.flatnonzero(links(model.frame).any(axis=1)).tolist()
        if model.blocks(model.listing.free.to_numpy())["log_ration"][species]
        for percent in rations
    }
    done = paper.run(fit_from_ration, tasks, "fits from other rations") if tasks else {}
    return {key: [*own, *(found for task, found in done.items() if task[0] == key)] for key, own in starts.items()}


def near_equal(best: Fit, tried: Sequence[Any]) -> list[Fit]:
    """The reported fit, then each distinct optimum that a likelihood-ratio test would not reject."""
    found = [best]
    for other in sorted((f for f in tried if isinstance(f, Fit) and review.rival(f, best)), key=lambda f: f.objective):
        if not review.same_optimum(other, found[-1]):
            found.append(other)
    return found


def _outline(run: Run, reported: Run) -> pd.DataFrame:
    years, rations = run.model.frame.years, feeding.ration(run) if run.model.structure.predation else None
    peak = run.depletion.round(6).argmax(axis=0)
    table = pd.DataFrame({"species": run.model.frame.species, "above_reported": run.objective - reported.objective})
    return table.assign(
        k_kt=run.predicted["pristine"],
        peak=run.depletion.max(axis=0),
        peak_year=np.where(peak > 0, years[peak], np.nan),
        depletion=run.depletion[-1],
        ration_percent=np.nan
        if rations is None
        else table.species.map(rations.groupby("predator").daily_percent.median()),
    )


def _side_by_side(fits: Fits, label: str, table: pd.DataFrame, head: str, caption: str) -> None:
    first = ~table.duplicated(["fit", "case"])
    shown = table.assign(
        name=table.species.map(fits.names),
        case=table.case.where(first, ""),
        above_reported=table.above_reported.where(first),
    )
    columns = [
        Column("case", head),
        Column("above_reported", "Change in objective", ".2f"),
        Column("name", "Species"),
        Column("k_kt", md("$K$ (kt)"), "3r"),
        Column("peak", md("Peak $B/K$"), ".2f"),
        Column("peak_year", "Year of peak", "d"),
        Column("depletion", md("Last $B/K$"), ".2f"),
        Column("ration_percent", "Ration (% a day)", ".2f"),
    ]
    note = "A lower objective is a better fit. The ration is the median over ages." + " † The fit did not converge." * (
        not table.converged.all()
    )
    fits.paper.table(label, shown, caption, columns, by="fit", data=table.drop(columns="fit"), note=note)


def optima(fits: Fits, starts: Starts) -> None:
    """Where a model has near-equal optima, a paragraph and a table of them."""
    found = {key: near_equal(best, starts[key]) for key, best in fits.best.items()}
    tables = {
        key: pd.concat(
            _outline(one, own[0]).assign(case=f"Rival {n}" if n else "Reported") for n, one in enumerate(own)
        )
        for key, own in found.items()
        if len(own) > 1
    }
    if not tables:
        return
    table = fits.stack(tables)
    ranges = table.groupby(["fit", "species"], sort=False).agg(low=("depletion", "min"), high=("depletion", "max"))
    fit, species = ranges.index[int((ranges.high / ranges.low).argmax())]
    released = (table.peak > feeding.RELEASE).groupby([table.fit, table.species]).nunique().max() > 1
    fits.paper.say(
        "Some optima fit almost equally well, and **these data cannot decide between them** (@tbl-optima). They differ "
        "most for {name} ({fit}), whose last spawning biomass is anywhere from {rival_low:.0%} to "
        "{rival_high:.0%} of $K$."
        + " They also disagree on whether a species rose above its pristine level."
        * bool(released),
        name=fits.names[species],
        fit=fit,
        rival_low=ranges.low[fit, species],
        rival_high=ranges.high[fit, species],
    )
    _side_by_side(fits, "tbl-optima", table, "Optimum", "Optima whose objectives lie within 1.92 of the reported one.")


def _at_limit(fits: Fits) -> Markdown:
    """Which ages suffer nearly the most predation that their model allows, in some year."""
    sentences = []
    for (model, _), run in fits.best.items():
        near = run.stock.predation.max(axis=0) > (1 - feeding.NEAR_LIMIT) * run.model.structure.predation_limit
        ages = [
            md("{name} aged {ages}", name=fits.names[str(code)], ages=spans(own.age.unique()))
            for code, own in run.model.frame.classes.table[near].groupby("species", sort=False)
        ]
        text = "In the {title} model, predation on {ages} comes within {margin} of that limit."
        sentences += [md(text, title=fits.title(model), ages=ages, margin=f"{feeding.NEAR_LIMIT:.0%}")] * bool(ages)
    return join(sentences)


def sensitivity_in_words(table: pd.DataFrame, names: Mapping[str, Markdown]) -> tuple[Markdown, Markdown]:
    """What each case does, and what the discussion should say of them. Each fit's reported case comes first."""
    reported = table.groupby(["fit", "species"])[["k_kt", "depletion"]].transform("first")
    moved = (table[["k_kt", "depletion"]] / reported - 1).abs()[table.converged & table.duplicated(["fit", "species"])]
    if moved.empty:
        return md("No refit with other constants converged (@tbl-sensitivities)."), Markdown("")
    most = moved.groupby(table.case, sort=False).max()
    text = "the case “{case}” moves $K$ by up to {k_moved:.0%}, and the last $B/K$ by up to {depletion_moved:.0%}"
    clauses = [md(text, of=case, case=case, k_moved=k, depletion_moved=last) for case, k, last in most.itertuples()]
    cases = md("Relative to the reported values, {clauses} (@tbl-sensitivities).", clauses=join(clauses, "; "))
    if moved.max().max() <= MATERIAL:
        return cases, md("The result depends little on the constants of feeding that were varied (@tbl-sensitivities).")
    worst, was = (rows.loc[moved.index].iloc[moved.max(axis=1).argmax()] for rows in (table, reported))
    text = (
        "The result depends materially on at least one assumed constant of feeding. In the case “{case}”, the $K$ "
        "of {name} "
        "goes from {k_from:3r} to {k_to:3r} kt, and its last status from {status_from:.0%} to {status_to:.0%}, with a "
        + ("fit that is no worse" if worst.above_reported < CLEAR_GAIN else "clearly worse fit")
        + " (@tbl-sensitivities)."
    )
    numbers = {"k_from": was.k_kt, "k_to": worst.k_kt, "status_from": was.depletion, "status_to": worst.depletion}
    return cases, md(text, case=worst.case, name=names[worst.species], **numbers)


def sensitivities(fits: Fits, cases: Mapping[str, Changes]) -> Markdown:
    """Each Holling model refitted under each named change to its structure. Returns a verdict for the discussion."""
    paper, holling = fits.paper, fits.where(lambda structure: structure.holling)
    if not (cases and holling.best):
        if any(map(feeding.at_limit, holling.best.values())):
            paper.warn("Predation reaches its limit. Use `feeding_sensitivities` to see what that limit does.")
        return Markdown("")
    tasks = {
        (key, name): {
            "tables": tables_of(paper.data),
            "near": best,
            "structure": replace(best.model.structure, **changes),
        }
        for key, best in holling.best.items()
        for name, changes in cases.items()
    }
    parts = {
        key: [_outline(best, best).assign(case="Reported", converged=best.converged)]
        for key, best in holling.best.items()
    }
    for (key, name), found in paper.run(review.restructured, tasks, "sensitivities").items():
        if isinstance(found, Fit):
            parts[key].append(
                _outline(found, fits.best[key]).assign(case=name + mark(found), converged=found.converged)
            )
    table = fits.stack({key: pd.concat(own) for key, own in parts.items()})
    each, verdict = sensitivity_in_words(table, fits.names)
    usual = next(iter(holling.best.values())).model.structure
    assumed = md(
        "Two constants of Holling feeding are assumed and not estimated. The half-saturation sets how far the ration "
        "falls when prey are scarce, and is {half} times the other food (@eq-holling). The limit on predation "
        "mortality is {limit} a year.",
        half=f"{usual.half_saturation:g}",
        limit=f"{usual.predation_limit:g}",
    )
    paper.say(join([assumed, _at_limit(holling), each]))
    _side_by_side(fits, "tbl-sensitivities", table, "Case", "The Holling model refitted with other constants.")
    return verdict
