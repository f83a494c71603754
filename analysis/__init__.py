"""fishpapers: working-group papers that compute themselves.

The names exported here, and those in `analysis.parameters`, are the public interface. Every other module is
internal. Each name is imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "BuildError": "errors",
    "Column": "display.tables",
    "InputError": "errors",
    "Panels": "display.panels",
    "Paper": "authoring.paper",
    "check": "inputs.dataset",
    "clear_cache": "publish.cache",
    "diff": "versions.diff",
    "init": "publish.scaffold",
    "load": "inputs.dataset",
    "md": "markup",
    "papers": "publish.notebooks",
    "release": "versions.release",
    "render": "publish.build",
    "sweep": "versions.sweep",
    "verify": "versions.verify",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'analysis' has no attribute {name!r}")
    return getattr(import_module(f"analysis.{_HOMES[name]}"), name)
