"""The column of a fit, in any table that has one for each."""

from analysis.display.tables import Column
from analysis.exhibits.assessment.fits import Fits, Key, mark


def fit_column(fits: Fits, key: Key, align: str = "right") -> Column:
    return Column(" ".join(key), f"Predation {key[1]}{mark(fits.best[key])}", group=fits.title(key[0]), align=align)
