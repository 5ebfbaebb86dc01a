"""Gives each shortcut of the hierarchy the weight of the cheapest way beneath it."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Mask
from epiroute.kernels import kernel
from epiroute.network.graph.directed import Graph
from epiroute.routing.hierarchy.topology import Topology
from epiroute.routing.weights import NO_WAY, Weights

UP = 0
DOWN = 1


class Hierarchy(NamedTuple):
    """A topology with weights, and the arcs that they came from."""

    topology: Topology
    shortcut_weight: Weights  # By shortcut: UP, from its lower rank to its upper, and DOWN.
    graph: Graph
    arc_weight: Weights
    is_usable: Mask


def customize(
    topology: Topology, graph: Graph, arc_weight: Weights, is_usable: Mask, threads: Executor
) -> Hierarchy:
    """Return the hierarchy for the usable arcs, all of which the topology must include."""
    hierarchy = Hierarchy(
        topology, np.empty((len(topology.upper), 2), np.int64), graph, arc_weight, is_usable
    )

    def weigh(ranks: Int32s) -> None:
        _weigh_shortcuts(hierarchy, ranks, np.empty(len(topology.node), np.uint32))

    *cells, top = np.split(topology.cell_ranks, topology.first_of_cell[1:-1])
    list(threads.map(weigh, sorted(filter(len, cells), key=len, reverse=True)))
    weigh(top)
    return hierarchy


@kernel
def _weigh_shortcuts(hierarchy: Hierarchy, ranks: Int32s, shortcut_to: Int32s) -> None:
    """Fill `shortcut_weight` for the upward shortcuts of `ranks`, which rise, from the arcs' weights.

    It writes no other shortcut, so cells can run side by side. `shortcut_to` is working memory, by rank.
    """
    topology, weight, graph, arc_weight, is_usable = hierarchy
    for rank in ranks:
        for shortcut in range(topology.first_up[rank], topology.first_up[rank + 1]):
            shortcut_to[topology.upper[shortcut]] = shortcut
            weight[shortcut, UP] = weight[shortcut, DOWN] = NO_WAY

        node = topology.node[rank]
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            if is_usable[arc] and topology.rank[graph.head[arc]] > rank:
                own = shortcut_to[topology.rank[graph.head[arc]]]
                weight[own, UP] = min(weight[own, UP], arc_weight[arc])
        for slot in range(graph.first_in[node], graph.first_in[node + 1]):
            arc = graph.arcs_in[slot]
            if is_usable[arc] and topology.rank[graph.tail[arc]] > rank:
                own = shortcut_to[topology.rank[graph.tail[arc]]]
                weight[own, DOWN] = min(weight[own, DOWN], arc_weight[arc])

        # Lower triangles: down to a lower rank, and up from there to one of this rank's upper neighbours.
        for slot in range(topology.first_down[rank], topology.first_down[rank + 1]):
            below = topology.down_shortcut[slot]
            down = weight[below, DOWN]
            up = weight[below, UP]
            # Unsigned indices spare Numba's check for negative ones, in the loop that takes most of the time.
            for side in range(
                np.uint64(below + 1), np.uint64(topology.first_up[topology.down_lower[slot] + 1])
            ):
                own = shortcut_to[np.uint32(topology.upper[side])]
                weight[own, UP] = min(weight[own, UP], down + weight[side, UP])
                weight[own, DOWN] = min(weight[own, DOWN], up + weight[side, DOWN])
