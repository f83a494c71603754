"""An executed notebook: from a stored run if its code, data and parameters are the same, else by running it."""

import copy
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.display.notebook_table import table_html
from analysis.errors import BuildError
from analysis.publish import hashing, prose, reach
from analysis.publish.cache import Cache
from analysis.publish.context import RECORD, Context
from analysis.publish.edition import Edition
from analysis.publish.notebooks import KERNEL, Notebook
from analysis.publish.progress import Progress
from analysis.publish.qmd import WORDING, CellOptions
from analysis.publish.sources import sources_of
from analysis.publish.upstream import laid_out

# What a plotting call happens to return.
_ARTIST = re.compile(
    r"[\[(]?(<matplotlib|<(Axes|Figure|BarContainer|ErrorbarContainer|seaborn)|Text\(|array\(\[+<Axes)"
)


@dataclass(frozen=True)
class Options:
    jobs: int | None = None
    scheduler: str | None = None
    cache: bool = True


def fingerprint(edition: Edition) -> dict[str, Any]:
    """The hashes of all that the results can depend on, apart from the parameters."""
    folder = edition.data_folder()
    return {
        "inputs": {name: hashing.file_hash(path) for name, path in folder.files.items()},
        "mapping": folder.mapping_file and hashing.file_hash(folder.mapping_file),
        "sources": [
            [source.manifest["name"], {name: hashing.content_hash(table) for name, table in source.tables.items()}]
            for source in edition.sources.values()
        ],
        "assets": [hashing.file_hash(path) for path in edition.assets().values()],
        "printed": edition.settings.printed and hashing.file_hash(edition.file(edition.settings.printed)),
        "notebook": hashing.text_hash(edition.notebook.content()),
        "code": hashing.code_hash(),
        "environment": hashing.environment_hash(),
    }


def is_reusable(notebook: Notebook, other_inputs: dict[str, str], failed_tasks: list[str]) -> bool:
    return notebook.self_contained and not failed_tasks and not any(name.startswith("../") for name in other_inputs)


def executed(
    edition: Edition, parameters: dict[str, Any], hashes: dict[str, Any], options: Options, progress: Progress
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The notebook with its outputs and its prose filled in, and the record of the run with its named `values`."""
    notebook = edition.notebook
    node = _with_parameters(notebook, parameters)
    code = [cell for cell in node["cells"] if cell["cell_type"] == "code"]
    reads = [notebook.declared.tables, notebook.declared.optional_tables, notebook.is_qmd, notebook.shipped]

    def key(spared: list[str]) -> str:
        own = reach.bearing(edition, hashes, spared) | {"notebook": [*map(_what_runs, code), reads]}
        return hashing.data_hash(["run", own])

    reusing = options.cache and notebook.self_contained
    stored = Cache().get(key(reach.last_spared(edition, hashes))) if reusing else None
    run = json.loads(stored) if stored else {}
    if run and prose.is_answered(node["cells"], run["answers"]) and hashing.unchanged(notebook.folder, run["others"]):
        progress.note("reused the computed results from the cache")
    else:
        run = _run(edition, node, hashes, options, progress)
        if options.cache and is_reusable(notebook, run["others"], run["failed_tasks"]):
            Cache().put(key(run["spared"]), json.dumps(run).encode())
            reach.note_spared(edition, hashes, run["spared"])
    for cell, gave, calls in zip(code, run.pop("code"), run.pop("calls"), strict=True):
        cell["metadata"] |= {"values": gave.pop("values"), "calls": calls}
        cell |= gave
        cell["outputs"] = [output for output in cell["outputs"] if not _is_artist(output)]
        _reword(cell)
    filling = prose.Filling(run["answers"], keeps_rounding=notebook.is_qmd)
    filling.fill(node["cells"])
    for cell in node["cells"]:
        del cell["metadata"]["papermill"]
    return node, run | {"values": filling.as_json(), "makers": filling.makers}


def _with_parameters(notebook: Notebook, parameters: dict[str, Any]) -> dict[str, Any]:
    """The notebook as papermill would prepare it, without the times and random ids that would make two runs differ."""
    own = [cell for cell in notebook.node.cells if "injected-parameters" not in cell.metadata.get("tags", [])]
    cells = []
    for number, source in enumerate(own, 1):
        cell = json.loads(json.dumps(source))
        cell["metadata"] = {"tags": []} | cell["metadata"] | {"cell": number, "papermill": {}}
        cells.append(cell | ({"outputs": [], "execution_count": None} if cell["cell_type"] == "code" else {}))
        if "parameters" in cell["metadata"]["tags"]:
            # papermill's own translation would turn a year that is a key into text.
            lines = ["# Parameters", *(f"{name} = {value!r}" for name, value in parameters.items())]
            about = {"tags": ["injected-parameters"], "papermill": {}}
            cells.append(cells[-1] | {"source": "\n".join(lines), "metadata": about, "outputs": []})
    for position, cell in enumerate(cells, 1):
        cell["id"] = f"cell-{position}"
    about = {"papermill": {"parameters": parameters}, "kernelspec": KERNEL}
    return {"nbformat": 4, "nbformat_minor": 5, "metadata": about, "cells": cells}


def _what_runs(cell: dict[str, Any]) -> list[Any]:
    options = CellOptions.of(cell["source"])
    return [options.code, {name: value for name, value in options.given.items() if name not in WORDING}]


def _is_artist(output: dict[str, Any]) -> bool:
    shown = output.get("data", {})
    return [*shown] == ["text/plain"] and bool(_ARTIST.match(shown["text/plain"]))


def _reword(cell: dict[str, Any]) -> None:
    """A caption among a cell's options may have been edited since the run."""
    options = CellOptions.of(cell["source"])
    for shown in (output.get("data", {}) for output in cell["outputs"]):
        if (record := shown.get(RECORD, {})).get("from_options"):
            record |= {"caption": options.caption, "alt": options.text("fig-alt")}
            shown |= {"text/html": table_html(record, options.caption)} if record["kind"] == "table" else {}


def _run(
    edition: Edition, node: dict[str, Any], hashes: dict[str, Any], options: Options, progress: Progress
) -> dict[str, Any]:
    from analysis.publish.execute import execute

    with laid_out(edition.sources) as taken:
        how = {"jobs": options.jobs, "scheduler": options.scheduler, "cache": options.cache}
        run = execute(edition.notebook, copy.deepcopy(node), Context.of(edition, taken=taken, **how), progress)
    if any(now != hashes[name] for name, now in fingerprint(edition).items() if name != "environment"):
        raise BuildError("The data, the notebook or the code changed during the build. Run it again.")
    folder, home = edition.data_folder(), edition.notebook.folder
    named = [*folder.files.values(), folder.mapping_file, *edition.assets().values(), edition.notebook.path]
    opened = set(map(Path, run.pop("opened")))
    run["opened_data"] = [name for name, path in folder.files.items() if path.resolve() in opened]
    run["spared"] = [name for name in run["dataset"]["spared"] if name not in run["opened_data"]]
    run["others"] = {
        path.relative_to(home).as_posix() if path.is_relative_to(home) else f"../{path.name}": hashing.file_hash(path)
        for path in sorted(opened - {path.resolve() for path in named if path})
    }
    run["calls"], run["functions"] = sources_of([c["source"] for c in node["cells"] if c["cell_type"] == "code"])
    return run
