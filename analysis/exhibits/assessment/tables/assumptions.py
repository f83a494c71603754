"""What each model takes as given: its structure and the biology."""

from collections.abc import Callable

import pandas as pd

from analysis.assessment.structure import MODELS, Structure
from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.exhibits.assessment.fits import Fits
from analysis.markup import Markdown, spans

_STEPS = {1: "Annual", 2: "Half-yearly", 4: "Quarterly", 12: "Monthly"}


def _recruitment(s: Structure) -> str:
    steepness = "estimated" if s.steepness is None else f"fixed at {s.steepness:g}"
    return f"{'Modified Ricker' if s.recruitment == 'ricker' else 'Beverton–Holt'}, steepness {steepness}"


def _estimated_at(ages: tuple[int, ...]) -> str:
    *younger, oldest = map(str, sorted(set(ages)))
    return f"Estimated at ages {', '.join(younger)} and {oldest}" if younger else "Estimated, the same at all ages"


_BASELINE: dict[str, Callable[[Structure], str]] = {
    "Sexes": lambda s: "Apart; spawning biomass is of females" if s.sexes else "Combined",
    "Age–length keys": lambda s: "Fitted" if s.age_keys else "Not fitted",
    "Recruitment": _recruitment,
    "Catch equation": lambda s: s.catch_equation.capitalize(),
    "Time step": lambda s: _STEPS.get(s.steps, f"{s.steps} a year"),
    "Natural mortality": lambda s: _estimated_at(s.mortality_ages),
}


def _predation(s: Structure) -> dict[str, str]:
    """Each row has the wording for Holling feeding, then for fixed rations."""
    estimated, limit = _estimated_at(s.pristine_mortality_ages), f"{s.predation_limit:g} a year"
    fixed = (
        f"Beta, fixed: best at {s.best_prey_ratio:.0%} of the predator's length, none from {s.largest_prey_ratio:.0%}"
    )
    rows = {
        "Pristine total mortality": ("Basal plus predation, at equilibrium", estimated),
        "Basal mortality": (f"Fixed at {s.basal_mortality:g} a year", "Pristine total less pristine predation"),
        "Amount eaten": ("Holling type II in prey and other food", "Ration × share of the diet × predators"),
        "Other food": ("Estimated, by the predator's weight", "Not modelled"),
        "Other predators": ("Within basal mortality",) * 2,
        "Preference for size": ("Gamma, estimated", fixed),
        "Choice of prey species": ("Logistic in the predator's log length, estimated", "Set by the diet"),
        "Daily ration": ("An output, bounded by a penalty", "An input, by length"),
        "Diet": ("An output that varies by year, fitted to stomachs", "An input by length, the same in all years"),
        "Most predation mortality": (limit, limit),
    }
    return {name: both[s.feeding == "fixed-ration"] if s.feeding else "No predation" for name, both in rows.items()}


def _side_by_side(
    paper: Paper, label: str, cells: dict[str, dict[str, str]], titles: dict[str, str], caption: str
) -> None:
    table = pd.DataFrame(cells).rename_axis("assumption").reset_index()
    columns = [Column("assumption", "Assumption"), *(Column(name, title) for name, title in titles.items())]
    paper.table(label, table, caption, columns, data=table.melt("assumption", var_name="model"))


def structure(fits: Fits) -> None:
    cells = {}
    for (name, _), found in fits.best.items():
        s, frame = found.model.structure, found.model.frame
        general = {"Years": spans(frame.years), "Ages": f"0 to {s.max_age} and over", "Areas": "One"}
        cells[name] = general | {row: _BASELINE[row](s) for row in ("Sexes", "Time step")} | _predation(s)
    caption = "The models' structure, and their assumptions when predation is on."
    _side_by_side(fits.paper, "tbl-structure", cells, {name: fits.title(name) for name in cells}, caption)


def baseline(fits: Fits) -> None:
    shown = {"reference": MODELS["reference"]} | {name: found.model.structure for (name, _), found in fits.best.items()}
    cells = {name: {row: describe(s) for row, describe in _BASELINE.items()} for name, s in shown.items()}
    caption = "The models with predation off, beside the annual reference case"
    caption += "." if ("reference", "off") in fits.best else ", which is not fitted here."
    _side_by_side(fits.paper, "tbl-baseline", cells, {name: s.title for name, s in shown.items()}, caption)


def biology(fits: Fits) -> None:
    names = ["linf_cm", "k_per_year", "t0_years", "weight_a", "weight_b", "length_cv", "maturity_cm", "maturity_age"]
    table = fits.paper.data["biology"]
    table = (
        table[table.species.isin(list(fits.names))]
        .reindex(columns=["species", "sex", *names])
        .dropna(axis=1, how="all")
    )
    heads = [
        r"$L_\infty$ (cm)",
        r"$\kappa$ (per year)",
        "$t_0$ (years)",
        "$a_w$",
        "$b_w$",
        "CV of length",
        "Mature from (cm)",
        "Mature from (age)",
    ]
    shown = table.assign(
        species=table.species.map(fits.names), sex=table.sex.map({"F": "Females", "M": "Males", "U": "Both"})
    )
    columns = [Column(name, Markdown(head), "g") for name, head in zip(names, heads, strict=True) if name in table]
    caption = (
        "Von Bertalanffy growth, the weight in grams $a_w L^{b_w}$ of a fish of $L$ cm, the coefficient of variation "
        "(CV) of length at age, and maturity."
    )
    fits.paper.table(
        "tbl-biology", shown, caption, [Column("species", "Species"), Column("sex", "Sex"), *columns], data=table
    )
