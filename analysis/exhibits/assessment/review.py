"""The exhibits by which a panel judges an assessment."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment import results, review
from analysis.assessment.fit import Fit
from analysis.assessment.search import GRADIENT_LIMIT
from analysis.display.tables import Column
from analysis.errors import InputError
from analysis.exhibits.assessment import figures as draw
from analysis.exhibits.assessment.fits import Fits, Key, tables_of
from analysis.markup import Markdown, Text, join, md, qualified


def _agreeing(fits: Fits, starts: Mapping[Key, list[Any]]) -> list[int]:
    return [
        sum(isinstance(f, Fit) and review.same_optimum(f, best) for f in starts[key]) for key, best in fits.best.items()
    ]


def checklist(fits: Fits, starts: Mapping[Key, list[Any]], searched: Mapping[Key, list[Any]] | None = None) -> None:
    """`searched` has the generic and random `starts`, and then those from other rations."""
    searched = searched or starts
    table = fits.gather(results.checklist).assign(
        starts=[len(starts[key]) for key in fits.best],
        starts_at_optimum=_agreeing(fits, starts),
        all_starts=[len(searched[key]) for key in fits.best],
        all_starts_at_optimum=_agreeing(fits, searched),
    )
    columns = [
        Column("fit", "Model, predation"),
        Column("objective", "Objective", ",.2f"),
        Column("converged", "Converged", align="left"),
        Column("agreeing", "Starts that agree", align="right"),
        Column("catch_misfit", "Worst catch", ".1%"),
        Column("penalties", "Penalties", ".2f"),
        Column("prior_conflict", "Furthest from prior", ".1f"),
    ]
    fits.paper.table(
        "tbl-convergence",
        table.assign(agreeing=table.all_starts_at_optimum.astype(str) + " of " + table.all_starts.astype(str)),
        "The convergence checklist.",
        columns,
        data=table.drop(columns="fit"),
        note=f"A fit has converged if its largest gradient is below {GRADIENT_LIMIT:g} and its Hessian is positive "
        "definite. The worst catch is the largest gap between a fitted and a recorded catch. The last column is in "
        f"standard deviations of the prior, for the parameter that lies furthest. {fits.warning}",
    )
    fits.paper.csv("convergence", table.drop(columns="fit"))
    fits.paper.csv("parameters", fits.gather(results.parameters).drop(columns="fit"))


def rivals(fits: Fits, starts: Mapping[Key, list[Any]]) -> Markdown:
    """A warning of starts that ended elsewhere and fit nearly as well as the reported ones, or better; or nothing."""
    tests: dict[str, Callable[[Fit, Fit], bool]] = {
        "Another optimum fits nearly as well ({which}), and the standard errors do not allow for it.": review.rival,
        "A start that did not converge fits better ({which}), so the reported optimum is not the best.": _better,
    }
    sentences = []
    for text, test in tests.items():
        keys = [k for k, best in fits.best.items() if any(isinstance(f, Fit) and test(f, best) for f in starts[k])]
        if keys:
            sentences.append(md(text, which=join(map(fits.label, keys), "; ")))
    return join(sentences)


def _better(other: Fit, reported: Fit) -> bool:
    return other.objective < reported.objective - review.SAME_OPTIMUM


def other_starts(fits: Fits, starts: Mapping[Key, list[Any]], searched: Mapping[Key, list[Any]] | None = None) -> None:
    """Every start goes in a CSV. Those that ended elsewhere than the reported fit are printed."""
    rows = []
    for key, best in fits.best.items():
        for start, found in enumerate((searched or starts)[key]):
            for place, species in enumerate(fits.names):
                row: dict[str, Any] = {"model": key[0], "predation": key[1], "start": start, "species": species}
                if isinstance(found, Fit):
                    row |= {"above_best": found.objective - best.objective, "k_kt": found.stock.spawning[0, place]}
                    row |= {"depletion": found.depletion[-1, place]}
                same = isinstance(found, Fit) and review.same_optimum(found, best)
                rows.append(
                    row | {"converged": getattr(found, "converged", False), "same": same, "fit": fits.label(key)}
                )
    table = pd.DataFrame(rows)
    from_ration = table.start >= (usual := len(next(iter(starts.values()))))
    fits.paper.csv("starts", table[~from_ration].drop(columns="fit"))
    if from_ration.any():
        fits.paper.csv("ration-starts", table[from_ration].drop(columns="fit"))
    if (others := table[~table.same]).empty:
        fits.paper.say(
            "Only the generic start was tried, so other optima may exist."
            if usual == 1
            else "Every start of each fit reached the reported optimum, so there is no sign of a rival solution."
        )
        return
    fits.paper.say("Not every start reached a converged, common optimum. @tbl-starts shows where the others ended.")
    columns = [
        Column("start", "Start"),
        Column("name", "Species"),
        Column("above_best", "Objective above the reported", ".2f"),
    ]
    columns += [
        Column("k_kt", md("$K$ (kt)"), "3r"),
        Column("depletion", md("Last $B/K$"), ".2f"),
        Column("converged", "Converged", align="left"),
    ]
    caption = "Starts that ended elsewhere, or did not converge."
    kinds = [f"Ration {n - usual + 1}" if n >= usual else f"Random {n}" if n else "Generic" for n in others.start]
    shown = others.assign(name=others.species.map(fits.names), start=kinds)
    fits.paper.table(
        "tbl-starts", shown, caption, columns, by="fit", data=others.drop(columns="fit"), note=fits.warning
    )


def _refits(
    fits: Fits, function: Callable[..., Fit], tasks: Mapping[tuple[Key, Any], dict[str, Any]], what: str
) -> dict[Key, dict[Any, Fit]]:
    """The refits that gave a result. The paper says why each other one did not."""
    found: dict[Key, dict[Any, Fit]] = {key: {} for key in fits.best}
    for (key, case), result in fits.paper.run(function, tasks, what).items():
        if isinstance(result, Fit):
            found[key][case] = result
        else:
            fits.paper.say(
                "One of the {what} of {fit} gave no result: {why}", what=what, fit=fits.label(key), why=result.reason
            )
    return found


def retrospective(fits: Fits, years: int) -> None:
    paper, tables = fits.paper, tables_of(fits.paper.data)
    if not years:
        paper.warn("No retrospective was run: see `retrospective_years`.")
        return
    if years >= min(len(found.model.frame.years) for found in fits.best.values()) - 1:
        raise InputError(f"Parameter retrospective_years: {years} would leave too few years to fit. Lower it.")
    tasks = {
        (k, n): {"tables": tables, "model": f.model, "years": n}
        for k, f in fits.best.items()
        for n in range(1, years + 1)
    }
    paths, rhos = {}, {}
    for key, peels in _refits(fits, review.peeled, tasks, "retrospective fits").items():
        whole, good = fits.best[key], [peel for peel in peels.values() if peel.converged]
        parts = [
            results.biomass(f).assign(years_removed=n, converged=f.converged) for n, f in ({0: whole} | peels).items()
        ]
        paths[key] = pd.concat(parts).query("quantity == 'spawning_kt'").drop(columns="quantity")
        rho = review.mohn_rho(whole, good) if good else np.nan
        rhos[key] = pd.DataFrame({"species": list(fits.names), "rho": rho, "peels": len(good)})
    table, rho_table = fits.stack(paths), fits.stack(rhos)
    recent = table[table.year > table.year.max() - years - 25]
    lines = recent.assign(line=recent.years_removed.map(lambda n: f"{n} removed" if n else "All years"))
    drawing = draw.by_fit(lines, fits.names, "year", "estimate", ("Year", "Spawning biomass (kt)"), "line")
    fits.figure("fig-retrospective", drawing, "Spawning biomass when the last years of data are removed.", table)
    paper.table(
        "tbl-retrospective",
        rho_table.assign(name=rho_table.species.map(fits.names)),
        r"Mohn's $\rho$: the mean relative difference of a shortened fit's last spawning biomass from the full fit's.",
        [
            Column("fit", "Model, predation"),
            Column("name", "Species"),
            Column("rho", md(r"$\rho$"), ".3f"),
            Column("peels", "Converged fits"),
        ],
        data=rho_table.drop(columns="fit"),
        note=fits.warning,
    )


def profile(fits: Fits, points: int) -> None:
    if not points:
        fits.paper.warn("No likelihood profile was run: see `profile_points`.")
        return
    cases = [(place, float(ratio)) for place in range(len(fits.names)) for ratio in review.profile_ratios(points)]
    tasks = {(k, (s, r)): {"found": f, "species": s, "ratio": r} for k, f in fits.best.items() for s, r in cases}
    groups = {
        "Total": None,
        "Indices": ("cpue", "surveys"),
        "Lengths and ages": ("lengths", "ages"),
        "Priors": ("priors", "catchability"),
    }
    tables = {}
    for key, held in _refits(fits, review.held, tasks, "profile fits").items():
        whole, rows = fits.best[key], []
        if any(_better(found, whole) for found in held.values()):
            text = "**The profile of {fit} falls below the reported optimum, which is therefore not the best.**"
            fits.paper.say(text, fit=fits.label(key))
            fits.paper.warn("A profile found a better optimum. Raise `jitters`.")
        for (place, _), found in sorted(
            (held | {(n, 1.0): whole for n in range(len(fits.names))}).items(), key=lambda item: item[0]
        ):
            for name, terms in groups.items():
                rise = sum((found.terms[t] - whole.terms[t]).sum() for t in whole.terms if terms is None or t in terms)
                rows.append((list(fits.names)[place], found.stock.spawning[0, place], name, rise, found.converged))
        tables[key] = pd.DataFrame(rows, columns=["species", "k_kt", "component", "rise", "converged"])
    table = fits.stack(tables)
    drawing = draw.by_fit(table, fits.names, "k_kt", "rise", ("K (kt)", "Change in the objective"), "component", "o")
    caption = (
        "Profiles of the objective over $K$, all else refitted. A total rise of 1.92 bounds a 95% interval. The total "
        "also holds the catches, recruitment, penalties and any stomachs."
    )
    fits.figure("fig-profile", drawing, caption, table)


def self_test(fits: Fits, data_sets: int, seed: int) -> None:
    paper = fits.paper
    if not data_sets:
        paper.warn("No self-test was run: see `self_tests`.")
        return
    tasks = {(k, n): {"truth": f, "seed": [seed, 0, n]} for k, f in fits.best.items() for n in range(1, data_sets + 1)}
    refits = _refits(fits, review.self_test, tasks, "self-tests")
    table = fits.stack({key: review.recovery(fits.best[key], found) for key, found in refits.items()})
    rows = []
    for key in fits.best:
        for species, name in fits.names.items():
            good = table[(table.fit == fits.label(key)) & (table.species == species) & table.converged.astype(bool)]
            errors = good[["k_error", "depletion_error"]].astype(float)
            rows.append(
                [fits.label(key), name, f"{len(good)} of {data_sets}", *errors.median(), *errors.abs().median()]
            )
    heads = [(head, group) for group in ("Median error", "Median size of error") for head in ("$K$", "Last $B/K$")]
    columns = [Column(0, "Model, predation"), Column(1, "Species"), Column(2, "Converged", align="right")]
    columns += [Column(place, md(head), ".1%", group) for place, (head, group) in enumerate(heads, 3)]
    caption = "The self-test: each model refitted, from the generic start, to data simulated from its own fit."
    paper.table(
        "tbl-self-test", pd.DataFrame(rows), caption, columns, data=table.drop(columns="fit"), note=fits.warning
    )


def source_conclusions(fits: Fits, pairs: list[tuple[str, str]]) -> dict[Text, str | None]:
    """The source's findings as tests of the paper's values, for each model and species fitted both ways."""
    tests: dict[Text, str | None] = {}
    for model, code in pairs:
        sound = all(fits.best[model, state].converged for state in ("off", "on"))
        on, off = (qualified("", (model, state, code)) for state in ("on", "off"))
        words = {"title": fits.title(model), "name": fits.names[code]}
        tests[md("In the {title} model, predation lowers the $K$ of {name}.", **words)] = (
            f"{{K{on}}} < {{K{off}}}" if sound else None
        )
        if code == next(iter(fits.names)):
            text = md("In the {title} model, {name} rises above $K$ as its predators are fished down.", **words)
            tests[text] = f"{{max_depletion{on}}} > 1.05" if sound else None
    code = next(iter(fits.names))
    if {("olrac", code), ("maram", code)} <= set(pairs):
        sound = all(fits.best[model, "on"].converged for model in ("olrac", "maram"))
        olrac, maram = (qualified("depletion", (model, "on", code)) for model in ("olrac", "maram"))
        text = md(
            "With predation, {name} stands over twice as high in the {olrac} model as in the {maram} one (printed: "
            "50% of $K$ against 14%).",
            name=fits.names[code],
            olrac=fits.title("olrac"),
            maram=fits.title("maram"),
        )
        tests[text] = f"{{{olrac}}} > 2 * {{{maram}}}" if sound else None
    return tests
