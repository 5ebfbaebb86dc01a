"""One run of ruin and recreate: its arrays, built in one place, and what can be read from them."""

import numpy as np

from epiroute.solver.exact.enumeration import TripTable
from epiroute.solver.problem import Problem, Trip, trips_between_zeros
from epiroute.solver.search.kernel import take_steps
from epiroute.solver.search.neighbours import nearest
from epiroute.solver.search.state import (
    BEST,
    COST,
    ROWS,
    TRIPS,
    AnnealingParams,
    ProblemData,
    Schedule,
    SearchState,
)

NEIGHBOURS = 100
FIRST_PENALTY = 10
MIN_PENALTY = 0.1
"""As multiples of what a unit of load or of duration costs in the first schedule."""


def problem_data(problem: Problem) -> ProblemData:
    """The problem's arrays must be writable and contiguous, and zero on the diagonal and for the site."""
    cost = problem.cost
    cost_to = cost if (cost == cost.T).all() else np.ascontiguousarray(cost.T)
    near = np.column_stack([np.arange(len(cost), dtype=np.uint16), nearest(cost + cost_to, NEIGHBOURS)])
    precedence = problem.precedence
    return ProblemData(
        cost=cost,
        cost_to=cost_to,
        duration=problem.duration,
        service=problem.service,
        load=problem.load,
        near=near,
        duration_limit=problem.duration_limit,
        load_limit=problem.load_limit,
        rank=problem.dense_rank,
        rank_count=precedence.rank_count,
        border_count=precedence.border_count,
        must_precede=precedence.must_precede(problem.dense_rank),
        must_follow=precedence.must_follow(problem.dense_rank),
        conflicts=precedence.conflicts,
        widened=precedence.widened,
        crosses=precedence.crosses,
    )


class SearchRun:
    """A search that starts from feasible `trips`."""

    def __init__(
        self, problem: Problem, data: ProblemData, trips: list[Trip], random: np.random.Generator
    ) -> None:
        self._data = data
        self._schedule = _schedule(problem, data, trips)
        self._accepted = _schedule(problem, data, trips)
        cost = problem.cost_of(trips)
        places = problem.size + 2
        unit_cost = max(1, cost) / np.maximum(1, [self._accepted.load.sum(), self._accepted.duration.sum()])
        counts = np.zeros(BEST + 1, np.int64)
        counts[[ROWS, TRIPS]] = len(trips)
        counts[[COST, BEST]] = cost
        self._state = SearchState(
            random=random.integers(2**63, size=1, dtype=np.uint64),
            penalty=FIRST_PENALTY * unit_cost,
            min_penalty=MIN_PENALTY * unit_cost,
            excess=np.zeros(2, np.int64),
            counts=counts,
            removed=np.zeros(places, np.uint16),
            sort_key=np.zeros(places),
            touched=np.zeros(places, np.uint16),
            is_touched=np.zeros(places, np.bool_),
            open_trips=np.zeros(places, np.uint16),
        )
        sequence = [stop for trip in trips for stop in (0, *trip)]
        self._best = np.array(sequence + [0] * (2 * places - len(sequence)), np.uint16)

    def advance(self, *stages: AnnealingParams) -> None:
        if stages:
            rows = np.array(stages, np.float64)
            take_steps(self._data, self._schedule, self._accepted, self._state, self._best, rows)

    @property
    def best_cost(self) -> int:
        return int(self._state.counts[BEST])

    def best_trips(self) -> list[Trip]:
        return trips_between_zeros(self._best)

    def feasible_trips(self) -> TripTable:
        """Return the trips, where the search now stands, that keep the limits."""
        accepted = self._accepted
        data = self._data
        rows = np.flatnonzero(
            (accepted.length > 0)
            & (accepted.load <= data.load_limit)
            & (accepted.duration <= data.duration_limit)
        )
        width = accepted.length.max()
        stops = np.where(
            np.arange(width) < accepted.length[rows, None], accepted.stops[rows, 1 : width + 1], 0
        )
        return TripTable(stops.astype(np.int16), accepted.cost[rows])


def _schedule(problem: Problem, data: ProblemData, trips: list[Trip]) -> Schedule:
    rows = problem.size + 1
    length, cost, duration, load, leg = np.zeros((5, rows), np.int64)
    stops = np.zeros((rows, rows + 1), np.uint16)
    trip_of = np.zeros(rows, np.uint16)
    first_ranks = data.rank[[trip[0] for trip in trips]]
    last_ranks = data.rank[[trip[-1] for trip in trips]]
    conflict_count = data.conflicts[problem.precedence.span(first_ranks, last_ranks)].sum(axis=0)
    for row, trip in enumerate(map(list, trips)):
        stops[row, 1 : len(trip) + 1] = trip
        trip_of[trip] = row
        leg[trip] = data.cost[trip, [*trip[1:], 0]]
        length[row] = len(trip)
        cost[row] = problem.cost_of([trip])
        duration[row] = problem.duration_of(trip)
        load[row] = data.load[trip].sum()
    return Schedule(stops, length, cost, duration, load, trip_of, leg, conflict_count)
