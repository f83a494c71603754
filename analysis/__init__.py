"""fishpapers: working-group papers that compute themselves.

The names exported here, and those in `analysis.parameters`, are the public interface. Every other module is
internal. Each name is imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import Any

from analysis import moved

moved.install()

_HOMES = {
    "BuildError": "errors",
    "Column": "display.tables",
    "InputError": "errors",
    "Panels": "display.panels",
    "Paper": "authoring.paper",
    "acoustic_estimate": "toolkit.acoustic",
    "assess": "toolkit.assessment",
    "biomass": "toolkit.trawl",
    "calibrate": "toolkit.vessels",
    "check": "inputs.loading",
    "clear_cache": "publish.cache",
    "diff": "versions.diff",
    "example": "inputs.loading",
    "init": "publish.scaffold",
    "join": "markup",
    "load": "inputs.loading",
    "md": "markup",
    "numbers": "toolkit.trawl",
    "papers": "publish.notebooks",
    "release": "versions.release",
    "render": "publish.build",
    "spans": "markup",
    "split_species": "toolkit.split",
    "sweep": "versions.sweep",
    "verify": "versions.verify",
    "weight_lengths": "toolkit.weighting",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'analysis' has no attribute {name!r}")
    return getattr(import_module(f"analysis.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
