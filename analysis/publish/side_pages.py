"""Pages about papers, such as the index and the diff. Their templates are in the house style's folder."""

from pathlib import Path
from typing import Any

from analysis.errors import InputError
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
