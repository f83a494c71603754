"""A grid of lettered panels that follows the data, continued over pages at a legible size."""

import html
import math
from collections.abc import Iterator, Sequence
from string import ascii_lowercase
from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from analysis.display.page import CM_PER_INCH, FIGURE_HEIGHT_CM, TEXT_WIDTH_CM
from analysis.markup import Markdown, Text, number, plain

Share = Literal["none", "all", "row", "column"]
_FURNITURE_CM = 1.5  # the legend and the label under the panels


def _legend(figure: Figure, handles: list[Any], labels: list[str]) -> Legend:
    """Above the panels, in even rows, of which it takes as many as keep it within the figure."""
    most = max(1, 120 // (max(map(len, labels)) + 8))
    while True:
        figure.legends.clear()
        across = math.ceil(len(labels) / math.ceil(len(labels) / most))
        legend = figure.legend(handles, labels, loc="outside upper center", ncols=across)
        if across < 5 or legend.get_window_extent().width <= figure.bbox.width:  # a few long labels are judged well
            return legend
        most = across - 1


class Panels:
    """One panel for each title, filled row by row. Iterate over it, or index it, for the matplotlib axes.

    A title of None leaves its place empty. Lines drawn with a `label` are gathered into one legend a page.
    """

    def __init__(
        self,
        titles: Sequence[Text | None],
        *,
        x: str,
        y: str,
        columns: int | None = None,
        height_cm: float | None = None,
        share_x: Share = "all",
        share_y: Share = "none",
    ) -> None:
        count = len(titles)
        self.columns = columns or (count if count <= 3 else 2 if count == 4 else 3 if count <= 15 else 4)
        height_cm = height_cm or {1: 7.0, 2: 5.6, 3: 4.2}.get(self.columns, 3.1)
        rows = math.ceil(count / self.columns)
        pages = math.ceil(rows / max(1, int((FIGURE_HEIGHT_CM - _FURNITURE_CM) / height_cm)))
        per_page = math.ceil(rows / pages) * self.columns
        self._figures: list[Figure] = []
        self._axes: dict[int, Axes] = {}
        self._sharing = {"x": share_x, "y": share_y}
        self._keys: dict[str, Text] = {}
        for start in range(0, count, per_page):
            page = titles[start : start + per_page]
            page_rows = math.ceil(len(page) / self.columns)
            size = (TEXT_WIDTH_CM / CM_PER_INCH, (page_rows * height_cm + _FURNITURE_CM) / CM_PER_INCH)
            figure = Figure(figsize=size, layout="constrained")
            grid = figure.add_gridspec(page_rows, self.columns)
            for place, title in enumerate(page):
                if title is not None:
                    letter = f"({_letters(len(self._axes))}) " if count > 1 else ""
                    self._axes[start + place] = _panel(figure.add_subplot(grid[place]), letter, title)
            figure.supxlabel(x)
            figure.supylabel(y)
            self._figures.append(figure)

    def __iter__(self) -> Iterator[Axes]:
        return iter(self._axes.values())

    def __getitem__(self, place: int) -> Axes:
        return self._axes[place]

    def key(self, text: Text) -> str:
        """A `label` for the legend that keeps a species' italics, and a name that matplotlib would hide."""
        label = f"\u200b{plain(text)}"
        self._keys[label] = text
        return label

    def pages(self) -> list[Figure]:
        """Finish the drawing: common limits and the legend."""
        for name, share in self._sharing.items():
            self._share(name, share)
        entries: dict[str, Any] = {}
        for axes in self:
            handles, labels = axes.get_legend_handles_labels()
            entries |= {label: h for h, label in zip(handles, labels, strict=True) if label not in entries}
        texts = [self._keys.get(label, label) for label in entries]
        for figure in self._figures if entries else []:
            legend = _legend(figure, list(entries.values()), [plain(text) for text in texts])
            for drawn, text in zip(legend.get_texts(), texts, strict=True):
                if isinstance(text, Markdown) and text.source.startswith("*") and text.source.endswith("*"):
                    drawn.set_fontstyle("italic")
        return self._figures

    def _share(self, name: str, share: Share) -> None:
        """Limits are equalised at the end: matplotlib's own sharing is slow, and stops at a page's edge."""
        groups: dict[int, list[Axes]] = {}
        for place, axes in self._axes.items():
            row, column = divmod(place, self.columns)
            if axes.has_data():
                group = {"none": place, "all": 0, "row": row, "column": column}[share]
                groups.setdefault(group, []).append(axes)
        for members in groups.values():
            limits = [getattr(axes, f"get_{name}lim")() for axes in members]
            ends = [end for pair in limits for end in pair]
            for axes in members if len(members) > 1 else []:
                axes.set(**{f"{name}lim": sorted((min(ends), max(ends)), reverse=bool(limits[0][0] > limits[0][1]))})


def _letters(position: int) -> str:
    """
    >>> _letters(0), _letters(26)
    ('a', 'aa')
    """
    return (_letters(position // 26 - 1) if position >= 26 else "") + ascii_lowercase[position % 26]


def _panel(axes: Axes, letter: str, title: Text) -> Axes:
    runs = [html.unescape(run) for run in title.source.split("*")] if isinstance(title, Markdown) else [title]
    last: Any = axes.set_title(letter + runs[0], loc="left")
    for position, run in enumerate(runs[1:], 1):
        if run:
            # Each run starts where the last one ends, on the title's baseline.
            last = axes.annotate(
                run,
                (1, 1),
                (0, 3),
                xycoords=(last, "axes fraction"),
                textcoords="offset points",
                fontstyle="italic" if position % 2 else "normal",
                annotation_clip=False,
            )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=3))
    return axes


def whole_numbers(axis: Any) -> None:
    """Ticks for years, ages and counts."""
    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def thousands(axis: Any) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, ",.12g")))


def log_scale(axes: Axes, name: Literal["x", "y"]) -> None:
    """A logarithmic axis with plain numbers. Matplotlib's own labels are TeX, which the house style turns off."""
    axes.set(**{f"{name}scale": "log"})
    axis = axes.xaxis if name == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(
        LogLocator(subs=(1,) if high > 100 * low else (1, 2, 5) if high > 5 * low else (1, 2, 3, 5, 7))
    )
    axis.set_minor_formatter(NullFormatter())
    thousands(axis)


def say_empty(axes: Axes, reason: str) -> None:
    """Put the reason in a panel that has nothing to draw."""
    axes.text(0.5, 0.5, reason, ha="center", va="center", transform=axes.transAxes, fontsize=8, color="0.35")
    axes.set(xticks=[], yticks=[])
