"""A finished build, read back for comparison."""

import io
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from analysis.errors import InputError
from analysis.markup import Markdown
from analysis.publish.atomic import write_files
from analysis.publish.bundle import SOURCES, Bundle, is_inside, recall
from analysis.publish.compute import MANIFEST_FORMAT, Results
from analysis.publish.hashing import content_hash
from analysis.versions import seal

CHANGES = "tbl-changes"  # the exhibit, and how the cells are named, of a revision's own account of itself
INPUTS = "inputs/"


@dataclass(frozen=True)
class Output:
    name: str
    manifest: dict[str, Any]
    files: Mapping[str, bytes]
    bundle: Bundle | None = None  # None if the inputs are not to hand
    withheld: frozenset[str] = frozenset()  # confidential inputs, by their names in the manifest
    folder: Path | None = None  # from which its sources are found

    @classmethod
    def of(cls, name: str, results: Results, bundle: Bundle | None = None) -> "Output":
        return cls(name, results.manifest, results.files(), bundle)

    @classmethod
    def open(cls, folder: Path) -> "Output":
        """An output or a release, which must be as it was built."""
        try:
            stored = (folder / "manifest.json").read_bytes()
            manifest = json.loads(stored)
            newer = manifest["format"] > MANIFEST_FORMAT
            names = [] if newer else list(filter(is_inside, manifest["files"]))
        except (OSError, ValueError, LookupError, TypeError):
            raise InputError(f"{folder} is not an output or a release. Name a folder with a manifest.json.") from None
        if newer:
            raise InputError(f"{folder} has format {manifest['format']}, newer than this fishpapers. Upgrade it.")
        compared = [
            name for name in names if name.endswith((".csv", ".svg", ".png", ".jpg", ".jpeg", ".json", ".ipynb"))
        ]
        files = {name: (folder / name).read_bytes() for name in compared if (folder / name).is_file()}
        altered = [name for name in compared if content_hash(files.get(name, b"")) != manifest["files"][name]]
        released = (folder / seal.NAME).exists()
        if faults := seal.damage(folder) if released else [f"{name} has been altered or lost." for name in altered]:
            raise InputError(f"{folder} is not as it was built: {' '.join(faults[:5])} Undo that first.")
        if not released:
            return cls(str(folder), manifest, files, recall(stored), folder=folder)
        about = seal.Seal.read(folder)
        assert about is not None
        inputs = {n.removeprefix(INPUTS): (folder / n).read_bytes() for n in about.files if n.startswith(INPUTS)}
        data = {name: kept.removeprefix(INPUTS) for name, kept in about.data.items()}
        withheld = frozenset(name for name, kept in about.data.items() if kept in about.withheld)
        bundle = Bundle(about.edition.removeprefix(INPUTS), inputs, data)
        return cls(str(folder), manifest, files, bundle, withheld, folder)

    @property
    def sources(self) -> dict[str, dict[str, Any]]:
        """The records of the papers that it reads, by name."""
        found: dict[str, dict[str, Any]] = {}
        for record in self.manifest.get("sources", []):
            found[record["place"] if record["name"] in found else record["name"]] = record
        return found

    def folder_of(self, source: Mapping[str, Any]) -> Path | None:
        """Where a paper that it reads should be."""
        return Path(os.path.normpath(self.folder.resolve() / source["place"])) if self.folder else None

    def source_prefix(self, name: str) -> str:
        return f"{SOURCES}{list(self.sources).index(name) + 1}/"

    def stored_source(self, name: str) -> dict[str, bytes]:
        """What its inputs hold of a paper that it reads."""
        files, prefix = self.bundle.files if self.bundle else {}, self.source_prefix(name)
        return {file.removeprefix(prefix): content for file, content in files.items() if file.startswith(prefix)}

    @property
    def values(self) -> dict[str, dict[str, Any]]:
        return dict(json.loads(self.files["values.json"]))

    @property
    def csvs(self) -> list[str]:
        return [name for name in self.files if name.endswith(".csv") and name != f"tables/{CHANGES}.csv"]

    def cells(self, name: str) -> pd.DataFrame:
        """A CSV as text, without the label of simulated data."""
        if not self.files[name].strip():
            return pd.DataFrame()
        table = pd.read_csv(io.BytesIO(self.files[name]), dtype=str, na_filter=False, skip_blank_lines=False)
        return table.drop(columns="data_origin", errors="ignore")

    @property
    def paragraphs(self) -> list[str]:
        """The title block, the prose and the captions, as plain text."""
        document = self.manifest["document"]
        texts = []
        for cell in json.loads(self.files[f"{self.manifest['name']}.ipynb"])["cells"]:
            if not cell["id"].startswith(CHANGES):
                shown = [output.get("data", {}).get("text/markdown", "") for output in cell.get("outputs", [])]
                texts += [cell["source"]] if cell["cell_type"] == "markdown" else shown
        texts += [e["caption"] for e in self.manifest["exhibits"] if e["label"] != CHANGES and e["kind"] != "absent"]
        pieces = [piece for text in texts for piece in re.split(r"\n\s*\n|\n(?=- )", text)]
        bare = [re.sub(r"\[([^\[\]]*)\]\{\.[^{}]*\}|\{[#.][^{}]*\}|^#+ |^- ", r"\1", piece.strip()) for piece in pieces]
        front = [document["title"], document["number"], ", ".join(document["authors"]), document["date"]]
        return [" ".join(text.split()) for text in (*front, *(Markdown(b).plain for b in bare)) if text.strip()]

    @contextmanager
    def unpacked(self) -> Iterator[Path]:
        """The edition's file, with its inputs, in a scratch folder."""
        assert self.bundle is not None
        with TemporaryDirectory(prefix="fishpapers-") as scratch:
            write_files(Path(scratch), self.bundle.files)
            yield Path(scratch) / self.bundle.edition
