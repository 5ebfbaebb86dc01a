"""One run of ruin and recreate: its arrays, built in one place, and what can be read from them."""

import numpy as np

from epiroute.solver.exact.enumeration import TripTable
from epiroute.solver.problem import Problem, Trip, trips_between_zeros
from epiroute.solver.search.kernel import claim, take_steps
from epiroute.solver.search.neighbours import nearest
from epiroute.solver.search.state import BEST, COST, ROWS, TRIPS, AnnealingParams, Draft, Rules, Work

NEIGHBOURS = 100
FIRST_FINE = 10
LEAST_FINE = 0.1
"""As multiples of what a unit of load or of clock costs in the first schedule."""


def rules_of(problem: Problem) -> Rules:
    """The problem's arrays must be writable and contiguous, and zero on the diagonal and for the site."""
    cost = problem.cost
    cost_to = cost if (cost == cost.T).all() else np.ascontiguousarray(cost.T)
    near = np.column_stack([np.arange(len(cost), dtype=np.uint16), nearest(cost + cost_to, NEIGHBOURS)])
    limits = problem.duration_limit, problem.load_limit, problem.borders
    return Rules(cost, cost_to, problem.duration, problem.service, problem.load, problem.level, near, *limits)


class Chain:
    """A search that starts from lawful `trips`."""

    def __init__(
        self, problem: Problem, rules: Rules, trips: list[Trip], random: np.random.Generator
    ) -> None:
        self._rules = rules
        self._draft = _draft(problem, rules, trips)
        self._kept = _draft(problem, rules, trips)
        cost = problem.cost_of(trips)
        places = problem.size + 2
        unit_cost = max(1, cost) / np.maximum(1, [self._kept.load.sum(), self._kept.duration.sum()])
        counts = np.zeros(BEST + 1, np.int64)
        counts[[ROWS, TRIPS]] = len(trips)
        counts[[COST, BEST]] = cost
        self._work = Work(
            random=random.integers(2**63, size=1, dtype=np.uint64),
            fine=FIRST_FINE * unit_cost,
            least_fine=LEAST_FINE * unit_cost,
            over=np.zeros(2, np.int64),
            counts=counts,
            removed=np.zeros(places, np.uint16),
            sort_key=np.zeros(places),
            touched=np.zeros(places, np.uint16),
            is_touched=np.zeros(places, np.bool_),
            roomy=np.zeros(places, np.uint16),
        )
        way = [stop for trip in trips for stop in (0, *trip)]
        self._best = np.array(way + [0] * (2 * places - len(way)), np.uint16)

    def run(self, steps: int, mood: AnnealingParams) -> None:
        take_steps(self._rules, self._draft, self._kept, self._work, self._best, steps, mood)

    @property
    def best_cost(self) -> int:
        return int(self._work.counts[BEST])

    def best_trips(self) -> list[Trip]:
        return trips_between_zeros(self._best)

    def lawful_trips(self) -> TripTable:
        """Return the trips, where the search now stands, that keep the limits."""
        kept = self._kept
        rules = self._rules
        rows = np.flatnonzero(
            (kept.length > 0) & (kept.load <= rules.load_limit) & (kept.duration <= rules.duration_limit)
        )
        width = kept.length.max()
        stops = kept.stops[rows, 1 : width + 1] * (np.arange(width) < kept.length[rows, None])
        return TripTable(stops.astype(np.int16), kept.cost[rows])


def _draft(problem: Problem, rules: Rules, trips: list[Trip]) -> Draft:
    rows = problem.size + 1
    length, cost, duration, load, leg = np.zeros((5, rows), np.int64)
    stops = np.zeros((rows, rows + 1), np.uint16)
    trip_of = np.zeros(rows, np.uint16)
    draft = Draft(
        stops, length, cost, duration, load, trip_of, leg, np.zeros(2 * rules.level.max() + 1, np.int64)
    )
    for row, trip in enumerate(map(list, trips)):
        stops[row, 1 : len(trip) + 1] = trip
        trip_of[trip] = row
        leg[trip] = rules.cost[trip, [*trip[1:], 0]]
        length[row], cost[row] = len(trip), problem.cost_of([trip])
        duration[row], load[row] = problem.duration_of(trip), rules.load[trip].sum()
        claim(rules, draft, row, 1)
    return draft
