"""One long tour, by iterated local search under a falling temperature."""

import numpy as np

from epiroute.arrays import Int64s
from epiroute.solver.effort import Effort
from epiroute.solver.problem import FORBIDDEN, Problem, Trip
from epiroute.solver.search.exchanges import DRAWS_PER_KICK, CyclicTour, TourCosts, kick_and_descend
from epiroute.solver.search.neighbours import nearest, nearest_neighbour_tour

NEIGHBOURS = 12
KICKS_PER_STOP = 6
"""In each iteration."""
KICKS_AT_ONCE = 500
FIRST_TEMPERATURE = 3.0
LAST_TEMPERATURE = 0.1
"""Temperatures, in mean legs."""
MAX_TO_PATCH = 1000
RUNS = 4
MAX_FOR_RUNS = 200
"""A short tour gains more from several runs than from one slow one."""


def best_tour(problem: Problem, effort: Effort, random: np.random.Generator) -> Trip:
    """Return one trip that calls at every stop, in the order of their ranks."""
    cost = problem.ordered_cost()
    symmetric = bool((cost == cost.T).all())
    legs = TourCosts(cost, nearest(cost, NEIGHBOURS), nearest(cost.T, NEIGHBOURS), symmetric)
    patch = not symmetric and problem.size <= MAX_TO_PATCH
    start = np.array(_patched_cycles(cost) if patch else [0, *nearest_neighbour_tour(problem)], np.int64)
    start_cost = cost[start, np.roll(start, -1)].sum()
    best = start.copy()
    costs = np.array([start_cost, start_cost], np.int64)
    for run in effort.parts(RUNS if problem.size <= MAX_FOR_RUNS else 1):
        accepted = start.copy()
        costs[0] = start_cost
        pending = np.append(len(start), start)
        tour = CyclicTour(
            start.copy(), start.argsort().astype(np.int64), pending, np.ones(len(start), np.bool_)
        )
        for kicks, done in run.batches(KICKS_PER_STOP * problem.size, KICKS_AT_ONCE):
            temperature = (
                costs[1] / len(start) * FIRST_TEMPERATURE * (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** done
            )
            draws = random.random((kicks, DRAWS_PER_KICK))
            kick_and_descend(legs, tour, accepted, best, costs, draws, temperature)
    return tuple(np.roll(best, -best.argmin())[1:].tolist())


def _patched_cycles(cost: Int64s) -> list[int]:
    """Give each stop a successor at the least cost in all, and merge the cycles that result (after Karp)."""
    from scipy.optimize import linear_sum_assignment  # Slow to import, and most plans have no such tour.

    successor = linear_sum_assignment(cost + FORBIDDEN * np.eye(len(cost)))[1]
    tour = _cycle(successor, 0)
    left = np.ones(len(cost), np.bool_)
    left[tour] = False
    while left.any():
        inside = np.flatnonzero(~left)[:, None]
        outside = np.flatnonzero(left)
        added = cost[inside, successor[outside]] + cost[outside, successor[inside]]
        added -= cost[inside, successor[inside]] + cost[outside, successor[outside]]
        row, column = np.unravel_index(added.argmin(), added.shape)
        pair = [inside[row, 0], outside[column]]
        left[_cycle(successor, int(outside[column]))] = False
        successor[pair] = successor[pair[::-1]]
    return _cycle(successor, 0)


def _cycle(successor: Int64s, start: int) -> list[int]:
    cycle = [start]
    while (stop := int(successor[cycle[-1]])) != start:
        cycle.append(stop)
    return cycle
