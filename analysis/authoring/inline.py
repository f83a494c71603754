"""What the build asks of the kernel between cells."""

from typing import Any

from analysis.authoring.paper import Paper
from analysis.errors import BuildError
from analysis.markup import quote
from analysis.publish import prose
from analysis.publish.watch import WATCH


def watch_files() -> None:
    WATCH.start()
    Paper._emit("watching", {})


def make_paper(namespace: dict[str, Any]) -> None:
    """For a paper that does not make its own."""
    namespace["paper"] = Paper()
    Paper._emit("made", {})


def answer(expressions: list[str], namespace: dict[str, Any]) -> None:
    """What each expression of a Markdown cell gives, and any values that it names on the way."""
    answers = []
    for expression in expressions:
        result = prose.encode(eval(expression, namespace))
        answers.append({"result": result, "values": _new_values()})
        if paper := Paper._current:  # so that a later test of the conclusions can name them
            for value in quote(prose.name_of(expression), prose.decode(result)).values:
                paper._values.setdefault(value.name, value)
    Paper._emit("answers", {"answers": answers})


def new_values() -> None:
    Paper._emit("values", {"values": _new_values()})


def _new_values() -> list[Any]:
    if (paper := Paper._current) is None:
        return []
    kept, paper._unreported = paper._unreported, []
    return prose.encode_values(kept)


def summarise() -> None:
    if (paper := Paper._current) is None:
        raise BuildError("The notebook has not made its paper. Put `paper = Paper()` in an early cell.")
    about = {"opened": WATCH.files(), "failed_tasks": paper._failed_tasks, "noise": paper._noise}
    Paper._emit("summary", about | {"handed": paper._handed, "dataset": paper._about_data()})
