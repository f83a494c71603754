"""`verify`: is a release as it was frozen, and do its numbers follow from its inputs?"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.errors import InputError, some
from analysis.publish import hashing
from analysis.publish.compute import Options
from analysis.publish.progress import Progress
from analysis.publish.upstream import called, table_file, version_of
from analysis.versions import seal
from analysis.versions.causes import code_causes, unlike
from analysis.versions.numbers import VERDICTS, compare, shown, without_noise
from analysis.versions.output import Output
from analysis.versions.rerun import rerun as compute_again

LISTED = 20
DOUBTS = "tables/doubts.csv"
CODE_CHANGED = (
    "The code changed since the release, and gives other results from the same inputs. They may be corrections: "
    "read them, and release a new version if they are."
)


@dataclass(frozen=True)
class Verification:
    """`problems` fail the release. `notes` say what was checked, and what differs without failing it."""

    problems: list[str]
    notes: list[str]

    @property
    def ok(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return "\n".join([*self.notes, *self.problems, "Passed." if self.ok else "Failed."])


def verify(
    folder: str | Path,
    *,
    tolerance: float = 1e-6,
    trust: bool = False,
    data: str | Path | None = None,
    rerun: bool = True,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Check a release's hashes, rerun it without the cache, and compare every number to a relative `tolerance`.

    The releases that it takes tables from are checked likewise.
    `data` is a folder with the inputs that the release leaves out. `trust` lets its stored notebook run.
    """
    folder, progress = Path(folder), progress or Progress()
    if not 0 <= tolerance < 1:
        raise InputError(f"The tolerance is {tolerance}. Give a share from 0 to below 1, such as 1e-6.")
    if not (folder / seal.NAME).is_file():
        raise InputError(f"{folder} has no {seal.NAME}. Name one version of a release, such as releases/NAME/v1.")

    def alone(each: Path, said: Progress) -> Verification:
        return _alone(each, tolerance, trust, data, Options(jobs, cache=False) if rerun else None, said)

    found = alone(folder, progress)
    parts = [found, *([] if seal.damage(folder) else _upstream(folder, alone, progress, set()))]
    return Verification([line for p in parts for line in p.problems], [line for p in parts for line in p.notes])


def _upstream(
    folder: Path, alone: Callable[[Path, Progress], Verification], progress: Progress, seen: set[Path]
) -> Iterator[Verification]:
    """Each release that it reads, and that those read, once."""
    release = Output.open(folder)
    for name, source in release.sources.items():
        pinned, title = release.folder_of(source), f"{called(source)}, {version_of(source)}"
        assert pinned is not None
        if fault := _link_fault(release, name, pinned):
            yield Verification([f"{called(release.manifest)} reads {title}, but {fault}"], [])
        elif pinned not in seen:
            seen.add(pinned)
            with progress.of(source["name"]) as own:
                found = alone(pinned, own)
            yield Verification(*([f"{title}: {line}" for line in lines] for lines in (found.problems, found.notes)))
            yield from [] if seal.damage(pinned) else _upstream(pinned, alone, progress, seen)


def _link_fault(release: Output, name: str, pinned: Path) -> str:
    source, stored = release.sources[name], release.stored_source(name)
    if not (pinned / seal.NAME).is_file():
        return f"that release is not at {pinned}. Keep a meeting's releases together."
    if hashing.file_hash(pinned / seal.NAME) != source["seal"] or (sealed := seal.Seal.read(pinned)) is None:
        return f"{pinned} is not the release that it read."
    files = [table_file(table) for table in source["tables"]]
    other = [file for file in files if hashing.content_hash(stored.get(file, b"")) != sealed.files.get(file)]
    return f"its copy of {some(other)} is not that release's." if other else ""


def _alone(
    folder: Path, tolerance: float, trust: bool, data: str | Path | None, options: Options | None, progress: Progress
) -> Verification:
    """One release, on its own copies of what it took. With no `options`, it is not rerun."""
    if faults := seal.damage(folder):
        return Verification(faults, [])
    release = Output.open(folder)
    notes = ["Every file matches its hash."]
    if options is None:
        return Verification([], [*notes, "It was not rerun, so no number was checked."])
    progress.note("every file matches its hash")
    if data is not None:
        release, faults = _with_withheld(release, Path(data))
        if faults:
            return Verification(faults, notes)
    for name, was, now in unlike(release.manifest["packages"], hashing.package_versions()):
        progress.note(f"{name} was {was}, and is {now} here")
    again = compute_again(release, release.manifest["parameters"], options, progress, trust=trust)
    judged = _judge(release, again, tolerance)
    return Verification(judged.problems, notes + judged.notes)


def _judge(release: Output, again: Output, tolerance: float) -> Verification:
    """The same code must give the same files. Later code may add to them and reword them, but not move a number."""
    later = release.manifest["code"] != again.manifest["code"]
    # A later version's checks raise doubts of their own. And files that were doubted for not being read are not stored.
    if later or release.manifest.get("unread"):
        release, again = (replace(b, files={n: c for n, c in b.files.items() if n != DOUBTS}) for b in (release, again))
    found = compare(release, again, reworded=later)
    moved = without_noise(found.moved(tolerance), again.manifest["noise"])
    filled, words = moved.old.isna() & later, found.words
    verdict = words.old.isin(VERDICTS) | (words.new.isin(VERDICTS) & ((words.old != "") | (not later)))
    verdict |= (words.old.eq("") | words.new.eq("")) & (not later)
    verdict |= pd.to_numeric(words.old, errors="coerce").notna() & pd.to_numeric(words.new, errors="coerce").isna()
    added = [f"Only the rerun has {what}." for what in found.gained]

    problems = _numbers(moved[~filled]) + _words(words[verdict]) + [f"The rerun lacks {what}." for what in found.lost]
    problems += [] if later else added
    if later and problems:
        problems.insert(0, CODE_CHANGED)
    notes = [f"Since the release: {line}" for line in code_causes(release, again)]
    notes.append(
        f"Of {len(found.pairs):,} numbers, {(~filled).sum():,} differ by more than {tolerance:g} of their size."
    )
    notes += (added if later else []) + _numbers(moved[filled]) + _words(words[~verdict])
    return Verification(problems, notes)


def _numbers(moved: pd.DataFrame) -> list[str]:
    return [
        "{where}, {item}: {old} in the release, {new} now.".format_map(row) for row in _first(shown(moved[:LISTED]))
    ]


def _words(words: pd.DataFrame) -> list[str]:
    return ["{where}, {item}: “{old}” in the release, “{new}” now.".format_map(row) for row in _first(words)]


def _first(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.head(LISTED).to_dict("records")


def _with_withheld(release: Output, data: Path) -> tuple[Output, list[str]]:
    assert release.bundle is not None
    files, faults = dict(release.bundle.files), []
    for name in sorted(release.withheld):
        path = data if data.is_file() else data / name
        if not path.is_file():
            raise InputError(f"{path} does not exist. Give --data the folder that holds the confidential files.")
        files[release.bundle.data[name]] = content = path.read_bytes()
        if hashing.content_hash(content) != release.manifest["inputs"][name]:
            faults.append(f"{path} is not the file that the release was built from.")
    return replace(release, bundle=replace(release.bundle, files=files), withheld=frozenset()), faults
