"""The Namibian hake assessment: one fit with its standard errors, then the whole paper.

python benchmarks/stock_assessment.py REAL/namibian-hake-2026
"""

import os
import runpy
import sys
import tempfile
import time
from pathlib import Path

import yaml
from pydantic import TypeAdapter

import analysis
from analysis.assessment.stock.case import assessed
from analysis.parameters import StockOptions
from measure import FISHPAPERS, ROOT, run


def main(source: Path, folder: Path) -> None:
    edition = runpy.run_path(str(ROOT / "tests" / "outside.py"))["write"]("namibian-hake-2026", source, folder)["base"]
    options = TypeAdapter(StockOptions).validate_python(yaml.safe_load(edition.read_bytes())["parameters"])
    tables = analysis.load(folder / "data").tables
    for what in ("fit with SEs, with its compilation", "the same again"):
        wall, cpu = time.perf_counter(), time.process_time()
        assert assessed(tables, options)[0].sound
        print(f"{what}: {time.perf_counter() - wall:.1f} s, and {time.process_time() - cpu:.1f} s of CPU", flush=True)
    command = [*FISHPAPERS, "render", edition, "--engine", "builtin", "--out", folder / "output"]
    seconds, memory = run(command, FISHPAPERS_CACHE=str(folder / "cache"))
    cpu = os.times().children_user + os.times().children_system
    print(f"the paper with its diagnostics: {seconds:.0f} s, {cpu:.0f} s of CPU, {memory:.1f} GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
