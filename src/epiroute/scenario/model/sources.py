"""Where a scenario's tables come from, and how they are to be read."""

import codecs
import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, SecretStr, model_validator
from pydantic.json_schema import SkipJsonSchema

from epiroute.scenario.cells.timezones import timezone_name
from epiroute.scenario.model.section import Section

_OSM_FORMATS = ("pbf", "osm", "osm.gz", "osm.bz2")


def _as_text(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float | datetime.date) else value


def _known_encoding(name: str) -> str:
    try:
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError('is not an encoding. Give one such as "windows-1250" or "cp850"') from None
    return codecs.lookup(name).name


_Scalar = str | float | bool
Text = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=_Scalar)]
Texts = Annotated[
    list[Text],
    Field(min_length=1),
    BeforeValidator(
        lambda v: v if isinstance(v, list) else [v], json_schema_input_type=_Scalar | list[_Scalar]
    ),
]
DateOrder = Annotated[
    Literal["day-first", "month-first"] | None,
    Field(description="How to read a date such as 03/04/2026, if no other date in the column shows it."),
]
TimezoneName = Annotated[str, AfterValidator(timezone_name)]


class Reading(Section):
    """How to read a table or a layer."""

    layer: Text | None = Field(
        default=None,
        description="The sheet, the layer, or the file in a zip file. You need it only if there are several.",
    )
    crs: Text | None = Field(
        default=None,
        description="The coordinate system of its x and y columns, or of a layer that states none.",
    )
    columns: dict[str, Text] = Field(
        default={},
        description='The header of each field, as `{ id = "Holding" }`. `""` says that the table does not '
        "have that field.",
    )
    values: dict[str, dict[str, Text]] = Field(
        default={}, description='What a column\'s own words mean, as `{ species = { VAR = "pigs" } }`.'
    )
    where: dict[str, Texts] = Field(
        default={},
        description="Keeps only the rows that match under every one of these headers, as `{ Active = "
        '["yes"] }`.',
    )
    except_: dict[str, Texts] = Field(
        default={},
        alias="except",
        description='Drops each row that matches under any of these headers. `""` matches an empty cell.',
    )
    fixed: dict[str, Text] = Field(
        default={},
        description='One value for every row, for a field that the table lacks, as `{ zone = "quarantine" '
        "}`.",
    )
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = Field(
        default=None, description="The encoding of text that is not Unicode, such as `windows-1250`."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None,
        description="The decimal mark. You need it only if nothing in the table shows what 1.250 means.",
    )

    @property
    def filter_headers(self) -> list[str]:
        return [*self.where, *self.except_]


class _Located(Reading):
    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given


class TableSource(_Located):
    """A file, or a query on a database."""

    file: str | None = Field(default=None, description="The path of the file.")
    url: SecretStr | None = Field(
        default=None, description="A database in place of a file: `postgresql://…` or `sqlite:///…`."
    )
    query: str | None = Field(
        default=None, description="The SQL query that reads the table from that database."
    )
    dates: DateOrder = None

    @model_validator(mode="after")
    def _file_or_query(self) -> Self:
        if bool(self.file) == bool(self.url) or bool(self.url) != bool(self.query):
            raise ValueError("needs either `file`, or `url` with `query`")
        return self


class RegisterSource(TableSource):
    """The register of farms: a file, or a query on a database."""

    several_places: bool = Field(
        default=False, description="Makes a farm of each position of an id: H4, H4/2 and so on."
    )


class TrackReading(Reading):
    """How to read GPS logs. `default_crs` is the scenario's own `crs`."""

    model_config = ConfigDict(serialize_by_alias=True)  # Settings are stored, and read again.

    dates: DateOrder = None
    timezone: TimezoneName | None = Field(
        default=None,
        description="The time zone of the times in a log that state none. Default: the scenario's.",
    )
    default_crs: SkipJsonSchema[str | None] = None


class RoadLayer(_Located):
    """An OpenStreetMap file, or a GIS layer of lines."""

    file: str = Field(default="", description="The path of the file.")
    join_m: float = Field(
        default=0.5, ge=0, le=20, description="The end of a line joins a road that is this near."
    )


def osm_format(path: Path) -> str | None:
    """Return osmium's name for the file's format, or None if it is not an OpenStreetMap file."""
    return next((name for name in _OSM_FORMATS if path.name.lower().endswith(f".{name}")), None)
