"""What the papermill engine asks of the kernel between cells."""

import math
import re
from typing import Any

from analysis.authoring.paper import Paper
from analysis.errors import BuildError
from analysis.markup import quote
from analysis.publish.watch import Watch

_WATCH = Watch()
_INLINE = re.compile(r"`\{python\}\s+([^`]+?)(?::([,+]*(?:\.\d+)?[df%e]?|\ds|[\w ]+\|[\w ]+))?\s*`")


def fill_cell(source: str, when: str, namespace: dict[str, Any]) -> None:
    """Fill a Markdown cell's `{python} expression` and `{python} expression:format`, or drop the cell."""
    paper = _paper()

    def replace(found: re.Match[str]) -> str:
        expression = " ".join(found[1].split())
        name = re.sub(r"[^\w.]+", "_", expression).strip("_")
        return paper._use(quote(name, eval(expression, namespace), found[2] or ""))

    wanted = not when or eval(when, namespace)
    paper._emit("filled", {"markdown": _INLINE.sub(replace, source) if wanted else ""})


def watch_files() -> None:
    _WATCH.start()
    Paper._emit("watching", {})


def summarise() -> None:
    values = {
        name: {"value": kept.value if math.isfinite(kept.value) else None, "shown": kept.shown}
        for name, kept in sorted(_paper()._values.items())
    }
    about = {"opened": _WATCH.files(), "failed_tasks": _paper()._failed_tasks, "noise": _paper()._noise}
    Paper._emit("summary", {"values": values} | about)


def _paper() -> Paper:
    if Paper._current is None:
        raise BuildError("The notebook has not made its paper yet. Put `paper = Paper()` in an earlier cell.")
    return Paper._current
