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
    level = problem.level if problem.borders else np.zeros_like(problem.level)
    below = np.array([(1 << np.flatnonzero(level[1:] < own)).sum() for own in range(level.max() + 1)])
    due = below[level[table.stops].max(axis=1)]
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
    """Find each set's least cost. The stops `due` must have been served by the end of a trip."""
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
