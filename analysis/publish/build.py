"""From an edition to its output folder."""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.publish import hashing
from analysis.publish.atomic import refuse_foreign, staged, write_files
from analysis.publish.bundle import remember
from analysis.publish.cache import Cache
from analysis.publish.compute import Options, Results, as_json, compute, fingerprint
from analysis.publish.edition import Edition
from analysis.publish.progress import Progress
from analysis.publish.renderers import Renderer, check_formats
from analysis.publish.runs import is_reusable
from analysis.publish.side_pages import write_index


def render(
    target: str | Path,
    *,
    data: str | Path | None = None,
    mapping: str | Path | None = None,
    parameters: Mapping[str, Any] | None = None,
    to: str | Sequence[str] = ("pdf", "html"),
    out: str | Path = "output",
    engine: str = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: Progress | None = None,
) -> Path:
    """Build a paper or an edition file, and return its output folder."""
    edition = Edition.open(target, data=data, mapping=mapping, parameters=parameters)
    formats, renderer, progress = check_formats(to), Renderer.choose(engine), progress or Progress()
    folder = Path(out) / edition.name
    refuse_foreign(folder)
    for source in (edition.data, edition.folder, edition.notebook.path):
        if source and source.resolve().is_relative_to(folder.resolve()):
            raise InputError(f"The output would replace {folder}, which holds its own inputs. Choose another --out.")
    files, warnings = _build(edition, Options(jobs, scheduler, cache), renderer, formats, progress)
    for warning in warnings:
        progress.warn(warning)
    with staged(folder, note=progress.note) as draft:
        write_files(draft, files)
    if cache:
        remember(edition, files["manifest.json"])
    if not write_index(folder.parent):
        progress.note(f"{folder.parent / 'index.html'} is not ours, so no index was written")
    return folder


def _build(
    edition: Edition, options: Options, renderer: Renderer, formats: list[str], progress: Progress
) -> tuple[dict[str, bytes], list[str]]:
    hashes, words = fingerprint(edition), [*edition.own_files().values(), *edition.bibliographies()]
    look = [hashing.style_hash(), [hashing.file_hash(path) for path in words], renderer, formats]
    key = hashing.data_hash(["build", edition.name, edition.settings.model_dump(), edition.given, hashes, look])
    if options.cache and (stored := Cache().get(key)):
        with zipfile.ZipFile(io.BytesIO(stored)) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        if _reads_the_same(edition, json.loads(files["manifest.json"])):
            progress.note("nothing has changed; reused the whole build from the cache")
            return files, json.loads(files.pop(".warnings"))
    results = compute(edition, options, progress, hashes)
    files = present(results, edition, renderer, formats, progress)
    if options.cache and is_reusable(
        edition.notebook, results.manifest["other_inputs"], results.manifest["failed_tasks"]
    ):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in (files | {".warnings": as_json(results.warnings)}).items():
                archive.writestr(name, content)
        Cache().put(key, packed.getvalue())
    return files, results.warnings


def _reads_the_same(edition: Edition, manifest: Mapping[str, Any]) -> bool:
    """Whether the files that only the build could name are as they were."""
    beside_notebook = manifest["other_inputs"] | manifest["images"]["notebook"]
    return hashing.unchanged(edition.notebook.folder, beside_notebook) and hashing.unchanged(
        edition.folder, manifest["images"]["edition"]
    )


def present(
    results: Results, edition: Edition, renderer: Renderer, formats: Sequence[str], progress: Progress
) -> dict[str, bytes]:
    """Every file of an output folder."""
    from analysis.publish.pages import render_pages

    progress.step(f"rendering {', '.join(formats)}")
    manifest = results.manifest
    pages = render_pages(results, edition, renderer, formats) if formats else {}
    files = results.files() | {f"{edition.name}.{suffix}": content for suffix, content in pages.items()}
    manifest = manifest | {
        "renderer": {"name": renderer.name, "version": renderer.version, "style": hashing.style_hash()},
        "files": {name: hashing.content_hash(content) for name, content in sorted(files.items())},
    }
    return files | {"manifest.json": as_json(manifest)}
