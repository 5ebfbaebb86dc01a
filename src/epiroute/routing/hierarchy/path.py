"""One-to-one searches, which yield the graph's own arcs.

Of several ways with the same weight, a search returns the same one whatever the order of the hierarchy.
The hierarchy only tells how far each node is from the start. The way is then traced back from the first
of the best ends, each time along the first arc that lies on a cheapest way.
"""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int64s
from epiroute.kernels import kernel, lean_helper, lean_kernel
from epiroute.routing.hierarchy.customize import DOWN, UP, Hierarchy
from epiroute.routing.hierarchy.scratch import zeroed_scratch
from epiroute.routing.hierarchy.topology import ABSENT
from epiroute.routing.terminals import CorePath, Terminals
from epiroute.routing.weights import NO_WAY, Weights, as_int64

_UNSEEN, _SETTLED, _TRACED = range(3)
_WEIGHT, _START, _END, _ARCS_STOP = range(4)  # What is found of each leg.


class _Scratch(NamedTuple):
    """The first two are by rank, and all zeros between searches."""

    label: Weights  # Rows UP, from the start, and DOWN, to the end. Less NO_WAY, so 0 is "not reached".
    state: Int64s
    settled: Int64s  # Their number, and then the ranks that are no longer _UNSEEN.
    way: Int64s  # The arcs traced so far, from the end.


def core_paths(
    hierarchy: Hierarchy, count: int, starts: tuple[Int64s, Terminals], ends: tuple[Int64s, Terminals]
) -> list[CorePath | None]:
    """Return for each of `count` legs the cheapest way, if any. Terminals come with their leg, in its order.

    All are searched in one call, since a thread that returns to Python may wait long for its turn.
    """
    first_start, first_end = (np.searchsorted(leg, np.arange(count + 1)) for leg, _ in (starts, ends))
    size = len(hierarchy.topology.node)
    found = np.empty((count, 4), np.int64)
    with zeroed_scratch(size) as zeros:
        scratch = _Scratch(zeros[:2], zeros[2], np.empty(size + 1, np.int64), np.empty(size, np.int64))
        arcs = _search_all(hierarchy, first_start, starts[1], first_end, ends[1], scratch, found)
    own_arcs = np.split(arcs, found[:-1, _ARCS_STOP])
    return [
        CorePath(weight, start, end, own) if weight < NO_WAY else None
        for (weight, start, end, _), own in zip(found.tolist(), own_arcs, strict=False)
    ]


@kernel
def _search_all(
    hierarchy: Hierarchy,
    first_start: Int64s,
    starts: Terminals,
    first_end: Int64s,
    ends: Terminals,
    scratch: _Scratch,
    found: Int64s,
) -> Int64s:
    """Return all legs' arcs in a row, and fill each leg's row of `found`.

    Leg i has the terminals first_start[i] up to first_start[i + 1], and likewise for its ends. Its row gets
    its weight, its first and last node, and where its arcs stop.
    """
    climbers = np.empty(len(starts.node) + len(ends.node), np.int64)
    arcs = [0]
    for leg in range(len(found)):
        own = slice(first_start[leg], first_start[leg + 1])
        own_starts = Terminals(starts.node[own], starts.weight[own])
        own = slice(first_end[leg], first_end[leg + 1])
        own_ends = Terminals(ends.node[own], ends.weight[own])
        length = _search(hierarchy, own_starts, own_ends, scratch, climbers, found[leg])
        for step in range(length - 1, -1, -1):
            arcs.append(scratch.way[step])
        found[leg, _ARCS_STOP] = len(arcs) - 1
    in_a_row = np.empty(len(arcs) - 1, np.int64)
    for index in range(len(in_a_row)):
        in_a_row[index] = arcs[index + 1]
    return in_a_row


@lean_kernel
def _search(
    hierarchy: Hierarchy,
    starts: Terminals,
    ends: Terminals,
    scratch: _Scratch,
    climbers: Int64s,
    found: Int64s,
) -> int:
    """Find one leg. Return the number of its arcs, which are left in `scratch.way`."""
    topology = hierarchy.topology
    label, state, settled, _ = scratch
    count = 0
    for direction, terminals in ((UP, starts), (DOWN, ends)):
        for index in range(len(terminals.node)):
            rank = topology.rank[terminals.node[index]]
            label[direction, rank] = min(label[direction, rank], terminals.weight[index] - NO_WAY)
            climbers[count] = rank
            count += 1
    total, top = _climb(hierarchy, climbers[:count], label)
    found[_WEIGHT] = total

    settled[0] = 0
    length = 0
    if total < NO_WAY:
        length = _trace(hierarchy, starts, ends, scratch, top, found)

    for index in range(1, settled[0] + 1):
        label[UP, settled[index]] = 0
        state[settled[index]] = _UNSEEN
    for terminals in (starts, ends):
        for node in terminals.node:
            rank = topology.rank[node]
            while rank != ABSENT:
                label[UP, rank] = label[DOWN, rank] = 0
                rank = topology.parent[rank]
    return length


@lean_helper
def _climb(hierarchy: Hierarchy, climbers: Int64s, label: Weights) -> tuple[int, int]:
    """Relax the climbers' ancestors in rank order. Return the least weight, and the top rank of its ways."""
    topology = hierarchy.topology
    total = NO_WAY
    top = ABSENT
    while True:
        rank = ABSENT
        for climber in climbers:
            if climber != ABSENT and (rank == ABSENT or climber < rank):
                rank = climber
        if rank == ABSENT:
            return total, top
        for index in range(len(climbers)):
            if climbers[index] == rank:
                climbers[index] = topology.parent[rank]
        through = (label[UP, rank] + NO_WAY) + (label[DOWN, rank] + NO_WAY)
        if through <= total:
            total = through
            top = rank
        for direction in range(2):
            here = label[direction, rank]
            if here < 0 and here + NO_WAY <= total:
                for shortcut in range(
                    np.uint64(topology.first_up[rank]), np.uint64(topology.first_up[rank + 1])
                ):
                    upper = np.uint32(topology.upper[shortcut])
                    further = here + hierarchy.shortcut_weight[shortcut, direction]
                    label[direction, upper] = min(label[direction, upper], further)


@lean_helper
def _trace(
    hierarchy: Hierarchy, starts: Terminals, ends: Terminals, scratch: _Scratch, top: int, found: Int64s
) -> int:
    """Go back from an end to a start, depth first, since arcs of no weight can lead round in a circle."""
    topology, _, graph, arc_weight, is_usable = hierarchy
    node = ABSENT
    for index in range(len(ends.node)):
        node = ends.node[index]
        if _from_start(hierarchy, scratch, node, top) + ends.weight[index] == found[_WEIGHT]:
            break
    found[_END] = node
    length = 0
    while True:
        scratch.state[topology.rank[node]] = _TRACED
        weight = scratch.label[UP, topology.rank[node]] + NO_WAY
        for index in range(len(starts.node)):
            if starts.node[index] == node and starts.weight[index] == weight:
                found[_START] = node
                return length
        for slot in range(graph.first_in[node], graph.first_in[node + 1]):
            arc = graph.arcs_in[slot]
            tail = as_int64(graph.tail[arc])
            if (
                is_usable[arc]
                and scratch.state[topology.rank[tail]] != _TRACED
                and _from_start(hierarchy, scratch, tail, top) + arc_weight[arc] == weight
            ):
                scratch.way[length] = arc
                length += 1
                node = tail
                break
        else:
            length -= 1
            node = as_int64(graph.head[scratch.way[length]])


@lean_helper
def _from_start(hierarchy: Hierarchy, scratch: _Scratch, node: int, top: int) -> int:
    """Return the weight from the start. It is exact for a node on a cheapest way, and never too low."""
    topology = hierarchy.topology
    label, state, settled, _ = scratch
    before = settled[0]
    rank = topology.rank[node]
    while rank != ABSENT and rank <= top and state[rank] == _UNSEEN:
        state[rank] = _SETTLED
        settled[0] += 1
        settled[settled[0]] = rank
        rank = topology.parent[rank]
    for index in range(settled[0], before, -1):  # From the top down, as each needs its ancestors.
        lower = settled[index]
        least = label[UP, lower]
        for shortcut in range(np.uint64(topology.first_up[lower]), np.uint64(topology.first_up[lower + 1])):
            least = min(
                least,
                label[UP, np.uint32(topology.upper[shortcut])] + hierarchy.shortcut_weight[shortcut, DOWN],
            )
        label[UP, lower] = least
    return as_int64(label[UP, topology.rank[node]] + NO_WAY)
