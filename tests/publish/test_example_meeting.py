"""The meeting that `init --meeting` makes. The manual's walk-through is in test_meeting.py."""

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError
from analysis.publish.scaffold import MEETING
from analysis.simulate import meeting, stock
from analysis.versions.numbers import SAME, compare, without_noise
from analysis.versions.output import Output
from cluster import cluster
from helpers import build


def test_its_data_are_sound_with_and_without_the_new_cruise(tmp_path):
    assert analysis.init(tmp_path, meeting=True) == tmp_path / "assessment.yml"
    assert analysis.check(tmp_path / "data") == []
    for file in (tmp_path / "new-cruise").iterdir():
        file.rename(tmp_path / "data" / file.name)
    assert analysis.load(tmp_path / "data")["hauls"].year.max() == 2025 and analysis.check(tmp_path / "data") == []
    with pytest.raises(InputError, match="nothing was written"):
        analysis.init(tmp_path, meeting=True)


def test_its_logbooks_and_its_truth_are_the_simulators():
    truth = stock.truth(np.random.default_rng(stock.SEED))
    assert pd.read_csv(MEETING / "truth.csv").spawning_kt.tolist() == pytest.approx(truth.spawning_kt, abs=1e-4)
    pd.testing.assert_frame_equal(pd.read_csv(MEETING / "data" / "logbooks.csv"), meeting._logbooks(truth))


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_numbers(tmp_path):
    analysis.init(folder := tmp_path / "wg", meeting=True)
    here = build(folder, tmp_path / "here", ())
    with cluster() as address:
        there = build(folder, tmp_path / "there", (), scheduler=address, cache=False)
    for name in ("calibration", "survey", "split", "assessment"):
        one, other = Output.open(here / name), Output.open(there / name)
        found = compare(one, other)
        assert len(found.pairs) > 100 and not found.lost and not found.gained
        assert without_noise(found.moved(SAME), one.manifest["noise"]).to_dict("records") == []
