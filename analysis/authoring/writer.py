"""Prose, exhibits and named values, written out as records for the renderer."""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Integral
from textwrap import dedent
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from analysis.display.csv import to_csv
from analysis.display.export import to_svg
from analysis.display.notebook_table import table_html
from analysis.display.page import CM_PER_INCH, TEXT_WIDTH_CM
from analysis.display.panels import Panels
from analysis.display.tables import Column, table_spec
from analysis.errors import InputError
from analysis.inputs.dataset import Dataset
from analysis.inputs.folder import Folder
from analysis.inputs.loading import load_with
from analysis.inputs.mapping import Mapping as DataMapping
from analysis.markup import Markdown, Text, Value, keep, md, plain, qualified, unmarked
from analysis.publish.compute import Options, with_sources
from analysis.publish.context import RECORD, Context
from analysis.publish.edition import Edition
from analysis.publish.progress import Progress
from analysis.publish.upstream import laid_out
from analysis.publish.watch import WATCH

Drawing = Figure | Panels


def _loaded(context: Context) -> Dataset:
    if context.edition:  # in Jupyter or under papermill
        edition = with_sources(Edition.open(context.edition), Options(), Progress())
        with laid_out(edition.sources) as taken:
            return load_with(context.data, context.mapping, context.tables, taken)
    if context.data is None and not context.taken:
        raise InputError("This paper has no data folder. Put one called data beside it, or add --data DIR.")
    return load_with(context.data, context.mapping, context.tables, context.taken)


class Writer:
    """The part of `Paper` that puts things on the page."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._data: Dataset | None = None
        self._values: dict[str, Value] = {}
        self._unreported: list[Value] = []
        self._noise: dict[str, float] = {}
        self._files: set[str] = set()
        self._handed: dict[str, list[str]] = {}  # by table: what a paper that takes it must say, or why there is none
        self._placed: list[Figure] = []
        self._marks: dict[str, Any] = {}  # what each exhibit's record says besides

    @property
    def data(self) -> Dataset:
        """The edition's checked tables. A `.qmd` that declares none reads them only if it asks."""
        if self._data is None:
            with WATCH.paused():
                self._data = _loaded(self._context)
        return self._data

    @data.setter
    def data(self, data: Dataset) -> None:
        self._data = data

    def say(self, text: Text, /, *, of: Any = None, **fields: Any) -> None:
        """Add Markdown to the paper, with `{name}` and `{name:format}` filled in as `md` does it."""
        filled = text if isinstance(text, Markdown) else md(dedent(text).strip(), of=of, **fields)
        source = self._use(filled)
        self._emit("text", {"markdown": source}, {"text/markdown": unmarked(source)})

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
        exhibit = self._exhibit("tbl", label, caption, frame if data is None else data, equations)
        self._emit("table", exhibit | spec, {"text/html": table_html(spec, exhibit["caption"])})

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
                "height": round(figure.get_figheight() * CM_PER_INCH, 2),
                "part": position if len(parts) > 1 else 0,
                "continued": page > 0,
                "note": self._use(note),
            }
            for position, (note, part) in enumerate(parts.items(), 1)
            for page, figure in enumerate(part.pages() if isinstance(part, Panels) else [part])
        ]
        for figure in (part for part in parts.values() if isinstance(part, Figure)):
            self._placed.append(figure)
            if pyplot := sys.modules.get("matplotlib.pyplot"):
                pyplot.close(figure)  # or it would be shown again when the cell ends
        exhibit = self._exhibit("fig", label, caption, data, equations)
        self._emit("figure", exhibit | {"pages": pages, "alt": alt}, {"image/svg+xml": pages[0]["svg"]})
        for later in pages[1:]:
            self._emit("preview", {}, {"image/svg+xml": later["svg"]})

    def absent(self, label: str, what: Text, *, needs: str | Sequence[str] = (), because: Text = "") -> None:
        """Tell the author that an exhibit cannot be made, and which tables it `needs` or why not.

        The page has that line only if one of its sentences cannot do without the exhibit.
        """
        tables = [f"`{name}`" for name in ([needs] if isinstance(needs, str) else needs)]
        lacking = f"the data have no {' or '.join(tables)} table"
        caption = f"{self._use(what)} is not shown: {self._use(because) or lacking}."
        self._claim_file(label, "tbl|fig")
        self._emit("absent", {"label": label, "caption": caption}, {"text/markdown": unmarked(caption)})

    def csv(self, name: str, frame: pd.DataFrame) -> None:
        """Write `tables/NAME.csv`, with no place in the paper."""
        self._claim_file(name, r"\w+")
        self._emit("csv", {"label": name, "csv": to_csv(frame, simulated=self._mapping.simulated)})

    @property
    def _mapping(self) -> DataMapping:
        context = self._context
        if self._data is not None:
            return self._data.mapping
        return Folder.open(context.data, context.mapping).mapping if context.data else DataMapping()

    def _about_data(self) -> dict[str, Any]:
        data = self._data
        files, tables, doubts = (data.files, data.tables, data.doubts) if data else ([], {}, [])
        return self._mapping.model_dump(include={"title", "source", "simulated", "printed"}) | {
            "files": files,
            "spared": data.spared if data else [],
            "tables": list(tables),
            "partly_taken": [
                n for n in tables if n in self._context.taken and len(tables[n].attrs.get("files", [])) > 1
            ],
            "doubts": [str(doubt) for doubt in doubts],
            "serious": list(dict.fromkeys(d.headline for d in doubts if d.serious)),
        }

    @contextmanager
    def _from_options(self) -> Iterator[None]:
        """For an exhibit whose caption is among its cell's options."""
        self._marks = {"from_options": True}
        try:
            yield
        finally:
            self._marks = {}

    def _unnumbered(self, frame: pd.DataFrame, caption: str) -> None:
        spec = table_spec(frame, None, stub=1, by=None) | {"label": "", "caption": caption, "note": ""} | self._marks
        self._emit("table", spec, {"text/html": table_html(spec, caption)})

    def _exhibit(
        self, kind: str, label: str, caption: Text, data: pd.DataFrame, equations: Sequence[str]
    ) -> dict[str, Any]:
        self._claim_file(label, kind)
        csv = to_csv(data, simulated=self._mapping.simulated)
        return {"label": label, "caption": self._use(caption), "csv": csv, "equations": list(equations)} | self._marks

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
        return text.marked

    def _keep(self, new: Value) -> None:
        keep(self._values, new, strict=self._context.strict)
        self._unreported.append(new)

    @staticmethod
    def _emit(kind: str, record: dict[str, Any], preview: dict[str, str] | None = None) -> None:
        display({RECORD: {"kind": kind} | record} | (preview or {}), raw=True)
