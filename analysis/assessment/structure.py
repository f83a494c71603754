"""What makes the engine one model or another, and the choices that all the models of a paper share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from analysis.parameters import Prior


@dataclass(frozen=True)
class Structure:
    """A model's assumptions. `feeding` is the form that predation takes when `predation` is on."""

    title: str
    sexes: bool
    steps: int  # in a year
    catch_equation: Literal["baranov", "pope"]
    recruitment: Literal["beverton-holt", "ricker"]
    steepness: float | None  # None is estimated
    age_keys: bool
    feeding: Literal["holling", "fixed-ration"] | None
    predation: bool = False
    max_age: int = 15
    last_year: int | None = None
    mortality_ages: tuple[int, ...] = (2, 5)  # where natural mortality is estimated, with predation off
    pristine_mortality_ages: tuple[int, ...] = (0, 2, 5, 9)  # likewise, under fixed rations
    basal_mortality: float = 0.2  # under Holling feeding
    predation_limit: float = 0.72  # the highest predation mortality, a year
    best_prey_ratio: float = 0.54  # of prey length to predator length, under fixed rations
    largest_prey_ratio: float = 0.78

    @property
    def holling(self) -> bool:
        return self.predation and self.feeding == "holling"

    @property
    def fixed_ration(self) -> bool:
        return self.predation and self.feeding == "fixed-ration"


MODELS = {
    "maram": Structure("MARAM-like", False, 12, "baranov", "beverton-holt", 0.9, False, "holling"),
    "olrac": Structure("OLRAC-like", True, 2, "pope", "ricker", None, True, "fixed-ration", predation_limit=2.0),
    "reference": Structure("Reference case", True, 1, "pope", "ricker", None, True, None),
}


@dataclass(frozen=True)
class Settings:
    """How the data are read and weighted. None is taken from the data."""

    species: Sequence[str] | None = None
    selectivity_periods: Mapping[str, Sequence[int]] = field(default_factory=dict)  # fleet: years of change
    selectivity_of: Mapping[str, str] = field(default_factory=dict)  # fleet: the fleet whose curve it takes
    recruitment_from: int | None = None
    recruitment_sd: float = 0.45
    catch_sd: float = 0.02
    length_weight: float = 0.1
    age_weight: float = 0.1
    length_class_cm: float | None = None
    catchability: tuple[float, float] = (0.6, 0.25)  # the prior's median, and its SD on the log scale
    gear_prior: Mapping[str, Prior] = field(default_factory=dict)  # species: ln(old / new)
    mortality_prior: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # species: as for catchability
    diet_years: tuple[int, int] | None = None
