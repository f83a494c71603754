"""Cells written Quarto's way: a DataFrame or a figure that a cell shows, under the label among its `#|` options."""

import sys
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from analysis.authoring.writer import Writer
from analysis.display.drawn import drawn_data
from analysis.display.panels import Panels
from analysis.display.tables import Column
from analysis.markup import Text
from analysis.publish.qmd import CellOptions

MOST_UNLABELLED_ROWS = 60  # a longer frame with no label is shown as pandas shortens it


class ShownExhibits:
    """Gathers what a cell shows while it runs, and hands that to the paper when it ends."""

    _installed: "ShownExhibits | None" = None

    def __init__(self, shell: Any, paper: Writer) -> None:
        self.shell, self.paper = shell, paper
        self.shown: list[Any] = []

    @classmethod
    def install(cls, shell: Any, paper: Writer) -> None:
        if cls._installed:
            cls._installed.paper = paper
            return
        cls._installed = hooks = cls(shell, paper)
        formatter = shell.display_formatter.ipython_display_formatter
        for kind in (pd.DataFrame, pd.Series, Figure, Panels):
            formatter.for_type(kind, hooks._take)
        formatter.for_type_by_name("pandas.io.formats.style", "Styler", hooks._take)
        shell.events.register("post_run_cell", hooks._place)

    def _options(self) -> CellOptions:
        running = getattr(self.shell, "parent_header", {})
        return CellOptions.of(running.get("content", {}).get("code", ""))

    def _take(self, thing: Any) -> None:
        """To raise NotImplementedError leaves the thing to IPython."""
        label, drawing = self._options().exhibit, isinstance(thing, Figure | Panels)
        if label.startswith("fig-" if drawing else "tbl-"):
            self.shown += [] if any(thing is other for other in self.shown) else [thing]
        elif isinstance(thing, pd.DataFrame) and self.paper._context.strict and 0 < len(thing) <= MOST_UNLABELLED_ROWS:
            with self.paper._from_options():
                self.paper._unnumbered(_tidy(thing), self._options().text("tbl-cap"))
        elif not any(thing is placed for placed in self.paper._placed):
            raise NotImplementedError

    def _place(self, outcome: Any) -> None:
        shown, self.shown = self.shown, []
        if not shown or not outcome.success:
            return
        options = self._options()
        try:
            (self._figure if options.exhibit.startswith("fig-") else self._table)(shown, options)
        except (ValueError, RuntimeError) as error:  # IPython would only print it
            self.paper._emit("failure", {"text": str(error)})
            print(error, file=sys.stderr)

    def _table(self, shown: list[Any], options: CellOptions) -> None:
        if len(shown) > 1:
            raise ValueError(f"{options.exhibit} has {len(shown)} tables. Give each a cell and a label of its own.")
        (thing,) = shown
        if isinstance(thing, pd.DataFrame | pd.Series):
            data = cells = _tidy(pd.DataFrame(thing))
        else:
            data, cells = _tidy(thing.data), _as_styled(thing)
        columns = [Column(name, str(name), _format(data[name]), align=_side(data[name])) for name in cells]
        with self.paper._from_options():
            self.paper.table(options.exhibit, cells, options.caption, columns, data=data)

    def _figure(self, shown: list[Any], options: CellOptions) -> None:
        notes = [*options.texts("fig-subcap"), *[""] * len(shown)]
        parts: dict[Text, Any] = {
            note + " " * position: drawing for position, (note, drawing) in enumerate(zip(notes, shown, strict=False))
        }
        pages = [page for drawing in shown for page in (drawing.pages() if isinstance(drawing, Panels) else [drawing])]
        with self.paper._from_options():
            self.paper.figure(
                options.exhibit, parts, options.caption, data=drawn_data(pages), alt=options.text("fig-alt")
            )


def _tidy(frame: pd.DataFrame) -> pd.DataFrame:
    """With its index as columns, unless that only numbers the rows, and with one line of heads."""
    numbering = frame.index.names in ([None], ["row"]) and pd.api.types.is_integer_dtype(frame.index)
    flat = frame.reset_index(drop=numbering, allow_duplicates=True)
    heads = [" ".join(map(str, head if isinstance(head, tuple) else [head])).strip() for head in flat.columns]
    return flat.set_axis([f"{h} ({n})" if heads.count(h) > 1 else h for n, h in enumerate(heads, 1)], axis=1)


def _as_styled(styler: Any) -> pd.DataFrame:
    """The cells as the Styler's formats show them, without the rows and columns that it hides."""
    rows = [n for n in range(len(styler.data)) if n not in styler.hidden_rows]
    columns = [n for n in range(styler.data.shape[1]) if n not in styler.hidden_columns]
    cells = [[styler._display_funcs[row, column](styler.data.iat[row, column]) for column in columns] for row in rows]
    frame = pd.DataFrame(cells, styler.data.index[rows], styler.data.columns[columns])
    return _tidy(frame.reset_index(drop=True) if all(styler.hide_index_) else frame)


def _side(column: pd.Series) -> str:
    return "right" if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column) else "left"


def _format(column: pd.Series) -> str:
    """Numbers that the author has rounded keep their decimals."""
    if pd.api.types.is_float_dtype(column):
        known = column.dropna()
        for places in (places for places in range(5) if known.round(places).eq(known).all()):
            return f"{',' if known.abs().max() >= 10_000 else ''}.{places}f"
    return ""
