"""The paper's scheduler: threshold accepting (after Nikolakopoulos and Sarimveis) with Prins's Split.

The search moves through permutations of the stops. Each is decoded into one long tour by cheapest feasible
insertion, and Split cuts that tour into the cheapest trips that keep the limits.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s
from epiroute.kernels import kernel
from epiroute.solver.effort import Effort
from epiroute.solver.problem import NO_LIMIT, Problem, Trip

LONGEST_BLOCK = 8
THRESHOLDS_A_STOP = 0.5
FEWEST_THRESHOLDS = 10


class _Rules(NamedTuple):
    cost: Int64s
    duration: Int64s
    service: Int64s
    load: Int64s
    level: Int64s
    duration_limit: int
    load_limit: int
    one_trip: bool


class _Walk(NamedTuple):
    """Where the search stands."""

    permutation: Int64s
    best_tour: Int64s
    costs: Int64s  # Of the current permutation, and of the best tour.
    thresholds: Int64s  # In rising order.


def split(problem: Problem, tour: Sequence[int]) -> list[Trip]:
    """Cut `tour` into the cheapest trips that keep the limits and the order inside a trip."""
    starts = np.zeros(len(tour) + 1, np.int64)
    _split(_rules(problem), np.array(tour, np.int64), starts)
    cuts = [len(tour)]
    while cuts[-1]:
        cuts.append(int(starts[cuts[-1]]))
    return [tuple(tour[start:end]) for start, end in pairwise(reversed(cuts))]


def threshold_accepting(problem: Problem, effort: Effort, random: np.random.Generator) -> list[Trip]:
    """Search with one move for each stop in an iteration."""
    size = problem.size
    rules = _rules(problem)
    link = problem.ordered_cost()
    if problem.order_across == "trip" and not problem.one_trip:
        # A lower rank may follow a higher one, by way of the site.
        link = np.where(problem.against_order(), link[:, :1] + link[0], link)
    link_to = np.ascontiguousarray(link.T)
    thresholds = np.full(max(FEWEST_THRESHOLDS, round(THRESHOLDS_A_STOP * size)), NO_LIMIT)
    walk = _Walk(random.permutation(size) + 1, np.zeros(size, np.int64), np.full(2, NO_LIMIT), thresholds)
    _try_moves(rules, link, link_to, walk, np.zeros((1, 4)))
    for moves, _ in effort.batches(size, max(1, 2_000_000 // (size + 30) ** 2)):
        _try_moves(rules, link, link_to, walk, random.random((moves, 4)))
    return split(problem, walk.best_tour.tolist())


def _rules(problem: Problem) -> _Rules:
    arrays = (problem.cost, problem.duration, problem.service, problem.load, problem.level)
    cost, duration, service, load, level = (np.require(array, np.int64, ["C", "W"]) for array in arrays)
    return _Rules(
        cost, duration, service, load, level, problem.duration_limit, problem.load_limit, problem.one_trip
    )


@kernel
def _try_moves(rules: _Rules, link: Int64s, link_to: Int64s, walk: _Walk, draws: Floats) -> None:
    """Try a move for each row of random `draws`, and accept it if it loses at most the top threshold."""
    size = len(walk.permutation)
    starts = np.zeros(size + 1, np.int64)
    for draw in draws:
        neighbour = _moved(walk.permutation, draw)
        tour = _decoded(link, link_to, neighbour)
        cost = _split(rules, tour, starts)
        loss = cost - walk.costs[0]
        if loss > walk.thresholds[-1]:
            continue
        if loss > 0:
            _replace_top(walk.thresholds, loss)
        walk.costs[0] = cost
        _copy(neighbour, walk.permutation)
        if cost < walk.costs[1]:
            walk.costs[1] = cost
            _copy(tour, walk.best_tour)


@kernel
def _replace_top(thresholds: Int64s, loss: int) -> None:
    """Let an accepted loss take the place of the largest threshold, so that the list sinks by itself."""
    place = len(thresholds) - 1
    while place and thresholds[place - 1] > loss:
        thresholds[place] = thresholds[place - 1]
        place -= 1
    thresholds[place] = loss


@kernel
def _moved(permutation: Int64s, draw: Floats) -> Int64s:
    """Return a neighbour of `permutation`, by one of six moves."""
    moved = permutation.copy()
    move = int(draw[0] * 6)
    one = int(draw[1] * len(moved))
    other = int(draw[2] * len(moved))
    start = min(one, other)
    end = max(one, other) + 1
    block = min(2 + int(draw[3] * (LONGEST_BLOCK - 1)), (end - start) // 2)
    if move == 0:  # Swap two stops.
        moved[one], moved[other] = moved[other], moved[one]
    elif move == 1:  # Move a stop later.
        _rotate(moved, start, start + 1, end)
    elif move == 2:  # Move a stop earlier.
        _rotate(moved, start, end - 1, end)
    elif move == 3:  # Move a block.
        _rotate(moved, start, start + block if one < other else end - block, end)
    elif move == 4:  # Swap two blocks.
        for offset in range(block):
            left = start + offset
            right = end - block + offset
            moved[left], moved[right] = moved[right], moved[left]
    else:
        _reverse(moved, start, end)
    return moved


@kernel
def _rotate(stops: Int64s, start: int, middle: int, end: int) -> None:
    _reverse(stops, start, middle)
    _reverse(stops, middle, end)
    _reverse(stops, start, end)


@kernel
def _reverse(stops: Int64s, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        stops[start + offset], stops[end - 1 - offset] = stops[end - 1 - offset], stops[start + offset]


@kernel
def _copy(source: Int64s, target: Int64s) -> None:
    # A slice assignment would take seconds longer to compile.
    for place in range(len(source)):
        target[place] = source[place]


@kernel
def _decoded(link: Int64s, link_to: Int64s, permutation: Int64s) -> Int64s:
    """Insert the stops one by one, each where it adds least to the tour."""
    tour = np.zeros(len(permutation) + 2, np.uint16)
    leg = np.zeros(len(permutation) + 1, np.int64)
    for placed, stop in enumerate(permutation):
        least = NO_LIMIT
        after = 0
        for place in range(placed + 1):
            added = link_to[stop, tour[place]] + link[stop, tour[place + 1]] - leg[place]
            if added < least:
                least = added
                after = place
        for place in range(placed, after, -1):
            tour[place + 1] = tour[place]
            leg[place + 1] = leg[place]
        tour[after + 1] = stop
        leg[after] = link_to[stop, tour[after]]
        leg[after + 1] = link[stop, tour[after + 2]]
    return tour[1:-1].astype(np.int64)


@kernel
def _split(rules: _Rules, tour: Int64s, starts: Int64s) -> int:
    """Return the least cost of `tour` in trips. The trip that ends before place k starts at `starts[k]`."""
    least = np.full(len(tour) + 1, NO_LIMIT)
    least[0] = 0
    for start in range(1 if rules.one_trip else len(tour)):
        cost = duration = load = previous = 0
        for end in range(start, len(tour)):
            stop = tour[end]
            cost += rules.cost[previous, stop]
            duration += rules.duration[previous, stop] + rules.service[stop]
            load += rules.load[stop]
            if (
                load > rules.load_limit
                or duration > rules.duration_limit
                or rules.level[stop] < rules.level[previous]
            ):
                break
            # Too late home from here does not end the scan: the way by the next stop may be quicker.
            total = least[start] + cost + rules.cost[stop, 0]
            if duration + rules.duration[stop, 0] <= rules.duration_limit and total < least[end + 1]:
                least[end + 1] = total
                starts[end + 1] = start
            previous = stop
    return least[-1]
