"""A page for each main species: its index, its catches on a map, and its lengths and ages through the years."""

from string import ascii_lowercase
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.display.maps import Extent, dots_by_size, has_positions
from analysis.display.page import CM_PER_INCH, TEXT_WIDTH_CM
from analysis.display.panels import thousands, whole_numbers
from analysis.display.style import COLOURS
from analysis.exhibits.cruise_report import verdicts
from analysis.exhibits.cruise_report.figures import distinct, mark_changes
from analysis.exhibits.cruise_report.findings import index_scale
from analysis.exhibits.cruise_report.report import Report, Standing
from analysis.markup import Markdown, escape, join, md
from analysis.survey.hauls import KM2_PER_NMI2

ROW_CM = 5.0
WHOLE_PAGE_CM, HALF_PAGE_CM = 17.5, 7.6  # the heights that leave room for a heading, a paragraph and a caption
REST_OF_PAGE_CM = 11.5  # likewise, under the figure of a few species' series
FEW_SPECIES = 3  # with no more, the figure of all the series is large enough, and a page does not repeat it
FEW_CRUISES = 5  # likewise
SHORT_SERIES = 16  # cruises, which fit in half the width of the page
MOST_BUBBLE = 70  # in points squared


def species_pages(report: Report, most: int) -> None:
    """A subsection for each of the `most` abundant species that the latest cruise caught, with `fig-species-1` and so
    on."""
    per, by_stratum = report.survey.per, report.weighed.estimate.by_stratum
    for position, standing in enumerate(report.caught[:most], 1):
        code, label = standing.code, f"fig-species-{position}"
        at_length, at_age = (
            report.series[["cruise", "place"]].merge(t[t.species == code])
            for t in (report.counted.at_length, report.counted.at_age)
        )
        page = _Page(report, standing, at_length, at_age.dropna(subset="age"))
        sentences = [
            verdicts.level(standing, per, report.when, page.cite(label, "index")),
            verdicts.spread(standing, by_stratum),
            verdicts.whereabouts(standing, page.hauls, page.cite(label, "map")),
            verdicts.lengths(code, at_length, report.latest, page.cite(label, "lengths")),
            verdicts.ages(code, at_age, report.series, report.when, page.cite(label, "ages")),
        ]
        report.paper.say(
            md(
                f"## {{name}} {{#sec-species-{position} .together}}",
                name=report.paper.species(code, full=True).capitalised(),
            )
        )
        report.paper.say(join(sentences))
        if page.panels:
            room_cm = REST_OF_PAGE_CM if position == 1 and len(report.shown) <= FEW_SPECIES else WHOLE_PAGE_CM
            report.paper.figure(label, page.draw(room_cm), page.caption(), data=page.data(), equations=["eq-biomass"])


class _Page:
    def __init__(self, report: Report, standing: Standing, at_length: pd.DataFrame, at_age: pd.DataFrame) -> None:
        self.report, self.name, self.usual = report, standing.name, standing.earlier.biomass_t.mean()
        self.index = report.series[["cruise", "place"]].merge(report.biomass[report.biomass.species == standing.code])
        self.hauls = report.densities[report.densities.species == standing.code]
        self.lengths, self.ages = _shares(at_length, "length_cm"), _shares(at_age, "age")
        wanted = {
            "index": len(self.index) > FEW_CRUISES and len(report.shown) > FEW_SPECIES,
            "map": has_positions(self.hauls),
            "lengths": len(self.lengths) > 1,
            "ages": len(self.ages) > 1,
        }
        self.panels = [name for name, drawn in wanted.items() if drawn]

    def cite(self, label: str, panel: str) -> Markdown:
        """Such as " (@label, panel b)", or nothing if that panel is not drawn."""
        if panel not in self.panels:
            return md("")
        return md(f" (@{label}{f', panel {ascii_lowercase[self.panels.index(panel)]}' * (len(self.panels) > 1)})")

    def data(self) -> pd.DataFrame:
        parts = {
            "index": self.index[["cruise", "biomass_t", "se_t"]].set_axis(["cruise", "estimate", "se"], axis=1),
            "map": self.hauls[["cruise", "haul", "latitude", "longitude"]].assign(density=self._density()),
            "lengths": self.lengths.drop(columns="place"),
            "ages": self.ages.drop(columns="place"),
        }
        return pd.concat({name: parts[name] for name in self.panels}, names=["panel"]).reset_index("panel")

    def caption(self) -> Markdown:
        texts = {
            "index": "The estimate, with one standard error either side, marked as in @fig-series.",
            "map": f"Each haul’s catch rate in {escape(self.report.when(self.report.latest))}, shown by the area of "
            "its circle, on this species’ own scale." + " A cross is no catch." * bool(self._density().eq(0).any()),
            "lengths": "Numbers at length, shaded from white for none to darkest for each cruise's commonest class.",
            "ages": (
                "Numbers at age, with areas in proportion to their share of each cruise's total, up to the oldest "
                "age that ever makes 1%."
            )
            + " A year class moves up a diagonal." * self.report.by_year,
        }
        for name, shares in (("lengths", self.lengths), ("ages", self.ages)):
            if shares.cruise.nunique() == 1:
                texts[name] = (
                    f"The share of the number at each {name[:-1]} in {escape(self.report.when(shares.cruise.iloc[0]))}."
                )
        parts = [
            f"({letter}) {texts[name]}" if len(self.panels) > 1 else texts[name]
            for letter, name in zip(ascii_lowercase, self.panels, strict=False)
        ]
        return join([md("{name}.", name=self.name.capitalised()), *map(Markdown, parts)])

    def draw(self, room_cm: float) -> Figure:
        rows, heights = self._layout()
        fitted_cm = room_cm if sum(heights) > 11 else min(sum(heights), HALF_PAGE_CM)
        heights = [height * fitted_cm / sum(heights) for height in heights]
        figure = Figure(figsize=(TEXT_WIDTH_CM / CM_PER_INCH, sum(heights) / CM_PER_INCH), layout="constrained")
        grid: Any = [row * (2 // len(row)) for row in rows]
        for name, axes in figure.subplot_mosaic(grid, height_ratios=heights).items():
            axes.set_title(f"({ascii_lowercase[self.panels.index(str(name))]})" * (len(self.panels) > 1), loc="left")
            if name == "map":
                own = [n for n, row in enumerate(rows) if "map" in row]
                self._map(axes, TEXT_WIDTH_CM / len(rows[own[0]]) - 1.5, sum(heights[n] for n in own) - 1.4)
            elif name == "lengths" and self.lengths.cruise.nunique() == 1:
                _bars(axes, self.lengths.set_index("length_cm").share, "Length (cm)", "edge")
            elif name == "ages" and self.ages.cruise.nunique() == 1:
                _bars(axes, self.ages.set_index("age").share, "Age (years)", "center")
            else:
                {"index": self._index, "lengths": self._lengths, "ages": self._ages}[str(name)](axes)
                self._time_axis(axes)
        return figure

    def _layout(self) -> tuple[list[list[str]], list[float]]:
        """Rows of panels, and their heights. A tall map stands beside other panels, and a wide one has its own row."""
        shape = Extent.round(self.hauls).shape if "map" in self.panels else 0
        short = len(self.index) <= SHORT_SERIES
        if self.panels == ["map", "lengths", "ages"] and shape > 0.8 and short:
            return [["map", "lengths"], ["map", "ages"]], [4.4, 4.4]
        rows = [self.panels[:2]] if "map" in self.panels[:2] and shape > 0.45 else []
        rest = self.panels[2 * len(rows) :]
        paired = short and rest[-2:] == ["lengths", "ages"]
        rows += [[name] for name in rest[: -2 if paired else None]] + [rest[-2:]] * paired
        return rows, [
            float(np.clip(shape * (6.8 if len(row) == 2 else 15) + 1.4, 4, 7)) if "map" in row else ROW_CM
            for row in rows
        ]

    def _density(self) -> pd.Series:
        return self.hauls.density / (KM2_PER_NMI2 if self.report.survey.per == "area" else 1)

    def _time_axis(self, axes: Axes) -> None:
        places = self.report.series.place
        axes.set_xlim(places.min() - 0.8, places.max() + 0.8)
        if self.report.by_year and len(places) <= FEW_CRUISES:
            axes.set_xticks(places, [str(year) for year in places])
        elif self.report.by_year:
            whole_numbers(axes.xaxis)
        else:
            step = 1 + len(places) // 12
            axes.set_xticks(places[::step], distinct(self.report.series.cruise)[::step], rotation=45, ha="right")
        axes.set_xlabel("Year" if self.report.by_year else "Cruise")

    def _index(self, axes: Axes) -> None:
        own = self.index
        scale, label = index_scale(own.biomass_t.max(), self.report.survey.per)
        axes.errorbar(own.place, own.biomass_t / scale, own.se_t / scale, fmt="s", ms=3, lw=0.7, color="black")
        part = own[own["empty"] > 0]
        axes.plot(part.place, part.biomass_t / scale, "s", ms=3, color="black", mfc="white", zorder=3)
        axes.axhline(self.usual / scale, color="0.6", lw=0.6, zorder=1)
        axes.set(ylim=(0, None), ylabel=label)
        thousands(axes.yaxis)
        mark_changes(axes, self.report.series)

    def _map(self, axes: Axes, room_cm: float, height_cm: float) -> None:
        extent, per = Extent.round(self.hauls), self.report.survey.per
        width_cm = min(room_cm, height_cm / extent.shape)
        extent.draw(axes, width_cm)
        unit = "kg/km²" if per == "area" else f"kg per {per}"
        dots_by_size(axes, extent, self.hauls.assign(density=self._density()), "density", unit, width_cm)

    def _lengths(self, axes: Axes) -> None:
        grid = self.lengths.pivot_table("share", "length_cm", "place", "sum", fill_value=0)
        width = np.diff(grid.index).min() if len(grid) > 1 else 1.0
        steps = np.round((grid.index - grid.index[0]) / width).astype(int)
        reach = steps[min(np.searchsorted(grid.mean(axis=1).cumsum(), 0.998), len(steps) - 1)] + 1
        grid = grid.groupby(steps).sum().reindex(range(reach + 1), fill_value=0)
        start, end = self.lengths.place.min(), self.lengths.place.max()
        grid = grid.reindex(columns=range(start, end + 1))
        first = self.lengths.length_cm.min()
        frame = (start - 0.5, end + 0.5, first, first + width * len(grid))
        axes.imshow(
            grid / grid.max(), cmap="Blues", origin="lower", aspect="auto", extent=frame, interpolation="none", vmin=0
        )
        axes.set_ylabel("Length (cm)")

    def _ages(self, axes: Axes) -> None:
        own = self.ages[self.ages.age <= self.ages.age[self.ages.share >= 0.01].max()]
        largest = MOST_BUBBLE * min(1, 20 / own.age.nunique(), 45 / own.place.nunique())
        axes.scatter(own.place, own.age, largest * own.share / own.share.max(), color=COLOURS[1], lw=0, clip_on=False)
        axes.set(ylabel="Age (years)", ylim=(own.age.min() - 0.8, own.age.max() + 0.8))
        whole_numbers(axes.yaxis)


def _bars(axes: Axes, shares: pd.Series, label: str, align: Literal["center", "edge"]) -> None:
    shares = shares.sort_index()
    axes.bar(shares.index, 100 * shares, 0.9 * np.diff(shares.index).min(), align=align, color=COLOURS[1], lw=0)
    axes.set(xlabel=label, ylabel="Share (%)")
    whole_numbers(axes.xaxis)


def _shares(numbers: pd.DataFrame, by: str) -> pd.DataFrame:
    """Sexes together, as shares of each cruise's total."""
    summed = numbers.groupby(["cruise", "place", by], sort=False, as_index=False).number.sum()
    return summed.assign(share=summed.number / summed.groupby("cruise").number.transform("sum")).drop(columns="number")
