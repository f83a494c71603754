"""What a build tells its kernel. It travels by the environment, so no path of this machine enters the notebook."""

import os
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from analysis.errors import InputError
from analysis.publish.edition import Edition
from analysis.settings import read_yaml

VARIABLE = "FISHPAPERS_CONTEXT"
RECORD = "application/vnd.fishpapers+json"  # the kernel answers with outputs of this type


class Context(BaseModel):
    data: Path
    mapping: Path | None = None
    tables: list[str] | None = None
    printed: Path | None = None
    fonts: list[Path] = []
    jobs: int | None = None
    scheduler: str | None = None
    cache: bool = True
    parameters: dict[str, Any] = {}  # in Jupyter alone, where papermill is not there to set them
    strict: bool = True  # off in Jupyter, where cells are run again and labels repeat

    @classmethod
    def of(cls, edition: Edition, **options: object) -> "Context":
        declared, printed = edition.notebook.declared, edition.settings.printed
        found = {
            "data": edition.data,
            "mapping": edition.mapping,
            "tables": [*declared.tables, *declared.optional_tables] or None,
            "printed": edition.file(printed) if printed else None,
            "fonts": [edition.file(font) for font in edition.settings.style.fonts],
        }
        return cls.model_validate(found | options)

    @classmethod
    def find(cls) -> "Context":
        if VARIABLE in os.environ:
            return cls.model_validate_json(os.environ[VARIABLE])
        files = [file for file in Path().glob("*.y*ml") if "paper" in (read_yaml(file) or {})]
        if Path("edition.yml") not in files and len(files) != 1:
            raise InputError("Put edition.yml, or one edition of any name, beside this notebook. `init` makes one.")
        edition = Edition.open("edition.yml" if len(files) > 1 else files[0])
        values = edition.notebook.resolve(edition.given)
        return cls.of(edition, strict=False, parameters={name: values[name] for name in edition.given})
