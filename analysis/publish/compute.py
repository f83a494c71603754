"""An edition's results: its executed notebook, its exhibits' files, and the manifest that accounts for them."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.markup import unmarked
from analysis.publish import hashing
from analysis.publish.citing import all_doubts, citations, worded
from analysis.publish.context import RECORD
from analysis.publish.edition import Edition
from analysis.publish.flatten import Flat, flatten
from analysis.publish.images import attach_images
from analysis.publish.meeting import Meeting
from analysis.publish.own_words import add_notices, add_own_words, mark_claims
from analysis.publish.progress import Progress
from analysis.publish.runs import Options, executed, fingerprint
from analysis.publish.upstream import Source

MANIFEST_FORMAT = 1

__all__ = ["MANIFEST_FORMAT", "Options", "Results", "as_json", "compute", "fingerprint", "with_sources"]


@dataclass
class Results:
    """`trace` is for the reviewer: the cell that made each value, and the functions behind the cells."""

    notebook: dict[str, Any]
    values: dict[str, Any]
    manifest: dict[str, Any]
    warnings: list[str]
    trace: dict[str, Any]

    def flat(self) -> Flat:
        return flatten(self.notebook)

    def files(self) -> dict[str, bytes]:
        """Everything in an output folder but the documents and the manifest."""
        name = f"{self.manifest['name']}.ipynb"
        notebook = unmarked(as_json(_for_jupyter(self.notebook)).decode()).encode()
        return self.flat().files | {"values.json": as_json(self.values), name: notebook}


def as_json(data: Any) -> bytes:
    return (json.dumps(data, indent=1, ensure_ascii=False) + "\n").encode()


def compute(edition: Edition, options: Options, progress: Progress, hashes: dict[str, Any] | None = None) -> Results:
    parameters = edition.notebook.resolve(edition.given)
    edition = with_sources(edition, options, progress)
    hashes = hashes or fingerprint(edition)
    notebook, run = executed(edition, parameters, hashes, options, progress)
    values, dataset = run["values"], run["dataset"]
    sources = [source.record() for source in edition.sources.values()]
    doubts = all_doubts(dataset["serious"], sources)
    add_own_words(notebook, edition, values, dataset["simulated"])
    add_notices(notebook, [worded(doubt) for doubt in doubts], citations(sources, dataset["partly_taken"]))
    images = attach_images(notebook, edition)
    claims = mark_claims(notebook, edition.settings.claims, values)
    flat = flatten(notebook)
    read = sorted({*dataset["files"], *run["opened_data"]})
    manifest = {
        "format": MANIFEST_FORMAT,
        "generator": "fishpapers",
        "name": edition.name,
        "paper": edition.notebook.name,
        "document": edition.document(),
        "abstract": flat.abstract,
        "recommendation": flat.recommendation,
        "headline": flat.headline,
        "simulated": dataset["simulated"],
        "doubts": doubts,
        "data": {key: dataset[key] for key in ("title", "source", "printed", "tables")},
        "parameters": json.loads(json.dumps(parameters)),
        "seeds": {name: value for name, value in parameters.items() if name.split("_")[-1] == "seed"},
        "inputs": {_portable(name): hashes["inputs"][name] for name in read},
        "spared": run["spared"],
        "unread": len(hashes["inputs"].keys() - {*read, *run["spared"]}),
        "sources": sources,
        "handed": run["handed"],
        "mapping": hashes["mapping"],
        "printed": hashes["printed"],
        "other_inputs": run["others"],
        "images": images,
        "code": {"notebook": hashes["notebook"], "analysis": hashes["code"]},
        "packages": hashing.package_versions(),
        "sections": flat.sections,
        "exhibits": flat.exhibits,
        "claims": claims,
        "noise": run["noise"],
        "failed_tasks": run["failed_tasks"],
    }
    broken = [f"this no longer holds: {c['text']} It needs {c['evidence']}." for c in claims if not c["holds"]]
    inherited = [worded(doubt) for doubt in doubts if doubt["in"]]
    inherited += [f"From {source['name']}: {note}" for source in sources for note in source["notes"]]
    warnings = [*edition.notebook.warnings, *dataset["doubts"], *inherited, *flat.warnings]
    warnings += [*run["failed_tasks"], *broken]
    return Results(notebook, values, manifest, warnings, {key: run[key] for key in ("makers", "functions")})


def with_sources(edition: Edition, options: Options, progress: Progress) -> Edition:
    """With the tables that it takes, which are computed here if no build has given them."""
    if edition.sources or not edition.takes:
        return edition
    meeting, supplied = Meeting.around(edition), []

    def work(each: Edition) -> Source:
        if each.source == edition.source:
            supplied.append(each)
            return Source({})
        with progress.of(each.name) as own:
            results = compute(each, options, own)
        return Source(results.manifest, results.files())

    meeting.raise_failures(list(meeting.run(work)))
    return supplied[0]


def _portable(name: str) -> str:
    return name if not Path(name).is_absolute() else Path(name).name


def _for_jupyter(notebook: dict[str, Any]) -> dict[str, Any]:
    """Without our own records, which the files hold, or warnings, which name paths of this machine."""

    def cleaned(outputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
        bare = [
            o | {"data": {k: v for k, v in o["data"].items() if k != RECORD}} if "data" in o else o for o in outputs
        ]
        return [output for output in bare if output.get("data") != {} and output.get("name") != "stderr"]

    cells = [cell | {"outputs": cleaned(cell["outputs"])} if "outputs" in cell else cell for cell in notebook["cells"]]
    about = {key: value for key, value in notebook["metadata"].items() if key not in ("edition", "images")}
    return notebook | {"cells": cells, "metadata": about}
