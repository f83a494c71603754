"""The images that a paper's prose, or an edition's text, shows."""

import base64
import io
import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import unquote

from analysis.display.page import CM_PER_INCH, FIGURE_HEIGHT_CM, TEXT_WIDTH_CM
from analysis.errors import InputError
from analysis.publish.blocks import search_prose
from analysis.publish.context import RECORD
from analysis.publish.edition import Edition, file_within
from analysis.publish.hashing import content_hash

IMAGE = re.compile(
    r"(?<!\\)!\[(?P<caption>(?:[^\[\]]|\[[^\[\]]*\])*)\]"
    r"""\((?P<path><[^<>\n]+>|(?:[^()"\n]|\([^()\n]*\))+?)(?:\s+"[^"\n]*")?\)(?:\{(?P<attributes>[^{}]*)\})?"""
)
SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")
SCREEN_DPI = 96


def image_key(image: re.Match[str], *, own: bool) -> str:
    return f"{'edition' if own else 'notebook'}:{image['path']}"


def attach_images(notebook: dict[str, Any], edition: Edition) -> dict[str, dict[str, str]]:
    """Put each image into the notebook's metadata. Returns the files' hashes, by their names in the two folders."""
    folders = {"notebook": edition.notebook.folder, "edition": edition.folder}
    hashes: dict[str, dict[str, str]] = {owner: {} for owner in folders}
    attached = notebook["metadata"]["images"] = {}
    for cell in notebook["cells"]:
        own, where = cell["metadata"].get("own", False), cell["metadata"].get("where") or edition.notebook.name
        for image in (image for text in _texts(cell) for image in search_prose(IMAGE, text)):
            name, key = unquote(image["path"].strip("<> ")), image_key(image, own=own)
            if PurePosixPath(name).suffix.lower() not in SUFFIXES or re.match(r"https?:", name):
                raise InputError(f"{where}: the image {name} must be a PNG, JPEG or SVG file beside the paper.")
            if pasted := cell.get("attachments", {}).get(name.removeprefix("attachment:")):
                unique = f"{cell['id']}-{name}"  # Jupyter calls every pasted image image.png
                cell["source"] = cell["source"].replace(f"({image['path']}", f"({unique}")
                attached[f"notebook:{unique}"] = "".join(next(iter(pasted.values())))
                continue
            owner = key.partition(":")[0]
            near = PurePosixPath(edition.settings.text or "").parent if own else PurePosixPath()
            path = file_within(folders[owner], (near / name).as_posix(), where)
            content = path.read_bytes()
            attached[key] = base64.b64encode(content).decode()
            hashes[owner][path.relative_to(folders[owner]).as_posix()] = content_hash(content)
    return hashes


def _texts(cell: dict[str, Any]) -> Iterator[str]:
    if cell["cell_type"] != "code":
        yield cell["source"]
    for output in cell.get("outputs", []):
        shown = output.get("data", {})
        yield shown.get(RECORD, {}).get("markdown") or shown.get("text/markdown") or ""
        yield output.get("text", "") if "asis" in cell["source"] else ""


def natural_width_cm(content: bytes, name: str, wanted_cm: float | None) -> float:
    """As wanted, else as on a screen, and in any case within the page."""
    width, height = _svg_pixels(content) if name.lower().rstrip(">").endswith(".svg") else _pixels(content, name)
    natural = wanted_cm or width / SCREEN_DPI * CM_PER_INCH
    return round(min(natural, TEXT_WIDTH_CM, FIGURE_HEIGHT_CM * width / height), 2)


def _pixels(content: bytes, name: str) -> tuple[float, float]:
    from PIL import Image

    try:
        with Image.open(io.BytesIO(content), formats=["PNG" if ".png" in name.lower() else "JPEG"]) as image:
            return image.size
    except (OSError, Image.DecompressionBombError):
        raise InputError(f"{name} is damaged, too large, or not what its suffix says. Save it again.") from None


def _svg_pixels(content: bytes) -> tuple[float, float]:
    """A drawing has no size of its own, so it takes the width of the text."""
    box = re.search(rb"viewBox=[\"']\s*[-\d.]+[ ,]+[-\d.]+[ ,]+(\d+\.?\d*)[ ,]+(\d+\.?\d*)", content)
    shape = float(box[2]) / float(box[1]) if box and float(box[1]) and float(box[2]) else 0.5
    return 1000, 1000 * shape
