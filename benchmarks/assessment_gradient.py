"""The CPU time of the predation models' gradients, here and in another checkout, such as one of the last release.

python benchmarks/assessment_gradient.py OTHER

Each checkout runs in a process of its own. They take turns, so that both meet the same load.
"""

import os
import statistics
import subprocess
import sys
from pathlib import Path

from measure import ONE_THREAD, ROOT

MODELS, TURNS = ("maram", "olrac"), 15
WORKER = """
import sys, time
import fishery
from analysis.assessment.fit import objective_of, starting_values

model = fishery.model(sys.argv[1], True)
objective, start = objective_of(model), starting_values(model)
print(objective(start, 0.02).value, flush=True)
for _ in sys.stdin:
    before = time.process_time()
    for _ in range(30):
        objective(start, 0.02)
    print((time.process_time() - before) / 30, flush=True)
"""


def worker(checkout: Path, model: str) -> "subprocess.Popen[str]":
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": str(checkout / "tests")}
    command = [sys.executable, "-B", "-c", WORKER, model]
    return subprocess.Popen(
        command, -1, None, subprocess.PIPE, subprocess.PIPE, cwd=checkout, env=environment, text=True
    )


def answer(process: "subprocess.Popen[str]", *, ask: bool = True) -> float:
    assert process.stdin and process.stdout
    if ask:
        print(file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main(other: Path) -> None:
    for model in MODELS:
        with worker(ROOT, model) as here, worker(other, model) as there:
            gap = abs(answer(here, ask=False) - answer(there, ask=False))
            turns = [(answer(here), answer(there)) for _ in range(TURNS)]
        ours, theirs = (1e3 * statistics.median(seconds) for seconds in zip(*turns, strict=True))
        print(f"{model}: {ours:.2f} ms here, {theirs:.2f} ms there: {ours / theirs:.2f} times as long.", end=" ")
        print(f"The objectives differ by {gap:.1e}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
