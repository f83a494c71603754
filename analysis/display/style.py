"""The look of every figure."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.rcsetup import cycler

from analysis.display.page import CM_PER_INCH, TEXT_WIDTH_CM

SMALLEST_TYPE_PT = 7

# Okabe and Ito's colours, safe for colour-blind readers. Markers and dashes carry the same distinction in grey.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777")
MARKERS = ("s", "D", "o", "^", "v", "P", "X", "*", "<", ">", "h")
DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (7, 2)))
SHADE = "#d4d4d4"


@dataclass(frozen=True)
class Look:
    """How one species, method or vessel is drawn throughout a paper."""

    colour: str
    marker: str
    dashes: Any

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.dashes}

    @property
    def points(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "linestyle": "none"}


def looks(keys: Iterable[Hashable]) -> dict[Any, Look]:
    """A look for each key, in order. Make it once and use it in every figure."""
    return {
        key: Look(COLOURS[n % len(COLOURS)], MARKERS[n % len(MARKERS)], DASHES[n % len(DASHES)])
        for n, key in enumerate(keys)
    }


def use_house_style(extra_fonts: Sequence[Path] = (), *, maths: bool = False) -> None:
    """Replace the user's own matplotlib settings, so that a paper looks the same on every machine."""
    for font in extra_fonts:
        font_manager.fontManager.addfont(font)
    families = [font_manager.get_font(font).family_name for font in extra_fonts]
    mpl.rcdefaults()
    settings: dict[Any, Any] = {
        "font.family": ["STIXGeneral", "DejaVu Sans", *families],
        "font.size": 9,
        "mathtext.fontset": "stix",
        "text.parse_math": maths,  # without, a vessel called $x$ stays as typed
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.5,
        "axes.titlesize": 9,
        "axes.titlelocation": "left",
        "axes.titlepad": 3,
        "axes.titley": 1.0,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-7, 12),
        "figure.labelsize": 9,
        "figure.figsize": (TEXT_WIDTH_CM / CM_PER_INCH, 8 / CM_PER_INCH),
        "figure.constrained_layout.use": True,
        "legend.frameon": False,
        "legend.fontsize": 8.5,
        "lines.linewidth": 1.0,
        "lines.markersize": 3.8,
        "lines.markeredgewidth": 0.7,
        "patch.linewidth": 0.5,
        "svg.hashsalt": "fishpapers",  # the same ids in every run
    }
    for axis in ("xtick", "ytick"):
        settings |= {f"{axis}.labelsize": 8, f"{axis}.major.width": 0.5, f"{axis}.major.size": 2.5}
        settings |= {f"{axis}.major.pad": 2, f"{axis}.minor.width": 0.4}
    mpl.rcParams.update(settings)
