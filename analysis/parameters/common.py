"""The types that several papers share."""

from typing import Annotated, NotRequired

from pydantic import AfterValidator, Field
from typing_extensions import TypedDict


def _ordered(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("The first number must be below the second")
    return pair


Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=1, le=1000)]
Year = Annotated[int, Field(ge=1800, le=2200)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
Replicates = Annotated[int, Field(ge=2, le=100_000)]
Range = Annotated[tuple[float, float], AfterValidator(_ordered)]


class Prior(TypedDict):
    """A normal prior."""

    mean: float
    sd: Positive


class LengthWeight(TypedDict):
    """A fish of L cm weighs a · L^b grams."""

    a: Annotated[float, Field(gt=0, le=10)]
    b: Annotated[float, Field(ge=1, le=5)]


class Rule(TypedDict):
    """What a valid haul has in one column. `min` and `max` are inclusive, `above` and `below` exclusive."""

    column: str
    min: NotRequired[float]
    max: NotRequired[float]
    above: NotRequired[float]
    below: NotRequired[float]
    one_of: NotRequired[list[str]]
    none_of: NotRequired[list[str]]
    vessel: NotRequired[str]  # the rule binds this vessel's hauls alone
