"""Folders that appear whole or not at all."""

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from analysis.errors import BuildError, InputError, some
from analysis.publish.hashing import file_hash, folder_hashes


@contextmanager
def staged(
    target: Path, *, marker: str = "manifest.json", note: Callable[[str], None] = lambda _: None
) -> Iterator[Path]:
    """An empty folder that takes the place of `target` if the block succeeds.

    Only a folder of ours, known by its `marker` file, is ever replaced, and what a user added or edited in it is kept.
    Writers of one target take turns.
    """
    target = target.resolve() if target.is_symlink() else target  # a link is written through, and stays
    target.parent.mkdir(parents=True, exist_ok=True)
    draft, aside = (target.with_name(f".{target.name}.{suffix}") for suffix in ("draft", "previous"))
    with FileLock(target.with_name(f".{target.name}.lock")):
        if aside.exists() and not target.exists():
            aside.rename(target)
        refuse_foreign(target, marker)
        try:
            for leftover in (draft, aside):
                shutil.rmtree(leftover, ignore_errors=True)
            draft.mkdir()
            yield draft
            _keep_users_files(target, draft, marker, note)
            _flush(draft)
            if not target.exists():
                draft.rename(target)
            elif not _exchange(draft, target):
                _set_aside(target, aside)
                draft.rename(target)
        finally:
            if aside.exists() and not target.exists():
                aside.rename(target)
            for leftover in (draft, aside):
                shutil.rmtree(leftover, ignore_errors=True)


def _set_aside(folder: Path, aside: Path) -> None:
    """Windows will not move a folder while a program has one of its files open."""
    try:
        folder.rename(aside)
    except PermissionError:
        held = [path for path in sorted(folder.rglob("*")) if path.is_file() and _is_held(path)]
        which = some(held) if held else f"A file in {folder}, such as its PDF,"
        raise BuildError(f"{which} is open in another program. Close it, and run the command again.") from None


def _is_held(path: Path) -> bool:
    try:
        path.rename(path)
    except PermissionError:
        return True
    return False


def _keep_users_files(old: Path, new: Path, marker: str, note: Callable[[str], None]) -> None:
    """Keep all that the old marker does not account for. If that is damaged, all that the new folder does not have."""
    if not old.exists():
        return
    try:
        ours = dict(json.loads((old / marker).read_bytes())["files"])
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        ours = {}
        if (old / marker).exists():
            note(f"{old / marker} is damaged, so every file there that differs from the new output is kept")
    fresh = folder_hashes(new)
    for path in sorted(
        old.rglob("*"), key=lambda path: path.relative_to(old).as_posix() in fresh
    ):  # their own names first
        name = path.relative_to(old).as_posix()
        if name == marker or (path.is_dir() and not path.is_symlink()):
            continue
        if path.is_file() and file_hash(path) in (ours.get(name), fresh.get(name)):
            continue
        kept = new / name
        while kept.exists() or kept.relative_to(new).as_posix() in ours:
            kept = kept.with_stem(f"{kept.stem}.edited")
        kept.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, kept, follow_symlinks=False)
        if kept != new / name:
            note(f"{name} had been edited; that copy is kept as {kept.name}")


def refuse_inside_release(target: Path) -> None:
    if any(
        (above / "release.json").exists() and (above / "manifest.json").exists() for above in target.resolve().parents
    ):
        raise InputError(f"{target} is inside a release, which must not change. Write it somewhere else.")


def refuse_foreign(target: Path, marker: str = "manifest.json") -> None:
    refuse_inside_release(target)
    if not target.exists() or (target.is_dir() and not any(target.iterdir())):
        return
    ours = (target / marker).is_file() and b"fishpapers" in (target / marker).read_bytes()
    if not ours or (target / "release.json").exists():
        raise InputError(f"{target} exists and is not an earlier output. Move it, or choose another --out.")


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def replace_file(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
    try:
        draft.write_text(text, encoding="utf-8", newline="\n")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _flush(folder: Path) -> None:
    """A full disk may show itself only now, which is still before anything is replaced."""
    for path in folder.rglob("*"):
        if path.is_file() and not path.is_symlink():
            with path.open("rb+") as file:
                os.fsync(file.fileno())


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    paths = os.fsencode(one.absolute()), os.fsencode(other.absolute())
    here, swap = -100, 2  # AT_FDCWD; RENAME_EXCHANGE on Linux and RENAME_SWAP on macOS
    try:
        if sys.platform == "linux":
            return bool(ctypes.CDLL(None).renameat2(here, paths[0], here, paths[1], swap) == 0)
        return sys.platform == "darwin" and ctypes.CDLL(None).renamex_np(*paths, swap) == 0
    except AttributeError:
        return False
