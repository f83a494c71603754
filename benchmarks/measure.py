"""What the benchmarks share: timing a call, and the time and memory of a command with all its processes."""

import contextlib
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import psutil

# As in a build.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PJRT_NPROC"), "1")
ROOT = Path(__file__).resolve().parents[1]
FISHPAPERS = [sys.executable, "-m", "analysis"]


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(repeats))


def run(command: Sequence[object], **environment: str) -> tuple[float, float]:
    """Seconds, and the peak in GB of the resident memory of all its processes together, sampled every 50 ms."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen(list(map(str, command)), env=os.environ | environment, stdout=subprocess.DEVNULL) as process:
        while True:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            with contextlib.suppress(psutil.TimeoutExpired):
                if process.wait(0.05):
                    sys.exit(f"{command} failed")
                return time.perf_counter() - start, peak / 1e9


def rscript(script: str, *arguments: object) -> str:
    if not shutil.which("Rscript"):
        sys.exit("This needs R: apt-get install r-cran-survey r-cran-boot")
    command = ["Rscript", str(Path(__file__).with_name(script)), *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def report(work: str, ours: float, peer: str, theirs: float) -> None:
    print(f"{work}: {ours:.4g} s, against {theirs:.4g} s for {peer}: {theirs / ours:.1f} times as fast")
