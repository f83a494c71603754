"""What makes the engine one model or another, and the choices that all the models of a paper share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from analysis.assessment import constants
from analysis.parameters import Composition, Estimate, Index, Prior, Selectivity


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
    half_saturation: float = constants.HALF_SATURATION
    ration_percent: tuple[float, float] = constants.RATION_PERCENT
    basal_step_sd: float = constants.BASAL_STEP_SD
    least_basal: float = constants.LEAST_BASAL
    most_fishing: float = constants.MOST_FISHING
    exact_catch: bool = False  # fishing is solved from the catches, in one step a year; otherwise it is estimated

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
    # The prior of each species' largest survey: its median, and its SD on the log scale. None is no prior.
    catchability: tuple[float, float] | None = (0.6, 0.25)
    # By species, of ln(old / new). None gives each series its own factor for each gear.
    gear_prior: Mapping[str, Prior] | None = field(default_factory=dict)
    mortality_prior: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # species: as for catchability
    mortality_at_age: Sequence[float] | None = None  # of one species; its shape, in place of that in at_age
    diet_years: tuple[int, int] | None = None
    selectivity: Mapping[str, Selectivity] = field(default_factory=dict)  # by fleet or survey
    indices: Mapping[str, Index] = field(default_factory=dict)  # by series
    compositions: Mapping[str, Composition] = field(default_factory=dict)  # by series
    estimates: Mapping[str, Estimate] = field(default_factory=dict)  # by the name of any parameter
    recruitment_years: tuple[int, int] | None = None  # in place of recruitment_from; may precede the first catch
    zero_sum_years: tuple[int, int] | None = None  # of the recruitment deviations
    bias_correction: Mapping[int, float] = field(default_factory=dict)  # year: b, joined by straight lines
