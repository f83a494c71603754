"""The judgements on which both the results and the advice rest."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

from analysis.survey.vessels.calibration import Z_95
from analysis.survey.vessels.comparison import Comparison
from analysis.toolkit.vessels import Calibrated

MOST_DISCUSSED = 4  # species; the tables have all


def variable_species(comparison: Comparison) -> list[str]:
    """The species whose two series differ by more than sampling error."""
    return [code for code, fit in comparison.fits().items() if fit.lambda2 > 0]


def advised(found: Calibrated) -> list[dict[Any, Any]]:
    """In the terms of the latest gear, with the process variance in the CV."""
    return found.with_process[found.with_process.gear == found.comparison.gears[-1]].to_dict("records")


def differs(log_ratio: float, se: float) -> bool:
    return bool(abs(log_ratio) > Z_95 * se)


def substitutes(found: Calibrated) -> pd.DataFrame:
    """Each other vessel's index of the target year, beside the calibrated one for its gear."""
    roles, gears = found.comparison.roles, found.comparison.gears
    others = found.indices[(found.indices.year == roles.target_year) & (found.indices.vessel != roles.source)]
    others = others[(others.biomass_kt > 0) & others.se_kt.notna()].reindex(
        columns=["species", "vessel", "gear", "biomass_kt", "se_kt"]
    )
    others = others.assign(gear=[gear if gear in gears else gears[-1] for gear in others.gear])
    beside = others.merge(found.calibrated).merge(
        found.with_process[["species", "gear", "cv"]].rename(columns={"cv": "full_cv"})
    )
    errors = np.hypot(beside.full_cv, beside.se_kt / beside.biomass_kt)
    return beside.assign(significant=np.abs(np.log(beside.biomass_kt / beside.estimate)) > Z_95 * errors)


def predicts_badly(predictions: pd.DataFrame) -> bool:
    """Whether so few full intervals hold that chance is an unlikely reason."""
    return len(predictions) > 0 and bool(binom.cdf(predictions.full_covered.sum(), len(predictions), 0.95) < 0.05)
