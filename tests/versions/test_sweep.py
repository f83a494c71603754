"""Sweeps and their executor, in local processes and on a Dask cluster on loopback."""

import os

import pandas as pd
import pytest

import analysis
from analysis import InputError
from analysis.publish.executor import Failure, run_all
from cluster import cluster
from helpers import SMALL_SURVEY, cli, write_data, write_edition

CELLS = """
    import numpy as np
    draw = np.random.default_rng(1).random() + paper.data["catches"].catch_kg.sum().item() / divisor
    paper.values(result=draw)
    paper.table("tbl-result", pd.DataFrame({"result": [draw]}), "The result.")
"""


@pytest.fixture
def edition(tmp_path):
    return write_edition(tmp_path, CELLS, "divisor: float = 1")


@pytest.mark.slow
def test_one_failed_run_does_not_discard_the_others(edition, tmp_path):
    done = cli("sweep", edition, "--over", "divisor=1,0,3", "--out", tmp_path)
    assert (done.returncode, "run 2, divisor 0.0: FAILED" in done.stdout) == (1, True)
    table = pd.read_csv(tmp_path / "own-sweep" / "comparison.csv")
    assert table.result[0] - table.result[2] == pytest.approx(90 - 30)
    assert "ZeroDivisionError" in table.error[1]
    assert pd.read_csv(tmp_path / "own-sweep" / "tables" / "tbl-result.csv").divisor.tolist() == [1, 3]


@pytest.mark.slow
def test_each_cruise(tmp_path):
    doubled = {
        n: f"{SMALL_SURVEY[n]}\n{SMALL_SURVEY[n].partition(chr(10))[2].replace('C1', '00165')}"
        for n in ("hauls", "catches")
    }
    data = write_data(tmp_path / "data", **SMALL_SURVEY | doubled | {"catches": doubled["catches"] + "0"})
    table = analysis.sweep("cruise-report", each_cruise=True, data=data, out=tmp_path)
    assert table.set_index("cruises")["latest_biomass_t.hake"].to_dict() == pytest.approx({"C1": 30, "00165": 210})


@pytest.mark.parametrize(
    ("over", "message"),
    [({"divsor": "1,2"}, "Did you mean divisor"), ({"divisor": "1,x"}, "divisor is x"), ({}, "That is 0 runs")],
)
def test_a_bad_sweep_is_refused_before_anything_runs(edition, tmp_path, over, message):
    with pytest.raises(InputError, match=message):
        analysis.sweep(edition, over, out=tmp_path)


@pytest.mark.slow
def test_a_cluster_gives_the_local_numbers(edition, tmp_path):
    options = {"over": {"divisor": [7, 0, 3]}, "cache": False, "out": tmp_path}
    with cluster() as address:
        remote = analysis.sweep(edition, scheduler=address, **options)
    pd.testing.assert_frame_equal(remote, analysis.sweep(edition, **options), check_exact=True)
    assert remote.result.notna().tolist() == [True, False, True]


@pytest.mark.parametrize("where", ["local", "cluster"])
def test_a_lost_worker_loses_no_result(tmp_path, where):
    def square(n):
        if n == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return n * n // (n != 4)

    square.__module__ = "__main__"  # so that it travels by value
    tasks = {n: {"n": n} for n in range(6)}
    if where == "local":
        results = run_all(square, tasks, jobs=2)
    else:
        with cluster() as address:
            results = run_all(square, tasks, scheduler=address)
    assert (tmp_path / "died").exists()
    assert isinstance(results.pop(4), Failure)
    assert results == {0: 0, 1: 1, 2: 4, 3: 9, 5: 25}
