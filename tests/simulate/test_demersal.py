import numpy as np
import pandas as pd
import pytest
from demersal import ONE_CRUISE, raised_of

from analysis import check
from analysis.simulate import demersal
from analysis.simulate.demersal.design import COASTS, SPECIES
from analysis.simulate.demersal.population import AVERAGE_YEAR, LENGTHS_CM, WEIGHTS_G, Ground
from analysis.survey.hauls import select_hauls
from analysis.survey.swept_area import biomass_t
from helpers import ROOT

EXAMPLE = ROOT / "data" / "example" / "demersal"


def test_the_shipped_files_are_what_the_simulator_makes():
    for name, made in demersal.example().items():
        (path,) = EXAMPLE.glob(f"{name}.csv*")
        pd.testing.assert_frame_equal(pd.read_csv(path, dtype=made.dtypes.to_dict()), made, obj=name)


def test_the_shipped_files_are_small_and_pass_every_check():
    assert sum(path.stat().st_size for path in EXAMPLE.iterdir()) < 3e6
    assert check(EXAMPLE) == []


@pytest.mark.parametrize("coast", COASTS)
def test_an_average_year_has_the_coasts_biomass_and_fish_lie_deeper_as_they_grow(coast):
    ground = Ground.of(coast, ONE_CRUISE)
    numbers = ground.numbers(AVERAGE_YEAR)
    assert (ground.scale > 0).all()
    np.testing.assert_allclose(numbers[:5].sum(axis=0) @ WEIGHTS_G / 1e9, COASTS[coast].biomass_kt)
    by_stratum = numbers[..., np.isin(LENGTHS_CM, [25, 45, 65])]
    mean_stratum = np.tensordot(np.arange(len(numbers)), by_stratum, 1) / by_stratum.sum(axis=0)
    assert (np.diff(mean_stratum) > 0).all()


def test_surveys_recover_the_biomass_and_numbers_that_are_returned_as_the_truth():
    ratios = []
    for seed in range(20):
        made = demersal.simulate(np.random.default_rng(seed), ONE_CRUISE)
        tables, truth = made.tables, made.numbers.groupby("species")[["biomass_t", "number"]].sum()
        survey = select_hauls(tables["hauls"], tables["strata"])
        raised = raised_of(tables).catches
        counts = raised.assign(catch_kg=1000 * raised.number)
        found = [biomass_t(survey, catches, SPECIES).by_cruise.total for catches in (raised, counts)]
        ratios.append((np.transpose(found) / truth.to_numpy()).ravel())
    ratios = pd.DataFrame(ratios)
    assert ((ratios.mean() - 1).abs() < 3 * ratios.sem()).all()
    assert ratios.sem().max() < 0.06
