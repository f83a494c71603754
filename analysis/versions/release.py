"""`release`: freezing the next version of an edition."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from fnmatch import fnmatch
from pathlib import Path

from filelock import FileLock

from analysis.errors import BuildError, InputError, some
from analysis.inputs.folder import stem
from analysis.publish.atomic import refuse_inside_release, replace_file, staged, write_files
from analysis.publish.build import present
from analysis.publish.bundle import Bundle
from analysis.publish.compute import Options, compute
from analysis.publish.edition import Edition
from analysis.publish.hashing import content_hash
from analysis.publish.progress import Progress
from analysis.publish.renderers import Renderer, check_formats
from analysis.publish.side_pages import write_index
from analysis.versions import seal
from analysis.versions.diff import between
from analysis.versions.diff_report import add_changes
from analysis.versions.output import INPUTS, Output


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

    `confidential` names data files, by patterns such as `logbooks.*`, of which only the hashes are kept.
    """
    path = Path(edition) / "edition.yml" if Path(edition).is_dir() else Path(edition)
    if path.suffix.lower() not in (".yml", ".yaml", ".qmd"):
        raise InputError(f"{edition} is not an edition file. `fishpapers init` makes one.")
    opened, progress = Edition.open(path), progress or Progress()
    formats, renderer = check_formats(to), Renderer.choose(engine)
    series = path.parent / "releases" / opened.name
    refuse_inside_release(series)
    results = compute(opened, Options(jobs, scheduler, cache), progress)
    manifest = results.manifest
    broken = [
        f"{c['text']} It needs {c['test']}, which is {c['evidence']}." for c in manifest["claims"] if not c["holds"]
    ]
    if broken:
        raise BuildError("\n  ".join(["Not released. Mend these claims, which no longer hold:", *broken]))
    if manifest["failed_tasks"]:
        raise BuildError("\n  ".join(["Not released, because these runs failed:", *manifest["failed_tasks"]]))
    for warning in results.warnings:
        progress.warn(warning)
    bundle = Bundle.of(opened, manifest)
    if {name: content_hash(bundle.files[stored]) for name, stored in bundle.data.items()} != manifest["inputs"]:
        raise BuildError("The data changed during the build. Run it again.")
    patterns = [confidential] if isinstance(confidential, str) else list(confidential)
    withheld = _matching(bundle, [*patterns, *(opened.settings.confidential or [])])
    series.mkdir(parents=True, exist_ok=True)
    with FileLock(series / ".lock"):
        last = max((int(p.name[1:]) for p in series.iterdir() if re.fullmatch(r"v[1-9]\d*", p.name)), default=0)
        issued = series / ".issued"  # so that a deleted version's number is not given again
        version = manifest["version"] = 1 + max([last, *map(int, re.findall(r"\d+", _text(issued)))])
        today = date.today()
        manifest["released"] = f"{today.day} {today:%B %Y}"
        if last:
            before = Output.open(series / f"v{last}")
            if opened.settings.confidential is None:
                withheld |= _still_secret(before, bundle)
            this = replace(Output.of("this version", results, bundle), withheld=withheld)
            add_changes(results, between(before, this))
        files = present(results, opened, renderer, formats, progress)
        files |= {INPUTS + name: content for name, content in bundle.files.items()}
        files[".gitattributes"] = b"* -text\n"  # or Git may change line ends, and with them the hashes
        secret = {name: files.pop(name) for name in sorted(INPUTS + bundle.data[name] for name in withheld)}
        files[seal.NAME] = seal.Seal(
            version=version,
            edition=INPUTS + bundle.edition,
            data={name: INPUTS + stored for name, stored in bundle.data.items()},
            withheld={name: content_hash(content) for name, content in secret.items()},
            files={name: content_hash(content) for name, content in sorted(files.items())},
        ).content()
        with staged(series / f"v{version}") as draft:
            write_files(draft, files)
        replace_file(issued, f"{version}\n")
    write_index(series.parent, "*/v*")
    if withheld:
        progress.warn(f"{some(sorted(withheld))} left out; the paper's own tables and CSVs may still show single rows")
    return series / f"v{version}"


def _text(path: Path) -> str:
    return path.read_text(encoding="ascii", errors="ignore") if path.is_file() else ""


def _still_secret(before: Output, bundle: Bundle) -> frozenset[str]:
    """What the last version left out stays out, also when its file has another suffix; all, if that was all."""
    stems = {stem(name) for name in before.withheld}
    everything = before.withheld == before.manifest["inputs"].keys()
    return frozenset(name for name in bundle.data if everything or stem(name) in stems)


def _matching(bundle: Bundle, patterns: Sequence[str]) -> frozenset[str]:
    """A pattern is tried on a file's name in the data folder, that without its suffixes, and its path."""
    found: set[str] = set()
    for pattern in patterns:
        ways = {name: (name, name.split(".")[0], stored) for name, stored in bundle.data.items()}
        matches = {name for name in ways if any(fnmatch(way.lower(), pattern.lower()) for way in ways[name])}
        if not matches:
            raise InputError(f"--confidential {pattern} matches none of the inputs, which are {some(bundle.data, 20)}.")
        found |= matches
    return frozenset(found)
