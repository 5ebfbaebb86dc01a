"""A trip whose stops and way are settled, and which has yet to get its vehicle and its time."""

import datetime
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from epiroute.plan import Leg, Trip
from epiroute.routing.weights import TICKS_PER_MINUTE, ticks
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.solver.fleet.problem import Legs
from epiroute.solver.fleet.timetable import CallTimes, Timetable, TripTimer, can_carry
from epiroute.transports.clock import ticks_into
from epiroute.transports.closed_days import ClosedDays, closed_days, farms_cut_off
from epiroute.transports.commitments.ways import Itinerary, draw_ways
from epiroute.transports.outcome import Fault
from epiroute.transports.rounds.cargo import MAX_DAYS
from epiroute.transports.rounds.fleet import Fleet
from epiroute.transports.rounds.limits import without_limits
from epiroute.transports.rounds.problems import Statement
from epiroute.transports.timetable import Assignment, hours_on, make_trip, next_opening


@dataclass(eq=False)
class Course:
    """Its `legs` are drawn for the size of `vehicle`, which it would like to keep.

    `earlier` is the trip of the earlier plan that it continues. It `is_intact` if that trip can still be
    driven as it stands, and `is_allowed` if its vehicle is also free for it then. `made_room_for` is the
    course that has taken its place. An operator has `bound_to` it a day, and its `vehicle` too.
    """

    fleet: Fleet
    site: Site
    vehicle: Vehicle
    farms: list[Farm]
    legs: list[Leg]
    round: int = 1
    earlier: Trip | None = None
    is_intact: bool = False
    is_allowed: bool = False
    made_room_for: "Course | None" = None
    bound_to: datetime.date | None = None
    _timers: dict[str, TripTimer | None] = field(default_factory=dict, init=False)

    @property
    def is_pinned(self) -> bool:
        return self.earlier is not None and self.earlier.pinned

    @property
    def cost(self) -> float:
        return sum(leg.cost for leg in self.legs)

    def with_way(self, farms: list[Farm], legs: list[Leg], earlier: Trip | None) -> "Course":
        return replace(self, farms=farms, legs=legs, earlier=earlier, is_intact=False, is_allowed=False)

    def timetable(self, vehicle: Vehicle, day: datetime.date, ready: datetime.datetime) -> Timetable | None:
        """Return the one with the least waiting that starts no sooner than `ready`, on that working day."""
        timer = self._timer(vehicle)
        options = timer.options(max(0, ticks_into(day, ready))) if timer else []
        if self.fleet.job.is_cargo_round and options:  # Milk does not wait for tomorrow's window.
            first_end = min(each.end for each in options)
            options = [each for each in options if each.end < first_end + ticks(12)]
        return options[0] if options else None

    def timetable_regardless(self, day: datetime.date, ready: datetime.datetime) -> Timetable:
        """Return its own vehicle's, or else one that waits for windows and heeds no other limit."""
        if timetable := self.timetable(self.vehicle, day, ready):
            return timetable
        job = self.fleet.job
        driving = [ticks(hours_on(leg, self.fleet.context.scenario.settings)) for leg in self.legs]
        start = time = max(ticks_into(day, ready), job.working_day(self.vehicle).opens * TICKS_PER_MINUTE)
        calls = []
        for farm, drive in zip(self.farms, driving, strict=False):
            reach = time + drive
            begin = next_opening(job.order_of(farm.id).windows, reach)
            time = begin + ticks(job.hours_at(farm, self.round))
            calls.append(CallTimes(reach, 0, begin, 0, time))
        return Timetable(start, time + driving[-1], calls)

    @cached_property
    def closed_days(self) -> ClosedDays:
        return closed_days(self.fleet.context, self.fleet.job, self.legs)

    def is_closed_on(self, day: datetime.date) -> bool:
        """Whether its way is closed then, for longer than it can wait."""
        return (day - self.fleet.context.scenario.settings.date).days in self.closed_days.long

    def without_closed_farms(self, day: datetime.date) -> tuple[list["Course"], dict[str, Fault]]:
        """Return what is left of it on a day on which its way is closed, and why each other farm is not."""
        context = self.fleet.context
        job = self.fleet.job

        def ways(groups: list[list[Farm]]) -> list[list[Leg] | None]:
            return draw_ways(context, job, [Itinerary(self.vehicle.size, self.site, each) for each in groups])

        alone = [legs or self.legs for legs in ways([[farm] for farm in self.farms])]
        faults = farms_cut_off(context, job, self.farms, self.legs, alone, day)
        left = {farm: legs for farm, legs in zip(self.farms, alone, strict=True) if farm.id not in faults}
        if left and (legs := ways([list(left)])[0]):
            return [self.with_way(list(left), legs, self.earlier)], faults
        return [self.with_way([farm], legs, None) for farm, legs in left.items()], faults

    def minutes_late(self, day: datetime.date, timetable: Timetable | None) -> int:
        """Return them summed over its calls. With no `timetable`, the earlier trip stands."""
        stops = self.earlier.stops if self.earlier else ()
        ends = [ticks_into(day, stop.leave or stop.arrive) for stop in stops]
        if timetable:
            ends = [call.leave for call in timetable.calls]
        dues = (self.fleet.job.order_of(farm.id).due for farm in self.farms)
        late = (max(0, end - ticks_into(day, due)) for due, end in zip(dues, ends, strict=True) if due)
        return sum(late) // TICKS_PER_MINUTE

    def suits(self, vehicle: Vehicle) -> bool:
        """Whether the vehicle could make it on a day on which it had nothing else to do."""
        timer = self._timer(vehicle)
        return timer is not None and timer.earliest() is not None

    def as_trip(
        self,
        vehicle: Vehicle,
        team: int,
        day: datetime.date,
        timetable: Timetable,
        *,
        after_break: bool = False,
    ) -> Trip:
        """Return it with no id yet."""
        job = self.fleet.job
        usual_trip = job.order_of(self.farms[0].id).usual_trip if job.keeps_usual_trips else None
        assignment = Assignment(self.site, 0, team, vehicle.id, day, self.round, usual_trip)
        settings = self.fleet.context.scenario.settings
        return make_trip(
            settings, job, assignment, self.farms, self.legs, timetable, follows_break=after_break
        )

    def _timer(self, vehicle: Vehicle) -> TripTimer | None:
        if vehicle.id not in self._timers:
            self._timers[vehicle.id] = self._new_timer(vehicle)
        return self._timers[vehicle.id]

    def _new_timer(self, vehicle: Vehicle) -> TripTimer | None:
        if self.fleet.roads_of(vehicle.size) != self.fleet.roads_of(self.vehicle.size):
            return None
        groups = self.fleet.groups(self.site)
        number = next((k for k, group in enumerate(groups) if group.has(vehicle.id)), None)
        if number is None:  # It is off today.
            return None
        problem = self._statement.problem
        if self.fleet.job.keeps_usual_trips:
            problem = without_limits(problem)
        stops = list(problem.stops)
        return TripTimer(problem, number, stops) if can_carry(problem, number, stops) else None

    @cached_property
    def _statement(self) -> Statement:
        """A problem whose only legs are these."""
        fleet = self.fleet
        settings = fleet.context.scenario.settings
        roads = list(dict.fromkeys(group.roads for group in fleet.groups(self.site)))
        places = np.arange(len(self.legs))
        duration = np.zeros((len(roads), len(places), len(places)), np.int64)
        duration[:, places, np.roll(places, -1)] = [ticks(hours_on(leg, settings)) for leg in self.legs]
        hours = [fleet.job.hours_at(farm, self.round) for farm in self.farms]
        days = 1 if fleet.job.shape == "visit" else MAX_DAYS
        return Statement(fleet, [self.site], self.farms, roads, Legs(duration, duration), hours, days)
