"""What each vehicle does and has done: the latest plan's trips, beside the record of calls."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from epiroute.desk.outbreak.state import State
from epiroute.plan import LocalTime, PastCall, Plan, Stop, Trip, ZoneName
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.transports.clock import DAY, midnight_of
from epiroute.transports.commitments.exposure import Exposure, find_exposures
from epiroute.transports.commitments.handover import Handover, end_of, in_full, vehicle_of
from epiroute.transports.commitments.history import History

CallState = Literal["planned", "presumed", "arrived", "done", "missed"]


class TimelineCall(BaseModel):
    """One that is done has the times of the record. One is presumed if its time has passed in silence.

    It is `arrived` while its driver has reported that, and no more.
    """

    farm: str
    zone: ZoneName
    contact: bool
    arrive: LocalTime
    leave: LocalTime
    state: CallState


class TimelineTrip(BaseModel):
    """One that is not `in_plan` is known only by its calls, and runs from the first of them."""

    id: str = Field(description="Empty for a call on record that belongs to no trip.")
    kind: str
    in_plan: bool
    start: LocalTime
    end: LocalTime
    km: float | None = None
    pinned: bool = False
    calls: list[TimelineCall]


class TimelineRow(BaseModel):
    """A vehicle of several jobs has a row under each, and every one of them has all its trips."""

    kind: str
    site: str
    vehicle: str
    for_one_load: bool = Field(description="Whether its site sends a truck of its own for each load.")
    hours: str = Field(description="Its working hours, if it has its own.")
    off: list[datetime.date] = Field(description="Its days off, among those that were asked for.")
    exposed_from: LocalTime | None = Field(description="When it first called at a farm that is infected.")
    exposed_until: datetime.date | None = Field(description="The last day on which it may call nowhere.")
    trips: list[TimelineTrip]


class Timeline(BaseModel):
    plan: int | None
    now: LocalTime
    days: list[datetime.date]
    total: int = Field(description="How many rows match; `rows` holds `most` of them, after `skip`.")
    rows: list[TimelineRow]


class RowKey(NamedTuple):
    kind: str
    site: str
    vehicle: str


class _Span(NamedTuple):
    """Enough to tell whether a vehicle is busy. Only the rows that are asked for are worked out in full."""

    kind: str
    start: datetime.datetime
    end: datetime.datetime
    trip: Trip | None
    calls: list[tuple[PastCall, CallState]]


@dataclass(frozen=True, eq=False)
class FleetActivity:
    """All vehicles and their work, as things stand at one minute. Calls that have `begun` have not ended."""

    history: History
    begun: frozenset[tuple[str, datetime.datetime]]

    @classmethod
    def of(cls, state: State, plan: Plan | None, now: datetime.datetime) -> "FleetActivity":
        scenario = (state.scenario.with_jobs_of(plan) if plan else state.scenario).on(now.date())
        history = History.of(scenario, Handover(now, in_full(scenario, plan) if plan else None))
        begun = (each.call for each in state.calls.values() if each.stage == "arrived")
        return cls(history, frozenset((call.farm, call.arrive) for call in begun))

    def find(
        self, days: list[datetime.date], kind: str | None, site: str | None, text: str, *, idle: bool
    ) -> list[RowKey]:
        """Return the rows by job and site. `text` is part of a vehicle's id, or a farm that it calls at."""
        text = text.casefold()
        found = []
        for key, vehicle in self._vehicles.items():
            if kind not in (None, key.kind) or site not in (None, key.site):
                continue
            spans = self._on(days, key.vehicle)
            is_named = text in key.vehicle.casefold() or any(
                text == farm.casefold() for span in spans for farm in _farms_of(span)
            )
            if is_named and (spans or (idle and vehicle)):
                found.append(key)
        return found

    def row(self, key: RowKey, days: list[datetime.date]) -> TimelineRow:
        scenario = self.history.scenario
        job = scenario.jobs.get(key.kind)
        site = scenario.site_by_id.get(key.site)
        vehicle = self._vehicles[key]
        exposure = self._exposures.get(key.vehicle)
        if exposure and not (exposure.calls[0].arrive.date() <= days[-1] and days[0] <= exposure.until):
            exposure = None
        return TimelineRow(
            **key._asdict(),
            for_one_load=bool(job and site and not scenario.has_own_fleet(job, site)),
            hours=str(vehicle.hours) if vehicle and vehicle.hours else "",
            off=[day for day in days if vehicle and vehicle.is_off(day)],
            exposed_from=exposure.calls[0].arrive if exposure else None,
            exposed_until=exposure.until if exposure else None,
            trips=sorted(map(_shown, self._on(days, key.vehicle)), key=lambda trip: trip.start),
        )

    def _on(self, days: list[datetime.date], vehicle: str) -> list[_Span]:
        start = midnight_of(days[0])
        end = midnight_of(days[-1]) + DAY
        return [span for span in self._spans.get(vehicle, ()) if span.start < end and span.end >= start]

    def _state_of(self, call: PastCall) -> CallState:
        if call.presumed:
            return "presumed"
        return "arrived" if (call.farm, call.arrive) in self.begun else "done"

    @cached_property
    def _exposures(self) -> dict[str, Exposure]:
        return find_exposures(self.history)

    @cached_property
    def _vehicles(self) -> dict[RowKey, Vehicle | None]:
        """None stands for one that no table lists, such as a truck for a single load. It is never idle."""
        scenario = self.history.scenario
        by_site: dict[tuple[str, str], dict[str, Vehicle | None]] = defaultdict(dict)
        for job in scenario.jobs.values():
            for site in scenario.sites_of(job.site_kind):
                by_site[job.name, site.id] |= {each.id: each for each in scenario.vehicles_of(job, site)}
        listed = {(kind, id) for (kind, _), vehicles in by_site.items() for id in vehicles}
        for kind, site_id, id in self._users():
            if (kind, id) not in listed:
                listed.add((kind, id))
                by_site[kind, site_id][id] = None
        order = {name: place for place, name in enumerate(scenario.jobs)}
        groups = sorted(by_site, key=lambda group: order.get(group[0], len(order)))
        return {RowKey(*group, id): vehicle for group in groups for id, vehicle in by_site[group].items()}

    def _users(self) -> Iterator[RowKey]:
        for schedule, trip in self.history.handover.trips():
            yield RowKey(schedule.kind, schedule.site, vehicle_of(trip))
        for call in (*self.history.calls, *self.history.missed):
            if call.vehicle:
                yield RowKey(call.kind, call.site or "", call.vehicle)

    @cached_property
    def _spans(self) -> dict[str, list[_Span]]:
        """By vehicle."""
        history = self.history
        behind: dict[tuple[str, object], list[tuple[PastCall, CallState]]] = defaultdict(list)
        for call in history.calls:
            behind[call.vehicle or "", call.trip or call].append((call, self._state_of(call)))
        for call in history.missed:
            behind[call.vehicle or "", call.trip or call].append((call, "missed"))
        spans = defaultdict(list)
        for schedule, trip in history.handover.trips():
            calls = behind.pop((vehicle_of(trip), trip.id), [])
            own = {call.farm for call, _ in calls}
            if taken := {s.farm for s in trip.stops if (trip.id, s.farm) in history.made} - own:
                # The record says that another vehicle went there.
                trip = trip.model_copy(update={"stops": [s for s in trip.stops if s.farm not in taken]})
            spans[vehicle_of(trip)].append(_span(schedule.kind, trip, calls))
        for (vehicle, _), calls in behind.items():
            spans[vehicle].append(_span(calls[0][0].kind, None, calls))
        return spans


def _span(kind: str, trip: Trip | None, calls: list[tuple[PastCall, CallState]]) -> _Span:
    times = [time for call, _ in calls for time in (call.arrive, call.leave, call.back) if time]
    if trip:
        times += [trip.start, end_of(trip)]
    return _Span(kind, min(times), max(times), trip, calls)


def _farms_of(span: _Span) -> set[str]:
    return {call.farm for call, _ in span.calls} | {
        stop.farm for stop in (span.trip.stops if span.trip else ())
    }


def _shown(span: _Span) -> TimelineTrip:
    trip = span.trip
    behind = {call.farm for call, _ in span.calls}
    calls = [_call(call, state) for call, state in span.calls]
    calls += [_call(stop, "planned") for stop in (trip.stops if trip else ()) if stop.farm not in behind]
    return TimelineTrip(
        id=trip.id if trip else span.calls[0][0].trip or "",
        kind=span.kind,
        in_plan=trip is not None,
        start=span.start,
        end=span.end,
        km=trip.km if trip else None,
        pinned=trip is not None and trip.pinned,
        calls=sorted(calls, key=lambda call: call.arrive),
    )


def _call(call: PastCall | Stop, state: CallState) -> TimelineCall:
    return TimelineCall(
        farm=call.farm,
        zone=call.zone,
        contact=call.contact,
        arrive=call.arrive,
        leave=call.leave or call.arrive,
        state=state,
    )
