"""What the command line shows."""

import copy
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from analysis.errors import BuildError, InputError
from analysis.publish.progress import Progress

QUIET_SECONDS = 10  # between lines of progress, where they cannot be overwritten


def say(text: str, *, error: bool = False) -> None:
    """Print text, which may be a user's, without its control characters."""
    stream = sys.stderr if error else sys.stdout
    encoding = getattr(stream, "rich_proxied_file", stream).encoding  # the stand-in of a live display has none
    line = _showable(text, encoding) + "\n"
    print(line, end="", file=stream, flush=True)  # in one write, as several papers may be building


def _showable(text: str, encoding: str) -> str:
    safe = "".join(letter if letter.isprintable() or letter in "\n\u00a0" else " " for letter in text)
    return safe.encode(encoding, "replace").decode(encoding)


class TerminalProgress(Progress):
    """A live line on a terminal for each paper in hand, and an occasional one in a log."""

    def __init__(self, name: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner

        self.console = console = Console(stderr=True, soft_wrap=True)  # so that no path is broken in two
        self.spinner = Spinner("line" if console.options.ascii_only else "dots")
        self.name, self.last = name, time.monotonic()
        # By default Rich would draw what is printed above its live lines, even if that was bound for a pipe.
        live = Live(self.spinner, console=console, transient=True, redirect_stdout=sys.stdout.isatty())
        self.status = live if console.is_interactive else None
        self.steps: dict[str, str] = {}

    def __enter__(self) -> "TerminalProgress":
        if self.status:
            self.status.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self.status:
            self.status.stop()

    @contextmanager
    def of(self, name: str) -> Iterator[Progress]:
        own = copy.copy(self)  # which shares the live lines
        own.name = name
        own.step("starting")
        try:
            yield own
        finally:
            self.steps.pop(name, None)
            self._show()

    def step(self, text: str) -> None:
        if self.status:
            self.steps[self.name] = text
            self._show()
        elif text == "starting" or time.monotonic() - self.last > QUIET_SECONDS:
            self.last = time.monotonic()
            self.note(text)

    def _show(self) -> None:
        from rich.text import Text

        lines = [Text(_showable(f"{name}: {text}", self.console.encoding)) for name, text in list(self.steps.items())]
        for line in lines:
            line.truncate(self.console.width - 3, overflow="crop")  # one that wrapped could not be rubbed out
        self.spinner.update(text=Text("\n  ").join(lines) or " ")

    def note(self, text: str) -> None:
        say(f"{self.name}: {text}", error=True)

    def warn(self, text: str) -> None:
        self.note(f"warning: {text}")


class Outcome:
    """Turns failures into messages, and keeps the worst exit code."""

    def __init__(self) -> None:
        self.code = 0

    @contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            yield
        except (InputError, BuildError, OSError) as error:
            if os.environ.get("FISHPAPERS_TRACEBACK"):
                raise
            say(f"Error: {_message(error)}", error=True)
            self.code = max(self.code, 2 if isinstance(error, InputError) else 1)


def _message(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        where = f"{error.filename}: " if error.filename else ""
        return f"{where}{error.strerror}. Earlier outputs are untouched; mend this and run the command again."
    return str(error)
