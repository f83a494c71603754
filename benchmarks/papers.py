"""The shipped papers to PDF and HTML, with the built-in renderer and an empty cache.

python benchmarks/papers.py --against OTHER   the six of the first release, here and in another checkout with a .venv
python benchmarks/papers.py [PAPER ...]       each paper alone, cold and then unchanged; and `--help`
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import yaml

import analysis
from measure import FISHPAPERS, ROOT, median_seconds, run

SIX = ("vessel-calibration", "cruise-report", "species-split", "acoustic-lengths", "trawl-lengths", "predation-models")
# The fits that predation-models has gained since the first release. No other paper has gained any.
WITHOUT_ADDED_FITS = {"ration_starts": [], "feeding_sensitivities": {}}


class Cost(NamedTuple):
    seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s and {self.gigabytes:.2f} GB"


def render(fishpapers: Sequence[object], editions: Sequence[object], scratch: Path) -> Cost:
    command = [*fishpapers, "render", *editions, "--engine", "builtin", "--out", scratch / "output"]
    return Cost(*run(command, FISHPAPERS_CACHE=str(scratch / "cache")))


def without_added_fits(scratch: Path) -> Path:
    """A copy of the shipped edition of predation-models, which makes the fits of the first release alone."""
    shipped, folder = ROOT / "reports" / "predation-models", scratch / "edition"
    edition = yaml.safe_load((shipped / "edition.yml").read_bytes())
    edition |= {name: str((shipped / edition[name]).resolve()) for name in ("data", "printed")}
    edition["parameters"] |= WITHOUT_ADDED_FITS
    folder.mkdir(parents=True)
    shutil.copy(shipped / edition["text"], folder)
    (folder / "predation-models.yml").write_text(yaml.safe_dump(edition, sort_keys=False), encoding="utf-8")
    return folder / "predation-models.yml"


def against(other: Path, scratch: Path) -> None:
    theirs = [other.absolute() / ".venv" / "bin" / "python", "-P", "-m", "analysis"]
    print(f"On {os.cpu_count()} cores, at a load of {os.getloadavg()[0]:.1f}:", flush=True)
    print(f"The six at {other}: {(before := render(theirs, SIX, scratch / 'other'))}", flush=True)
    ours = [*SIX[:-1], without_added_fits(scratch)]
    print(f"The six here, with the same fits: {(now := render(FISHPAPERS, ours, scratch / 'here'))}")
    print(f"That is {before.seconds / now.seconds:.2f} times as fast.", flush=True)
    added = render(FISHPAPERS, ["predation-models"], scratch / "here")
    print(f"The fits added since, with predation-models drawn again: {added}")


def one_by_one(papers: Sequence[str], scratch: Path) -> None:
    seconds = median_seconds(lambda: subprocess.run([*FISHPAPERS, "--help"], capture_output=True, check=True), 11)
    print(f"--help: {seconds:.2f} s")
    for paper in papers:
        cold, again = (render(FISHPAPERS, [paper], scratch / paper) for _ in range(2))
        ratio = cold.seconds / again.seconds
        print(f"{paper}: {cold} cold; {again.seconds:.2f} s unchanged, {ratio:.0f} times as fast", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("papers", nargs="*")
    parser.add_argument("--against", type=Path, metavar="OTHER")
    given = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process would compile the package again
    with tempfile.TemporaryDirectory() as scratch:
        if given.against:
            against(given.against, Path(scratch))
        else:
            one_by_one(given.papers or analysis.papers(), Path(scratch))


if __name__ == "__main__":
    main()
