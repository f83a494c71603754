"""Exports as agencies make them. Each holds the same survey, of 30 t, in another shape."""

import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

import analysis
from analysis import InputError, check, load
from analysis.inputs import limits
from analysis.inputs.folder import Folder
from analysis.inputs.reading.positions import parse_position
from helpers import SMALL_SURVEY, write_data

STRATA, HAULS, CATCHES = (SMALL_SURVEY[name] for name in ("strata", "hauls", "catches"))
DATED = "id,date,stratum,swept_area_km2\n" + "".join(f"{n},2020-05-0{n},{s},0.1\n" for n, s in enumerate("AAABB", 1))
BY_ID = "id,species,catch_kg\n1,hake,30\n2,hake,60"
FLAT = "cruise,haul,stratum,swept_area_km2,species,catch_kg,note\n" + "\n".join(
    f"C1,{row}"
    for row in (
        "1,A,0.1,hake,30,x",
        "1,A,0.1,cod,1,y",
        "2,A,0.1,hake,60,",
        *(f"{h},0.1,cod,1," for h in ("3,A", "4,B", "5,B")),
    )
)


def tonnes(data, mapping=None):
    return analysis.biomass(load(data, mapping), "hake").by_cruise.biomass_t.tolist()


def said(folder):
    return "\n".join(map(str, check(folder)))


def rows_of(text):
    return [
        [float(c) if c.replace(".", "").isdigit() else c or None for c in line.split(",")] for line in text.split("\n")
    ]


def save_book(path, merge=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows_of(rows) if isinstance(rows, str) else rows:
            sheet.append(row)
        for cells in merge:
            sheet.merge_cells(cells)
    book.save(path)


def save_zip(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"export/{name}.csv", text)


SHAPES = {
    "catches by haul alone, and a year from a date": (
        "tables: {hauls: {columns: {cruise: year of date, haul: id}}}",
        {"hauls": DATED, "catches": BY_ID},
    ),
    "a key of several heads": (
        "tables: {hauls: {columns: {haul: [leg, tow]}}}",
        {
            "hauls": "cruise,leg,tow,stratum,swept_area_km2\nC1,1,1,A,0.1\nC1,2,1,A,0.1\nC1,2,2,A,0.1\nC1,3,1,B,0.1",
            "catches": "leg,tow,species,catch_kg\n1,1,hake,30\n2.0,1,hake,60",
        },
    ),
    "hauls with no number, and a column for each species": (
        """
        tables:
          hauls: {columns: {haul: row number}}
          catches: {file: hauls.csv, wide: {heads: species, cells: catch_kg, columns: "*_kg", blank: none}}
        """,
        {
            "hauls": "cruise,stratum,swept_area_km2,hake_kg,cod_kg\n"
            "C1,A,0.1,30,\nC1,A,0.1,60,1\nC1,A,0.1,,2\nC1,B,0.1,,2"
        },
    ),
    "one flat file": ("tables: {hauls: {file: flat.csv, distinct: true}, catches: {file: flat.csv}}", {"flat": FLAT}),
    "a cruise looked up in another file": (
        "tables: {hauls: {join: {file: legs.csv, by: leg}}}",
        {
            "hauls": HAULS.replace("cruise", "leg").replace("C1", "7"),
            "legs": "leg,cruise\n7,C1\n8,C2",
            "catches": CATCHES,
        },
    ),
    "a cruise named by its files": (
        "tables: {hauls: {file: tows_*.csv, columns: {cruise: file name, haul: id}}, catches: {file: fish_*.csv}}",
        {"tows_2020": DATED, "fish_2020": BY_ID},
    ),
    "faults in the rows of hauls that are passed over": (
        "tables: {hauls: {where_not: {cruise: C0}}}",
        {"hauls": HAULS + "\nC0,1,Z,-1", "catches": CATCHES + "\nC0,1,hake,-9"},
    ),
    "heads over two rows": (
        "",
        {"hauls": HAULS, "catches": "cruise,haul,species,catch\n,,,(g)\nC1,1,hake,30000\nC1,2,hake,60000"},
    ),
    "a row of units": ("", {"hauls": HAULS, "catches": CATCHES.replace("catch_kg\n", "catch_kg\n,,,kg\n")}),
    "a unit for one vessel": (
        "tables: {catches: {units: [{column: catch, unit: 100 g, where: {vessel: Dana}}]}}",
        {
            "hauls": "cruise,haul,stratum,swept_area_km2,vessel\n"
            "C1,1,A,0.1,Dana\nC1,2,A,0.1,X\nC1,3,A,0.1,X\nC1,4,B,0.1,X",
            "catches": "cruise,haul,species,catch_g\nC1,1,hake,300\nC1,2,hake,60000",
        },
    ),
    "a column of units": (
        "tables: {catches: {units: {column: catch_kg, unit: t, where: {unit: t}}}}",
        {"hauls": HAULS, "catches": "cruise,haul,species,catch_kg,unit\nC1,1,hake,0.03,t\nC1,2,hake,60,kg"},
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_same_survey(tmp_path, shape):
    mapping, tables = SHAPES[shape]
    assert tonnes(write_data(tmp_path, mapping, strata=STRATA, **tables)) == pytest.approx([30])
    assert load(tmp_path).unread == []


def test_frames_may_be_keyed_by_haul_alone():
    frames = {name: pd.read_csv(io.StringIO(text)) for name, text in SMALL_SURVEY.items()}
    assert tonnes(frames | {"catches": frames["catches"].drop(columns="cruise")}) == pytest.approx([30])


def test_a_cruise_mapped_to_a_year_gives_the_year(tmp_path):
    hauls = HAULS.replace("cruise", "Year").replace("C1", "1999")
    data = load(write_data(tmp_path, "tables: {hauls: {columns: {cruise: Year}}}", hauls=hauls))
    assert set(data["hauls"].year) == {1999}


def test_the_paper_is_told_what_units_were_set(tmp_path):
    mapping, tables = SHAPES["a unit for one vessel"]
    data = load(write_data(tmp_path, mapping, **tables))
    assert data.rescaled == ["In catches, catch is read in units of 100 g in 1 row with vessel Dana."]


def test_zeros_of_one_group_can_be_taken_as_unknown(tmp_path):
    mapping = "tables: {catches: {units: {column: catch, missing: 0, where: {haul: 3}}}}"
    catches = CATCHES + "\nC1,3,hake,0\nC1,4,hake,0"
    assert load(write_data(tmp_path, mapping, hauls=HAULS, catches=catches))["catches"].catch_kg.isna().sum() == 1


TWO_CRUISES = HAULS + "\nC2,1,A,0.1"
WIDE = "cruise,haul,hake,cod\nC1,1,30,\nC1,2,60,x"


@pytest.mark.parametrize(
    ("mapping", "tables", "message"),
    [
        ("", {"catches": "haul,species,catch_kg\n9,hake,3"}, "row 2: haul 9 is not in hauls.csv"),
        ("", {"hauls": TWO_CRUISES, "catches": "haul,species,catch_kg\n1,hake,3"}, "haul 1 is in more than one cruise"),
        ("", {"catches": "trip,haul,species,catch_kg\nC0,1,hake,3\nC1,1,hake,3"}, "{columns: {cruise: trip}}"),
        ("", {"catches": "cruise,haul,hake,cod\nC1,1,30,2"}, "{wide: {heads: species, cells: catch_UNIT}}"),
        ("", {"lengths": "cruise,haul,species,20,21\nC1,1,hake,3,2"}, "{wide: {heads: length_UNIT, cells: count}}"),
        ("tables: {catches: {wide: {heads: species, cells: catch_kg}}}", {"catches": WIDE}, "set `blank: none`"),
        (
            "tables: {catches: {wide: {heads: species, cells: catch_kg, blank: none}}}",
            {"catches": WIDE},
            "catches.csv, column cod, row 3: catch_kg is x",
        ),
        (
            "tables: {catches: {wide: {heads: species, cells: catch_kg}}}",
            {"catches": "cruise,haul,hake (kg),cod (g)\nC1,1,3,4"},
            "column cod (g) is in g",
        ),
        ("", {"catches": CATCHES + "\nC1,1,Subtotal,30"}, "looks like a row of totals"),
        (
            "",
            {
                "catches": CATCHES
                + "".join(f"\nC1,{h},a,1\nC1,{h},b,2\nC1,{h},Alle,3" for h in (3, 4, 5))
                + "\nC1,1,Alle,30\nC1,2,Alle,60"
            },
            "species is Alle, so this looks like a row of totals",
        ),
        (
            "",
            {"catches": CATCHES.replace("_kg", "_kg,unit").replace("30", "30,kg").replace("60", "60,g")},
            "units g, kg",
        ),
        ("tables: {hauls: {where_not: {haul: [7, 8, 9]}}}", {}, "no row has haul = 7, 8, 9, which"),
        ("", {"hauls": "cruise,haul,latitude,longitude\n,1,3,4\n,2,3,5"}, "cruise is blank"),
        ("", {"notes": "a,b\n1,2"}, "notes.csv: this file is not read"),
        ("", {"lengths_2020": "cruise,haul,species,length_cm\nC0,1,hake,3"}, "It names hauls that are not in the data"),
        ("tables: {catches: {units: {column: catch, unit: cm}}}", {}, "cm is not a unit of catch_kg"),
        ("tables: {catches: {units: {column: catch, times: 2, where: {haul: 9}}}}", {}, "no row of catches has haul 9"),
        (
            "",
            {"hauls": HAULS.replace("0.1", "-1").replace("swept_area_km2", "latitude").replace("-1", "32°75'S")},
            "not a latitude",
        ),
        ("", {"strata": "stratum,area_km2\nA,0"}, "remove the row"),
        (
            "tables: {hauls: {columns: {cruise: year of date}}}",
            {"hauls": "haul,date\n1,2019-12-30\n2,2020-01-02", "catches": "haul,species,catch_kg\n1,hake,1"},
            "hauls run on into 2020",
        ),
    ],
)
def test_the_cause_is_named(tmp_path, mapping, tables, message):
    assert message in said(write_data(tmp_path, mapping, **SMALL_SURVEY | tables))


def test_what_is_ignored_raises_no_doubt_and_unused_heads_are_listed(tmp_path):
    catches = "cruise,haul,species,catch_kg,sorter\nC1,1,hake,30,a\nC1,2,hake,60,b"
    data = load(write_data(tmp_path, "ignore: note*", **SMALL_SURVEY | {"catches": catches, "notes": "a\n1"}))
    assert (data.doubts, data.unread, data.unused) == ([], [], {"catches": ["sorter"]})


def test_a_unit_below_a_head_that_has_it_is_not_added(tmp_path):
    assert load(write_data(tmp_path, hauls="cruise,haul,depth_m\n,,m\nC1,1,90"))["hauls"].depth_m.item() == 90
    assert "depth_m" not in load(write_data(tmp_path, hauls="cruise,haul,depth_m\n,,fm\nC1,1,90"))["hauls"]


def test_a_first_record_that_holds_a_heads_word_is_kept(tmp_path):
    tables = {"strata": "area_id,type,area_km2\nA,stratum,100\nB,stratum,50", "species": "species,name\nG,gurnard"}
    data = load(write_data(tmp_path, "tables: {strata: {columns: {stratum: area_id}}}", **tables))
    assert (len(data["strata"]), len(data["species"])) == (2, 1)


def test_length_classes_under_a_spanning_head(tmp_path):
    write_data(tmp_path, hauls=HAULS, lengths="cruise,haul,species,Length (cm),\n,,,20,21\nC1,1,hake,3,4")
    assert "head_rows: 2" in said(tmp_path)
    data = load(write_data(tmp_path, "tables: {lengths: {head_rows: 2, wide: {heads: length_cm, cells: count}}}"))
    assert data["lengths"][["length_cm", "count"]].to_numpy().tolist() == [[20, 3], [21, 4]]


def test_lengths_with_a_column_for_each_class(tmp_path):
    mapping = "tables: {lengths: {wide: {heads: length_mm, cells: count}}}"
    data = load(
        write_data(
            tmp_path, mapping, hauls=HAULS, lengths="cruise,haul,species,L200,210-220\nC1,1,hake,3,\nC1,2,hake,1,2"
        )
    )
    assert data["lengths"].groupby("length_cm")["count"].sum().to_dict() == {20: 4, 21: 2}


def test_a_zip_alone_or_in_a_folder(tmp_path):
    save_zip(tmp_path / "survey.zip", **SMALL_SURVEY)
    assert tonnes(tmp_path) == tonnes(tmp_path / "survey.zip") == pytest.approx([30])
    assert load(tmp_path).files == ["survey.zip"]


def test_a_zip_for_each_cruise_with_the_strata_in_each(tmp_path):
    for cruise in ("C1", "C2"):
        save_zip(
            tmp_path / f"{cruise}.zip", **{name: text.replace("C1", cruise) for name, text in SMALL_SURVEY.items()}
        )
    assert tonnes(tmp_path) == pytest.approx([30, 30])


def test_a_backup_or_an_output_beside_the_tables_is_not_read(tmp_path):
    save_zip(write_data(tmp_path, **SMALL_SURVEY) / "2019.zip", **SMALL_SURVEY)
    write_data(tmp_path / "output" / "paper", hauls=HAULS).joinpath("manifest.json").touch()
    assert tonnes(tmp_path) == pytest.approx([30])
    assert sorted(Folder.open(tmp_path).files) == ["2019.zip", "catches.csv", "hauls.csv", "strata.csv"]


def test_a_copy_of_a_cruises_file_is_not_counted_twice(tmp_path):
    with pytest.raises(InputError, match="would be counted twice"):
        load(write_data(tmp_path, hauls_2020=HAULS, catches_2020=CATCHES, catches_2020b=CATCHES))


@pytest.mark.parametrize(
    ("name", "message"), [("survey.xml", "XML cannot be read"), ("survey.zip", "survey.zip is damaged")]
)
def test_a_file_that_cannot_be_read_is_named(tmp_path, name, message):
    (tmp_path / name).write_text("<?xml version='1.0'?><survey/>")
    assert message in said(tmp_path)


def test_a_sheet_with_heads_and_no_rows(tmp_path):
    save_book(tmp_path / "survey.xlsx", **SMALL_SURVEY, lengths="cruise,haul,species,length_cm")
    assert tonnes(tmp_path) == pytest.approx([30])
    assert "there are no rows" in said(tmp_path)


def test_a_sheet_for_each_cruise(tmp_path):
    save_book(tmp_path / "hauls.xlsx", y1=HAULS, y2=HAULS.replace("C1", "C2"), notes="Calm")
    write_data(tmp_path, strata=STRATA, catches=CATCHES + "\nC2,1,hake,90")
    assert tonnes(tmp_path) == pytest.approx([30, 30])


@pytest.mark.parametrize("title", ["catches_2", "catches_old", "Sheet2"])
def test_a_second_copy_of_a_sheet_is_doubted_and_not_added(tmp_path, title):
    save_book(tmp_path / "survey.xlsx", **SMALL_SURVEY, **{title: CATCHES})
    assert tonnes(tmp_path) == pytest.approx([30])
    assert title.replace("_", " ") in said(tmp_path)


def test_a_merged_weight_is_counted_once(tmp_path):
    save_book(
        tmp_path / "catches.xlsx", ["A2:A3", "D2:D3"], catches="cruise,haul,species,catch_kg\nC1,1,hake,30\n,1,cod,"
    )
    data = load(write_data(tmp_path, hauls=HAULS))
    assert data["catches"].catch_kg.sum() == 30
    assert "is merged with the cell above" in str(data.doubts[0])


def test_heads_merged_over_two_rows(tmp_path):
    rows = "cruise,haul,species,catch,\n,,,kg,count\nC1,1,hake,30,7"
    save_book(tmp_path / "catches.xlsx", ["A1:A2", "B1:B2", "C1:C2", "D1:E1"], catches=rows)
    assert load(write_data(tmp_path, hauls=HAULS))["catches"][["catch_kg", "catch_count"]].to_numpy().tolist() == [
        [30, 7]
    ]


def test_an_error_in_a_cell_that_is_used_names_the_cell(tmp_path):
    save_book(tmp_path / "survey.xlsx", hauls=HAULS, catches=CATCHES.replace("60", "#REF!"))
    assert "sheet catches, row 3: the formula of catch_kg, in cell D3, gives #REF!" in said(tmp_path)


def test_typed_decimal_commas_beside_numeric_cells(tmp_path):
    save_book(tmp_path / "catches.xlsx", catches=[*rows_of(CATCHES.replace("30", "1.125")), ["C1", 3, "hake", "7,5"]])
    assert load(write_data(tmp_path, hauls=HAULS))["catches"].catch_kg.tolist() == [1.125, 60, 7.5]


def opendocument(path, *rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = "".join(f"<table:table-row{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="hauls">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )


def cell(text, more=""):
    return f'<table:table-cell office:value-type="string"{more}><text:p>{text}</text:p></table:table-cell>'


def test_opendocument_with_merged_cells_and_with_a_stray_one(tmp_path):
    spanning = cell("C1", ' table:number-rows-spanned="2"')
    rows = [f">{cell('cruise')}{cell('haul')}", f">{spanning}{cell(1)}", f"><table:covered-table-cell/>{cell(2)}"]
    opendocument(tmp_path / "hauls.ods", *rows)
    assert load(tmp_path)["hauls"].cruise.tolist() == ["C1", "C1"]
    opendocument(
        tmp_path / "hauls.ods", *rows, ' table:number-rows-repeated="999996"><table:table-cell/>', f">{cell('x')}"
    )
    assert "cell A1000000" in said(tmp_path)


def test_a_workbook_of_too_many_columns(tmp_path):
    save_book(tmp_path / "hauls.xlsx", hauls=[["cruise", "haul", *(f"c{n}" for n in range(1000))]])
    assert "more than 1,000 columns" in said(tmp_path)


def test_a_packed_file_past_the_limit_is_never_held(tmp_path, monkeypatch):
    import tracemalloc

    monkeypatch.setattr(limits, "MAX_BYTES", 100_000_000)
    (tmp_path / "hauls.csv.gz").write_bytes(gzip.compress((b"x" * 999 + b"\n") * 1000) * 101)
    tracemalloc.start()
    message, (_, peak) = said(tmp_path), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "more than 100,000,000 bytes unpacked" in message
    assert peak < 50_000_000


@pytest.mark.parametrize(
    "text", ["32°7.5'S", "32 07,5 S", "S32 7.5", "-32:07:30", "32° 07′ 30″ S", "32.125S", "32-07.5s"]
)
def test_a_latitude_in_any_spelling(text):
    assert parse_position(text, "latitude") == -32.125


@pytest.mark.parametrize("text", ["32 7.5 E", "-32 7.5 N", "32.5 7", "32 60 S", "32.125-"])
def test_what_is_no_latitude(text):
    assert pd.isna(parse_position(text, "latitude"))


@pytest.mark.parametrize(
    ("mapping", "heads", "cells", "column", "expected"),
    [
        ("positions: ddmm.mm", "latitude", "-3207.5", "latitude", -32.125),
        ("positions: dd.mmm", "longitude", "17.3", "longitude", 17.5),
        ("tables: {hauls: {columns: {longitude: [d, m, side]}}}", "d,m,side", "0,30,W", "longitude", -0.5),
        (
            "tables: {hauls: {columns: {start_time: [y, m, d, t]}}}",
            "y,m,d,t",
            "2012,4,3,945",
            "start_time",
            "2012-04-03 09:45",
        ),
        ("", "date", "41022", "date", "2012-04-23"),
        ("", "start_time", "41022.75", "start_time", "2012-04-23 18:00"),
        ("", "date,start_time", "41022,0.40625", "start_time", "2012-04-23 09:45"),
    ],
)
def test_positions_and_times(tmp_path, mapping, heads, cells, column, expected):
    found = load(write_data(tmp_path, mapping, hauls=f"cruise,haul,{heads}\nC1,1,{cells}"))["hauls"][column].item()
    assert found == (pd.Timestamp(expected) if isinstance(expected, str) else expected)


def test_minutes_written_as_decimals_are_doubted(tmp_path):
    hauls = pd.DataFrame({"cruise": "C1", "haul": range(30), "latitude": [50 + n % 3 + n / 50 for n in range(30)]})
    assert "they may be minutes" in said(write_data(tmp_path, hauls=hauls))


def test_nan_is_a_species_and_a_blank_prey_is_unidentified(tmp_path):
    tables = {
        "specimens": "cruise,haul,species,length_cm,specimen\nC1,1,NAN,30,1",
        "prey": "specimen,prey,prey_g\n1,,3",
    }
    data = load(write_data(tmp_path, hauls=HAULS, **tables))
    assert (data["specimens"].species.item(), data["prey"].prey.item()) == ("NAN", "unidentified")
