"""When a vehicle makes a trip: its start, its calls and its breaks."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

from epiroute.solver.fleet.kernel.state import Calls
from epiroute.solver.fleet.kernel.timing import place_breaks, time_calls
from epiroute.solver.fleet.problem import NO_LEG, NONE, FleetProblem


class CallTimes(NamedTuple):
    """A vehicle reaches the stop, takes a break, waits, makes the call, takes a break, and leaves."""

    reach: int
    break_before: int
    begin: int
    break_after: int
    leave: int

    @property
    def wait(self) -> int:
        return self.begin - self.reach - self.break_before


class Timetable(NamedTuple):
    start: int
    end: int
    calls: list[CallTimes]

    @property
    def wait(self) -> int:
        return sum(call.wait for call in self.calls)


class TripTimer:
    """One trip as one type of vehicle would drive it. `work` is all of it but waits and breaks."""

    def __init__(self, problem: FleetProblem, vehicle_type: int, stops: Sequence[int]) -> None:
        self._vehicle = vehicle = problem.types[vehicle_type]
        self._step = problem.time_step
        self._release = 0 if problem.release is None else int(problem.release[list(stops)].max())
        self._is_in_zone = [problem.is_in_zone is not None and problem.is_in_zone[stop] for stop in stops]
        travel = problem.legs.durations_along(vehicle.profile, [vehicle.depot, *stops, vehicle.depot])
        if stops[0] == vehicle.start:
            travel[0] = 0
        opens: list[int] = []
        closes: list[int] = []
        bounds = [0]
        for stop in stops:
            for window in problem.windows_of(stop):
                opens.append(window[0])
                closes.append(window[1])
            bounds.append(len(opens))
        self._windows = (opens, closes)
        results = ([0] * len(stops) for _ in range(3))
        self._calls = Calls(travel, problem.service[list(stops)].tolist(), bounds[:-1], bounds[1:], *results)
        self.work, self.work_since_break = place_breaks(self._calls, len(stops), *problem.breaks)

    @property
    def least_duration(self) -> int:
        """With its breaks, and with no wait."""
        return self.work + sum(self._calls.break_before) + sum(self._calls.break_after)

    def earliest(self, ready: int = 0) -> Timetable | None:
        """Return the timetable that ends first, and starts as late as that allows."""
        calls = self._calls
        vehicle = self._vehicle
        if self.work >= NO_LEG:
            return None
        hours = (max(ready, vehicle.opens, self._release), vehicle.closes)
        start, end = time_calls(
            calls, len(calls.service), self._windows, hours, vehicle.max_duration, self._step
        )
        if start == NONE:
            return None
        times = []
        leave = start
        for travel, service, before, begin, after in zip(
            calls.travel, calls.service, calls.break_before, calls.begin, calls.break_after, strict=False
        ):
            times.append(CallTimes(leave + travel, before, begin, after, begin + service + after))
            leave = times[-1].leave
        return Timetable(start, end, times)

    def options(self, ready: int = 0) -> list[Timetable]:
        """Return the timetables that use ever later windows, the one with the least waiting first."""
        return sorted(self._later_and_later(ready), key=self.waiting)

    def waiting(self, timetable: Timetable) -> tuple[int, int]:
        """Return its steps of waiting inside zones, and in all."""
        in_zones = sum(call.wait for call in compress(timetable.calls, self._is_in_zone))
        return in_zones // self._step, timetable.wait // self._step

    def _later_and_later(self, ready: int) -> Iterator[Timetable]:
        while timetable := self.earliest(ready):
            yield timetable
            if timetable.wait < self._step:
                return
            ready = timetable.start + self._step


def can_carry(problem: FleetProblem, vehicle_type: int, stops: Sequence[int]) -> bool:
    """Whether that type may call at the stops and holds their load."""
    if problem.may_call is not None and not problem.may_call[list(stops), vehicle_type].all():
        return False
    return int(problem.load[list(stops)].sum()) <= problem.types[vehicle_type].capacity


def able_types(problem: FleetProblem, stops: Sequence[int], max_cost: int) -> list[int]:
    """Return the types that could make this trip, if it were their only one, for no more than `max_cost`."""
    under_way = [number for number, each in enumerate(problem.types) if each.start == stops[0]]
    return [
        number
        for number in under_way or range(len(problem.types))
        if problem.types[number].count
        and can_carry(problem, number, stops)
        and problem.cost_of(number, stops) <= max_cost
        and TripTimer(problem, number, stops).earliest()
    ]
