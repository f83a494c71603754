"""What the figures share: colours, the grid of panels, and the warning in the caption of a failed fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from analysis.authoring.paper import Paper
from analysis.display.panels import Panels, thousands, whole_numbers
from analysis.display.style import COLOURS, DASHES
from analysis.exhibits.stock_assessment.diagnosis import failure
from analysis.exhibits.stock_assessment.study import Study
from analysis.markup import Markdown, Text, join

FIT, LIMIT = COLOURS[1], COLOURS[2]
MARK: dict[str, Any] = {"color": "0.3", "linestyle": DASHES[1], "linewidth": 0.7}


def grid(titles: Sequence[Text], x: str, y: str, height_cm: float = 3.8, **options: Any) -> Panels:
    """Whole numbers along x. One panel is drawn lower than usual, and more than three go in two or three columns."""
    columns = options.pop("columns", len(titles) if len(titles) <= 3 else 2 if len(titles) == 4 else 3)
    panels = Panels(titles, x=x, y=y, columns=columns, height_cm=height_cm, **options)
    for axes in panels:
        whole_numbers(axes.xaxis)
    return panels


def place_figure(paper: Paper, study: Study, label: str, panels: Panels, caption: Text, data: pd.DataFrame) -> None:
    whole = join([caption if isinstance(caption, Markdown) else Markdown(caption), failure(study)])
    paper.figure(label, panels, whole, data=data)


def from_zero(axes: Axes, top: float | None = None) -> None:
    axes.set_ylim(0, top if top is not None and np.isfinite(top) and top > 0 else None)
    thousands(axes.yaxis)
