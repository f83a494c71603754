"""What a user chooses in an acoustic analysis, and the record of the cases that it met."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from analysis.parameters import AgeRule, LengthWeight, Loan, TargetStrength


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
