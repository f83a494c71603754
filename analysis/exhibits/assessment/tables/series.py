"""The series that each model read or left out, and its likelihood for each."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from analysis.assessment.components import KEY, comparability, components, in_order
from analysis.display.tables import Column
from analysis.exhibits.assessment.fits import Fits
from analysis.exhibits.assessment.tables.columns import fit_column
from analysis.markup import join, number, spans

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
_CLASSES = (
    "The classes are S, if every model fits the same years; R, if they differ only by one model's later years; N, if "
    "they fit different years; and U, if only some models fit the series."
)
_TOTALS = {
    "strict": "Strictly comparable (S)",
    "rough": "Roughly comparable (R)",
    "none": "Not comparable (N)",
    "unique": "Not in every model (U)",
}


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
        [Column("name", "Component"), Column("kind", "Class"), *(fit_column(fits, key) for key in fits.best)],
        by="group",
        data=tidy[["model", "predation", *KEY, "comparability", "value", "converged"]],
        note=f"{_CLASSES} Totals can be compared between models only within the first two classes. {fits.warning}",
        equations=["eq-cpue", "eq-surveys", "eq-lengths"],
    )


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
