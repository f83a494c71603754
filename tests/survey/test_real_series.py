"""Long public series, unedited, against their owners' answers."""

import numpy as np
import pandas as pd

import analysis
from helpers import MAPPINGS


def test_the_eastern_bering_sea(real):
    data = analysis.load(real / "afsc-bering-sea", MAPPINGS / "afsc-bering-sea.yml")
    ours = analysis.biomass(data).by_cruise.assign(year=lambda t: t.cruise.astype(int))
    theirs = pd.read_csv(real / "afsc-bering-sea" / "expected.csv").rename(columns={"scientific_name": "species"})
    both = theirs.merge(ours, "left")
    gap = (both.biomass_t / both.biomass_mt - 1).abs().mask(both.biomass_t == both.biomass_mt, 0)
    assert (len(both), (gap < 1e-4).sum()) == (270, 257)
    assert set(both.year[~(gap < 1e-4)]) == {1982, 1986, 1991}
    assert gap.max() < 0.0175
    sole = ours[ours.species == "lepidopsetta polyxystra"]
    assert (sole.biomass_t.isna() == (sole.year < 1996)).all()


def test_the_west_coast_of_vancouver_island(real):
    data = analysis.load(real / "dfo-wcvi", MAPPINGS / "dfo-wcvi.yml")
    ours = analysis.biomass(data).by_cruise.assign(year=lambda t: t.cruise.astype(int))
    ours["species_common_name"] = ours.species.map(data["species"].set_index("species").name)
    theirs = pd.read_csv(real / "dfo-wcvi" / "expected.csv").query("biomass > 0 and year not in (2004, 2008, 2021)")
    both = theirs.merge(ours)
    assert len(both) == 480
    np.testing.assert_allclose(1000 * both.biomass_t, both.biomass, rtol=3e-6, equal_nan=False)
