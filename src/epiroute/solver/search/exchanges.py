"""The steps of the search for one long tour: kick it, then exchange legs until no exchange gains.

Two segments that swap places keep their direction, which suits one-way costs. Reversing a segment is
priced leg by leg. The tour is a cycle in which the site is a stop like any other.
"""

from typing import Any, NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s, Mask, UInt16s
from epiroute.kernels import lean_kernel
from epiroute.solver.problem import FORBIDDEN

DRAWS_PER_KICK = 5
_signed: Any = np.int64  # In Numba, int() leaves a number unsigned.


class TourCosts(NamedTuple):
    cost: Int64s
    near_after: UInt16s  # For each stop, those that are cheapest to go to.
    near_before: UInt16s
    symmetric: bool


class CyclicTour(NamedTuple):
    stops: Int64s
    place: Int64s
    pending: Int64s  # A count, then the stops whose legs have changed.
    is_pending: Mask


@lean_kernel
def kick_and_descend(
    legs: TourCosts,
    tour: CyclicTour,
    accepted: Int64s,
    best: Int64s,
    costs: Int64s,
    draws: Floats,
    temperature: float,
) -> None:
    """Take a step on `tour` for each row of random `draws`, and update the `accepted` and the `best` tour.

    `costs` holds the costs of those two. They and `temperature` are in the problem's unit of cost.
    """
    for draw in draws:
        loss = _kick(legs, tour, draw)
        while tour.pending[0]:
            stop = tour.pending[tour.pending[0]]
            tour.pending[0] -= 1
            tour.is_pending[stop] = False
            loss -= _swap_segments(legs, tour, stop) or _reverse_segment(legs, tour, stop)
        if loss <= -temperature * np.log(1 - draw[-1]):
            costs[0] += loss
            _copy(tour.stops, accepted)
            if costs[0] < costs[1]:
                costs[1] = costs[0]
                _copy(accepted, best)
        else:
            for place, stop in enumerate(accepted):
                tour.stops[place] = stop
                tour.place[stop] = place


@lean_kernel
def _copy(source: Int64s, target: Int64s) -> None:
    """Copy without allocating."""
    for place in range(len(source)):
        target[place] = source[place]


@lean_kernel
def _next(tour: CyclicTour, stop: int) -> int:
    """Return the stop after this one."""
    place = tour.place[stop] + 1
    return int(tour.stops[place if place < len(tour.stops) else 0])


@lean_kernel
def _previous(tour: CyclicTour, stop: int) -> int:
    """Return the stop before this one."""
    return int(tour.stops[tour.place[stop] - 1])


@lean_kernel
def _ahead(tour: CyclicTour, start: int, end: int) -> int:
    """Return how many legs lead from `start` to `end`."""
    legs = int(tour.place[end] - tour.place[start])
    return legs if legs >= 0 else legs + len(tour.stops)


@lean_kernel
def _note_leg(tour: CyclicTour, start: int) -> None:
    """Queue both ends of the leg from `start` for another look."""
    for stop in (start, _next(tour, start)):
        if not tour.is_pending[stop]:
            tour.is_pending[stop] = True
            tour.pending[0] += 1
            tour.pending[tour.pending[0]] = stop


@lean_kernel
def _reverse(tour: CyclicTour, place: int, count: int) -> None:
    """Reverse `count` stops from `place` on."""
    size = len(tour.stops)
    left = place % size
    right = (place + count - 1) % size
    for _ in range(count // 2):
        one = tour.stops[left]
        other = tour.stops[right]
        tour.stops[left] = other
        tour.stops[right] = one
        tour.place[one] = right
        tour.place[other] = left
        left = left + 1 if left + 1 < size else 0
        right = right - 1 if right else size - 1


@lean_kernel
def _swap(tour: CyclicTour, first: int, second: int, third: int) -> None:
    """Cut the tour after three stops, given in its order, and let two of the segments swap places."""
    for stop in (first, second, third):
        _note_leg(tour, stop)
    # Any two give the same tour, so the longest stays where it is.
    while _ahead(tour, third, first) < max(_ahead(tour, first, second), _ahead(tour, second, third)):
        first, second, third = second, third, first
    start = tour.place[first] + 1
    one = _ahead(tour, first, second)
    other = _ahead(tour, second, third)
    _reverse(tour, start, one)
    _reverse(tour, start + one, other)
    _reverse(tour, start, one + other)


@lean_kernel
def _kick(legs: TourCosts, tour: CyclicTour, draw: Floats) -> int:
    """Make a double bridge, which no single exchange undoes, between four near stops. Return its loss."""
    cost = legs.cost
    near = legs.near_after
    a = int(draw[0] * len(near))
    b = _signed(near[a, int(draw[1] * near.shape[1])])
    c = _signed(near[b, int(draw[2] * near.shape[1])])
    d = _signed(near[c, int(draw[3] * near.shape[1])])
    for _ in range(2):
        if _ahead(tour, a, b) > _ahead(tour, a, c):
            b, c = c, b
        if _ahead(tour, a, c) > _ahead(tour, a, d):
            c, d = d, c
    if a == b or b == c or c == d:
        return 0
    loss = 0
    for start, partner in ((a, c), (b, d), (c, a), (d, b)):
        loss += cost[start, _next(tour, partner)] - cost[start, _next(tour, start)]
    if loss > FORBIDDEN // 2:
        return 0
    _swap(tour, a, b, c)
    _swap(tour, a, b, d)
    return loss


@lean_kernel
def _swap_segments(legs: TourCosts, tour: CyclicTour, first: int) -> int:
    """Make the first swap that gains and gives `first` a cheaper leg on. Return the gain."""
    cost = legs.cost
    after_first = _next(tour, first)
    for after_second in legs.near_after[first]:
        gain = cost[first, after_first] - cost[first, after_second]
        if gain <= 0:
            break
        second = _previous(tour, _signed(after_second))
        gain += cost[second, after_second]
        for after_third in legs.near_after[second]:
            if gain <= cost[second, after_third]:
                break
            third = _previous(tour, _signed(after_third))
            if _ahead(tour, first, third) > _ahead(tour, first, second):
                total = gain - cost[second, after_third] + cost[third, after_third] - cost[third, after_first]
                if total > 0:
                    _swap(tour, first, second, third)
                    return int(total)
    return 0


@lean_kernel
def _reverse_segment(legs: TourCosts, tour: CyclicTour, stop: int) -> int:
    """Reverse the first segment that gains and gives `stop` a cheaper leg on or in. Return the gain."""
    cost = legs.cost
    before = _previous(tour, stop)
    for last in legs.near_after[stop]:
        if cost[stop, last] >= cost[stop, _next(tour, stop)]:
            break
        gain = _reverse_if_gaining(legs, tour, stop, _signed(last))
        if gain:
            return gain
    for first in legs.near_before[stop]:
        if cost[first, stop] >= cost[before, stop]:
            break
        gain = _reverse_if_gaining(legs, tour, _previous(tour, _signed(first)), before)
        if gain:
            return gain
    return 0


@lean_kernel
def _reverse_if_gaining(legs: TourCosts, tour: CyclicTour, before: int, last: int) -> int:
    """Reverse the stops after `before` up to `last` if that gains (2-opt). Return the gain, or 0."""
    cost = legs.cost
    first = _next(tour, before)
    after = _next(tour, last)
    gain = cost[before, first] + cost[last, after] - cost[before, last] - cost[first, after]
    stop = last if legs.symmetric else first
    while stop != last and gain > 0:
        gain += cost[stop, _next(tour, stop)] - cost[_next(tour, stop), stop]
        stop = _next(tour, stop)
    if gain <= 0:
        return 0
    _note_leg(tour, before)
    _note_leg(tour, last)
    if legs.symmetric and _ahead(tour, before, last) > _ahead(tour, last, before):
        before, last = last, before
    _reverse(tour, tour.place[before] + 1, _ahead(tour, before, last))
    return int(gain)
