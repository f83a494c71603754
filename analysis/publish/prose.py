"""The values in a notebook's Markdown cells. The kernel answers for each expression once, and the answers are kept, so
that prose can be filled again without running anything.
"""

import ast
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import astuple
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

from analysis.errors import BuildError
from analysis.markup import Markdown, Value, keep, quote

_INLINE = re.compile(r"`\{python\}\s+([^`]+?)(?::([,+]*(?:\.\d+)?[df%e]?|\d[sr]|[\w ]+\|[\w ]+))?\s*`")
Cell = dict[str, Any]
Answers = Mapping[str, Any]


def expressions(source: str) -> list[str]:
    return [" ".join(found[1].split()) for found in _INLINE.finditer(source)]


def name_of(expression: str) -> str:
    return re.sub(r"[^\w.]+", "_", expression).strip("_")


def condition(cell: Cell) -> str:
    return f"bool({when})" if (when := str(cell["metadata"].get("when", ""))) else ""


def running_order(cells: list[Cell]) -> list[int]:
    """The abstract stands first and quotes results, so it is filled last."""
    return sorted(range(len(cells)), key=lambda index: "abstract" in cells[index]["metadata"]["tags"])


def question(cells_run: int, expression: str) -> str:
    """An answer holds only at the point of the run at which it was given."""
    return f"{cells_run}: {expression}"


def encode(thing: Any) -> dict[str, Any]:
    """All that prose can show of a Python object, as JSON."""
    if isinstance(thing, Markdown):
        return {"markdown": thing.source, "marked": thing.marked, "values": encode_values(thing.values)}
    if isinstance(thing, Real) and not isinstance(thing, bool):
        return {"whole": int(thing)} if isinstance(thing, Integral) else {"real": repr(float(thing))}
    if hasattr(thing, "_repr_markdown_"):
        return encode(Markdown(thing._repr_markdown_()))
    if isinstance(thing, Iterable) and not isinstance(thing, str):
        return {"items": [encode(item) for item in thing]}
    return {"text": str(thing)}


def decode(stored: Mapping[str, Any]) -> Any:
    if "markdown" in stored:
        return Markdown(stored["markdown"], tuple(decode_values(stored["values"])), stored["marked"])
    if "items" in stored:
        return [decode(item) for item in stored["items"]]
    return float(stored["real"]) if "real" in stored else stored.get("whole", stored.get("text"))


def encode_values(values: Iterable[Value]) -> list[Any]:
    return [[name, encode(value), shown] for name, value, shown in map(astuple, values)]


def decode_values(stored: Iterable[Any]) -> list[Value]:
    return [Value(name, decode(value), shown) for name, value, shown in stored]


def is_answered(cells: list[Cell], answers: Answers) -> bool:
    cells_run = 0
    for cell in (cells[index] for index in running_order(cells)):
        cells_run += cell["cell_type"] == "code"
        if cell["cell_type"] == "markdown":
            if condition(cell) and question(cells_run, condition(cell)) not in answers:
                return False
            asked = expressions(cell["source"]) if is_shown(cell, cells_run, answers) else []
            if any(question(cells_run, expression) not in answers for expression in asked):
                return False
    return True


def is_shown(cell: Cell, cells_run: int, answers: Answers) -> bool:
    return not condition(cell) or answers[question(cells_run, condition(cell))]["result"] == {"text": "True"}


class Filling:
    """Fills the Markdown cells of a run, and gathers the named values with the cell that made each."""

    def __init__(self, answers: Answers, *, keeps_rounding: bool) -> None:
        self.answers, self.keeps_rounding = answers, keeps_rounding
        self.values: dict[str, Value] = {}
        self.makers: dict[str, str] = {}
        self._run: list[Cell] = []

    def fill(self, cells: list[Cell]) -> None:
        for cell in (cells[index] for index in running_order(cells)):
            if cell["cell_type"] == "code":
                self._run.append(cell)
                self._keep(decode_values(cell["metadata"].pop("values", [])), cell)
            elif cell["cell_type"] == "markdown":
                shown = is_shown(cell, len(self._run), self.answers)
                try:
                    cell["source"] = _INLINE.sub(self._quote, cell["source"]) if shown else ""
                except ValueError as error:
                    raise BuildError(f"Cell {cell['metadata']['cell']} cannot be filled: {error}") from None

    def as_json(self) -> dict[str, Any]:
        return {
            name: {"value": kept.value if math.isfinite(kept.value) else None, "shown": kept.shown}
            for name, kept in sorted(self.values.items())
        }

    def _quote(self, found: re.Match[str]) -> str:
        expression, spec = " ".join(found[1].split()), found[2] or ""
        answer = self.answers[question(len(self._run), expression)]
        result = decode(answer["result"])
        rounded = isinstance(result, float) and re.fullmatch(r"-?\d+\.(\d{1,4})", repr(result))
        if self.keeps_rounding and rounded and not spec:
            spec = f".{len(rounded[1])}f"
        text = quote(name_of(expression), result, spec)
        self._keep([*decode_values(answer["values"]), *text.values], self._maker(expression))
        return text.marked

    def _maker(self, expression: str) -> Cell | None:
        """The last cell so far that assigned a name in the expression."""
        names = set(re.findall(r"(?<![\w.])[^\W\d]\w*", expression))
        return next((cell for cell in reversed(self._run) if names & assigned_in(cell["source"])), None)

    def _keep(self, values: Iterable[Value], maker: Cell | None) -> None:
        for value in values:
            keep(self.values, value)
            if maker:
                self.makers.setdefault(value.name, maker["id"])


@lru_cache(maxsize=500)
def assigned_in(source: str) -> frozenset[str]:
    nodes = list(ast.walk(parsed(source)))
    stored = [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]
    return frozenset([*stored, *(node.name for node in nodes if isinstance(node, ast.FunctionDef))])


def parsed(source: str) -> ast.Module:
    """A cell's code without IPython's magics; nothing, if that is still not Python."""
    try:
        return ast.parse(re.sub(r"(?m)^(\s*)[%!][A-Za-z%].*", r"\1pass", source))
    except SyntaxError:
        return ast.Module([], [])
