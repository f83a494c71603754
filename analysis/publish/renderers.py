"""The flat `.qmd` to PDF, HTML and Word: by Quarto, or by pandoc and Typst, the programs that Quarto drives.

Both read the house style's `formats.yml`, as the `_quarto.yml` of their folder, and the same filter and templates.
"""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

import yaml

from analysis.errors import BuildError, InputError

FORMATS = {"pdf": "typst", "html": "html", "docx": "docx"}
ENGINES = ("auto", "quarto", "builtin")
OLDEST_QUARTO = (1, 9)  # the first with Typst 0.14, which the tables need
SOURCE = "paper.qmd"
EPOCH = 315_532_800  # 1980, the first date that a zip file can hold; no output carries the time of its build


@dataclass(frozen=True)
class Renderer:
    name: str
    version: str

    @classmethod
    def choose(cls, engine: str) -> "Renderer":
        if engine not in ENGINES:
            raise InputError(f"There is no engine {engine}. Choose {', '.join(ENGINES)}.")
        quarto = shutil.which("quarto")
        if engine == "quarto" and not quarto:
            raise InputError("Quarto is not on the PATH. Install it, or use --engine builtin.")
        if quarto and engine != "builtin":
            version = _call([quarto, "--version"], Path.cwd(), "Quarto").strip()
            if tuple(map(int, re.findall(r"\d+", version)[:2])) >= OLDEST_QUARTO:
                return cls("quarto", version)
            if engine == "quarto":
                oldest = ".".join(map(str, OLDEST_QUARTO))
                raise InputError(f"{quarto} is Quarto {version}. Install {oldest} or later, or use --engine builtin.")
        return cls("builtin", metadata.version("fishpapers"))

    def render(self, work: Path, suffix: str) -> Path:
        """Render `paper.qmd` in its prepared folder."""
        if self.name != "quarto":
            _pandoc(work, FORMATS[suffix], "paper.typ" if suffix == "pdf" else f"paper.{suffix}")
        if suffix == "pdf":
            try:
                self._pdf(work, accessible=True)
            except (
                BuildError
            ) as error:  # an author's own Typst, or a script with no font, can fall short of the standard
                if "PDF/UA" not in str(error):
                    raise
                self._pdf(work, accessible=False)
        elif self.name == "quarto":
            _quarto(work, FORMATS[suffix])
        return work / f"paper.{suffix}"

    def _pdf(self, work: Path, *, accessible: bool) -> None:
        if self.name == "quarto":
            _quarto(work, "typst", *["--metadata", "pdf-standard:ua-1"] * accessible)
        else:
            _typst(work, accessible=accessible)


def _quarto(work: Path, to: str, *options: str) -> None:
    _call([shutil.which("quarto") or "quarto", "render", SOURCE, "--to", to, *options], work, "Quarto")


def check_formats(formats: str | Sequence[str]) -> list[str]:
    chosen = [name.strip().lower() for name in (formats.split(",") if isinstance(formats, str) else formats)]
    for name in chosen:
        if name not in FORMATS:
            raise InputError(f"There is no format {name!r}. Choose among {', '.join(FORMATS)}.")
    return [name for name in FORMATS if name in chosen]


def pandoc_path() -> str:
    spec = find_spec("pypandoc")
    return str(Path(spec.origin).parent / "files" / "pandoc") if spec and spec.origin else "pandoc"


def _pandoc(work: Path, to: str, output: str) -> None:
    project = yaml.safe_load((work / "_quarto.yml").read_text(encoding="utf-8"))
    options = project | project["format"][to]
    command = [pandoc_path(), SOURCE, "--standalone", "--to", to, "--output", output, "--data-dir", "reports"]
    command += [f"--{key}={options[key]}" for key in ("from", "wrap", "template", "reference-doc") if key in options]
    command += [f"--lua-filter={entry['path']}" for entry in options["filters"]]
    if "html-math-method" in options:
        command.append(f"--{options['html-math-method']}")
    _call(command, work, "pandoc")


def _typst(work: Path, *, accessible: bool) -> None:
    import typst

    try:
        typst.compile(
            work / "paper.typ",
            work / "paper.pdf",
            root=work,
            font_paths=[work / "_fonts"],
            ignore_system_fonts=True,
            timestamp=EPOCH,
            pdf_standards=["ua-1"] if accessible else [],
        )
    except typst.TypstError as error:
        raise BuildError(f"Typst could not set the paper: {error.diagnostic or error}") from None


def _call(command: list[str], folder: Path, name: str) -> str:
    # Quarto may itself have started this build, for another project.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("QUARTO_PROJECT_")}
    environment = inherited | {"SOURCE_DATE_EPOCH": str(EPOCH), "NO_COLOR": "1"}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", errors="replace", check=False
    )
    # Pandoc only warns when it loses an equation, an image or a citation.
    lost = re.search(r".*(Could not (convert|fetch)|citation \S+ not found)(.*\n?){1,4}", done.stderr)
    if done.returncode or lost:
        said = lost[0] if lost else done.stderr.split("stack traceback")[0][-2000:]
        raise BuildError(f"{name} could not render the paper:\n{said.strip()}")
    return done.stdout
