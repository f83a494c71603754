"""`dataset.yml`: how someone else's files map on to our tables."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from analysis.inputs.survey_settings import SurveySettings
from analysis.settings import Settings

FORMAT = 1
PLUS = " + "


def _known_codec(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except LookupError:
        raise ValueError("It should name an encoding, such as cp1252") from None
    return name


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _joined(value: Any) -> Any:
    return PLUS.join(value) if isinstance(value, list) and all(isinstance(part, str) for part in value) else value


Texts = Annotated[list[str], BeforeValidator(_listed)]
Head = Annotated[str, BeforeValidator(_joined)]  # a list of heads is kept as one recipe


class Reading(Settings):
    """Settles what a file leaves ambiguous. A table's own setting overrides the folder's."""

    encoding: Annotated[str, AfterValidator(_known_codec)] | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["day-first", "month-first"] | None = None
    missing: Texts = Field(default_factory=list)


class TableMapping(Reading):
    file: str | None = None
    sheet: str | None = None
    columns: dict[str, Head] = Field(default_factory=dict)  # our name: theirs
    constants: dict[str, str] = Field(default_factory=dict)
    codes: dict[str, dict[str, str | None]] = Field(default_factory=dict)
    where: dict[str, Texts] = Field(default_factory=dict)  # keep the rows with one of these values
    where_not: dict[str, Texts] = Field(default_factory=dict)  # and pass over those with one of these
    distinct: bool = False  # the file repeats each row, as a flat export does each haul
    ignore: Texts = Field(default_factory=list)  # columns that only look like ours


class Names(Settings):
    name: str | None = None
    scientific_name: str | None = None


def _names(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


class Mapping(Reading, SurveySettings):
    format: int = Field(FORMAT, ge=1, le=FORMAT)
    title: str = ""
    source: str = ""
    simulated: bool = False
    printed: bool = False  # the tables are copied from a publication
    example: dict[str, str] = Field(default_factory=dict)  # the hashes of the files that `init` copied
    orphans: Literal["refuse", "exclude"] = "refuse"
    species: dict[str, Annotated[Names, BeforeValidator(_names)]] = Field(default_factory=dict)
    tables: dict[str, TableMapping] = Field(default_factory=dict)

    def of(self, table: str) -> TableMapping:
        """A table's mapping, with the folder's settings filled in."""
        own = self.tables.get(table, TableMapping())
        shared = {key: getattr(own, key) or getattr(self, key) for key in ("encoding", "decimal", "dates")}
        return own.model_copy(update=shared | {"missing": [*self.missing, *own.missing]})
