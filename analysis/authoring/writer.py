"""Prose, exhibits and named values, written out as records for the renderer."""

import html
import math
import re
from collections.abc import Mapping, Sequence
from numbers import Integral
from textwrap import dedent
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from analysis.display.export import to_csv, to_svg
from analysis.display.panels import Panels
from analysis.display.style import CM_PER_INCH, TEXT_WIDTH_CM
from analysis.display.tables import Column, table_spec
from analysis.errors import BuildError
from analysis.inputs.dataset import Dataset
from analysis.markup import Markdown, Text, Value, md, plain, qualified
from analysis.publish.context import RECORD, Context

Drawing = Figure | Panels


class Writer:
    """The part of `Paper` that puts things on the page."""

    def __init__(self, context: Context, data: Dataset) -> None:
        self.data = data
        self._context = context
        self._values: dict[str, Value] = {}
        self._noise: dict[str, float] = {}
        self._files: set[str] = set()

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

    def noise(self, **floors: float) -> None:
        """Name CSV columns or values that are rounding error below some size, such as the gradient at an optimum.

        `verify` takes two such numbers as the same if both are below it, since they differ between processors.
        """
        self._noise |= floors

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
