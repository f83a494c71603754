"""Editions that read each other's results: finding them all, and working through them in order."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from analysis.errors import BuildError, InputError, did_you_mean, some
from analysis.publish.edition import Edition, editions_in, has_setting, is_edition_file
from analysis.publish.notebooks import papers
from analysis.publish.upstream import Source

MOST_LANES = 4  # each holds a kernel, with its own copy of the data
Work = Callable[[Edition], Source]


@dataclass(frozen=True)
class Done:
    """What became of one edition."""

    name: str
    made: Source | None = None
    error: Exception | None = None
    seconds: float = 0.0


class Meeting:
    """Some editions, with all that they take tables from. One that is at fault stops only those that need it."""

    def __init__(self) -> None:
        self.editions: dict[str, Edition] = {}  # by their files' whole paths, as are the rest
        self._names: dict[str, str] = {}
        self._needs: dict[str, dict[str, str]] = {}  # for each, its sources by their names in its `from:`
        self._faults: dict[str, Exception] = {}

    @classmethod
    def of(cls, targets: Sequence[str | Path], **opening: Any) -> "Meeting":
        """A folder stands for its editions. `opening` has the arguments of `Edition.open`, for those named alone."""
        meeting = cls()
        for each in (each for target in targets for each in _editions(target)):
            meeting._open(_key(each), each, opening)
        meeting._follow()
        return meeting

    @classmethod
    def around(cls, edition: Edition) -> "Meeting":
        meeting, key = cls(), _key(edition.source or edition.name)
        meeting.editions[key], meeting._names[key] = edition, edition.name
        meeting._follow()
        return meeting

    def __len__(self) -> int:
        return len(self._names)

    def _open(self, key: str, target: str | Path, opening: dict[str, Any]) -> None:
        self._names[key] = Path(target).stem
        try:
            self.editions[key] = Edition.open(target, **opening)
        except (InputError, BuildError, OSError) as error:
            self._faults[key] = error

    def _follow(self) -> None:
        while waiting := [key for key in self._names if key not in self._needs]:
            for key in waiting:
                self._needs[key] = {}
                try:
                    sources = _source_files(self.editions[key]) if key in self.editions else {}
                except InputError as error:
                    self._faults[key], sources = error, {}
                for name, path in sources.items():
                    self._needs[key][name] = source = _key(path)
                    if source not in self._names:
                        self._open(source, path, {})
        self._refuse_circles()

    def _refuse_circles(self) -> None:
        while True:
            try:
                return self._sorter().prepare()
            except CycleError as error:
                circle = error.args[1][::-1]
                chain = ", which takes from ".join(Path(key).name for key in circle[1:])
                message = f"{Path(circle[0]).name} takes a table from {chain}. Remove one `from:`, to break the circle."
                for key in circle:
                    self._faults[key], self._needs[key] = InputError(message), {}

    def _sorter(self) -> TopologicalSorter[str]:
        return TopologicalSorter({key: list(needs.values()) for key, needs in self._needs.items()})

    def with_own_names(self, out: Path) -> None:
        """For outputs that share a folder. A source in another folder, called edition.yml, takes that folder's name."""
        sources = {source for needs in self._needs.values() for source in needs.values()}
        for key in (key for key in sources & self.editions.keys() if self._names[key] == "edition"):
            if list(self._names.values()).count("edition") > 1:
                self.editions[key] = replace(self.editions[key], name=Path(key).parent.name)
        self._names |= {key: edition.name for key, edition in self.editions.items()}
        names = [name.casefold() for name in self._names.values()]
        if twice := [name for name in self._names.values() if names.count(name.casefold()) > 1]:
            raise InputError(f"Two builds would both write {out / twice[0]}. Rename one, or give each its own --out.")

    def run(self, work: Work, jobs: int | None = 1) -> Iterator[Done]:
        """Give each edition to `work`, with its sources, once they are done. The quick ones go first."""
        import loky

        lanes = min(jobs or loky.cpu_count(), MOST_LANES, len(self))
        order, finished = self._sorter(), SimpleQueue[tuple[str, Done | BaseException]]()
        order.prepare()
        done, ready, running = dict[str, Done](), list[str](), 0

        def attempt(key: str) -> None:
            try:
                finished.put((key, self._attempt(key, work, done)))
            except BaseException as error:  # for the main thread to raise
                finished.put((key, error))

        while order.is_active():
            ready = sorted([*ready, *order.get_ready()], key=self._rank)
            while ready and running < lanes:
                key, running = ready.pop(0), running + 1
                if lanes == 1:
                    attempt(key)
                else:  # Ctrl-C does not wait for a daemon
                    threading.Thread(target=attempt, args=[key], daemon=True).start()
            key, outcome = finished.get()
            if isinstance(outcome, BaseException):
                raise outcome
            done[key], running = outcome, running - 1
            order.done(key)
            yield outcome

    def _rank(self, key: str) -> tuple[bool, int]:
        try:
            slow = key in self.editions and self.editions[key].notebook.declared.slow
        except InputError:  # its build says why
            slow = False
        return slow, list(self._names).index(key)

    def _attempt(self, key: str, work: Work, done: dict[str, Done]) -> Done:
        name, start = self._names[key], time.monotonic()
        if key in self._faults:
            return Done(name, error=self._faults[key])
        if failed := [written for written, source in self._needs[key].items() if done[source].error]:
            return Done(name, error=BuildError(f"It needs {some(failed)}, which did not build."))
        try:
            made = {written: source for written, need in self._needs[key].items() if (source := done[need].made)}
            return Done(name, work(self.editions[key].taking(made)), seconds=time.monotonic() - start)
        except (InputError, BuildError, OSError) as error:
            return Done(name, error=error)

    def explained(self, done: Done) -> Exception:
        """Its error, which among several editions says whose it is."""
        assert done.error is not None
        if len(self) == 1 or isinstance(done.error, OSError):
            return done.error
        return (InputError if isinstance(done.error, InputError) else BuildError)(f"{done.name}: {done.error}")

    def raise_failures(self, outcomes: Sequence[Done]) -> None:
        errors = [self.explained(done) for done in outcomes if done.error]
        if len(errors) == 1 or (errors and isinstance(errors[0], OSError)):
            raise errors[0]
        if errors:
            raise type(errors[0])("\n".join(dict.fromkeys(map(str, errors))))


def is_meeting(folder: Path) -> bool:
    """Whether any edition in a folder takes a table from another."""
    return folder.is_dir() and any(has_setting(path, "from") for path in editions_in(folder))


def stands_for_several(target: str | Path) -> bool:
    """To `release`, and to `render` in Python, a folder is its edition.yml, unless it has none or is a meeting."""
    if not (path := Path(target)).is_dir() or str(target) in papers():
        return False
    return not (path / "edition.yml").is_file() or (is_meeting(path) and len(editions_in(path)) > 1)


def _editions(target: str | Path) -> Sequence[str | Path]:
    if str(target) in papers() or not Path(target).is_dir():
        return [target]
    if not (found := editions_in(Path(target))):
        raise InputError(f"The folder {Path(target).resolve()} has no edition. `fishpapers init` makes one.")
    return found


def _key(target: str | Path) -> str:
    return str(target) if str(target) in papers() else str(Path(target).parent.resolve() / Path(target).name)


def _source_files(edition: Edition) -> dict[str, Path]:
    """The editions that it names. A release that it names is done already."""
    found: dict[str, Path] = {}
    for name, (path, tables) in edition.takes.items():
        if not path.exists():
            near = did_you_mean(name, [other.name for other in editions_in(edition.folder)])
            raise InputError(
                f"The edition takes {some(tables)} from {name}, which does not exist. "
                f"Paths start from its folder.{near}"
            )
        if path.is_file() and not is_edition_file(path) and path.suffix != ".qmd":
            raise InputError(f"`from:` names {name}, which is not an edition. A file of data goes in the data folder.")
        found |= {name: path} if path.is_file() else {}
    return found
