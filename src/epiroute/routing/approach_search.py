"""The search from each stop to the core, and the trees of steps that it yields."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int32s, Int64s, Ints, Mask, UInt8s
from epiroute.kernels import lean_helper, lean_kernel, lean_routine
from epiroute.network.graph.directed import Graph
from epiroute.network.graph.lines import spans
from epiroute.network.graph.rules import Access
from epiroute.routing.stretches import Stretches
from epiroute.routing.terminals import Terminals
from epiroute.routing.weights import NO_WAY, Weights, as_int64

NONE = -1
LAST_RESORT_M = 3000  # So that a short ford does not rule out a longer drive.
_RESTRICTED = int(Access.RESTRICTED)
_SPARE_STEPS = 2**15  # One stop deep in a forest of tracks can take thousands.
_QUEUE_ROOM = 2**12
_Entry = tuple[int, int, int, int, int]  # Metres on drives, weight, node, directed edge, the step before.


class Approaches(NamedTuple):
    """For each place a tree of *steps*: first[p] up to first[p + 1], each of which reaches one node."""

    first: Int64s
    node: Int64s
    weight: Weights  # Between the stop itself and the node.
    directed_edge: Int64s  # Driven in this step, or NONE where the place is snapped to the node.
    previous: Int64s  # The step before, counted from the stop, or NONE.
    drive_m: Int64s  # On other farms' drives, between the stop and the node.

    def drives_needed_m(self) -> Int64s:
        """Return by place how far its ways to the core run on drives. No step runs further on them."""
        needed_m = np.zeros(len(self.first) - 1, np.int64)
        place, step = self.steps_of(np.arange(len(needed_m)))
        np.maximum.at(needed_m, place, self.drive_m[step])
        return needed_m

    def steps_of(self, places: Ints) -> tuple[Int64s, Int64s]:
        """Return pairs of an index into `places` and a step of that place."""
        counts = self.first[places + 1] - self.first[places]
        return np.repeat(np.arange(len(places)), counts), spans(self.first[places], counts)

    def of_place(self, place: int) -> Terminals:
        steps = slice(self.first[place], self.first[place + 1])
        return Terminals(self.node[steps], self.weight[steps])

    def directed_edges_from(self, steps: Ints) -> tuple[Int64s, Int64s]:
        """Return pairs of an index into `steps` and a directed edge, in order towards the stop."""
        row = np.arange(len(steps))
        rows = [row[:0]]
        edges = [row[:0]]
        while len(row):
            edge = self.directed_edge[steps]
            is_driven = edge != NONE
            rows.append(row[is_driven])
            edges.append(edge[is_driven])
            steps = self.previous[steps]
            goes_on = is_driven & (steps != NONE)
            row = row[goes_on]
            steps = steps[goes_on]
        return np.concatenate(rows), np.concatenate(edges)


class StepIndex(NamedTuple):
    """The steps at one end of some legs, by leg and then by node."""

    key: Int64s
    leg: Int64s
    node: Int64s
    weight: Weights
    step: Int64s

    @classmethod
    def of(cls, approaches: Approaches, places: Ints) -> "StepIndex":
        leg, step = approaches.steps_of(places)
        key = leg << 32 | approaches.node[step]
        order = np.argsort(key)
        step = step[order]
        return cls(key[order], leg, approaches.node[step], approaches.weight[step], step)

    def steps_at(self, leg: Ints, node: Ints) -> Int64s:
        return np.asarray(self.step[np.searchsorted(self.key, leg << 32 | node)])


class SearchSpace(NamedTuple):
    graph: Graph
    arc_access: UInt8s
    arc_weight: Weights
    length_m: Floats  # By road.
    entry_deterrence: UInt8s
    is_core: Mask
    touches_core: Mask
    node_component: Int32s
    place_component: Int32s
    least_access: Int64s  # By place.
    own_circle: Int64s  # By place.
    drives: Stretches
    arriving: bool


def grow_trees(space: SearchSpace, seeds: Approaches, within: Approaches, further: int) -> Approaches:
    """Return the trees that `_search` finds, which is run again if they need more room."""
    first = np.zeros(len(seeds.first), np.int64)
    steps = np.empty((5, 32 * len(seeds.node) + len(within.node) + _SPARE_STEPS), np.int64)
    queue = np.empty((len(seeds.node) + _QUEUE_ROOM, 5), np.int64)
    while True:
        mark = np.zeros(space.graph.node_count, np.int32)
        if not _search(space, seeds, within, further, mark, queue, first, steps):
            queue = np.empty((8 * len(queue), 5), np.int64)
        elif first[-1] > steps.shape[1]:
            steps = np.empty((5, first[-1]), np.int64)
        else:
            return Approaches(first, *steps[:, : first[-1]])


@lean_helper
def _get(queue: Int64s, slot: int) -> _Entry:
    at = np.uint64(slot)
    return queue[at, 0], queue[at, 1], queue[at, 2], queue[at, 3], queue[at, 4]


@lean_helper
def _put(queue: Int64s, slot: int, entry: _Entry) -> None:
    at = np.uint64(slot)
    queue[at, 0], queue[at, 1], queue[at, 2], queue[at, 3], queue[at, 4] = entry


@lean_routine
def _push(queue: Int64s, size: int, entry: _Entry) -> None:
    """Add to a binary heap of `size` rows. Numba's `heapq` takes longer to compile and to run."""
    slot = size
    while slot:
        above = _get(queue, (slot - 1) >> 1)
        if above < entry:
            break
        _put(queue, slot, above)
        slot = (slot - 1) >> 1
    _put(queue, slot, entry)


@lean_helper
def _pop(queue: Int64s, size: int) -> _Entry:
    """Take the least row from a heap, which then has `size` rows."""
    least = _get(queue, as_int64(0))
    last = _get(queue, size)
    slot = as_int64(0)
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += _get(queue, child + 1) < _get(queue, child)  # At `size` there is still `last`.
        below = _get(queue, child)
        if not below < last:
            break
        _put(queue, slot, below)
        slot = child
    _put(queue, slot, last)
    return least


@lean_helper
def _drive_m(drives: Stretches, road: int, own_circle: int) -> int:
    """Return how many metres of a whole road lie on the drives of other farms, rounded up."""
    low = 0
    high = len(drives.line)
    while low < high:  # `np.searchsorted` would take a second to compile.
        middle = (low + high) // 2
        if drives.line[middle] < road:
            low = middle + 1
        else:
            high = middle
    length_m = 0.0
    while low < len(drives.line) and drives.line[low] == road:
        if drives.circle[low] != own_circle:
            length_m += drives.end[low] - drives.start[low]
        low += 1
    return int(np.ceil(length_m))


@lean_kernel
def _search(
    space: SearchSpace,
    seeds: Approaches,
    within: Approaches,
    further: int,
    mark: Int32s,
    queue: Int64s,
    first: Int64s,
    steps: Int64s,
) -> bool:
    """Run Dijkstra's search from each place's `seeds` as far as the core.

    The search goes by metres of restricted road, and ends `further` beyond the first core node. If that is
    NONE, it goes by weight and keeps to the nodes of `within`. The seeds are in the same unit. It fills
    `first`, and `steps` as far as that has room, with the columns of `Approaches`. `mark` is zeros by node.
    Return False if `queue` has too little room.
    """
    graph = space.graph
    count = 0
    first_arc = graph.first_in if space.arriving else graph.first_out
    for place in range(len(first) - 1):
        allowed = 2 * place + 1
        settled = 2 * place + 2
        for step in range(within.first[place], within.first[place + 1]):
            mark[within.node[step]] = allowed
        size = as_int64(0)
        none = as_int64(NONE)
        for seed in range(seeds.first[place], seeds.first[place + 1]):
            entry = seeds.drive_m[seed], seeds.weight[seed], seeds.node[seed], seeds.directed_edge[seed], none
            _push(queue, size, entry)
            size += 1
        limit = needed_m = NO_WAY
        while size:
            size -= 1
            drive_m, weight, node, directed_edge, previous = _pop(queue, size)
            if drive_m > needed_m:
                break
            if mark[node] == settled or (further == NONE and mark[node] != allowed):
                continue
            is_core = space.is_core[node]
            if is_core and space.node_component[node] != space.place_component[place]:
                continue
            # The far end of a stop's own lane stays, however far, for the way to a neighbour on that lane.
            if weight > limit and (space.touches_core[node] or previous != NONE):
                continue
            mark[node] = settled
            if count < steps.shape[1]:
                steps[0, count] = node
                steps[1, count] = weight
                steps[2, count] = directed_edge
                steps[3, count] = previous
                steps[4, count] = drive_m
            count += 1
            if is_core:
                needed_m = drive_m
                if further != NONE:
                    limit = min(limit, weight + further)
                continue
            for slot in range(first_arc[node], first_arc[node + 1]):
                arc = graph.arcs_in[slot] if space.arriving else slot
                if space.arc_access[arc] < space.least_access[place]:
                    continue
                reached = as_int64(graph.tail[arc] if space.arriving else graph.head[arc])
                if mark[reached] == settled or (further == NONE and mark[reached] != allowed):
                    continue
                driven = as_int64(graph.directed_edge[arc])
                if further == NONE:
                    added = space.arc_weight[arc]
                else:
                    is_restricted = space.arc_access[arc] == _RESTRICTED
                    added = is_restricted * int(np.ceil(space.length_m[driven >> 1]))
                    # A restricted road on the far side of a public one is a last resort too.
                    if space.entry_deterrence[driven] or (is_restricted and space.touches_core[node]):
                        added += LAST_RESORT_M
                if size == len(queue):
                    return False
                on_drives_m = drive_m + _drive_m(space.drives, driven >> 1, space.own_circle[place])
                _push(queue, size, (on_drives_m, weight + added, reached, driven, count - 1))
                size += 1
        first[place + 1] = count
    return True
