"""`release.json`: the hash of every file in a release, and of itself."""

import json
import re
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from analysis.errors import InputError
from analysis.publish.bundle import is_inside
from analysis.publish.compute import as_json
from analysis.publish.hashing import content_hash, folder_hashes

NAME = "release.json"
FORMAT = 1
# What a system or an editor leaves in a folder that was only looked at.
_LITTER = re.compile(r"(^|/)(\.DS_Store|Thumbs\.db|desktop\.ini|__pycache__/|\.ipynb_checkpoints/|~\$|\.~lock\.|\._)")


class Seal(BaseModel):
    """Names start from the release's folder."""

    format: int = FORMAT
    generator: str = "fishpapers"
    version: int
    edition: str
    data: dict[str, str]  # each input by its name in the manifest, to its name here
    withheld: dict[str, str]  # the hashes of the files left out as confidential
    files: dict[str, str]

    def content(self) -> bytes:
        return _with_checksum(self.model_dump())

    @classmethod
    def read(cls, folder: Path) -> "Seal | None":
        """None if the file has been altered."""
        content = (folder / NAME).read_bytes()
        try:
            stored = {key: value for key, value in json.loads(content).items() if key != "checksum"}
            if content != _with_checksum(stored):
                return None
            if stored["format"] > FORMAT:
                raise InputError(f"{folder} has format {stored['format']}, newer than this fishpapers. Upgrade it.")
            seal = cls.model_validate(stored)
        except InputError:
            raise
        except (ValueError, ValidationError, AttributeError, LookupError, TypeError):
            return None
        known = {*seal.files, *seal.withheld}
        return seal if all(map(is_inside, known)) and {seal.edition, *seal.data.values()} <= known else None


def _with_checksum(stored: dict[str, Any]) -> bytes:
    return as_json(stored | {"checksum": content_hash(as_json(stored))})


def damage(folder: Path) -> list[str]:
    """A line for each file of a release that is altered, missing or added."""
    if (seal := Seal.read(folder)) is None:
        return [f"{NAME} has been altered."]
    return differences(folder, seal.files, NAME)


def differences(folder: Path, expected: dict[str, str], listing: str) -> list[str]:
    found = folder_hashes(folder)
    # A copy may lose its dotfiles, and this one only keeps Git from changing the others.
    needed = {name: digest for name, digest in expected.items() if name in found or name != ".gitattributes"}
    wrong = [name for name, digest in needed.items() if found.get(name) != digest]
    added = [name for name in found if name not in {*expected, listing} and not _LITTER.search(name)]
    faults = [f"{name} {'has been altered' if name in found else 'is missing'}." for name in wrong]
    return faults + [f"{name} has been added." for name in added]
