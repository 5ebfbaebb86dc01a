"""Every feasible trip of a problem, each in its cheapest order, by dynamic programming over sets of stops."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.arrays import Int64s, Ints, Mask
from epiroute.solver.problem import NO_LIMIT, Problem, Trip

MAX_CELLS = 4_000_000
"""The largest table of paths by next stops that is worth looking at."""


class TripTable(NamedTuple):
    """Trips as rows of stops padded with zeros, and their costs."""

    stops: NDArray[np.int16]
    cost: Int64s

    @classmethod
    def of(cls, problem: Problem, trips: Sequence[Trip]) -> "TripTable":
        width = max(map(len, trips))
        padded = np.array([(0, *trip, *[0] * (width + 1 - len(trip))) for trip in trips], np.int16)
        start = padded[:, :-1]
        end = padded[:, 1:]
        return cls(padded[:, 1:-1], (problem.cost[start, end] * (start != end)).sum(axis=1))

    def concatenated(self, *others: "TripTable") -> "TripTable":
        tables = (self, *others)
        width = max(table.stops.shape[1] for table in tables)
        cost = np.concatenate([table.cost for table in tables])
        stops = np.zeros((len(cost), width), np.int16)
        row = 0
        for table in tables:
            stops[row : row + len(table.cost), : table.stops.shape[1]] = table.stops
            row += len(table.cost)
        return TripTable(stops, cost)

    def cheapest_orders(self) -> "TripTable":
        """Keep the cheapest trip for each set of stops."""
        order, first = _grouped(np.sort(self.stops), self.cost)
        return self.take(order[first])

    def last_stops(self) -> NDArray[np.int16]:
        lengths: Int64s = np.count_nonzero(self.stops, axis=1)
        return self.stops[np.arange(len(lengths)), lengths - 1]

    def trips(self, rows: Int64s) -> list[Trip]:
        return [tuple(stop for stop in row if stop) for row in self.stops[rows].tolist()]

    def take(self, rows: Ints | Mask) -> "TripTable":
        return TripTable(self.stops[rows], self.cost[rows])


class _Paths(NamedTuple):
    """Paths from the site, all with the same number of stops."""

    stops: NDArray[np.int16]
    last: Int64s
    cost: Int64s
    duration: Int64s
    load: Int64s

    def take(self, rows: Ints | Mask) -> "_Paths":
        return _Paths(
            self.stops[rows], self.last[rows], self.cost[rows], self.duration[rows], self.load[rows]
        )


def enumerate_trips(problem: Problem, max_paths: int) -> TripTable | None:
    """Return all trips that a schedule could hold, or None if that takes more than `max_paths` paths."""
    zero = np.zeros(1, np.int64)
    paths = _Paths(np.zeros((1, 0), np.int16), zero, zero, zero, zero)
    latest = _latest_departure(problem)
    by_length = []
    while True:
        longer = _extended(problem, paths, latest, max_paths)
        if longer is None:
            return None
        if not len(longer.last):
            break
        max_paths -= len(longer.last)
        paths = _undominated(longer, timed=problem.duration_limit < NO_LIMIT)
        by_length.append(_closed(problem, paths))
    return TripTable.concatenated(*by_length)


def _latest_departure(problem: Problem) -> Int64s:
    """Bound the time at which a trip can still get home from each stop: the way by others may be quicker."""
    home = problem.duration[:, 0]
    by_others = problem.service[1:].min() + home[1:].min()
    latest: Int64s = problem.duration_limit - np.minimum(home, by_others)
    return latest


def _extended(problem: Problem, paths: _Paths, latest: Int64s, max_paths: int) -> _Paths | None:
    """Add one more stop to each path in every way that the rules allow."""
    paths = paths.take(
        (paths.load + problem.load[1:].min() <= problem.load_limit)
        & (paths.duration + problem.service[1:].min() <= latest[1:].max())
    )
    if len(paths.last) * problem.size > MAX_CELLS:
        return None
    duration = paths.duration[:, None] + problem.duration[paths.last] + problem.service
    allowed = (duration <= latest) & (problem.load <= problem.load_limit - paths.load[:, None])
    allowed &= _in_order(problem, paths)
    np.put_along_axis(allowed, paths.stops, False, axis=1)
    allowed[:, 0] = False
    if np.count_nonzero(allowed) > max_paths:
        return None
    row, stop = np.nonzero(allowed)
    return _Paths(
        np.column_stack([paths.stops[row], stop.astype(np.int16)]),
        stop,
        paths.cost[row] + problem.cost[paths.last[row], stop],
        duration[row, stop],
        paths.load[row] + problem.load[stop],
    )


def _in_order(problem: Problem, paths: _Paths) -> Mask:
    """Mark the stops whose rank may come next on each path."""
    precedence = problem.precedence
    rank = problem.dense_rank
    length = paths.stops.shape[1]
    last_rank = rank[paths.last]
    allowed: Mask = precedence.may_follow[:, rank][last_rank]
    stops_by_rank = np.bincount(rank[1:])
    if problem.one_trip:
        turns = np.repeat(precedence.serving_order, stops_by_rank[precedence.serving_order])
        allowed &= np.isin(rank, turns[length : length + 1])
    elif length and precedence.encloses.any():
        # A path may go on to another rank only if it holds all the stops that it would then enclose.
        held = rank[paths.stops]
        first_rank = held[:, :1]
        ranks = np.arange(precedence.rank_count)
        enclosed = (precedence.encloses @ stops_by_rank)[precedence.span(first_rank, ranks)]
        held_enclosed = (held != first_rank).sum(axis=1, keepdims=True)
        allowed &= ((ranks == last_rank[:, None]) | (enclosed == held_enclosed))[:, rank]
    return allowed


def _undominated(paths: _Paths, *, timed: bool) -> _Paths:
    """Of paths with the same stops and the same last stop, drop any beaten on both cost and duration."""
    if paths.stops.shape[1] < 3:
        return paths
    order, first = _grouped(np.column_stack([np.sort(paths.stops), paths.stops[:, -1]]), paths.cost)
    if not timed:
        return paths.take(order[first])
    # Each group is shifted below all before it, so that one running minimum serves them all.
    duration = np.unique(paths.duration[order], return_inverse=True)[1] - np.cumsum(first) * len(order)
    return paths.take(order[np.append(True, duration[1:] < np.minimum.accumulate(duration)[:-1])])


def _closed(problem: Problem, paths: _Paths) -> TripTable:
    """Drive each path home, and keep the cheapest for each set of stops."""
    paths = paths.take(paths.duration + problem.duration[paths.last, 0] <= problem.duration_limit)
    return TripTable(paths.stops, paths.cost + problem.cost[paths.last, 0]).cheapest_orders()


def _grouped(keys: NDArray[np.int16], cost: Int64s) -> tuple[Int64s, Mask]:
    """Return the order that puts equal rows together, cheapest first, and where each group starts in it."""
    order = np.lexsort((cost, *keys.T))
    keys = keys[order]
    first = np.ones(len(order), np.bool_)
    first[1:] = (keys[1:] != keys[:-1]).any(axis=1)
    return order, first
