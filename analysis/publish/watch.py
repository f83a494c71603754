"""Which files a user's notebook reads by itself. They are inputs too, though no edition names them."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from analysis.publish.cache import Cache
from analysis.shipped import PACKAGE, REPORTS

_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr", "/System", "/Library")


class Watch:
    def __init__(self) -> None:
        self._opened: set[str] | None = None
        self._written: set[str] = set()
        self._paused = False

    @contextmanager
    def paused(self) -> Iterator[None]:
        """While our own reader runs. It glances at every file of a folder, and itself says which it read."""
        self._paused = True
        try:
            yield
        finally:
            self._paused = False

    def start(self) -> None:
        self._opened = set()
        sys.addaudithook(self._notice)

    def _notice(self, event: str, arguments: tuple[Any, ...]) -> None:
        if self._paused:
            return
        if event == "open" and self._opened is not None and isinstance(arguments[0], str | os.PathLike):
            writes = arguments[2] & (os.O_TRUNC | os.O_EXCL | os.O_WRONLY)
            (self._written if writes else self._opened).add(os.fsdecode(Path(arguments[0]).absolute()))
        elif event == "sqlite3.connect" and self._opened is not None:
            self._opened.add(str(Path(os.fsdecode(arguments[0])).absolute()))

    def files(self) -> list[str]:
        """What was read or imported, other than Python, its packages and the system's own files."""
        if self._opened is None:
            return []
        import matplotlib

        folders = [sys.prefix, sys.base_prefix, PACKAGE, REPORTS, Cache().folder, matplotlib.get_cachedir(), *_SYSTEM]
        folders += [
            os.environ.get("IPYTHONDIR", sys.prefix),
            *(entry for entry in sys.path if entry.endswith("-packages")),
        ]
        ours = [Path(str(folder)).resolve() for folder in folders]
        imported = {
            vars(module).get("__file__") for module in list(sys.modules.values()) if hasattr(module, "__dict__")
        }
        found = {Path(name).resolve() for name in (self._opened | imported) - self._written if isinstance(name, str)}
        here = Path.cwd().resolve()
        return sorted(
            str(path)
            for path in found
            if path.is_file()
            and path.suffix != ".pyc"
            and not any(path.is_relative_to(folder) and not here.is_relative_to(folder) for folder in ours)
        )


WATCH = Watch()
