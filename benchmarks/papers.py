"""Each shipped paper to PDF and HTML, cold and then unchanged; and `--help`.

python benchmarks/papers.py [PAPER ...]
"""

import subprocess
import sys
import tempfile

import analysis
from measure import FISHPAPERS, median_seconds, run


def main() -> None:
    seconds = median_seconds(lambda: subprocess.run([*FISHPAPERS, "--help"], capture_output=True, check=True), 11)
    print(f"--help: {seconds:.2f} s")
    colds = []
    for paper in sys.argv[1:] or analysis.papers():
        with tempfile.TemporaryDirectory() as scratch:
            command = [*FISHPAPERS, "render", paper, "--engine", "builtin", "--out", scratch]
            (cold, memory), (again, _) = (run(command, FISHPAPERS_CACHE=f"{scratch}/cache") for _ in range(2))
        colds.append((cold, memory))
        print(
            f"{paper}: {cold:.1f} s and {memory:.2f} GB cold; {again:.2f} s unchanged, {cold / again:.0f} times as fast"
        )
    print(f"All, cold: {sum(seconds for seconds, _ in colds):.0f} s and {max(memory for _, memory in colds):.2f} GB")


if __name__ == "__main__":
    main()
