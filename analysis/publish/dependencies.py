"""Which of the package's code a task depends on, so that a change elsewhere does not run it again."""

import ast
import io
import pickle
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from analysis.publish.hashing import sources_hash
from analysis.shipped import PACKAGE


def hash_of_code_behind(*things: Any) -> str:
    """Of the modules that define these functions and objects, or anything in them, and of all that those import."""
    recorder = _Recorder()
    recorder.dump(things)
    return sources_hash(PACKAGE, reached_from(recorder.modules))


class _Recorder(pickle.Pickler):
    """Pickling visits every class and function that an object holds."""

    def __init__(self) -> None:
        super().__init__(io.BytesIO())
        self.modules: set[str] = set()

    def reducer_override(self, thing: Any) -> Any:
        self.modules.add(str(getattr(thing, "__module__", "")))
        return NotImplemented


def reached_from(modules: Iterable[str]) -> set[Path]:
    """The package's files that these modules import, directly or not, also inside functions."""
    found: set[Path] = set()
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if (path := module_file(module)) and path not in found:
            found.add(path)
            waiting += [module.rpartition(".")[0], *_imports(path)]
    return found


def module_file(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != "analysis" or not parts:
        return None
    place = PACKAGE.joinpath(*parts)
    return next((path for path in (place / "__init__.py", place.with_suffix(".py")) if path.is_file()), None)


def statements(tree: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, but many times sooner, since it does not go into expressions."""
    waiting = [tree]
    for node in waiting:
        yield node
        waiting += [child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.expr)]


def _imports(path: Path) -> Iterator[str]:
    for node in statements(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:  # the linter forbids relative imports
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
