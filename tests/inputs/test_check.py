"""`fishpapers check`, and the limits on what is read."""

import gzip
import zipfile

import openpyxl
import pandas as pd
import pytest

from analysis import InputError, check, load
from analysis.inputs import limits
from helpers import SMALL_SURVEY, cli, write_data


def test_every_problem_in_one_pass_with_like_faults_grouped(tmp_path):
    lengths = "cruise,haul,species,length_cm,sex\nC1,1,hake,30,X\n" + "C1,1,hake,30 cm,F\n" * 10_000
    catches = "cruise,haul,species,catch_kg\nC1,1,hake,-3"
    done = cli("check", write_data(tmp_path, **SMALL_SURVEY | {"lengths": lengths, "catches": catches}))
    assert done.returncode == 1
    for said in ("catches.csv, row 2: catch_kg is -3", "row 2: sex is X", "row 3: length_cm is 30 cm", "9,992 more"):
        assert said in done.stdout
    assert len(done.stdout.splitlines()) < 20


def test_a_sound_folder_passes(tmp_path):
    done = cli("check", write_data(tmp_path, **SMALL_SURVEY))
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "Errors: 0. Doubts: 0.")


def test_an_unknown_column_gets_a_suggested_mapping_that_works(tmp_path):
    write_data(tmp_path, **SMALL_SURVEY, lengths="cruise,haul,species,length_cm,Frequency\nC1,1,hake,30,7")
    (problem,) = (problem for problem in check(tmp_path) if not problem.doubt)
    assert load(write_data(tmp_path, problem.remedy.split("`")[1]))["lengths"]["count"][2] == 7


def test_doubts_have_their_rows_and_stop_nothing(tmp_path):
    hauls = pd.DataFrame({"cruise": "C1", "haul": range(1, 7), "stratum": "A", "swept_area_km2": 0.1, "longitude": 17})
    tables = {
        "hauls": hauls.assign(latitude=[-33, -33.1, -33.2, 33.3, -33.4, -33.5]),
        "catches": "cruise,haul,species,catch_kg,sample_kg\nC1,1,hake,3,4",
        "lengths": "cruise,haul,species,length_cm\n" + "".join(f"C1,1,hake,{cm}\n" for cm in (20, 30, 300, 45, 60)),
    }
    doubts = load(write_data(tmp_path, **SMALL_SURVEY | tables)).doubts
    assert {(d.file, d.rows, d.column) for d in doubts} == {
        ("hauls.csv", (5,), "latitude"),
        ("catches.csv", (2,), "sample_kg"),
        ("lengths.csv", (4,), "length_cm"),
    }


def test_a_small_archive_of_too_many_rows_is_refused(tmp_path):
    million = gzip.compress(b"C,1\n" * 1_000_000)
    (tmp_path / "hauls.csv.gz").write_bytes(gzip.compress(b"cruise,haul\n") + million * 100)
    with pytest.raises(InputError, match=r"hauls.csv.gz has more than 20,000,000 rows"):
        load(tmp_path)


def test_a_workbook_with_a_stray_far_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "cruise", "x"
    book.save(tmp_path / "hauls.xlsx")
    with pytest.raises(InputError, match=r"hauls.xlsx, sheet Sheet, cell XFD1048576: it is far from the rest"):
        load(tmp_path)


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "hauls.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/sharedStrings.xml", " " * 2 * 10**6)
    with pytest.raises(InputError, match=r"hauls.xlsx has more than 1,000,000 bytes unpacked"):
        load(tmp_path)


def test_a_mapping_runs_no_code(tmp_path):
    write_data(tmp_path, f"title: !!python/object/apply:os.mkdir ['{tmp_path / 'ran'}']", **SMALL_SURVEY)
    with pytest.raises(InputError, match=r"dataset.yml, line 1: the tag .* is not allowed"):
        load(tmp_path)
    assert not (tmp_path / "ran").exists()


def test_a_billion_replicates_are_refused(tmp_path):
    done = cli("render", "cruise-report", "-p", "replicates=1000000000", cwd=tmp_path)
    assert done.returncode == 2
    assert "less than or equal to 100000" in done.stderr


HAULS, CATCHES, LENGTHS = SMALL_SURVEY["hauls"], SMALL_SURVEY["catches"], "cruise,haul,species,length_cm"
BLOCK = "".join(f"\nC1,1,hake,{cm},3" for cm in range(60, 66))


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"hauls": HAULS + "\nC2,1,A,0.1"}, "there is no row for cruise C2"),
        ({"hauls": HAULS + "\nC1,6,,0.1"}, "row 7: haul 6 of cruise C1 has no stratum"),
        ({"hauls": HAULS.replace("0.1", "100")}, "sweeps over half of stratum A"),
        ({"hauls": HAULS + "\nC2,1,A,0.1\nC3,1,A,0.0001"}, "the swept area of haul 1 of cruise C3 is"),
        ({"hauls": "cruise,haul,stratum,duration_min\nC1,1,A,30\nC1,2,A,30"}, "haul 1 has no swept area"),
        ({"hauls": "cruise,haul,swept_area_km2\nC1,1,1\nC1,2,1"}, "has no column stratum"),
        ({"catches": CATCHES + "\nC1,3,hake,45000\nC1,4,hake,20"}, "row 4: catch_kg is 45000"),
        ({"catches": "cruise,haul,species,catch_kg,length_cm\nC1,1,hake,3,20"}, "every row's weight is added"),
        ({"catches_2027": CATCHES}, "catches_2027.csv: this file is not read"),
        ({"lengths": f"{LENGTHS}\nC1,1,hake,21"}, "30 kg is unlikely for 1 fish of these lengths"),
        ({"lengths": f"{LENGTHS},count{BLOCK}{BLOCK}"}, "6 of the 12 rows of hake"),
        ({"lengths": f"{LENGTHS},No. of fish\nC1,1,hake,21,90"}, "No. of fish is not used, but may be the number"),
        ({"lengths": f"{LENGTHS},antal\nC1,1,hake,21,90"}, "antal is not used, but may be the number"),
        ({"age_key": "cruise,length_cm,age,count\nC9,20,1,1"}, "cruise C9 has no hauls"),
        ({"catches": CATCHES.replace("catch_kg", "weight_g")}, "{catch_g: weight_g}"),
        ({"catches": CATCHES.replace("catch_kg", "weight")}, "{catch_UNIT: weight}"),
    ],
)
def test_a_slip_is_noticed(tmp_path, tables, said):
    assert said in "\n".join(map(str, check(write_data(tmp_path, **SMALL_SURVEY | tables))))


def test_a_mapping_saved_by_notepad_is_read_and_a_clash_of_units_doubted(tmp_path):
    write_data(tmp_path, **SMALL_SURVEY | {"catches": CATCHES.replace("catch_kg", "weight_g")})
    (tmp_path / "Dataset.yml.txt").write_text("tables: {catches: {columns: {catch_kg: weight_g}}}")
    assert "reads weight_g as catch_kg, which is another unit" in str(check(tmp_path)[0])
