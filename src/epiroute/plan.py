"""A plan, and its stored form plan.json."""

import datetime
import hashlib
import operator
import weakref
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    SerializerFunctionWrapHandler,
    ValidationError,
    WrapSerializer,
    model_serializer,
)
from pypolyline.cutil import decode_polyline, encode_coordinates

from epiroute.arrays import Floats
from epiroute.errors import InputError, Notice
from epiroute.zones import Zone

FORMAT = 1
RULES_VERSION = 2  # Rises when a release adds rules that the plans of earlier ones may break.
_LINE_PRECISION = 6
_NUMBERED_FIELDS = frozenset({"number", "now", "follows", "to_tell", "withdrawn", "past", "memory"})

ZoneName = Literal["free", "surveillance", "quarantine"]
Rule = Literal[
    "infected",
    "suspected",
    "same-yard",
    "not-susceptible",
    "not-due",
    "movement-ban",
    "not-infected",
    "disinfected",
    "other-zone",
    "not-sampled",
]
Failure = Literal[
    "no-position",
    "off-network",
    "unreachable",
    "too-heavy",
    "too-long",
    "no-station",
    "no-vehicle",
    "not-ready",
]
EventKind = Literal[
    "enter-surveillance",
    "leave-surveillance",
    "enter-quarantine",
    "leave-quarantine",
    "disinfection",
    "unattended-crossing",
]
HazardKind = Literal[
    "ford",
    "emergency-access",
    "rough-road",
    "unsuitable",
    "road-works",
    "timed-ban",
    "tight-turn",
    "off-corridor",
    "link-crossing",
]
TripState = Literal["planned", "under-way"]
Change = Literal["kept", "rerouted", "moved", "changed", "new"]
WithdrawalReason = Literal["no-call-left", "exposed", "no-vehicle", "regrouped", "afresh"]
_HAZARD_WORDS: dict[HazardKind, str] = {
    "ford": "goes through a ford",
    "emergency-access": "is an access for emergency vehicles",
    "rough-road": "is fit only for tractors or four-wheel drive",
    "unsuitable": "is marked as unsuitable for this vehicle",
    "road-works": "is marked as under construction",
    "timed-ban": "is closed at some times",
    "tight-turn": "has a turn that is very tight",
    "off-corridor": "is no designated route, and lies in a zone",
}
Count = Annotated[int, Field(ge=0, le=1_000_000)]


@lru_cache(maxsize=2**14)  # A country's plan has the same few thousand again and again.
def _to_the_minute(time: datetime.datetime) -> str:
    return time.isoformat(timespec="minutes")


LocalTime = Annotated[datetime.datetime, PlainSerializer(_to_the_minute, return_type=str, when_used="json")]


# A country's plan calls these a million times, so they are no functions in Python.
_is_none = partial(operator.is_, None)
_is_empty = operator.not_


def _without_empty_farms(warning: Notice, serialize: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
    """A stored plan must be written again byte for byte, since its mark is a digest of those bytes.

    With no return type, the JSON Schema stays that of a `Notice`.
    """
    return {name: value for name, value in serialize(warning).items() if name != "farms" or value}


StoredWording = Annotated[
    str | list[Any] | None,
    Field(
        exclude_if=_is_empty,
        description="For epiroute itself, to say `message` in another language. Its form may change.",
    ),
]


class _Value(BaseModel):
    model_config = ConfigDict(
        frozen=True, validate_by_name=True, serialize_by_alias=True, allow_inf_nan=False
    )


class Entries(_Value):
    """How often a leg enters each zone."""

    surveillance: Count
    quarantine: Count


class Event(_Value):
    """Something that the driver meets, `km` into a leg. `station` is the id of the one that stands there.

    A disinfection on a trip has the `time` at which it begins.
    """

    kind: EventKind
    km: float
    lon: float
    lat: float
    station: str | None = Field(default=None, exclude_if=_is_none)
    time: LocalTime | None = Field(default=None, exclude_if=_is_none)


class Hazard(_Value):
    """A road that a leg uses for want of a better one, from `km` on. `detail` is a ban as the map has it.

    For a `link-crossing`, `detail` is what lies between the road and the `stop`.
    """

    kind: HazardKind
    road: str
    detail: str = Field(default="", exclude_if=_is_empty)
    stop: str = Field(default="", exclude_if=_is_empty)
    km: float
    lon: float
    lat: float

    @property
    def in_words(self) -> str:
        if self.kind == "link-crossing":
            return f"the straight line between {self.road} and {self.stop} crosses {self.detail}"
        return f"{self.road} {_HAZARD_WORDS[self.kind]}{f' ({self.detail})' if self.detail else ''}"


class Resumption(_Value):
    """Where a leg was given another way while it was being driven: `km` into it, at this `time`."""

    km: float
    time: LocalTime


class Leg(_Value):
    """The way from one stop to the next. `geometry` is an encoded polyline of precision 6.

    `infected_passed` are the infected farms that it comes near off main roads, and `infected_drives`
    those whose restricted roads it has to use. Up to where it is `resumed`, it is as an earlier plan had it.
    """

    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    cost: float
    km: float
    drive_hours: float
    entries: Entries
    disinfections: Count
    unattended: Count
    main_km: float | None = Field(default=None, exclude_if=_is_none)
    off_corridor_km: float | None = Field(default=None, exclude_if=_is_none)
    farms_passed: tuple[str, ...] | None = Field(default=None, exclude_if=_is_none)
    infected_passed: tuple[str, ...] | None = Field(default=None, exclude_if=_is_none)
    infected_drives: tuple[str, ...] = Field(default=(), exclude_if=_is_empty)
    events: tuple[Event, ...] = ()
    hazards: tuple[Hazard, ...] = Field(default=(), exclude_if=_is_empty)
    resumed: Resumption | None = Field(default=None, exclude_if=_is_none)
    geometry: str

    def line(self) -> Floats:
        """Return the leg's line as rows of lon, lat."""
        points = decode_polyline(self.geometry.encode(), _LINE_PRECISION)
        return np.fromiter(chain.from_iterable(points), np.float64, 2 * len(points)).reshape(-1, 2)


class Stop(_Value):
    """A call at a farm. It begins at `arrive`, and the vehicle drives on at `leave`.

    `wait_minutes` are spent before `arrive`, until the farm's window opens. `amount` is what the call loads,
    unloads or treats, and `load` is on board on leaving, both in the job's unit. `load_l` repeats the `load`
    of a collection in litres. A call that is `split` serves only a part of the farm's order. It should end
    by `due`. The farm is a traced `contact` if that is set.
    """

    farm: str
    zone: ZoneName
    contact: bool = Field(default=False, exclude_if=_is_empty)
    arrive: LocalTime
    leave: LocalTime | None = Field(default=None, exclude_if=_is_none)
    wait_minutes: float = Field(default=0, ge=0, exclude_if=_is_empty)
    load_l: float | None = Field(default=None, exclude_if=_is_none)
    load: float | None = Field(default=None, exclude_if=_is_none)
    amount: float | None = Field(default=None, exclude_if=_is_none)
    split: bool = Field(default=False, exclude_if=_is_empty)
    due: LocalTime | None = Field(default=None, exclude_if=_is_none)

    @property
    def on_board(self) -> float | None:
        """Its `load`, also in a plan of release 1.0."""
        return self.load_l if self.load is None else self.load

    @property
    def risk(self) -> Zone:
        """The zone that it counts as in the order of calls."""
        return Zone.QUARANTINE if self.contact else Zone[self.zone.upper()]

    @property
    def is_late(self) -> bool:
        return self.due is not None and (self.leave or self.arrive) > self.due


class Break(_Value):
    """A driver's break. It is `at` a farm of the trip, before or after the call, or at the site before it."""

    at: str
    start: LocalTime
    minutes: float = Field(gt=0)


class Trip(_Value):
    """One drive from a site and back to it, or for a haul with a truck of its own from a farm to the site.

    `team` is the `vehicle`'s place among those of its site. `hours` run from `start` to `end`, with waits and
    breaks. `change` compares it with the plan before. `version` is the number of the plan in which it last
    changed, and `issued` is that plan's `now`. `flagged` are the farms, since found infected or suspected,
    that its load comes from. A trip that was turned back before its first call has no stops.
    `load` is all that it carries, in the job's unit, and `load_l` repeats that of a collection in litres.
    One that is `pinned` keeps its vehicle, day and farms in later plans, unless a sanitary rule forbids that.
    Release 1.0 wrote none of these, and no `vehicle`, `end` or `leave`.
    """

    id: str
    date: datetime.date
    start: LocalTime
    end: LocalTime | None = Field(default=None, exclude_if=_is_none)
    vehicle: str | None = Field(default=None, exclude_if=_is_none)
    state: TripState | None = Field(default=None, exclude_if=_is_none)
    change: Change | None = Field(default=None, exclude_if=_is_none)
    version: int | None = Field(default=None, ge=1, exclude_if=_is_none)
    issued: LocalTime | None = Field(default=None, exclude_if=_is_none)
    team: int
    round: int
    cost: float
    km: float
    hours: float
    load_l: float
    load: float | None = Field(default=None, exclude_if=_is_none)
    flagged: tuple[str, ...] = Field(default=(), exclude_if=_is_empty)
    pinned: bool = Field(default=False, exclude_if=_is_empty)
    milk_trip: str | None = Field(default=None, exclude_if=_is_none)
    stops: tuple[Stop, ...]
    breaks: tuple[Break, ...] = Field(default=(), exclude_if=_is_empty)
    legs: tuple[Leg, ...]

    @property
    def carried(self) -> float:
        """Its `load`, also in a plan of release 1.0."""
        return self.load_l if self.load is None else self.load

    @property
    def starts_at_farm(self) -> bool:
        """Whether it is a haul with no leg before its call."""
        return bool(self.stops and self.legs) and self.legs[0].origin == self.stops[0].farm


class Totals(_Value):
    """What some trips add up to."""

    cost: float
    km: float
    hours: float


class Schedule(_Value):
    """All trips of one site, in driving order. `kind` is the name of its job.

    `before` is existing milk trips in the table's order.
    """

    kind: str
    site: str
    cost: float
    optimal: bool
    before: Totals | None = Field(default=None, exclude_if=_is_none)
    trips: tuple[Trip, ...]

    def vehicle_of(self, trip: Trip) -> str:
        """Return the id of the trip's vehicle, also in a plan of release 1.0."""
        return trip.vehicle or f"{self.site}/{trip.team}"


class LeftOut(_Value):
    """A farm that is in no trip of this kind, and why. `amount` is set if that is so for only a part."""

    farm: str
    kind: str
    reason: Rule | Failure
    message: str
    amount: float | None = Field(default=None, exclude_if=_is_none)

    @property
    def failed(self) -> bool:
        """Whether it should have been served and could not be, rather than being left out by a rule."""
        return self.reason in get_args(Failure)


class PastCall(_Value):
    """A call before a plan's `now`. It is `presumed` if it was planned, and the record is silent.

    `zone` is the farm's zone at the time, and `on_suspicion` says that it was a visit to a farm that is
    still under the same suspicion. `back` is when its trip ended, if it has. `day` is the working day that
    it was planned for, if that is not the date of `arrive`. `part` is its amount, if it served only so much
    of the order, and `due` is that of the order that it served. `contact` says that the farm was known to be
    one, and has not been cleared since.
    """

    farm: str
    vehicle: str | None = None
    trip: str | None = None
    kind: str
    arrive: LocalTime
    leave: LocalTime | None = None
    presumed: bool
    site: str | None = Field(default=None, exclude_if=_is_none)
    zone: ZoneName = "free"
    round: int = Field(default=1, exclude_if=lambda number: number == 1)
    on_suspicion: bool = Field(default=False, exclude_if=_is_empty)
    back: LocalTime | None = Field(default=None, exclude_if=_is_none)
    day: datetime.date | None = Field(default=None, exclude_if=_is_none)
    part: float | None = Field(default=None, exclude_if=_is_none)
    due: LocalTime | None = Field(default=None, exclude_if=_is_none)
    contact: bool = Field(default=False, exclude_if=_is_empty)

    @property
    def risk(self) -> Zone:
        """The zone that it counts as in the order of calls."""
        return Zone.QUARANTINE if self.contact else Zone[self.zone.upper()]


class Withdrawal(_Value):
    """A trip of the plan before that is called off."""

    trip: str
    site: str
    reason: WithdrawalReason
    message: str
    kind: str
    vehicle: str
    wording: StoredWording = None


class Tell(_Value):
    """What to say on the telephone to the driver of one vehicle. `trips` are those that it concerns."""

    site: str
    vehicle: str
    urgent: bool
    message: str
    kind: str
    trips: tuple[str, ...] = ()
    wording: StoredWording = None


class Memory(_Value):
    """What the next plan must know, beyond the `past` and the trips.

    `last_trip` is by site the highest number that a trip's id has had. `older` holds each farm's last visit
    and haul from before the tracing days, and `missed` the planned calls that the record says were not made.
    `suspects` are the farms that are under suspicion, and `exposures` those that drivers have been told of,
    as vehicle and farm. `set_aside` are the schedules of jobs that this plan does not cover. `dated_by_now`
    says that `now` has set the plan's date, whatever the scenario's. `zones` is their fingerprint.
    `contacts` are the farms of that status. `sample_seed` has drawn the vets' sample, if they visit one.
    `road_seal` is a checksum of the trips' lines, and of the roads and vehicles that they were drawn for.
    """

    last_trip: dict[str, Count] = Field(default={}, exclude_if=_is_empty)
    older: tuple[PastCall, ...] = Field(default=(), exclude_if=_is_empty)
    missed: tuple[PastCall, ...] = Field(default=(), exclude_if=_is_empty)
    suspects: tuple[str, ...] = Field(default=(), exclude_if=_is_empty)
    exposures: tuple[tuple[str, str], ...] = Field(default=(), exclude_if=_is_empty)
    set_aside: tuple[Schedule, ...] = Field(default=(), exclude_if=_is_empty)
    zones: str = Field(default="", exclude_if=_is_empty)
    dated_by_now: bool = Field(default=False, exclude_if=_is_empty)
    contacts: tuple[str, ...] = Field(default=(), exclude_if=_is_empty)
    sample_seed: int | None = Field(default=None, exclude_if=_is_none)
    road_seal: str = Field(default="", exclude_if=_is_empty)


class Plan(_Value):
    """The trips for one situation, with every farm that is left out and every warning.

    It starts from `now`, and `follows` is the fingerprint of the plan that it continues. Release 1.0 wrote
    no `number`, and then none of the fields that go with one are written.
    """

    format: Literal[1] = 1
    rules_version: int = Field(default=1, ge=1, exclude_if=lambda version: version == 1)
    number: int | None = Field(default=None, ge=1)
    now: LocalTime | None = None
    follows: str | None = None
    date: datetime.date
    cost_unit: Literal["hours", "km"]
    kinds: tuple[str, ...]
    situation: str
    to_tell: tuple[Tell, ...] = ()
    withdrawn: tuple[Withdrawal, ...] = ()
    schedules: tuple[Schedule, ...]
    left_out: tuple[LeftOut, ...]
    warnings: tuple[Annotated[Notice, WrapSerializer(_without_empty_farms)], ...]
    past: tuple[PastCall, ...] = ()
    memory: Memory = Memory()

    @model_serializer(mode="wrap")
    def _as_its_release_wrote_it(self, serialize: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        """With no return type, the JSON Schema stays that of the fields."""
        fields = serialize(self)
        if self.number is None:
            return {name: value for name, value in fields.items() if name not in _NUMBERED_FIELDS}
        return fields

    @property
    def starts(self) -> datetime.datetime:
        """Its `now`, also in a plan of release 1.0."""
        return self.now or datetime.datetime.combine(self.date, datetime.time())

    def trips(self) -> Iterator[tuple[Schedule, Trip]]:
        """Yield every trip with the schedule that holds it."""
        return ((schedule, trip) for schedule in self.schedules for trip in schedule.trips)

    def to_json(self) -> str:
        """Return the text of plan.json."""
        # The schedules are written apart, since `_as_its_release_wrote_it` copies all that passes through it.
        names = list(Plan.model_fields)
        place = names.index("schedules")
        before = self.model_dump_json(include=set(names[:place]))
        after = self.model_dump_json(include=set(names[place + 1 :]))
        schedules = ",".join(schedule.model_dump_json() for schedule in self.schedules)
        return f'{before[:-1]},"schedules":[{schedules}],{after[1:]}\n'


_fingerprints: dict[int, str] = {}  # By the `id` of a plan, as long as it lives. Its copies may differ.


def plan_fingerprint(plan: Plan, digest: str | None = None) -> str:
    """Return the start of `situation`, then four signs that tell its plans apart.

    `digest` is the SHA-256 of its text, where that is at hand. Pins do not count, since they change no sheet.
    """
    if known := _fingerprints.get(id(plan)):
        return known
    schedules = (*plan.schedules, *plan.memory.set_aside)
    if digest is None or any(trip.pinned for schedule in schedules for trip in schedule.trips):
        digest = hashlib.sha256(plan.to_json().replace(',"pinned":true', "").encode()).hexdigest()
    weakref.finalize(plan, _fingerprints.pop, id(plan), None)
    fingerprint = _fingerprints[id(plan)] = f"{plan.situation[:8]}-{digest[:4]}"
    return fingerprint


def encode_line(lon_lat: Floats) -> str:
    """Return rows of lon, lat as a leg's `geometry`."""
    return str(encode_coordinates(lon_lat.data, _LINE_PRECISION).decode())


def read_plan(path: str | Path) -> Plan:
    """Read a stored plan.json."""
    return parse_plan(plan_bytes(path), path)


def plan_bytes(path: str | Path) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: Name the plan.json in a plan's folder. This cannot be read: {error.strerror}."
        ) from None


def parse_plan(stored: bytes, path: str | Path) -> Plan:
    """`path` names it in errors."""
    try:
        # An editor may have saved it with a byte-order mark or as UTF-16.
        encoding = "utf-16" if stored[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return Plan.model_validate_json(stored.decode(encoding))
    except UnicodeDecodeError:
        raise InputError(
            f"{path}: Name the plan.json in a plan's folder. This is not a plan.json: it is not UTF-8 text."
        ) from None
    except ValidationError as error:
        faults = error.errors()
        if newer := [f for f in faults if f["loc"] == ("format",)]:
            raise InputError(
                f"{path}: Install a newer epiroute. The plan has format {newer[0]['input']}, "
                f"and this epiroute reads format {FORMAT}."
            ) from None
        raise InputError(
            *(
                f"{path}: Copy it again, or plan again. It is not a whole plan.json: "
                f"{'.'.join(map(str, f['loc'])) or 'the file'}: {f['msg']}."
                for f in faults
            )
        ) from None
