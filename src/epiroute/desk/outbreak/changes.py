"""What an operator may ask to change: the models of the requests.

Each change says what the value `was` when its author last looked. If it is something else by now,
the change is refused, so that nobody overwrites what they have not seen.
"""

import datetime
import re
from contextvars import ContextVar
from typing import Annotated, Any, Literal, Self

import numpy as np
import shapely
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StringConstraints,
    model_validator,
)
from shapely.errors import ShapelyError

from epiroute.desk.outbreak.edits import DateField
from epiroute.desk.outbreak.reading import Row
from epiroute.desk.outbreak.road_orders import closure_value, corridor_of, corridor_value
from epiroute.desk.outbreak.tables import CellsKind
from epiroute.plan import LocalTime
from epiroute.scenario import Closure, Status
from epiroute.scenario.cells.dates import YEARS
from epiroute.scenario.cells.moments import read_now
from epiroute.scenario.model.calls import CallOutcome, VisitResult
from epiroute.scenario.read.road_orders import sound_shape
from epiroute.scenario.write.rows import cell_text
from epiroute.text.worded import alias, worded

LONGEST_LINE = 200
_LONGEST_CELL = 10_000
OneLine = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=LONGEST_LINE, pattern=r"^[^\x00-\x1f\x7f]*$")
]


CALLERS_TIMEZONE: ContextVar[datetime.tzinfo | None] = ContextVar("timezone", default=None)
"""The scenario's, while a request is read. FastAPI gives validators no context of their own."""


def _local_minute(moment: datetime.datetime) -> datetime.datetime:
    if moment.year not in YEARS:
        raise ValueError(
            alias(
                f"check the year, which is {moment.year}",
                worded("Check the year, which is {year}.", year=moment.year),
            )
        )
    return read_now(moment, "time", moment.date(), CALLERS_TIMEZONE.get())


Minute = Annotated[LocalTime, AfterValidator(_local_minute)]
"""Local time, as 2026-03-02T11:00. One with a zone is converted to the scenario's `timezone`."""


class Asked(BaseModel):
    """What a caller sends. A misspelt field is an error, not a silent default."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class StatusChange(Asked):
    """To infected, at a farm whose zones are lifted, it is a new infection, even if it `was` infected."""

    kind: Literal["status"]
    id: str
    was: Status
    to: Status


class VisitChange(Asked):
    """Records a vet's visit by its day alone, as a call. Visits after that day leave the record."""

    kind: Literal["last_visit"]
    id: str
    was: datetime.date | None
    to: datetime.date | None


class DateChange(Asked):
    """`id` is as in /cases. A zone is gone from the start of its day of lifting. Null takes a date back."""

    kind: DateField
    id: str
    was: datetime.date | None
    to: datetime.date | None


class SiteChange(Asked):
    """Names the farm's practice, or the plant for carcasses that wait there. Empty means none."""

    kind: Literal["vet", "rendering"]
    id: str
    was: str
    to: str


Degrees = tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]]
Name = Annotated[str, StringConstraints(strip_whitespace=True, pattern=r"^[^\x00-\x1f\x7f]*$")]
_Rows = tuple[Row | None, Row | None]


class Cells(Asked):
    """A row of one of the scenario's tables, by its columns, each written as in a file. See GET /rows."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[
        str, StrictBool | int | float | Annotated[str, Field(max_length=_LONGEST_CELL)] | None
    ]

    position: Degrees | None = None

    def as_value(self) -> Row:
        texts = {
            column: cell for column, value in self.__pydantic_extra__.items() if (cell := cell_text(value))
        }
        return texts | ({"position": list(self.position)} if self.position else {})


class RowChange(Asked):
    """From null, it adds a row; to null, it removes one. `to` is the whole row. An order needs no `id`."""

    kind: CellsKind
    id: Name = ""
    was: Cells | None
    to: Cells | None

    def rows(self) -> _Rows:
        return _as_values(self.was, self.to)


class Station(Asked):
    name: OneLine = ""
    position: Degrees

    def as_value(self) -> Row:
        return self.model_dump(mode="json")


class StationChange(Asked):
    """From null, it places a station; to null, it removes one."""

    kind: Literal["station"]
    id: Annotated[OneLine, StringConstraints(min_length=1)]
    was: Station | None
    to: Station | None

    def rows(self) -> _Rows:
        return _as_values(self.was, self.to)


def _sound_geometry(geometry: dict[str, Any]) -> dict[str, Any]:
    try:
        shape = shapely.force_2d(shapely.geometry.shape(geometry))
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, ArithmeticError):
        raise ValueError("give a GeoJSON geometry: a point, a line or a polygon") from None
    if not (np.abs(shapely.get_coordinates(shape)) <= (180, 90)).all():
        raise ValueError("give longitude and latitude in degrees")
    if (sound := sound_shape(shape)) is None:
        raise ValueError(
            alias("draw it again: the shape is empty", worded("Draw it again. The shape is empty."))
        )
    return dict(sound.__geo_interface__)


def _with_its_last_day(until: Any) -> Any:
    if isinstance(until, str) and re.fullmatch(r"[12]\d{3}-\d\d-\d\d", until):
        return f"{datetime.date.fromisoformat(until) + datetime.timedelta(days=1)}T00:00"
    return until


class ClosureFields(Asked):
    """As a row of the scenario's `closures` source. A date alone in `until` includes that day."""

    geometry: Annotated[dict[str, Any], AfterValidator(_sound_geometry)] | None = Field(
        default=None, description="GeoJSON: points, lines or polygons."
    )
    ways: list[Annotated[int, Field(gt=-(10**18), lt=10**18)]] = Field(
        default=[], description="OpenStreetMap ids, in place of `geometry`."
    )
    since: Minute | None = Field(default=None, alias="from")
    until: Annotated[Minute | None, BeforeValidator(_with_its_last_day)] = None
    vehicles: Literal["all", "trucks"] = "all"

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if bool(self.geometry) == bool(self.ways):
            raise ValueError("give either `geometry` or `ways`")
        if self.since and self.until and self.until <= self.since:
            raise ValueError(
                alias(
                    "give an `until` that is later than `from`",
                    worded("Give an end that is later than the start."),
                )
            )
        return self

    def as_value(self) -> dict[str, Any]:
        """Return it as it is read back, so that another spelling is no change."""
        shape = shapely.geometry.shape(self.geometry) if self.geometry else None
        ways = tuple(sorted(set(self.ways)))
        return closure_value(Closure("", shape, ways, self.since, self.until, self.vehicles == "trucks"))


class ClosureChange(Asked):
    """`id` is the closure's name. From null, it closes a road; to null, it lifts the closure."""

    kind: Literal["closure"]
    id: Annotated[Name, StringConstraints(min_length=1)]
    was: ClosureFields | None
    to: ClosureFields | None

    def rows(self) -> _Rows:
        return _as_values(self.was, self.to)


class CorridorFields(Asked):
    """A designated route: the roads along a line, or those with some numbers."""

    geometry: Annotated[dict[str, Any], AfterValidator(_sound_geometry)] | None = Field(
        default=None, description="GeoJSON: lines."
    )
    roads: list[OneLine] = Field(
        default=[], max_length=100, description='Such as "A606", in place of `geometry`.'
    )

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if bool(self.geometry) == bool(self.as_value()["roads"]):
            raise ValueError("give either `geometry` or `roads`")
        parts = shapely.get_parts(self.geometry and shapely.geometry.shape(self.geometry))
        if any(part.geom_type != "LineString" for part in parts):
            raise ValueError("draw the corridor as a line along the road")
        return self

    def as_value(self) -> Row:
        return corridor_value(corridor_of("", self.model_dump()))


class CorridorChange(Asked):
    """`id` is the corridor's name. From null, it designates a route; to null, it lifts that."""

    kind: Literal["corridor"]
    id: Annotated[Name, StringConstraints(min_length=1)]
    was: CorridorFields | None
    to: CorridorFields | None

    def rows(self) -> _Rows:
        return _as_values(self.was, self.to)


def _as_values(*rows: Cells | Station | ClosureFields | CorridorFields | None) -> _Rows:
    was, to = (row.as_value() if row else None for row in rows)
    return was, to


class SettingChange(Asked):
    """`id` is as in /settings. To null, it brings back the default."""

    kind: Literal["setting"]
    id: str
    was: StrictBool | int | float | str | list[str] | None
    to: StrictBool | int | float | str | list[str] | None


class CallFields(Asked):
    """As a row of the scenario's `calls` source. `kind` is the name of a job."""

    farm: str
    kind: str
    arrive: Minute
    leave: Minute | None = None
    vehicle: OneLine = ""
    trip: OneLine = ""
    outcome: CallOutcome = "done"
    result: VisitResult = ""


class CallChange(Asked):
    """From null, it records a call, and needs no `id`; to null, it removes one.

    A positive result also marks the farm as infected.
    """

    kind: Literal["call"]
    id: str = ""
    was: CallFields | None
    to: CallFields | None

    @property
    def is_newly_positive(self) -> bool:
        if not (self.to and self.to.result == "positive"):
            return False
        return not (self.was and (self.was.farm, self.was.result) == (self.to.farm, "positive"))


ValueChange = StatusChange | VisitChange | DateChange | SiteChange | SettingChange
AnyRowChange = RowChange | StationChange | ClosureChange | CorridorChange
Change = Annotated[ValueChange | AnyRowChange | CallChange, Field(discriminator="kind")]
