"""Vehicles that make trip after trip: which of them makes each trip, and at what time."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from epiroute.solver.fleet.kernel.timing import pause_between
from epiroute.solver.fleet.problem import NO_BREAKS, NONE, FleetProblem, FleetTrip
from epiroute.solver.fleet.timetable import Timetable, TripTimer, able_types


class Offer(NamedTuple):
    """A trip, and the types of vehicle that may take it."""

    stops: tuple[int, ...]
    types: Sequence[int]


class TimedTrip(NamedTuple):
    """`follows_break` says that the driver's break is due at the depot, just before the trip."""

    trip: FleetTrip
    timetable: Timetable
    follows_break: bool = False


class _Day(NamedTuple):
    """How far a vehicle has come: when it was back, its work since a break, and when it is clean again."""

    back: int | None = None
    worked: int = 0
    clean_from: int = 0


class _Task:
    """A trip for one type of vehicle, which can be tried at any point of a vehicle's day."""

    def __init__(self, problem: FleetProblem, vehicle_type: int, stops: tuple[int, ...]) -> None:
        self._problem = problem
        self._vehicle = problem.types[vehicle_type]
        self._ranks = problem.rank[list(stops)].tolist()
        self.timer = TripTimer(problem, vehicle_type, stops)

    def ready(self, day: _Day) -> int | None:
        """Return when the vehicle could start it, or None if the vehicle makes no more trips."""
        if day.back is None:
            return self._vehicle.opens
        if self._vehicle.turnaround is None:
            return None
        ready = day.back + self._pause(day)[0]
        rest = self._problem.rest
        if rest and rest.clean_rank in self._ranks:
            return max(ready, day.clean_from)
        return ready

    def earliest(self, day: _Day) -> Timetable | None:
        ready = self.ready(day)
        return None if ready is None else self.timer.earliest(ready)

    def follows_break(self, day: _Day) -> bool:
        breaks = self._problem.breaks
        if day.back is None or breaks == NO_BREAKS:
            return False
        return not self._pause(day)[1]

    def after(self, day: _Day, timetable: Timetable) -> _Day:
        worked = self.timer.work_since_break + (0 if day.back is None else self._pause(day)[1])
        clean_from = day.clean_from
        if rest := self._problem.rest:
            for rank, call in zip(self._ranks, timetable.calls, strict=True):
                if rank == rest.dirty_rank:
                    clean_from = (call.begin // rest.day_length + 1 + rest.days) * rest.day_length
                    clean_from += self._vehicle.opens
        return _Day(timetable.end, worked, clean_from)

    def _pause(self, day: _Day) -> tuple[int, int]:
        return pause_between(
            day.worked, self.timer.work, self._vehicle.turnaround or 0, *self._problem.breaks
        )


def deal_trips(problem: FleetProblem, offers: Iterable[Offer]) -> list[FleetTrip | None]:
    """Give each trip in turn to the vehicle that can start it first. None stands for one that none can."""
    days: list[list[_Day]] = [[] for _ in problem.types]
    dealt: list[FleetTrip | None] = []
    for stops, types in offers:
        bids = []
        for vehicle_type in types:
            task = _Task(problem, vehicle_type, stops)
            own = days[vehicle_type]
            idle = [_Day()] * (len(own) < problem.types[vehicle_type].count)
            # Of those that are ready, the one that is dirty longest, which keeps the others for clean work.
            ready = [
                (time, -day.clean_from, vehicle, day)
                for vehicle, day in enumerate([*own, *idle])
                if (time := task.ready(day)) is not None
            ]
            if ready and (timetable := task.timer.earliest(min(ready)[0])):
                time, _, vehicle, day = min(ready)
                capacity = problem.types[vehicle_type].capacity
                bids.append(
                    (timetable.start, time, capacity, vehicle_type, vehicle, task.after(day, timetable))
                )
        if not bids:
            dealt.append(None)
            continue
        *_, vehicle_type, vehicle, day = min(bids)
        days[vehicle_type][vehicle : vehicle + 1] = [day]
        dealt.append(FleetTrip(vehicle_type, stops, vehicle))
    return dealt


def in_listing_order(problem: FleetProblem, offers: Iterable[Offer]) -> list[Offer]:
    """Sort trips by their ranks, and then by how early they can start. A vehicle under way goes on first."""

    def key(offer: Offer) -> tuple[object, ...]:
        timetable = TripTimer(problem, offer.types[0], offer.stops).earliest() if offer.types else None
        is_new = all(each.start != offer.stops[0] for each in problem.types)
        return is_new, problem.driving_order(offer.stops), timetable.start if timetable else 0

    return sorted(offers, key=key)


def spread(problem: FleetProblem, trips: Sequence[FleetTrip]) -> list[FleetTrip]:
    """Return a search's trips in the order of a schedule, and dealt out so that all vehicles start early.

    Costs do not say which of two vehicles should work. If dealing fails, each trip keeps its own.
    """
    offers = (
        Offer(trip.stops, able_types(problem, trip.stops, problem.cost_of(trip.vehicle_type, trip.stops)))
        for trip in trips
    )
    dealt = deal_trips(problem, in_listing_order(problem, offers))
    if all(dealt):
        return list(filter(None, dealt))
    numbers = [count() for _ in problem.types]
    trips = [
        trip._replace(vehicle=next(numbers[trip.vehicle_type])) if trip.vehicle == NONE else trip
        for trip in trips
    ]
    start = {timed.trip: timed.timetable.start for timed in time_trips(problem, trips, at_once=True)}
    by_start = sorted(start, key=start.__getitem__)
    if problem.precedence.across_trips:
        by_start.sort(key=lambda trip: problem.driving_order(trip.stops))
    return by_start


def time_trips(
    problem: FleetProblem, trips: Sequence[FleetTrip], *, at_once: bool = False
) -> list[TimedTrip]:
    """Put times to trips that have their vehicles. A trip that cannot be timed is left out.

    Each waits as little as its vehicle's later trips allow. It also starts no sooner than the trip before it
    in the list, if they allow that. `at_once`, each simply ends as early as it can.
    """
    tasks: dict[tuple[int, int], deque[_Task]] = defaultdict(deque)
    for trip in trips:
        tasks[trip.vehicle_type, trip.vehicle].append(_Task(problem, trip.vehicle_type, trip.stops))
    days: dict[tuple[int, int], _Day] = defaultdict(_Day)
    timed = []
    not_before = 0
    for trip in trips:
        vehicle = (trip.vehicle_type, trip.vehicle)
        task = tasks[vehicle].popleft()
        day = days[vehicle]
        ready = task.ready(day)
        if ready is None or (earliest := task.timer.earliest(ready)) is None:
            continue
        options = [] if at_once else task.timer.options(ready)
        if not_before > ready:
            later = task.timer.options(not_before)
            options = sorted([*later, *options], key=task.timer.waiting)
        timetable = next(
            each
            for each in (*options, earliest)
            if each == earliest or _all_fit(tasks[vehicle], task.after(day, each))
        )
        timed.append(TimedTrip(trip, timetable, task.follows_break(day)))
        days[vehicle] = task.after(day, timetable)
        if not at_once:
            not_before = max(not_before, timetable.start)
    return timed


def _all_fit(tasks: Iterable[_Task], day: _Day) -> bool:
    for task in tasks:
        if (timetable := task.earliest(day)) is None:
            return False
        day = task.after(day, timetable)
    return True
