"""Stratified totals against R's `survey`, and the bootstrap against R's `boot`, on the Aleutian Islands survey.

    python benchmarks/survey_peers.py

Each side starts from the same haul-by-species or haul-by-length matrix in memory. The real surveys are found as the
tests find them.
"""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import analysis
from analysis.survey import bootstrap
from analysis.survey.hauls import haul_positions, select_hauls
from analysis.survey.length_classes import LengthClasses
from analysis.survey.raising import raise_lengths
from analysis.survey.swept_area import catch_matrix, estimate
from measure import ROOT, median_seconds, report, rscript

REAL = Path(os.environ.get("FISHPAPERS_REAL_DATA") or ROOT.parent / "shared" / "real")
COD = "21720"


def main() -> None:
    data = analysis.load(REAL / "afsc-aleutians", ROOT / "tests" / "mappings" / "afsc-aleutians.yml")
    survey, species = select_hauls(data["hauls"], data["strata"]), sorted(data["catches"].species.unique())
    hauls, caught = survey.hauls, catch_matrix(survey, data["catches"], species, "catch_kg")
    weight = (survey.strata.area_nmi2 / survey.strata.hauls).to_numpy()[hauls.cell]
    swept = hauls.swept_area_nmi2.to_numpy()[:, None]
    fish = raise_lengths(data["lengths"], data["catches"]).lengths.query(f"species == '{COD}' and number > 0")
    by_length = LengthClasses.covering(fish.length_cm).matrix(
        haul_positions(survey, fish), len(hauls), fish.length_cm, fish.number
    )
    latest = (hauls.cruise == hauls.cruise.iloc[-1]).to_numpy()
    raised, cell = (by_length * weight[:, None] / swept)[latest], hauls.cell.to_numpy()[latest]

    def totals() -> pd.DataFrame:
        return estimate(survey, caught, species).by_cruise

    def replicates() -> np.ndarray:
        return np.concatenate([block @ raised for block in bootstrap.resample(cell, 1000, np.random.default_rng(1))])

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        densities = pd.DataFrame(caught / swept, columns=[f"species{code}" for code in species])
        densities.assign(cruise=hauls.cruise.to_numpy(), cell=hauls.cell.to_numpy(), weight=weight).to_csv(
            folder / "hauls.csv", index=False
        )
        pd.DataFrame(raised, index=pd.Index(cell, name="cell")).to_csv(folder / "lengths.csv")
        survey_s, boot_s = map(float, rscript("survey_peers.R", folder).split())
        theirs, booted = pd.read_csv(folder / "totals.csv", dtype={"cruise": str}), pd.read_csv(folder / "boot.csv")
    both = totals().merge(
        theirs.assign(species=theirs.species.str.removeprefix("species")), "left", ["cruise", "species"]
    )
    np.testing.assert_allclose(both[["total_x", "se_x"]], both[["total_y", "se_y"]], rtol=1e-10, equal_nan=False)
    np.testing.assert_allclose(raised.sum(axis=0), booted.estimate, rtol=1e-10)
    # An SD from 1,000 replicates has a sampling error of 2 to 4%.
    np.testing.assert_allclose(replicates().std(axis=0), booted.sd, rtol=0.15)
    report(f"{len(both)} totals and SEs from {len(hauls):,} hauls", median_seconds(totals, 201), "survey", survey_s)
    size = f"1,000 replicates of {raised.shape[0]} hauls by {raised.shape[1]} lengths"
    report(size, median_seconds(replicates, 51), "boot", boot_s)


if __name__ == "__main__":
    main()
