"""An edition with every file that its build read, laid out so that it builds anywhere.

A release holds its bundle. For a plain output the cache does, which lets `diff` name the rows that changed.
"""

import contextlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from analysis.errors import InputError
from analysis.publish.cache import Cache
from analysis.publish.edition import Edition, file_within
from analysis.publish.hashing import content_hash, data_hash

MAX_REMEMBERED_BYTES = 500_000_000
SHIPPED = "outside/shipped/"
SOURCES = "outside/from-"  # and a number: a folder with the manifest and the tables of a paper that it reads


@dataclass(frozen=True)
class Bundle:
    """Names start from the bundle's folder, which mirrors the edition's. What lay outside that is under `outside/`."""

    edition: str
    files: dict[str, bytes]
    data: dict[str, str]  # each input by its name in the manifest, to its name here

    @classmethod
    def of(cls, edition: Edition, manifest: Mapping[str, Any]) -> "Bundle":
        packer = _Packer(edition, manifest)
        data, moved = packer.data()
        moved |= packer.notebook() | packer.words_and_style() | packer.sources() | {"parameters": edition.given}
        return cls(packer.edition_file(moved), packer.files, data)


class _Packer:
    """Gathers a bundle's files. Each step returns the settings that name their new places."""

    def __init__(self, edition: Edition, manifest: Mapping[str, Any]) -> None:
        self.edition, self.manifest = edition, manifest
        self.files: dict[str, bytes] = {}

    def data(self) -> tuple[dict[str, str], dict[str, Any]]:
        """Also each input's name here."""
        edition, folder = self.edition, self.edition.data_folder()
        given = edition.data or edition.folder / "data"
        whole = edition.data is None or given.is_dir() or given.suffix.lower() in (".yml", ".yaml")
        root = self._place(folder.root, "data") if edition.data else "data"
        data = {}
        for name in self.manifest["inputs"]:
            if name not in folder.files or not is_inside(name):
                raise InputError(f"The mapping names {name}, outside the data folder. Move it in, so it can be stored.")
            data[name] = self._add(f"{root}/{name}", folder.files[name].read_bytes())
        if edition.data and not data and not folder.mapping_file:
            self._add(f"{root}/unread", b"The paper read no file of its data folder.\n")
        moved: dict[str, Any] = {"data": root if whole else f"{root}/{given.name}", "mapping": None}
        if found := folder.mapping_file:
            beside = found.parent == folder.root
            name = self._add(f"{root}/{found.name}" if beside else self._place(found, "mapping"), found.read_bytes())
            moved["mapping"] = None if beside and not edition.mapping and given.suffix != found.suffix else name
        return data, moved

    def notebook(self) -> dict[str, Any]:
        notebook, manifest = self.edition.notebook, self.manifest
        place = f"{SHIPPED}{notebook.path.name}" if notebook.shipped else self._place(notebook.path, "notebook")
        text = self._add(place, notebook.content())
        for name in [*manifest["other_inputs"], *manifest["images"]["notebook"], *notebook.bibliographies]:
            if not is_inside(name):
                raise InputError(f"The notebook reads {Path(name).name} from outside its folder. Move it in.")
            self._add(f"{PurePosixPath(text).parent}/{name}", (notebook.path.parent / name).read_bytes())
        return {"paper": notebook.name if notebook.shipped else text}

    def words_and_style(self) -> dict[str, Any]:
        edition, style = self.edition, self.edition.settings.style
        for name in [*edition.own_files(), *self.manifest["images"]["edition"]]:
            path = file_within(edition.folder, name, "The edition")
            self._add(path.relative_to(edition.folder).as_posix(), path.read_bytes())
        assets = {
            name: self._add(self._place(path, f"file-{number}"), path.read_bytes())
            for number, (name, path) in enumerate(edition.assets().items(), 1)
        }
        look = {key: assets.get(getattr(style, key)) for key in ("logo", "citation_style", "word_template")}
        lists = {key: [assets[name] for name in getattr(style, key)] for key in ("fonts", "outlines")}
        return {"style": style.model_copy(update=look | lists), "printed": assets.get(edition.settings.printed or "")}

    def sources(self) -> dict[str, Any]:
        kept = {name: f"{SOURCES}{number}" for number, name in enumerate(self.edition.sources, 1)}
        for name, source in self.edition.sources.items():
            for file, content in {"manifest.json": json.dumps(source.manifest).encode(), **source.files}.items():
                self._add(f"{kept[name]}/{file}", content)
        takes = self.edition.settings.takes
        return {"takes": {table: [kept[name] for name in names] for table, names in takes.items()}}

    def edition_file(self, moved: dict[str, Any]) -> str:
        """Its name. The user's own file, with its comments, serves if nothing has moved."""
        edition = self.edition
        settings, own = edition.settings.model_copy(update=moved), edition.folder / f"{edition.name}.yml"
        spelt = edition.settings.model_copy(update={"data": edition.settings.data.rstrip("/")})
        if settings == spelt and edition.source == own:
            return self._add(own.name, own.read_bytes())
        plain = settings.model_dump(mode="json", by_alias=True, exclude_defaults=True, fallback=_plain)
        written = yaml.safe_dump({"format": settings.format} | plain, allow_unicode=True, sort_keys=False)
        return self._add(own.name, written.encode())

    def _place(self, path: Path, role: str) -> str:
        home = Path(os.path.normpath(self.edition.folder))
        for own, base in ((Path(os.path.normpath(path)), home), (path.resolve(), home.resolve())):
            if own.is_relative_to(base):
                return own.relative_to(base).as_posix()
        return f"outside/{role}" + ("" if path.is_dir() else f"/{path.name}")

    def _add(self, name: str, content: bytes) -> str:
        name = PurePosixPath(name).as_posix()
        if not is_inside(name) or self.files.setdefault(name, content) != content:
            raise InputError(f"{name} cannot be stored with the edition. Move it into the edition's data folder.")
        return name


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def is_inside(name: str) -> bool:
    """Whether a stored name stays within its folder on every system."""
    return not (name.startswith("/") or "\\" in name or name[1:2] == ":" or ".." in name.split("/"))


def remember(edition: Edition, manifest: bytes) -> None:
    """Keep an output's bundle in the cache. One that cannot be kept costs only the detail of a later diff."""
    with contextlib.suppress(InputError, OSError):
        about, cache = json.loads(manifest), Cache()
        found = edition.data_folder().files
        if sum(found[name].stat().st_size for name in about["inputs"] if name in found) > MAX_REMEMBERED_BYTES:
            return
        bundle = Bundle.of(edition, about)
        hashes = {name: content_hash(content) for name, content in bundle.files.items()}
        if {name: hashes[stored] for name, stored in bundle.data.items()} == about["inputs"]:
            for name, content in bundle.files.items():
                if cache.get(hashes[name]) is None:
                    cache.put(hashes[name], content)
            cache.put(_key(manifest), json.dumps([bundle.edition, hashes, bundle.data]).encode())


def recall(manifest: bytes) -> Bundle | None:
    if (stored := Cache().get(_key(manifest))) is None:
        return None
    edition, hashes, data = json.loads(stored)
    files = {name: content for name, key in hashes.items() if (content := Cache().get(key)) is not None}
    return Bundle(edition, files, data) if len(files) == len(hashes) else None


def _key(manifest: bytes) -> str:
    return data_hash(["bundle", content_hash(manifest)])
