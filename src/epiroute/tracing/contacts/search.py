"""The fewest contacts, in order of time, from one holding to each other.

The chain that arrives first need not be the shortest, and the shortest may come too late to lead on. So round
k finds how early k contacts reach each holding, as in Bellman and Ford's method, and keeps every improvement.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s, Ints

_NEVER = 2**32 - 1  # Later than any time, which leaves the high bits of a key to the holding.
_ROOT = -1


class Edges(NamedTuple):
    """Contacts. Each takes along what is at its origin by `leaves_by`, and delivers it from `arrives_from`.

    For a movement with a date alone, those are the last and the first minute of its day.
    """

    origin: Ints
    destination: Ints
    leaves_by: Int64s
    arrives_from: Int64s


@dataclass(frozen=True, eq=False)
class Tree:
    """The `holdings` that are reached, each with its `steps`, and the label at which its chain `ends`.

    A label is one way of reaching a holding: by its `edge`, from its `parent` label.
    """

    holdings: Int32s
    steps: Int32s
    ends: Int32s
    edge: Int32s
    parent: Int32s
    is_back: bool

    def path(self, index: int) -> list[int]:
        """Return the edges of one holding's chain, in order of time."""
        edges = []
        label = self.ends[index]
        while label != _ROOT:
            edges.append(int(self.edge[label]))
            label = self.parent[label]
        return edges if self.is_back else edges[::-1]

    def paths(self) -> Iterator[list[int]]:
        """Yield them all, and follow the chains of equal length side by side."""
        for labels in np.split(self.ends, np.flatnonzero(np.diff(self.steps)) + 1):
            columns = []
            while len(labels) and labels[0] != _ROOT:
                columns.append(self.edge[labels])
                labels = self.parent[labels]
            yield from np.transpose(columns if self.is_back else columns[::-1]).tolist()


class ChainSearch:
    """Tracing back is tracing forward, with the contacts and the clock reversed."""

    def __init__(self, edges: Edges, holdings: int, *, is_back: bool) -> None:
        if is_back:
            end = _NEVER - 1
            edges = Edges(edges.destination, edges.origin, end - edges.arrives_from, end - edges.leaves_by)
        keys = _keys(edges.origin, edges.leaves_by)
        self._order = np.argsort(keys, kind="stable").astype(np.int32)
        self._keys = keys[self._order]
        self._destination = edges.destination[self._order]
        self._arrives_from = edges.arrives_from[self._order]
        # From each edge on, the earliest time at which any could have been taken at no loss.
        at_no_loss = np.minimum(self._keys, _keys(edges.origin[self._order], self._arrives_from))
        self._at_no_loss = np.minimum.accumulate(at_no_loss[::-1])[::-1].copy()
        self._holdings = holdings
        self._is_back = is_back

    def tree_of(self, root: int) -> Tree:
        earliest = np.full(self._holdings, _NEVER, np.int64)
        earliest[root] = 0
        frontier: Ints = np.array([root])
        labels = np.array([_ROOT])
        before = np.array([_NEVER])
        rounds: list[tuple[Ints, ...]] = []
        label_count = 0
        while len(frontier):
            times = earliest[frontier]
            owner, edges = self._onward(frontier, times, before)
            arrivals = np.maximum(times[owner], self._arrives_from[edges])
            targets = self._destination[edges]
            better = np.flatnonzero(arrivals < earliest[targets])
            best = _earliest_of_each(targets[better], arrivals[better], better, self._holdings)

            parents = labels[owner[best]]
            frontier = targets[best]
            labels = label_count + np.arange(len(best))
            label_count += len(best)
            before = earliest[frontier]
            earliest[frontier] = arrivals[best]
            is_new = before == _NEVER
            steps = np.full(is_new.sum(), len(rounds) + 1)
            rounds.append((frontier[is_new], steps, labels[is_new], self._order[edges[best]], parents))
        holdings, steps, ends, edge, parent = (
            np.concatenate(column).astype(np.int32) for column in zip(*rounds, strict=True)
        )
        return Tree(holdings, steps, ends, edge, parent, self._is_back)

    def _onward(self, frontier: Ints, times: Int64s, before: Int64s) -> tuple[Ints, Ints]:
        """Return the edges that gain from a holding's being reached at `times`, and no longer at `before`."""
        return spread_ranges(
            np.searchsorted(self._keys, _keys(frontier, times)),
            np.searchsorted(self._at_no_loss, _keys(frontier, before)),
        )


def _earliest_of_each(targets: Ints, arrivals: Int64s, places: Ints, holdings: int) -> Ints:
    """Return the place of each target's earliest arrival, in order of target."""
    if len(targets) < holdings / 8:  # Sorting a few is quicker than a pass over all holdings.
        order = np.argsort(_keys(targets, arrivals), kind="stable")
        best = places[order[np.diff(targets[order], prepend=-1) != 0]]
    else:
        none = np.iinfo(np.int64).max
        least = np.full(holdings, none)
        np.minimum.at(least, targets, arrivals << 31 | places)
        best = least[least != none] & (2**31 - 1)
    return np.asarray(best)


def spread_ranges(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Return for each number in each range its range's place, and the number."""
    counts = ends - starts
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (ends - np.cumsum(counts))[owner]


def _keys(holdings: Ints, times: Int64s) -> Int64s:
    return holdings.astype(np.int64) << 32 | times
