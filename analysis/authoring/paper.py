"""The one object through which a notebook gets its data and declares its prose and exhibits."""

import html
import math
import re
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from textwrap import dedent
from typing import Any, ClassVar, TypeVar

import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from analysis.authoring import appendices
from analysis.display.export import to_csv, to_svg
from analysis.display.panels import Panels
from analysis.display.style import CM_PER_INCH, TEXT_WIDTH_CM, use_house_style
from analysis.display.tables import Column, table_spec
from analysis.errors import BuildError
from analysis.inputs.dataset import Dataset, load
from analysis.markup import Markdown, Text, Value, md, plain, qualified
from analysis.publish.cache import Cache
from analysis.publish.context import RECORD, Context
from analysis.publish.executor import Failure, run_all

K = TypeVar("K")
Drawing = Figure | Panels


class Paper:
    """A paper being written. In a build it is given its edition; in Jupyter it opens `edition.yml`."""

    _current: ClassVar["Paper | None"] = None

    def __init__(self) -> None:
        self._context = Context.find()
        self._values: dict[str, Value] = {}
        self._files: set[str] = set()
        self._failed_tasks: list[str] = []
        use_house_style(self._context.fonts)
        Paper._current = self
        if self._context.parameters and (shell := get_ipython()):
            shell.user_ns.update(self._context.parameters)
            print(f"Set from the edition: {', '.join(self._context.parameters)}")
        self.data: Dataset = load(self._context.data, self._context.mapping, self._context.tables)
        about = self.data.mapping.model_dump(include={"title", "source", "simulated", "printed"})
        read = {"files": self.data.files, "tables": list(self.data.tables), "doubts": list(map(str, self.data.doubts))}
        self._emit("dataset", about | read)

    def species(self, code: str, *, full: bool = False) -> Markdown:
        """A species' common name, else its scientific name in italics, else its code. `full` gives both."""
        names = self.data.names(code)
        if not names.scientific_name:
            return md("{name}", name=names.name or code)
        if full:
            return md("{name} (*{latin}*)" if names.name else "*{latin}*", name=names.name, latin=names.scientific_name)
        short = re.sub(r"^([A-Z])[a-z]+ (?!spp?\b)(?=[a-z])", r"\1. ", names.scientific_name)
        return md("{name}" if names.name else "*{latin}*", name=names.name, latin=short)

    def say(self, text: Text, /, *, of: Any = None, **fields: Any) -> None:
        """Add Markdown to the paper, with `{name}` and `{name:format}` filled in as `md` does it."""
        filled = text if isinstance(text, Markdown) else md(dedent(text).strip(), of=of, **fields)
        source = self._use(filled)
        self._emit("text", {"markdown": source}, {"text/markdown": source})

    def warn(self, text: Text) -> None:
        """Tell whoever builds the paper, on the terminal."""
        self._emit("warning", {"text": plain(text)}, {"text/plain": f"Warning: {plain(text)}"})

    def values(self, *, of: Any = None, **numbers: float) -> None:
        """Name numbers that the prose does not quote, for claims and for an edition's own text."""
        for name, value in numbers.items():
            self._keep(Value(qualified(name, of), int(value) if isinstance(value, Integral) else float(value)))

    def table(
        self,
        label: str,
        frame: pd.DataFrame,
        caption: Text,
        columns: Sequence[Column] | None = None,
        *,
        data: pd.DataFrame | None = None,
        note: Text = "",
        by: Any = None,
        stub: int = 1,
        equations: Sequence[str] = (),
    ) -> None:
        """Place a table here, and write `tables/LABEL.csv` from `data`, or else from `frame`.

        `by` names a column whose values head groups of rows. The first `stub` columns are repeated if the
        table has to be split to fit the page.
        """
        if frame.empty:
            raise ValueError(f"{label} has no rows; use paper.absent to say why")
        spec = table_spec(frame, columns, stub=stub, by=by) | {"note": self._use(note)}
        shown = frame.map(lambda cell: plain(cell) if isinstance(cell, Markdown) else cell).head(60)
        preview = f"<p>{html.escape(plain(caption))}</p>{shown.to_html(index=False)}"
        exhibit = self._exhibit("tbl", label, caption, frame if data is None else data, equations)
        self._emit("table", exhibit | spec, {"text/html": preview})

    def figure(
        self,
        label: str,
        drawing: Drawing | Mapping[Text, Drawing],
        caption: Text,
        *,
        data: pd.DataFrame,
        alt: str = "",
        equations: Sequence[str] = (),
    ) -> None:
        """Place a figure here, and write `figures/LABEL.svg` and, from `data`, `figures/LABEL.csv`.

        A dictionary gives lettered parts (Figure 2a, 2b), each under the sentence that describes it.
        `alt` describes the figure to a reader who cannot see it; by default the caption does.
        """
        parts = drawing if isinstance(drawing, Mapping) else {"": drawing}
        pages: list[dict[str, Any]] = [
            {
                "svg": to_svg(figure, label),
                "width": round(min(TEXT_WIDTH_CM, figure.get_figwidth() * CM_PER_INCH), 2),
                "part": position if len(parts) > 1 else 0,
                "continued": page > 0,
                "note": self._use(note),
            }
            for position, (note, part) in enumerate(parts.items(), 1)
            for page, figure in enumerate(part.pages() if isinstance(part, Panels) else [part])
        ]
        exhibit = self._exhibit("fig", label, caption, data, equations)
        self._emit("figure", exhibit | {"pages": pages, "alt": alt}, {"image/svg+xml": pages[0]["svg"]})
        for later in pages[1:]:
            self._emit("preview", {}, {"image/svg+xml": later["svg"]})

    def absent(self, label: str, what: Text, *, needs: str | Sequence[str] = (), because: Text = "") -> None:
        """Give an exhibit that cannot be made one line, which names the tables that it `needs` or a reason."""
        tables = [f"`{name}`" for name in ([needs] if isinstance(needs, str) else needs)]
        lacking = f"the data have no {' or '.join(tables)} table"
        caption = f"{self._use(what)} is not shown: {self._use(because) or lacking}."
        self._claim_file(label, "tbl|fig")
        self._emit("absent", {"label": label, "caption": caption}, {"text/markdown": caption})

    def csv(self, name: str, frame: pd.DataFrame) -> None:
        """Write `tables/NAME.csv`, with no place in the paper."""
        self._claim_file(name, r"\w+")
        self._emit("csv", {"label": name, "csv": to_csv(frame, simulated=self.data.mapping.simulated)})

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
        """The appendix that sets each recomputed number, by exhibit and item, beside the printed one."""
        if self.follows_source:
            appendices.compare_with_print(self, computed, explanation)

    def conclusions(self, tests: Mapping[Text, str | None]) -> None:
        """The table of which of the source's conclusions hold here, each tied to a test of named values.

        A test of None marks a conclusion that these data cannot test.
        """
        appendices.conclusions(self, tests, {name: kept.value for name, kept in self._values.items()})

    def data_appendix(self) -> None:
        """The appendix that accounts for every row read, and lists the doubts."""
        appendices.data_appendix(self)

    def _exhibit(
        self, kind: str, label: str, caption: Text, data: pd.DataFrame, equations: Sequence[str]
    ) -> dict[str, Any]:
        self._claim_file(label, kind)
        csv = to_csv(data, simulated=self.data.mapping.simulated)
        return {"label": label, "caption": self._use(caption), "csv": csv, "equations": list(equations)}

    def _claim_file(self, label: str, prefix: str) -> None:
        if not re.fullmatch(rf"(?:{prefix})(?:-[A-Za-z0-9_]+)*", label, re.ASCII):
            raise ValueError(f"The label {label!r} must be like {prefix}-name: letters, digits and hyphens")
        if self._context.strict and label.lower() in self._files:
            raise ValueError(f"The label {label} is used twice")
        self._files.add(label.lower())

    def _use(self, text: Text) -> str:
        """The Markdown source of an author's text, with its numbers kept."""
        if isinstance(text, str):
            return dedent(text).strip()
        for value in text.values:
            self._keep(value)
        return text.source

    def _keep(self, new: Value) -> None:
        old = self._values.get(new.name, new)
        same = old.value == new.value or (math.isnan(old.value) and math.isnan(new.value))
        if self._context.strict and not same:
            raise BuildError(
                f"The name {new.name} is given to both {old.value:g} and {new.value:g}. "
                "Rename one, or tell them apart with `of=`."
            )
        self._values[new.name] = old if same and old.shown else new

    @staticmethod
    def _emit(kind: str, record: dict[str, Any], preview: dict[str, str] | None = None) -> None:
        display({RECORD: {"kind": kind} | record} | (preview or {}), raw=True)
