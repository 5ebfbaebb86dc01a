"""What an operator may ask to change, and the checks on it.

Each change says what the value `was` when its author last looked. If it is something else by now,
the change is refused, so that nobody overwrites what they have not seen.
"""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator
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

from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak.dates import begun_again, is_after_the_end, known_dates, order_faults
from epiroute.desk.outbreak.edits import (
    DATE_FIELDS,
    SITE_FIELDS,
    DateField,
    Edit,
    Target,
    change_words,
    job_of_field,
    place_words,
    places_by_id,
    target_words,
    value_in,
    value_words,
)
from epiroute.desk.outbreak.reading import Row
from epiroute.desk.outbreak.road_orders import closure_value, corridor_of, corridor_value
from epiroute.desk.outbreak.settings import LABELS, setting_value, with_settings
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.tables import CellsKind
from epiroute.desk.store.tables import now
from epiroute.errors import InputError, suggestion
from epiroute.plan import LocalTime
from epiroute.scenario import Closure, Scenario, Status
from epiroute.scenario.cells.dates import YEARS
from epiroute.scenario.cells.moments import read_now
from epiroute.scenario.model.calls import CallOutcome, VisitResult
from epiroute.scenario.read.road_orders import sound_shape
from epiroute.scenario.write.rows import cell_text

LONGEST_LINE = 200
_LONGEST_CELL = 10_000
OneLine = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=LONGEST_LINE, pattern=r"^[^\x00-\x1f\x7f]*$")
]


CALLERS_TIMEZONE: ContextVar[datetime.tzinfo | None] = ContextVar("timezone", default=None)
"""The scenario's, while a request is read. FastAPI gives validators no context of their own."""


def _local_minute(moment: datetime.datetime) -> datetime.datetime:
    if moment.year not in YEARS:
        raise ValueError(f"check the year, which is {moment.year}")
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
        raise ValueError("draw it again: the shape is empty")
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
            raise ValueError("give an `until` that is later than `from`")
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


def changed_edits(
    state: State, changes: list[ValueChange], who: str
) -> tuple[dict[Target, Edit], dict[Target, str]]:
    """Return the edits after all the changes, and for each one that made a difference its line in the log."""
    scenario = state.scenario
    base = state.base.scenario
    if problems := [problem for change in changes if (problem := _fault(scenario, change))]:
        raise InputError(*problems)
    asked = {(change.kind, change.id): change.model_dump(mode="json") for change in changes}
    if len(asked) < len(changes):
        raise InputError("Send each value once. One is changed twice.")
    if stale := [target for target, change in asked.items() if change["was"] != value_in(scenario, target)]:
        raise RefusedError("changed-meanwhile", *(overtaken_words(state, target) for target in stale))

    disputed = {(conflict.kind, conflict.id) for conflict in state.conflicts}
    if problems := [*_lowered_to_contact(changes, disputed), *_date_faults(scenario, changes)]:
        raise InputError(*problems)

    values = _as_read({target: change["to"] for target, change in asked.items()}, scenario)
    edits = dict(state.edits)
    messages = {}
    for target, value in values.items():
        before = value_in(scenario, target)
        under = value_in(base, target)
        if value == before and target not in disputed:
            continue
        laid_over = value
        if target[0] == "last_visit":  # The visit itself is a call. An edit only hides a later one.
            laid_over = None if (value or "") < (under or "") else under
        edits[target] = Edit(*target, laid_over, under, _farm_of(scenario, target, value), who, now())
        # A date stays even where the files agree, since one of their rows may lack it.
        if laid_over == under and not (target[0] in DATE_FIELDS and value):
            del edits[target]
        words = f"{target_words(scenario, target)}: {change_words(target[0], before, value)}."
        messages[target] = words + settling_words(target in disputed)
    return edits, messages


def with_new_infections(
    state: State, edits: dict[Target, Edit], changes: list[Change], who: str
) -> tuple[dict[Target, Edit], dict[Target, str]]:
    """Where the changes infect a farm whose last infection had ended, let its dates begin again."""
    scenario = state.scenario
    base = state.base.scenario
    today = scenario.settings.date
    messages: dict[Target, str] = {}
    for change in changes:
        if isinstance(change, StatusChange) and change.to in ("infected", "culled"):
            farm = scenario.farm_by_id[change.id]
            dates = known_dates(base, state.edits, farm.id)
            is_new = any(dates[1:]) and (not farm.infected or (farm.zones_lifted and change.to == "infected"))
        elif isinstance(change, CallChange) and change.to and change.is_newly_positive:
            farm = scenario.farm_by_id[change.to.farm]
            dates = known_dates(base, state.edits, farm.id)
            is_new = is_after_the_end(change.to.arrive.date(), dates)
        else:
            continue
        if is_new:
            dates = dates._replace(confirmed=farm.confirmed or dates.confirmed)
            edits = begun_again(base, edits, farm.id, today, who)
            earlier = (f"{name.replace('_', ' ')} {day}" for name, day in dates._asdict().items() if day)
            messages["confirmed", farm.id] = (
                f"New infection at {place_words(scenario, farm.id)}, confirmed on {today}. It has its zones. "
                f"The dates of the earlier one were: {', '.join(earlier)}."
            )
    return edits, messages


def _lowered_to_contact(changes: list[ValueChange], disputed: set[Target]) -> Iterator[str]:
    for change in changes:
        is_lowered = change.to == "contact" and change.was in ("suspected", "infected", "culled")
        if change.kind == "status" and is_lowered and ("status", change.id) not in disputed:
            yield f"Leave {change.id} out. It is {change.was}, and marking it as a contact would lower that."


def _date_faults(scenario: Scenario, changes: list[ValueChange]) -> Iterator[str]:
    by_place: dict[str, dict[str, datetime.date | None]] = defaultdict(dict)
    for change in changes:
        if isinstance(change, DateChange):
            by_place[change.id][change.kind] = change.to
    for id, days in by_place.items():
        yield from order_faults(scenario, id, days)


def _as_read(values: dict[Target, Any], scenario: Scenario) -> dict[Target, Any]:
    """Spell settings as they are read back, so that "08:00" is no change from "08:00:00"."""
    settings = with_settings(
        scenario.settings, {id: value for (kind, id), value in values.items() if kind == "setting"}
    )
    return {
        (kind, id): setting_value(settings, id) if kind == "setting" else value
        for (kind, id), value in values.items()
    }


def _farm_of(scenario: Scenario, target: Target, value: Any) -> dict[str, Any] | None:
    if target[0] != "status":
        return None
    farm = scenario.farm_by_id[target[1]]
    facts: dict[str, Any] = {"name": farm.name, "position": farm.position and list(farm.position)}
    confirmed = farm.confirmed if farm.infected else scenario.settings.date
    if confirmed and value in ("infected", "culled"):
        facts["confirmed"] = confirmed.isoformat()
    return facts


def overtaken_words(state: State, target: Target) -> str:
    edit = state.edits.get(target)
    value = state.value(target)
    author = f" by {edit.who}" if edit and edit.value == value else ""
    return (
        f"Look at it again, then decide. {target_words(state.scenario, target)} has meanwhile been set to "
        f'"{value_words(target[0], value)}"{author}. Nothing was changed.'
    )


def settling_words(is_disputed: bool) -> str:
    return " That settles a conflict with the register." if is_disputed else ""


def _fault(scenario: Scenario, change: ValueChange) -> str | None:
    if isinstance(change, SettingChange):
        if change.id in LABELS:
            return None
        return (
            f'Choose from /settings. "{change.id}" is no setting of the desk.{suggestion(change.id, LABELS)}'
        )
    if isinstance(change, DateChange):
        return _date_fault(scenario, change)
    if (farm := scenario.farm_by_id.get(change.id)) is None:
        return f'Check the id. "{change.id}" is no farm of the register.'
    if change.kind == "status" and change.to in ("infected", "culled") and farm.position is None:
        return (
            f"Load a register that gives {farm.id} a position. It has no position, so no zones can be drawn."
        )
    today = max(scenario.settings.date, scenario.settings.present().date())
    if isinstance(change, VisitChange) and change.to and change.to > today:
        return f"Give {today} or an earlier day. A visit to {farm.id} on {change.to} cannot be done yet."
    if isinstance(change, SiteChange) and change.to:
        sites = [site.id for site in scenario.sites_of(SITE_FIELDS[change.kind])]
        if change.to not in sites:
            noun = job_of_field(scenario, change.kind).labels.site
            return f'Choose another. "{change.to}" is no {noun}.{suggestion(change.to, sites)}'
    return None


def _date_fault(scenario: Scenario, change: DateChange) -> str | None:
    places = places_by_id(scenario)
    if change.id not in places:
        return (
            f'Choose from /cases, or mark the farm as infected first. "{change.id}" is no infected place.'
            f"{suggestion(change.id, places)}"
        )
    today = scenario.settings.date
    if change.to and change.to.year not in YEARS:
        return f"Check the year, which is {change.to.year}."
    if change.to and change.to > today and change.kind in ("confirmed", "disinfected"):
        return (
            f"Give {today} or an earlier day, or set the desk's time first. {places[change.id].name} cannot "
            f"be {change.kind} on {change.to} yet."
        )
    if change.kind == "confirmed" and change.was and not change.to:
        return (
            f"Give the right day. The day on which {places[change.id].name} was confirmed cannot be emptied."
        )
    return None
