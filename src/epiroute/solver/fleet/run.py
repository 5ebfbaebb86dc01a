"""One run of ruin and recreate for vehicles: its arrays, and what can be read from them."""

from collections.abc import Iterable

import numpy as np

from epiroute.arrays import Ints
from epiroute.solver.fleet.kernel.state import (
    BEST,
    BEST_MISSING,
    CALL_FIELDS,
    COST,
    FREE,
    HARD,
    MIN_PENALTY,
    MISSING,
    PENALTY,
    STAMP,
    TRIP_FIELDS,
    Calls,
    FleetData,
    Schedule,
    SearchState,
    StepParams,
    records,
)
from epiroute.solver.fleet.kernel.steps import adopt_trips, take_steps
from epiroute.solver.fleet.problem import NO_LEG, NONE, UNLIMITED, FleetProblem, FleetTrip

SPARE_ROWS = 64
"""For the trips that one step opens, before those that it has emptied are free again."""
MAX_CELLS = 30_000_000
"""In the table of trips. This bounds a trip's length only where tens of thousands of stops are pooled."""
ABSENCE_COST = 4
"""As a multiple of the dearest stop's trip alone."""
FIRST_PENALTY = 10
LOWEST_PENALTY = 0.1
"""As multiples of what a unit of load costs in the first schedule."""


class FleetRun:
    """A search that starts from as many of these trips as fit, taken in turn. The other stops are missing."""

    def __init__(
        self, problem: FleetProblem, data: FleetData, trips: Iterable[FleetTrip], random: np.random.Generator
    ) -> None:
        self._data = data
        self._first_row = np.searchsorted(data.vehicles.type, np.arange(len(problem.types)))
        self._schedule = _empty_schedule(data)
        self._accepted = _empty_schedule(data)
        self._state = state = _new_state(problem, data, self._schedule, random)
        listed = [
            number
            for trip in trips
            for number in (
                self._first_row[trip.vehicle_type] + max(trip.vehicle, 0),
                len(trip.stops),
                *trip.stops,
            )
        ]
        state.best[: len(listed)] = listed
        adopt_trips(data, self._schedule, self._accepted, state)
        self._list_missing(np.array(problem.stops))
        state.counts[BEST_MISSING] = UNLIMITED
        self.advance(0, StepParams(0.0))

    def place_missing(self, by_need: Ints) -> None:
        """Put the missing stops where they add least, in this order. From here on, only these are sought."""
        self._list_missing(by_need)
        # The only vehicle that has the time for a stop may come from much further than its nearest.
        usual = self._state.absence_cost.copy()
        self._state.absence_cost[:] = NO_LEG // 2
        self.advance(self.missing_count, StepParams(0.0, ruins=False))
        self._state.absence_cost[:] = usual

    def _list_missing(self, stops: Ints) -> None:
        missing = stops[self._schedule.trip_of[stops] == NONE]
        self._state.missing[: len(missing)] = missing[::-1]
        self._state.counts[MISSING] = len(missing)

    def allow_overloads(self) -> None:
        unit_cost = max(1, int(self._state.counts[COST])) / max(1, int(self._data.stops.load.sum()))
        self._state.prices[[PENALTY, MIN_PENALTY]] = FIRST_PENALTY * unit_cost, LOWEST_PENALTY * unit_cost

    def advance(self, steps: int, params: StepParams) -> None:
        take_steps(self._data, self._schedule, self._accepted, self._state, steps, params)

    @property
    def absence_cost(self) -> float:
        """What a missing stop costs at first."""
        return float(self._state.absence_cost[0])

    @property
    def missing_count(self) -> int:
        return int(self._state.counts[MISSING])

    @property
    def best(self) -> tuple[int, int]:
        """The best schedule's missing stops and cost."""
        return int(self._state.counts[BEST_MISSING]), int(self._state.counts[BEST])

    def best_trips(self) -> list[FleetTrip]:
        listed = self._state.best.tolist()
        types = self._data.vehicles.type.tolist()
        reloads = self._data.vehicles.reloads.tolist()
        trips = []
        place = 0
        while (row := listed[place]) != NONE:
            end = place + 2 + listed[place + 1]
            vehicle = row - int(self._first_row[types[row]]) if reloads[row] else NONE
            trips.append(FleetTrip(types[row], tuple(listed[place + 2 : end]), vehicle))
            place = end
        return trips


def _empty_schedule(data: FleetData) -> Schedule:
    places = len(data.stops)
    size = places - data.depot_count
    rows = int(
        min(size, data.solo_room[:, -1].clip(max=size).sum() + data.room[:, 0, -1].clip(max=size).sum())
    )
    rows += SPARE_ROWS
    by_time = int(data.vehicles.max_duration.max()) // max(
        1, int(data.stops.service[data.depot_count :].min())
    )
    longest = min(size, by_time, MAX_CELLS // rows)
    trips = records(rows, TRIP_FIELDS)
    trips.span = NONE
    calls = records(places, CALL_FIELDS)
    calls.head_late = calls.tail_late = UNLIMITED
    return Schedule(
        stops=np.zeros((rows, max(longest, 1) + 2), np.int32),
        trips=trips,
        calls=calls,
        trip_of=np.full(places, NONE, np.int32),
        leg_cost=np.zeros(places, np.int64),
        chain=np.zeros((len(data.vehicles), rows + 2 if data.has_reloads else 1), np.int32),
    )


def _new_state(
    problem: FleetProblem, data: FleetData, schedule: Schedule, random: np.random.Generator
) -> SearchState:
    places = len(data.stops)
    rows, width = schedule.stops.shape
    vehicles = len(data.vehicles)
    counts = np.zeros(STAMP + 1, np.int64)
    counts[FREE] = rows
    conflict_count = np.zeros((problem.depot_count, len(data.conflicts)), np.int64)
    for first, last in problem.banned_spans:
        if max(first, last) < data.rank_count:
            conflict_count[:, first * data.rank_count + last] = places
    cost_alone = data.stops.cost_alone
    dearest = max(1, int(cost_alone[cost_alone < UNLIMITED].max(initial=0)))
    return SearchState(
        random=random.integers(2**63, size=1, dtype=np.uint64),
        counts=counts,
        prices=np.full(2, HARD),
        absence_cost=np.full(places, float(ABSENCE_COST * dearest)),
        missing=np.zeros(places, np.int32),
        free_trips=np.arange(rows, dtype=np.int32)[::-1].copy(),
        conflict_count=conflict_count,
        trips_made=np.zeros((vehicles, data.rank_count), np.int64),
        solos_made=np.zeros((vehicles, data.rank_count), np.int64),
        removed=np.zeros(places, np.int32),
        sort_key=np.zeros(places),
        touched=np.zeros(rows, np.int32),
        is_touched=np.zeros(rows, np.bool_),
        cuts=np.zeros((rows, 4), np.int32),
        stamp=np.zeros(rows, np.int64),
        touched_chains=np.zeros(vehicles, np.int32),
        is_chain_touched=np.zeros(vehicles, np.bool_),
        best=np.full(3 * places + 1, NONE, np.int32),
        timetable=Calls(*np.zeros((len(Calls._fields), width), np.int64)),
    )
