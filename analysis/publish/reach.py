"""Which of a data folder's files a build depends on, where several papers share the folder.

A run names the files that it `spared`: plain tables that only other papers read. Their rows are then no part of its
key. Their heads are, since those tell what kind of file each is.
"""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

from analysis.publish.cache import Cache
from analysis.publish.edition import Edition
from analysis.publish.hashing import content_hash, data_hash

_LONGEST_HEADS = 10_000  # bytes


def bearing(edition: Edition, hashes: dict[str, Any], spared: Collection[str]) -> dict[str, Any]:
    """An edition's fingerprint, without the rows of the files spared."""
    files = edition.data_folder().files if spared else {}
    heads = {name: ["heads", _heads(files[name])] for name in spared if name in files}
    return hashes | {"inputs": hashes["inputs"] | heads}


def _heads(path: Path) -> str:
    with path.open("rb") as file:
        return content_hash(file.readline(_LONGEST_HEADS))


def last_spared(edition: Edition, hashes: dict[str, Any]) -> list[str]:
    """A guess, from the last run of its like. A wrong one is a miss, since a run is stored under what it did spare."""
    return list(json.loads(Cache().get(_key(edition, hashes)) or b"[]"))


def note_spared(edition: Edition, hashes: dict[str, Any], spared: Collection[str]) -> None:
    Cache().put(_key(edition, hashes), json.dumps(sorted(spared)).encode())


def _key(edition: Edition, hashes: dict[str, Any]) -> str:
    declared = edition.notebook.declared
    return data_hash(["spared", list(hashes["inputs"]), hashes["mapping"], declared.tables, declared.optional_tables])
