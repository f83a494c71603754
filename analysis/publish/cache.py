"""A store of results by the hash of all that went into them.

An entry carries its own checksum and appears by one rename, so a damaged entry is a miss, and two builds can
share the store. When it outgrows its limit, the entries used longest ago go.
"""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from platformdirs import user_cache_path

SUFFIX = ".fishpapers-entry"
MAX_BYTES = 4_000_000_000
_PATIENCE_S = 120


class Cache:
    def __init__(self) -> None:
        self.folder = Path(os.environ.get("FISHPAPERS_CACHE") or user_cache_path("fishpapers"))

    def get(self, key: str) -> bytes | None:
        try:
            entry = (self.folder / f"{key}{SUFFIX}").read_bytes()
        except OSError:
            return None
        with contextlib.suppress(OSError):
            os.utime(self.folder / f"{key}{SUFFIX}")
        return entry[32:] if entry[:32] == _checksum(key, entry[32:]) else None

    def put(self, key: str, content: bytes) -> None:
        """A cache that cannot be written to costs time, not the build."""
        with contextlib.suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            handle, draft = tempfile.mkstemp(f".draft{SUFFIX}", dir=self.folder)
            try:
                with os.fdopen(handle, "wb") as file:
                    file.write(_checksum(key, content) + content)
                Path(draft).replace(self.folder / f"{key}{SUFFIX}")
            finally:
                Path(draft).unlink(missing_ok=True)
            self._trim()

    @contextlib.contextmanager
    def making(self, key: str) -> Iterator[None]:
        """Wait while another process makes this entry. If that fails, the worst is that both make it."""
        from filelock import FileLock

        lock = self.folder / f"{key}.lock{SUFFIX}"
        with contextlib.ExitStack() as held:
            with contextlib.suppress(OSError, NotImplementedError):
                self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
                held.enter_context(FileLock(lock, timeout=_PATIENCE_S))
            yield
        with contextlib.suppress(OSError):
            lock.unlink()

    def _trim(self) -> None:
        size = 0
        for about, entry in sorted(((e.stat(), e) for e in self.entries()), key=lambda pair: -pair[0].st_mtime):
            if (size := size + about.st_size) > MAX_BYTES:
                entry.unlink(missing_ok=True)

    def entries(self) -> list[Path]:
        return list(self.folder.glob(f"*{SUFFIX}"))


def clear_cache() -> int:
    """Empty the cache, and return how many entries it had."""
    entries = Cache().entries()
    for entry in entries:
        entry.unlink(missing_ok=True)
    return len(entries)


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()
