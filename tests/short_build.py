"""A short run of every paper and command. CI runs it on the lowest versions that pyproject.toml allows.

Then, given --without-jax, it shows what a platform with no JAX gets.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

import analysis
from analysis.assessment.available import has_jax

ONE_FIT = {"models": ["reference"], "jitters": 0, "structure": {"reference": {"sexes": False, "age_keys": False}}}
ONE_STOCK = {"jitters": 0, "sensitivities": {}, "retrospective_years": 0, "profile_points": 0, "draws": 20}
SHORT_REFITS = {"cruises": ["W2012A"], "replicates": 20, "assessment_jitters": 0}


def command(*arguments):
    subprocess.run([sys.executable, "-m", "analysis", *map(str, arguments)], check=True)


def with_jax(folder):
    command("init", folder / "own", "--paper", "vessel-calibration")
    command("release", folder / "own", "--to", "pdf,html,docx", "--engine", "builtin")
    command("verify", next(folder.glob("own/releases/*/v1")))
    command("render", folder / "own", "-p", "mouth_width_m=20", "--to", "html", "--out", folder / "output")
    command("list", "cruise-report")
    for paper, parameters in {
        "cruise-report": {"cruises": ["W2012A"], "replicates": 20},
        "species-split": {"holdout_repeats": 1},
        "acoustic-lengths": {"replicates": 20, "bias_surveys": None},
        "stock-assessment": ONE_STOCK,
        "predation-models": ONE_FIT,
    }.items():
        built = analysis.render(paper, parameters=parameters, out=folder, to=(), cache=paper == "stock-assessment")
    assert pd.read_csv(built / "tables" / "convergence.csv").converged.all()


def without_jax(folder):
    assert not has_jax()
    built = analysis.render("trawl-lengths", parameters=SHORT_REFITS, out=folder, engine="builtin", cache=False)
    assert (built / "figures" / "fig-density.svg").exists() and not (built / "figures" / "fig-assessment.svg").exists()
    for paper, parameters in {"predation-models": ONE_FIT, "stock-assessment": ONE_STOCK}.items():
        try:
            analysis.render(paper, parameters=parameters, out=folder, cache=False)
        except analysis.InputError as error:
            assert "needs JAX" in str(error)
        else:
            raise AssertionError("An assessment was built with no JAX.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (without_jax if "--without-jax" in sys.argv else with_jax)(Path(scratch))
