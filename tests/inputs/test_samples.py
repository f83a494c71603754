"""Small made-up folders, each with one thing in it that is easily misread."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import analysis
from analysis import InputError, check, load
from helpers import write_data

SAMPLES = Path(__file__).parent / "samples"
SHEETS, FORMATS = SAMPLES / "spreadsheets", SAMPLES / "formats"


def tonnes(folder, species=None, **options):
    return analysis.biomass(load(folder), species, **options).by_cruise.biomass_t.tolist()


def fish(folder):
    return analysis.numbers(load(folder), replicates=2, resampled=[])


def copy(folder, tmp_path, dataset):
    return write_data(Path(shutil.copytree(folder, tmp_path / "data")), dataset)


@pytest.mark.parametrize(
    ("folder", "cruises"),
    [
        ("error-cell-elsewhere/data", 1),
        ("error-cell-elsewhere/data-column", 1),
        ("file-per-cruise/data", 2),
        ("file-per-cruise/data-folders", 2),
        ("second-sheet/data", 1),
    ],
)
def test_the_whole_survey_is_read(folder, cruises):
    assert tonnes(SHEETS / folder, "Cape hake") == pytest.approx([36_938] * cruises, abs=0.5)


@pytest.mark.parametrize(
    ("folder", "message"),
    [
        ("count-not-read/data", "column males is not used, but may be the number of fish"),
        ("formula-no-value/data", r"(?s)cell D2, has no stored value.*Open the workbook"),
        ("stray-far-cell/data", "cell AU1048576"),
        ("stray-far-cell/data-J", "cell J1048576"),
        ("text-comma-in-workbook/data", "could hold a decimal mark or a thousands separator"),
        ("total-rows/data", "species is Total, so this looks like a row of totals"),
    ],
)
def test_what_would_be_misread_is_refused(folder, message):
    with pytest.raises(InputError, match=message):
        load(SHEETS / folder)


def test_counts_by_sex_are_read_as_offered(tmp_path):
    setting = check(SHEETS / "count-not-read/data")[0].remedy.split("`")[1]
    assert load(copy(SHEETS / "count-not-read/data", tmp_path, setting))["lengths"]["count"].sum() == 90


def test_totals_can_be_passed_over_as_offered(tmp_path):
    setting = check(SHEETS / "total-rows/data")[0].remedy.split("`")[1]
    assert "Total" not in set(load(copy(SHEETS / "total-rows/data", tmp_path, setting))["catches"].species)


def test_a_sheet_that_is_not_read_is_named():
    assert load(SHEETS / "error-cell-elsewhere/data").unread == ["catches.xlsx, sheet My plots"]


def test_degrees_and_minutes():
    assert load(SHEETS / "degrees-minutes/data")["hauls"].latitude.iloc[0] == -32.125


def test_every_row_of_a_merged_range_has_its_value():
    at_length = fish(SHEETS / "merged-cells/data-sex").at_length
    assert set(at_length.query("species == 'Cape hake'").sex) == {"F", "M"}


def test_two_digit_years_of_the_last_century():
    latest = analysis.biomass(load(SHEETS / "two-digit-year/data")).by_cruise.iloc[-1]
    assert (latest.cruise, latest.biomass_t) == ("F1970", pytest.approx(20))


def test_where_carries_over_to_catches_and_hides_no_orphan(tmp_path):
    folder = SHEETS / "where-makes-orphans/data"
    assert load(folder).account.set_index("table").loc["catches", ["not_picked", "kept"]].tolist() == [3, 3]
    catches = pd.read_csv(folder / "catches.csv")
    with pytest.raises(InputError, match=r"haul 99 is not in hauls.csv"):
        load(write_data(copy(folder, tmp_path, ""), catches=pd.concat([catches, catches[:1].assign(haul=99)])))


@pytest.mark.parametrize(
    ("folder", "expected"),
    [
        ("datras-double-beam", 50),
        ("datras-equal-sex-weights", 10),
        ("datras-r-write-csv", 5),
        ("datras-short-hh", 5),
        ("datras-specval", 10),
        ("datras-specval5/data", 60),
        ("datras-starttime", 5),
        ("medits-half-metre", 80),
        ("medits-jrc-heads", 10),
        ("medits-repeated-haul", 10),
        ("medits-rome-strata", 10),
    ],
)
@pytest.mark.slow
def test_biomass_from_an_exchange_format(folder, expected):
    assert tonnes(FORMATS / folder, stratum_density="ratio" if "medits" in folder else "mean") == pytest.approx(
        [expected]
    )


@pytest.mark.parametrize(
    ("folder", "expected"), [("datras-devstage", 40_000), ("datras-specval5/data", 60_000), ("datras-type-p", 10_000)]
)
def test_numbers_from_an_exchange_format(folder, expected):
    assert fish(FORMATS / folder).by_cruise.number.tolist() == pytest.approx([expected])


@pytest.mark.parametrize(
    ("folder", "doubt"),
    [
        ("datras-bycatch-head", "did not record every species"),
        ("datras-plus-group", "6+ for 126436"),
        ("datras-type-p", "DataType is P"),
        ("medits-country-without-tb", "no row for country ALB in cruise 2020"),
        ("medits-two-countries", "BioIndex pools the countries"),
    ],
)
def test_a_field_that_bears_on_an_estimate_is_reported(folder, doubt):
    assert doubt in "\n".join(map(str, load(FORMATS / folder).doubts))


@pytest.mark.parametrize(
    ("folder", "kind"), [("datras-bycatch-head", "partly-recorded"), ("medits-country-without-tb", "absences")]
)
def test_zeros_that_may_be_none_are_sized(folder, kind):
    (doubt,) = [doubt for doubt in load(FORMATS / folder).doubts if doubt.kind == kind]
    assert (doubt.serious, doubt.effects[0].ratio) == (True, pytest.approx(2))


def test_the_archives_codes_are_unknowns():
    data = load(FORMATS / "datras-archive-codes")
    assert data["catches"].catch_kg.isna().tolist() == [True, False, False]
    assert data["lengths"].length_cm.tolist() == [40, 40]
    assert data["age_key"].age.tolist() == [3]
    assert fish(FORMATS / "datras-archive-codes").by_haul.number.tolist() == [10, 20]


def test_ages_go_with_the_species_of_their_lengths():
    at_age = fish(FORMATS / "datras-ca-aphiaid").at_age
    assert at_age[["age", "number"]].to_numpy().tolist() == [[3, pytest.approx(10_000)]]


def test_the_time_of_the_newest_heads_keeps_its_date():
    assert load(FORMATS / "datras-starttime")["hauls"].start_time.iloc[0] == pd.Timestamp("2020-02-03 09:45")


def test_countries_are_pooled_as_offered(tmp_path):
    folder = copy(FORMATS / "medits-two-countries", tmp_path, "tables: {hauls: {ignore: [COUNTRY]}}")
    assert tonnes(folder, stratum_density="ratio") == pytest.approx([100])


@pytest.mark.parametrize(
    ("folder", "table", "passed_over"),
    [
        ("stox-assigned-haul-filtered", "assignments", 1),
        ("stox-process-chain", "hauls", 0),
        ("stox-zero-distance", "backscatter", 1),
        ("stox-zero-distance", "strata", 1),
    ],
)
@pytest.mark.slow
def test_what_stox_writes_is_read(folder, table, passed_over):
    data = load(FORMATS / folder)
    assert data.account.set_index("table").not_picked[table] == passed_over
    assert analysis.acoustic_estimate(data, replicates=2).by_cruise.number.iloc[0] > 0


def test_keys_that_stox_translated_to_one_category_are_one_species():
    data = load(FORMATS / "stox-species-category")
    assert data["catches"].species.tolist() == ["Herring", "Herring"]
    assert data["catches"].category.is_unique
    assert data.pick("lengths", "species", ["sild"], "species") == ["Herring"]
