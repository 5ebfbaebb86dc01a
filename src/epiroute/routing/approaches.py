"""The first and last part of a leg: between a stop and the core of public roads.

Restricted roads are searched only here, so none can serve as a short cut in the middle of a leg. Those
beside an infected farm are its *drives*: a stop uses as few metres of them as it can, whatever that costs.
"""

import numpy as np

from epiroute.arrays import Floats, Int64s, Ints
from epiroute.network.access import VehicleAccess
from epiroute.network.graph.directed import Graph
from epiroute.network.graph.lines import first_of_each, spans
from epiroute.network.graph.rules import Access
from epiroute.routing.approach_search import LAST_RESORT_M, NONE, Approaches, SearchSpace, grow_trees
from epiroute.routing.costs import Costs
from epiroute.routing.infected_farms import metres_on_drives
from epiroute.routing.places import MID_ROAD, Places
from epiroute.routing.weights import NO_WAY, Weights

# A farm may have several ways out, but tracks that go on much further than the shortest are a short cut.
FURTHER_RESTRICTED_M = 1000
_PUBLIC = int(Access.PUBLIC)


def find_approaches(
    costs: Costs, places: Places, link_weight: Weights, own_circle: Int64s, *, arriving: bool
) -> Approaches:
    """Return the cheapest ways from each stop to the core or, when `arriving`, from the core to each stop."""
    vehicle_access = costs.vehicle_access
    count = len(places.ids)
    place, node, directed_edge, access, arc = _first_steps(vehicle_access, places, arriving)
    # A stop on the public network has no need of a restricted road.
    is_on_core = np.zeros(count, np.bool_)
    is_on_core[place[vehicle_access.is_core[node] & (access == Access.PUBLIC)]] = True
    at_junction = np.flatnonzero(places.junction != MID_ROAD)
    is_on_core[at_junction] = vehicle_access.touches_core[places.junction[at_junction]]
    weight, at_stop, at_node = _weigh_steps(costs, places, place, directed_edge, arc, arriving)
    is_kept = (~is_on_core[place] | (access == Access.PUBLIC)) & (weight < NO_WAY)
    place, node, directed_edge, access, weight, at_stop, at_node = (
        column[is_kept] for column in (place, node, directed_edge, access, weight, at_stop, at_node)
    )
    weight += link_weight[place]
    length_m = np.abs(at_node - at_stop)
    part = np.flatnonzero(directed_edge != NONE)
    deterrence = costs.deterrence(directed_edge[part], length_m[part], enters=arriving)
    drive_m = np.zeros(len(place), np.int64)
    drive_m[part] = metres_on_drives(
        costs.drives, own_circle[place[part]], directed_edge[part] >> 1, at_stop[part], at_node[part]
    )

    space = SearchSpace(
        costs.network.graph,
        costs.arc_access,
        costs.arc_weight,
        costs.network.length_m,
        vehicle_access.entry_deterrence,
        vehicle_access.is_core,
        vehicle_access.touches_core,
        vehicle_access.component,
        vehicle_access.road_component[places.snaps.road],
        np.where(is_on_core, Access.PUBLIC, Access.RESTRICTED).astype(np.int64),
        own_circle,
        costs.drives,
        arriving,
    )
    first = first_of_each(np.bincount(place, minlength=count))
    restricted_m = np.ceil(np.where(access == Access.RESTRICTED, length_m, 0)).astype(np.int64)
    restricted_m[part] += LAST_RESORT_M * (deterrence > 0)
    seeds = Approaches(first, node, restricted_m, directed_edge, np.full(len(node), NONE), drive_m)
    reach = grow_trees(space, seeds, seeds, FURTHER_RESTRICTED_M)
    return grow_trees(space, seeds._replace(weight=weight), reach, NONE)


def _weigh_steps(
    costs: Costs, places: Places, place: Ints, directed_edge: Ints, arc: Ints, arriving: bool
) -> tuple[Weights, Floats, Floats]:
    """Return the weight of each first step, and the mileposts of its stop and its node."""
    part = np.flatnonzero(directed_edge != NONE)
    edge = directed_edge[part]
    at_stop = places.snaps.milepost[place]
    at_node = at_stop.copy()
    at_node[part] = costs.network.lines.directed_edge_ends(edge)[0 if arriving else 1]
    weight = np.zeros(len(place), np.int64)
    if arriving:
        weight[part] = costs.steer(edge, at_node[part], at_stop[part], enters=True)
        weight[part] += costs.driving.steered_turn_weight(arc[part])
    else:
        weight[part] = costs.steer(edge, at_stop[part], at_node[part])
        weight[part] += costs.driving.deterrent * places.turns_round(place[part], edge)
    return weight, at_stop, at_node


def _first_steps(vehicle_access: VehicleAccess, places: Places, arriving: bool) -> Int64s:
    """Return rows of the place, node, directed edge, access and arc of each step from a snapped point."""
    graph = vehicle_access.network.graph
    roads = vehicle_access.network.roads
    at_junction, mid_road = (
        np.flatnonzero((places.junction == MID_ROAD) == is_mid) for is_mid in (False, True)
    )
    row, junction_node = _nodes_at(graph, places.junction[at_junction], arriving)
    nothing = np.full(len(row), NONE)
    junction_steps = at_junction[row], junction_node, nothing, np.full(len(row), _PUBLIC), nothing

    directed_edges = (2 * places.snaps.road[mid_road, None] + (0, 1)).ravel()
    row, tail = _nodes_at(graph, roads.directed_edge_start[directed_edges], arriving)
    degree = graph.first_out[tail + 1] - graph.first_out[tail]
    row = np.repeat(row, degree)
    arc = spans(graph.first_out[tail], degree)
    if arriving:
        access = vehicle_access.arc_access[arc]
        reached = graph.tail[arc]
    else:
        access = vehicle_access.directed_edge_access[graph.directed_edge[arc]]
        reached = graph.head[arc]
    is_driven = (graph.directed_edge[arc] == directed_edges[row]) & (access != Access.CLOSED)
    row = row[is_driven]
    arc = arc[is_driven]
    road_steps = (
        mid_road[row // 2],
        reached[is_driven],
        directed_edges[row],
        access[is_driven],
        arc,
    )

    steps = np.hstack([junction_steps, road_steps]).astype(np.int64)
    return steps[:, np.argsort(steps[0], kind="stable")]


def _nodes_at(graph: Graph, junction: Ints, with_copies: bool) -> tuple[Ints, Ints]:
    if with_copies:
        return graph.nodes_at(junction)
    return np.arange(len(junction)), junction
