"""A trip as its vehicle lives it, worked out from its start, its legs, its waits and its breaks.

Times and durations are in the minutes of `clock.py`.
"""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from epiroute.plan import Break, Schedule, Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.vehicle import DAY_MINUTES, Vehicle, Window
from epiroute.verify.clock import SLACK_MINUTES, date_of, minute_of, working_hours
from epiroute.verify.vehicles import name_of, vehicles_of_trips


class Call(NamedTuple):
    """The vehicle drives for `travel`, reaches the farm, rests, waits, calls, rests, and leaves.

    `reach`, `begin` and `leave` are what the plan's durations add up to. `due` is when the call can really
    begin: at the plan's time, unless the vehicle cannot be there yet.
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


@dataclass(frozen=True, eq=False)
class Timeline:
    """`vehicle` is None where the site has none of that `name`."""

    scenario: Scenario
    job: Job
    trip: Trip
    vehicle: Vehicle | None
    name: str

    @cached_property
    def start(self) -> float:
        return minute_of(self.trip.start)

    @cached_property
    def call_minutes(self) -> float:
        return 60 * self.job.stop_hours_in(self.trip.round)

    @cached_property
    def disinfection_minutes(self) -> float:
        return 60 * self.scenario.settings.costs.disinfection.amount("time")

    @cached_property
    def leg_minutes(self) -> list[float]:
        return [
            60 * leg.drive_hours + leg.disinfections * self.disinfection_minutes for leg in self.trip.legs
        ]

    @cached_property
    def homeward(self) -> float:
        """The way from the last call to the site."""
        return sum(self.leg_minutes[0 if self.job.shape == "haul" else len(self.trip.stops) :])

    @cached_property
    def calls(self) -> list[Call]:
        ways = iter(() if self.job.shape == "haul" else self.leg_minutes)  # A haul starts at its farm.
        calls = []
        leave = free = self.start
        for stop in self.trip.stops:
            arrive = minute_of(stop.arrive)
            breaks = [each for each in self.trip.breaks if each.at == stop.farm and not self.is_early(each)]
            before = [each for each in breaks if minute_of(each.start) < arrive]
            after = [each for each in breaks if minute_of(each.start) >= arrive]
            travel = next(ways, 0.0)
            reach = leave + travel
            begin = reach + minutes_of(before) + stop.wait_minutes
            leave = begin + self.call_minutes + minutes_of(after)
            ready = free + travel + minutes_of(before)
            free = max(ready, arrive) + self.call_minutes + minutes_of(after)
            due = ready if ready > arrive + SLACK_MINUTES else arrive
            farm = self.scenario.farm_by_id.get(stop.farm)
            calls.append(Call(stop, farm, travel, before, after, reach, begin, leave, due))
        return calls

    @cached_property
    def end(self) -> float:
        """What the plan's durations add up to."""
        return (self.calls[-1].leave if self.calls else self.start) + self.homeward

    @cached_property
    def back(self) -> float:
        """When it can really be back: at the plan's time, unless it cannot be there yet."""
        stated = minute_of(self.trip.end) if self.trip.end else self.start + 60 * self.trip.hours
        free = self.start
        if self.calls:
            free = self.calls[-1].due + self.call_minutes + minutes_of(self.calls[-1].breaks_after)
        ready = free + self.homeward
        return ready if ready > stated + SLACK_MINUTES else stated

    @cached_property
    def hours(self) -> Window:
        return working_hours(self.job, self.vehicle)

    @cached_property
    def goes_on(self) -> bool:
        """Whether its vehicle may work on from one working day into the next."""
        return self.job.shape != "visit" and not (self.vehicle and self.vehicle.hours)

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

    def is_early(self, rest: Break) -> bool:
        """Whether the break is before the trip."""
        return minute_of(rest.start) < self.start


def timelines_of(scenario: Scenario, job: Job, schedule: Schedule) -> list[Timeline]:
    return [
        Timeline(scenario, job, trip, vehicle, name_of(schedule, trip, vehicle))
        for trip, vehicle in zip(schedule.trips, vehicles_of_trips(scenario, job, schedule), strict=True)
    ]


def minutes_of(breaks: list[Break]) -> float:
    return sum(each.minutes for each in breaks)
