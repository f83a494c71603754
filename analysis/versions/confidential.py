"""Which inputs a release leaves out, and keeps only the hashes of."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path

from analysis.errors import InputError, some
from analysis.inputs.folder import stem
from analysis.publish.edition import Edition, editions_in, has_setting
from analysis.publish.freshness import last_version, releases_of
from analysis.publish.meeting import is_meeting
from analysis.publish.upstream import path_from
from analysis.versions.seal import Seal


def withheld_by(edition: Edition, inputs: Mapping[str, str], patterns: Sequence[str]) -> frozenset[str]:
    """Of `inputs`, each with its path, those that the patterns or the edition name. By default, as last time."""
    named = matching(inputs, [*patterns, *(edition.settings.confidential or [])])
    return named | (_still_secret(edition, inputs) if edition.settings.confidential is None else frozenset())


def shared_secrets(editions: Collection[Edition], patterns: Sequence[str]) -> frozenset[Path]:
    """The files that the patterns name, or any edition of a meeting withholds. No other release of it may hold them."""
    neighbours = [edition for folder in {edition.folder for edition in editions} for edition in _meeting_in(folder)]
    found, every = set[Path](), dict[str, str]()
    for edition in (*editions, *neighbours):
        with suppress(InputError):  # its own build says what is wrong with its data
            files = edition.data_folder().files
            inputs = {name: path_from(edition.folder, path) for name, path in files.items()}
            own = [*patterns, *(edition.settings.confidential or [])]
            names = {name for pattern in own for name in _matches(inputs, pattern)}
            names |= _still_secret(edition, inputs) if edition.settings.confidential is None else set()
            found |= {files[name].resolve() for name in names}
            every |= inputs
    matching(every, patterns)
    return frozenset(found)


def _meeting_in(folder: Path) -> Iterable[Edition]:
    for path in editions_in(folder) if is_meeting(folder) else []:
        try:
            yield Edition.open(path)
        except InputError as error:
            if has_setting(path, "confidential") or last_version(releases_of(folder, path.stem)):
                raise InputError(
                    f"Nothing is released while it is unknown what {path.name} withholds. {error}"
                ) from None


def _still_secret(edition: Edition, inputs: Collection[str]) -> frozenset[str]:
    """What the last version left out stays out, also when its file has another suffix; all, if that was all."""
    series = releases_of(edition.folder, edition.name)
    last = series / f"v{last_version(series)}"
    if not (last / "release.json").is_file() or (seal := Seal.read(last)) is None:
        return frozenset()
    secret = [name for name, stored in seal.data.items() if stored in seal.withheld]
    everything, stems = len(secret) == len(seal.data) > 0, set(map(stem, secret))
    return frozenset(name for name in inputs if everything or stem(name) in stems)


def matching(inputs: Mapping[str, str], patterns: Sequence[str]) -> frozenset[str]:
    for pattern in (pattern for pattern in patterns if not _matches(inputs, pattern)):
        raise InputError(f"--confidential {pattern} matches none of the inputs, which are {some(inputs, 20)}.")
    return frozenset(name for pattern in patterns for name in _matches(inputs, pattern))


def _matches(inputs: Mapping[str, str], pattern: str) -> list[str]:
    """A pattern is tried on a file's name in the data folder, that without its suffixes, and its path."""
    ways = {name: (name, name.split(".")[0], path) for name, path in inputs.items()}
    return [name for name in ways if any(fnmatch(way.lower(), pattern.lower()) for way in ways[name])]
