"""Each survey paper's computing on its shipped data, and on ten times as many hauls in every cruise.

    python benchmarks/growth.py

The larger data are ten copies of each haul, so they are simulated twice over, and serve only to be timed.
"""

import shutil
import tempfile
from pathlib import Path

import pandas as pd

from analysis.inputs.tables import assessment
from analysis.publish.edition import Edition
from measure import FISHPAPERS, run

ASSESSMENT = [f"{table.name}.csv*" for table in assessment.TABLES]  # left out: a fit's cost does not grow with hauls
PAPERS = ("cruise-report", "trawl-lengths", "species-split", "acoustic-lengths")


def enlarge(source: Path, target: Path, times: int) -> Path:
    shutil.copytree(source, target, ignore=shutil.ignore_patterns(*ASSESSMENT))
    for file in target.glob("*.csv*"):
        table = pd.read_csv(file, dtype=str, na_filter=False)
        if names := [name for name in ("haul", "interval", "transect") if name in table]:
            copies = [
                table.assign(**{n: (table[n] + f"-{copy}").where(table[n] != "", "") for n in names})
                for copy in range(times)
            ]
            pd.concat(copies).to_csv(file, index=False)
    return target


def main() -> None:
    for paper in PAPERS:
        with tempfile.TemporaryDirectory() as scratch:
            sizes = [enlarge(Edition.open(paper).data, Path(scratch) / f"data-{times}", times) for times in (1, 10)]
            command = [
                *FISHPAPERS,
                "render",
                Edition.open(paper).source,
                "--engine",
                "builtin",
                "--no-cache",
                "--out",
                scratch,
            ]
            usual, large = (run([*command, "--data", folder]) for folder in sizes)
        print(f"{paper}: {usual[0]:.1f} s and {usual[1]:.2f} GB; tenfold, {large[0]:.1f} s and {large[1]:.2f} GB")


if __name__ == "__main__":
    main()
