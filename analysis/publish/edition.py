"""An edition: a small file that applies a paper to data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from analysis.errors import InputError
from analysis.inputs.mapping import Texts
from analysis.publish.notebooks import Notebook, papers
from analysis.settings import Settings, read_settings

FORMAT = 1


class Document(Settings):
    number: str = Field("", max_length=80)
    title: str = Field("", max_length=400)
    authors: Texts = Field(default_factory=list)
    date: str = Field("", max_length=80)


class Style(Settings):
    """A group's own look. Files are named from the edition's folder."""

    header: str = Field("", max_length=80)
    logo: str | None = None
    paper_size: Literal["a4", "letter"] = "a4"
    citation_style: str | None = None
    word_template: str | None = None
    fonts: Texts = Field(default_factory=list)

    @field_validator("paper_size", mode="before")
    @classmethod
    def _any_case(cls, size: Any) -> Any:
        return size.lower() if isinstance(size, str) else size


class Claim(Settings):
    text: str = Field(min_length=1)
    test: str = Field(min_length=1, max_length=2000)


class EditionFile(Settings):
    format: int = Field(FORMAT, ge=1)
    paper: str
    data: str = "data"
    mapping: str | None = None
    printed: str | None = None
    document: Document = Document()
    style: Style = Style()
    parameters: dict[str, Any] = Field(default_factory=dict)
    summary: str = ""
    discussion: str = ""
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
    data: Path
    mapping: Path | None
    source: Path | None = None  # the edition's file, if it has one
    overrides: Mapping[str, Any] = field(default_factory=dict)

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
        if path.suffix.lower() in (".yml", ".yaml"):
            edition = cls._from_file(path, path.stem)
        elif path.is_dir() and (path / "edition.yml").is_file() and str(target) not in papers():
            edition = cls._from_file(path / "edition.yml", "edition")
        else:
            notebook = Notebook.find(str(target), Path.cwd())
            if data is not None:
                name = notebook.name if notebook.shipped else path.stem
                edition = cls(name, Path.cwd(), EditionFile(paper=str(target)), notebook, Path(data), None)
            elif notebook.shipped:
                edition = cls._from_file(notebook.path.with_name("edition.yml"), notebook.name)
            else:
                raise InputError(f"{target} needs data. Add --data DIR, or name it in an edition file.")
        if data is not None:
            edition = replace(edition, data=Path(data).absolute(), mapping=None)
        if mapping is not None:
            edition = replace(edition, mapping=Path(mapping).absolute())
        return replace(edition, overrides=dict(parameters or {}))

    @classmethod
    def _from_file(cls, path: Path, name: str) -> "Edition":
        settings = read_settings(path, EditionFile)
        folder = path.absolute().parent
        mapping = _from(folder, settings.mapping) if settings.mapping else None
        notebook = Notebook.find(settings.paper, folder)
        return cls(name, folder, settings, notebook, _from(folder, settings.data), mapping, path.absolute())

    @property
    def given(self) -> dict[str, Any]:
        """The parameters that the edition and the command line set, not yet validated."""
        return {**self.settings.parameters, **self.overrides}

    def without_words(self) -> "Edition":
        """For a run of which only the numbers are wanted."""
        return replace(self, settings=self.settings.model_copy(update={"summary": "", "discussion": "", "claims": []}))

    def file(self, name: str) -> Path:
        """A file that the edition names."""
        path = _from(self.folder, name)
        if not path.is_file():
            raise InputError(f"The edition names {name}, which does not exist. Paths start from its folder.")
        return path

    def assets(self) -> dict[str, Path]:
        """Every file that the edition names besides its data and its notebook, by its name there."""
        style = self.settings.style
        names = [self.settings.printed, style.logo, style.citation_style, style.word_template, *style.fonts]
        return {name: self.file(name) for name in names if name}


def _from(folder: Path, name: str) -> Path:
    return folder / Path(name.replace("\\", "/")).expanduser()
