"""A simulated century of fishing on two hakes that eat each other, and the truth behind it.

The stock is the assessment engine's own, in a form that none of the fitted models has: monthly, with Holling feeding
and with two sexes. M. capensis is fished first, which releases its prey.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.assessment.fit import Run, evaluate
from analysis.assessment.model import Model, prepare
from analysis.assessment.sampling import Tables, observe
from analysis.assessment.structure import MODELS
from analysis.simulate.fishery.design import FISHING, SETTINGS, SPECIES, blank_tables

SEED = 2016
STRUCTURE = replace(MODELS["maram"], title="Truth", sexes=True, age_keys=True, predation=True)

# Pairs are M. paradoxus, M. capensis. K is of females.
_TRUTH = {
    "log_k": np.log([270, 150]),
    "log_gear": [0.05, 0.22],
    "log_ration": np.log([0.3, 1.35]),
    "log_other_prey": np.log([280, 400]),
    "other_prey_slope": [-0.43, -0.35],
    "log_best_ratio": np.log(-np.log([0.47, 0.445])),
    "log_sharpness": np.log([14, 8.3]),
    "prey_choice": [[0.3, -2.4]],
}
# The best length (cm), and the widths below and above it. A trawler's best length falls in each earlier period.
_SELECTIVITY = {"offshore": (46, 0.22, 0.8), "inshore": (48, 0.2, 0.45), "longline": (72, 0.17, 0.6)}
_SURVEY_SELECTIVITY = {"west": (28, 0.35, 0.9), "south": (44, 0.35, 0.8)}
_CATCHABILITY = {"west": (0.6, 0.45), "south": (0.2, 0.6)}
_RECRUITMENT_SD, _EFFORT_SD, _CPUE_SD, _SURVEY_SD, _FISH_MEASURED = 0.3, 0.08, 0.12, 0.22, 300


def truth(rng: np.random.Generator) -> Run:
    """The true stock, with the expected value and the scatter of each observation."""
    model = prepare(blank_tables(), STRUCTURE, SETTINGS)
    run = evaluate(model, _parameters(model, rng))
    found, cpue, surveys = run.predicted, model.rows["cpue"], model.rows["surveys"]
    q = [
        _CATCHABILITY[name.split()[0]][SPECIES.index(s)] for name, s in zip(surveys.name, surveys.species, strict=True)
    ]
    chosen = {
        "cpue_residual": found["cpue_residual"] + found["cpue_log_q"][cpue.group] - np.log(0.02),
        "cpue_sd": np.full(len(cpue), _CPUE_SD),
        "surveys_residual": found["surveys_residual"] + found["surveys_log_q"][surveys.group] - np.log(q),
        "surveys_sd": np.full(len(surveys), _SURVEY_SD),
        "lengths_fish": np.full_like(found["lengths_fish"], _FISH_MEASURED),
    }
    return replace(run, predicted=found | chosen)


def _parameters(model: Model, rng: np.random.Generator) -> np.ndarray:
    vector = model.data.prior_mean.copy()
    blocks, catches = model.blocks(vector), model.rows["catches"]
    for name, value in _TRUTH.items():
        blocks[name][:] = value
    blocks["deviations"][:] = rng.normal(0, _RECRUITMENT_SD, blocks["deviations"].shape)
    for (fleet, species), knots in FISHING.items():
        rows = catches[(catches.fleet == fleet) & (catches.species == species)]
        trend = np.interp(rows.year, list(knots), list(knots.values()))
        blocks["log_fishing"][rows.index] = rng.normal(np.log(trend), _EFFORT_SD)
    for place, curve in enumerate(model.gears.curves.itertuples()):
        shape = (_SELECTIVITY | _SURVEY_SELECTIVITY)[str(curve.name).split()[0]]
        blocks["selectivity"][place] = np.log(shape) if curve.latest else (-0.05, 0, 0)
    return vector


def simulate(run: Run, rng: np.random.Generator) -> Tables:
    """The tables of a data folder, rounded as people would keep them."""
    tables, classes = observe(run, rng), run.model.frame.classes
    rations = classes.table.assign(length_cm=classes.length_cm(), daily_percent=run.predicted["ration_percent"])
    rations = rations.query("sex == 'F' and age in (0, 1, 2, 4, 7, 11, 15)").rename(columns={"species": "predator"})
    tables["rations"] = rations[["predator", "length_cm", "daily_percent"]].round({"length_cm": 0})
    tables["prey_counts"] = tables["prey_counts"].query("count > 0")
    return {name: _tidy(table) for name, table in tables.items()}


def _tidy(table: pd.DataFrame) -> pd.DataFrame:
    """Identifiers first, and four significant figures."""
    names = [name for name in ("series", "fleet", "predator", "prey", "species", "year", "sex") if name in table]
    table = table[[*names, *table.columns.drop(names)]].sort_values(names, kind="stable").reset_index(drop=True)
    for name in table.select_dtypes(float):
        table[name] = pd.to_numeric(table[name].map("{:.4g}".format))
    return table


def example() -> Tables:
    rng = np.random.default_rng(SEED)
    return simulate(truth(rng), rng)


ABOUT = {
    "title": "Simulated hake fishery, 1917–2016",
    "species": {name: {"scientific_name": f"Merluccius {name}"} for name in SPECIES},
}
