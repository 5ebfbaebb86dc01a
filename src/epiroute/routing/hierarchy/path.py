"""One-to-one searches, which yield the graph's own arcs.

Of several ways with the same weight, a search returns the same one whatever the order of the hierarchy.
The hierarchy only tells how far each node is from the start. The way is then traced back from the first
of the best ends, each time along the first arc that lies on a cheapest way.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s, Mask
from epiroute.kernels import lean_helper, lean_kernel, lean_routine
from epiroute.routing.hierarchy.customize import Hierarchy
from epiroute.routing.hierarchy.fans import DOWN, UP
from epiroute.routing.hierarchy.scratch import zeroed_scratch
from epiroute.routing.hierarchy.topology import ABSENT
from epiroute.routing.terminals import CorePath, Terminals
from epiroute.routing.weights import NO_WAY, Weights, as_int64

_UNSEEN, _SETTLED, _TRACED = range(3)
_WEIGHT, _START, _END, _ARCS_STOP = range(4)  # What is found of each leg.
_SPARE_ARCS = 2**20


class _Space(NamedTuple):
    """What a search reads of a `Hierarchy`. The whole of that would take longer to compile."""

    rank: Int32s
    parent: Int32s
    first_up: Int32s
    upper: Int32s
    shortcut_weight: Weights
    first_in: Int64s
    arcs_in: Int32s
    tail: Int32s
    head: Int32s
    arc_weight: Weights
    is_usable: Mask


class _Scratch(NamedTuple):
    """The first two are by rank, and all zeros between searches."""

    label: Weights  # Rows UP, from the start, and DOWN, to the end. Less NO_WAY, so 0 is "not reached".
    state: Int64s
    touched: Int64s  # Their number, and then the ranks whose label or state may have been set.
    climbers: Int64s


def core_paths(
    hierarchy: Hierarchy, count: int, starts: tuple[Int64s, Terminals], ends: tuple[Int64s, Terminals]
) -> list[CorePath | None]:
    """Return for each of `count` legs the cheapest way, if any. Terminals come with their leg, in its order.

    All are searched in one call, since a thread that returns to Python may wait long for its turn.
    """
    topology, shortcut_weight, graph, arc_weight, is_usable = hierarchy
    shortcuts = topology.rank, topology.parent, topology.first_up, topology.upper, shortcut_weight
    space = _Space(*shortcuts, graph.first_in, graph.arcs_in, graph.tail, graph.head, arc_weight, is_usable)
    first = np.array([np.searchsorted(leg, np.arange(count + 1)) for leg, _ in (starts, ends)])
    size = len(topology.node)
    paths: list[CorePath | None] = []
    with zeroed_scratch(size) as zeros:
        climbers = np.empty(len(starts[0]) + len(ends[0]), np.int64)
        scratch = _Scratch(zeros[:2], zeros[2], np.empty(2 * size + 1, np.int64), climbers)
        room = np.empty(size + _SPARE_ARCS, np.int64)
        while len(paths) < count:
            found = np.zeros((count - len(paths), 4), np.int64)
            found = found[: _search_all(space, len(paths), first, starts[1], ends[1], scratch, found, room)]
            arcs = room[: found[-1, _ARCS_STOP]].copy()
            bounds = pairwise([0, *found[:, _ARCS_STOP].tolist()])
            paths += [
                CorePath(weight, start, end, arcs[low:high][::-1]) if weight < NO_WAY else None
                for (weight, start, end, _), (low, high) in zip(found.tolist(), bounds, strict=True)
            ]
    return paths


@lean_kernel
def _search_all(
    space: _Space,
    first_leg: int,
    first: Int64s,
    starts: Terminals,
    ends: Terminals,
    scratch: _Scratch,
    found: Int64s,
    arcs: Int64s,
) -> int:
    """Search the legs from `first_leg` on, while `arcs` has room for the longest way. Return how many.

    Leg i has the starts first[UP, i] up to first[UP, i + 1], and its ends likewise by DOWN. Its row of
    `found` gets its weight, its first and last node, and where its arcs stop. These run from the end.
    """
    label, state, touched, climbers = scratch
    used = as_int64(0)
    for row in range(len(found)):
        if used + len(state) > len(arcs):
            return row
        leg = first_leg + row
        count = as_int64(0)
        for direction in range(2):
            terminals = starts if direction == UP else ends
            for index in range(first[direction, leg], first[direction, leg + 1]):
                rank = space.rank[terminals.node[index]]
                label[direction, rank] = min(label[direction, rank], terminals.weight[index] - NO_WAY)
                climbers[count] = rank
                count += 1
        total, top = _climb(space, scratch, count)
        found[row, _WEIGHT] = total
        if total < NO_WAY:
            node = as_int64(ABSENT)
            for index in range(first[DOWN, leg], first[DOWN, leg + 1]):
                node = ends.node[index]
                if _from_start(space, scratch, node, top) + ends.weight[index] == total:
                    break
            found[row, _END] = node
            own = first[UP, leg], first[UP, leg + 1]
            found[row, _START], used = _trace(space, scratch, starts, own, node, top, arcs, used)
        found[row, _ARCS_STOP] = used
        for index in range(1, touched[0] + 1):
            at = np.uint64(touched[index])
            label[UP, at] = label[DOWN, at] = 0
            state[at] = _UNSEEN
    return len(found)


@lean_helper
def _climb(space: _Space, scratch: _Scratch, count: int) -> tuple[int, int]:
    """Relax the climbers' ancestors in rank order. Return the least weight, and the top rank of its ways."""
    label, _, touched, climbers = scratch
    total = as_int64(NO_WAY)
    top = as_int64(ABSENT)
    climbed = 0
    while count:
        rank = climbers[0]
        if count > 1:  # Climbers soon meet, and go on as one.
            for index in range(1, count):
                rank = min(rank, climbers[index])
            others = 0
            for index in range(count):
                climbers[others] = climbers[index]
                others += climbers[index] != rank
            count = others + 1
        climbers[count - 1] = space.parent[rank]
        count -= space.parent[rank] == ABSENT
        climbed += 1
        touched[climbed] = rank
        through = (label[UP, rank] + NO_WAY) + (label[DOWN, rank] + NO_WAY)
        if through <= total:
            total = through
            top = rank
        for direction in range(2):
            here = label[direction, rank]
            if here < 0 and here + NO_WAY <= total:
                fan = 2 * rank + direction
                for shortcut in range(np.uint64(space.first_up[fan]), np.uint64(space.first_up[fan + 1])):
                    upper = np.uint32(space.upper[shortcut])
                    further = here + space.shortcut_weight[shortcut]
                    label[direction, upper] = min(label[direction, upper], further)
    touched[0] = climbed
    return total, top


@lean_helper
def _trace(
    space: _Space,
    scratch: _Scratch,
    starts: Terminals,
    own: tuple[int, int],
    node: int,
    top: int,
    arcs: Int64s,
    used: int,
) -> tuple[int, int]:
    """Go back from an end to one of the range `own` of `starts`. Return that, and how many arcs are used.

    It goes depth first, since arcs of no weight can lead round in a circle.
    """
    while True:
        scratch.state[space.rank[node]] = _TRACED
        weight = scratch.label[UP, space.rank[node]] + NO_WAY
        for index in range(own[0], own[1]):
            if starts.node[index] == node and starts.weight[index] == weight:
                return node, used
        for slot in range(space.first_in[node], space.first_in[node + 1]):
            arc = space.arcs_in[slot]
            tail = as_int64(space.tail[arc])
            if (
                space.is_usable[arc]
                and scratch.state[space.rank[tail]] != _TRACED
                and _from_start(space, scratch, tail, top) + space.arc_weight[arc] == weight
            ):
                arcs[used] = arc
                used += 1
                node = tail
                break
        else:
            used -= 1
            node = as_int64(space.head[arcs[used]])


@lean_routine
def _from_start(space: _Space, scratch: _Scratch, node: int, top: int) -> int:
    """Return the weight from the start. It is exact for a node on a cheapest way, and never too low."""
    label, state, touched, _ = scratch
    before = touched[0]
    rank = space.rank[node]
    while rank != ABSENT and rank <= top and state[rank] == _UNSEEN:
        state[rank] = _SETTLED
        touched[0] += 1
        touched[touched[0]] = rank
        rank = space.parent[rank]
    for index in range(touched[0], before, -1):  # From the top down, as each needs its ancestors.
        lower = touched[index]
        least = label[UP, lower]
        fan = 2 * lower + DOWN
        for shortcut in range(np.uint64(space.first_up[fan]), np.uint64(space.first_up[fan + 1])):
            above = label[UP, np.uint32(space.upper[shortcut])]
            least = min(least, above + space.shortcut_weight[shortcut])
        label[UP, lower] = least
    return as_int64(label[UP, space.rank[node]] + NO_WAY)
