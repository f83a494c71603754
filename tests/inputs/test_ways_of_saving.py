"""Each ordinary way of saving a table gives the same numbers, or a message that names the cause."""

import gzip
import io
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError, check, load
from analysis.inputs.reading.numbers import parse_number
from analysis.inputs.reading.times import parse_time
from helpers import write_data

HAULS = """\
cruise,haul,vessel,start_time,depth_m,swept_area_km2
C1,00165,São Tomé,2012-04-23 23:45,1250.5,0.125
C1,45E7,Algoa,2012-04-03 06:10,,0.1
"""
LENGTHS = "cruise,haul,species,length_cm,count,sex\nC1,00165,hake,30.5,1200,F\nC1,45E7,hake,41,3,M\n"


def semicolons(text):
    return text.replace(",", ";").replace(".", ",")


TEXT = {
    "semicolons and decimal commas": semicolons,
    "tabs": lambda text: text.replace(",", "\t"),
    "thousands": lambda text: text.replace("1250.5", '"1,250.5"').replace("1200", '"1,200"'),
    "thousands with points": lambda text: semicolons(text).replace("1250", "1.250").replace("1200", "1.200"),
    "thousands with spaces": lambda text: text.replace("1250", "1\u00a0250").replace("1200", "1 200"),
    "stray spaces": lambda text: text.replace(",", " , ").replace("\n", " \n"),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "heads as typed": lambda text: text.replace("depth_m", "Depth (m)").replace("cruise,haul", "CRUISE, Haul"),
    "title rows": lambda text: "Survey of 2012, west coast\n\n" + text,
    "empty rows and columns": lambda text: re.sub(r"(?m)^(.+)$", r",\1,,", text) + "\n,,,,,,,,\n\n",
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "day first": lambda text: re.sub(r"2012-04-(\d\d)", r"\1/04/2012", text),
    "month first": lambda text: re.sub(r"2012-04-(\d\d)", r"4/\1/12", text).replace("23:45", "11:45 PM"),
    "month by name": lambda text: re.sub(r"2012-04-(\d\d)", r"\1-Apr-2012", text),
    "sex in words": lambda text: text.replace(",F\n", ",female\n").replace(",M\n", ",Male\n"),
    "missing as NA": lambda text: text.replace(",,", ",NA,"),
    "millimetres": lambda text: text.replace("length_cm", "length_mm").replace("30.5", "305").replace(",41,", ",410,"),
}


def workbook(text):
    frame, file = pd.read_csv(io.StringIO(text), dtype={"haul": str}), io.BytesIO()
    frame.assign(**{n: pd.to_datetime(frame[n]) for n in frame if n == "start_time"}).to_excel(file, index=False)
    return file.getvalue()


FILES = {name: (".csv", lambda text, change=change: change(text).encode()) for name, change in TEXT.items()} | {
    **{codec: (".txt", lambda text, codec=codec: text.encode(codec)) for codec in ("utf-8-sig", "utf-16", "cp1252")},
    "gzip": (".CSV.gz", lambda text: gzip.compress(text.encode())),
    "workbook": (".xlsx", workbook),
    "Parquet": (".parquet", lambda text: pd.read_csv(io.StringIO(text), dtype={"haul": str}).to_parquet()),
}


@pytest.mark.parametrize("way", FILES)
def test_the_same_tables(tmp_path, way):
    clean = load(write_data(tmp_path / "clean", hauls=HAULS, lengths=LENGTHS))
    assert clean["hauls"].haul.tolist() == ["00165", "45E7"]
    suffix, save = FILES[way]
    (tmp_path / f"Hauls{suffix}").write_bytes(save(HAULS))
    (tmp_path / f"lengths{suffix}").write_bytes(save(LENGTHS))
    for name, table in load(tmp_path).tables.items():
        pd.testing.assert_frame_equal(table.reset_index(drop=True), clean[name].reset_index(drop=True))


def test_one_workbook_with_a_sheet_for_each_table(tmp_path):
    with pd.ExcelWriter(tmp_path / "survey.xlsx") as book:
        for name, text in {"Hauls": HAULS, "Lengths": LENGTHS}.items():
            pd.read_csv(io.StringIO(text), dtype={"haul": str}).to_excel(book, sheet_name=name, index=False, startrow=2)
    assert load(tmp_path / "survey.xlsx")["lengths"]["count"].to_dict() == {4: 1200, 5: 3}


@pytest.mark.parametrize(
    ("column", "value", "setting", "meant"),
    [
        ("start_time", "03/04/2012 10:00", "dates: day-first", pd.Timestamp("2012-04-03 10:00")),
        ("start_time", "03/04/2012 10:00", "dates: month-first", pd.Timestamp("2012-03-04 10:00")),
        ("depth_m", "1,234", "decimal: point", 1234),
        ("depth_m", "1,234", "decimal: comma", 1.234),
    ],
)
def test_an_ambiguous_value_names_the_setting_that_settles_it(tmp_path, column, value, setting, meant):
    write_data(tmp_path, hauls=f"cruise;haul;{column}\nC1;1;{value}")
    with pytest.raises(InputError, match=rf"(?s)hauls.csv, row 2: {column} is {value}.*`{setting}`"):
        load(tmp_path)
    assert load(write_data(tmp_path, setting))["hauls"][column][2] == meant


def test_a_guessed_code_page_is_a_doubt_until_it_is_named(tmp_path):
    (tmp_path / "hauls.csv").write_bytes("cruise,haul,vessel\nC1,1,Bałtyk\n".encode("cp1250"))
    assert "read as Windows-1252" in str(check(tmp_path)[0])
    assert load(write_data(tmp_path, "encoding: cp1250"))["hauls"].vessel[2] == "Bałtyk"


@given(st.integers(0, 10**11), st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,"]))
def test_a_number_in_any_convention(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, "point" if marks[1] == "." else "comma") == cents / 100


@given(
    st.datetimes(pd.Timestamp("1950"), pd.Timestamp("2049")),
    st.sampled_from(["%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%d.%m.%y %Hh%M", "%d %B %Y %I:%M %p", "%Y%m%d %H:%M:00"]),
)
def test_a_time_in_any_spelling(time, spelling):
    assert parse_time(time.strftime(spelling), "day-first") == time.replace(second=0, microsecond=0)


def test_identifiers_that_passed_through_a_float_still_match(tmp_path):
    data = load(
        write_data(tmp_path, hauls="cruise,haul\nC1,1.0\nC1,2.0", lengths="cruise,haul,species,length_cm\nC1,2,cod,9")
    )
    assert data["hauls"].haul.tolist() == ["1", "2"]


def test_a_sheet_of_notes_is_passed_over(tmp_path):
    with pd.ExcelWriter(tmp_path / "hauls.xlsx") as book:
        pd.DataFrame({"Notes": ["Calm."]}).to_excel(book, sheet_name="About")
        pd.read_csv(io.StringIO(HAULS)).to_excel(book, sheet_name="Export", index=False)
    assert len(load(tmp_path)["hauls"]) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"stratum,area_km2\nA,1\nB,2\nTotal,3\n", "row 4: stratum is Total, so this looks like a row of totals"),
        (b"stratum,area_km2\nS\xe3o,1\nTom\xc3\xa9,2\n", "line 2: the text is not UTF-8"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(tmp_path, content, message):
    (tmp_path / "strata.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load(tmp_path)


def test_a_mapping_pasted_from_a_web_page(tmp_path):
    mapping = "title:\ntables:\n\u00a0\u00a0hauls:\u00a0{columns: {haul: tow}}"
    assert load(write_data(tmp_path, mapping, hauls="cruise,tow\nC1,7"))["hauls"].haul[2] == "7"
