"""The length–weight relation w = a lᵇ, in grams and centimetres."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.survey.length_classes import class_width

CREDIBLE_EXPONENTS = (2, 4)


@dataclass(frozen=True)
class WeightAtLength:
    a: float
    b: float
    fish: int = 0  # that it was fitted to
    spread: float = 0  # the SD of their log lengths

    def kg(self, length_cm: np.ndarray) -> np.ndarray:
        return self.a * length_cm**self.b / 1000


def fit_weight_at_length(specimens: pd.DataFrame) -> WeightAtLength | None:
    """Least squares on the logarithms, at class midpoints, with `a` corrected to give the mean weight.

    None if fewer than three lengths were weighed, or if the exponent is not that of a fish.
    """
    fish = specimens.reindex(columns=["length_cm", "weight_g"]).dropna().query("weight_g > 0 and length_cm > 0")
    fish = fish.sort_values(["length_cm", "weight_g"])  # so that the order of rows changes no digit
    if fish.length_cm.nunique() < 3:
        return None
    x, y = np.log(fish.length_cm + class_width(fish.length_cm) / 2), np.log(fish.weight_g)
    b, log_a = np.polyfit(x, y, 1)
    variance = ((y - log_a - b * x) ** 2).sum() / (len(fish) - 2)
    credible = CREDIBLE_EXPONENTS[0] <= b <= CREDIBLE_EXPONENTS[1]
    fitted = WeightAtLength(float(np.exp(log_a + variance / 2)), float(b), len(fish), float(x.std()))
    return fitted if credible else None
