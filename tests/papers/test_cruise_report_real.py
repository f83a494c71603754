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


def test_afsc_biomass_and_variance(afsc):
    data, folder = afsc
    both = beside(table(folder, "tbl-biomass"), data / "expected.csv")
    assert len(both) in (6, 12)
    np.testing.assert_allclose(both.biomass_t, both.biomass_mt, rtol=1e-8, equal_nan=False)
    np.testing.assert_allclose(both.se_t**2, both.biomass_var, rtol=1e-8, equal_nan=False)
