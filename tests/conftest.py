import gc
import os
import shutil
from pathlib import Path

# Before NumPy loads: the workers share the cores, and more threads would only wait for each other.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PJRT_NPROC"), "1"))

import pytest
from hypothesis import settings

from analysis import store
from analysis.publish import slots
from analysis.publish.cache import Cache
from analysis.publish.executor import COLLECT_AFTER
from browser import PROGRAM, Browser
from helpers import ROOT

gc.set_threshold(COLLECT_AFTER)
settings.register_profile("quick", max_examples=25, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="include the tests marked slow")


def pytest_collection_modifyitems(config, items):
    for item in (item for item in items if item.get_closest_marker("quarto") and not shutil.which("quarto")):
        item.add_marker(pytest.mark.skip("Quarto is not on the PATH"))
    if not (config.getoption("--slow") or os.environ.get("CI")):
        config.hook.pytest_deselected(items=[item for item in items if "slow" in item.keywords])
        items[:] = [item for item in items if "slow" not in item.keywords]


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """One for the whole run, so that a paper is computed once however many workers' tests read it.

    CI names a folder, which its runs in several environments then share. The workers' builds also share their slots,
    so that one waits for the fits that the other is making. Models that a test compiles itself are kept there too.
    """
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FISHPAPERS_CACHE", os.environ.get("FISHPAPERS_TEST_CACHE") or str(shared / "cache"))
        patch.setattr(slots, "folder", lambda: str(shared / "slots"))
        patch.setattr(store, "current", Cache())
        yield


@pytest.fixture(scope="session")
def real():
    """The folder of public surveys with their owners' answers. CI must have it."""
    folder = Path(os.environ.get("FISHPAPERS_REAL_DATA") or ROOT.parent / "shared" / "real")
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("the real surveys are absent; set FISHPAPERS_REAL_DATA to their folder")
    return folder


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if PROGRAM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    running = Browser(tmp_path_factory.mktemp("profile"))
    yield running
    running.close()
