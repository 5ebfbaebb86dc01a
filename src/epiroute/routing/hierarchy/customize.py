"""Gives each shortcut of the hierarchy the weight of the cheapest way beneath it."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.arrays import Int32s, Mask
from epiroute.kernels import lean_kernel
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
    weight = np.empty((len(topology.upper), 2), np.int64)

    def weigh(ranks: Int32s) -> None:
        shortcut_to = np.empty(len(topology.node), np.uint32)
        _weigh_shortcuts(topology, arc_weight, is_usable, ranks, weight, shortcut_to)

    *cells, top = np.split(topology.cell_ranks, topology.first_of_cell[1:-1])
    list(threads.map(weigh, sorted(filter(len, cells), key=len, reverse=True)))
    weigh(top)
    return Hierarchy(topology, weight, graph, arc_weight, is_usable)


@lean_kernel
def _weigh_shortcuts(
    topology: Topology,
    arc_weight: Weights,
    is_usable: Mask,
    ranks: Int32s,
    weight: Weights,
    shortcut_to: NDArray[np.uint32],
) -> None:
    """Fill `weight` for the upward shortcuts of `ranks`, which rise.

    It writes no other shortcut, so cells can run side by side. `shortcut_to` is working memory, by rank.
    Unsigned indices spare Numba's check for negative ones.
    """
    first_up = topology.first_up
    upper = topology.upper
    for rank in ranks:
        for shortcut in range(np.uint64(first_up[rank]), np.uint64(first_up[rank + 1])):
            shortcut_to[np.uint32(upper[shortcut])] = shortcut
            weight[shortcut, UP] = weight[shortcut, DOWN] = NO_WAY

        for row in range(np.uint64(topology.first_arc[rank]), np.uint64(topology.first_arc[rank + 1])):
            arc = np.uint32(topology.arc[row])
            own = np.uint32(topology.arc_slot[row] >> 1)
            direction = np.uint32(topology.arc_slot[row] & 1)
            if is_usable[arc]:
                weight[own, direction] = min(weight[own, direction], arc_weight[arc])

        # Lower triangles: down to a lower rank, and up from there to one of this rank's upper neighbours.
        for row in range(np.uint64(topology.first_down[rank]), np.uint64(topology.first_down[rank + 1])):
            below = np.uint32(topology.down_shortcut[row])
            down = weight[below, DOWN]
            up = weight[below, UP]
            if min(down, up) >= NO_WAY:
                continue
            for side in range(np.uint64(below + 1), np.uint64(below + 1 + topology.down_followers[row])):
                own = shortcut_to[np.uint32(upper[side])]
                weight[own, UP] = min(weight[own, UP], down + weight[side, UP])
                weight[own, DOWN] = min(weight[own, DOWN], up + weight[side, DOWN])
