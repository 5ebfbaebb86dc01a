"""The A* search of Hart, Nilsson and Raphael, with the straight-line estimate of Vernieuwe and others."""

import heapq

import numpy as np

from epiroute.arrays import Floats, Int64s, Mask
from epiroute.kernels import kernel
from epiroute.network.graph.directed import Graph
from epiroute.routing.terminals import CorePath, Terminals
from epiroute.routing.weights import DURATION_BITS, NO_WAY, Weights, as_int64

_NO_ARC = -1


def a_star(
    graph: Graph,
    arc_weight: Weights,
    is_usable: Mask,
    starts: Terminals,
    ends: Terminals,
    junction_xyz: Floats,
    goal_xyz: Floats,
    cost_per_m: float,
) -> CorePath | None:
    """Return the cheapest way from any start to any end, or None if there is none.

    No way from a node to the goal, an end's own weight included, may cost less than `cost_per_m` times
    the straight line. With 0 it is Dijkstra's search.
    """
    if not len(starts.node) or not len(ends.node):
        return None
    # Weights are stored less NO_WAY: zeroed memory then means "not reached", and costs nothing until touched.
    best, to_goal, arc_before = (np.zeros(graph.node_count, np.int64) for _ in range(3))
    np.minimum.at(to_goal, ends.node, ends.weight - NO_WAY)
    goal = np.append(goal_xyz, cost_per_m)
    weight, end = _search(graph, arc_weight, is_usable, starts, to_goal, junction_xyz, goal, best, arc_before)
    if weight >= NO_WAY:
        return None
    arcs = []
    node = end
    while (arc := arc_before[node]) != _NO_ARC:
        arcs.append(arc)
        node = graph.tail[arc]
    return CorePath(weight, int(node), end, np.array(arcs[::-1], np.int64))


@kernel
def _estimate(junction_xyz: Floats, junction: int, goal: Floats) -> int:
    """Return a lower bound on the weight to `goal`: its x, y, z in metres, and then the cost of a metre."""
    squared_m = 0.0
    for axis in range(3):
        squared_m += (junction_xyz[junction, axis] - goal[axis]) ** 2
    return max(0, int(np.sqrt(squared_m) * goal[3]) - 1) << DURATION_BITS


@kernel
def _search(
    graph: Graph,
    arc_weight: Weights,
    is_usable: Mask,
    starts: Terminals,
    to_goal: Weights,
    junction_xyz: Floats,
    goal: Floats,
    best: Weights,
    arc_before: Int64s,
) -> tuple[int, int]:
    """Return the least weight from `starts` to an end, and that end; NO_WAY if there is none.

    By node, `to_goal` is the weight of ending there, and `best` gets the weight from the starts, both less
    NO_WAY. `arc_before` gets the arc by which each node was reached.
    """
    queue = [(NO_WAY, NO_WAY, -1)]
    for start in range(len(starts.node)):
        node = starts.node[start]
        weight = starts.weight[start]
        if weight - NO_WAY < best[node]:
            best[node] = weight - NO_WAY
            arc_before[node] = _NO_ARC
            heapq.heappush(
                queue, (weight + _estimate(junction_xyz, graph.junction[node], goal), weight, node)
            )
    total = NO_WAY
    end = -1
    while queue[0][0] < total:
        _, weight, node = heapq.heappop(queue)
        if weight - NO_WAY > best[node]:
            continue
        if weight + (to_goal[node] + NO_WAY) < total:
            total = weight + (to_goal[node] + NO_WAY)
            end = node
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head = as_int64(graph.head[arc])
            further = weight + arc_weight[arc]
            if is_usable[arc] and further - NO_WAY < best[head]:
                best[head] = further - NO_WAY
                arc_before[head] = arc
                estimate = _estimate(junction_xyz, graph.junction[head], goal)
                heapq.heappush(queue, (further + estimate, further, head))
    return total, end
