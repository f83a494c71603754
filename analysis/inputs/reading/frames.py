"""Tables that are given as DataFrames."""

from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from analysis.errors import InputError, did_you_mean, some
from analysis.inputs.problems import Problems
from analysis.inputs.reading.grid import Grid, frame_grid
from analysis.inputs.tables import schemas

Frames = Mapping[str, pd.DataFrame]


def frame_grids(frames: Frames, wanted: Collection[str], problems: Problems) -> Iterator[tuple[str, Grid | None]]:
    for name, frame in frames.items():
        if name not in schemas():
            near = did_you_mean(str(name), schemas())
            raise InputError(f"There is no table {name}.{near} The tables are {some(schemas(), 40)}.")
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"The table {name} is a {type(frame).__name__}. Give a pandas DataFrame.")
    for name in (name for name in wanted if name in frames):
        yield name, frame_grid(frames[name].drop(columns=_marks(frames[name])), f"the {name} frame", problems)


def with_marks(table: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    """A table that was loaded before keeps what its format said of each row, such as that a haul is invalid."""
    return table.assign(**{name: frame[name].array.take(table.index.to_numpy()) for name in _marks(frame)})


def _marks(frame: pd.DataFrame) -> list[str]:
    return [head for head in frame if isinstance(head, str) and head.startswith("_")]
