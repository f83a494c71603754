import numpy as np
import pandas as pd
import pytest

from analysis.survey.vessels.calibration import fit


def pairs(gaps, cv):
    return pd.DataFrame(
        {"source": np.exp(gaps), "source_cv": cv, "reference": 1.0, "reference_cv": cv, "new_gear": False}
    )


def test_equal_errors_give_the_mean_gap_and_the_scatter_that_sampling_leaves():
    found = fit(pairs([0.0, 0.3, 0.6], 0.1), two_gears=False)
    assert found.shift(False) == pytest.approx((0.3, np.sqrt(0.06 / 3)))
    assert found.lambda2 == pytest.approx(0.06 - 0.02)


def test_scatter_within_sampling_error_puts_the_process_variance_on_its_bound():
    found = fit(pairs([0.29, 0.31], 0.1), two_gears=False)
    assert (found.lambda2, found.lambda2_se) == (0, 0)
    assert found.convert(np.exp(0.3), 0.1, False)["cv"] == pytest.approx(np.sqrt(0.02))
