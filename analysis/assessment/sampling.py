"""New observations of a model's own stock, as tables in the public format."""

import numpy as np
import pandas as pd

from analysis.assessment.fit import Run

Tables = dict[str, pd.DataFrame]


def observe(run: Run, rng: np.random.Generator) -> Tables:
    """What the model fits is drawn afresh, with the design and the scatter of `run`. Its fixed inputs are kept."""
    model, predicted = run.model, run.predicted
    tables, catches = dict(model.frame.tables), model.rows["catches"]
    error = rng.normal(predicted["catch_misfit"], model.data.weights.catch_sd)
    idle = tables["landings"].query("catch_kt == 0")[catches.columns]
    tables["landings"] = pd.concat([catches.assign(catch_kt=catches.catch_kt * np.exp(error)), idle], ignore_index=True)
    if len(rows := model.rows["cpue"]):
        tables["cpue"] = rows[["series", "species", "year"]].assign(fleet=rows.name, cpue=_index(run, "cpue", rng))
    if len(rows := model.rows["surveys"]):
        biomass, month = _index(run, "surveys", rng), (12 * model.data.surveys.looks.timing + 0.5).round(6)
        drawn = rows[["series", "species", "year", "gear"]].assign(biomass_kt=biomass, se_kt=rows.cv * biomass)
        tables["survey_indices"] = (
            drawn.assign(month=month.astype(int)) if "month" in tables["survey_indices"] else drawn
        )
    if len(model.rows["lengths"]):
        lengths = _lengths(run, rng)
        for kind, name, column in (("fleet", "commercial_lengths", "fleet"), ("survey", "survey_lengths", "series")):
            tables[name] = lengths[lengths.kind == kind].drop(columns="kind").rename(columns={"name": column})
    if len(model.rows["ages"]):
        tables["survey_ages"] = _ages(run, rng)
    if model.data.stomachs:
        diet, counts = model.rows["diet"], model.rows["prey_counts"].copy()
        stomachs = np.maximum(diet.stomachs.round().to_numpy(int), 1)
        tables["diet"] = diet.assign(proportion=rng.binomial(stomachs, predicted["diet"]) / stomachs)
        for _, own in counts.groupby(model.data.stomachs.sample):
            counts.loc[own.index, "count"] = _draw(rng, own["count"].sum(), predicted["prey_counts"][own.index])
        tables["prey_counts"] = counts
    return tables | {"biology": model.frame.biology}


def _index(run: Run, name: str, rng: np.random.Generator) -> np.ndarray:
    error = rng.normal(-run.predicted[f"{name}_residual"], run.predicted[f"{name}_sd"])
    return run.model.rows[name].observed.to_numpy() * np.exp(error)


def _draw(rng: np.random.Generator, count: float, expected: np.ndarray) -> np.ndarray:
    shares = expected.ravel() + 1e-300
    return rng.multinomial(round(count), shares / shares.sum()).reshape(expected.shape)


def _lengths(run: Run, rng: np.random.Generator) -> pd.DataFrame:
    rows, expected = run.model.rows["lengths"], run.predicted["lengths"]
    drawn = np.zeros(expected.shape)
    for _, sample in rows.groupby(["group", "year"]):
        fish = max(run.predicted["lengths_fish"][sample.group.iloc[0]], 10)
        drawn[sample.index] = _draw(rng, fish, expected[sample.index]) / round(fish)
    row, length = np.nonzero(drawn)
    named = rows.loc[row, ["kind", "name", "year", "species", "sex"]].reset_index(drop=True)
    return named.assign(length_cm=run.model.frame.edges[length], proportion=drawn[row, length])


def _ages(run: Run, rng: np.random.Generator) -> pd.DataFrame:
    """Each length of each key keeps its number of otoliths."""
    frame, rows, ages = run.model.frame, run.model.rows["ages"], run.model.data.ages
    otoliths = np.zeros((len(rows), len(frame.edges)))
    np.add.at(otoliths, (ages.row, ages.length), ages.otoliths)
    spreads = ages.spreads[np.unique(ages.looks.timing, return_inverse=True)[1]]
    joint = (run.predicted["aged"][..., None] * spreads).reshape(len(rows), -1, frame.classes.ages, len(frame.edges))
    shares = joint.sum(axis=1).transpose(0, 2, 1) + 1e-300
    drawn = rng.multinomial(otoliths.round().astype(int), shares / shares.sum(axis=-1, keepdims=True))
    row, length, age = np.nonzero(drawn)
    named = rows.loc[row, ["name", "year", "species", "sex"]].rename(columns={"name": "series"}).reset_index(drop=True)
    return named.assign(length_cm=frame.edges[length], age=age, count=drawn[row, length, age])
