"""An edition's results: its executed notebook, its exhibits' files, and the manifest that accounts for them."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.errors import BuildError
from analysis.inputs.folder import Folder
from analysis.publish import hashing
from analysis.publish.cache import Cache
from analysis.publish.context import RECORD, Context
from analysis.publish.edition import Edition
from analysis.publish.flatten import Flat, flatten
from analysis.publish.own_words import add_own_words
from analysis.publish.progress import Progress

MANIFEST_FORMAT = 1


@dataclass(frozen=True)
class Options:
    jobs: int | None = None
    scheduler: str | None = None
    cache: bool = True


@dataclass
class Results:
    notebook: dict[str, Any]
    values: dict[str, Any]
    manifest: dict[str, Any]
    warnings: list[str]

    def flat(self) -> Flat:
        return flatten(self.notebook)

    def files(self) -> dict[str, bytes]:
        """Everything in an output folder but the documents and the manifest."""
        name = f"{self.manifest['name']}.ipynb"
        return self.flat().files | {"values.json": as_json(self.values), name: as_json(_for_jupyter(self.notebook))}


def as_json(data: Any) -> bytes:
    return (json.dumps(data, indent=1, ensure_ascii=False) + "\n").encode()


def fingerprint(edition: Edition) -> dict[str, Any]:
    """The hashes of all that the results can depend on, apart from the parameters."""
    folder = Folder.open(edition.data, edition.mapping)
    return {
        "inputs": {name: hashing.file_hash(path) for name, path in folder.files.items()},
        "mapping": folder.mapping_file and hashing.file_hash(folder.mapping_file),
        "assets": [hashing.file_hash(path) for path in edition.assets().values()],
        "printed": edition.settings.printed and hashing.file_hash(edition.file(edition.settings.printed)),
        "notebook": hashing.text_hash(edition.notebook.content()),
        "code": hashing.code_hash(),
        "environment": hashing.environment_hash(),
    }


def compute(edition: Edition, options: Options, progress: Progress, hashes: dict[str, Any] | None = None) -> Results:
    parameters = edition.notebook.resolve(edition.given)
    hashes = hashes or fingerprint(edition)
    notebook, others = _executed(edition, parameters, hashes, options, progress)
    summary = notebook["metadata"].pop("fishpapers")
    values = summary["values"]
    claims = add_own_words(notebook, edition.settings, values)
    flat = flatten(notebook)
    dataset = flat.dataset
    read = sorted({*dataset["files"], *summary["opened_data"]})
    manifest = {
        "format": MANIFEST_FORMAT,
        "generator": "fishpapers",
        "name": edition.name,
        "paper": edition.notebook.name,
        "document": edition.settings.document.model_dump(),
        "simulated": dataset["simulated"],
        "data": {key: dataset[key] for key in ("title", "source", "printed", "tables")},
        "parameters": parameters,
        "seeds": {name: value for name, value in parameters.items() if name.split("_")[-1] == "seed"},
        "inputs": {_portable(name): hashes["inputs"][name] for name in read},
        "mapping": hashes["mapping"],
        "printed": hashes["printed"],
        "other_inputs": others,
        "code": {"notebook": hashes["notebook"], "analysis": hashes["code"]},
        "packages": hashing.package_versions(),
        "exhibits": flat.exhibits,
        "claims": claims,
        "noise": summary["noise"],
        "failed_tasks": summary["failed_tasks"],
    }
    manifest["document"]["title"] = manifest["document"]["title"] or edition.notebook.declared.title
    broken = [f"this no longer holds: {c['text']} It needs {c['evidence']}." for c in claims if not c["holds"]]
    return Results(notebook, values, manifest, [*dataset["doubts"], *flat.warnings, *summary["failed_tasks"], *broken])


def is_reusable(edition: Edition, other_inputs: dict[str, str], failed_tasks: list[str]) -> bool:
    return edition.notebook.self_contained and not other_inputs and not failed_tasks


def _portable(name: str) -> str:
    return name if not Path(name).is_absolute() else Path(name).name


def _executed(
    edition: Edition, parameters: dict[str, Any], hashes: dict[str, Any], options: Options, progress: Progress
) -> tuple[dict[str, Any], dict[str, str]]:
    """The executed notebook, and the hashes of any files that it read by itself."""
    key = hashing.data_hash(["run", hashes, parameters])
    if options.cache and (stored := Cache().get(key)):
        progress.note("reused the computed results from the cache")
        return json.loads(stored), {}
    from analysis.publish.execute import execute

    context = Context.of(edition, jobs=options.jobs, scheduler=options.scheduler, cache=options.cache)
    notebook = json.loads(json.dumps(execute(edition.notebook, parameters, context, progress)))
    if any(now != hashes[name] for name, now in fingerprint(edition).items() if name != "environment"):
        raise BuildError("The data, the notebook or the code changed during the build. Run it again.")
    folder = Folder.open(edition.data, edition.mapping)
    named = [*folder.files.values(), folder.mapping_file, *edition.assets().values(), edition.notebook.path]
    opened = set(map(Path, notebook["metadata"]["fishpapers"].pop("opened")))
    notebook["metadata"]["fishpapers"]["opened_data"] = [n for n, p in folder.files.items() if p.resolve() in opened]
    opened -= {path.resolve() for path in named if path}
    home = edition.notebook.path.parent
    others = {
        path.relative_to(home).as_posix() if path.is_relative_to(home) else f"../{path.name}": hashing.file_hash(path)
        for path in sorted(opened)
    }
    if options.cache and is_reusable(edition, others, notebook["metadata"]["fishpapers"]["failed_tasks"]):
        Cache().put(key, json.dumps(notebook).encode())
    return notebook, others


def _for_jupyter(notebook: dict[str, Any]) -> dict[str, Any]:
    """Without our own records, which the files hold, or warnings, which name paths of this machine."""

    def cleaned(outputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
        bare = [
            o | {"data": {k: v for k, v in o["data"].items() if k != RECORD}} if "data" in o else o for o in outputs
        ]
        return [output for output in bare if output.get("data") != {} and output.get("name") != "stderr"]

    cells = [cell | {"outputs": cleaned(cell["outputs"])} if "outputs" in cell else cell for cell in notebook["cells"]]
    return notebook | {"cells": cells}
