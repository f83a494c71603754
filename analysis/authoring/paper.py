"""The one object through which a notebook gets its data and declares its prose and exhibits."""

import os
import re
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

import pandas as pd
from IPython import get_ipython

from analysis.authoring import appendices
from analysis.authoring.cells import ShownExhibits
from analysis.authoring.data_appendix import data_appendix
from analysis.authoring.writer import Writer
from analysis.display.land import use_outlines
from analysis.display.style import use_house_style
from analysis.markup import Markdown, Text, md
from analysis.publish.cache import Cache
from analysis.publish.context import Context
from analysis.publish.executor import Failure, run_all

K = TypeVar("K")


class Paper(Writer):
    """A paper being written. In a build it is given its edition; in Jupyter it opens `edition.yml`."""

    _current: ClassVar["Paper | None"] = None

    def __init__(self) -> None:
        shell: Any = get_ipython()
        context = Context.find(shell.history_manager.input_hist_raw, shell.user_ns) if shell else Context.find()
        use_house_style(context.fonts, maths=context.qmd)
        use_outlines(context.outlines)
        super().__init__(context)
        self._failed_tasks: list[str] = []
        Paper._current = self
        if shell:
            shell.user_ns.update(context.parameters)
            if not (context.qmd and "QUARTO_DOCUMENT_PATH" in os.environ and not context.strict):
                ShownExhibits.install(shell, self)  # unless Quarto is running the file, and captions them itself
                print(context.notice, end="\n" * bool(context.notice))
        if context.tables or context.taken or not context.qmd:
            self._data = self.data

    def species(self, code: str, *, full: bool = False) -> Markdown:
        """A species' common name, else its scientific name in italics, else its code. `full` gives both."""
        names = self.data.names(code)
        if not names.scientific_name:
            return md("{name}", name=names.name or code)
        if full:
            return md("{name} (*{latin}*)" if names.name else "*{latin}*", name=names.name, latin=names.scientific_name)
        short = re.sub(r"^([A-Z])[a-z]+ (?!spp?\b)(?=[a-z])", r"\1. ", names.scientific_name)
        return md("{name}" if names.name else "*{latin}*", name=names.name, latin=short)

    def run(
        self, function: Callable[..., Any], tasks: Mapping[K, Mapping[str, Any]], what: str
    ) -> dict[K, Any | Failure]:
        """Call `function(**arguments)` for each task, side by side, with progress, reusing cached results.

        A task that fails does not stop the others: its result is a `Failure`, which the paper should report.
        """
        context = self._context

        def report(done: int, reused: int) -> None:
            self._emit("progress", {"what": what, "done": done, "total": len(tasks), "reused": reused})

        cache = Cache() if context.cache else None
        results = run_all(function, tasks, jobs=context.jobs, scheduler=context.scheduler, cache=cache, report=report)
        self._failed_tasks += [f"{what}, {k}: {r.reason}" for k, r in results.items() if isinstance(r, Failure)]
        return results

    @property
    def follows_source(self) -> bool:
        """Whether the edition names a source's printed numbers."""
        return self._context.printed is not None

    def printed(self) -> pd.DataFrame:
        """The source's printed numbers: `exhibit, item, printed` (text), `note`, and `value` (a number)."""
        return appendices.read_printed(self._context.printed)

    def compare_with_print(self, computed: Mapping[tuple[str, str], float], explanation: Text = "") -> None:
        """The appendix that sets each recomputed number, by exhibit and item, beside the printed one.

        Simulated data cannot be held to the print, so then only the CSV is written.
        """
        if self.follows_source:
            appendices.compare_with_print(self, self.printed(), computed, explanation)

    def conclusions(self, tests: Mapping[Text, str | None], *, shown: bool = True) -> None:
        """The table of which of the source's conclusions hold here, each tied to a test of named values.

        A test of None marks a conclusion that these data cannot test. Unless `shown`, only the CSV is written.
        """
        appendices.conclusions(self, tests, {name: kept.value for name, kept in self._values.items()}, shown)

    def data_appendix(self) -> None:
        """The appendix that accounts for every row read, and lists the doubts."""
        data_appendix(self)
