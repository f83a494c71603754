"""The papers that one command builds side by side share its `--jobs`, and so its memory.

A slot is the right to run one worker process. It is a lock on a file, which the system frees if its holder is killed.
"""

import os
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

VARIABLE = "FISHPAPERS_SLOTS"  # tells a kernel the folder of its command's slots
_MAKING = threading.Lock()


def folder() -> str:
    """One for this process, which lasts as long as it does."""
    with _MAKING:
        return _folder().name


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="fishpapers-slots-", ignore_cleanup_errors=True)


@contextmanager
def taken(wanted: int, of: int) -> Iterator[None]:
    """Wait for `wanted` of the command's slots, and hold them. Outside a build there is nobody to wait for."""
    with ExitStack() as held:
        if wanted and (place := os.environ.get(VARIABLE)):
            slots = [FileLock(Path(place, f"{number}.lock")) for number in range(of)]
            with FileLock(Path(place, "turn.lock")):  # one gathers at a time, or two could each hold half for ever
                _gather(slots, wanted, held)
        yield


def _gather(slots: list[FileLock], wanted: int, held: ExitStack) -> None:
    while True:
        for slot in (slot for slot in slots if not slot.is_locked):
            with suppress(Timeout):
                held.enter_context(slot.acquire(blocking=False))
                if (wanted := wanted - 1) == 0:
                    return
        time.sleep(0.05)
