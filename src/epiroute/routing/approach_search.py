"""The search from each stop to the core, and the trees of steps that it yields."""

import heapq
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int32s, Int64s, Ints, Mask, UInt8s
from epiroute.kernels import inline_kernel, kernel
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

    def directed_edges_from(self, place: int, node: int) -> list[int]:
        """Return the directed edges between one of a place's nodes and its stop, in that order."""
        step = int(self.first[place]) + self.of_place(place).node.tolist().index(node)
        directed_edges = []
        while step != NONE and self.directed_edge[step] != NONE:
            directed_edges.append(int(self.directed_edge[step]))
            step = int(self.previous[step])
        return directed_edges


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
    while True:
        _search(space, seeds, within, further, np.zeros(space.graph.node_count, np.int32), first, steps)
        if first[-1] <= steps.shape[1]:
            return Approaches(first, *steps[:, : first[-1]])
        steps = np.empty((5, first[-1]), np.int64)


@inline_kernel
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


@kernel
def _search(
    space: SearchSpace,
    seeds: Approaches,
    within: Approaches,
    further: int,
    mark: Int32s,
    first: Int64s,
    steps: Int64s,
) -> None:
    """Run Dijkstra's search from each place's `seeds` as far as the core.

    The search goes by metres of restricted road, and ends `further` beyond the first core node. If that is
    NONE, it goes by weight and keeps to the nodes of `within`. The seeds are in the same unit. It fills
    `first`, and `steps` as far as that has room, with the columns of `Approaches`. `mark` is zeros by node.
    """
    graph = space.graph
    count = 0
    first_arc = graph.first_in if space.arriving else graph.first_out
    for place in range(len(first) - 1):
        allowed = 2 * place + 1
        settled = 2 * place + 2
        for step in range(within.first[place], within.first[place + 1]):
            mark[within.node[step]] = allowed
        queue = [(NO_WAY, NO_WAY, NONE, NONE, NONE)]
        for seed in range(seeds.first[place], seeds.first[place + 1]):
            heapq.heappush(
                queue,
                (seeds.drive_m[seed], seeds.weight[seed], seeds.node[seed], seeds.directed_edge[seed], NONE),
            )
        limit = needed_m = NO_WAY
        while len(queue) > 1:
            drive_m, weight, node, directed_edge, previous = heapq.heappop(queue)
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
                if space.arc_access[arc] >= space.least_access[place]:
                    reached = as_int64(graph.tail[arc] if space.arriving else graph.head[arc])
                    driven = as_int64(graph.directed_edge[arc])
                    on_drives_m = drive_m + _drive_m(space.drives, driven >> 1, space.own_circle[place])
                    if further == NONE:
                        added = space.arc_weight[arc]
                    else:
                        is_restricted = space.arc_access[arc] == _RESTRICTED
                        added = is_restricted * int(np.ceil(space.length_m[driven >> 1]))
                        # A restricted road on the far side of a public one is a last resort too.
                        if space.entry_deterrence[driven] or (is_restricted and space.touches_core[node]):
                            added += LAST_RESORT_M
                    heapq.heappush(queue, (on_drives_m, weight + added, reached, driven, count - 1))
        first[place + 1] = count
