"""What the executor keeps, and how builds share their workers."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from analysis import store
from analysis.assessment import compiler
from analysis.markup import spans
from analysis.publish import executor, slots
from analysis.publish.cache import Cache


@pytest.fixture
def empty(tmp_path, monkeypatch):
    monkeypatch.setenv("FISHPAPERS_CACHE", str(tmp_path / "cache"))
    return Cache()


def reused(cache):
    counts = []
    found = executor.run_all(spans, {0: {"years": [1, 2]}}, cache=cache, report=lambda _, reused: counts.append(reused))
    assert found == {0: spans([1, 2])}
    return counts[-1]


@pytest.mark.parametrize(("library", "again"), [("scipy", 0), ("jaxlib", 0), ("matplotlib", 1)])
def test_a_task_is_redone_when_a_numerical_library_changes(empty, monkeypatch, library, again):
    assert [reused(empty), reused(empty)] == [0, 1]
    later = executor.package_versions() | {library: "999"}
    monkeypatch.setattr(executor, "package_versions", lambda: later)
    assert reused(empty) == again


def test_a_build_takes_the_results_of_the_one_that_it_waited_for(empty, tmp_path, monkeypatch):
    monkeypatch.setenv(slots.VARIABLE, str(tmp_path))
    monkeypatch.setattr("loky.cpu_count", lambda: 1)
    with ThreadPoolExecutor() as builds:
        assert sorted(builds.map(reused, [empty] * 2)) == [0, 1]


def test_builds_side_by_side_never_hold_more_than_their_slots(tmp_path, monkeypatch):
    monkeypatch.setenv(slots.VARIABLE, str(tmp_path))
    running, seen, both = [], [], threading.Barrier(2, timeout=30)

    def work(wanted, meanwhile=lambda: time.sleep(0.02)):
        with slots.taken(wanted, 2):
            running.append(wanted)
            seen.append(sum(running))
            meanwhile()
            running.remove(wanted)

    with ThreadPoolExecutor(6) as builds:
        list(builds.map(work, [2, 1, 2, 1, 1, 2]))
        list(builds.map(work, [1, 1], [both.wait] * 2))  # two that fit do run at once
    assert (len(seen), max(seen)) == (8, 2)


def kept_in():
    return store.current and store.current.folder, os.environ[slots.VARIABLE]


def test_a_worker_keeps_things_in_the_cache_only_if_it_is_on(empty):
    assert [executor.run_all(kept_in, {0: {}}, cache=own)[0] for own in (empty, None)] == [
        (empty.folder, ""),
        (None, ""),
    ]


def test_a_compiled_model_is_reused_unless_it_is_damaged_or_differs(empty, monkeypatch):
    compiled, really = [], compiler._compile
    monkeypatch.setattr(store, "current", empty)
    monkeypatch.setattr(compiler, "_compile", lambda *given: compiled.append(None) or really(*given))

    def in_a_new_process(power, size=3):
        program = compiler.Compiled(lambda power, x: {"y": x**power}, compiler.RUN_OFTEN)
        assert program(power, np.arange(size, dtype=float))["y"].tolist() == [n**power for n in range(size)]
        return len(compiled)

    assert [in_a_new_process(2), in_a_new_process(2), in_a_new_process(3), in_a_new_process(2, 4)] == [1, 1, 2, 3]
    for entry in empty.entries():
        entry.write_bytes(entry.read_bytes()[:-1])
    assert [in_a_new_process(2), in_a_new_process(2)] == [4, 4]
    monkeypatch.setattr("platform.node", lambda: "another machine")
    with ThreadPoolExecutor() as at_once:
        assert list(at_once.map(in_a_new_process, [2, 2, 2])) == [5, 5, 5]
    assert not list(empty.folder.glob("*.lock*"))


def test_an_option_that_a_later_jax_lacks_is_left_out(monkeypatch):
    monkeypatch.setattr(store, "current", None)
    assert compiler.Compiled(lambda factor, x: factor * x, {"xla_cpu_no_such_option": True})(2, 3.0) == 6
