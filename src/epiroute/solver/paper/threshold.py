"""The paper's scheduler: threshold accepting (after Nikolakopoulos and Sarimveis) with Prins's Split.

The search moves through permutations of the stops. Each is decoded into one long tour by cheapest feasible
insertion, and Split cuts that tour into the cheapest trips that keep the limits.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s, Mask
from epiroute.kernels import kernel
from epiroute.solver.effort import Effort
from epiroute.solver.problem import NO_LIMIT, Problem, Trip

MAX_BLOCK_STOPS = 8
THRESHOLDS_PER_STOP = 0.5
MIN_THRESHOLDS = 10


class _SplitData(NamedTuple):
    cost: Int64s
    duration: Int64s
    service: Int64s
    load: Int64s
    rank: Int64s
    must_precede: Mask  # By rank and stop.
    duration_limit: int
    load_limit: int
    one_trip: bool


class _SearchState(NamedTuple):
    """Where the search stands."""

    permutation: Int64s
    best_tour: Int64s
    costs: Int64s  # Of the current permutation, and of the best tour.
    thresholds: Int64s  # In rising order.


def split(problem: Problem, tour: Sequence[int]) -> list[Trip]:
    """Cut `tour` into the cheapest trips that keep the limits and the order inside a trip."""
    starts = np.zeros(len(tour) + 1, np.int64)
    _split(_split_data(problem), np.array(tour, np.int64), starts)
    cuts = [len(tour)]
    while cuts[-1]:
        cuts.append(int(starts[cuts[-1]]))
    return [tuple(tour[start:end]) for start, end in pairwise(reversed(cuts))]


def threshold_accepting(problem: Problem, effort: Effort, random: np.random.Generator) -> list[Trip]:
    """Search with one move for each stop in an iteration."""
    size = problem.size
    data = _split_data(problem)
    leg_cost = problem.ordered_cost()
    if not problem.precedence.across_trips and not problem.one_trip:
        # Any stop may follow any other by way of the site, as that starts a new trip.
        leg_cost = np.where(problem.against_order(), leg_cost[:, :1] + leg_cost[0], leg_cost)
    leg_cost_to = np.ascontiguousarray(leg_cost.T)
    thresholds = np.full(max(MIN_THRESHOLDS, round(THRESHOLDS_PER_STOP * size)), NO_LIMIT)
    state = _SearchState(
        random.permutation(size) + 1, np.zeros(size, np.int64), np.full(2, NO_LIMIT), thresholds
    )
    _try_moves(data, leg_cost, leg_cost_to, state, np.zeros((1, 4)))
    for moves, _ in effort.batches(size, max(1, 2_000_000 // (size + 30) ** 2)):
        _try_moves(data, leg_cost, leg_cost_to, state, random.random((moves, 4)))
    return split(problem, state.best_tour.tolist())


def _split_data(problem: Problem) -> _SplitData:
    arrays = (problem.cost, problem.duration, problem.service, problem.load, problem.dense_rank)
    cost, duration, service, load, rank = (np.require(array, np.int64, ["C", "W"]) for array in arrays)
    return _SplitData(
        cost,
        duration,
        service,
        load,
        rank,
        problem.precedence.must_precede(rank),
        problem.duration_limit,
        problem.load_limit,
        problem.one_trip,
    )


@kernel
def _try_moves(
    data: _SplitData, leg_cost: Int64s, leg_cost_to: Int64s, state: _SearchState, draws: Floats
) -> None:
    """Try a move for each row of four random `draws`, and accept it if it loses at most the top threshold.

    `leg_cost` prices the legs for decoding, and `leg_cost_to` is its transpose. `state` gets the result.
    Losses and thresholds are in the problem's unit of cost.
    """
    size = len(state.permutation)
    starts = np.zeros(size + 1, np.int64)
    for draw in draws:
        neighbour = _moved(state.permutation, draw)
        tour = _decoded(leg_cost, leg_cost_to, neighbour)
        cost = _split(data, tour, starts)
        loss = cost - state.costs[0]
        if loss > state.thresholds[-1]:
            continue
        if loss > 0:
            _replace_top(state.thresholds, loss)
        state.costs[0] = cost
        _copy(neighbour, state.permutation)
        if cost < state.costs[1]:
            state.costs[1] = cost
            _copy(tour, state.best_tour)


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
    block = min(2 + int(draw[3] * (MAX_BLOCK_STOPS - 1)), (end - start) // 2)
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
    """Let the stops from `middle` up to `end` change places with those from `start` up to `middle`."""
    _reverse(stops, start, middle)
    _reverse(stops, middle, end)
    _reverse(stops, start, end)


@kernel
def _reverse(stops: Int64s, start: int, end: int) -> None:
    """Reverse the stops from `start` up to `end`, in place."""
    for offset in range((end - start) // 2):
        stops[start + offset], stops[end - 1 - offset] = stops[end - 1 - offset], stops[start + offset]


@kernel
def _copy(source: Int64s, target: Int64s) -> None:
    """Copy by a loop, as a slice assignment would take seconds longer to compile."""
    for place in range(len(source)):
        target[place] = source[place]


@kernel
def _decoded(leg_cost: Int64s, leg_cost_to: Int64s, permutation: Int64s) -> Int64s:
    """Return the tour that results from inserting the stops one by one, each where it adds least."""
    tour = np.zeros(len(permutation) + 2, np.uint16)
    leg = np.zeros(len(permutation) + 1, np.int64)
    for placed, stop in enumerate(permutation):
        least = NO_LIMIT
        after = 0
        for place in range(placed + 1):
            added = leg_cost_to[stop, tour[place]] + leg_cost[stop, tour[place + 1]] - leg[place]
            if added < least:
                least = added
                after = place
        for place in range(placed, after, -1):
            tour[place + 1] = tour[place]
            leg[place + 1] = leg[place]
        tour[after + 1] = stop
        leg[after] = leg_cost_to[stop, tour[after]]
        leg[after + 1] = leg_cost[stop, tour[after + 2]]
    return tour[1:-1].astype(np.int64)


@kernel
def _split(data: _SplitData, tour: Int64s, starts: Int64s) -> int:
    """Return the least cost of `tour` in trips. The trip that ends before place k starts at `starts[k]`."""
    least = np.full(len(tour) + 1, NO_LIMIT)
    least[0] = 0
    for start in range(1 if data.one_trip else len(tour)):
        cost = duration = load = previous = 0
        for end in range(start, len(tour)):
            stop = tour[end]
            cost += data.cost[previous, stop]
            duration += data.duration[previous, stop] + data.service[stop]
            load += data.load[stop]
            if (
                load > data.load_limit
                or duration > data.duration_limit
                or data.must_precede[data.rank[previous], stop]
            ):
                break
            # Too late home from here does not end the scan: the way by the next stop may be quicker.
            total = least[start] + cost + data.cost[stop, 0]
            if duration + data.duration[stop, 0] <= data.duration_limit and total < least[end + 1]:
                least[end + 1] = total
                starts[end + 1] = start
            previous = stop
    return int(least[-1])
