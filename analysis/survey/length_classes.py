"""Length classes. A length is its class's lower edge."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import InputError, place

MAX_CLASSES = 5000
ENOUGH_LENGTHS = 8  # distinct ones, to be sure of the classes in which they were measured
_STEPS_PER_CM = 100  # lengths are compared in tenths of a millimetre


def class_width(length_cm: Any) -> float:
    """The largest step that every length is a whole number of from the others, up to 5 cm; at least 1 mm.

    >>> class_width([7.0, 7.5, 9.0]), class_width([21, 23, 27]), class_width([30])
    (0.5, 2.0, 1.0)
    """
    steps = np.unique(np.round(np.unique(np.asarray(length_cm, float)) * _STEPS_PER_CM).astype(int))
    common = int(np.gcd.reduce(np.diff(steps))) if len(steps) > 1 else 0
    if common == 0 or common > 5 * _STEPS_PER_CM:
        common = int(np.gcd(common, _STEPS_PER_CM))
    return max(common / _STEPS_PER_CM, 0.1)


def require_whole_classes(lengths: pd.DataFrame, by: str, width_cm: float) -> None:
    """Refuse classes that would cut through those in which a cruise or a species, as `by` says, was measured."""
    for name, own in lengths.groupby(by).length_cm:
        measured = class_width(own)
        steps = width_cm / measured
        if own.nunique() >= ENOUGH_LENGTHS and measured > 0.1 and abs(steps - round(steps)) > 1e-6:
            raise InputError(
                f"{place(lengths)}: {by} {name} has lengths in classes of {measured:g} cm, which do not fit classes "
                f"of {width_cm:g} cm. Set length_class_cm to {measured:g}, or to a multiple of it."
            )


@dataclass(frozen=True)
class LengthClasses:
    first_cm: float
    width_cm: float
    count: int

    @classmethod
    def covering(cls, length_cm: Any, width_cm: float | None = None, origin_cm: float | None = None) -> "LengthClasses":
        """Classes over these lengths. A given width starts from zero, and an inferred one from the data."""
        lengths = np.asarray(length_cm, float)
        origin = origin_cm if origin_cm is not None else 0.0 if width_cm else lengths.min()
        width = width_cm or class_width(lengths)
        low, high = cls(origin, width, 0).index([lengths.min(), lengths.max()])
        if high - low >= MAX_CLASSES:
            raise InputError(f"Classes of {width:g} cm would number over {MAX_CLASSES:,}. Choose a wider class.")
        return cls(origin + low * width, width, int(high - low) + 1)

    @property
    def edges(self) -> np.ndarray:
        return np.round(self.first_cm + self.width_cm * np.arange(self.count), 6)

    @property
    def midpoints(self) -> np.ndarray:
        return self.edges + self.width_cm / 2

    def index(self, length_cm: Any) -> np.ndarray:
        """The class of each length. One outside the range gets an index outside it."""
        return np.floor((np.asarray(length_cm, float) - self.first_cm) / self.width_cm + 1e-6).astype(int)

    def matrix(self, rows: np.ndarray, row_count: int, length_cm: Any, amounts: Any) -> np.ndarray:
        """Amounts added up by row (a haul, say) and class. Every length must be in range."""
        columns = self.index(length_cm)
        if len(columns) and not 0 <= columns.min() <= columns.max() < self.count:
            raise ValueError("a length is outside the classes")
        summed = np.bincount(rows * self.count + columns, np.asarray(amounts, float), row_count * self.count)
        return summed.astype(float).reshape(row_count, self.count)
