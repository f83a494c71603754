"""The monthly predation model against the same model in TMB: `python benchmarks/assessment_tmb.py [FOLDER]`.

It needs R with TMB. The answers must agree before any time is printed. Times are CPU seconds on one thread.
A FOLDER keeps TMB's compiled code between runs.
"""

import os

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")

import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

from analysis.assessment.fit import fit, objective_of, rough_errors
from analysis.assessment.model import Model, prepare
from analysis.assessment.search import GRADIENT_LIMIT
from analysis.assessment.structure import MODELS
from analysis.inputs.loading import load
from analysis.shipped import ROOT
from analysis.simulate.fishery.design import SETTINGS

HERE = Path(__file__).parent
PRISTINE_ITERATIONS = 16  # in TMB: about the fewest with which the objectives agree


def arrays(model: Model) -> dict:
    data, structure = model.data, model.structure
    gear, menu, seen, weights = data.selection, data.menu, data.stomachs, data.weights
    named = {
        "catch_sd": weights.catch_sd,
        "iterations": PRISTINE_ITERATIONS,
        "deviating_years": dict(model.form.layout)["deviations"][0],
        "steepness": structure.steepness,
        "basal": structure.basal_mortality,
        "limit": structure.predation_limit,
        "length_weight": weights.lengths,
        "log_catchability": weights.log_catchability,
        "catchability_sd": weights.catchability_sd,
        "prior_mean": data.prior_mean,
        "prior_precision": data.prior_precision,
        "weight": data.life.weight_kg,
        "spawning_kg": data.life.spawning_kg.sum(axis=0),
        **gear._asdict(),
        "in_force": gear.in_force.argmax(axis=-1),
        "catch_place": np.transpose(np.unravel_index(data.catches.place, (*gear.in_force.shape[:2], len(menu.eats)))),
        "log_catch": data.catches.log_kt,
        "cpue_log": data.cpue.log_value,
        "survey_log": data.surveys.log_value,
        "survey_variance": data.surveys.variance,
        "new_gear": data.surveys.new_gear,
        "anchored": data.surveys.anchored,
        "proportion": data.lengths.proportion,
        "cells": data.lengths.cells,
        "rows_at_time": model.form.length_rows,
        "length_spread": data.lengths.spread,
        "eats": menu.eats,
        "edible": menu.edible,
        "log_ratio": menu.log_ratio,
        "predator_log_length": menu.log_length,
        "diet_years": seen.years,
        "diet_predators": seen.predators,
        "diet_prey": seen.prey.argmax(axis=1),
        "diet": seen.proportion,
        **{name: getattr(seen, name) for name in ("usual", "stomachs", "eaters", "eaten", "prey_count", "sample")},
    }
    for name, part in (("cpue", data.cpue), ("survey", data.surveys), ("length", data.lengths)):
        named |= {f"{name}_{field}": values for field, values in part.looks._asdict().items()}
        named[f"{name}_group"] = part.series.argmax(axis=0)
    return named


def tmb(folder: Path, task: str, named: dict) -> dict[str, np.ndarray]:
    lines = ["name,shape"]
    for name, values in named.items():
        values = np.atleast_1d(np.asarray(values, float))
        values.T.tofile(folder / f"{name}.in")
        lines.append(f"{name},{' '.join(map(str, values.shape))}")
    (folder / "arrays.csv").write_text("\n".join(lines) + "\n")
    shutil.copy2(HERE / "assessment_tmb.cpp", folder)
    done = subprocess.run(["Rscript", HERE / "assessment_tmb.R", folder, task], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-4000:])
    return {path.stem: np.fromfile(path) for path in folder.glob("*.out")}


def timed(function, *arguments):
    began = time.process_time()
    return function(*arguments), time.process_time() - began


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    structure = replace(MODELS["maram"], predation=True, last_year=2013)
    model = prepare(load(ROOT / "data" / "example" / "fishery").tables, structure, SETTINGS)
    (_, cold), (ours, warm) = timed(fit, model), timed(fit, model)
    objective, sd = objective_of(model), model.data.weights.catch_sd
    moved = np.random.default_rng(0).normal(ours.parameters, 0.01)
    named = arrays(model) | {"estimate": ours.parameters, "moved": moved, "scales": rough_errors(model)}

    theirs = tmb(folder, "gradient", named)
    there = objective(moved, sd)
    gap = max(abs(theirs["value"][0] - ours.objective), abs(theirs["moved_value"][0] - there.value))
    assert gap < 1e-8, f"the objectives differ by {gap:g}"
    assert_allclose(theirs["moved_gradient"], there.gradient, rtol=1e-6, atol=1e-6)
    print(f"{len(moved)} parameters. At the optimum and beside it, the objectives differ by at most {gap:.1e}")
    batches = [timed(lambda: [objective(moved + n * 1e-7, sd) for n in range(30)])[1] / 30 for _ in range(10)]
    mine, peer = np.median(batches), np.median(theirs["seconds"])
    print(f"Gradient: {1e3 * mine:.2f} ms, TMB {1e3 * peer:.2f} ms: {peer / mine:.1f} times", flush=True)

    theirs = tmb(folder, "fit", named)
    assert ours.converged and np.abs(theirs["gradient"]).max() < GRADIENT_LIMIT
    assert_allclose(theirs["value"], ours.objective, rtol=0, atol=1e-6)
    assert_allclose(theirs["se"], ours.log_spawning_se.T.ravel(), rtol=0.01)
    peer, taping = theirs["seconds"]
    print(f"The optima agree to 1e-6, and the SEs of biomass to 1%. Gradients: {ours.evaluations}", end="")
    print(f", TMB {theirs['gradients'][0]:.0f}")
    print(f"Fit with SEs, neither compiling: {warm:.1f} s, TMB {peer:.1f} s: {peer / warm:.1f} times")
    print(f"With our compiling and TMB's taping: {cold:.1f} s, TMB {peer + taping:.1f} s", end="")
    print(f": {(peer + taping) / cold:.1f} times")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch).resolve())
