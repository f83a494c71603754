"""The four fits to the real Cape hake data of 2008, beside published assessments.

python benchmarks/assessment_real.py REAL/cape-hake-2008 OUT
"""

import runpy
import sys
from pathlib import Path

import pandas as pd

import analysis
from measure import ROOT

YEARS = [1940, 1958, 1975, 1990, 2008]
WIDER = {
    "jitters": 4,
    "feeding_sensitivities": {
        "Limit of 1.44 a year": {"predation_limit": 1.44},
        "Half-saturation of 4": {"half_saturation": 4},
    },
}


def main(source: Path, out: Path) -> None:
    hake = runpy.run_path(str(ROOT / "tests" / "cape_hake.py"))
    folder = analysis.render(hake["write"](source, out), out=out / "paper", to="pdf", parameters=WIDER)
    ours = pd.read_csv(folder / "figures" / "fig-biomass.csv").query("quantity == 'spawning_kt'")
    ours = ours.assign(run=ours.model + ", " + ours.predation, kt=ours.estimate)
    old = pd.read_csv(source / "ram_v1_maram_timeseries.csv").query("tsid == 'SSB-MT'")
    old = old.assign(run="published, 2008", stockid=old.assessid.str.split("-").str[1], ssb=old.value)
    new = pd.read_csv(source / "ram_2015_assessment_timeseries.csv").assign(run="published, 2015")
    theirs = pd.concat([old, new]).assign(species=lambda t: t.stockid.map(hake["STOCKS"]), kt=lambda t: t.ssb / 1000)
    paths = (
        pd.concat([ours, theirs]).dropna(subset="species").pivot(index=["species", "run"], columns="year", values="kt")
    )
    relative = paths.div(paths[1917], axis=0)
    summary = relative[YEARS].assign(
        K=paths[1917].round(), peak=relative.max(axis=1), peak_year=relative.idxmax(axis=1)
    )
    print(summary.round(2).to_string(), "\n")
    print(pd.read_csv(folder / "tables" / "convergence.csv").to_string(), "\n")
    for name in ("tbl-optima", "tbl-sensitivities"):
        print(pd.read_csv(folder / "tables" / f"{name}.csv").round(2).to_string(), "\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:3]))
