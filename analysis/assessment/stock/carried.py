"""How the errors that many observations share move a fit.

The fit takes the indices and catches as they are given. If one such error moves them by z of its standard errors, the
gradient g of the objective moves, and the optimum follows it by dθ = −H⁻¹ (∂g/∂z) z, where H is the Hessian.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.assessment.fit import Fit, Run, evaluate, objective_of
from analysis.assessment.model import Model
from analysis.survey.shared_errors import shifts_in

_ROWS = {
    "surveys": ("survey_indices", ["series", "species", "year"]),
    "catches": ("landings", ["year", "fleet", "species"]),
}
_STEP = 0.01  # standard errors, for the gradient's slope


def shared_errors(model: Model) -> list[str]:
    """The columns of those that move anything that is fitted."""
    tables = [model.frame.tables[table] for table, _ in _ROWS.values()]
    return list(dict.fromkeys(name for table in tables for name in shifts_in(table) if table[name].any()))


def shifted(model: Model, error: str, z: float) -> Model:
    """With its indices and catches moved by z standard errors of one shared error."""
    data, surveys, catches = model.data, z * _shifts(model, "surveys", error), z * _shifts(model, "catches", error)
    data = data._replace(
        surveys=data.surveys._replace(log_value=data.surveys.log_value + surveys),
        catches=data.catches._replace(log_kt=data.catches.log_kt + catches),
    )
    landed = model.rows["catches"].assign(catch_kt=np.exp(data.catches.log_kt))
    return replace(model, data=data, rows=model.rows | {"catches": landed})


def _shifts(model: Model, rows: str, error: str) -> np.ndarray:
    name, key = _ROWS[rows]
    if error not in (table := model.frame.tables[name]):
        return np.zeros(len(model.rows[rows]))
    return pd.merge(model.rows[rows][key], table[[*key, error]], "left")[error].fillna(0).to_numpy(float)


def nudged(fit: Fit, error: str, z: float) -> Run:
    """The fit as it would be, to first order, on data moved by z standard errors."""
    catch_sd = fit.model.data.weights.catch_sd
    up, down = (objective_of(shifted(fit.model, error, s))(fit.parameters, catch_sd).gradient for s in (_STEP, -_STEP))
    slope = -fit.root @ (fit.root.T @ (up - down)) / (2 * _STEP)
    return evaluate(shifted(fit.model, error, z), fit.parameters + z * slope)
