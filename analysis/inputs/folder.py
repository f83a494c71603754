"""Which files a data folder consists of. Nothing here reads a table, so it is quick to import."""

from dataclasses import dataclass
from pathlib import Path

from analysis.errors import InputError
from analysis.inputs.mapping import Mapping
from analysis.settings import read_settings

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
TEXTS = (".csv", ".tsv", ".txt")
SUFFIXES = (*TEXTS, *(f"{suffix}.gz" for suffix in TEXTS), ".parquet", *WORKBOOKS)
MAPPINGS = ("dataset.yml", "dataset.yaml")


@dataclass(frozen=True)
class Folder:
    """A data folder, or a single file that holds several tables, with its mapping."""

    root: Path
    files: dict[str, Path]  # every file that may be read, by its name from the root
    mapping: Mapping
    mapping_file: Path | None

    @classmethod
    def open(cls, data: Path, mapping: Path | None = None) -> "Folder":
        if not data.exists():
            raise InputError(f"The data folder {data} does not exist. Check the path.")
        if data.is_file() and data.suffix.lower() in (".yml", ".yaml"):
            data, mapping = data.parent, mapping or data
        root = data if data.is_dir() else data.parent
        names = (*MAPPINGS, *(f"{name}.txt" for name in MAPPINGS))  # as Notepad saves them
        found_mappings = sorted(path for path in root.iterdir() if path.name.lower() in names)
        if mapping is None and len(found_mappings) > 1:
            raise InputError(f"{' and '.join(path.name for path in found_mappings)} are both mappings. Keep one.")
        mapping = mapping or next(iter(found_mappings), None)
        settings = read_settings(mapping, Mapping) if mapping else Mapping()
        # StoX writes each table into a folder of its own, up to three levels down.
        found = [*root.iterdir(), *(path for depth in (1, 2, 3) for path in root.glob("*/" * depth + "*.[tT][xX][tT]"))]
        files = {
            path.relative_to(root).as_posix(): path
            for path in sorted(found if data.is_dir() else [data])
            if path.name.lower().endswith(SUFFIXES)
            and path not in found_mappings
            and path.is_file()
            and not any(part.startswith((".", "~$")) for part in path.relative_to(root).parts)
        }
        for table in settings.tables.values():
            if table.file and (root / table.file).is_file():
                files[table.file] = root / table.file
        return cls(root, files, settings, mapping)

    @classmethod
    def without_files(cls, mapping: Path | None) -> "Folder":
        """For tables that are in memory."""
        return cls(Path(), {}, read_settings(mapping, Mapping) if mapping else Mapping(), mapping)


def stem(name: str) -> str:
    """A file's name without its suffixes, in lower case.

    >>> stem("Hauls.CSV.gz")
    'hauls'
    """
    return Path(name.lower().removesuffix(".gz")).stem.strip()
