import numpy as np
import pytest

from analysis import InputError, load
from analysis.survey.hauls import select_hauls
from analysis.survey.swept_area import USUAL, Conventions, biomass_t, catch_matrix, estimate
from helpers import SMALL_SURVEY, write_data

ONE_HAUL = {
    "hauls": "cruise,haul,stratum,swept_area_km2\nC1,1,A,1\nC1,2,A,1\nC1,3,B,1",
    "catches": "cruise,haul,species,catch_kg\nC1,1,hake,100\nC1,2,hake,300\nC1,3,hake,400",
}


@pytest.fixture
def survey_of(tmp_path):
    def make(edge="upper", **tables):
        data = load(write_data(tmp_path, **SMALL_SURVEY | tables))
        return select_hauls(data["hauls"], data["strata"], edge=edge), data["catches"]

    return make


def test_a_haul_with_no_row_caught_nothing(survey_of):
    found = biomass_t(*survey_of(), ["hake"]).by_stratum
    np.testing.assert_allclose(found[["total", "se", "hauls"]], [[30, 17.3205, 3], [0, 0, 2]], atol=1e-4)


def test_a_blank_count_leaves_the_haul_out_of_numbers_alone(survey_of):
    survey, catches = survey_of(
        catches="cruise,haul,species,catch_kg,catch_count\nC1,1,hake,3,10\nC1,2,hake,6,20\nC1,3,hake,12,"
    )
    numbers = estimate(survey, catch_matrix(survey, catches, ["hake"], "catch_count"), ["hake"]).by_stratum
    assert (numbers.total[0], numbers.hauls[0]) == pytest.approx((15_000, 2))
    assert biomass_t(survey, catches, ["hake"]).by_stratum.total[0] == pytest.approx(7)


def test_an_undeclared_missing_code_is_refused(survey_of):
    with pytest.raises(InputError, match=r"(?s)catches.csv, row 2: catch_count is -9.*missing:"):
        survey_of(catches="cruise,haul,species,catch_kg,catch_count\nC1,1,hake,3,-9")


@pytest.mark.parametrize(
    ("conventions", "se", "flagged"), [(USUAL, 10, 1), (Conventions(one_haul_stratum="pooled-cv"), 300**0.5, 0)]
)
def test_a_stratum_with_one_haul(survey_of, conventions, se, flagged):
    found = biomass_t(*survey_of(**ONE_HAUL), ["hake"], conventions).by_cruise.iloc[0]
    assert (found.total, found.se, found.lack_variance) == pytest.approx((40, se, flagged))


def test_a_stratum_with_no_haul_is_flagged_or_refused(survey_of):
    survey, catches = survey_of(strata=SMALL_SURVEY["strata"] + "\nC,10")
    assert biomass_t(survey, catches, ["hake"]).by_cruise["empty"].item() == 1
    with pytest.raises(InputError, match="stratum C of cruise C1"):
        biomass_t(survey, catches, ["hake"], Conventions(empty_stratum="refuse"))


def test_two_cruises_may_each_have_a_haul_1(survey_of):
    survey, catches = survey_of(hauls=SMALL_SURVEY["hauls"] + "\nC2,1,A,0.1")
    assert biomass_t(survey, catches, ["hake"]).by_cruise.total.tolist() == pytest.approx([30, 0])


def test_a_repeated_haul_and_an_orphan_are_refused_with_their_rows(survey_of):
    with pytest.raises(InputError) as refused:
        survey_of(hauls=SMALL_SURVEY["hauls"] + "\nC1,1,A,0.2", lengths="cruise,haul,species,length_cm\nC1,9,hake,30")
    assert "hauls.csv, row 7: cruise C1, haul 1 is already in row 2" in str(refused.value)
    assert "lengths.csv, row 2: cruise C1, haul 9 is not in hauls.csv" in str(refused.value)


@pytest.mark.parametrize(("edge", "placed", "outside"), [("upper", "ABB", ["4"]), ("lower", "AA", ["3", "4"])])
def test_depths_on_the_edges_of_strata(survey_of, edge, placed, outside):
    survey, _ = survey_of(
        edge,
        strata="stratum,area_km2,min_depth_m,max_depth_m\nA,1,0,100\nB,1,101,200",
        hauls="cruise,haul,depth_m,swept_area_km2\nC1,1,100,1\nC1,2,100.5,1\nC1,3,200,1\nC1,4,201,1",
    )
    assert "".join(survey.hauls.stratum) == placed
    assert survey.left_out.haul.tolist() == outside


def test_a_haul_across_new_year_stays_in_its_cruise(survey_of):
    survey, _ = survey_of(
        hauls="""
        cruise,haul,stratum,start_time,end_time,speed_kn,mouth_width_m
        C1,1,A,2012-12-31 23:45,00:15,3,1852
        C1,2,A,2013-01-01 06:00,2013-01-01 06:30,3,1852
        """
    )
    assert survey.hauls.duration_min.tolist() == [30, 30]
    assert survey.hauls.swept_area_nmi2.tolist() == pytest.approx([1.5, 1.5])
    assert survey.cruises.year.tolist() == [2012]
