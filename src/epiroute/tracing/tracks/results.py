"""What `epiroute tracks` finds. Times are local and to the minute, and positions are lon, lat."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from epiroute.errors import Notice
from epiroute.plan import LocalTime
from epiroute.scenario.model.premises import Position

FindingKind = Literal["unplanned-call", "skipped-farm", "quarantine-entry", "no-disinfection", "not-seen"]


class _Value(BaseModel):
    model_config = ConfigDict(frozen=True)


class TrackedCall(_Value):
    """Five minutes or more within 100 m of a farm."""

    vehicle: str
    farm: str | None = Field(description="Null where the track cannot tell which of `farms` it was.")
    farms: tuple[str, ...] = Field(description="The nearest first.")
    arrive: LocalTime
    leave: LocalTime
    position: Position
    trip: str | None = None
    kind: str | None = None
    planned: bool | None = Field(default=None, description="Null if no plan covers that time.")


class OtherHalt(_Value):
    """As long and as near to a farm as a call, but with another cause."""

    vehicle: str
    cause: Literal["queue", "site", "disinfection"]
    farms: tuple[str, ...]
    arrive: LocalTime
    leave: LocalTime
    position: Position


class Gap(_Value):
    """A time with no fix. `at` is the site or farm at which it both begins and ends, if any."""

    vehicle: str
    start: LocalTime
    end: LocalTime
    position: Position
    km: float
    at: str | None


class StrayFix(_Value):
    """A fix that does not fit those before and after it, and is not used."""

    vehicle: str
    time: LocalTime
    position: Position


class VehicleLog(_Value):
    """One vehicle's fixes from all files. It is `known` if the scenario or the plan has it."""

    vehicle: str
    known: bool
    fixes: int
    doubled: int
    start: LocalTime
    end: LocalTime


class Finding(_Value):
    """A departure from the plan. `not-seen` is none: it says what a gap or the log's end hides."""

    kind: FindingKind
    time: LocalTime
    position: Position
    farms: tuple[str, ...] = ()
    message: str


class TripCheck(_Value):
    """One trip against its vehicle's log. `trip` is null for what the vehicle did outside its trips."""

    trip: str | None
    vehicle: str
    kind: str | None
    start: LocalTime
    stops: int
    stops_made: int
    findings: tuple[Finding, ...]


class TrackCheck(_Value):
    """The calls in some GPS logs and, by trip, how they depart from a plan.

    `trips_without_log` are those during which their vehicle has no fix, such as those that lie ahead.
    """

    format: Literal[1] = 1
    timezone: str | None = Field(description="Null for that of the computer.")
    vehicles: tuple[VehicleLog, ...]
    unused_rows: int
    calls: tuple[TrackedCall, ...]
    other_halts: tuple[OtherHalt, ...]
    gaps: tuple[Gap, ...]
    stray_fixes: tuple[StrayFix, ...]
    trips: tuple[TripCheck, ...]
    trips_without_log: tuple[str, ...]
    warnings: tuple[Notice, ...]
