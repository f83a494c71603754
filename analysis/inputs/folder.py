"""Which files a data folder consists of. Nothing here reads a table, so it is quick to import."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from analysis.errors import InputError
from analysis.inputs.mapping import Mapping
from analysis.settings import read_settings

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
TEXTS = (".csv", ".tsv", ".txt")
SUFFIXES = (*TEXTS, *(f"{suffix}.gz" for suffix in TEXTS), ".parquet", *WORKBOOKS)
MAPPINGS = ("dataset.yml", "dataset.yaml", "dataset.yml.txt", "dataset.yaml.txt")  # the last two as Notepad saves them
STOX_PROJECT = "project.json"
DEPTH = 4  # of folders within the folder: a StoX project in a folder of its own has its tables this far down
_OUTPUTS = {"manifest.json", "release.json"}  # a folder with one of these is a paper or a release, and not data


@dataclass(frozen=True)
class Folder:
    """A data folder, or a single file that holds several tables, with its mapping."""

    root: Path
    files: dict[str, Path]  # every file that may be read, by its name from the root
    mapping: Mapping
    mapping_file: Path | None
    others: list[str] = field(default_factory=list)  # files of kinds that cannot be read

    @classmethod
    def open(cls, data: Path, mapping: Path | None = None) -> "Folder":
        if not data.exists():
            raise InputError(f"The data folder {data} does not exist. Check the path.")
        if data.is_file() and data.suffix.lower() in (".yml", ".yaml"):
            data, mapping = data.parent, mapping or data
        root = data if data.is_dir() else data.parent
        found_mappings = sorted(path for path in root.iterdir() if path.name.lower() in MAPPINGS)
        if mapping is None and len(found_mappings) > 1:
            raise InputError(f"{' and '.join(path.name for path in found_mappings)} are both mappings. Keep one.")
        mapping = mapping or next(iter(found_mappings), None)
        settings = read_settings(mapping, Mapping) if mapping else Mapping()
        found = {name: root / name for name in (sorted(_walk(root)) if data.is_dir() else [data.name])}
        files = {name: path for name, path in found.items() if can_be_read(name) or name.lower().endswith(".zip")}
        for name in settings.named_files():
            files |= _named(root, name)
        others = [name for name, path in found.items() if name not in files and path not in found_mappings]
        return cls(root, files, settings, mapping, others)

    @classmethod
    def without_files(cls, mapping: Path | None) -> "Folder":
        """For tables that are in memory."""
        return cls(Path(), {}, read_settings(mapping, Mapping) if mapping else Mapping(), mapping)


def can_be_read(name: str) -> bool:
    last = name.rpartition("/")[2].lower()
    return (last.endswith(SUFFIXES) and last not in MAPPINGS) or last == STOX_PROJECT


def is_hidden(name: str) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) for part in name.split("/"))


def _walk(root: Path) -> Iterator[str]:
    for place, folders, names in os.walk(root, followlinks=True):
        within = Path(place).relative_to(root)
        is_output = bool(within.parts and _OUTPUTS & set(names))
        folders[:] = [] if is_output or len(within.parts) == DEPTH else [f for f in folders if not is_hidden(f)]
        for name in () if is_output else names:
            if not is_hidden(name) and Path(place, name).is_file():
                yield (within / name).as_posix()


def _named(root: Path, name: str) -> dict[str, Path]:
    """What a mapping names may be of any kind, and in any place."""
    try:
        if (root / name).is_file():
            return {name: root / name}
        matches = sorted(root.glob(name)) if "*" in name or "?" in name else []
    except (OSError, ValueError, NotImplementedError):
        return {}
    found = {path.relative_to(root).as_posix(): path for path in matches if path.is_file()}
    return {n: path for n, path in found.items() if not is_hidden(path.name) and path.name.lower() not in MAPPINGS}


def stem(name: str) -> str:
    """A file's name without its suffixes, in lower case.

    >>> stem("Hauls.CSV.gz")
    'hauls'
    """
    return Path(name.lower().removesuffix(".gz")).stem.strip()
