"""From editions to their output folders."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.publish import hashing, reach
from analysis.publish.atomic import refuse_foreign, staged, write_files
from analysis.publish.bundle import remember
from analysis.publish.cache import Cache
from analysis.publish.compute import Options, Results, as_json, compute, fingerprint
from analysis.publish.edition import Edition
from analysis.publish.freshness import basis, standings
from analysis.publish.index import write_index
from analysis.publish.meeting import Done, Meeting, stands_for_several
from analysis.publish.progress import Progress
from analysis.publish.renderers import Renderer, check_formats
from analysis.publish.runs import is_reusable
from analysis.publish.upstream import Source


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
    """Build a paper or an edition file, after any that it takes tables from, and return its output folder.

    For a meeting's folder, build all its editions, and return `out`.
    """
    opening: dict[str, Any] = {"data": data, "mapping": mapping, "parameters": parameters}
    edition = None if stands_for_several(target) else Edition.open(target, **opening)
    meeting = Meeting.around(edition) if edition else Meeting.of([target], **opening)
    builder = Builder(Path(out), Options(jobs, scheduler, cache), Renderer.choose(engine), check_formats(to))
    meeting.raise_failures(list(builder.build_all(meeting, progress or Progress())))
    return Path(out) / (edition.name if edition else "")


@dataclass(frozen=True)
class Builder:
    out: Path
    options: Options
    renderer: Renderer
    formats: list[str]

    def build_all(self, meeting: Meeting, progress: Progress) -> Iterator[Done]:
        """The index is kept up as each is done, so there is a page to open while the rest build."""
        meeting.with_own_names(self.out)
        outcomes = []
        for done in meeting.run(lambda edition: self._write(edition, progress), self.options.jobs):
            outcomes.append(done)
            if done.made and len(outcomes) < len(meeting):
                write_index(self.out)
            yield done
        if not any(done.made for done in outcomes) and not (self.out / "index.html").exists():
            return
        if not write_index(self.out, standings=standings(meeting.editions.values(), outcomes, self.out)):
            progress.note(f"{self.out / 'index.html'} is not ours, so no index was written")

    def _write(self, edition: Edition, progress: Progress) -> Source:
        folder = self.out / edition.name
        refuse_foreign(folder)
        for source in (edition.data, edition.folder, edition.notebook.path):
            if source and source.resolve().is_relative_to(folder.resolve()):
                raise InputError(
                    f"The output would replace {folder}, which holds its own inputs. Choose another --out."
                )
        with progress.of(edition.name) as own:
            files, warnings = self._files(edition := edition.placed_in(folder), own)
            for warning in warnings:
                own.warn(warning)
            with staged(folder, note=own.note) as draft:
                write_files(draft, files)
        if self.options.cache:
            remember(edition, files["manifest.json"])
        return Source.at(folder)

    def _files(self, edition: Edition, progress: Progress) -> tuple[dict[str, bytes], list[str]]:
        hashes, cache = fingerprint(edition), self.options.cache
        last_basis = basis(edition, hashes, reach.last_spared(edition, hashes)) if cache else None
        if last_basis and (stored := Cache().get(self._key(edition, last_basis, hashes["environment"]))):
            with zipfile.ZipFile(io.BytesIO(stored)) as archive:
                files = {name: archive.read(name) for name in archive.namelist()}
            if _reads_the_same(edition, json.loads(files["manifest.json"])):
                progress.note("nothing has changed; reused the whole build from the cache")
                return files, json.loads(files.pop(".warnings"))
        results = compute(edition, self.options, progress, hashes)
        manifest = results.manifest
        manifest["basis"] = basis(edition, hashes, manifest["spared"])
        key = self._key(edition, manifest["basis"], hashes["environment"])
        files = present(results, edition, self.renderer, self.formats, progress)
        if cache and is_reusable(edition.notebook, manifest["other_inputs"], manifest["failed_tasks"]):
            packed = io.BytesIO()
            with zipfile.ZipFile(packed, "w") as archive:
                for name, content in (files | {".warnings": as_json(results.warnings)}).items():
                    archive.writestr(name, content)
            Cache().put(key, packed.getvalue())
        return files, results.warnings

    def _key(self, edition: Edition, own_basis: str, environment: str) -> str:
        sources = [source.record() for source in edition.sources.values()]
        look = [hashing.style_hash(), self.renderer, self.formats]
        return hashing.data_hash(["build", edition.name, own_basis, environment, sources, look])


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
