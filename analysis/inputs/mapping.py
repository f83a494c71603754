"""`dataset.yml`: how someone else's files map on to our tables."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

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
    positions: Literal["degrees", "ddmm.mm", "dd.mmm"] | None = None
    missing: Texts = Field(default_factory=list)


def _paired(value: Any) -> Any:
    heads = _listed(value)
    return {head: head for head in heads} if all(isinstance(head, str) for head in heads) else value


class Join(Settings):
    """Another file or sheet, whose columns are added to the rows that agree with it."""

    file: str | None = None
    sheet: str | None = None
    by: Annotated[dict[str, str], BeforeValidator(_paired), Field(min_length=1)]  # this table's head: the other's


class Wide(Settings):
    heads: str  # our column that the heads are values of, such as species
    cells: str  # and the one that the cells are, such as catch_kg
    columns: Texts = Field(default_factory=list)
    blank: Literal["none", "unknown"] | None = None


class Rescaling(Settings):
    """What a column means in some of its rows."""

    column: Texts
    where: dict[str, Texts] = Field(default_factory=dict)
    unit: str | None = None
    times: float | None = Field(None, ge=1e-12, le=1e12)
    missing: Annotated[list[float], BeforeValidator(_listed)] = Field(default_factory=list)

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if (self.unit is None) == (self.times is None) and (self.unit or not self.missing):
            raise ValueError("It should have either unit or times, or else missing")
        return self


class TableMapping(Reading):
    file: Texts = Field(default_factory=list)  # names or patterns
    sheet: Texts = Field(default_factory=list)
    head_rows: int | None = Field(None, ge=1, le=2)
    join: Annotated[list[Join], BeforeValidator(_listed)] = Field(default_factory=list)
    wide: Wide | None = None
    units: Annotated[list[Rescaling], BeforeValidator(_listed)] = Field(default_factory=list)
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
    stox_processes: Texts = Field(default_factory=list)  # whose tables to use, where several have made one
    ignore: Texts = Field(default_factory=list)  # files, folders and sheets that hold nothing for the paper

    def named_files(self) -> list[str]:
        joined = [join.file for table in self.tables.values() for join in table.join if join.file]
        return [*(name for table in self.tables.values() for name in table.file), *joined]

    def of(self, table: str) -> TableMapping:
        """A table's mapping, with the folder's settings filled in."""
        own = self.tables.get(table, TableMapping())
        shared = {key: getattr(own, key) or getattr(self, key) for key in ("encoding", "decimal", "dates", "positions")}
        return own.model_copy(update=shared | {"missing": [*self.missing, *own.missing]})
