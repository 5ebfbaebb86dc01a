"""Gives each edge of the hierarchy the weight of the cheapest way beneath it."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Mask
from epiroute.kernels import kernel
from epiroute.network.graph.directed import Graph
from epiroute.routing.hierarchy.shape import Shape
from epiroute.routing.weights import NO_WAY, Weights

UP = 0
DOWN = 1


class Hierarchy(NamedTuple):
    """A shape with weights, and the arcs that they came from."""

    shape: Shape
    edge_weight: Weights  # By edge: UP, from its lower rank to its upper, and DOWN.
    graph: Graph
    arc_weight: Weights
    is_usable: Mask


def customize(
    shape: Shape, graph: Graph, arc_weight: Weights, is_usable: Mask, threads: Executor
) -> Hierarchy:
    """Return the hierarchy for the usable arcs, all of which the shape must include."""
    hierarchy = Hierarchy(shape, np.empty((len(shape.upper), 2), np.int64), graph, arc_weight, is_usable)

    def weigh(ranks: Int32s) -> None:
        _weigh_edges(hierarchy, ranks, np.empty(len(shape.node), np.uint32))

    *cells, top = np.split(shape.cell_ranks, shape.first_of_cell[1:-1])
    list(threads.map(weigh, sorted(filter(len, cells), key=len, reverse=True)))
    weigh(top)
    return hierarchy


@kernel
def _weigh_edges(hierarchy: Hierarchy, ranks: Int32s, edge_to: Int32s) -> None:
    """Weigh the upward edges of each rank. It writes no other edge, so cells can run side by side."""
    shape, weight, graph, arc_weight, is_usable = hierarchy
    for rank in ranks:
        for edge in range(shape.first_up[rank], shape.first_up[rank + 1]):
            edge_to[shape.upper[edge]] = edge
            weight[edge, UP] = weight[edge, DOWN] = NO_WAY

        node = shape.node[rank]
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            if is_usable[arc] and shape.rank[graph.head[arc]] > rank:
                own = edge_to[shape.rank[graph.head[arc]]]
                weight[own, UP] = min(weight[own, UP], arc_weight[arc])
        for slot in range(graph.first_in[node], graph.first_in[node + 1]):
            arc = graph.arcs_in[slot]
            if is_usable[arc] and shape.rank[graph.tail[arc]] > rank:
                own = edge_to[shape.rank[graph.tail[arc]]]
                weight[own, DOWN] = min(weight[own, DOWN], arc_weight[arc])

        # Lower triangles: down to a lower rank, and up from there to one of this rank's upper neighbours.
        for slot in range(shape.first_down[rank], shape.first_down[rank + 1]):
            below = shape.down_edge[slot]
            down = weight[below, DOWN]
            up = weight[below, UP]
            # Unsigned indices spare Numba's check for negative ones, in the loop that takes most of the time.
            for side in range(np.uint64(below + 1), np.uint64(shape.first_up[shape.down_lower[slot] + 1])):
                own = edge_to[np.uint32(shape.upper[side])]
                weight[own, UP] = min(weight[own, UP], down + weight[side, UP])
                weight[own, DOWN] = min(weight[own, DOWN], up + weight[side, DOWN])
