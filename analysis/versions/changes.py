"""What differs between two builds, as data."""

from dataclasses import dataclass, field

import pandas as pd

from analysis.versions.output import Output

Passage = list[tuple[str, str]]  # words as they were and as they are; the same twice where they stayed


@dataclass(frozen=True)
class Changes:
    """
    numbers: where, item, old, new and change (a share of the old), largest first. Once apportioned, it also has
        the parts of new − old that are due to the data, the parameters and the code.
        A column `data from NAME` has the part of each paper that it reads.
    causes: lines under "Upstream", "Data", "Parameters" and "Code"
    """

    numbers: pd.DataFrame
    causes: dict[str, list[str]]
    _builds: tuple[Output, Output] = field(repr=False)
    _notes: list[str] = field(repr=False)
    _figures: list[str] = field(repr=False)
    _passages: list[Passage] = field(repr=False)
