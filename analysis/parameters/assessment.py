"""The types of an assessment's parameters."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypedDict

from analysis.parameters.common import Positive, Prior, Year

_Ages = Annotated[tuple[Annotated[int, Field(ge=0)], ...], Field(min_length=1)]
_Ratio = Annotated[float, Field(gt=0, lt=1)]


class Changes(TypedDict, total=False):
    """What an edition may change of a model's structure."""

    title: str
    sexes: bool
    steps: Annotated[int, Field(ge=1, le=52)]
    catch_equation: Literal["baranov", "pope"]
    recruitment: Literal["beverton-holt", "ricker"]
    steepness: Annotated[float, Field(gt=0.2)] | None
    age_keys: bool
    feeding: Literal["holling", "fixed-ration"] | None
    max_age: Annotated[int, Field(ge=2, le=100)]
    last_year: Year | None
    mortality_ages: _Ages
    pristine_mortality_ages: _Ages
    basal_mortality: Positive
    predation_limit: Positive
    best_prey_ratio: _Ratio
    largest_prey_ratio: _Ratio


class Choices(TypedDict, total=False):
    """`Settings` as an edition gives them."""

    species: list[str] | None
    selectivity_periods: dict[str, list[Year]]
    selectivity_of: dict[str, str]
    recruitment_from: Year | None
    recruitment_sd: Positive
    catch_sd: Positive
    length_weight: Positive
    age_weight: Positive
    length_class_cm: Positive | None
    catchability: tuple[Positive, Positive]
    gear_prior: dict[str, Prior]
    mortality_prior: dict[str, tuple[Positive, Positive]]
    diet_years: tuple[Year, Year] | None
