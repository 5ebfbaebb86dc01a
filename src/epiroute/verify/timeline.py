"""A trip as its vehicle lives it, worked out from its start, its legs, its waits and its breaks.

Times and durations are in the minutes of `clock.py`.
"""

import datetime
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from epiroute.plan import Break, Schedule, Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.vehicle import DAY_MINUTES, Size, Vehicle
from epiroute.verify.clock import SLACK_MINUTES, date_of, minute_of, working_hours
from epiroute.verify.past import MadeCall, Past, end_of
from epiroute.verify.vehicles import has_own_truck, name_of, vehicles_of_trips
from epiroute.verify.ways import Way, way_ahead

_EARLY_MINUTES = 180  # A visit on record this long before a working day opens is still one of that day.


class Call(NamedTuple):
    """The vehicle drives for `travel`, reaches the farm, rests, waits, calls, rests, and leaves.

    `reach`, `begin` and `leave` are what the plan's durations add up to. `due` is when the call can really
    begin: at the plan's time, unless the vehicle cannot be there yet. The call serves `amount`, and
    takes `minutes`.
    """

    stop: Stop
    farm: Farm | None
    travel: float
    breaks_before: list[Break]
    breaks_after: list[Break]
    reach: float
    begin: float
    leave: float
    due: float
    amount: float
    minutes: float


class Timeline:
    """`vehicle` is None where the site has none of that `name`."""

    def __init__(
        self,
        scenario: Scenario,
        job: Job,
        schedule: Schedule,
        trip: Trip,
        vehicle: Vehicle | None,
        past: Past,
    ) -> None:
        self.scenario = scenario
        self.job = job
        self.site = schedule.site
        self.trip = trip
        self.vehicle = vehicle
        self.name = name_of(schedule, trip, vehicle)
        self.past = past
        self.start = minute_of(trip.start)
        self.is_under_way = past.has_started(trip)
        self.hours = working_hours(job, vehicle)
        # Whether its vehicle may work on from one working day into the next.
        self.goes_on = job.shape != "visit" and not (vehicle and vehicle.hours)
        self.has_own_truck = has_own_truck(job, self.site, trip)
        self.legs_out = 0 if self.has_own_truck else len(trip.stops)  # Those before its last call.
        self.disinfection_minutes = 60 * scenario.settings.costs.disinfection.amount("time")
        self.leg_minutes = [
            60 * leg.drive_hours + leg.disinfections * self.disinfection_minutes for leg in trip.legs
        ]
        self.homeward = sum(self.leg_minutes[self.legs_out :])  # From the last call to the site.
        self.calls = self._calls()
        self.ahead = [call for call in self.calls if past.is_ahead(trip, call.stop)]  # Still to be made.
        # Whether it only has to get home.
        self.is_homeward = not self.ahead and (self.is_under_way or bool(self.calls))
        # What the plan's durations add up to.
        self.end = (self.calls[-1].leave if self.calls else self.start) + self.homeward

    @property
    def size(self) -> Size:
        return self.vehicle.size if self.vehicle else self.scenario.usual_size(self.job)

    def is_sealed(self, place: int) -> bool:
        """Whether it drives this leg with a haul's load."""
        return self.job.shape == "haul" and bool(self.trip.stops) and place >= self.legs_out

    def _calls(self) -> list[Call]:
        ways = iter(self.leg_minutes[: self.legs_out])
        calls = []
        leave = free = self.start
        for stop in self.trip.stops:
            arrive = minute_of(stop.arrive)
            before, after = self._breaks_at(stop, arrive)
            before_minutes = minutes_of(before)
            after_minutes = minutes_of(after)
            travel = next(ways, 0.0)
            reach = leave + travel
            begin = reach + before_minutes + stop.wait_minutes
            amount = self._amount_at(stop)
            minutes = 60 * self.job.call_hours(stop.farm, amount, self.trip.round)
            if stop.leave and not self.past.is_ahead(self.trip, stop):
                # Its order may have changed since, and then only the plan knows how long it took.
                taken = minute_of(stop.leave) - after_minutes - begin
                minutes = taken if abs(taken - minutes) > 1 else minutes
            leave = begin + minutes + after_minutes
            ready = free + travel + before_minutes
            free = max(ready, arrive) + minutes + after_minutes
            due = ready if ready > arrive + SLACK_MINUTES else arrive
            farm = self.scenario.farm_by_id.get(stop.farm)
            calls.append(Call(stop, farm, travel, before, after, reach, begin, leave, due, amount, minutes))
        return calls

    def _breaks_at(self, stop: Stop, arrive: float) -> tuple[list[Break], list[Break]]:
        """Return those before the call, and those after it."""
        before: list[Break] = []
        after: list[Break] = []
        for rest in self.trip.breaks:
            if rest.at == stop.farm and not self.is_early(rest):
                (before if minute_of(rest.start) < arrive else after).append(rest)
        return before, after

    def _amount_at(self, stop: Stop) -> float:
        """A call that is still to be made serves today's order, unless it is a part, or is loaded already."""
        job = self.job
        whole = job.order_of(stop.farm).amount
        if not job.splits:
            return whole
        planned = max(0, stop.amount or 0)
        if stop.split or not self.past.is_ahead(self.trip, stop):
            return planned
        return min(planned, whole) if job.shape == "delivery" and self.is_under_way else whole

    @cached_property
    def back(self) -> float:
        """When it can really be back: at the plan's time, unless it cannot be there yet."""
        stated = end_of(self.trip)
        free = self.start
        if self.calls:
            free = self.calls[-1].due + self.calls[-1].minutes + minutes_of(self.calls[-1].breaks_after)
        ready = free + self.homeward
        return ready if ready > stated + SLACK_MINUTES else stated

    @cached_property
    def day(self) -> datetime.date:
        """The working day of its start. A trip that breaks its hours belongs to the nearest one."""
        if self.goes_on:
            return self.day_at(self.start)
        middle = (self.start + min(self.back, self.start + DAY_MINUTES)) / 2
        return date_of(middle - sum(self.hours) / 2 + DAY_MINUTES / 2)

    def day_at(self, minute: float) -> datetime.date:
        """Return the working day of a moment on the trip."""
        return date_of(minute - self.hours.opens) if self.goes_on else self.day

    def day_of_call(self, call: Call) -> datetime.date:
        """Return the day by which the rest after quarantine goes. For a haul, it is that of the calendar."""
        arrive = call.stop.arrive
        return arrive.date() if self.job.shape == "haul" else self.day_at(minute_of(arrive))

    def working_day_of(self, call: MadeCall) -> datetime.date:
        """Return the working day of one of its vehicle's past calls."""
        if self.job.shape == "haul":
            return call.arrive.date()
        if self.job.is_cargo_round or call.kind != self.job.name or (self.vehicle and self.vehicle.hours):
            return call.planned_for or self.past.day_of(self.name, call.arrive)
        return date_of(minute_of(call.arrive) - self.hours.opens + (0 if call.presumed else _EARLY_MINUTES))

    @cached_property
    def passed(self) -> int:
        """How many of its stops are behind by the timetable."""
        return sum(self.past.has_passed(self.trip, stop) for stop in self.trip.stops)

    @cached_property
    def made(self) -> list[MadeCall]:
        """The calls that its vehicle has made on this trip."""
        return [call for call in self.past.by_vehicle(self.name) if call.trip == self.trip.id]

    @cached_property
    def sets_out(self) -> list[float]:
        """When each leg begins, by the plan's times."""
        leaves = [minute_of(call.stop.leave) if call.stop.leave else call.leave for call in self.calls]
        *before, last = leaves if self.has_own_truck and leaves else [self.start, *leaves]
        return [*before, *accumulate(self.leg_minutes[len(before) :], initial=last)]

    def minutes_on(self, way: Way) -> tuple[float, float]:
        """Return from when until when the vehicle is on what is left of a leg."""
        first = self.sets_out[min(way.place, len(self.sets_out) - 1)]
        last = first + self.leg_minutes[way.place]
        return max(first, minute_of(self.past.now)) if self.is_under_way else first, last

    @cached_property
    def ways(self) -> list[Way]:
        """The legs that are still to be driven. The first is cut where the vehicle is."""
        legs = self.trip.legs
        if not self.is_under_way:
            return [Way(place, leg, leg) for place, leg in enumerate(legs)]
        now = minute_of(self.past.now)
        first = 0
        if not self.has_own_truck:
            # A driver who is early has also driven the way to that call.
            ahead = {call.stop.farm for call in self.ahead}
            behind = (number for number, stop in enumerate(self.trip.stops, 1) if stop.farm not in ahead)
            first = max(behind, default=0)
        ways = (
            way_ahead(place, leg, minute, now, self.disinfection_minutes)
            for place, (leg, minute) in enumerate(zip(legs, self.sets_out, strict=False))
            if place >= first
        )
        return [way for way in ways if way]

    def is_early(self, rest: Break) -> bool:
        """Whether the break is before the trip."""
        return minute_of(rest.start) < self.start


def timelines_of(scenario: Scenario, job: Job, schedule: Schedule, past: Past) -> list[Timeline]:
    """Return those of the trips that have not ended."""
    return [
        Timeline(scenario, job, schedule, trip, vehicle, past)
        for trip, vehicle in zip(schedule.trips, vehicles_of_trips(scenario, job, schedule), strict=True)
        if not past.has_ended(trip)
    ]


def minutes_of(breaks: list[Break]) -> float:
    return sum(each.minutes for each in breaks) if breaks else 0
