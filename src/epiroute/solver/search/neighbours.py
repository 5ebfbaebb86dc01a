"""Which stops lie near each other."""

import numpy as np

from epiroute.arrays import Int64s, UInt16s
from epiroute.solver.problem import NO_LIMIT, Problem

_ROWS_AT_ONCE = 256


def nearest(cost: Int64s, count: int) -> UInt16s:
    """For each row, return the columns of its `count` cheapest legs to other places, cheapest first."""
    size = len(cost)
    count = min(count, size - 1)
    found = np.empty((size, count), np.uint16)
    for start in range(0, size, _ROWS_AT_ONCE):
        rows = np.arange(start, min(start + _ROWS_AT_ONCE, size))
        # Ties go to the columns just after the row's own: no two keys are equal, so every machine agrees.
        offset = (np.arange(size) - rows[:, None]) % size
        keys = np.where(offset, cost[rows] * size + offset, 4 * NO_LIMIT)
        least = np.sort(np.partition(keys, count)[:, :count])
        found[rows] = (least % size + rows[:, None]) % size
    return found


def nearest_neighbour_tour(problem: Problem) -> list[int]:
    """Go to the nearest stop of the rank whose turn it is, again and again."""
    tour = [0]
    for rank in problem.precedence.serving_order:
        left = 1 + np.flatnonzero(problem.dense_rank[1:] == rank)
        while len(left):
            chosen = problem.cost[tour[-1], left].argmin()
            tour.append(int(left[chosen]))
            left[chosen] = left[-1]
            left = left[:-1]
    return tour[1:]
