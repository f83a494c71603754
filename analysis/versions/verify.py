"""`verify`: is a release as it was frozen, and do its numbers follow from its inputs?"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.errors import InputError
from analysis.publish import hashing
from analysis.publish.compute import Options
from analysis.publish.progress import Progress
from analysis.versions import seal
from analysis.versions.causes import code_causes, unlike
from analysis.versions.numbers import compare, shown
from analysis.versions.output import Output
from analysis.versions.rerun import rerun as compute_again

LISTED = 20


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

    `data` is a folder with the inputs that the release leaves out. `trust` lets its stored notebook run.
    """
    folder, progress = Path(folder), progress or Progress()
    if not 0 <= tolerance < 1:
        raise InputError(f"The tolerance is {tolerance}. Give a share from 0 to below 1, such as 1e-6.")
    if not (folder / seal.NAME).is_file():
        raise InputError(f"{folder} has no {seal.NAME}. Name one version of a release, such as releases/NAME/v1.")
    if faults := seal.damage(folder):
        return Verification(faults, [])
    release = Output.open(folder)
    notes = ["Every file matches its hash."]
    if not rerun:
        return Verification([], [*notes, "It was not rerun, so no number was checked."])
    progress.note("every file matches its hash")
    if data is not None:
        release, faults = _with_withheld(release, Path(data))
        if faults:
            return Verification(faults, notes)
    for name, was, now in unlike(release.manifest["packages"], hashing.package_versions()):
        progress.note(f"{name} was {was}, and is {now} here")
    again = compute_again(release, release.manifest["parameters"], Options(jobs, cache=False), progress, trust=trust)
    found = compare(release, again)
    moved = found.moved(tolerance)
    notes += [f"Since the release: {line}" for line in code_causes(release, again)]
    notes.append(f"Of {len(found.pairs):,} numbers, {len(moved):,} differ by more than {tolerance:g} of their size.")
    notes += [f"Only the rerun has {what}." for what in found.gained if " row" not in what]
    problems = [
        "{where}, {item}: {old} in the release, {new} now.".format_map(row) for row in _first(shown(moved[:LISTED]))
    ]
    verdict = found.words.old.isin(["True", "False", ""]) | found.words.new.isin(["True", "False", ""])
    for words, lines in ((found.words[verdict], problems), (found.words[~verdict], notes)):
        lines += ["{where}, {item}: “{old}” in the release, “{new}” now.".format_map(row) for row in _first(words)]
    problems += [f"The rerun lacks {what}." for what in found.lost]
    problems += [f"Only the rerun has {what}." for what in found.gained if " row" in what]
    return Verification(problems, notes)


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
