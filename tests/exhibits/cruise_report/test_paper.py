"""What `cruise-report` says of awkward surveys."""

import pandas as pd
import pytest

from helpers import build, pdf_text, values, write_data


def report(folder, hauls, parameters=None):
    """Hauls of 0.1 km² as cruise, date, stratum and catch."""
    table = pd.DataFrame(hauls, columns=["cruise", "date", "stratum", "catch_kg"]).rename_axis("haul").reset_index()
    data = write_data(
        folder / "data",
        "tables: {hauls: {constants: {mouth_width_m: 20}}}",
        strata="stratum,area_km2,cruise\nA,100,any\nB,50,any",
        hauls=table.drop(columns="catch_kg").assign(distance_km=5),
        catches=table[["cruise", "haul", "catch_kg"]].assign(species="hake"),
    )
    return build("cruise-report", folder, data=data, parameters=parameters)


def cruise(name, date, kg, strata="AABB"):
    return [(name, date, stratum, kg + n % 2) for n, stratum in enumerate(strata)]


def test_cruises_of_one_year_go_by_date(tmp_path):
    hauls = cruise("Spring", "2026-03-15", 99.5) + cruise("Autumn", "2026-10-15", 9.5)
    folder = report(tmp_path, hauls, {"validity": [{"column": "distance_km", "min": 5}]})
    assert values(folder)["latest_biomass_t.hake"] == pytest.approx(15)
    assert "90% below the level of cruise Spring" in pdf_text(folder)
    assert "mouth width m is taken to be “20” in all the hauls" in pdf_text(folder)


def test_a_missed_stratum_is_no_decline_and_a_lost_cruise_is_named(tmp_path):
    hauls = cruise("1", "2024-01-20", 10) + cruise("2", "2025-01-20", 10, "BB") + cruise("3", "2026-01-20", 10, [""])
    text = pdf_text(report(tmp_path, hauls))
    assert "It is not comparable with 2024" in text
    abstract = text.partition("Introduction")[0]
    assert "because part of the area was not sampled" in abstract and "Cruise 3 has no valid haul" in abstract
    assert "below the level" not in text


def test_the_hauls_of_cruises_not_chosen_are_counted(tmp_path):
    hauls = cruise("1", "2025-01-20", 10, "AAABB") + cruise("2", "2026-01-20", 10)
    text = pdf_text(report(tmp_path, hauls, {"cruises": ["2"]}))
    assert "use all 4 hauls made" in text
    assert "also hold 5 hauls of other cruises" in text
