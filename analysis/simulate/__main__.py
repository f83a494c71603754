"""Remake `data/example/`: `python -m analysis.simulate [FOLDER]`.

Each module here that has an `example()` of tables makes one folder, with its `ABOUT`, if any, as `dataset.yml`.
"""

import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import yaml

from analysis import simulate
from analysis.shipped import ROOT

COMPRESS_ABOVE_ROWS = 5000


def write_examples(root: Path) -> None:
    for name in (found.name for found in iter_modules(simulate.__path__) if not found.name.startswith("_")):
        module = import_module(f"analysis.simulate.{name}")
        if hasattr(module, "example"):
            folder = root / name
            folder.mkdir(parents=True, exist_ok=True)
            if hasattr(module, "ABOUT"):
                about = module.ABOUT | {"source": "simulated by fishpapers", "simulated": True}
                (folder / "dataset.yml").write_text(yaml.safe_dump(about, sort_keys=False), "utf-8", newline="\n")
            for table, frame in module.example().items():
                plain, packed = folder / f"{table}.csv", folder / f"{table}.csv.gz"
                plain.parent.mkdir(exist_ok=True)
                large = len(frame) > COMPRESS_ABOVE_ROWS
                (plain if large else packed).unlink(missing_ok=True)
                compression = {"method": "gzip", "mtime": 0} if large else None
                frame.to_csv(packed if large else plain, index=False, lineterminator="\n", compression=compression)


if __name__ == "__main__":
    write_examples(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "data" / "example")
