"""An edition: a small file that applies a paper to data."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from analysis.errors import InputError, did_you_mean
from analysis.inputs.folder import Folder
from analysis.inputs.mapping import Texts
from analysis.publish.notebooks import Notebook, papers
from analysis.publish.qmd import listed
from analysis.publish.upstream import Source, stored_files
from analysis.settings import Settings, read_settings
from analysis.shipped import REPORTS

FORMAT = 1


class Document(Settings):
    number: str = Field("", max_length=80)
    title: str = Field("", max_length=400)
    authors: Texts = Field(default_factory=list)
    affiliations: Texts = Field(default_factory=list)
    date: str = Field("", max_length=80)


class Style(Settings):
    """A group's own look. Files are named from the edition's folder."""

    header: str = Field("", max_length=80)
    logo: str | None = None
    paper_size: Literal["a4", "letter"] = "a4"
    citation_style: str | None = None
    word_template: str | None = None
    fonts: Texts = Field(default_factory=list)
    outlines: Texts = Field(default_factory=list)  # GeoJSON, for every map

    @field_validator("paper_size", mode="before")
    @classmethod
    def _any_case(cls, size: Any) -> Any:
        return size.lower() if isinstance(size, str) else size


class Claim(Settings):
    text: str = Field(min_length=1)
    test: str = Field(min_length=1, max_length=2000)


class Caption(Settings):
    caption: str = Field(min_length=1)


def _omit_or_caption(change: Any) -> Any:
    if change != "omit" and not (
        isinstance(change, Caption) or (isinstance(change, dict) and [*change] == ["caption"])
    ):
        raise ValueError("It should be omit, or {caption: …}. Put a caption that has a comma in quotes")
    return change


def _tables_and_sources(given: Any) -> Any:
    if not isinstance(given := given or {}, dict) or not all(given.values()):
        raise ValueError("It should name each table and its source, as in {survey_indices: survey.yml}")
    for table in (table for table in given if not re.fullmatch(r"[\w-]+", table)):
        raise ValueError(f"{table} is not a table's name. The table comes first, as in {{survey_indices: survey.yml}}")
    return given


class EditionFile(Settings):
    format: int = Field(FORMAT, ge=1)
    paper: str
    data: str = "data"
    mapping: str | None = None
    takes: Annotated[dict[str, Texts], BeforeValidator(_tables_and_sources)] = Field(default_factory=dict, alias="from")
    printed: str | None = None
    document: Document = Document()
    style: Style = Style()
    parameters: dict[str, Any] = Field(default_factory=dict)
    summary: str = ""
    discussion: str = ""
    recommendation: str = ""
    text: str | None = None
    bibliography: Texts = Field(default_factory=list)
    exhibits: dict[str, Annotated[Literal["omit"] | Caption, BeforeValidator(_omit_or_caption)]] = Field(
        default_factory=dict
    )
    claims: list[Claim] = Field(default_factory=list)
    confidential: Texts | None = None  # data files that a release leaves out; by default, as the last one did

    @field_validator("format")
    @classmethod
    def _not_from_the_future(cls, version: int) -> int:
        if version > FORMAT:
            raise ValueError(f"This fishpapers reads editions up to format {FORMAT}; upgrade it")
        return version


@dataclass(frozen=True)
class Edition:
    """An edition with its paths resolved. `name` is the name of its outputs."""

    name: str
    folder: Path
    settings: EditionFile
    notebook: Notebook
    data: Path | None  # a .qmd may have none
    mapping: Path | None
    source: Path | None = None  # the edition's file, if it has one
    overrides: Mapping[str, Any] = field(default_factory=dict)
    sources: Mapping[str, Source] = field(default_factory=dict)  # by their names in `from:`, once they are built

    @classmethod
    def open(
        cls,
        target: str | Path,
        *,
        data: str | Path | None = None,
        mapping: str | Path | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> "Edition":
        """An edition file, a paper's shipped edition or, given `data`, a paper with its own defaults."""
        path = Path(target)
        if is_edition_file(path):
            edition = cls._from_file(path, path.stem)
        elif path.is_dir() and (path / "edition.yml").is_file() and str(target) not in papers():
            edition = cls._from_file(path / "edition.yml", "edition")
        else:
            notebook = Notebook.find(str(target), Path.cwd())
            if data is not None:
                name = notebook.name if notebook.shipped else path.stem
                edition = cls(name, Path.cwd(), EditionFile(paper=str(target)), notebook, Path(data), None)
            elif notebook.is_qmd or notebook.declared.data:
                settings = EditionFile(paper=notebook.name, data=notebook.declared.data)
                edition = cls(
                    path.stem, notebook.folder, settings, notebook, _data(notebook.folder, settings, notebook), None
                )
            elif notebook.shipped:
                edition = cls._from_file(notebook.path.with_name("edition.yml"), notebook.name)
            else:
                raise InputError(f"{target} needs data. Add --data DIR, or name it in an edition file.")
        if data is not None:
            edition = replace(edition, data=Path(data).absolute(), mapping=None)
        if mapping is not None:
            edition = replace(edition, mapping=Path(mapping).absolute())
        if edition.folder.resolve().parent == REPORTS and edition.source and (parameters or data is not None):
            edition = edition.without_words()  # they are about the example as it is shipped
        return replace(edition, overrides=dict(parameters or {}))

    @classmethod
    def _from_file(cls, path: Path, name: str) -> "Edition":
        settings = read_settings(path, EditionFile)
        folder = path.absolute().parent
        mapping = _from(folder, settings.mapping) if settings.mapping else None
        notebook = Notebook.find(settings.paper, folder)
        return cls(name, folder, settings, notebook, _data(folder, settings, notebook), mapping, path.absolute())

    @property
    def given(self) -> dict[str, Any]:
        """The parameters that the edition and the command line set, not yet validated."""
        return {**self.settings.parameters, **self.overrides}

    @property
    def takes(self) -> dict[str, tuple[Path, list[str]]]:
        """Each source by its name in `from:`, with its path and the tables that it is to give."""
        found: dict[str, tuple[Path, list[str]]] = {}
        for table, names in self.settings.takes.items():
            for name in dict.fromkeys(names):
                found.setdefault(name, (_from(self.folder, name), []))[1].append(table)
        return found

    def taking(self, built: Mapping[str, Source]) -> "Edition":
        """With the tables of its sources: these, and the releases that it names."""
        sources = {
            name: (built.get(name) or Source.at(path)).giving(tables, name)
            for name, (path, tables) in self.takes.items()
        }
        return replace(self, sources=sources)

    def placed_in(self, folder: Path) -> "Edition":
        """Knowing the way to its sources from the folder that it is to be built in."""
        return replace(self, sources={name: source.seen_from(folder) for name, source in self.sources.items()})

    def without_words(self) -> "Edition":
        """For a run of which only the numbers are wanted."""
        words = ("summary", "discussion", "recommendation", "text", "exhibits", "claims")
        blank = {name: getattr(EditionFile(paper=""), name) for name in words}
        return replace(self, settings=self.settings.model_copy(update=blank))

    def data_folder(self) -> Folder:
        return Folder.open(self.data, self.mapping) if self.data else Folder.without_files(self.mapping)

    def document(self) -> dict[str, Any]:
        """The title block: the edition's, else what the paper itself says."""
        front = self.notebook.front
        people = [person if isinstance(person, dict) else {"name": person} for person in listed(front.get("author"))]
        places = [
            place for person in people for key in ("affiliation", "affiliations") for place in listed(person.get(key))
        ]
        if str(front.get("date")) in ("today", "now", "last-modified"):
            raise InputError(
                f"{self.notebook.name}: with date: {front['date']}, no two builds would agree. Write a date."
            )
        papers_own = {
            "title": self.notebook.declared.title,
            "authors": [_name(person) for person in people],
            "affiliations": list(dict.fromkeys(map(_name, places))),
            "date": str(front.get("date") or ""),
        }
        return {key: value or papers_own.get(key, value) for key, value in self.settings.document.model_dump().items()}

    def own_files(self) -> dict[str, Path]:
        """Its text and its bibliographies, by their names in its folder."""
        names = [self.settings.text, *self.settings.bibliography]
        return {name: file_within(self.folder, name, "The edition") for name in names if name}

    def bibliographies(self) -> list[Path]:
        """The paper's and the edition's. Of two entries with one key, the later is used."""
        notebook = self.notebook
        paths = [file_within(notebook.folder, name, notebook.name) for name in notebook.bibliographies]
        paths += [file_within(self.folder, name, "The edition") for name in self.settings.bibliography]
        for path in (path for path in paths if path.suffix.lower() not in (".bib", ".bibtex")):
            raise InputError(f"The bibliography {path.name} must be a BibTeX file. Export it as .bib.")
        return list(dict.fromkeys(paths))

    def file(self, name: str) -> Path:
        """A file that the edition names."""
        path = _from(self.folder, name)
        if not path.is_file():
            raise InputError(f"The edition names {name}, which does not exist. Paths start from its folder.")
        return path

    def assets(self) -> dict[str, Path]:
        """Every file that the edition names besides its data and its notebook, by its name there."""
        style = self.settings.style
        names = [self.settings.printed, style.logo, style.citation_style, style.word_template]
        names += [*style.fonts, *style.outlines]
        return {name: self.file(name) for name in names if name} | self._earlier_files()

    def _earlier_files(self) -> dict[str, Path]:
        """The edition that a parameter `previous` names, with its data, as far as they can be stored with this one."""
        path = _from(self.folder, str(self.given.get("previous")))
        if not is_edition_file(path) or not path.is_file() or self.settings.confidential:
            return {}
        if path not in editions_in(path.parent) or (earlier := Edition.open(path)).settings.confidential:
            return {}
        data, home = earlier.data_folder(), Path(os.path.normpath(self.folder))
        stored = [folder / name for folder, tables in earlier.takes.values() for name in stored_files(tables)]
        named = [path, data.mapping_file, *data.files.values(), *filter(Path.is_file, stored)]
        files = [Path(os.path.normpath(file)) for file in named if file]
        return {file.relative_to(home).as_posix(): file for file in files if file.is_relative_to(home)}


def file_within(folder: Path, name: str, who: str) -> Path:
    """A file that a text names, which must be in its folder, also after following links."""
    path = Path(os.path.normpath(folder / name.replace("\\", "/")))
    if (
        "\0" in name
        or not path.is_relative_to(os.path.normpath(folder))
        or not path.resolve().is_relative_to(folder.resolve())
    ):
        raise InputError(f"{who} names {name}, which is outside its folder. Copy the file in.")
    if not path.is_file():
        near = did_you_mean(name, [other.name for other in folder.iterdir()])
        raise InputError(f"{who} names {name}, which does not exist. Paths start from its folder.{near}")
    return folder / path.relative_to(os.path.normpath(folder))


def is_edition_file(path: Path) -> bool:
    return path.suffix.lower() in (".yml", ".yaml")


def editions_in(folder: Path) -> list[Path]:
    """The YAML files of a folder that name a paper."""
    files = sorted(path for path in folder.iterdir() if is_edition_file(path) and path.is_file())
    return [path for path in files if has_setting(path, "paper")]


def has_setting(path: Path, name: str) -> bool:
    """Whether a line of a YAML file starts with this key, whatever its encoding and its line ends."""
    lines = path.read_bytes().replace(b"\0", b"").splitlines()
    return any(re.match(rb"[^\w\s#]*%b\W?\s*:" % name.encode(), line) for line in lines)


def _data(folder: Path, settings: EditionFile, notebook: Notebook) -> Path | None:
    if "data" not in settings.model_fields_set and notebook.declared.data:
        return _from(notebook.folder, notebook.declared.data)
    reads = (notebook.declared.tables or not notebook.is_qmd) and not settings.takes
    needed = "data" in settings.model_fields_set or reads
    return _from(folder, settings.data) if needed or _from(folder, settings.data).is_dir() else None


def _name(entry: Any) -> str:
    """Of an author or an affiliation, in any of the ways in which Quarto takes one."""
    if not isinstance(entry, dict):
        return str(entry)
    return _name(entry["name"]) if "name" in entry else " ".join(str(part) for part in entry.values())


def _from(folder: Path, name: str) -> Path:
    return folder / Path(name.replace("\\", "/")).expanduser()
