"""The reviewer's view in the HTML: where each quoted number came from, and the functions behind each cell."""

import ast
import html
import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from analysis.publish.compute import Results
from analysis.publish.prose import assigned_in, parsed
from analysis.shipped import STYLE


def with_trace(page: str, results: Results) -> str:
    """Fill the places that html.lua leaves."""
    code = [cell for cell in results.notebook["cells"] if cell["cell_type"] == "code"]
    cells, functions = {cell["id"]: position for position, cell in enumerate(code)}, results.trace["functions"]
    page = re.sub(r"<!-- leads ([\w-]+) -->", lambda place: _leads(code[: cells[place[1]] + 1], functions), page)
    values = {name: _about(name, kept["value"], results.trace, code) for name, kept in results.values.items()}
    data = json.dumps(values, ensure_ascii=False).replace("<", "\\u003c")
    script = (STYLE / "trace.js").read_text(encoding="utf-8")
    ending = (
        f'{_listing(functions)}<script id="values" type="application/json">{data}</script><script>{script}</script>'
    )
    return page.replace("<!-- trace -->", ending, 1)


def _title(cell: Mapping[str, Any]) -> str:
    number, tags = cell["metadata"].get("cell"), cell["metadata"].get("tags", [])
    return f"cell {number}" if number else "the parameters" if "injected-parameters" in tags else "this cell"


def _about(name: str, value: float | None, trace: Mapping[str, Any], code: list[dict[str, Any]]) -> dict[str, str]:
    def full(number: float | None) -> str:
        return "not a number" if number is None else repr(number)

    about = {"value": full(value)}
    for cell in (cell for cell in code if cell["id"] == trace["makers"].get(name)):
        about |= {"cell": cell["id"], "title": _title(cell)}
    if before := trace.get("before"):
        earlier = full(before["values"][name]["value"]) if name in before["values"] else "not given"
        about["earlier"] = f"In version {before['version']}: {earlier}"
    return about


def _leads(code: list[dict[str, Any]], functions: Mapping[str, Any]) -> str:
    """From the last of these cells to the functions that it calls, and the earlier cells whose results it uses."""
    *earlier, cell = code
    wanted = {node.id for node in ast.walk(parsed(cell["source"])) if isinstance(node, ast.Name)} - {"paper"}
    wanted -= assigned_in(cell["source"])
    used: list[str] = []
    for other in reversed(earlier):
        if made := wanted & assigned_in(other["source"]):
            used.insert(0, f'<a href="#code-{other["id"]}">{_title(other)}</a>')
            wanted -= made
    parts = [f"<span>{_title(cell).capitalize()}.</span>", _calls(cell["metadata"].get("calls", []))]
    parts += [f"Uses the results of {', '.join(used)}."] if used else []
    return f'<p class="leads">{" ".join(parts)}</p>'


def _calls(names: Iterable[str]) -> str:
    links = [f'<a href="#source-{name}"><code>{name.rpartition(".")[2]}</code></a>' for name in names]
    return f"Calls {', '.join(links)}." if links else ""


def _listing(functions: Mapping[str, Any]) -> str:
    entries = [
        f'<details class="code"><summary>{name}</summary><div id="source-{name}">'
        f'<p class="leads">{about["file"]}, line {about["line"]}. {_calls(about["calls"])}</p>'
        f"<pre><code>{html.escape(about['code'])}</code></pre></div></details>"
        for name, about in sorted(functions.items())
    ]
    opening = '<details class="code functions"><summary>The functions that made these results</summary>'
    return f"{opening}{''.join(entries)}</details>" if entries else ""
