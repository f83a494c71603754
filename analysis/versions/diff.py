"""`diff`: what moved between two builds, and why."""

import re
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from pathlib import Path

import pandas as pd

from analysis.errors import BuildError, InputError
from analysis.publish.compute import Options
from analysis.publish.hashing import code_hash
from analysis.publish.progress import Progress
from analysis.versions import causes, chain
from analysis.versions.changes import Changes, Passage
from analysis.versions.diff_report import as_page, as_text
from analysis.versions.numbers import compare
from analysis.versions.output import Output
from analysis.versions.rerun import rerun

TOLERANCE = 1e-9


@dataclass(frozen=True)
class Diff(Changes):
    """The changes between two builds, which can show themselves."""

    def __str__(self) -> str:
        return as_text(self)

    def html(self) -> str:
        """One page that needs no network."""
        return as_page(self)


def diff(
    old: str | Path,
    new: str | Path,
    *,
    apportion: bool = False,
    trust: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Diff:
    """Compare two output or release folders. `apportion` reruns to split each change among its causes."""
    before, after = Output.open(Path(old)), Output.open(Path(new))
    found = between(before, after)
    return _apportioned(found, Options(jobs), progress or Progress(), trust=trust) if apportion else found


def between(old: Output, new: Output) -> Diff:
    found = compare(old, new)
    moved, stated = found.moved(TOLERANCE), chain.why(old, new)
    if "Upstream" in stated:
        stated["Upstream"] = [chain.headline(moved, new) + ",", *(chain.INDENT + line for line in stated["Upstream"])]
    notes = [f"New: {what}." for what in found.gained] + [f"Gone: {what}." for what in found.lost]
    notes += ["{where}, {item}: “{old}” → “{new}”".format_map(row) for row in found.words.to_dict("records")]
    broken = [claim for claim in new.manifest["claims"] if not claim["holds"]]
    notes[:0] = [f"No longer holds: {claim['text']} It needs {claim['evidence']}." for claim in broken]
    was, now = ({claim["text"]: claim["test"] for claim in build.manifest["claims"]} for build in (old, new))
    if list(was.values()) != list(now.values()):
        notes[:0] = [f"The test of “{text}”: {a} → {b}" for text, a, b in causes.unlike(was, now)]
    drawings = [name for name in {**new.files, **old.files} if name.endswith((".svg", ".png", ".jpg", ".jpeg"))]
    figures = [name for name in drawings if _drawn(old, name) != _drawn(new, name)]
    return Diff(moved, stated, (old, new), notes, figures, _passages(old.paragraphs, new.paragraphs))


def _drawn(build: Output, name: str) -> bytes:
    """A figure without its generated identifiers."""
    return re.sub(rb"\b(?:[pmh]|image)[0-9a-f]{10}\b", b"", build.files.get(name, b""))


def _passages(old: list[str], new: list[str]) -> list[Passage]:
    passages = []
    for kind, a, b, c, d in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if kind != "equal":
            paired = (
                zip(old[a:b], new[c:d], strict=True) if b - a == d - c else [(" ".join(old[a:b]), " ".join(new[c:d]))]
            )
            for before, after in paired:
                was, now = before.split(), after.split()
                steps = SequenceMatcher(None, was, now, autojunk=False).get_opcodes()
                passages.append([(" ".join(was[i:j]), " ".join(now[k:m])) for _, i, j, k, m in steps])
    return passages


def _apportioned(found: Diff, options: Options, progress: Progress, *, trust: bool) -> Diff:
    """Change the data first and the parameters next, under the installed code. What is left is due to the code."""
    old, new = found._builds

    def run(data: Output, parameters: Output) -> Output:
        current = data.manifest["code"]["analysis"] == code_hash() and "Code" not in found.causes
        if current and data is parameters:
            return data
        given = data.manifest["parameters"]
        given = {name: parameters.manifest["parameters"].get(name, value) for name, value in given.items()}
        return rerun(data, given, options, progress, trust=trust)

    def at(build: Output) -> pd.Series:
        pairs = compare(old, build).pairs.drop_duplicates(["where", "item"])
        return found.numbers[["where", "item"]].merge(pairs, how="left").new

    start, end = at(run(old, old)), at(run(new, new))
    try:
        halfway, order = at(run(new, old)), "the data first, then the parameters"
        data, parameters = halfway - start, end - halfway
    except (InputError, BuildError):  # the old parameters may name what the new data lack
        halfway, order = at(run(old, new)), "the parameters first, then the data"
        data, parameters = end - halfway, halfway - start
    code = (found.numbers.new - end) + (start - found.numbers.old)
    notes = [f"Apportioned by changing {order}. The other order may share it out differently.", *found._notes]
    if old.manifest["code"]["notebook"] != new.manifest["code"]["notebook"] and trust:
        notes.insert(1, "Each set of data ran with its own notebook, so the data's part includes the notebook's.")
    parts = {"data": data, "parameters": parameters, "code": code}
    for name in (name for name in chain.changed_sources(old, new) if name in old.sources.keys() & new.sources.keys()):
        try:
            hybrid = rerun(_with_source_of(old, new, name), new.manifest["parameters"], options, progress, trust=trust)
            parts[f"data from {name}"] = end - at(hybrid)
        except (InputError, BuildError):
            notes.insert(1, f"The part of {name} is not given, because the paper cannot run on its earlier tables.")
    if len(parts) > 3:
        notes.insert(1, "A source's part is what putting back its earlier tables would undo. Such parts may overlap.")
    return replace(found, numbers=found.numbers.assign(**parts), _notes=notes)


def _with_source_of(old: Output, new: Output, name: str) -> Output:
    """The new build's inputs, but for what one source gave."""
    if new.bundle is None or not (stored := old.stored_source(name)):
        raise InputError("The inputs are not to hand.")
    files = new.bundle.files | {new.source_prefix(name) + file: content for file, content in stored.items()}
    return replace(new, bundle=replace(new.bundle, files=files))
