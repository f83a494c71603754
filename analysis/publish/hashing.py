"""Fingerprints of content. No file's time or size is ever trusted."""

import hashlib
import json
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from analysis.shipped import PACKAGE, STYLE


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def data_hash(data: Any) -> str:
    """Of plain data. The order of a dictionary counts, since a paper may follow it."""
    return hashlib.sha256(json.dumps(data, default=_plain).encode()).hexdigest()


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)


def content_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def text_hash(content: bytes) -> str:
    """The same whichever line ends a checkout has."""
    return content_hash(content.replace(b"\r\n", b"\n"))


def folder_hashes(folder: Path) -> dict[str, str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return dict(sorted((path.relative_to(folder).as_posix(), file_hash(path)) for path in files))


def sources_hash(root: Path, paths: Iterable[Path]) -> str:
    return data_hash(dict(sorted((path.relative_to(root).as_posix(), text_hash(path.read_bytes())) for path in paths)))


def code_hash() -> str:
    own = (path for path in PACKAGE.rglob("*.py") if "_shipped" not in path.relative_to(PACKAGE).parts)
    return sources_hash(PACKAGE, own)


def style_hash() -> str:
    return sources_hash(STYLE, (path for path in STYLE.rglob("*") if path.is_file()))


def environment_hash() -> str:
    """Of Python and of every installed package's name and version, which their folders' names give."""
    installed = [path.name for folder in sys.path if folder for path in Path(folder).glob("*.dist-info")]
    return data_hash([sys.version, sorted(set(installed))])


@cache
def package_versions() -> dict[str, str]:
    """Python, fishpapers and the packages that it asks for."""
    needed = [re.split(r"[^\w.-]", line)[0] for line in metadata.requires("fishpapers") or [] if "extra" not in line]
    versions = {}
    for name in sorted(["fishpapers", "jaxlib", *needed]):
        with suppress(metadata.PackageNotFoundError):  # some platforms have no JAX
            versions[name] = metadata.version(name)
    return {"python": ".".join(map(str, sys.version_info[:3]))} | versions


def unchanged(folder: Path, hashes: Mapping[str, str]) -> bool:
    """Whether these files of a folder still have these hashes."""
    return all((folder / name).is_file() and file_hash(folder / name) == digest for name, digest in hashes.items())
