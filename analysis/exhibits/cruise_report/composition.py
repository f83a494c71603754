"""Numbers at length and at age, by species and cruise."""

from collections.abc import Iterator, Mapping

import pandas as pd
from matplotlib.axes import Axes

from analysis.display.panels import Panels, thousands, whole_numbers
from analysis.display.style import COLOURS, SHADE, looks
from analysis.markup import Markdown, md

MOST_PANELS = 6
_SEXES = {"F": "Females", "M": "Males"}


def scale_of(largest: float) -> tuple[float, str]:
    """
    >>> scale_of(3e7)
    (1000000.0, 'millions')
    """
    return (1e6, "millions") if largest >= 1e6 else (1e3, "thousands") if largest >= 1e4 else (1.0, "fish")


def latest(bands: pd.DataFrame, cruises: pd.Series, panels: int = MOST_PANELS) -> pd.DataFrame:
    """Each species' most recent cruises, as many as make a legible figure."""
    most = max(1, panels // bands.species.nunique())
    pairs = cruises.to_frame().merge(bands[["cruise", "species"]].drop_duplicates())
    return bands.merge(pairs.groupby("species").tail(most))


def _panels(
    bands: pd.DataFrame, names: Mapping[str, Markdown], x: str
) -> tuple[Panels, float, Iterator[tuple[Axes, pd.DataFrame]]]:
    groups = [own for code in names for _, own in bands[bands.species == code].groupby("cruise", sort=False)]
    title = "{name}, {cruise}" if bands.cruise.nunique() > 1 else "{name}"
    titles = [md(title, name=names[own.species.iloc[0]], cruise=own.cruise.iloc[0]) for own in groups]
    scale, unit = scale_of(bands.upper.max())
    wide = max(len(title.plain) for title in titles) > 31 or len(titles) in (2, 4)
    columns = min(len(titles), 2 if wide else 3)
    panels = Panels(
        titles, x=x, y=f"Number ({unit})", columns=columns, height_cm=3.15 if len(titles) > 4 else 5, share_x="none"
    )
    for axes in panels:
        thousands(axes.yaxis)
    return panels, scale, zip(panels, groups, strict=True)


def lengths(bands: pd.DataFrame, names: Mapping[str, Markdown]) -> Panels:
    """From cruise, species, length_cm, class_cm, number, lower, upper and a column for each sex."""
    panels, scale, drawn = _panels(bands, names, "Length (cm)")
    styles = looks(["all", *_SEXES])
    for axes, own in drawn:
        middle = own.length_cm + own.class_cm / 2
        axes.fill_between(middle, own.lower / scale, own.upper / scale, color=SHADE, lw=0, label="95% interval")
        axes.plot(
            middle, own.number / scale, label="All fish", marker="." if len(own) < 3 else "", **styles["all"].line
        )
        for sex, name in _SEXES.items():
            if own[sex].any():
                axes.plot(middle, own[sex] / scale, label=name, lw=0.8, **styles[sex].line)
        axes.set_ylim(bottom=0)
    return panels


def ages(bands: pd.DataFrame, names: Mapping[str, Markdown]) -> Panels:
    panels, scale, drawn = _panels(bands, names, "Age (years)")
    for axes, own in drawn:
        axes.bar(own.age, own.number / scale, 0.85, color=COLOURS[6], label="Estimate")
        axes.vlines(own.age, own.lower / scale, own.upper / scale, color="black", lw=0.6, label="95% interval")
        whole_numbers(axes.xaxis)
    return panels
