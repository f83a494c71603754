"""Raising, age keys and the bootstrap, against sums done on paper, and what must not change them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError, load
from analysis.survey import bootstrap
from analysis.survey.hauls import select_hauls
from analysis.survey.numbers import Options, estimate_numbers
from analysis.survey.raising import raise_lengths
from analysis.survey.swept_area import biomass_t
from helpers import SMALL_SURVEY, write_data

WHOLE = {"strata": "stratum,area_km2\nA,1", "hauls": "cruise,haul,stratum,swept_area_km2\nC1,1,A,1"}


def numbers_of(folder, options=None, **tables):
    data = load(write_data(folder, **SMALL_SURVEY | tables))
    survey, raised = select_hauls(data["hauls"], data["strata"]), raise_lengths(data["lengths"], data["catches"])
    found = estimate_numbers(survey, raised, data.get("age_key"), ["hake"], options or Options(replicates=50), ["hake"])
    return found, biomass_t(survey, data["catches"], ["hake"]).by_cruise


def test_each_category_is_raised_by_its_own_weights(tmp_path):
    catches = "cruise,haul,species,category,catch_kg,sample_kg\nC1,1,hake,small,100,10\nC1,1,hake,large,20,20"
    lengths = "cruise,haul,species,category,length_cm,count\nC1,1,hake,small,20,50\nC1,1,hake,large,60,10"
    found, _ = numbers_of(tmp_path, **WHOLE, catches=catches, lengths=lengths)
    assert found.at_length.number.tolist() == pytest.approx([500, 10])
    with pytest.raises(InputError, match=r"catches.csv, row 2: sample_kg is 0, but 50 fish"):
        numbers_of(tmp_path, **WHOLE, catches=catches.replace("100,10", "100,0"), lengths=lengths)


@pytest.mark.parametrize("counts", [(2, 3, 5), (5, 5, 0), (0, 0, 10)])
def test_an_absent_sex_loses_no_fish(tmp_path, counts):
    lengths = pd.DataFrame({"cruise": "C1", "haul": 1, "species": "hake", "length_cm": 30, "sex": list("MFU")})
    catches = "cruise,haul,species,catch_kg,sample_kg\nC1,1,hake,50,5"
    found, _ = numbers_of(tmp_path, **WHOLE, catches=catches, lengths=lengths.assign(count=counts).query("count > 0"))
    by_sex = found.at_length.set_index("sex").number.reindex(list("MFU"), fill_value=0)
    assert by_sex.tolist() == pytest.approx([10 * count for count in counts])


@pytest.mark.parametrize(
    ("gaps", "expected"), [("unassigned", {1: 100, 2: 100, -1: 50}), ("neighbours", {1: 125, 2: 125})]
)
def test_a_gap_in_the_age_key(tmp_path, gaps, expected):
    found, _ = numbers_of(
        tmp_path,
        Options(age_gaps=gaps),
        **WHOLE,
        catches="cruise,haul,species,catch_kg\nC1,1,hake,20",
        lengths="cruise,haul,species,length_cm,count\nC1,1,hake,20,100\nC1,1,hake,21,50\nC1,1,hake,22,100",
        age_key="cruise,length_cm,age,count\nC1,20,1,4\nC1,22,2,1",
    )
    assert found.at_age.fillna(-1).set_index("age").number.to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(("convention", "expected"), [("stratum-mean", [10_000, 30_000]), ("nothing", [2500, 7500])])
def test_a_haul_with_a_count_and_no_lengths(tmp_path, convention, expected):
    """Three hauls of 0.1 km² in 100 km² caught 30, 90 and no fish, so there are 40,000."""
    found, _ = numbers_of(
        tmp_path,
        Options(unmeasured_haul=convention),
        catches="cruise,haul,species,catch_kg,catch_count\nC1,1,hake,3,30\nC1,2,hake,9,90",
        lengths="cruise,haul,species,length_cm,count\nC1,1,hake,20,1\nC1,1,hake,21,3",
    )
    assert found.at_length.number.tolist() == pytest.approx(expected)
    assert found.totals.total[0] == pytest.approx(40_000)


def random_survey(rng):
    hauls = pd.DataFrame({"cruise": "C1", "haul": range(8), "stratum": list("AB" * 4)})
    catches = hauls[["cruise", "haul"]].assign(species="hake", catch_kg=rng.uniform(20, 90, 8), sample_kg=10.0)
    lengths = catches.loc[rng.integers(0, 8, 60), ["cruise", "haul", "species"]]
    return {
        "hauls": hauls.assign(swept_area_km2=rng.uniform(0.05, 0.2, 8)),
        "catches": catches,
        "lengths": lengths.assign(length_cm=rng.integers(20, 30, 60), count=2 * rng.integers(1, 9, 60)),
    }


def shuffled(tables, rng):
    return {name: table.sample(frac=1, random_state=rng) for name, table in tables.items()}


def in_other_units(tables, rng):
    return {
        "hauls": tables["hauls"].eval("swept_area_ha = 100 * swept_area_km2").drop(columns="swept_area_km2"),
        "catches": tables["catches"].eval("catch_g = 1000 * catch_kg").drop(columns="catch_kg"),
        "lengths": tables["lengths"].eval("length_mm = 10 * length_cm").drop(columns="length_cm"),
    }


def with_rows_split(tables, rng):
    def split(table, *amounts):
        return pd.concat([table.assign(**{name: table[name] * part for name in amounts}) for part in (0.25, 0.75)])

    return tables | {
        "catches": split(tables["catches"], "catch_kg", "sample_kg"),
        "lengths": split(tables["lengths"], "count"),
    }


@given(seed=st.integers(0, 10**6), change=st.sampled_from([shuffled, in_other_units, with_rows_split]))
@pytest.mark.slow
def test_order_units_and_split_rows_change_no_estimate_or_interval(tmp_path_factory, seed, change):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("data")
    tables = random_survey(rng)
    (before, biomass), (after, same) = (numbers_of(folder, **each) for each in (tables, change(tables, rng)))
    for one, other in ((biomass, same), (before.totals, after.totals), (before.length_bands, after.length_bands)):
        pd.testing.assert_frame_equal(one, other, rtol=1e-12)


def test_the_rescaled_bootstrap_has_the_variance_of_the_stratified_mean():
    rng = np.random.default_rng(3)
    strata, values = np.repeat([0, 1, 2], [2, 3, 9]), rng.gamma(1, 1, 14)
    weights = np.concatenate(list(bootstrap.resample(strata, 40_000, rng, rescaled=True)))
    by_stratum = pd.Series(values).groupby(strata)
    np.testing.assert_allclose(pd.DataFrame(weights.T).groupby(strata).sum().T, np.tile([2, 3, 9], (40_000, 1)))
    assert (weights @ values).var() == pytest.approx((by_stratum.var() * by_stratum.size()).sum(), rel=0.03)


def test_fish_drawn_one_by_one_have_their_own_number_as_effective_size():
    shares = np.array([0.1, 0.2, 0.3, 0.4])
    replicates = np.random.default_rng(1).multinomial(200, shares, 20_000)
    assert bootstrap.effective_sample_size(shares, replicates) == pytest.approx(200, rel=0.02)
