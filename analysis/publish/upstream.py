"""A paper as the papers that take tables from it see it."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from analysis.errors import InputError, did_you_mean, some
from analysis.publish.atomic import write_files
from analysis.publish.hashing import content_hash, data_hash

_ORIGINS = ("inputs", "mapping", "printed", "other_inputs", "parameters", "code", "packages")
_NEEDED = {"name", "document", "simulated", "data", *_ORIGINS}


@dataclass(frozen=True)
class Source:
    """A finished build, in a `folder` or in memory. `files` are by their names in an output."""

    manifest: dict[str, Any]
    files: Mapping[str, bytes] = field(default_factory=dict)
    folder: Path | None = None
    place: str = ""  # the folder, from that of the paper that reads it

    @classmethod
    def at(cls, folder: Path) -> "Source":
        try:
            manifest = json.loads((folder / "manifest.json").read_bytes())
            whole = manifest.keys() >= {"files", *_NEEDED}
        except (OSError, ValueError, AttributeError):
            whole = False
        if not whole:
            raise InputError(f"{folder} is not a release. In `from:`, name an edition file or one version's folder.")
        return cls(manifest, folder=folder)

    def giving(self, tables: Sequence[str], called: str) -> "Source":
        """With just these tables, which it must have."""
        written = [name for name in self.manifest.get("files", self.files) if name.startswith("tables/")]
        files = {}
        for table in tables:
            if (name := table_file(table)) not in written:
                raise InputError(self._lacks(table, called, [Path(name).stem for name in written]))
            files[name] = (self.folder / name).read_bytes() if self.folder else self.files[name]
            if self.folder and content_hash(files[name]) != self.manifest["files"][name]:
                raise InputError(f"{self.folder / name} has been altered since it was built. Undo that first.")
        return replace(self, files=files)

    def _lacks(self, table: str, called: str, written: list[str]) -> str:
        handed = self.manifest.get("handed", {})
        if table in handed:
            return f"{called} cannot give {table}. {' '.join(handed[table])}"
        offered = [name for name in written if name in handed] or [n for n in written if not n.startswith("tbl-")]
        near = did_you_mean(table, offered) or f" It writes {some(offered, 12) or 'none for other papers'}."
        return f"{called} writes no table {table}.{near}"

    def seen_from(self, folder: Path) -> "Source":
        return replace(self, place=path_from(folder, self.folder)) if self.folder else self

    @property
    def tables(self) -> dict[str, bytes]:
        return {Path(name).stem: content for name, content in self.files.items()}

    def record(self) -> dict[str, Any]:
        """What the manifest of a paper that reads it says of it."""
        manifest, seal = self.manifest, self.folder and self.folder / "release.json"
        return {
            "name": manifest["name"],
            "document": manifest["document"],
            "version": manifest.get("version"),
            "place": self.place,
            "results": identity(manifest),
            "seal": content_hash(seal.read_bytes()) if seal and seal.is_file() else None,
            "tables": {table: content_hash(content) for table, content in self.tables.items()},
            "notes": list(
                dict.fromkeys(note for name in self.tables for note in manifest.get("handed", {}).get(name, []))
            ),
            "simulated": manifest["simulated"],
            "printed": manifest["data"]["printed"],
            "doubts": [doubt | {"in": doubt["in"] or called(manifest)} for doubt in manifest.get("doubts", [])],
        }


def table_file(table: str) -> str:
    return f"tables/{table}.csv"


def stored_files(tables: Sequence[str]) -> list[str]:
    """All that a folder needs, to be the source of these tables."""
    return ["manifest.json", *map(table_file, tables)]


def identity(manifest: Mapping[str, Any]) -> str:
    """The hash of all that a build's numbers follow from. Its words are no part of it."""
    upstream = [source["results"] for source in manifest.get("sources", [])]
    return data_hash([[manifest[key] for key in _ORIGINS], upstream])


def called(about: Mapping[str, Any]) -> str:
    """A paper by its document number, or failing that its name. `about` is its manifest, or a record of it."""
    return str(about["document"]["number"] or about["name"])


def version_of(about: Mapping[str, Any]) -> str:
    return f"version {about['version']}" if about.get("version") else "draft"


@contextmanager
def laid_out(sources: Mapping[str, Source]) -> Iterator[dict[str, dict[str, Path]]]:
    """The sources' tables as files in a scratch folder: by table, and then by the name that messages give each."""
    with TemporaryDirectory(prefix="fishpapers-") as scratch:
        taken: dict[str, dict[str, Path]] = {}
        for number, source in enumerate(sources.values(), 1):
            write_files(folder := Path(scratch).resolve() / str(number), dict(source.files))
            for table in source.tables:
                label = f"{table}.csv of {source.manifest['name']}"
                label += f" ({number})" * (label in taken.setdefault(table, {}))
                taken[table][label] = folder / table_file(table)
        yield taken


def path_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()
