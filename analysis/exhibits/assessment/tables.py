"""The tables that set assessment models side by side, each made from what really ran."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment import feeding, results
from analysis.assessment.components import KEY, comparability, components, in_order
from analysis.assessment.model import Model
from analysis.assessment.structure import MODELS, Structure
from analysis.authoring.paper import Paper
from analysis.display.formats import to_precision
from analysis.display.tables import BLANK, Column
from analysis.exhibits.assessment.fits import Fits, Key, mark
from analysis.markup import Markdown, Text, join, md, number, spans

_STEPS = {1: "Annual", 2: "Half-yearly", 4: "Quarterly", 12: "Monthly"}
_COMPONENTS = {
    "catches": "Catches",
    "cpue": "CPUE",
    "surveys": "Survey biomass",
    "recruitment": "Recruitment deviations",
    "commercial_lengths": "Commercial lengths, sexes combined",
    "commercial_lengths_by_sex": "Commercial lengths, by sex",
    "survey_lengths": "Survey lengths, sexes combined",
    "survey_lengths_by_sex": "Survey lengths, by sex",
    "ages": "Age–length keys",
    "diet": "Diet",
    "prey_counts": "Prey counts",
    "rations": "Daily rations",
    "priors": "Priors",
    "penalties": "Penalties",
}
_PRIORS = {
    "deviations": r"Recruitment deviations, $\varepsilon$",
    "log_extra_sd": r"Extra survey error, $\ln \tau$",
    "log_gear": "Log ratio of old gear to new",
    "ricker": r"Steepness, $\ln(h - 0.2)$",
    "beverton-holt": "Steepness, logit of $(h - 0.2) / 0.8$",
    "log_gamma": r"Shape of the Ricker curve, $\ln \gamma$",
    "log_mortality": "Log of natural mortality",
    "log_ration": r"Most that a 1 kg fish eats, $\ln c$ (% a day)",
    "ration_slope": "Slope of the ration, $b$",
    "log_other_prey": r"Other food of a 1 kg fish, $\ln O$ (kt)",
    "other_prey_slope": r"Slope of $\ln O$ on $\ln w$",
    "log_best_ratio": r"Best size of prey, $\ln G^*$",
    "log_sharpness": r"Sharpness of preference, $\ln \alpha$",
    "selectivity_deviations": "Yearly changes in selectivity",
    "prey_choice": r"Logits of $\omega$: level and slope",
}
_SELECTIVITY = {  # by whether the curve is a gear's latest
    True: [r"Peak of selectivity, $\ln \mu$ (cm)", r"Width below it, $\ln \sigma$", r"Width above it, $\ln \sigma$"],
    False: [r"Change in $\ln \mu$ between periods", *[r"Change in $\ln \sigma$ between periods"] * 2],
}
_CLASSES = (
    "The classes are S, if every model fits the same years; R, if they differ only by one model's later years; N, if "
    "they fit different years; and U, if only some models fit the series."
)
# The priors that were placed among the source's own estimates.
_FROM_SOURCE = {_PRIORS[name] for name in ("ricker", "log_gamma", "log_ration", "log_best_ratio", "log_sharpness")}
_FROM_SOURCE |= {_PRIORS["ration_slope"], "Log of pristine total mortality"}
_TOTALS = {
    "strict": "Strictly comparable (S)",
    "rough": "Roughly comparable (R)",
    "none": "Not comparable (N)",
    "unique": "Not in every model (U)",
}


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


def _rows(fits: Fits, table: pd.DataFrame) -> pd.DataFrame:
    """One row for each series, with the words that name it."""
    rows = in_order(table[KEY].drop_duplicates())
    alone = rows.groupby("component").component.transform("size") == 1
    names = [
        join([_COMPONENTS[component] if single else "", series, fits.names.get(species, "")], ", ")
        for single, (component, series, species) in zip(alone, rows.to_numpy(), strict=True)
    ]
    rows = rows.assign(name=pd.Series(names, rows.index), group=rows.component.map(_COMPONENTS).mask(alone, "Other"))
    return rows.sort_values("group", key=lambda group: group == "Other", kind="stable", ignore_index=True)


def _comparability(fits: Fits, table: pd.DataFrame) -> dict[Any, str]:
    """For each series in a table of components, how far the models can be compared on it."""
    last = {name: int(found.model.frame.years[-1]) for (name, _), found in fits.best.items()}
    kinds = {}
    for key, own in table.groupby(KEY):
        years = dict(zip(own.model, own.years, strict=True))
        stomachs = key[0] in ("diet", "prey_counts")
        kind = "unique" if stomachs else comparability([years.get(name, ()) for name in last], list(last.values()))
        kinds[key] = "" if key[0] in ("priors", "penalties") else kind
    return kinds


def _lettered(rows: pd.DataFrame, kinds: Mapping[Any, str]) -> pd.DataFrame:
    return rows.assign(kind=[kinds[key][:1].upper() for key in rows[KEY].itertuples(index=False)])


def data(fits: Fits) -> None:
    table = fits.gather(components)
    table = table[~table.component.isin(["recruitment", "priors", "penalties"])].drop_duplicates(["model", *KEY])
    kinds = _comparability(fits, table)
    table = table.assign(years=table.years.map(spans), fitted=table.value.notna())
    cells = table.assign(cell=table.years.where(table.fitted, "Fixed input")).pivot(
        index=KEY, columns="model", values="cell"
    )
    fits.paper.table(
        "tbl-data",
        _lettered(_rows(fits, table), kinds).join(cells, on=KEY),
        "The series that each model read, and their years. A series that names no species mixes them.",
        [
            Column("name", "Series"),
            Column("kind", "Class"),
            *(Column(name, fits.title(name)) for name in table.model.unique()),
        ],
        by="group",
        data=table[["model", *KEY, "years", "fitted"]],
        note=f"{_CLASSES} A model without sexes adds the sexes of a sample together. "
        "Diet, prey counts and rations are read only when predation is on. "
        "Undated stomachs are listed under the years that they are taken to stand for.",
    )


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


def _fit_column(fits: Fits, key: Key, align: str = "right") -> Column:
    return Column(" ".join(key), f"Predation {key[1]}{mark(fits.best[key])}", group=fits.title(key[0]), align=align)


def likelihood(fits: Fits) -> None:
    table = fits.gather(components).dropna(subset="value")
    kinds = _comparability(fits, table)
    table["comparability"] = [kinds[key] for key in table[KEY].itertuples(index=False)]
    table["column"] = table.model + " " + table.predation
    rows = _rows(fits, table).join(table.pivot(index=KEY, columns="column", values="value"), on=KEY)
    rows = _lettered(rows, kinds)
    parts = {name: table.comparability == kind for kind, name in _TOTALS.items()}
    parts |= {"All but priors and penalties": table.comparability != "", "Objective": table.value.notna()}
    totals = pd.DataFrame(
        {name: table[part].groupby("column").value.sum() for name, part in parts.items() if part.any()}
    ).T
    counts = {" ".join(key): len(found.parameters) for key, found in fits.best.items()}
    common = table[table.component.str.contains("cpue|surveys|lengths|ages")].groupby("column").value.sum()
    sums = pd.concat([common.to_frame("Indices, lengths and ages").T, totals]).rename_axis("name").reset_index()
    shown = pd.concat([rows, sums.assign(group="Totals", kind="")], ignore_index=True)
    for column in counts:
        shown[column] = shown[column].map(lambda value: number(value, ",.1f"), na_action="ignore")
    efforts = {" ".join(key): len(found.model.rows["catches"]) for key, found in fits.best.items()}
    sizes = (
        pd.DataFrame([counts, efforts])
        .astype(str)
        .assign(name=["All", "Of which fishing mortalities"], group="Parameters", kind="")
    )
    further = totals.rename_axis("series").melt(ignore_index=False).dropna().reset_index().assign(component="total")
    counted = pd.DataFrame({"column": list(counts), "value": list(counts.values()), "component": "parameters"})
    fitted = table[["column", "model", "predation", "converged"]].drop_duplicates()
    tidy = pd.concat([table, pd.concat([further, counted]).merge(fitted, on="column")])
    fits.paper.table(
        "tbl-likelihood",
        pd.concat([shown, sizes], ignore_index=True),
        "The negative log-likelihood by component, without its constants.",
        [Column("name", "Component"), Column("kind", "Class"), *(_fit_column(fits, key) for key in fits.best)],
        by="group",
        data=tidy[["model", "predation", *KEY, "comparability", "value", "converged"]],
        note=f"{_CLASSES} Totals can be compared between models only within the first two classes. {fits.warning}",
        equations=["eq-cpue", "eq-surveys", "eq-lengths"],
    )


def _printed(paper: Paper) -> dict[str, str]:
    """The source's numbers by `model predation species quantity`."""
    table = paper.printed() if paper.follows_source else pd.DataFrame(columns=["item", "printed", "note"])
    return dict(zip(table["item"], table.printed + np.where(table.note != "", "‡", ""), strict=True))


def _beside_print(
    fits: Fits, table: pd.DataFrame, label: str, caption: Text, note: str, heads: Mapping[str, Text]
) -> None:
    """`table` has a `cell` for each fit, species and `row`, and the `item` that names it among the printed numbers."""
    printed, columns = _printed(fits.paper), [Column("name", "Quantity")]
    table = table.assign(
        column=table.model + " " + table.predation,
        printed=table["item"].map(lambda items: "–".join(printed.get(i, "") for i in items).strip("–") or None),
    )
    cells = table.drop_duplicates(["species", "row", "column"]).pivot(
        index=["species", "row"], columns="column", values=["cell", "printed"]
    )
    shown = pd.DataFrame(
        [(s, row) for s in fits.names for row in heads if (s, row) in cells.index], columns=["species", "row"]
    )
    shown = shown.assign(name=shown.row.map(heads), group=shown.species.map(fits.names))
    # Beside simulated results the print would read as a replication, so there it goes in the CSV alone.
    beside = table.printed.notna().any() and not fits.paper.data.mapping.simulated
    for key in fits.best:
        column = " ".join(key)
        shown = shown.join(cells["cell", column].rename(column), on=["species", "row"])
        if beside:
            shown = shown.join(cells["printed", column].rename(f"{column} printed"), on=["species", "row"])
            columns.append(Column(column, "This run", group=fits.label(key), align="left"))
            columns.append(Column(f"{column} printed", "Printed", group=fits.label(key), align="left"))
        else:
            columns.append(_fit_column(fits, key, "left"))
    notes = [Markdown(note)]
    if beside:
        notes.append(Markdown("Printed values are the source's, from its own models and data."))
        source = fits.paper.printed()
        notes += [md("‡ {text}", text=text) for text in source.note[source["item"].isin(table["item"].sum())] if text]
    tidy = table.drop(columns=["fit", "row", "item", "cell", "column"] + ([] if printed else ["printed"]))
    fits.paper.table(label, shown, caption, columns, by="group", data=tidy, note=join([*notes, Markdown(fits.warning)]))


def _item(row: Any, *quantity: str) -> str:
    return " ".join(filter(None, [row.model, row.predation, row.species, *quantity]))


def rounded(value: float, estimate: float, se: float) -> str:
    """To the second figure of an estimate's error, but not beyond the third of the estimate itself.

    >>> rounded(1483, 1483, 210), rounded(0.29331, 0.29331, 0.0038), rounded(0.0038, 0.29331, 0.0038)
    ('1,480', '0.293', '0.004')
    """
    finest = 10 ** (np.floor(np.log10(abs(estimate))) - 1) if estimate else np.nan
    return to_precision(value, np.fmax(se, finest))


def _no_peak(fits: Fits, row: Any) -> bool:
    """Whether a row is the year of the peak of a stock that never rose above its first year."""
    return row.quantity == "max_year" and row.estimate == fits.best[row.model, row.predation].model.frame.years[0]


def estimates(fits: Fits, year: int) -> None:
    table = fits.gather(results.estimates, year)
    cells = []
    row: Any
    for row in table.itertuples():
        fixed = row.quantity == "h" and fits.best[row.model, row.predation].model.structure.steepness is not None
        if row.se > 0:
            cells.append(f"{rounded(row.estimate, row.estimate, row.se)} ({rounded(row.se, row.estimate, row.se)})")
        else:
            spec = {"K": "3r", "spawning_kt": "3r", "max_year": "d"}.get(row.quantity, ".2f")
            cells.append(BLANK if _no_peak(fits, row) else number(row.estimate, spec) + "*" * fixed)
    heads = {
        "K": md("$K$ (kt)"),
        "h": md("Steepness, $h$"),
        "gamma": md(r"Ricker shape, $\gamma$"),
        "max_depletion": md("Peak $B/K$"),
        "max_year": md("Year of peak"),
        "spawning_kt": md("$B$, {year} (kt)", year=str(year)),
        "depletion": md("$B/K$, {year}", year=str(year)),
    }
    dated = table.quantity + np.where(table.quantity.isin(["spawning_kt", "depletion"]), f" {year}", "")
    items = [(_item(row, name),) for row, name in zip(table.itertuples(), dated, strict=True)]
    caption = "Estimates, with standard errors in brackets. $B$ is spawning biomass, and $K$ its pristine value."
    sexed = [fits.title(name) for name in dict(fits.where(lambda s: s.sexes).best.keys())]
    note = r"\* Fixed. " * any("*" in cell for cell in cells)
    note += md("Where the sexes are apart ({sexed}), $B$ is of females alone.", sexed=sexed).source if sexed else ""
    _beside_print(
        fits, table.assign(row=table.quantity, cell=cells, item=pd.Series(items)), "tbl-results", caption, note, heads
    )


def features(fits: Fits, year: int) -> None:
    """Of the fits with predation, with the depletion of the same model without it."""
    on, stock = fits.where(lambda s: s.predation), fits.gather(results.estimates, year)
    off = stock[(stock.predation == "off") & (stock.quantity == "depletion") & stock.model.isin(dict(on.best.keys()))]
    kept = stock[(stock.predation == "on") & stock.quantity.isin(["K", "max_depletion", "max_year", "depletion"])]
    table = pd.concat(
        [kept, off.assign(predation="on", quantity="depletion_off"), on.gather(feeding.features)], ignore_index=True
    )
    table = table.drop(columns="se").fillna({"prey": ""})
    table["row"] = table.quantity.str.replace("_(min|max)$", "", regex=True) + table.prey
    specs = {"K": "3r", "max_year": "d"}
    ranges = {}
    for key, own in table.groupby(["model", "species", "row"]):
        rows = list(own.itertuples())
        cell = "–".join(number(row.estimate, specs.get(str(row.quantity), ".2f")) for row in rows)
        cell = BLANK if _no_peak(fits, rows[0]) else cell
        dated = str(year) if str(key[2]).startswith("depletion") else ""
        items = tuple(_item(row, "feature", str(row.quantity), str(row.prey), dated) for row in rows)
        if str(key[2]).endswith("_ratio"):  # the source prints one range for all its predators
            items = tuple(f"{key[0]} on all feature {key[2]}_{end}" for end in ("min", "max"))
        ranges[key] = (cell + ("" if own.converged.all() else "†"), items)
    found = [ranges[key] for key in table[["model", "species", "row"]].itertuples(index=False)]
    heads: dict[str, Text] = {
        "K": md("$K$ (kt)"),
        "max_depletion": md("Peak $B/K$"),
        "max_year": "Year of peak",
        "depletion": md("$B/K$, {year}", year=str(year)),
        "depletion_off": "The same, predation off",
        "m_youngest": "Pristine natural mortality, age 0",
        "m_oldest": "The same, oldest age",
        "ration": "Daily ration (% of mass)",
        **{f"diet{code}": md("Share of {prey} in the diet", prey=name) for code, name in fits.names.items()},
        "best_ratio": "Best prey length ratio",
        "largest_ratio": "Largest prey length ratio",
    }
    note = f"Ranges are over ages. The largest ratio is where preference falls to {feeding.RARELY:.0%} of its peak."
    if fits.paper.follows_source and not fits.paper.data.mapping.simulated:
        note += " The printed ratios are ranges over both species, and were printed as percentages."
    for (model, _), run in on.best.items():
        if capped := [fits.names[code] for code in feeding.at_limit(run)]:
            note += md(
                " In the {title} model, predation on {capped} comes within {margin} of the limit in @tbl-structure, "
                "so that limit shapes the result.",
                title=fits.title(model),
                capped=capped,
                margin=f"{feeding.NEAR_LIMIT:.0%}",
            ).source
    note += f" {fits.warning}" if not on.warning else ""
    table = table.assign(cell=[cell for cell, _ in found], item=pd.Series([items for _, items in found]))
    _beside_print(on, table, "tbl-features", "Key features of the fits with predation on.", note, heads)


def left_out(fits: Fits) -> None:
    rows = {(name, *row): None for (name, _), found in fits.best.items() for row in found.model.frame.left_out}
    if not rows:
        fits.paper.say("Each model used all the records of the kinds that it reads.")
        return
    table = pd.DataFrame(list(rows), columns=["model", "table", "reason", "rows"])
    columns = [Column("table", "Kind of record"), Column("reason", "Reason"), Column("rows", "Records", ",d")]
    kinds = table.table.replace("cpue", "catch rates").str.replace("_", " ").str.capitalize()
    shown = table.assign(title=table.model.map(fits.title), table=kinds)
    fits.paper.say("Not every model could use every record. @tbl-left-out counts those that it did not, and says why.")
    fits.paper.table("tbl-left-out", shown, "Records that a model did not use.", columns, by="title", data=table)


def shared_selectivity(fits: Fits) -> Markdown:
    """Sentences on the curves that no lengths of their own inform."""
    said: dict[str, dict[str, None]] = {}  # the titles of the models of which each sentence is true
    for found in fits.best.values():
        gears = found.model.gears
        own = [
            md("The fleet {fleet} takes the curve of {other}", fleet=f, other=o)
            for f, o in gears.owner.items()
            if f != o
        ]
        by_age = found.model.frame.settings.selectivity
        if blind := [name for name in gears.curves.name[~gears.curves.has_lengths].unique() if name not in by_age]:
            own.append(md("For want of lengths, a curve of {blind} rests on its prior", blind=blind))
        for sentence in own:
            said.setdefault(sentence.source, {})[found.model.structure.title] = None
    everywhere = len(dict(fits.best.keys()))
    return join(
        md("{it}." if len(titles) == everywhere else "{it} in {titles}.", it=Markdown(sentence), titles=list(titles))
        for sentence, titles in said.items()
    )


def _prior_names(model: Model, block: str, size: int) -> list[str]:
    if block == "selectivity":
        return [words for latest in model.gears.curves.latest for words in _SELECTIVITY[latest]]
    if block == "log_mortality" and model.structure.predation:
        return ["Log of pristine total mortality"] * size
    return [_PRIORS[block if block != "steepness" else model.structure.recruitment]] * size


def priors(fits: Fits) -> None:
    rows: list[tuple[str, float, float]] = []
    for found in fits.best.values():
        model = found.model
        means, precisions = model.blocks(model.data.prior_mean), model.blocks(model.data.prior_precision)
        for block, mean in means.items():
            if (usual := precisions[block].ravel() > 0).any():
                words = np.array(_prior_names(model, block, mean.size))[usual].tolist()
                rows += zip(words, mean.ravel()[usual], precisions[block].ravel()[usual] ** -0.5, strict=True)
        if model.structure.fixed_ration:
            rows.append(("Change in log basal mortality from one age to the next", 0, model.structure.basal_step_sd))
    table = pd.DataFrame(rows, columns=["parameter", "mean", "sd"]).groupby("parameter", sort=False).agg(["min", "max"])
    table = table.set_axis(["mean_min", "mean_max", "sd_min", "sd_max"], axis=1).reset_index()
    marked = table.parameter + table.parameter.isin(_FROM_SOURCE).map({True: "‡", False: ""})
    shown = table.assign(parameter=marked.astype(object).map(Markdown))
    for name in ("mean", "sd"):
        ends = table[[f"{name}_min", f"{name}_max"]].map(lambda value: number(value, ".2f"))
        shown[name] = [" to ".join(dict.fromkeys(pair)) for pair in ends.to_numpy()]
    fits.paper.table(
        "tbl-priors",
        shown,
        "The normal priors, whose means are also the generic starting values.",
        [Column("parameter", "Parameter"), Column("mean", "Mean", align="left"), Column("sd", "SD", align="left")],
        data=table,
        note="A range is over the members of a group, such as the fleets. $K$ and fishing mortality have no "
        r"prior. The prior on $\mu$ is centred on the mean lower edge of the sampled length classes or, with no "
        "lengths, on the length at maturity. ‡ Centred among the source's own estimates for the Cape hakes, so that "
        "agreement with those estimates is no independent check." + _set_apart(fits),
    )


def _set_apart(fits: Fits) -> str:
    """The parameters that the edition fixes, bounds or gives priors of its own."""
    given = next(iter(fits.best.values())).model.frame.settings.estimates
    words = [md("{name} ({how})", name=name.replace("_", " "), how=_how(own)) for name, own in given.items()]
    return md(" In place of the priors above, this paper sets {words}.", words=words).source if given else ""


def _how(given: Any) -> str:
    if isinstance(given, dict):
        return "; ".join(f"{key} {', '.join(f'{part:g}' for part in np.ravel(value))}" for key, value in given.items())
    return "free" if given == "estimated" else f"fixed at {given:g}"
