"""The errors that the example meeting's assessment carries, against a Monte Carlo: `carried_errors.py [DRAWS]`.

Each draw takes a new vessel factor, or new coefficients of the split, from their estimated distribution. It then
estimates the survey or splits the logbooks again, and refits the assessment.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from meeting import Chain

draws, rng, chain = int(sys.argv[1]) if len(sys.argv) > 1 else 200, np.random.default_rng(1), Chain()
for source, (refit, errors) in chain.redraws().items():
    results = pd.DataFrame([refit(z) for z in rng.normal(size=(draws, errors))])
    squares = (results - results.mean()) ** 2
    table = pd.DataFrame({"carried": chain.carried()[source], "monte_carlo": results.std()})
    table["its_error"] = squares.std() / np.sqrt(draws) / (2 * table.monte_carlo)
    table["errors_apart"] = (table.carried - table.monte_carlo) / table.its_error
    print(f"\nStandard errors from the {source}, by {draws} draws", table.round(5), sep="\n", flush=True)
