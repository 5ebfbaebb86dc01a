"""Where a scenario's tables come from, and how they are to be read."""

import codecs
import datetime
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, model_validator

from epiroute.errors import InputError
from epiroute.scenario.section import Section

_OSM_FORMATS = ("pbf", "osm", "osm.gz", "osm.bz2")
_VARIABLE = re.compile(r"\$\{(\w+)\}")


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


class Reading(Section):
    """How to read a table or a layer."""

    layer: Text | None = Field(default=None, description="The sheet or layer.")
    crs: Text | None = Field(default=None, description="Of x and y columns, or of a layer that states none.")
    columns: dict[str, Text] = Field(default={}, description='Which header holds what; "" for none.')
    values: dict[str, dict[str, Text]] = Field(default={}, description="What a column's own words mean.")
    where: dict[str, Texts] = Field(default={}, description="Keep only the rows with these values.")
    except_: dict[str, Texts] = Field(
        default={}, alias="except", description="Drop the rows with any of these values."
    )
    fixed: dict[str, Text] = Field(default={}, description="One value for a field that the table lacks.")
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = Field(
        default=None, description="Of text that is not Unicode."
    )
    decimal: Literal[".", ","] | None = Field(default=None, description="Settles numbers such as 1.250.")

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

    file: str | None = None
    url: SecretStr | None = Field(default=None, description="postgresql://… or sqlite:///…")
    query: str | None = None
    dates: Literal["day-first", "month-first"] | None = Field(
        default=None, description="Settles dates such as 03/04/2026."
    )

    @model_validator(mode="after")
    def _file_or_query(self) -> Self:
        if bool(self.file) == bool(self.url) or bool(self.url) != bool(self.query):
            raise ValueError("needs either `file`, or `url` with `query`")
        return self


class RegisterSource(TableSource):
    """The register of farms: a file, or a query on a database."""

    several_places: bool = Field(default=False, description="Make H4, H4/2 … of one id at several positions.")


class RoadLayer(_Located):
    """An OpenStreetMap file, or a GIS layer of lines."""

    file: str = ""
    join_m: float = Field(default=0.5, ge=0, le=20, description="A line's end joins a road this near.")


def osm_format(path: Path) -> str | None:
    """Return osmium's name for the file's format, or None if it is not an OpenStreetMap file."""
    return next((name for name in _OSM_FORMATS if path.name.lower().endswith(f".{name}")), None)


def expand_variables(text: str, where: str, escape: Callable[[str, int], str] | None = None) -> str:
    """Replace each ${NAME} from the environment. `escape` is given the value and its place in `text`."""
    if unset := [name for name in _VARIABLE.findall(text) if name not in os.environ]:
        raise InputError(
            *(f"{where}: Set it first: the environment variable {name} is not set." for name in unset)
        )
    return _VARIABLE.sub(lambda m: escape(os.environ[m[1]], m.start()) if escape else os.environ[m[1]], text)


def locate(file: str, folder: Path, where: str) -> Path:
    """Return the path of a file that a scenario names, or say why it is not there."""
    file = expand_variables(file, where).strip()
    if "://" in file:  # Never echoed, since it may hold a password.
        raise InputError(
            f"{where}: Download it, or give a `url` with a `query`. It is an address, not a file."
        )
    if re.search(r"[\x00-\x1f]", file):
        raise InputError(f"{where}: Write the path with /. A backslash between double quotes is a code.")
    path = folder / os.path.expanduser(file.replace("\\", "/"))  # noqa: PTH111 (Path's raises on ~x.csv)
    try:
        if path.is_file():
            return path.absolute()
        if path.is_dir():
            return _only_shapefile(path, where)
        # A scenario written on Windows need not match its files' letter case.
        alike = [each for each in path.parent.iterdir() if each.name.casefold() == path.name.casefold()]
    except OSError:
        alike = []
    if len(alike) == 1 and alike[0].is_file():
        return alike[0].absolute()
    raise InputError(
        f"{where}: Correct the path, which starts from the scenario's folder: there is no file {path}."
    )


def _only_shapefile(folder: Path, where: str) -> Path:
    found = [path for path in folder.iterdir() if path.suffix.lower() == ".shp"]
    if len(found) != 1:
        raise InputError(f"{where}: Name one file. {folder} is a folder.")
    return found[0].absolute()
