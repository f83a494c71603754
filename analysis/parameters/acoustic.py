"""The types of an acoustic survey's parameters."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

Clock = Annotated[str, Field(pattern=r"^([01]?\d|2[0-3]):[0-5]\d$")]
Cutoff = Annotated[int, Field(ge=1, le=100_000)]
Age = Annotated[int, Field(ge=0, le=250)]
Offset = Annotated[float, Field(ge=-14, le=14)]
Surveys = Annotated[int, Field(ge=20, le=20_000)]
Route = Literal["intervals", "backscatter"]


class TargetStrength(TypedDict):
    """TS = slope · log10(L) + intercept_db for one fish of L cm."""

    slope: Annotated[float, Field(ge=5, le=40)]
    intercept_db: Annotated[float, Field(ge=-120, le=-30)]


class Loan(TypedDict):
    """A stratum with no trawl takes those of `lender`, in one cruise or in any."""

    stratum: str
    lender: str
    cruise: NotRequired[str]


class AgeRule(TypedDict):
    """A length class with no otoliths is shared equally among `ages`, in one cruise or in any."""

    length_cm: float
    ages: Annotated[list[Age], Field(min_length=1)]
    cruise: NotRequired[str]
