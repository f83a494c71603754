"""A table in Jupyter, as it will look in the paper."""

import html
import re
from itertools import groupby
from typing import Any

from analysis.markup import unmarked

MOST_ROWS = 200
_CELL = "padding:.15em {pad:.2f}em .15em .6em;text-align:{align};border:0;font-weight:{weight};{more}"


def table_html(spec: dict[str, Any], caption: str) -> str:
    """`spec` is what the renderers draw, and `caption` is Markdown."""
    columns, rule = spec["columns"], "border-bottom:1px solid"
    runs = [list(run) for _, run in groupby(columns, lambda column: column["group"]["text"])]
    lines = []
    if any(run[0]["group"]["text"] for run in runs):
        groups = [(run[0]["group"], len(run)) for run in runs]
        lines.append([_cell("th", group, "center", span, rule * bool(group["text"])) for group, span in groups])
    lines.append([_cell("th", column["head"], column["align"], more=rule) for column in columns])
    for row in spec["rows"][:MOST_ROWS]:
        if "heading" in row:
            lines.append([_cell("th", row["heading"], "left", len(columns), weight="bold")])
        else:
            lines.append(
                [_cell("td", cell, column["align"]) for cell, column in zip(row["cells"], columns, strict=True)]
            )
    body = "".join(f'<tr style="background:none">{"".join(line)}</tr>' for line in lines)
    rest = f"<p>The paper has {len(spec['rows']) - MOST_ROWS:,} more rows.</p>" * (len(spec["rows"]) > MOST_ROWS)
    return (
        f"<div style=\"font-family:'STIX Two Text','Times New Roman',serif\"><p>{_inline(caption)}</p>"
        f'<table style="border-collapse:collapse;border-block:2px solid;font-size:1em">{body}</table>'
        f"{rest}<p><small>{_inline(spec.get('note', ''))}</small></p></div>"
    )


def _cell(tag: str, cell: dict[str, Any], align: str, span: int = 1, more: str = "", weight: str = "normal") -> str:
    style = _CELL.format(pad=0.6 + cell.get("pad", 0), align=align, weight=weight, more=more)
    content = _inline(cell["md"]) if "md" in cell else html.escape(cell["text"])
    return f'<{tag} colspan="{span}" style="{style}">{content}</{tag}>'


def _inline(markdown: str) -> str:
    """Emphasis and code. Jupyter sets the maths by itself."""
    pieces = re.split(r"(\$[^$]+\$)", unmarked(markdown).replace("<", "&lt;"))
    for marks, tag in ((r"\*\*", "b"), (r"\*", "i"), ("`", "code")):
        pieces[::2] = [re.sub(rf"{marks}(.+?){marks}", rf"<{tag}>\1</{tag}>", piece) for piece in pieces[::2]]
    return "".join(pieces)
