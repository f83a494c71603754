"""What a paper declares: its title and tables, and its parameters."""

import ast
import json
import re
from dataclasses import dataclass
from typing import Any

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from analysis.errors import InputError
from analysis.settings import Settings, explain, parse_yaml

_STRICT = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)


class Declared(Settings):
    """The `fishpapers` block of a notebook's metadata, or of a `.qmd`'s front matter."""

    title: str = "Untitled paper"
    summary: str = ""
    tables: list[str] = Field(default_factory=list)  # needed
    optional_tables: list[str] = Field(default_factory=list)
    data: str | None = None  # for a paper that is built with no edition
    slow: bool = False  # among several papers, it is built after the others


@dataclass(frozen=True)
class Parameter:
    name: str
    type: str
    default: Any
    help: str
    adapter: TypeAdapter

    def validate(self, value: Any) -> Any:
        """The value, typed by the declaration, as plain data. Text is taken as typed on a command line."""
        if isinstance(value, dict) and json.dumps(value, default=repr) == json.dumps(self.default):
            return self.default  # as a manifest stores it, with its keys turned to text
        readings = [value]
        if isinstance(value, str):
            if value.strip() in ("", "null", "~"):
                readings = [None, [], value]
            elif value.lstrip().startswith(("[", "{")):
                readings = [parse_yaml(value, f"Parameter {self.name}"), value]
            else:
                readings = [value, [item.strip() for item in value.split(",")]]
        elif isinstance(value, int | float):
            readings.append([value])
        errors = []
        for reading in readings:
            try:
                return _as_plain(self.adapter, reading)
            except ValidationError as error:
                errors.append(error)
        shape = all(fault["type"] in ("list_type", "tuple_type") for fault in errors[0].errors())
        raise InputError(explain(errors[-1] if shape else errors[0], f"Parameter {self.name}"))


def _as_plain(adapter: TypeAdapter, value: Any) -> Any:
    valid = adapter.validate_python(value)
    return _with_own_keys(adapter.dump_python(valid, mode="json"), adapter.dump_python(valid))


def _with_own_keys(plain: Any, typed: Any) -> Any:
    """JSON turns every key to text, and a year must stay a number."""
    if isinstance(plain, dict) and isinstance(typed, dict):
        pairs = zip(plain.items(), typed.items(), strict=True)
        return {key if isinstance(key, int | float) else text: _with_own_keys(a, b) for (text, a), (key, b) in pairs}
    if isinstance(plain, list) and isinstance(typed, list | tuple):
        return [_with_own_keys(a, b) for a, b in zip(plain, typed, strict=True)]
    return plain


def parameters_of(source: str, name: str) -> dict[str, Parameter]:
    """Each `name: type = default` of a cell, described by the comment above it. This runs the cell."""
    namespace: dict[str, Any] = {}
    exec(compile(source, name, "exec"), namespace)
    return {found.name: found for node in ast.parse(source).body if (found := _parameter(node, source, namespace))}


def _parameter(node: ast.stmt, source: str, namespace: dict[str, Any]) -> Parameter | None:
    match node:
        case ast.AnnAssign(ast.Name(name), annotation, value) if value:
            written = ast.unparse(annotation)
        case ast.Assign([ast.Name(name)]):
            written = _type_of(namespace[name])
        case _:
            return None
    kind = eval(written, {"Any": Any, type(namespace[name]).__name__: type(namespace[name])} | namespace)
    above = re.search(r"(?:^#(?! ?\|).*\n)*\Z", "".join(source.splitlines(True)[: node.lineno - 1]), re.MULTILINE)
    comment = " ".join(line.lstrip("# ") for line in above[0].splitlines()) if above else ""
    adapter: TypeAdapter = TypeAdapter(kind, config=None if hasattr(kind, "__total__") else _STRICT)
    shown = re.sub(r"Annotated\[(.*), Field\(.*\)\]", r"\1", written)
    return Parameter(name, shown, _as_plain(adapter, namespace[name]), comment, adapter)


def _type_of(default: Any) -> str:
    """The type of a parameter that declares none.

    >>> _type_of({2026: [1, 2.5]}), _type_of(["a", 1]), _type_of(None)
    ('dict[int, list[float]]', 'list[Any]', 'Any')
    """

    def shared(items: Any) -> str:
        kinds = {_type_of(item) if isinstance(item, int | float | str | list | dict) else "Any" for item in items}
        return "float" if kinds == {"int", "float"} else kinds.pop() if len(kinds) == 1 else "Any"

    if isinstance(default, dict):
        return f"dict[{shared(default)}, {shared(default.values())}]"
    if isinstance(default, list):
        return f"list[{shared(default)}]"
    return "Any" if default is None else type(default).__name__
