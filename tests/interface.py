"""The public interface as plain data.

`python tests/interface.py` writes what it has beyond the earlier releases' lists. Once that is released, give NEXT the
next number, so that the list is never written again.
"""

import ast
import inspect
import json
import re
from pathlib import Path
from pkgutil import resolve_name

import typer

import analysis
from analysis import parameters
from analysis.cli import app
from analysis.inputs.tables import schemas
from analysis.publish.notebooks import Notebook

STORED = Path(__file__).parent / "stored"
NEXT = STORED / "interface-2.json"


def arguments(name):
    found = resolve_name(name)
    if inspect.isfunction(found) or (inspect.isclass(found) and not issubclass(found, BaseException | dict)):
        return list(inspect.signature(found).parameters)
    return []


def listed(*, released_only=False):
    """Each name on the lists, with its arguments or words."""
    found = {}
    for file in sorted(STORED.glob("interface*.json"), key=lambda file: (len(file.name), file.name)):
        if not (released_only and file == NEXT):
            for name, words in json.loads(file.read_bytes()).items():
                found[name] = list(dict.fromkeys([*found.get(name, []), *words]))
    return found


def vocabulary():
    """Each command's options, each paper's parameters, and each table's columns."""
    commands = typer.main.get_command(app).commands
    return (
        {f"command {name}": [option for p in own.params for option in p.opts] for name, own in commands.items()}
        | {f"paper {name}": list(Notebook.find(name, Path()).parameters) for name in analysis.papers()}
        | {f"table {name}": [column.name for column in table.columns] for name, table in schemas().items()}
    )


def public_names():
    """What the package exports, and what the shipped notebooks import, since users copy those."""
    names = {f"analysis:{name}" for name in analysis.__all__}
    names |= {f"analysis:Paper.{name}" for name in dir(analysis.Paper) if not name.startswith("_")}
    names |= {f"analysis.parameters:{name}" for name in parameters.__all__}
    for paper in analysis.papers():
        source = Notebook.find(paper, Path()).path.read_text(encoding="utf-8")
        nodes = list(ast.walk(ast.parse(source)))
        for node in (n for n in nodes if isinstance(n, ast.ImportFrom) and n.module.startswith("analysis")):
            for alias in node.names:
                module = f"{node.module}:{alias.name}"
                names.add(module)
                if not inspect.ismodule(resolve_name(module)):
                    continue
                uses = [n for n in nodes if isinstance(n, ast.Attribute) and isinstance(n.value, ast.Name)]
                local, in_prose = alias.asname or alias.name, " ".join(re.findall(r"`\{python\}([^`]*)`", source))
                names |= {f"{module}.{n.attr}" for n in uses if n.value.id == local}
                names |= {f"{module}.{name}" for name in re.findall(rf"(?<![\w.]){local}\.(\w+)", in_prose)}
    return sorted(names)


if __name__ == "__main__":
    old, new = listed(released_only=True), vocabulary() | {name: arguments(name) for name in public_names()}
    added = {name: words for name, words in sorted(new.items()) if name not in old or set(words) - set(old[name])}
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(words)}" for name, words in added.items())
    NEXT.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
