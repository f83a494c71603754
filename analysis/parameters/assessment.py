"""The types of an assessment's parameters."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field
from typing_extensions import TypedDict

from analysis.parameters.common import Positive, Prior, Year


def _in_order(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("The first must not be greater than the second")
    return pair


_Age = Annotated[int, Field(ge=0)]
_Ages = Annotated[tuple[_Age, ...], Field(min_length=1)]
_Ratio = Annotated[float, Field(gt=0, lt=1)]
_Size = Annotated[float, Field(ge=0)]
Years = Annotated[tuple[Year, Year], AfterValidator(_in_order)]


class Estimated(TypedDict, total=False):
    """A parameter to estimate: its start, its bounds, and at most one prior."""

    start: float
    min: float
    max: float
    normal: tuple[float, Positive]  # the mean and SD
    lognormal: tuple[Positive, Positive]  # the median, and the SD on the log scale
    beta: tuple[float, Positive]  # the mean and SD, between `min` and `max`


Estimate = float | Literal["estimated"] | Estimated  # a number is fixed


class Variation(TypedDict):
    """Yearly normal deviations."""

    years: Years
    sd: Positive


class Selectivity(TypedDict, total=False):
    """The selectivity of a fleet or survey. A list of values, or of lists, has one entry for each period."""

    form: Literal["given", "logistic", "steps", "length-dome"]
    like: str  # another fleet or survey, whose curve it takes
    periods: list[Year | Years]  # the years in which a new curve begins; a pair is a gradual change
    by_species: bool
    varies: Variation
    at_age: list[_Size] | list[list[_Size]]  # given
    a50: Estimate | list[Estimate]  # logistic
    width: Estimate | list[Estimate]
    decline: Estimate | list[Estimate]
    decline_from: _Size
    ages: tuple[_Age, _Age]  # steps: the first age caught, and the age from which the curve is level
    step: Estimate | list[Estimate]


class Index(TypedDict, total=False):
    """How a series of `survey_indices` or `cpue` is fitted."""

    weight: _Size
    sd: Positive
    sees: Literal["timed", "exploitable", "half-catch", "half-rate"]
    least_sd: _Size  # CPUE alone
    timing: Annotated[float, Field(ge=0, le=1)]  # this and the rest: surveys alone
    catchability: Estimate
    gears: dict[str, Estimate]
    extra_sd: Estimate
    extra_adds_to: Literal["variance", "sd"]


class Composition(TypedDict, total=False):
    """How a series of `age_compositions` is fitted."""

    likelihood: Literal["lognormal", "multinomial", "dirichlet-multinomial"]
    youngest: _Age
    oldest: _Age
    weight: _Size
    offset: _Size
    theta: Estimate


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
    half_saturation: _Size
    ration_percent: Annotated[tuple[Positive, Positive], AfterValidator(_in_order)]
    basal_step_sd: Positive
    least_basal: Positive
    most_fishing: Positive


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
    selectivity: dict[str, Selectivity]
    indices: dict[str, Index]
    estimates: dict[str, Estimate]


class StockOptions(TypedDict, total=False):
    """The parameters of `stock-assessment` that define its model and its reference points."""

    species: str | None
    last_year: Year | None
    max_age: Annotated[int, Field(ge=2, le=100)] | None
    catch_equation: Literal["baranov", "pope"]
    most_fishing: Positive
    natural_mortality: Estimate | None
    pristine_kt: Estimate
    recruitment_curve: Literal["beverton-holt", "ricker"]
    steepness: Estimate
    recruitment_sd: _Size
    recruitment_years: Years | None
    zero_sum_years: Years | None
    bias_correction: dict[Year, Annotated[float, Field(ge=0, le=1)]]
    selectivity: dict[str, Selectivity]
    indices: dict[str, Index]
    compositions: dict[str, Composition]
    length_data_weight: Positive
    estimates: dict[str, Estimate]
    reference_years: Years | None
    fleet_shares: dict[str, _Size]
    spr_target: _Ratio
    limit: _Ratio
