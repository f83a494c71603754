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
    (problem,) = check(tmp_path)
    assert not problem.doubt
    assert load(write_data(tmp_path, problem.remedy.split("`")[1]))["lengths"]["count"][2] == 7


def test_doubts_have_their_rows_and_stop_nothing(tmp_path):
    hauls = pd.DataFrame({"cruise": "C1", "haul": range(1, 7), "stratum": "A", "swept_area_km2": 0.1, "longitude": 17})
    tables = {
        "hauls": hauls.assign(latitude=[-33, -33.1, -33.2, 33.3, -33.4, -33.5]),
        "catches": "cruise,haul,species,catch_kg,sample_kg\nC1,1,hake,3,4",
        "lengths": "cruise,haul,species,length_cm\n" + "".join(f"C1,1,hake,{cm}\n" for cm in (20, 30, 300, 45, 60)),
    }
    doubts = load(write_data(tmp_path, **SMALL_SURVEY | tables)).doubts
    assert [(d.file, d.rows, d.column) for d in doubts] == [
        ("hauls.csv", (5,), "latitude"),
        ("catches.csv", (2,), "sample_kg"),
        ("lengths.csv", (4,), "length_cm"),
    ]


def test_a_small_archive_of_too_many_rows_is_refused(tmp_path):
    million = gzip.compress(b"C,1\n" * 1_000_000)
    (tmp_path / "hauls.csv.gz").write_bytes(gzip.compress(b"cruise,haul\n") + million * 100)
    with pytest.raises(InputError, match=r"hauls.csv.gz has more than 20,000,000 rows"):
        load(tmp_path)


def test_a_workbook_with_a_stray_far_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "cruise", "x"
    book.save(tmp_path / "hauls.xlsx")
    with pytest.raises(InputError, match=r"hauls.xlsx has more than 50,000,000 cells"):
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
