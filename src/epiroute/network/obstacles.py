"""Names what keeps a vehicle from a road: the limit on the least obstructed way there or back."""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from epiroute.arrays import Floats, Int32s, Mask
from epiroute.network.access import CAR, NOWHERE, VehicleAccess, access_for
from epiroute.network.graph.roads import NO_BARRIER
from epiroute.network.graph.rules import Access
from epiroute.network.road_rules import LIMITS

_CLOSED_ARC_M = 100_000  # So that the way with the fewest obstacles wins.
_Tree = tuple[Floats, Int32s]


@dataclass(frozen=True, eq=False)
class Obstacles:
    vehicle_access: VehicleAccess
    _trees: dict[tuple[int, bool], _Tree] = field(default_factory=dict)

    def between(self, component: int, road: int) -> str | None:
        """Return "Mill Lane has a weight limit of 7.5 t, …", or None if no car could get there either."""
        if self.vehicle_access.profile == CAR or component == NOWHERE:
            return None
        ways = [self._way(component, road, outward) for outward in (True, False)]
        if ways[0] is None or ways[1] is None:
            return None
        for arc in (*ways[0], *ways[1]):
            if self.vehicle_access.arc_access[arc] == Access.CLOSED:
                return self._on_arc(arc)
        network = self.vehicle_access.network
        limit = self._limit(int(network.roads.rules[road]), slice(None))
        return limit and f"{network.road_name(road)} {limit}"

    def _way(self, component: int, road: int, outward: bool) -> list[int] | None:
        """Return the arcs between the component and the road's nearer end, from the component's side."""
        graph = self.vehicle_access.network.graph
        roads = self.vehicle_access.network.roads
        if (component, outward) not in self._trees:
            self._trees[component, outward] = self._grow_tree(component, outward)
        away_m, before = self._trees[component, outward]
        _, ends = graph.nodes_at(roads.directed_edge_start[2 * road : 2 * road + 2])
        node = int(ends[away_m[ends].argmin()])
        if np.isinf(away_m[node]):
            return None
        arcs = []
        while before[node] >= 0:
            tail, head = (before[node], node) if outward else (node, before[node])
            out = np.arange(graph.first_out[tail], graph.first_out[tail + 1])
            parallel = out[graph.head[out] == head]
            arcs.append(int(parallel[self.vehicle_access.arc_access[parallel].argmax()]))
            node = int(before[node])
        return arcs[::-1]

    def _grow_tree(self, component: int, outward: bool) -> _Tree:
        vehicle_access = self.vehicle_access
        network = vehicle_access.network
        graph = network.graph
        near, far = (graph.tail, graph.head) if outward else (graph.head, graph.tail)
        is_open: Mask = (vehicle_access.arc_access > 0) | (access_for(network, CAR).arc_access > 0)
        arcs = np.flatnonzero(is_open & (vehicle_access.component[far] != component))
        length_m = network.length_m[graph.directed_edge[arcs] >> 1] + 1  # SciPy drops arcs of no length.
        length_m[vehicle_access.arc_access[arcs] == Access.CLOSED] += _CLOSED_ARC_M
        # SciPy adds up parallel arcs, so only the best of each stays.
        by_length = np.argsort(length_m, kind="stable")
        ends = np.column_stack([near[arcs], far[arcs]])[by_length]
        ends, first = np.unique(ends, axis=0, return_index=True)
        matrix = csr_array((length_m[by_length][first], ends.T), shape=(graph.node_count,) * 2)
        sources = np.flatnonzero(vehicle_access.component == component)
        away_m, before, _ = dijkstra(matrix, indices=sources, min_only=True, return_predecessors=True)
        return away_m, before

    def _on_arc(self, arc: int) -> str:
        network = self.vehicle_access.network
        edge = int(network.graph.directed_edge[arc])
        junction = network.graph.junction[network.graph.tail[arc]]
        lon, lat = network.junction_lon_lat[junction]
        where = f"{network.road_name(edge >> 1)} at {lon:.5f},{lat:.5f}"
        if limit := self._limit(int(network.roads.rules[edge >> 1]), edge & 1):
            return f"{where} {limit}"
        barrier = int(network.roads.barrier[junction])
        if barrier != NO_BARRIER and (limit := self._limit(barrier, slice(None))):
            return f"a barrier on {where} {limit}"
        return f"trucks may not turn into {where}"

    def _limit(self, rules_index: int, direction: int | slice) -> str | None:
        rules = self.vehicle_access.network.roads.rules_table[rules_index]
        for name, measure in self.vehicle_access.profile.measures:
            maximum = np.min(rules[name]["to_enter"][direction])
            if maximum < measure:
                return LIMITS[name].message.format(limit=maximum, measure=measure)
        directions = [direction] if isinstance(direction, int) else [0, 1]
        for ban in sorted(self.vehicle_access.profile.bans):
            if ban.rules == rules_index and ban.direction in directions and ban.access is Access.CLOSED:
                return f"is closed all day ({ban.text})"
        if self.vehicle_access.profile.is_truck and np.max(rules["truck"][direction]) == Access.CLOSED:
            return "is closed to trucks"
        return None
