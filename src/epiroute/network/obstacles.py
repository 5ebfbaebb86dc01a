"""Names what keeps a vehicle from a road: the limit on the least obstructed way there or back."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from epiroute.arrays import Floats, Int32s, Ints
from epiroute.network.access import CAR, NOWHERE, VehicleAccess, access_for
from epiroute.network.graph.lines import distinct, spans
from epiroute.network.graph.roads import NO_BARRIER
from epiroute.network.graph.rules import Access
from epiroute.network.road_rules import LIMITS

_CLOSED_ARC_M = 100_000  # So that the way with the fewest obstacles wins.


class _Tree(NamedTuple):
    """The least obstructed ways between a component and what lies outside it."""

    nodes: Ints  # Rising. The other two go by a place in this.
    away_m: Floats
    before: Int32s

    def away_m_at(self, nodes: Ints) -> Floats:
        row = np.searchsorted(self.nodes, nodes).clip(max=len(self.nodes) - 1)
        return np.where(self.nodes[row] == nodes, self.away_m[row], np.inf)

    def way_from(self, node: int) -> list[int]:
        """Return the nodes from this one to the component."""
        rows = [np.searchsorted(self.nodes, node)]
        while self.before[rows[-1]] >= 0:
            rows.append(self.before[rows[-1]])
        return list(self.nodes[rows].tolist())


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
        tree = self._trees[component, outward]
        _, ends = graph.nodes_at(roads.directed_edge_start[2 * road : 2 * road + 2])
        if (self.vehicle_access.component[ends] == component).any():
            return []
        away_m = tree.away_m_at(ends)
        first_steps = {}
        if not outward:  # The tree leaves out the junctions' own nodes, which only begin a way.
            for row, junction in enumerate(ends[:2].tolist()):
                out = self._open(np.arange(graph.first_out[junction], graph.first_out[junction + 1]))
                heads = graph.head[out]
                is_inside = self.vehicle_access.component[heads] == component
                through_m = np.where(is_inside, 0, tree.away_m_at(heads)) + self._length_m(out)
                if len(out):
                    away_m[row] = through_m.min()
                    first_steps[junction] = int(heads[through_m.argmin()])
        if np.isinf(away_m.min()):
            return None
        nodes = [int(ends[away_m.argmin()])]
        if nodes[0] in first_steps:
            nodes.append(first_steps[nodes[0]])
        if self.vehicle_access.component[nodes[-1]] != component:
            nodes += tree.way_from(nodes[-1])[1:]
        arcs = []
        for far, near in pairwise(nodes):
            tail, head = (near, far) if outward else (far, near)
            out = np.arange(graph.first_out[tail], graph.first_out[tail + 1])
            parallel = out[graph.head[out] == head]
            arcs.append(int(parallel[self.vehicle_access.arc_access[parallel].argmax()]))
        return arcs[::-1]

    def _grow_tree(self, component: int, outward: bool) -> _Tree:
        """Search only the arcs outside the component, which as a rule are a small part of the map."""
        graph = self.vehicle_access.network.graph
        components = self.vehicle_access.component
        first_copy = graph.first_copy[0]
        outside = first_copy + np.flatnonzero(components[first_copy:] != component)
        first = graph.first_in if outward else graph.first_out
        slots = spans(first[outside], first[outside + 1] - first[outside])
        arcs = self._open(graph.arcs_in[slots] if outward else slots)
        near, far = (graph.tail, graph.head) if outward else (graph.head, graph.tail)
        nodes = distinct(np.r_[0, near[arcs], far[arcs]])  # With node 0, the tree is never empty.
        length_m = self._length_m(arcs)
        # SciPy adds up parallel arcs, so only the best of each stays.
        by_length = np.argsort(length_m)
        pair = np.searchsorted(nodes, near[arcs]) * len(nodes) + np.searchsorted(nodes, far[arcs])
        pair, best = np.unique(pair[by_length], return_index=True)
        matrix = csr_array((length_m[by_length[best]], np.divmod(pair, len(nodes))), shape=(len(nodes),) * 2)
        sources = np.flatnonzero(components[nodes] == component)
        if not len(sources):
            return _Tree(nodes, np.full(len(nodes), np.inf), np.full(len(nodes), NOWHERE, np.int32))
        away_m, before, _ = dijkstra(matrix, indices=sources, min_only=True, return_predecessors=True)
        return _Tree(nodes, away_m, before)

    def _open(self, arcs: Ints) -> Ints:
        """Return those that this vehicle or a car may drive."""
        by_car = access_for(self.vehicle_access.network, CAR).arc_access[arcs]
        return np.asarray(arcs[(self.vehicle_access.arc_access[arcs] > 0) | (by_car > 0)])

    def _length_m(self, arcs: Ints) -> Floats:
        network = self.vehicle_access.network
        length_m = network.length_m[network.graph.directed_edge[arcs] >> 1] + 1  # SciPy drops zeros.
        length_m[self.vehicle_access.arc_access[arcs] == Access.CLOSED] += _CLOSED_ARC_M
        return np.asarray(length_m)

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
