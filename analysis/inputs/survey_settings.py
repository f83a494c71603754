"""The settings of `dataset.yml` that say how a survey has changed, and which doubts have been looked into."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from analysis.settings import Settings

Codes = Annotated[list[str], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]


class Period(Settings):
    """Cruises by name or by year, and all those before or after a year."""

    cruises: Codes = Field(default_factory=list)
    before: int | None = None
    after: int | None = None


def _period(value: Any) -> Any:
    return value if isinstance(value, dict | Period) else {"cruises": value}


class Acceptance(Settings):
    """A kind of doubt that has been looked into. `cruises` and `species` say how far."""

    doubt: str
    reason: str = Field(min_length=1)
    cruises: Codes = Field(default_factory=list)
    species: Codes = Field(default_factory=list)


class SurveySettings(Settings):
    stratum_groups: dict[str, Codes] = Field(default_factory=dict)
    join_species: dict[str, Codes] = Field(default_factory=dict)  # one code: the codes that it stands for
    not_recorded: dict[str, Annotated[Period, BeforeValidator(_period)]] = Field(default_factory=dict)
    accept: list[Acceptance] = Field(default_factory=list)
