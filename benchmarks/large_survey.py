"""Reading, checking and estimating a simulated survey of one million length rows, and one of ten million.

    python benchmarks/large_survey.py

The estimate is `cruise-report`'s: biomass, and numbers at length by sex with 1,000 replicates. Each size runs in a
process of its own, whose start-up is counted.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import analysis
from analysis.survey.hauls import select_hauls
from analysis.survey.numbers import Options, estimate_numbers
from analysis.survey.raising import raise_lengths
from analysis.survey.swept_area import biomass_t
from measure import ONE_THREAD, run

HAULS, STRATA, SPECIES, ROWS_PER_CATCH = 400, 40, [f"species {n}" for n in range(5)], 50


def write_survey(folder: Path, rows: int) -> None:
    rng = np.random.default_rng(1)
    cruises = [f"C{n}" for n in range(rows // (HAULS * len(SPECIES) * ROWS_PER_CATCH))]
    hauls = pd.MultiIndex.from_product([cruises, range(HAULS)], names=["cruise", "haul"]).to_frame(index=False)
    catches = hauls.merge(pd.DataFrame({"species": SPECIES}), how="cross")
    fish = {
        "length_cm": rng.integers(10, 100, rows),
        "sex": rng.choice(list("FMU"), rows),
        "count": rng.integers(1, 9, rows),
    }
    tables = {
        "strata": pd.DataFrame({"stratum": range(STRATA), "area_km2": 1000}),
        "hauls": hauls.assign(stratum=hauls.haul % STRATA, swept_area_km2=rng.uniform(0.04, 0.06, len(hauls)).round(4)),
        "catches": catches.assign(catch_kg=(20 + rng.gamma(0.5, 200, len(catches))).round(2), sample_kg=20),
        "lengths": catches.loc[catches.index.repeat(ROWS_PER_CATCH)].assign(**fish),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)


def estimate(folder: Path) -> None:
    data = analysis.load(folder)
    survey = select_hauls(data["hauls"], data["strata"])
    biomass_t(survey, data["catches"], SPECIES)
    numbers = estimate_numbers(
        survey, raise_lengths(data["lengths"], data["catches"]), None, SPECIES, Options(), SPECIES
    )
    np.testing.assert_allclose(numbers.at_length.number.sum(), numbers.totals.total.sum(), rtol=1e-9)


def main() -> None:
    found = []
    for rows in (10**6, 10**7):
        with tempfile.TemporaryDirectory() as folder:
            write_survey(Path(folder), rows)
            found.append(run([sys.executable, __file__, folder], **ONE_THREAD))
        print(f"{rows:,} length rows: {found[-1][0]:.1f} s, {found[-1][1]:.2f} GB")
    print(f"Tenfold: {found[1][0] / found[0][0]:.1f} times the time, {found[1][1] / found[0][1]:.1f} the memory")


if __name__ == "__main__":
    estimate(Path(sys.argv[1])) if sys.argv[1:] else main()
