"""The two demersal papers: `python benchmarks/demersal.py [builds] [lengths] [coverage]`; by default, all three.

builds: time and memory of a cold build of each shipped edition
lengths: the error of each weighting of hauls, over simulated surveys
coverage: how often the split's 95% intervals hold the true coefficients
"""

import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from demersal import length_errors, split_coverage

SURVEYS = 400


def builds() -> None:
    for paper in ("trawl-lengths", "species-split"):
        with tempfile.TemporaryDirectory() as out:
            options = ["render", paper, "--out", out, "--engine", "builtin", "--no-cache"]
            start = time.perf_counter()
            child = os.posix_spawn(sys.executable, [sys.executable, "-m", "analysis", *options], os.environ)
            _, status, used = os.wait4(child, 0)
            if status:
                sys.exit(f"{paper} did not build")
            wall, cpu, megabytes = time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024
            print(f"{paper}: {wall:.0f} s wall, {cpu:.0f} s CPU, {megabytes:.0f} MB in the largest process")


def lengths() -> None:
    errors = length_errors(range(SURVEYS), [("Sen1", 100), ("Sen2", 100), ("Sen2", 1)])
    print(f"Estimate less truth over {SURVEYS} west coast surveys")
    print(errors.groupby(["species", "case", "cap"]).agg(["mean", "sem"]).round(4))


def coverage() -> None:
    for coast in ("west", "south"):
        print(f"Coverage over {SURVEYS} data sets of three cruises on the {coast} coast")
        print(split_coverage(range(SURVEYS), coast, cruises=3).groupby(level=0).mean().round(3))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (builds, lengths, coverage)}
    for name in sys.argv[1:] or parts:
        parts[name]()
