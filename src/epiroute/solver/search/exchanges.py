"""The steps of the search for one long tour: kick it, then exchange legs until no exchange gains.

Two stretches that swap places keep their direction, which suits one-way costs. Turning a stretch round is
priced leg by leg. The tour is a ring in which the site is a stop like any other.
"""

from typing import Any, NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s, Mask, UInt16s
from epiroute.kernels import lean_kernel
from epiroute.solver.problem import FORBIDDEN

DRAWS_A_KICK = 5
_signed: Any = np.int64  # In Numba, int() leaves a number unsigned.


class Legs(NamedTuple):
    cost: Int64s
    near_after: UInt16s  # For each stop, those that are cheapest to go to.
    near_before: UInt16s
    symmetric: bool


class Ring(NamedTuple):
    stops: Int64s
    place: Int64s
    pending: Int64s  # A count, then the stops whose legs have changed.
    is_pending: Mask


@lean_kernel
def kick_and_descend(
    legs: Legs,
    ring: Ring,
    kept: Int64s,
    best: Int64s,
    costs: Int64s,
    draws: Floats,
    temperature: float,
) -> None:
    """Take a step for each row of random `draws`. `costs` are those of the `kept` and the `best` tour."""
    for draw in draws:
        loss = _kick(legs, ring, draw)
        while ring.pending[0]:
            stop = ring.pending[ring.pending[0]]
            ring.pending[0] -= 1
            ring.is_pending[stop] = False
            loss -= _swap_stretches(legs, ring, stop) or _turn_stretch(legs, ring, stop)
        if loss <= -temperature * np.log(1 - draw[-1]):
            costs[0] += loss
            _copy(ring.stops, kept)
            if costs[0] < costs[1]:
                costs[1] = costs[0]
                _copy(kept, best)
        else:
            for place, stop in enumerate(kept):
                ring.stops[place] = stop
                ring.place[stop] = place


@lean_kernel
def _copy(source: Int64s, target: Int64s) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@lean_kernel
def _next(ring: Ring, stop: int) -> int:
    place = ring.place[stop] + 1
    return ring.stops[place if place < len(ring.stops) else 0]


@lean_kernel
def _previous(ring: Ring, stop: int) -> int:
    return ring.stops[ring.place[stop] - 1]


@lean_kernel
def _ahead(ring: Ring, start: int, end: int) -> int:
    """Return how many legs lead from `start` to `end`."""
    legs = ring.place[end] - ring.place[start]
    return legs if legs >= 0 else legs + len(ring.stops)


@lean_kernel
def _note_leg(ring: Ring, start: int) -> None:
    for stop in (start, _next(ring, start)):
        if not ring.is_pending[stop]:
            ring.is_pending[stop] = True
            ring.pending[0] += 1
            ring.pending[ring.pending[0]] = stop


@lean_kernel
def _reverse(ring: Ring, place: int, count: int) -> None:
    size = len(ring.stops)
    left = place % size
    right = (place + count - 1) % size
    for _ in range(count // 2):
        one = ring.stops[left]
        other = ring.stops[right]
        ring.stops[left] = other
        ring.stops[right] = one
        ring.place[one] = right
        ring.place[other] = left
        left = left + 1 if left + 1 < size else 0
        right = right - 1 if right else size - 1


@lean_kernel
def _swap(ring: Ring, first: int, second: int, third: int) -> None:
    """Cut the ring after three stops, given in its order, and let two of the stretches swap places."""
    for stop in (first, second, third):
        _note_leg(ring, stop)
    # Any two give the same ring, so the longest stays where it is.
    while _ahead(ring, third, first) < max(_ahead(ring, first, second), _ahead(ring, second, third)):
        first, second, third = second, third, first
    start = ring.place[first] + 1
    one = _ahead(ring, first, second)
    other = _ahead(ring, second, third)
    _reverse(ring, start, one)
    _reverse(ring, start + one, other)
    _reverse(ring, start, one + other)


@lean_kernel
def _kick(legs: Legs, ring: Ring, draw: Floats) -> int:
    """Make a double bridge, which no single exchange undoes, between four near stops. Return its loss."""
    cost = legs.cost
    near = legs.near_after
    a = int(draw[0] * len(near))
    b = _signed(near[a, int(draw[1] * near.shape[1])])
    c = _signed(near[b, int(draw[2] * near.shape[1])])
    d = _signed(near[c, int(draw[3] * near.shape[1])])
    for _ in range(2):
        if _ahead(ring, a, b) > _ahead(ring, a, c):
            b, c = c, b
        if _ahead(ring, a, c) > _ahead(ring, a, d):
            c, d = d, c
    if a == b or b == c or c == d:
        return 0
    loss = 0
    for start, partner in ((a, c), (b, d), (c, a), (d, b)):
        loss += cost[start, _next(ring, partner)] - cost[start, _next(ring, start)]
    if loss > FORBIDDEN // 2:
        return 0
    _swap(ring, a, b, c)
    _swap(ring, a, b, d)
    return loss


@lean_kernel
def _swap_stretches(legs: Legs, ring: Ring, first: int) -> int:
    """Make the first swap that gains and gives `first` a cheaper leg on. Return the gain."""
    cost = legs.cost
    after_first = _next(ring, first)
    for after_second in legs.near_after[first]:
        gain = cost[first, after_first] - cost[first, after_second]
        if gain <= 0:
            break
        second = _previous(ring, _signed(after_second))
        gain += cost[second, after_second]
        for after_third in legs.near_after[second]:
            if gain <= cost[second, after_third]:
                break
            third = _previous(ring, _signed(after_third))
            if _ahead(ring, first, third) > _ahead(ring, first, second):
                total = gain - cost[second, after_third] + cost[third, after_third] - cost[third, after_first]
                if total > 0:
                    _swap(ring, first, second, third)
                    return total
    return 0


@lean_kernel
def _turn_stretch(legs: Legs, ring: Ring, stop: int) -> int:
    """Turn round the first stretch that gains and gives `stop` a cheaper leg on or in. Return the gain."""
    cost = legs.cost
    before = _previous(ring, stop)
    for last in legs.near_after[stop]:
        if cost[stop, last] >= cost[stop, _next(ring, stop)]:
            break
        gain = _turn_if_gaining(legs, ring, stop, _signed(last))
        if gain:
            return gain
    for first in legs.near_before[stop]:
        if cost[first, stop] >= cost[before, stop]:
            break
        gain = _turn_if_gaining(legs, ring, _previous(ring, _signed(first)), before)
        if gain:
            return gain
    return 0


@lean_kernel
def _turn_if_gaining(legs: Legs, ring: Ring, before: int, last: int) -> int:
    cost = legs.cost
    first = _next(ring, before)
    after = _next(ring, last)
    gain = cost[before, first] + cost[last, after] - cost[before, last] - cost[first, after]
    stop = last if legs.symmetric else first
    while stop != last and gain > 0:
        gain += cost[stop, _next(ring, stop)] - cost[_next(ring, stop), stop]
        stop = _next(ring, stop)
    if gain <= 0:
        return 0
    _note_leg(ring, before)
    _note_leg(ring, last)
    if legs.symmetric and _ahead(ring, before, last) > _ahead(ring, last, before):
        before, last = last, before
    _reverse(ring, ring.place[before] + 1, _ahead(ring, before, last))
    return gain
