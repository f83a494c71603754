"""The two demersal papers: `python benchmarks/demersal.py [lengths] [coverage]`; by default, both.

lengths: the error of each weighting of hauls, over simulated surveys
coverage: how often the split's 95% intervals hold the true coefficients
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from demersal import length_errors, split_coverage

SURVEYS = 400


def lengths() -> None:
    errors = length_errors(range(SURVEYS), [("Sen1", 100), ("Sen2", 100), ("Sen2", 1)])
    print(f"Estimate less truth over {SURVEYS} west coast surveys")
    print(errors.groupby(["species", "case", "cap"]).agg(["mean", "sem"]).round(4))


def coverage() -> None:
    for coast in ("west", "south"):
        print(f"Coverage over {SURVEYS} data sets of three cruises on the {coast} coast")
        print(split_coverage(range(SURVEYS), coast, cruises=3).groupby(level=0).mean().round(3))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (lengths, coverage)}
    for name in sys.argv[1:] or parts:
        parts[name]()
