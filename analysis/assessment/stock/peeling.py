"""A model without its last years of data, in arrays of the same shapes, so that it need not be compiled again."""

from dataclasses import replace

import numpy as np

from analysis.assessment.compositions import Samples
from analysis.assessment.fit import objective_of, starting_values
from analysis.assessment.indices import Indices
from analysis.assessment.model import Model

_NO_CATCH = -30.0  # on the log scale
_NO_SLOPE = 1e-8


def until(model: Model, last_year: int) -> Model:
    """Up to `last_year` its fit is that of the model which ends then. The later years are unfished and unseen."""
    data, last = model.data, last_year - int(model.frame.years[0])
    lengths, ages = data.lengths, data.ages
    measured = lengths.series * (lengths.looks.year <= last)
    if not measured.any(axis=1).all():
        raise ArithmeticError(f"a series of lengths has no sample up to {last_year}")
    data = data._replace(
        catches=data.catches._replace(
            log_kt=np.where(model.rows["catches"].year <= last_year, data.catches.log_kt, _NO_CATCH)
        ),
        cpue=_index(data.cpue, last, least=2),
        surveys=_index(data.surveys, last, least=1),
        compositions=tuple(_samples(series, last) for series in data.compositions),
        lengths=lengths._replace(
            series=measured, cells=lengths.cells * measured.sum(axis=1) / lengths.series.sum(axis=1)
        ),
        ages=ages._replace(otoliths=ages.otoliths * (ages.looks.year[ages.row] <= last)),
    )
    if not (data.cpue.weight.any() or data.surveys.weight.any()):
        raise ArithmeticError(f"no index is left up to {last_year}")
    table = model.listing.copy()
    later = table.index[table.block == "deviations"][model.deviating > last_year]
    table.loc[later, "balanced"] = False
    shortened = replace(model, data=data, listing=table)
    # What only the later data informed is now without effect, and is held.
    slope = objective_of(shortened)(starting_values(shortened, jitter=0), data.weights.catch_sd).gradient
    return replace(shortened, listing=table.assign(free=table.free & ~(np.abs(slope) < _NO_SLOPE)))


def _index(index: Indices, last: int, least: int) -> Indices:
    """A series with too few years left keeps its rows, and loses its weight."""
    kept = index.series * (index.looks.year <= last)
    enough = kept.sum(axis=1) >= least
    return index._replace(series=np.where(enough[:, None], kept, index.series), weight=index.weight * enough)


def _samples(series: Samples, last: int) -> Samples:
    kept = series.looks.year <= last
    return series._replace(counted=kept * 1.0) if kept.any() else series._replace(weight=0.0)
