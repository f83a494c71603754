"""`sweep`: one edition over many parameter values or cruises, gathered into one table."""

import io
import itertools
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.display.csv import to_csv
from analysis.errors import BuildError, InputError
from analysis.inputs.loading import load
from analysis.markup import number
from analysis.publish.atomic import refuse_foreign, staged, write_files
from analysis.publish.compute import Options, as_json, compute, fingerprint, with_sources
from analysis.publish.edition import Edition
from analysis.publish.executor import Failure, run_all
from analysis.publish.hashing import content_hash
from analysis.publish.progress import Progress
from analysis.settings import parse_yaml

MAX_RUNS = 10_000
MARKER = "sweep.json"


def sweep(
    target: str | Path,
    over: Mapping[str, str | Sequence[Any]] | None = None,
    *,
    each_cruise: bool = False,
    data: str | Path | None = None,
    mapping: str | Path | None = None,
    parameters: Mapping[str, Any] | None = None,
    out: str | Path = "output",
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Compute every combination of the values in `over`, write `OUT/NAME-sweep/`, and return its comparison table.

    The table has a row for each run: `run`, the swept parameters, `error` (blank if it ran), and each named value.
    """
    progress, given = progress or Progress(), dict(parameters or {})
    opening = {"data": data and Path(data).absolute(), "mapping": mapping and Path(mapping).absolute()}
    edition = Edition.open(target, parameters=given, **opening)
    folder = Path(out) / f"{edition.name}-sweep"
    refuse_foreign(folder, MARKER)
    runs = _runs(edition, dict(over or {}), each_cruise=each_cruise)
    with_sources(edition, Options(jobs, scheduler, cache), progress)  # once, for the runs to find in the cache
    hashes = {name: found for name, found in fingerprint(edition).items() if name not in ("environment", "sources")}
    place = Path(target).absolute() if edition.settings.paper != str(target) or not edition.notebook.shipped else target
    shared = {"target": str(place), "opening": opening, "hashes": hashes, "cache": cache}
    tasks = {n: shared | {"parameters": given | run} for n, run in enumerate(runs, 1)}

    def report(done: int, _: int) -> None:
        progress.step(f"run {done} of {len(runs)}")

    results = run_all(_compute, tasks, jobs=jobs, scheduler=scheduler, report=report)
    done = {n: result for n, result in results.items() if not isinstance(result, Failure)}
    labels = {n: {"run": n} | {name: _label(value) for name, value in run.items()} for n, run in enumerate(runs, 1)}
    rows = []
    for n, result in results.items():
        error = result.reason if isinstance(result, Failure) else "; ".join(result["manifest"]["failed_tasks"])
        own = labels[n] | {"error": error}
        rows.append(own | _apart(done[n]["values"] if n in done else {}, own))
    table = pd.DataFrame(rows)
    simulated = any(result["manifest"]["simulated"] for result in done.values())
    files = {"comparison.csv": to_csv(table, simulated=simulated).encode(), **_stacked(done, labels)}
    manifests = {n: result["manifest"] for n, result in done.items()}
    about = {"format": 1, "generator": "fishpapers", "files": {n: content_hash(made) for n, made in files.items()}}
    with staged(folder, marker=MARKER, note=progress.note) as draft:
        write_files(draft, files | {MARKER: as_json(about | {"runs": manifests})})
    table.attrs["folder"] = folder
    return table


def summary(table: pd.DataFrame, most: int = 12) -> str:
    """For the terminal: the runs, and the values that vary most among them."""
    labels, values = table.loc[:, :"error"], table.iloc[:, list(table).index("error") + 1 :].astype(float)
    lines = [
        ", ".join(f"{name} {cell}" for name, cell in row.items() if name != "error")
        + (f": FAILED. {row['error']}" if row["error"] else "")
        for row in labels.to_dict("records")
    ]
    spread = ((values.max() - values.min()) / values.abs().max()).sort_values(ascending=False, kind="stable")
    if len(varying := spread.index[spread > 0][:most]):
        shown = values[varying].map(number, spec="4s").set_axis([f"run {run}" for run in table.run]).T
        lines += ["", "The values that vary most:", shown.to_string(max_cols=10)]
    return "\n".join(lines)


def _runs(edition: Edition, over: dict[str, Any], *, each_cruise: bool) -> list[dict[str, Any]]:
    """Each run's own parameters, all checked before any runs."""
    over = {name: _listed(name, values) for name, values in over.items()}
    for name in over.keys() & edition.overrides.keys():
        raise InputError(f"{name} is both swept and set. Give it to --over or to -p.")
    if each_cruise:
        if "cruises" not in edition.notebook.parameters or "cruises" in over:
            raise InputError("--each-cruise needs a paper with the parameter cruises, and no --over for it.")
        dataset = load(edition.data or edition.folder / "data", edition.mapping, ["hauls"])
        chosen = edition.notebook.resolve(edition.given)["cruises"]
        over["cruises"] = [[cruise] for cruise in dataset.pick("hauls", "cruise", chosen, "cruises")]
    count = math.prod(map(len, over.values())) if over else 0
    if not 0 < count <= MAX_RUNS:
        raise InputError(f"That is {count:,} runs. Give from 1 to {MAX_RUNS:,}, by --over NAME=a,b or --each-cruise.")
    runs = [dict(zip(over, values, strict=True)) for values in itertools.product(*over.values())]
    resolved = (edition.notebook.resolve(edition.given | run) for run in runs)
    return [{name: values[name] for name in over} for values in resolved]


def _listed(name: str, values: str | Sequence[Any]) -> list[Any]:
    if not isinstance(values, str):
        return list(values)
    listed = parse_yaml(values if values.lstrip().startswith("[") else f"[{values}]", f"--over {name}")
    return list(listed)


def _label(value: Any) -> Any:
    single = value[0] if isinstance(value, list) and len(value) == 1 else value
    return json.dumps(single, ensure_ascii=False) if single is None or isinstance(single, list | dict) else single


def _apart(columns: Mapping[Any, Any], taken: Mapping[str, Any]) -> dict[Any, Any]:
    """A result that has the name of a swept parameter gets `.result` after it."""
    return {f"{name}.result" if name in taken else name: value for name, value in columns.items()}


def _stacked(done: Mapping[int, Any], labels: Mapping[int, dict[str, Any]]) -> dict[str, bytes]:
    """Each of the paper's tables, with the runs one below another."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for n, result in done.items():
        for name, content in result["tables"].items():
            cells = pd.read_csv(io.BytesIO(content), dtype=str, na_filter=False)
            parts.setdefault(name, []).append(pd.DataFrame(labels[n] | _apart(dict(cells.items()), labels[n])))
    return {
        name: to_csv(pd.concat(tables, ignore_index=True), simulated=False).encode() for name, tables in parts.items()
    }


def _compute(
    target: str, opening: dict[str, Any], parameters: dict[str, Any], hashes: dict[str, Any], cache: bool
) -> dict[str, Any]:
    """One run, in a worker. An edition's own words are left out, since they may quote what this run lacks."""
    edition = Edition.open(target, parameters=parameters, **opening).without_words()
    options = Options(jobs=1, cache=cache)
    own = fingerprint(edition := with_sources(edition, options, Progress()))
    if any(own[name] != expected for name, expected in hashes.items()):
        raise BuildError("this worker sees other files at the edition's paths; the workers must share them")
    results = compute(edition, options, Progress(), own)
    return {
        "values": {name: kept["value"] for name, kept in results.values.items()},
        "tables": {name: content for name, content in results.files().items() if name.startswith("tables/tbl-")},
        "manifest": results.manifest,
    }
