"""Time and memory of `acoustic-lengths` on the shipped surveys: `python benchmarks/acoustic.py`."""

import time
import tracemalloc

import analysis
from analysis.shipped import ROOT
from analysis.survey.acoustic.results import analyse
from analysis.survey.acoustic.weighting import standard_methods


def main() -> None:
    tables, methods = analysis.load(ROOT / "data" / "example" / "sardine").tables, standard_methods()
    for replicates in (1000, 10_000):
        wall, cpu = time.perf_counter(), time.process_time()
        results = analyse(tables, "sardine", "intervals", methods, replicates=replicates)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        tracemalloc.start()
        analyse(tables, "sardine", "intervals", methods, replicates=replicates)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        size = f"{len(results.cruises)} surveys, {len(methods)} methods, {replicates:,} replicates"
        print(f"{size}: {wall:.2f} s wall, {cpu:.2f} s CPU, {peak:.0f} MB allocated at peak")


if __name__ == "__main__":
    main()
