"""The example meeting to PDF and HTML: cold, unchanged, and after an edit of its logbooks alone."""

import os
import statistics
import tempfile
from pathlib import Path

import analysis
from measure import FISHPAPERS, run

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process would compile the package again
with tempfile.TemporaryDirectory() as scratch:
    folder = analysis.init(Path(scratch, "wg"), meeting=True).parent

    def render() -> tuple[float, float]:
        command = [*FISHPAPERS, "render", folder, "--engine", "builtin", "--out", folder / "output"]
        return run(command, FISHPAPERS_CACHE=f"{scratch}/cache")

    cold, gigabytes = render()
    print(f"Cold: {cold:.1f} s and {gigabytes:.2f} GB", flush=True)
    unchanged = statistics.median(render()[0] for _ in range(3))
    print(f"Unchanged: {unchanged:.2f} s, {cold / unchanged:.0f} times as fast", flush=True)
    with (folder / "data" / "logbooks.csv").open("a", encoding="utf-8") as file:
        file.write("2025,240,large,500000\n")
    print(f"After a new row of logbooks: {render()[0]:.1f} s")
