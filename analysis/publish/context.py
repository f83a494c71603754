"""What a build tells its kernel. It travels by the environment, so no path of this machine enters the notebook."""

import ast
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from analysis.errors import InputError
from analysis.publish.edition import Edition, editions_in
from analysis.publish.notebooks import Notebook, papers

VARIABLE = "FISHPAPERS_CONTEXT"
RECORD = "application/vnd.fishpapers+json"  # the kernel answers with outputs of this type


class Context(BaseModel):
    data: Path | None = None
    mapping: Path | None = None
    folder: Path = Path()  # the edition's
    tables: list[str] | None = None
    taken: dict[str, dict[str, Path]] = {}  # the files that its sources gave, by table
    edition: Path | None = None  # outside a build alone, where its sources have yet to be computed
    printed: Path | None = None
    fonts: list[Path] = []
    outlines: list[Path] = []
    qmd: bool = False
    jobs: int | None = None
    scheduler: str | None = None
    cache: bool = True
    parameters: dict[str, Any] = {}  # outside a build alone, where nothing else is there to set them
    notice: str = ""  # to print, of where they came from
    strict: bool = True  # off in Jupyter, where cells are run again and labels repeat

    @classmethod
    def of(cls, edition: Edition, /, **options: object) -> "Context":
        declared, printed = edition.notebook.declared, edition.settings.printed
        found = {
            "data": edition.data,
            "mapping": edition.mapping,
            "folder": edition.folder,
            "tables": [*declared.tables, *declared.optional_tables] or None,
            "printed": edition.file(printed) if printed else None,
            "fonts": [edition.file(font) for font in edition.settings.style.fonts],
            "outlines": [edition.file(name) for name in edition.settings.style.outlines],
            "qmd": edition.notebook.is_qmd,
        }
        return cls.model_validate(found | options)

    @classmethod
    def find(cls, cells: Sequence[str] = (), namespace: Mapping[str, Any] | None = None) -> "Context":
        """In a build, as it was given. Elsewhere from the edition here, and the `cells` that have run so far."""
        if VARIABLE in os.environ:
            return cls.model_validate_json(os.environ[VARIABLE])
        edition = _edition_here(cells)
        injected = {name: namespace[name] for name in _injected(cells) if namespace and name in namespace}
        values = edition.notebook.resolve(edition.given | injected)
        sources = {"the edition": [name for name in edition.given if name not in injected], "papermill": [*injected]}
        notice = [f"Set from {source}: {', '.join(names)}" for source, names in sources.items() if names]
        if edition.folder != Path.cwd():
            notice.insert(0, f"There is no edition here, so this is the shipped example of {edition.name}.")
        parameters = {name: values[name] for name in edition.given | injected}
        waiting = edition.source if edition.takes else None
        return cls.of(edition, edition=waiting, strict=False, parameters=parameters, notice="\n".join(notice))


def _edition_here(cells: Sequence[str]) -> Edition:
    files = editions_in(Path())
    if Path("edition.yml") in files or len(files) == 1:
        return Edition.open("edition.yml" if len(files) > 1 else files[0])
    if len(own_editions := [file for file in files if _has_run(file, cells)]) == 1:
        return Edition.open(own_editions[0])
    ran = {cell.strip() for cell in cells}
    for paper in [] if files else papers():
        if Notebook.find(paper, Path()).parameters_cell.strip() in ran:
            return Edition.open(paper)
    if not files and len(own := [path for path in Path().glob("*.qmd") if path.name != "index.qmd"]) == 1:
        return Edition.open(own[0])
    raise InputError(
        "Put edition.yml, or one edition of any name, in the folder in which this notebook runs. `fishpapers init` "
        "makes one, and papermill's --cwd names the folder."
    )


def _has_run(file: Path, cells: Sequence[str]) -> bool:
    """Whether the parameters of an edition's paper are among the cells, which tells a meeting's editions apart."""
    try:
        return Edition.open(file).notebook.parameters_cell.strip() in {cell.strip() for cell in cells if cell.strip()}
    except InputError:
        return False


def _injected(cells: Sequence[str]) -> list[str]:
    """The names that papermill's own cell sets."""
    for cell in reversed(cells):
        if cell.startswith(("# Parameters\n", "# Injected Parameters\n")):
            targets = [node.targets[0] for node in ast.parse(cell).body if isinstance(node, ast.Assign)]
            return [target.id for target in targets if isinstance(target, ast.Name)]
    return []
