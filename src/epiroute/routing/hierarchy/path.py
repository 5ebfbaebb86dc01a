"""One-to-one searches, unpacked into the graph's own arcs."""

import numpy as np
from numpy.typing import NDArray

from epiroute.kernels import kernel
from epiroute.routing.hierarchy.customize import DOWN, UP, Hierarchy
from epiroute.routing.hierarchy.scratch import zeroed_scratch
from epiroute.routing.hierarchy.shape import ABSENT
from epiroute.routing.terminals import CorePath, Terminals
from epiroute.routing.weights import NO_WAY, as_int64

Longs = NDArray[np.int64]
_LOWER = 2  # Scratch rows UP and DOWN hold weights less NO_WAY; rows _LOWER + each, the rank they came from.


def core_paths(
    hierarchy: Hierarchy, count: int, starts: tuple[Longs, Terminals], ends: tuple[Longs, Terminals]
) -> list[CorePath | None]:
    """Return for each of `count` legs the cheapest way, if any. Terminals come with their leg, in its order.

    All are searched in one call, since a thread that returns to Python may wait long for its turn.
    """
    first_start, first_end = (np.searchsorted(leg, np.arange(count + 1)) for leg, _ in (starts, ends))
    found, scratch = np.empty((count, 4), np.int64), zeroed_scratch(4, len(hierarchy.shape.node))
    arcs = _search_all(hierarchy, first_start, starts[1], first_end, ends[1], scratch, found)
    own_arcs = np.split(arcs, found[:-1, 3])
    return [
        CorePath(weight, start, end, own) if weight < NO_WAY else None
        for (weight, start, end, _), own in zip(found.tolist(), own_arcs, strict=False)
    ]


@kernel
def _search_all(
    hierarchy: Hierarchy,
    first_start: Longs,
    starts: Terminals,
    first_end: Longs,
    ends: Terminals,
    scratch: Longs,
    found: Longs,
) -> Longs:
    """Return all legs' arcs in a row. Fill `found` with each one's weight, ends, and where its arcs stop."""
    arcs = [0]
    for leg in range(len(found)):
        own_starts, own_ends = (
            slice(first_start[leg], first_start[leg + 1]),
            slice(first_end[leg], first_end[leg + 1]),
        )
        found[leg, 0], found[leg, 1], found[leg, 2] = _search(
            hierarchy,
            Terminals(starts.node[own_starts], starts.weight[own_starts]),
            Terminals(ends.node[own_ends], ends.weight[own_ends]),
            scratch,
            arcs,
        )
        found[leg, 3] = len(arcs) - 1
    in_a_row = np.empty(len(arcs) - 1, np.int64)
    for index in range(len(in_a_row)):
        in_a_row[index] = arcs[index + 1]
    return in_a_row


@kernel
def _search(
    hierarchy: Hierarchy, starts: Terminals, ends: Terminals, scratch: Longs, arcs: list[int]
) -> tuple[int, int, int]:
    shape = hierarchy.shape
    ranks = np.empty(len(starts.node) + len(ends.node), np.int64)
    for index in range(len(ranks)):
        direction = UP if index < len(starts.node) else DOWN
        terminals, own = (starts, index) if direction == UP else (ends, index - len(starts.node))
        rank = ranks[index] = shape.rank[terminals.node[own]]
        scratch[direction, rank] = min(scratch[direction, rank], terminals.weight[own] - NO_WAY)
        scratch[_LOWER + direction, rank] = ABSENT
    total, top = _climb(hierarchy, ranks.copy(), scratch)

    pending = [(0, 0, 0)]  # Edges to unpack, as rank from, rank to and weight; the next to drive is last.
    start = end = top
    if total < NO_WAY:
        while scratch[_LOWER + DOWN, end] != ABSENT:
            lower = scratch[_LOWER + DOWN, end]
            pending.insert(1, (end, lower, scratch[DOWN, end] - scratch[DOWN, lower]))
            end = lower
        while scratch[_LOWER + UP, start] != ABSENT:
            lower = scratch[_LOWER + UP, start]
            pending.append((lower, start, scratch[UP, start] - scratch[UP, lower]))
            start = lower
    for rank in ranks:
        while rank != ABSENT:
            scratch[UP, rank] = scratch[DOWN, rank] = 0
            rank = shape.parent[rank]
    if total >= NO_WAY:
        return total, start, end
    _unpack(hierarchy, pending, arcs)
    return total, as_int64(shape.node[start]), as_int64(shape.node[end])


@kernel
def _climb(hierarchy: Hierarchy, climbers: Longs, scratch: Longs) -> tuple[int, int]:
    """Relax the climbers' ancestors in rank order. Return the least weight, and where its halves meet."""
    shape, total, top = hierarchy.shape, NO_WAY, ABSENT
    while True:
        rank = ABSENT
        for climber in climbers:
            if climber != ABSENT and (rank == ABSENT or climber < rank):
                rank = climber
        if rank == ABSENT:
            return total, top
        for index in range(len(climbers)):
            if climbers[index] == rank:
                climbers[index] = shape.parent[rank]
        through = (scratch[UP, rank] + NO_WAY) + (scratch[DOWN, rank] + NO_WAY)
        if through < total:
            total, top = through, rank
        for direction in range(2):
            here = scratch[direction, rank]
            if here + NO_WAY < total:
                for edge in range(shape.first_up[rank], shape.first_up[rank + 1]):
                    upper, further = shape.upper[edge], here + hierarchy.edge_weight[edge, direction]
                    if further < scratch[direction, upper]:
                        scratch[direction, upper], scratch[_LOWER + direction, upper] = further, rank


@kernel
def _unpack(hierarchy: Hierarchy, pending: list[tuple[int, int, int]], arcs: list[int]) -> None:
    """Replace each edge by the arc or the lower triangle that has its weight."""
    shape, edge_weight, graph, arc_weight, is_usable = hierarchy
    while len(pending) > 1:
        start, end, weight = pending.pop()
        for arc in range(graph.first_out[shape.node[start]], graph.first_out[shape.node[start] + 1]):
            if graph.head[arc] == shape.node[end] and is_usable[arc] and arc_weight[arc] == weight:
                arcs.append(arc)
                break
        else:
            mine, theirs = shape.first_down[start + 1] - 1, shape.first_down[end + 1] - 1
            while mine >= shape.first_down[start] and theirs >= shape.first_down[end]:
                lower, other = as_int64(shape.down_lower[mine]), shape.down_lower[theirs]
                if lower == other:
                    down, up = (
                        edge_weight[shape.down_edge[mine], DOWN],
                        edge_weight[shape.down_edge[theirs], UP],
                    )
                    if down + up == weight:
                        pending.append((lower, end, up))
                        pending.append((start, lower, down))
                        break
                mine -= lower >= other
                theirs -= other >= lower
