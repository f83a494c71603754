"""Whether each model finds one optimum, and recovers its own truth: `python benchmarks/assessment_recovery.py`.

Each model is fitted to the shipped fishery from the generic start and from jittered ones. Its fit is then taken as
the truth, and it is refitted, from the generic start, to data sets drawn from that truth.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.stats import quantile_test

from analysis.assessment import review
from analysis.assessment.fit import Fit, fit
from analysis.assessment.model import prepare
from analysis.assessment.results import Z_95
from analysis.assessment.structure import MODELS
from analysis.inputs.loading import load
from analysis.publish.executor import run_all
from analysis.shipped import ROOT
from analysis.simulate.fishery.design import SETTINGS

CONFIGURATIONS = [("maram", False), ("maram", True), ("olrac", False), ("olrac", True), ("reference", False)]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jitters", type=int, default=10)
    parser.add_argument("--data-sets", type=int, default=200)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--only", choices=[f"{name}-{'on' if on else 'off'}" for name, on in CONFIGURATIONS])
    parser.add_argument("--out", type=Path, help="a folder for the errors of each data set")
    options = parser.parse_args()
    tables = load(ROOT / "data" / "example" / "fishery").tables
    for name, predation in CONFIGURATIONS:
        label = f"{name}-{'on' if predation else 'off'}"
        if options.only not in (None, label):
            continue
        structure = replace(MODELS[name], predation=predation, last_year=2013 if name == "maram" else None)
        model = prepare(tables, structure, SETTINGS)
        tasks = {n: {"model": model, "jitter": [0, n] if n else None} for n in range(options.jitters + 1)}
        starts = run_all(fit, tasks, jobs=options.jobs)
        truth = review.best(found for found in starts.values() if isinstance(found, Fit))
        same = [isinstance(found, Fit) and review.same_optimum(found, truth) for found in starts.values()]
        print(f"{name}, predation {'on' if predation else 'off'}: largest gradient {truth.max_gradient:.1e}")
        print(f"  at the best optimum: generic start {same[0]}, {sum(same[1:])} of {options.jitters} jittered starts")
        tasks = {n: {"truth": truth, "seed": [1, n]} for n in range(options.data_sets)}
        refits = {n: f for n, f in run_all(review.self_test, tasks, jobs=options.jobs).items() if isinstance(f, Fit)}
        print(f"  {sum(found.converged for found in refits.values())} of {options.data_sets} refits converged")
        recovery = review.recovery(truth, refits)
        if options.out:
            options.out.mkdir(parents=True, exist_ok=True)
            recovery.to_csv(options.out / f"{label}.csv", index=False)
        for place, (species, errors) in enumerate(recovery.groupby("species", sort=False)):
            error, se = errors.depletion_error, [found.log_depletion_se[-1, place] for found in refits.values()]
            low, high = quantile_test(error.abs()).confidence_interval()
            print(
                f"  {species}: median error in depletion {error.abs().median():.2%} (95% interval {low:.1%} to "
                f"{high:.1%}; first 20 sets {error.abs().head(20).median():.1%}; signed {error.median():+.1%}), "
                f"in K {errors.k_error.abs().median():.2%} (signed {errors.k_error.median():+.1%}); "
                f"median SE of log depletion {np.median(se):.2f}, "
                f"and {(np.log1p(error).abs() < Z_95 * np.array(se)).sum()} intervals hold the truth",
                flush=True,
            )
