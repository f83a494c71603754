"""How far a doubt could move an estimate, and the words for that."""

import math
from typing import NamedTuple

SERIOUS = 0.05  # of an estimate
TOTALS = ("biomass", "number", "index")  # the other quantities are compositions, of which a share is at stake


class Effect(NamedTuple):
    """`ratio` is what the estimate would be if the doubt is right, over what it is."""

    cruise: str
    species: str
    quantity: str
    ratio: float
    estimate: str  # in words, as "the biomass of cod in cruise 2025"

    @property
    def size(self) -> float:
        """The share by which it would move. All of an estimate that is zero or lacking is at stake."""
        return abs(self.ratio - 1) if math.isfinite(self.ratio) else 1.0

    def __str__(self) -> str:
        """
        >>> print(Effect("2025", "COD", "biomass", 0.01, "the biomass of cod"))
        the biomass of cod could be 100 times too large
        """
        if not math.isfinite(self.ratio):
            return f"{self.estimate} is zero or lacking, and perhaps wrongly so"
        if self.quantity not in TOTALS:
            return f"{_percent(min(self.size, 1))} of {self.estimate} is affected"
        if self.ratio >= 2 or 0 < self.ratio <= 0.5:
            too = "small" if self.ratio > 1 else "large"
            return f"{self.estimate} could be {rounded(max(self.ratio, 1 / self.ratio))} times too {too}"
        return f"{self.estimate} could {'rise' if self.ratio > 1 else 'fall'} by {_percent(self.size)}"


def rounded(value: float) -> str:
    """To two figures.

    >>> rounded(2.2046), rounded(1043.0), rounded(0.01234)
    ('2.2', '1,000', '0.012')
    """
    return f"{float(f'{value:.2g}'):,.10g}"


def times(ratio: float) -> str:
    """
    >>> times(2.2046), times(0.0102)
    ('2.2 times', '1/98 of')
    """
    return f"{rounded(ratio)} times" if ratio > 0.2 or ratio == 0 else f"1/{rounded(1 / ratio)} of"


def _percent(share: float) -> str:
    return "under 0.1%" if share < 0.001 else f"{rounded(100 * share)}%"
