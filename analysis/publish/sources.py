"""The package's functions behind each cell, so that a reviewer can read from an exhibit down to its equations."""

import ast
from dataclasses import dataclass
from typing import Any

from analysis.publish.dependencies import module_file, statements
from analysis.publish.prose import parsed
from analysis.shipped import PACKAGE

# These lay out the page, or read files. They make no number.
_PLUMBING = ("authoring", "display", "errors", "inputs", "markup", "ordering", "parameters", "publish", "versions")
Definition = ast.FunctionDef | ast.ClassDef


@dataclass(frozen=True)
class _Module:
    lines: list[str]
    definitions: dict[str, Definition]
    imports: dict[str, str]


def sources_of(cells: list[str]) -> tuple[list[list[str]], dict[str, dict[str, Any]]]:
    """The functions that each cell names; and for those and all that they name in turn, file, line, code and calls."""
    package, trees = _Package(), [parsed(cell) for cell in cells]
    imports = {name: target for tree in trees for name, target in _imports(tree).items()}
    calls = [package.named_in(tree, imports) for tree in trees]
    functions: dict[str, dict[str, Any]] = {}
    waiting = [name for own in calls for name in own]
    while waiting:
        if (name := waiting.pop(0)) not in functions:
            functions[name] = package.describe(name)
            waiting += functions[name]["calls"]
    return calls, functions


def _imports(tree: ast.AST) -> dict[str, str]:
    found: dict[str, str] = {}
    for node in statements(tree):
        if isinstance(node, ast.Import):
            found |= {alias.asname or alias.name: alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {alias.asname or alias.name: f"{node.module}.{alias.name}" for alias in node.names}
    return found


class _Package:
    def __init__(self) -> None:
        self._modules: dict[str, _Module | None] = {}

    def describe(self, name: str) -> dict[str, Any]:
        home, _, own = name.rpartition(".")
        module, path = self._module(home), module_file(home)
        assert module is not None and path is not None
        node = module.definitions[own]
        scope = module.imports | {other: f"{home}.{other}" for other in module.definitions}
        return {
            "file": path.relative_to(PACKAGE.parent).as_posix(),
            "line": node.lineno,
            "code": "\n".join(module.lines[node.lineno - 1 : node.end_lineno]),
            "calls": [other for other in self.named_in(node, scope) if other != name],
        }

    def named_in(self, tree: ast.AST, scope: dict[str, str]) -> list[str]:
        nodes = [node for node in ast.walk(tree) if isinstance(node, ast.Name | ast.Attribute)]
        found = []
        for node in sorted(nodes, key=lambda node: (node.lineno, node.col_offset)):
            first, dot, rest = _dotted(node).partition(".")
            if first in scope and (name := self._definition(scope[first] + dot + rest)):
                found.append(name)
        return [name for name in dict.fromkeys(found) if name.split(".")[1] not in _PLUMBING]

    def _definition(self, dotted: str) -> str | None:
        """The full name of the function or class that a dotted name leads to, through any imports on the way."""
        from analysis import _HOMES
        from analysis.moved import MOVED

        parts = dotted.split(".")
        if parts[0] != "analysis" or len(parts) < 2 or module_file(dotted):
            return None
        if parts[1] in _HOMES:
            return self._definition(".".join(["analysis", _HOMES[parts[1]], *parts[1:]]))
        for length in range(len(parts) - 1, 1, -1):
            home, name, rest = ".".join(parts[:length]), parts[length], parts[length + 1 :]
            module = self._module(home)
            if module and name in module.definitions:
                return f"{home}.{name}"
            places = [f"analysis.{new}.{name}" for new in MOVED.get(".".join(parts[1:length]), [])]
            if module and module.imports.get(name, f"{home}.{name}") != f"{home}.{name}":
                places = [module.imports[name]]
            if module or places:
                return next(filter(None, (self._definition(".".join([place, *rest])) for place in places)), None)
        return None

    def _module(self, name: str) -> _Module | None:
        if name not in self._modules:
            self._modules[name] = None
            if path := module_file(name):
                source = path.read_text(encoding="utf-8")
                tree = ast.parse(source)
                definitions = {node.name: node for node in tree.body if isinstance(node, Definition)}
                self._modules[name] = _Module(source.split("\n"), definitions, _imports(tree))
        return self._modules[name]


def _dotted(node: ast.expr) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else "?"
