"""The index of a folder of outputs or releases. For a meeting it is the list of documents."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from posixpath import normpath
from typing import Any

from filelock import FileLock

from analysis.ordering import natural_order
from analysis.publish.atomic import replace_file
from analysis.publish.side_pages import is_foreign, side_page
from analysis.publish.upstream import called, identity, version_of

Entry = dict[str, Any]


@dataclass(frozen=True)
class Standing:
    """What only its edition can tell of an output."""

    stale: str = ""  # why it is out of date, if it is
    released: int | None = None  # its last version


def write_index(folder: Path, pattern: str = "*", standings: Mapping[str, Standing] | None = None) -> bool:
    """Write `index.html` over the outputs that match the pattern, unless the user has a file of that name."""
    standings = standings or {}
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / ".index.lock"):
        if is_foreign(folder / "index.html"):
            return False
        names = [path.parent.relative_to(folder).as_posix() for path in folder.glob(f"{pattern}/manifest.json")]
        shown = [name for name in natural_order(names) if "/." not in f"/{name}"]
        entries = {name: entry for name in shown if (entry := _entry(folder, name, standings.get(name, Standing())))}
        _link(entries)
        papers = list(entries.values())
        if linked := any(entry["reads"] for entry in papers):
            numbers = natural_order(entry["called"] for entry in papers)
            papers.sort(key=lambda entry: numbers.index(entry["called"]))
        unbuilt = {name: own.stale for name, own in standings.items() if name not in entries and own.stale}
        replace_file(folder / "index.html", side_page("index.html", papers=papers, unbuilt=unbuilt, linked=linked))
    return True


def _entry(folder: Path, name: str, standing: Standing) -> Entry | None:
    try:
        manifest = json.loads((folder / name / "manifest.json").read_bytes())
        kinds = [exhibit["kind"] for exhibit in manifest["exhibits"]]
        suffixes = {"HTML": "html", "PDF": "pdf", "Word": "docx", "Notebook": "ipynb"}
        files = {text: f"{manifest['name']}.{suffix}" for text, suffix in suffixes.items()}
        files = {text: file for text, file in files.items() if file in manifest["files"]}
        return manifest["document"] | {
            "folder": name,
            "called": called(manifest),
            "version": version_of(manifest),
            "released": standing.released,
            "abstract": manifest.get("abstract", ""),
            "origin": "Simulated data" if manifest["simulated"] else "Printed numbers" * manifest["data"]["printed"],
            "tables": kinds.count("table"),
            "figures": kinds.count("figure"),
            "doubts": len(manifest.get("doubts", [])),
            "broken_claims": sum(not claim["holds"] for claim in manifest["claims"]),
            "files": files | {"Values": "values.json", "Manifest": "manifest.json"},
            "results": identity(manifest),
            "reads": [_read(name, source) for source in manifest.get("sources", [])],
            "read_by": [],
            "stale": standing.stale,
        }
    except (OSError, ValueError, LookupError, TypeError):  # another program's manifest
        return None


def _read(name: str, source: Mapping[str, Any]) -> Entry:
    return {
        "folder": normpath(f"{name}/{source['place']}"),
        "called": called(source),
        "version": version_of(source),
        "results": source["results"],
        "tables": [table.replace("_", " ") for table in source["tables"]],
    }


def _link(entries: dict[str, Entry]) -> None:
    """Fill in who reads each paper, and what is out of date because of another."""
    latest = {name.rpartition("/")[0]: entry for name, entry in entries.items() if "/" in name}
    for name, entry in entries.items():
        if (last := latest.get(name.rpartition("/")[0], entry)) is not entry:
            entry["stale"] = f"There is a {last['version']}."
        for read in entry["reads"]:
            read["listed"] = (source := entries.get(read["folder"])) is not None
            if source:
                source["read_by"].append(entry)
                if source["results"] != read["results"]:
                    entry["stale"] = entry["stale"] or f"It reads earlier results of {read['called']}."
    for _ in entries:  # enough passes for the longest chain
        for entry in entries.values():
            for read in (read for read in entry["reads"] if read["listed"] and entries[read["folder"]]["stale"]):
                entry["stale"] = entry["stale"] or f"So is {read['called']}, {read['version']}, which it reads."
