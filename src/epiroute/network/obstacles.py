"""Names what keeps a truck from a road: the limit on the least obstructed way there or back."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from epiroute.geodesy import Floats
from epiroute.network.permits import CAR, NOWHERE, Mask, Permits, permits_for
from epiroute.network.roads import NO_BARRIER
from epiroute.network.rules import Access

_CLOSED_ARC_M = 100_000  # So that the way with the fewest obstacles wins.
_Tree = tuple[Floats, NDArray[np.int32]]


@dataclass(frozen=True, eq=False)
class Obstacles:
    permits: Permits
    _trees: dict[tuple[int, bool], _Tree] = field(default_factory=dict)

    def between(self, component: int, road: int) -> str | None:
        """Return "Mill Lane has a weight limit of 7.5 t, …", or None if not even a car could get there."""
        if not self.permits.vehicle.is_truck or component == NOWHERE:
            return None
        ways = [self._way(component, road, outward) for outward in (True, False)]
        if ways[0] is None or ways[1] is None:
            return None
        for arc in (*ways[0], *ways[1]):
            if self.permits.arc_access[arc] == Access.CLOSED:
                return self._on_arc(arc)
        network = self.permits.network
        limit = self._limit(int(network.roads.rules[road]), slice(None))
        return limit and f"{network.road_name(road)} {limit}"

    def _way(self, component: int, road: int, outward: bool) -> list[int] | None:
        """Return the arcs between the component and the road's nearer end, from the component's side."""
        graph, roads = self.permits.network.graph, self.permits.network.roads
        if (component, outward) not in self._trees:
            self._trees[component, outward] = self._grow_tree(component, outward)
        away_m, before = self._trees[component, outward]
        _, ends = graph.nodes_at(roads.course_start[2 * road : 2 * road + 2])
        node = int(ends[away_m[ends].argmin()])
        if np.isinf(away_m[node]):
            return None
        arcs = []
        while before[node] >= 0:
            tail, head = (before[node], node) if outward else (node, before[node])
            out = np.arange(graph.first_out[tail], graph.first_out[tail + 1])
            parallel = out[graph.head[out] == head]
            arcs.append(int(parallel[self.permits.arc_access[parallel].argmax()]))
            node = int(before[node])
        return arcs[::-1]

    def _grow_tree(self, component: int, outward: bool) -> _Tree:
        permits, network, graph = self.permits, self.permits.network, self.permits.network.graph
        near, far = (graph.tail, graph.head) if outward else (graph.head, graph.tail)
        is_open: Mask = (permits.arc_access > 0) | (permits_for(network, CAR).arc_access > 0)
        arcs = np.flatnonzero(is_open & (permits.component[far] != component))
        length_m = (
            network.length_m[graph.course[arcs] >> 1] + 1 + _CLOSED_ARC_M * (permits.arc_access[arcs] == 0)
        )
        # SciPy adds up parallel arcs, so only the best of each stays.
        by_length = np.argsort(length_m, kind="stable")
        ends = np.column_stack([near[arcs], far[arcs]])[by_length]
        ends, first = np.unique(ends, axis=0, return_index=True)
        matrix = csr_array((length_m[by_length][first], ends.T), shape=(graph.node_count,) * 2)
        sources = np.flatnonzero(permits.component == component)
        away_m, before, _ = dijkstra(matrix, indices=sources, min_only=True, return_predecessors=True)
        return away_m, before

    def _on_arc(self, arc: int) -> str:
        network = self.permits.network
        course, junction = int(network.graph.course[arc]), network.graph.junction[network.graph.tail[arc]]
        lon, lat = network.junction_lon_lat[junction]
        where = f"{network.road_name(course >> 1)} at {lon:.5f},{lat:.5f}"
        if limit := self._limit(int(network.roads.rules[course >> 1]), course & 1):
            return f"{where} {limit}"
        barrier = int(network.roads.barrier[junction])
        if barrier != NO_BARRIER and (limit := self._limit(barrier, slice(None))):
            return f"a barrier on {where} {limit}"
        return f"trucks may not turn into {where}"

    def _limit(self, rules_index: int, direction: int | slice) -> str | None:
        rules, truck = self.permits.network.roads.rules_table[rules_index], self.permits.vehicle
        if (limit_t := np.min(rules["max_weight_t"][direction])) < truck.weight_t:
            return f"has a weight limit of {limit_t:.3g} t, and the truck weighs {truck.weight_t:g} t"
        if (limit_m := rules["max_height_m"]) < truck.height_m:
            return f"has a height limit of {limit_m:.3g} m, and the truck is {truck.height_m:g} m high"
        return "is closed to trucks" if np.max(rules["truck"][direction]) == Access.CLOSED else None
