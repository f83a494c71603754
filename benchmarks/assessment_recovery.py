"""Whether each model finds one optimum, and recovers its own truth: `python benchmarks/assessment_recovery.py`.

Each model is fitted to the shipped fishery from the generic start and from jittered ones. Its fit is then taken as
the truth, and it is refitted, from the generic start, to data sets drawn from that truth.
"""

import argparse
from dataclasses import replace

from analysis.assessment import review
from analysis.assessment.fit import Fit, fit
from analysis.assessment.model import prepare
from analysis.assessment.structure import MODELS
from analysis.inputs.dataset import load
from analysis.publish.executor import run_all
from analysis.shipped import ROOT
from analysis.simulate.fishery.design import SETTINGS

CONFIGURATIONS = [("maram", False), ("maram", True), ("olrac", False), ("olrac", True), ("reference", False)]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jitters", type=int, default=10)
    parser.add_argument("--data-sets", type=int, default=20)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--only", choices=[f"{name}-{'on' if on else 'off'}" for name, on in CONFIGURATIONS])
    options = parser.parse_args()
    tables = load(ROOT / "data" / "example" / "fishery").tables
    for name, predation in CONFIGURATIONS:
        if options.only not in (None, f"{name}-{'on' if predation else 'off'}"):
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
        for species, errors in review.recovery(truth, refits).groupby("species", sort=False):
            size, bias = errors.depletion_error.abs().median(), errors.depletion_error.median()
            print(f"  {species}: median error in depletion {size:.1%} (signed {bias:+.1%})", end=", ")
            print(f"in K {errors.k_error.abs().median():.1%}", flush=True)
