"""Tables that are given as DataFrames."""

from collections.abc import Mapping
from functools import partial

import pandas as pd

from analysis.errors import InputError, did_you_mean, some
from analysis.inputs.reading.assembly import Piece
from analysis.inputs.reading.grid import frame_grid
from analysis.inputs.tables import schemas

Frames = Mapping[str, pd.DataFrame]


def frame_pieces(frames: Frames) -> dict[str, list[Piece]]:
    for name, frame in frames.items():
        if name not in schemas():
            near = did_you_mean(str(name), schemas())
            raise InputError(f"There is no table {name}.{near} The tables are {some(schemas(), 40)}.")
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"The table {name} is a {type(frame).__name__}. Give a pandas DataFrame.")
    named = {name: (frame.drop(columns=_marks(frame)), f"the {name} frame") for name, frame in frames.items()}
    return {name: [Piece(title, partial(frame_grid, frame, title))] for name, (frame, title) in named.items()}


def with_marks(table: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    """A table that was loaded before keeps what its format said of each row, such as that a haul is invalid."""
    return table.assign(**{name: frame[name].array.take(table.index.to_numpy()) for name in _marks(frame)})


def _marks(frame: pd.DataFrame) -> list[str]:
    return [head for head in frame if isinstance(head, str) and head.startswith("_")]
