"""The estimates of each fit, beside the source's where the edition follows one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment import feeding, results
from analysis.authoring.paper import Paper
from analysis.display.formats import to_precision
from analysis.display.tables import BLANK, Column
from analysis.exhibits.assessment.fits import Fits
from analysis.exhibits.assessment.tables.columns import fit_column
from analysis.markup import Markdown, Text, join, md, number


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
            columns.append(fit_column(fits, key, "left"))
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
