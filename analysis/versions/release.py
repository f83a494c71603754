"""`release`: freezing the next version of an edition, after those of the editions that it reads."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from filelock import FileLock

from analysis.errors import BuildError, InputError, some
from analysis.publish.atomic import refuse_inside_release, replace_file, staged, write_files
from analysis.publish.build import present
from analysis.publish.bundle import SHIPPED, Bundle
from analysis.publish.compute import Options, Results, compute
from analysis.publish.edition import Edition, is_edition_file
from analysis.publish.freshness import last_version, releases_of
from analysis.publish.hashing import content_hash
from analysis.publish.index import write_index
from analysis.publish.meeting import Done, Meeting, is_meeting, stands_for_several
from analysis.publish.progress import Progress
from analysis.publish.renderers import Renderer, check_formats
from analysis.publish.upstream import Source
from analysis.versions import seal
from analysis.versions.confidential import shared_secrets, withheld_by
from analysis.versions.diff import between
from analysis.versions.numbers import SAME, compare, without_noise
from analysis.versions.output import INPUTS, Output
from analysis.versions.revision import add_changes


def release(
    edition: str | Path,
    *,
    to: str | Sequence[str] = ("pdf", "html"),
    confidential: str | Sequence[str] = (),
    engine: str = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: Progress | None = None,
) -> Path:
    """Freeze `releases/NAME/vN` beside an edition's file, and return it.

    The editions that it takes tables from are released first, if they have changed since they last were. For a
    meeting's folder, every edition that has changed is released, and its `releases` is returned.
    `confidential` names data files, by patterns such as `logbooks.*`, of which only the hashes are kept.
    """
    patterns = [confidential] if isinstance(confidential, str) else list(confidential)
    releaser = Releaser.of(Path(edition), patterns, Options(jobs, scheduler, cache), engine, to)
    outcomes = list(releaser.release_all(progress or Progress()))
    releaser.meeting.raise_failures(outcomes)
    releases = (Path(edition) if Path(edition).is_dir() else Path(edition).parent) / "releases"
    if releaser.named is None:
        return releases
    return releases / releaser.named.name / releaser.frozen[-1].name


@dataclass(frozen=True)
class Releaser:
    meeting: Meeting
    named: Edition | None  # which gets a new version even if nothing has changed
    patterns: Sequence[str]
    secrets: frozenset[Path]
    options: Options
    renderer: Renderer
    formats: list[str]
    frozen: list[Path] = field(default_factory=list)  # the new versions so far

    @classmethod
    def of(
        cls, target: Path, patterns: Sequence[str], options: Options, engine: str, to: str | Sequence[str]
    ) -> "Releaser":
        named = None if stands_for_several(target) else _opened(target)
        meeting = Meeting.around(named) if named else Meeting.of([target])
        alone = named and len(meeting) == 1 and not is_meeting(named.folder)
        secrets = frozenset[Path]() if alone else shared_secrets(meeting.editions.values(), patterns)
        renderer, formats = Renderer.choose(engine), check_formats(to)
        return cls(meeting, named, patterns if alone else [], secrets, options, renderer, formats)

    def release_all(self, progress: Progress) -> Iterator[Done]:
        def work(edition: Edition) -> Source:
            with progress.of(edition.name) as own:
                return Source.at(self._release(edition, own))

        return self.meeting.run(work, self.options.jobs)

    def _release(self, edition: Edition, progress: Progress) -> Path:
        refuse_inside_release(series := releases_of(edition.folder, edition.name))
        for name in (name for name, source in edition.sources.items() if not source.record()["seal"]):
            raise InputError(f"`from:` names {name}, which is no release. Name its edition, or a released version.")
        edition = edition.placed_in(series / "v1")
        results = compute(edition, self.options, progress)
        _refuse_unsound(results)
        for warning in results.warnings:
            progress.warn(warning)
        this = replace(self._as_output(edition, results), folder=series / "v1")
        series.mkdir(parents=True, exist_ok=True)
        with FileLock(series / ".lock"):
            last = last_version(series)
            before = Output.open(series / f"v{last}") if last else None
            if before and not (self.named and self.named.source == edition.source) and _is_the_same(before, this):
                return series / f"v{last}"
            issued = series / ".issued"  # so that a deleted version's number is not given again
            version = results.manifest["version"] = 1 + max([last, *map(int, re.findall(r"\d+", _text(issued)))])
            today = date.today()
            results.manifest["released"] = f"{today.day} {today:%B %Y}"
            if before:
                add_changes(results, between(before, this))
            files = _sealed(present(results, edition, self.renderer, self.formats, progress), this, version)
            with staged(folder := series / f"v{version}") as draft:
                write_files(draft, files)
            replace_file(issued, f"{version}\n")
        write_index(series.parent, "*/v*")
        if this.withheld:
            left_out = some(sorted(this.withheld))
            progress.warn(f"{left_out} left out; the paper's own tables and CSVs may still show single rows")
        self.frozen.append(folder)
        return folder

    def _as_output(self, edition: Edition, results: Results) -> Output:
        """The version to be, with its inputs."""
        bundle, files = Bundle.of(edition, results.manifest), edition.data_folder().files
        stored = {name: content_hash(bundle.files[kept]) for name, kept in bundle.data.items()}
        if stored != results.manifest["inputs"]:
            raise BuildError("The data changed during the build. Run it again.")
        withheld = withheld_by(edition, bundle.data, self.patterns)
        withheld |= {name for name in bundle.data if files[name].resolve() in self.secrets}
        return replace(Output.of("this version", results, bundle), withheld=withheld)


def _opened(target: Path) -> Edition:
    path = target / "edition.yml" if target.is_dir() else target
    if not is_edition_file(path) and path.suffix.lower() != ".qmd":
        raise InputError(f"{target} is not an edition file. `fishpapers init` makes one.")
    return Edition.open(path)


def _refuse_unsound(results: Results) -> None:
    claims, failed = results.manifest["claims"], results.manifest["failed_tasks"]
    if broken := [f"{c['text']} It needs {c['test']}, which is {c['evidence']}." for c in claims if not c["holds"]]:
        raise BuildError("\n  ".join(["Not released. Mend these claims, which no longer hold:", *broken]))
    if failed:
        raise BuildError("\n  ".join(["Not released, because these runs failed:", *failed]))


def _is_the_same(before: Output, this: Output) -> bool:
    """In its edition, inputs, sources and numbers. A later fishpapers that gives the same numbers is no change."""

    def given(build: Output) -> list[object]:
        assert build.bundle is not None
        files, data = build.bundle.files, build.bundle.data.values()
        others = {name: content for name, content in files.items() if name not in data and not name.startswith(SHIPPED)}
        return [others, build.manifest["inputs"], build.withheld]

    if given(before) != given(this):
        return False
    found = compare(before, this)
    return not found.lost and not found.gained and without_noise(found.moved(SAME), this.manifest["noise"]).empty


def _sealed(presented: dict[str, bytes], this: Output, version: int) -> dict[str, bytes]:
    """Every file of a release."""
    bundle = this.bundle
    assert bundle is not None
    files = presented | {INPUTS + name: content for name, content in bundle.files.items()}
    files[".gitattributes"] = b"* -text\n"  # or Git may change line ends, and with them the hashes
    secret = {name: files.pop(name) for name in sorted(INPUTS + bundle.data[name] for name in this.withheld)}
    about = seal.Seal(
        version=version,
        edition=INPUTS + bundle.edition,
        data={name: INPUTS + stored for name, stored in bundle.data.items()},
        withheld={name: content_hash(content) for name, content in secret.items()},
        files={name: content_hash(content) for name, content in sorted(files.items())},
    )
    return files | {seal.NAME: about.content()}


def _text(path: Path) -> str:
    return path.read_text(encoding="ascii", errors="ignore") if path.is_file() else ""
