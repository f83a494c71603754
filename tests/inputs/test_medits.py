import pytest

from analysis import InputError, load
from analysis.survey.raising import raise_lengths
from helpers import write_data

KEY, OWN = "COUNTRY;AREA;VESSEL;YEAR;HAUL_NUMBER", "ESP;1;COR;2020"
FILES = {
    "TA": f"""
        {KEY};MONTH;DAY;SHOOTING_TIME;SHOOTING_QUADRANT;SHOOTING_LATITUDE;SHOOTING_LONGITUDE;SHOOTING_DEPTH;HAULING_DEPTH;HAUL_DURATION;VALIDITY;DISTANCE;WING_OPENING
        {OWN};1;5;6;615;7;3630.00;415.00;90;110;30;V;2778;180
        {OWN};2;5;6;915;7;3633.00;415.00;90;110;30;I;2778;180""",
    "TB": f"{KEY};GENUS;SPECIES;TOTAL_WEIGHT_IN_THE_HAUL;TOTAL_NUMBER_IN_THE_HAUL\n{OWN};1;MERL;MER;4500;23",
    "TC": f"""
        {KEY};GENUS;SPECIES;WEIGHT_OF_THE_FRACTION;WEIGHT_OF_THE_SAMPLE_MEASURED;SEX;LENGTH_CLASS;NUMBER_OF_INDIVIDUALS_IN_THE_LENGTH_CLASS_AND_MATURITY_STAGE
        {OWN};1;MERL;MER;2000;500;I;125;5
        {OWN};1;MERL;MER;2500;2500;F;450;3""",
}


def test_units_positions_and_fractions(tmp_path):
    data = load(write_data(tmp_path, **FILES))
    first = data["hauls"].iloc[0]
    found = first[["latitude", "longitude", "depth_m", "mouth_width_m", "distance_nmi"]].tolist()
    assert found == pytest.approx([36.5, -4.25, 100, 18, 1.5])
    assert data["hauls"]["_invalid"].notna().tolist() == [False, True]
    fish = raise_lengths(data["lengths"], data["catches"]).lengths
    assert fish[["species", "sex", "length_cm", "number"]].to_numpy().tolist() == [
        ["MERLMER", "U", 12.5, 20],
        ["MERLMER", "F", 45, 3],
    ]


def test_whole_numbers_that_passed_through_a_float(tmp_path):
    data = load(write_data(tmp_path, **FILES | {"TA": FILES["TA"].replace(";2020;", ";2020.0;")}))
    assert data["hauls"].cruise.tolist() == ["2020", "2020"]


def test_a_sample_of_no_weight_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"TC.csv, row 2: the measured sample weighs 0 g"):
        load(write_data(tmp_path, **FILES | {"TC": FILES["TC"].replace(";500;", ";0;")}))


def test_parts_of_the_codend_are_not_added_to_their_sum(tmp_path):
    heads = f"{KEY};PART_OF_THE_CODEND;GENUS;SPECIES;TOTAL_WEIGHT_IN_THE_HAUL"
    rows = "".join(f"\n{OWN};1;{part};MERL;MER;{grams}" for part, grams in (("A", 1500), ("P", 3000), ("S", 4500)))
    assert load(write_data(tmp_path, **FILES | {"TB": heads + rows}))["catches"].catch_kg.tolist() == [4.5]
