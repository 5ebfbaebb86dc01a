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


class Hierarchy(NamedTuple):
    """A topology with weights, and the arcs that they came from."""

    topology: Topology
    shortcut_weight: Weights
    graph: Graph
    arc_weight: Weights
    is_usable: Mask


def customize(
    topology: Topology, graph: Graph, arc_weight: Weights, is_usable: Mask, threads: Executor
) -> Hierarchy:
    """Return the hierarchy for the usable arcs, all of which the topology must include."""
    weight = np.empty(len(topology.upper), np.int64)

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
    """Fill `weight` for the fans of `ranks`, which rise.

    It writes no other shortcut, so cells can run side by side. `shortcut_to` is working memory, by rank.
    Unsigned indices spare Numba's check for negative ones.
    """
    first_up = topology.first_up
    upper = topology.upper
    first_detour = topology.first_detour
    for rank in ranks:
        for shortcut in range(np.uint64(first_up[2 * rank]), np.uint64(first_up[2 * rank + 2])):
            weight[shortcut] = NO_WAY
        for row in range(np.uint64(topology.first_arc[rank]), np.uint64(topology.first_arc[rank + 1])):
            arc = np.uint32(topology.arc[row])
            own = np.uint32(topology.arc_shortcut[row])
            weight[own] = min(weight[own], arc_weight[arc] if is_usable[arc] else NO_WAY)

        for fan in range(2 * rank, 2 * rank + 2):
            for shortcut in range(np.uint64(first_up[fan]), np.uint64(first_up[fan + 1])):
                shortcut_to[np.uint32(upper[shortcut])] = shortcut
            for row in range(np.uint64(first_detour[fan]), np.uint64(first_detour[fan + 1])):
                detour = topology.detour[row]
                first_half = weight[np.uint32(detour)]
                start = np.uint64(detour + topology.onward_offset[row])
                for onward in range(start, start + np.uint64(topology.onward_count[row])):
                    own = shortcut_to[np.uint32(upper[onward])]
                    weight[own] = min(weight[own], first_half + weight[onward])
