"""Laying out the folder that a renderer works in, and finishing what it makes."""

import base64
import json
import mimetypes
import re
import shutil
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.encoding import decode
from analysis.errors import InputError
from analysis.publish.atomic import write_files
from analysis.publish.compute import Results
from analysis.publish.edition import Edition
from analysis.publish.flatten import Flat, check_references
from analysis.publish.fonts import check_glyphs, font_faces
from analysis.publish.renderers import SOURCE, Renderer
from analysis.publish.trace import with_trace
from analysis.shipped import STYLE, fonts

LARGEST_EMBEDDED_CSV = 1_000_000  # bytes
_TYPES = {".csv": "text/csv;charset=utf-8", ".svg": "image/svg+xml"}


def render_pages(results: Results, edition: Edition, renderer: Renderer, formats: Sequence[str]) -> dict[str, bytes]:
    """The finished document in each format."""
    flat, front = results.flat(), _front(results.manifest, edition)
    bibliographies = [STYLE / "references.bib", *edition.bibliographies()]
    references = [decode(path.read_bytes(), path.name, remedy="Save it as UTF-8.").decode() for path in bibliographies]
    check_references(flat, references)
    all_fonts = [*fonts().values(), *(edition.file(name) for name in edition.settings.style.fonts)]
    if "pdf" in formats:
        printed = replace(flat, blocks=[block for block in flat.blocks if block.kind != "code"])
        check_glyphs(printed.qmd + json.dumps(front, ensure_ascii=False), all_fonts)
    with tempfile.TemporaryDirectory(prefix="fishpapers-") as scratch:
        work = Path(scratch)
        _prepare(work, flat, edition, front, references, all_fonts)

        def make(suffix: str) -> bytes:
            if suffix == "docx":
                from analysis.publish import word

                template = edition.settings.style.word_template
                word.prepare(work, edition.file(template) if template else None, edition.settings.style.paper_size)
                return word.finish(renderer.render(work, suffix), front | {"header": edition.settings.style.header})
            made = renderer.render(work, suffix)
            if suffix == "html":
                return _self_contained(with_trace(made.read_text(encoding="utf-8"), results), work)
            return made.read_bytes()

        # Two runs of Quarto cannot share a project folder.
        with ThreadPoolExecutor(1 if renderer.name == "quarto" else 3) as pool:
            return dict(zip(formats, pool.map(make, formats), strict=True))


def _front(manifest: dict[str, Any], edition: Edition) -> dict[str, Any]:
    """What the title block and the page header say."""
    notices = ["Draft"] * ("version" not in manifest) + ["Simulated data"] * manifest["simulated"]
    front = manifest["document"] | {"notice": " · ".join(notices)}
    front["date"] = front["date"] or manifest.get("released", "Not dated")
    front["number"] = front["number"] or (Path(manifest["paper"]).stem if edition.name == "edition" else edition.name)
    if "version" in manifest:
        front["version"] = f"version {manifest['version']}"
    return front


def _prepare(
    work: Path, flat: Flat, edition: Edition, front: dict[str, Any], references: list[str], all_fonts: list[Path]
) -> None:
    style = edition.settings.style
    shutil.copytree(STYLE, work / "reports" / "_style", copy_function=shutil.copyfile)
    files = {"_quarto.yml": (STYLE / "formats.yml").read_bytes(), SOURCE: flat.qmd.encode(), **flat.files}
    files["references.bib"] = "\n".join(references).encode()
    files |= {f"_fonts/{number}{path.suffix}": path.read_bytes() for number, path in enumerate(all_fonts)}
    front = front | {"paper_size": style.paper_size, "header": style.header}
    if style.logo:
        if Path(style.logo).suffix.lower() not in (".png", ".jpg", ".jpeg", ".svg"):
            raise InputError(f"The logo {style.logo} must be a PNG, JPEG or SVG file.")
        front["logo"] = f"logo{Path(style.logo).suffix.lower()}"
        files[front["logo"]] = edition.file(style.logo).read_bytes()
    if style.citation_style:
        front["csl"] = "citations.csl"
        files["citations.csl"] = edition.file(style.citation_style).read_bytes()
    files["front.json"] = json.dumps(front).encode()
    write_files(work, files)


def data_url(name: str, content: bytes) -> str:
    kind = _TYPES.get(Path(name).suffix) or mimetypes.guess_type(name)[0]
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _self_contained(page: str, work: Path) -> bytes:
    """Put the fonts, figures and downloads inside the page. A large CSV stays a link to the file beside it."""

    def embed(found: re.Match[str]) -> str:
        content = (work / found[2]).read_bytes()
        if found[2].endswith(".csv") and len(content) > LARGEST_EMBEDDED_CSV:
            return found[0]
        return f'{found[1]}="{data_url(found[2], content)}"'

    page = page.replace("/* fonts */", font_faces(page), 1)
    return re.sub(r'(<(?:img|a) (?:[^<>]*? )?(?:src|href))="((?:figures/|tables/|logo)[\w.-]+)"', embed, page).encode()
