"""Pages about papers, such as the index and the diff. Their templates are in the house style's folder."""

import json
from pathlib import Path
from typing import Any

from filelock import FileLock

from analysis.errors import InputError
from analysis.ordering import natural_order
from analysis.publish.atomic import refuse_inside_release, replace_file
from analysis.shipped import STYLE

MARK = '<meta name="generator" content="fishpapers">'


def side_page(template: str, **fields: Any) -> str:
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(STYLE), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    return templates.get_template(template).render(fields)


def is_foreign(page: Path) -> bool:
    """Whether a file is there that we did not write."""
    return page.exists() and MARK.encode() not in page.read_bytes()


def check_place(page: Path) -> None:
    if page.is_dir() or is_foreign(page):
        raise InputError(f"{page} exists and is not a page that fishpapers wrote. Choose another name.")
    refuse_inside_release(page)


def write_page(page: Path, text: str) -> None:
    page.parent.mkdir(parents=True, exist_ok=True)
    replace_file(page, text)


def write_index(folder: Path, pattern: str = "*") -> bool:
    """Write `index.html` over the outputs that match the pattern, unless the user has a file of that name."""
    with FileLock(folder / ".index.lock"):
        if is_foreign(folder / "index.html"):
            return False
        names = [path.parent.relative_to(folder).as_posix() for path in folder.glob(f"{pattern}/manifest.json")]
        shown = [name for name in natural_order(names) if "/." not in f"/{name}"]
        papers = [entry for name in shown if (entry := _entry(folder, name))]
        replace_file(folder / "index.html", side_page("index.html", papers=papers))
    return True


def _entry(folder: Path, name: str) -> dict[str, Any] | None:
    try:
        manifest = json.loads((folder / name / "manifest.json").read_bytes())
        kinds = [exhibit["kind"] for exhibit in manifest["exhibits"]]
        suffixes = {"HTML": "html", "PDF": "pdf", "Word": "docx", "Notebook": "ipynb"}
        files = {text: f"{manifest['name']}.{suffix}" for text, suffix in suffixes.items()}
        files = {text: file for text, file in files.items() if file in manifest["files"]}
        return manifest["document"] | {
            "folder": name,
            "version": manifest.get("version"),
            "origin": "Simulated data" if manifest["simulated"] else "Printed numbers" * manifest["data"]["printed"],
            "tables": kinds.count("table"),
            "figures": kinds.count("figure"),
            "broken_claims": sum(not claim["holds"] for claim in manifest["claims"]),
            "files": files | {"Values": "values.json", "Manifest": "manifest.json"},
        }
    except (OSError, ValueError, LookupError, TypeError):  # another program's manifest
        return None
