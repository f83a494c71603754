"""`cruise-report` on public surveys, unedited, against their owners' answers."""

import numpy as np
import pandas as pd
import pytest

from helpers import MAPPINGS, build, table


@pytest.fixture(scope="module", params=["afsc-aleutians", "afsc-gulf-of-alaska"])
def afsc(request, real, tmp_path_factory):
    data, mapping = real / request.param, MAPPINGS / f"{request.param}.yml"
    return data, build("cruise-report", tmp_path_factory.mktemp("out"), data=data, mapping=mapping)


def beside(ours, file, keys=()):
    theirs = pd.read_csv(file).assign(species=lambda t: t.species_code.astype(str))
    return theirs.merge(ours.assign(year=ours.cruise.str[:4].astype(int)), "left", ["year", "species", *keys])


@pytest.mark.slow
def test_afsc_biomass_and_variance(afsc):
    data, folder = afsc
    both = beside(table(folder, "tbl-biomass"), data / "expected.csv")
    assert len(both) in (6, 12)
    np.testing.assert_allclose(both.biomass_t, both.biomass_mt, rtol=1e-8, equal_nan=False)
    np.testing.assert_allclose(both.se_t**2, both.biomass_var, rtol=1e-8, equal_nan=False)


def published(file):
    theirs = pd.read_csv(file).rename(columns={"population_count": "theirs"})
    return theirs.assign(species=theirs.species_code.astype(str), sex=theirs.sex.map({1: "M", 2: "F", 3: "U"}))


def outer(ours, theirs, by):
    ours = ours.assign(year=ours.cruise.str[:4].astype(int)).merge(theirs[["year", "species"]].drop_duplicates())
    return ours.merge(theirs, "outer", ["year", "species", "sex", by]).fillna({"number": 0, "theirs": 0})


@pytest.mark.slow
def test_afsc_numbers_at_length(afsc):
    """The agency rounds each stratum's cell to a whole fish."""
    data, folder = afsc
    theirs = published(data / "expected_length.csv").eval("length_cm = length_mm / 10")
    both = outer(table(folder, "numbers-at-length"), theirs, "length_cm")
    assert len(both) > 500
    assert (both.number - both.theirs).abs().max() <= len(pd.read_csv(data / "strata.csv")) / 2


@pytest.mark.slow
def test_afsc_numbers_at_age(afsc):
    data, folder = afsc
    both = outer(table(folder, "numbers-at-age").fillna({"age": -9}), published(data / "expected_age.csv"), "age")
    sums = both.assign(gap=(both.number - both.theirs).abs()).groupby(["year", "species"])[["gap", "theirs"]].sum()
    assert sums.gap.sum() / sums.theirs.sum() < 3e-7


@pytest.mark.slow
def test_nwfsc_biomass_with_strata_by_depth_and_latitude(real, tmp_path):
    data, options = real / "nwfsc-lingcod", {"parameters": {"stratum_edge": "lower"}}
    ours = table(
        build("cruise-report", tmp_path, (), data=data, mapping=MAPPINGS / "nwfsc-lingcod.yml", **options),
        "tbl-biomass",
    )
    theirs = pd.read_csv(data / "expected.csv")
    assert ours.cruise.astype(int).tolist() == theirs.year.tolist()
    assert ours.hauls.sum() == 6045
    np.testing.assert_allclose(1000 * ours[["biomass_t", "se_t"]], theirs[["meanBhat", "seBhat"]], rtol=1e-6)


@pytest.mark.slow
def test_medits_ratio_estimate_and_lengths(real, tmp_path):
    data, area_km2 = real / "medits-gsa10", 20_255
    parameters = {"stratum_density": "ratio", "unmeasured_haul": "nothing", "species": ["MERLMER", "PAPELON"]}
    folder = build("cruise-report", tmp_path, data=data, parameters=parameters)
    both = pd.read_csv(data / "expected.csv").merge(
        table(folder, "tbl-biomass").assign(year=lambda t: t.cruise.astype(int))
    )
    assert len(both) == 20
    np.testing.assert_allclose(both[["biomass_t", "se_t"]] * 1000 / area_km2, both[["kg_km2", "kg_km2_sd"]], rtol=1e-8)
    theirs = pd.read_csv(data / "expected_length.csv").query("sex != 'all'").replace({"sex": {"I": "U", "N": "U"}})
    theirs = theirs.assign(length_cm=theirs.length_class_mm / 10, theirs=theirs.n_km2 * area_km2)
    theirs = theirs.groupby(["species", "year", "sex", "length_cm"], as_index=False).theirs.sum()
    both = outer(table(folder, "numbers-at-length"), theirs, "length_cm")
    np.testing.assert_allclose(both.number, both.theirs, rtol=1e-8)
