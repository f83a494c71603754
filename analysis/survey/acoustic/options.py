"""What a user chooses in an acoustic analysis, and the record of the cases that it met."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from analysis.parameters import LengthWeight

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


@dataclass(frozen=True)
class Options:
    class_cm: float | None = None
    night: tuple[str, str] = ("17:30", "05:00")
    clock_offset_h: float = 0
    loans: Sequence[Loan] = ()
    radius_nmi: float = 10
    target_strength: TargetStrength | None = None
    length_weight: LengthWeight | None = None
    youngest_age: int | None = None
    plus_group: int | None = None
    age_rules: Sequence[AgeRule] = ()


class Case(NamedTuple):
    """Something that the equations leave open, where it occurred, and what was done about it."""

    case: str
    cruise: str
    stratum: str
    detail: str


def in_force(rule: Loan | AgeRule, cruise: str) -> bool:
    return rule.get("cruise", cruise).casefold() == cruise.casefold()
