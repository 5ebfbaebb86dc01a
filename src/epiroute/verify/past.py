"""The calls that lie behind a moment: those that a plan remembers, its stops since then, and the record."""

import datetime
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from epiroute.plan import PastCall, Plan, Stop, Trip
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.vehicle import DAY_MINUTES
from epiroute.verify.clock import date_of, minute_of, time_of, working_hours
from epiroute.verify.risk import ZONES, risk
from epiroute.verify.vehicles import name_of, vehicles_of_trips
from epiroute.zones import Zone

_NEVER = datetime.datetime.min


class MadeCall(NamedTuple):
    """`zone` is the farm's at the time, and `back` the minute at which its trip ended, if that is known.

    `answers_suspicion` says that it was made because of the farm's suspicion, or that its result is awaited.
    `contact` says that the farm was known to be one then, and has not been cleared since.
    `part` is its amount if it served only so much of the order, and `due` is that of the order.
    """

    farm: str
    kind: str
    arrive: datetime.datetime
    vehicle: str
    trip: str
    zone: Zone
    presumed: bool = True
    answers_suspicion: bool = False
    back: float | None = None
    missed: bool = False
    planned_for: datetime.date | None = None  # The working day.
    is_in_plan: bool = True  # Else only the record has it, and its `zone` is today's.
    leave: datetime.datetime | None = None
    part: float | None = None
    due: datetime.datetime | None = None
    contact: bool = False

    @property
    def risk(self) -> Zone:
        return risk(self.zone, self.contact)


class Past:
    """With no `now`, every trip lies ahead, and only the record can say that a call has been made."""

    def __init__(
        self, scenario: Scenario, plan: Plan, now: datetime.datetime | None, *, is_current: bool
    ) -> None:
        self.now = now or _NEVER
        self._scenario = scenario
        self._hours = {vehicle.id: vehicle.hours for vehicle in scenario.vehicles}
        self._suspects = set(plan.memory.suspects)
        # Release 1.0 did not list them. While a plan's scenario is unchanged, they are today's.
        self._knew_every_suspect = is_current
        self._of_farm: dict[tuple[str, str], list[MadeCall]] = defaultdict(list)
        self._of_vehicle: dict[str, list[MadeCall]] = defaultdict(list)
        self._under_way = {trip.id for _, trip in plan.trips() if self.has_started(trip)}
        self._on_trip: set[tuple[str, str]] = set()
        for call in sorted(self._calls(plan), key=lambda call: call.arrive):
            farm = scenario.farm_by_id.get(call.farm)
            if call.contact and (farm is None or farm.status in ("", "cleared")):
                call = call._replace(contact=False)
            if not call.missed:
                self._of_farm[call.kind, call.farm].append(call)
                self._of_vehicle[call.vehicle].append(call)
                self._on_trip.add((call.trip, call.farm))

    def __bool__(self) -> bool:
        return bool(self._of_farm)

    def at_farm(self, kind: str, farm: str) -> Sequence[MadeCall]:
        """Return them in order of time, as does `by_vehicle`."""
        return self._of_farm.get((kind, farm), ())

    def by_vehicle(self, vehicle: str) -> Sequence[MadeCall]:
        return self._of_vehicle.get(vehicle, ())

    @property
    def vehicles(self) -> list[str]:
        return [vehicle for vehicle in self._of_vehicle if vehicle]

    def knew_suspect(self, farm: str) -> bool:
        """Whether a farm that is under suspicion was so when the plan was made."""
        return self._knew_every_suspect or farm in self._suspects

    def has_started(self, trip: Trip) -> bool:
        return trip.start < self.now

    def has_ended(self, trip: Trip) -> bool:
        return self.has_started(trip) and end_of(trip) <= minute_of(self.now)

    def has_passed(self, trip: Trip, stop: Stop) -> bool:
        """Whether the stop is behind by the timetable."""
        return self.has_started(trip) and stop.arrive < self.now

    def is_ahead(self, trip: Trip, stop: Stop) -> bool:
        """Whether its call is still to be made. A driver may be early."""
        return not self.has_passed(trip, stop) and (trip.id, stop.farm) not in self._on_trip

    def day_of(self, vehicle: str, arrive: datetime.datetime) -> datetime.date:
        """Return a call's day. Hours that cross midnight belong to the day on which they open."""
        hours = self._hours.get(vehicle)
        if hours and hours.closes > DAY_MINUTES:
            return date_of(minute_of(arrive) - hours.opens)
        return arrive.date()

    def day_served(self, job: Job, vehicle: str, arrive: datetime.datetime) -> datetime.date:
        """Return the day that a planned call is for. A load that runs late is still that of its day."""
        if job.is_cargo_round and not self._hours.get(vehicle):
            return date_of(minute_of(arrive) - working_hours(job, None).opens)
        return self.day_of(vehicle, arrive)

    def _calls(self, plan: Plan) -> Iterator[MadeCall]:
        behind = [
            *map(_remembered, (*plan.memory.older, *plan.past)),
            *(_remembered(call)._replace(missed=True) for call in plan.memory.missed),
        ]
        known = {(call.trip, call.farm) for call in behind}
        ahead = []
        for call, has_passed in self._stops(plan, with_ahead=bool(self._scenario.calls)):
            if not has_passed:
                ahead.append(call)
            elif (call.trip, call.farm) not in known:
                behind.append(call)

        matched, rows = _match(behind, self._scenario.calls, self._is_same_call)
        for index, call in enumerate(behind):
            yield _as_recorded(call, matched[index]) if index in matched else call
        rows = [row for row in rows if row.outcome == "done"]
        matched, rows = _match(ahead, rows, self._is_made_early)
        skipped = set()  # The trips whose driver has not reached some stop.
        for index, call in enumerate(ahead):
            row = matched.get(index)
            if row and (row.arrive > self.now or call.trip not in skipped):
                yield _as_recorded(call, row)
            elif (call.trip, call.farm) not in known:
                skipped.add(call.trip)
                rows += [row] if row else []
        for row in rows:
            is_known_contact = row.farm in plan.memory.contacts and row.arrive >= plan.starts
            yield _as_recorded(self._unplanned(row, plan.date)._replace(contact=is_known_contact), row)

    def _unplanned(self, row: Call, date: datetime.date) -> MadeCall:
        """It counts as one full load, and for a dated order unless it is before the plan and the due."""
        farm = self._scenario.farm_by_id.get(row.farm)
        zone = farm.zone if farm else Zone.FREE
        call = MadeCall(row.farm, row.kind, row.arrive, "", row.trip, zone, is_in_plan=False)
        if (job := self._scenario.jobs.get(row.kind)) is None:
            return call
        order = job.order_of(row.farm)
        if order.due and row.arrive.date() >= min(date, order.due.date()):
            call = call._replace(due=order.due)
        if job.splits and order.amount and (most := self._most_in_one_call(job, row.farm)) < order.amount:
            call = call._replace(part=most)
        return call

    def _most_in_one_call(self, job: Job, farm: str) -> float:
        scenario = self._scenario
        order = job.order_of(farm)
        if job.shape == "visit":
            hours = job.trip_hours - job.call_hours(farm, 0)
            return hours / order.hours_per_unit if order.hours_per_unit and hours > 0 else math.inf
        capacities = (
            vehicle.capacity or math.inf
            for site in scenario.sites_of(job.site_kind)
            if order.site in ("", site.id)
            for vehicle in scenario.vehicles_of(job, site)
        )
        return max(capacities, default=job.capacity)

    def _stops(self, plan: Plan, *, with_ahead: bool) -> Iterator[tuple[MadeCall, bool]]:
        """Yield stops as the calls that they would be, and whether each has passed."""
        for schedule in plan.schedules:
            if (job := self._scenario.jobs.get(schedule.kind)) is None:
                continue
            vehicles = vehicles_of_trips(self._scenario, job, schedule)
            for trip, vehicle in zip(schedule.trips, vehicles, strict=True):
                if not (with_ahead or self.has_started(trip)):
                    continue
                name = name_of(schedule, trip, vehicle)
                back = end_of(trip) if self.has_ended(trip) else None
                for stop in trip.stops:
                    call = MadeCall(
                        stop.farm,
                        job.name,
                        stop.arrive,
                        name,
                        trip.id,
                        ZONES[stop.zone],
                        answers_suspicion=self.knew_suspect(stop.farm) and len(trip.stops) == 1,
                        back=back,
                        planned_for=self.day_served(job, name, stop.arrive),
                        leave=stop.leave,
                        part=stop.amount if stop.split else None,
                        due=stop.due,
                        contact=stop.contact,
                    )
                    yield call, self.has_passed(trip, stop)

    def _is_same_call(self, call: MadeCall, row: Call) -> bool:
        if row.trip:
            return row.trip == call.trip
        return self.day_of(row.vehicle or call.vehicle, row.arrive) == self.day_of(call.vehicle, call.arrive)

    def _is_made_early(self, call: MadeCall, row: Call) -> bool:
        if row.trip or not self._is_same_call(call, row):
            return row.trip == call.trip
        if row.arrive > self.now:  # The record runs on past the moment that is judged.
            return row.vehicle in ("", call.vehicle)
        return row.vehicle == call.vehicle and call.trip in self._under_way


def end_of(trip: Trip) -> float:
    """Return the minute that the plan gives. Release 1.0 gave only the hours."""
    return minute_of(trip.end) if trip.end else minute_of(trip.start) + 60 * trip.hours


def _remembered(call: PastCall) -> MadeCall:
    """It is presumed until a row of today's record is found for it."""
    return MadeCall(
        call.farm,
        call.kind,
        call.arrive,
        call.vehicle or "",
        call.trip or "",
        ZONES[call.zone],
        answers_suspicion=call.on_suspicion,
        back=minute_of(call.back) if call.back else None,
        planned_for=call.day,
        leave=call.leave,
        part=call.part,
        due=call.due,
        contact=call.contact,
    )


def _as_recorded(call: MadeCall, row: Call) -> MadeCall:
    late_minutes = minute_of(row.arrive) - minute_of(call.arrive)
    return call._replace(
        arrive=row.arrive,
        leave=row.leave or (call.leave and time_of(minute_of(call.leave) + late_minutes)),
        vehicle=row.vehicle or call.vehicle,
        presumed=False,
        answers_suspicion=call.answers_suspicion or row.result == "pending",
        missed=row.outcome == "missed",
    )


def _unlikeness(call: MadeCall, row: Call) -> tuple[bool, bool, bool, datetime.timedelta]:
    """Among calls within the same hour, the vehicle decides, and then what is known to have been missed."""
    apart = abs(row.arrive - call.arrive)
    if apart > datetime.timedelta(hours=1):
        return not row.trip, True, True, apart
    is_same_vehicle = bool(row.vehicle) and row.vehicle == call.vehicle
    return not row.trip, not is_same_vehicle, not (call.missed and row.outcome == "missed"), apart


def _match(
    calls: Sequence[MadeCall], rows: Sequence[Call], fits: Callable[[MadeCall, Call], bool]
) -> tuple[dict[int, Call], list[Call]]:
    """Return a row for some of the calls, by index, and the rows that are left.

    They pair one to one: first the rows that name a trip, and then those that are most alike.
    """
    at_farm = defaultdict(list)
    for index, call in enumerate(calls):
        at_farm[call.kind, call.farm].append(index)
    pairs = sorted(
        (_unlikeness(calls[index], row), number, index)
        for number, row in enumerate(rows)
        for index in at_farm.get((row.kind, row.farm), ())
        if fits(calls[index], row)
    )
    matched: dict[int, Call] = {}
    left = dict(enumerate(rows))
    for _, number, index in pairs:
        if index not in matched and number in left:
            matched[index] = left.pop(number)
    return matched, list(left.values())
