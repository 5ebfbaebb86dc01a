"""The best schedule for a few stops, by dynamic programming over the sets of stops served so far."""

import numpy as np

from epiroute.arrays import Int64s
from epiroute.kernels import kernel
from epiroute.solver.exact.enumeration import TripTable
from epiroute.solver.problem import NO_LIMIT, Problem, Trip

FEW_STOPS = 12


def best_by_subsets(problem: Problem, table: TripTable) -> list[Trip]:
    """Choose the cheapest trips from `table` that serve each stop once and keep the order."""
    if problem.one_trip:
        return table.trips(np.flatnonzero(table.stops[:, -1]))
    sets = ((1 << table.stops.astype(np.int64)) >> 1).sum(axis=1)
    due = np.zeros_like(sets)
    if problem.precedence.across_trips:
        must_precede = problem.precedence.must_precede(problem.dense_rank[1:])
        due_by_rank = must_precede @ (1 << np.arange(problem.size))
        due = due_by_rank[problem.dense_rank[table.last_stops()]]
    total = np.full(1 << problem.size, NO_LIMIT)
    last_trip = np.zeros_like(total)
    _fill(sets, due, table.cost, total, last_trip)
    rows = []
    served = len(total) - 1
    while served:
        rows.append(last_trip[served])
        served ^= sets[rows[-1]]
    return table.trips(np.array(rows))


@kernel
def _fill(sets: Int64s, due: Int64s, cost: Int64s, total: Int64s, last_trip: Int64s) -> None:
    """Write, for each set of stops, its least cost to `total` and the trip that ends it to `last_trip`.

    A set is a number with a bit for each stop. By trip, `sets` are its stops, and `due` are those that must
    have been served when it ends. `total` comes in filled with NO_LIMIT.
    """
    total[0] = 0
    for served in range(len(total)):
        if total[served] == NO_LIMIT:
            continue
        for trip in range(len(sets)):
            after = served | sets[trip]
            if (
                served & sets[trip] == 0
                and due[trip] & ~after == 0
                and total[served] + cost[trip] < total[after]
            ):
                total[after] = total[served] + cost[trip]
                last_trip[after] = trip
