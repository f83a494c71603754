"""The files of a data folder, with those inside its zips, and the record of which have been accounted for."""

import gzip
import lzma
import re
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

from analysis.errors import InputError
from analysis.inputs import limits
from analysis.inputs.folder import WORKBOOKS, Folder, can_be_read, is_hidden
from analysis.inputs.problems import Problems

# What zipfile and gzip raise on a file that is damaged, encrypted, or packed by a method that they lack.
DAMAGE = (EOFError, OSError, RuntimeError, ValueError, struct.error, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


@dataclass(frozen=True)
class File:
    path: Path
    stored: str  # its name in the folder, or that of its zip
    member: str = ""

    @property
    def name(self) -> str:
        return f"{self.stored}/{self.member}" if self.member else self.stored

    @property
    def is_workbook(self) -> bool:
        return self.name.lower().endswith(WORKBOOKS)

    @property
    def on_top(self) -> bool:
        return "/" not in self.name

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Its bytes, unpacked."""
        try:
            with ExitStack() as stack:
                stream: IO[bytes] = stack.enter_context(self.path.open("rb"))
                if self.member:
                    archive = stack.enter_context(zipfile.ZipFile(stream))
                    limits.within(archive.getinfo(self.member).file_size, limits.MAX_BYTES, "bytes unpacked", self.name)
                    stream = stack.enter_context(archive.open(self.member))
                else:
                    limits.within(self.path.stat().st_size, limits.MAX_BYTES, "bytes", self.name)
                packed = stream.read(2) == b"\x1f\x8b"
                stream.seek(0)
                yield cast(IO[bytes], stack.enter_context(gzip.open(stream))) if packed else stream
        except InputError:
            raise
        except PermissionError:
            raise InputError(f"{self.name} cannot be opened. Close it in other programs, or allow reading.") from None
        except DAMAGE:
            raise InputError(_damaged(self.name)) from None

    def read(self, limit: int) -> bytes:
        """The whole of it. It is measured first, so that nothing past the limit is ever held."""
        size = 0
        with self.open() as stream:
            while block := stream.read(limits.BLOCK):
                size += len(block)
                limits.within(size, limit, "bytes unpacked", self.name)
        with self.open() as stream:
            return stream.read()


def _damaged(name: str) -> str:
    return f"{name} is damaged, cut short or locked with a password. Copy or compress it again."


class Files(dict[str, File]):
    """By name. One in a zip is named as if the zip were a folder."""

    def __init__(self, folder: Folder, problems: Problems) -> None:
        self.mapping, self.others = folder.mapping, list(folder.others)
        self.read: set[tuple[str, str | None]] = set()  # a file, and a sheet of it
        self.harmless: set[tuple[str, str | None]] = set()  # not read, and known to change nothing
        for name, path in folder.files.items():
            if not name.lower().endswith(".zip"):
                self[name] = File(path, name)
            elif not self.is_ignored(name):
                self._unpack(name, path, problems)

    def _unpack(self, name: str, path: Path, problems: Problems) -> None:
        try:
            with zipfile.ZipFile(path) as archive:
                members = sorted(member for member in archive.namelist() if member and not member.endswith("/"))
            limits.within(len(members), limits.MAX_MEMBERS, "files", name)
        except DAMAGE as error:
            problems.add_error(error if isinstance(error, InputError) else InputError(_damaged(name)), doubt=True)
            self.others.append(name)
            return
        named = self.mapping.named_files()
        for file in (File(path, name, member) for member in members if not is_hidden(member)):
            if can_be_read(file.name) or any(fits(pattern, file) is not None for pattern in named):
                self[file.name] = file
            else:
                self.others.append(file.name)

    def use(self, name: str, sheet: str | None = None) -> File:
        self.read.add((name, sheet))
        return self[name]

    def excuse(self, names: Iterable[str]) -> None:
        self.harmless |= {(name, None) for name in names}

    def is_ignored(self, name: str) -> bool:
        """Whether the mapping's `ignore:` names this file or sheet, or a folder that it is in."""
        places = [name[: end.start()] for end in re.finditer(r"/|, sheet |$", name)] + name.split(", sheet ")[1:]
        return any(match(each.rstrip("/"), place) is not None for each in self.mapping.ignore for place in places)

    def unmapped(self) -> list[File]:
        named = self.mapping.named_files()
        free = [file for file in self.values() if all(fits(pattern, file) is None for pattern in named)]
        return [file for file in free if not self.is_ignored(file.name)]

    def stored(self) -> list[str]:
        """What a release must keep."""
        return sorted({self[name].stored for name, _ in self.read})


def match(pattern: str, name: str) -> str | None:
    """What the wildcards of a pattern stand for in a name, or None if it does not fit.

    >>> match("catch_*.csv", "Catch_2026.csv"), match("*.csv", "old/catch.csv"), match("**/*.csv", "old/catch.csv")
    ('2026', None, 'old catch')
    """
    wildcards = {"**/": "(?:(.*)/)?", "*": "([^/]*)", "?": "([^/])"}
    parts = re.split(r"(\*\*/|\*|\?)", re.sub(r"\*{2,}(?!/)", "*", pattern.strip().removeprefix("./")))
    if sum(part in wildcards for part in parts if part != "?") > limits.MAX_WILDCARDS:
        raise InputError(f"dataset.yml: the pattern {pattern[:60]} has over {limits.MAX_WILDCARDS} stars. Use fewer.")
    found = re.fullmatch("".join(wildcards.get(part, re.escape(part)) for part in parts), name.strip(), re.IGNORECASE)
    if found is None:
        return None
    spans = [found.span(n) for n in range(1, len(found.groups()) + 1) if found[n]]
    return "".join(" " * (n > 0 and a > spans[n - 1][1]) + found.string[a:b] for n, (a, b) in enumerate(spans))


def fits(pattern: str, file: File) -> str | None:
    """As `match`. A file in a zip may be named with the zip, or without it and its folders."""
    names = [file.name, *([file.member, file.member.rpartition("/")[2]] if file.member else [])]
    return "" if pattern == file.name else next((m for name in names if (m := match(pattern, name)) is not None), None)
