"""Finds the earliest deadline for each rank in turn, for vehicles that make one trip a day."""

import numpy as np

from epiroute.arrays import Ints
from epiroute.solver.effort import Effort
from epiroute.solver.fleet.annealing import Annealer
from epiroute.solver.fleet.data import room_tables
from epiroute.solver.fleet.problem import FleetTrip
from epiroute.solver.fleet.run import FleetRun

_NO_DEADLINE = 10**9


class Deadlines:
    """`days` are by rank, for it and all before it, and then one for the solo stops. `trips` keep them.

    `stops` must be such that they can all be served, given enough days.
    """

    def __init__(self, annealer: Annealer, stops: Ints) -> None:
        self._annealer = annealer
        self._problem = annealer.problem
        self._stops = stops
        self.days = np.full(self._problem.precedence.rank_count + 1, _NO_DEADLINE)
        self.trips: list[FleetTrip] = []

    def minimise(self, *, each_rank: bool, effort: Effort) -> None:
        """Leave the annealer with just the room that the deadlines give."""
        rank_count = len(self.days) - 1
        groups = (
            [slice(rank, rank + 1) for rank in range(rank_count)] if each_rank else [slice(0, rank_count)]
        )
        *by_group, for_solos = effort.parts(len(groups) + 1)
        for ranks, own in zip(groups, by_group, strict=True):
            self._add_ranks(ranks, own)
        if (
            self._problem.solo.any()
        ):  # They should not queue at one depot, as far as the other deadlines allow.
            self.days[-1] = self.days[-2]
            by_need = self._stops[np.argsort(self._problem.solo[self._stops], kind="stable")]
            self._bring_forward(slice(rank_count, None), 1, by_need, for_solos)
        self._set_room()

    def _add_ranks(self, ranks: slice, effort: Effort) -> None:
        problem = self._problem
        is_due = problem.rank[self._stops] < ranks.stop
        # Solo stops go first whatever their rank, so they take a vehicle's day from the start.
        by_need = self._annealer.by_need(self._stops[is_due | problem.solo[self._stops]])
        service = max(1, int(problem.service[problem.depot_count :].min()))
        max_per_day = sum(
            each.count * min(problem.size, max(1, each.max_duration // service)) for each in problem.types
        )
        fewest = -(-int(is_due.sum()) // max_per_day)
        if ranks.start:
            fewest = max(fewest, int(self.days[ranks.start - 1]))
        self.days[ranks] = fewest
        missing = len(by_need) + 1
        step = 1
        while (run := self._start(by_need)).missing_count and self.days[ranks.start] < _NO_DEADLINE:
            effort.check()
            # Where more days have not helped, as when the one vehicle that could is off, stride further.
            step = 2 * step if run.missing_count >= missing else max(1, run.missing_count // max_per_day)
            missing = run.missing_count
            self.days[ranks] = min(self.days[ranks.start] + step, _NO_DEADLINE)
        self.trips = run.best_trips()
        self._bring_forward(ranks, fewest, by_need, effort)

    def _bring_forward(self, deadlines: slice, fewest: int, by_need: Ints, effort: Effort) -> None:
        """Take a day off the deadlines for as long as these stops still fit."""
        while fewest < self.days[deadlines.start] < _NO_DEADLINE:
            self.days[deadlines] -= 1
            run = self._start(by_need)
            self._annealer.fit_in(run, effort, gives_up=True)
            if run.missing_count:
                self.days[deadlines] += 1
                return
            self.trips = run.best_trips()

    def _start(self, by_need: Ints) -> FleetRun:
        """Start from the trips so far. Where they do not all fit, those with the least need make way."""
        self._set_room()
        need = np.zeros(len(self._problem.service), np.int64)
        need[by_need] = np.arange(len(by_need))
        return self._annealer.start(sorted(self.trips, key=lambda trip: need[trip.stops[0]]), by_need)

    def _set_room(self) -> None:
        data = self._annealer.data
        room, solo_room = room_tables(self._problem, data.vehicles, tuple(self.days.tolist()))
        self._annealer.data = data._replace(room=room, solo_room=solo_room)
