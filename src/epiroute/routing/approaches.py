"""The first and last part of a leg: between a stop and the core of public roads.

Restricted roads are searched only here, so none can serve as a short cut in the middle of a leg. Those
beside an infected farm are its *drives*: a stop uses as few metres of them as it can, whatever that costs.
"""

import heapq
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s, Ints, Mask, UInt8s
from epiroute.kernels import inline_kernel, kernel
from epiroute.network.access import VehicleAccess
from epiroute.network.graph.directed import Graph
from epiroute.network.graph.lines import first_of_each, spans
from epiroute.network.graph.rules import Access
from epiroute.routing.costs import Costs
from epiroute.routing.infected_farms import metres_on_drives
from epiroute.routing.places import MID_ROAD, Places
from epiroute.routing.stretches import Stretches
from epiroute.routing.terminals import Terminals
from epiroute.routing.weights import NO_WAY, Weights, as_int64

NONE = -1
# A farm may have several ways out, but tracks that go on much further than the shortest are a short cut.
FURTHER_RESTRICTED_M = 1000
_PUBLIC = int(Access.PUBLIC)


class Approaches(NamedTuple):
    """For each place a tree of *steps*: first[p] up to first[p + 1], each of which reaches one node."""

    first: Int64s
    node: Int64s
    weight: Weights  # Between the stop itself and the node.
    directed_edge: Int64s  # Driven in this step, or NONE where the place joins at the node.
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


class _Ground(NamedTuple):
    graph: Graph
    arc_access: UInt8s
    is_core: Mask
    node_component: Int32s
    place_component: Int32s
    least_access: Int64s  # By place.
    own_circle: Int64s  # By place.
    drives: Stretches
    arriving: bool


def find_approaches(
    costs: Costs, places: Places, link_weight: Weights, own_circle: Int64s, *, arriving: bool
) -> Approaches:
    """Return the cheapest ways from each stop to the core or, when `arriving`, from the core to each stop."""
    vehicle_access = costs.vehicle_access
    count = len(places.ids)
    place, node, directed_edge, access = _first_steps(vehicle_access, places, arriving)
    # A stop on the public network has no call to use a restricted road.
    is_on_core = np.zeros(count, np.bool_)
    is_on_core[place[vehicle_access.is_core[node] & (access == Access.PUBLIC)]] = True
    place, node, directed_edge, access = (
        column[~is_on_core[place] | (access == Access.PUBLIC)]
        for column in (place, node, directed_edge, access)
    )
    weight = link_weight[place]
    length_m = np.zeros(len(place))
    part = np.flatnonzero(directed_edge != NONE)
    at_stop = places.snaps.milepost[place[part]]
    at_node = costs.network.lines.directed_edge_ends(directed_edge[part])[0 if arriving else 1]
    weight[part] += costs.weigh(
        directed_edge[part], *((at_node, at_stop) if arriving else (at_stop, at_node))
    )
    length_m[part] = np.abs(at_node - at_stop)
    drive_m = np.zeros(len(place), np.int64)
    drive_m[part] = metres_on_drives(
        costs.drives, own_circle[place[part]], directed_edge[part] >> 1, at_stop, at_node
    )

    ground = _Ground(
        costs.network.graph,
        vehicle_access.arc_access,
        vehicle_access.is_core,
        vehicle_access.component,
        vehicle_access.road_component[places.snaps.road],
        np.where(is_on_core, Access.PUBLIC, Access.RESTRICTED).astype(np.int64),
        own_circle,
        costs.drives,
        arriving,
    )
    first = first_of_each(np.bincount(place, minlength=count))
    restricted_m = np.ceil(length_m * (access == Access.RESTRICTED)).astype(np.int64)
    seeds = Approaches(first, node, restricted_m, directed_edge, np.full(len(node), NONE), drive_m)
    reach = _spread(ground, _restricted_m(vehicle_access), seeds, seeds, FURTHER_RESTRICTED_M)
    return _spread(ground, costs.arc_weight, seeds._replace(weight=weight), reach, NONE)


def _first_steps(
    vehicle_access: VehicleAccess, places: Places, arriving: bool
) -> tuple[Int64s, Int64s, Int64s, Int64s]:
    """Return the place, node, directed edge and access of each step that touches a stop's join, by place."""
    graph = vehicle_access.network.graph
    roads = vehicle_access.network.roads
    at_junction, mid_road = (
        np.flatnonzero((places.junction == MID_ROAD) == is_mid) for is_mid in (False, True)
    )
    row, junction_node = _nodes_at(graph, places.junction[at_junction], arriving)
    junction_steps = at_junction[row], junction_node, np.full(len(row), NONE), np.full(len(row), _PUBLIC)

    directed_edges = (2 * places.snaps.road[mid_road, None] + (0, 1)).ravel()
    row, tail = _nodes_at(graph, roads.directed_edge_start[directed_edges], arriving)
    degree = graph.first_out[tail + 1] - graph.first_out[tail]
    row = np.repeat(row, degree)
    arc = spans(graph.first_out[tail], degree)
    access = (
        vehicle_access.arc_access[arc]
        if arriving
        else vehicle_access.directed_edge_access[graph.directed_edge[arc]]
    )
    drives = (graph.directed_edge[arc] == directed_edges[row]) & (access != Access.CLOSED)
    row = row[drives]
    arc = arc[drives]
    road_steps = (
        mid_road[row // 2],
        (graph.tail if arriving else graph.head)[arc],
        directed_edges[row],
        access[drives],
    )

    steps = np.hstack([junction_steps, road_steps]).astype(np.int64)
    place, node, directed_edge, access = steps[:, np.argsort(steps[0], kind="stable")]
    return place, node, directed_edge, access


def _nodes_at(graph: Graph, junction: Ints, with_copies: bool) -> tuple[Ints, Ints]:
    return graph.nodes_at(junction) if with_copies else (np.arange(len(junction)), junction)


@lru_cache(maxsize=2)
def _restricted_m(vehicle_access: VehicleAccess) -> Int64s:
    length_m = np.ceil(vehicle_access.network.length_m).astype(np.int64)[
        vehicle_access.network.graph.directed_edge >> 1
    ]
    return np.asarray(length_m * (vehicle_access.arc_access == Access.RESTRICTED))


def _spread(
    ground: _Ground, weight: Int64s, seeds: Approaches, within: Approaches, further: int
) -> Approaches:
    first = np.zeros(len(seeds.first), np.int64)
    steps = np.empty((5, 8 * len(seeds.node) + len(within.node) + 64), np.int64)
    while True:
        _search(
            ground, weight, seeds, within, further, np.zeros(ground.graph.node_count, np.int32), first, steps
        )
        if first[-1] <= steps.shape[1]:
            return Approaches(first, *steps[:, : first[-1]])
        steps = np.empty((5, first[-1]), np.int64)


@inline_kernel
def _drive_m(drives: Stretches, road: int, own_circle: int) -> int:
    """Return how far a whole road runs on the drives of other farms."""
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
    ground: _Ground,
    arc_weight: Int64s,
    seeds: Approaches,
    within: Approaches,
    further: int,
    mark: Int32s,
    first: Int64s,
    steps: Int64s,
) -> None:
    """Run Dijkstra's search from each place as far as the core, filling `steps` as far as it has room.

    It ends `further` beyond the first core node or, if that is NONE, keeps to the nodes of `within`.
    """
    graph = ground.graph
    count = 0
    first_arc = graph.first_in if ground.arriving else graph.first_out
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
            is_core = ground.is_core[node]
            if is_core and ground.node_component[node] != ground.place_component[place]:
                continue
            # The far end of a stop's own lane stays, however far, for the way to a neighbour on that lane.
            if weight > limit and (is_core or previous != NONE):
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
                limit = limit if further == NONE else min(limit, weight + further)
                continue
            for slot in range(first_arc[node], first_arc[node + 1]):
                arc = graph.arcs_in[slot] if ground.arriving else slot
                if ground.arc_access[arc] >= ground.least_access[place]:
                    reached = as_int64(graph.tail[arc] if ground.arriving else graph.head[arc])
                    driven = as_int64(graph.directed_edge[arc])
                    on_drives_m = drive_m + _drive_m(ground.drives, driven >> 1, ground.own_circle[place])
                    heapq.heappush(queue, (on_drives_m, weight + arc_weight[arc], reached, driven, count - 1))
        first[place + 1] = count
