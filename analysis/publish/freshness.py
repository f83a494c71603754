"""Whether the outputs of a meeting's editions are still what those editions would give."""

import json
import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from analysis.errors import BuildError, InputError
from analysis.publish import hashing
from analysis.publish.edition import Edition, editions_in
from analysis.publish.index import Standing
from analysis.publish.meeting import Done, is_meeting
from analysis.publish.reach import bearing
from analysis.publish.runs import fingerprint


def basis(edition: Edition, hashes: dict[str, Any], spared: Collection[str]) -> str:
    """The hash of what is the edition's own: its settings, words, data and code."""
    own = {
        name: value
        for name, value in bearing(edition, hashes, spared).items()
        if name not in ("environment", "sources")
    }
    words = [hashing.file_hash(path) for path in (*edition.own_files().values(), *edition.bibliographies())]
    return hashing.data_hash([edition.settings.model_dump(), edition.given, own, words])


def standings(editions: Iterable[Edition], outcomes: Iterable[Done], out: Path) -> dict[str, Standing]:
    """Of the editions that have just been built, and of the others in their meetings."""
    stale = {done.name: _failure(done.error) if done.error else "" for done in outcomes}
    found = {name: Standing(why) for name, why in stale.items()}
    for folder in filter(is_meeting, {edition.folder for edition in editions if edition.source}):
        for path in editions_in(folder):
            why = stale[path.stem] if path.stem in stale else _why_stale(path, out / path.stem)
            found[path.stem] = Standing(why, last_version(releases_of(folder, path.stem)) or None)
    return found


def releases_of(folder: Path, name: str) -> Path:
    """Where the versions of a folder's edition are kept."""
    return folder / "releases" / name


def last_version(series: Path) -> int:
    """Of the releases in a folder; zero if it has none."""
    return max((int(path.name[1:]) for path in series.glob("v*") if re.fullmatch(r"v[1-9]\d*", path.name)), default=0)


def _failure(error: Exception) -> str:
    return f"Its last build failed: {str(error).strip().splitlines()[0]}"


def _why_stale(path: Path, output: Path) -> str:
    try:
        manifest = json.loads((output / "manifest.json").read_bytes())
    except (OSError, ValueError):
        return "Render the meeting's folder to build it."
    try:
        edition = Edition.open(path)
        same = manifest.get("basis") == basis(edition, fingerprint(edition), manifest.get("spared", []))
    except (InputError, BuildError, OSError):
        same = False
    return "" if same else "Its edition, its data or the code has changed since it was built."
