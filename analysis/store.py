"""Where a task may keep what is costly to make again, such as a compiled model, without knowing of files.

The executor sets `current` in its workers. Elsewhere, and under `--no-cache`, nothing is kept.
"""

from contextlib import AbstractContextManager
from typing import Protocol


class Store(Protocol):
    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, content: bytes) -> None: ...

    def making(self, key: str) -> AbstractContextManager[None]: ...


current: Store | None = None
