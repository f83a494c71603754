import numpy as np
import pandas as pd
import pytest

from helpers import build, pdf_pages, table, values, write_data

STATED_PRIORS = {"paradoxus": {"mean": 0.053, "sd": 0.117}, "capensis": {"mean": 0.223, "sd": 0.141}}


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    return build("vessel-calibration", tmp_path_factory.mktemp("out"), to="pdf,html")


def test_every_number_of_the_printed_tables_is_reproduced_to_its_last_digit(shipped):
    compared = table(shipped, "tbl-print")
    assert len(compared) >= 32
    assert compared.last_digits_apart.abs().max() <= 1
    assert compared.recomputed.notna().all()
    calibrated = table(shipped, "tbl-calibrated").set_index(["species", "gear"])
    assert calibrated.estimate["paradoxus", "old"] == pytest.approx(304.63, abs=0.01)
    assert calibrated.upper["capensis", "new"] == pytest.approx(75.21, abs=0.01)


def test_every_page_has_the_document_number(shipped):
    assert all("FISHPAPERS/EXAMPLE/VESSEL-CALIBRATION" in page for page in pdf_pages(shipped))


def test_a_rescaled_series_moves_r_and_not_the_calibrated_index(shipped):
    width = table(shipped, "tbl-width")
    np.testing.assert_allclose(width.rescaled_r - width.r, np.log(21 / 18))
    np.testing.assert_allclose(width.rescaled_estimate, width.estimate)


def test_the_stated_priors_give_their_known_results(tmp_path):
    folder = build("vessel-calibration", tmp_path, to=(), parameters={"gear_prior": STATED_PRIORS})
    fitted = table(folder, "tbl-parameters").set_index(["species", "parameter"])
    expected = {
        "paradoxus": [(0.0634, 0.0915), (0.0667, 0.0922), (0, 0), (0.1301, 0.0829)],
        "capensis": [(-0.1170, 0.1691), (0.1680, 0.1302), (0.0974, 0.0932), (0.0510, 0.1488)],
    }
    for species, rows in expected.items():
        found = fitted.loc[species].loc[["r", "r_star", "lambda2", "r_plus_r_star"], ["estimate", "se"]]
        np.testing.assert_allclose(found, rows, atol=1e-4)
    calibrated = table(folder, "tbl-calibrated")
    limits = [[306.37, 229.69, 408.66], [286.59, 217.04, 378.42], [58.16, 37.68, 89.78], [49.17, 32.81, 73.68]]
    np.testing.assert_allclose(calibrated[["estimate", "lower", "upper"]], limits, atol=0.01)
    np.testing.assert_allclose(calibrated.cv, [0.147, 0.142, 0.221, 0.206], atol=0.001)


def test_raw_hauls_recover_a_known_ratio_with_no_parameters(tmp_path):
    rng = np.random.default_rng(1)
    cruises = [(year, vessel) for year in range(2010, 2017) for vessel in ("Alba", "Brava")][:-1]
    hauls = pd.DataFrame([(f"{v}{y}", h, y, v) for y, v in cruises for h in range(60)])
    hauls.columns = ["cruise", "haul", "year", "vessel"]
    hauls = hauls.assign(stratum="A", speed_kn=3, mouth_width_m=20, duration_min=30.0)
    hauls.loc[[0, 1, 2, 3], "duration_min"] = [14.9, 15, 39.9, 40]
    mean_kg = np.where(hauls.vessel == "Alba", 150, 100) * hauls.duration_min / 30
    catches = hauls[["cruise", "haul"]].assign(species="cod", catch_kg=rng.gamma(25, mean_kg / 25))
    data = write_data(tmp_path / "data", strata="stratum,area_nmi2\nA,5000", hauls=hauls, catches=catches)
    folder = build("vessel-calibration", tmp_path, data=data)
    assert table(folder, "tbl-left-out").haul.tolist() == ["0", "3"]
    assert table(folder, "tbl-parameters").parameter.tolist() == ["r", "lambda2"]
    assert values(folder)["ratio.cod"] == pytest.approx(1.5, rel=0.04)
    assert table(folder, "tbl-calibrated").estimate.item() == pytest.approx(5000 * 100 / (30 / 1852) / 1e6, rel=0.08)
