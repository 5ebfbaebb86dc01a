"""The cheapest lawful ways between places, under one set of costs."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int64s, Ints, Mask
from epiroute.geodesy import earth_centred
from epiroute.network.graph.lines import first_of_each
from epiroute.network.graph.rules import Access
from epiroute.routing import weights
from epiroute.routing.approach_search import Approaches, StepIndex
from epiroute.routing.approaches import find_approaches
from epiroute.routing.astar import a_star
from epiroute.routing.costs import Costs
from epiroute.routing.hierarchy.customize import Hierarchy, customize
from epiroute.routing.hierarchy.matrix import core_matrix
from epiroute.routing.hierarchy.path import core_paths
from epiroute.routing.hierarchy.topology import load_topology
from epiroute.routing.infected_farms import metres_on_drives
from epiroute.routing.local_paths import best_local_paths, lower_by_local_paths
from epiroute.routing.places import LINK_KMH, MID_ROAD, Places
from epiroute.routing.stretches import Stretches
from epiroute.routing.terminals import CorePath, Terminals
from epiroute.routing.tolls import Tolls, levy
from epiroute.routing.weights import NO_WAY, Weights


class Path(NamedTuple):
    """A way between two places.

    Its first and last directed edge are driven in part where a place is mid-road.
    """

    origin: int
    destination: int
    weight: int
    directed_edges: Int64s


def customized(costs: Costs, threads: Executor) -> Hierarchy:
    """Return the hierarchy with these costs on the vehicle's core."""
    network = costs.network
    topology = load_topology(network)
    return customize(topology, network.graph, costs.arc_weight, costs.vehicle_access.is_core_arc, threads)


@dataclass(frozen=True, eq=False)
class Router:
    """Places go by their index. Only a closure can part two that are in one component of the vehicle."""

    costs: Costs
    places: Places

    @cached_property
    def link_tolls(self) -> Tolls:
        overlay = self.costs.overlay
        links = self.places.links
        tree = self.places.link_tree
        crossings = overlay.crossings_on(links, tree)
        passes = None
        if self.costs.tariff.avoids_farms != "nowhere":
            passes = overlay.passes_on(links, tree)
        gates = None
        if self.costs.tariff.infected_pass:
            gates = overlay.infected.entries_on_links(self.places, self.link_gates)
        return levy(self.costs.tariff, crossings, overlay.station_at(crossings), passes, gates)

    @cached_property
    def link_gates(self) -> Stretches:
        return self.costs.overlay.infected.gates_on_links(self.places)

    @cached_property
    def own_circle(self) -> Int64s:
        """By place, its number among the infected farms. A vehicle from there may use that farm's drives."""
        return self.costs.overlay.infected.circles_of(self.places)

    @cached_property
    def link_weight(self) -> Weights:
        """Row 0 is for driving each place's link from the stop to the road, and row 1 for the way back."""
        backward, place = np.indices((2, len(self.places.ids)))
        start, end = self.places.link_ends(place, backward)
        driving = weights.driving(self.costs.tariff.by, np.abs(end - start), LINK_KMH)
        return driving + self.link_tolls.paid(start, end, backward)

    @cached_property
    def departures(self) -> Approaches:
        return find_approaches(self.costs, self.places, self.link_weight[0], self.own_circle, arriving=False)

    @cached_property
    def arrivals(self) -> Approaches:
        return find_approaches(self.costs, self.places, self.link_weight[1], self.own_circle, arriving=True)

    def matrix(
        self, hierarchy: Hierarchy, origins: Ints, destinations: Ints, threads: Executor | None
    ) -> Weights:
        """Return the weight of the leg from each origin to each destination; NO_WAY between components."""
        departures, arrivals = self.approaches(threads)
        starts, first_steps = self._split_at_core(departures, origins)
        ends, last_steps = self._split_at_core(arrivals, destinations)
        matrix = core_matrix(hierarchy, (len(origins), len(destinations)), starts, ends, threads)
        lower_by_local_paths(matrix, first_steps, last_steps)
        road = self.places.snaps.road
        row, column = np.nonzero(road[origins, None] == road[destinations])
        along = self._along_one_road(origins[row], destinations[column])[0]
        along[self.places.coincide(origins[row], destinations[column])] = 0
        matrix[row, column] = np.minimum(matrix[row, column], along)
        return matrix

    def approaches(self, threads: Executor | None) -> tuple[Approaches, Approaches]:
        """Return the departures and the arrivals. The first time, they are found side by side."""
        if threads is None or "arrivals" in vars(self):
            return self.departures, self.arrivals
        _ = self.link_weight, self.costs.arc_access, self.costs.drives  # Both need these.
        arrivals = threads.submit(lambda: self.arrivals)
        return self.departures, arrivals.result()

    def paths(self, hierarchy: Hierarchy, pairs: Sequence[tuple[int, int]]) -> list[Path]:
        """Return the cheapest way for each pair of an origin and a destination."""
        origins, destinations = np.array(pairs, np.int64).reshape(-1, 2).T
        starts = self._split_at_core(self.departures, origins)
        ends = self._split_at_core(self.arrivals, destinations)
        return self._paths(origins, destinations, core_paths(hierarchy, len(pairs), starts[0], ends[0]))

    def path_by_a_star(self, origin: int, destination: int) -> Path:
        """Return the same way as `paths` does, but for ties, without the need to customize a hierarchy."""
        starts = self.terminals(self.departures, origin)
        ends = self.terminals(self.arrivals, destination)
        return self._paths(
            np.array([origin]), np.array([destination]), [self.a_star(starts, ends, destination)]
        )[0]

    def a_star(
        self, starts: Terminals, ends: Terminals, towards: int | None, within: Mask | None = None
    ) -> CorePath | None:
        """Search the core, or the arcs `within` it. The ends lead to the place `towards`, if given."""
        costs = self.costs
        network = costs.network
        goal_xyz = np.zeros(3)
        cost_per_m = 0.0
        if towards is not None:
            goal_xyz = earth_centred(*network.lines.position(self.places.snaps.milepost[[towards]]))[0]
            cost_per_m = costs.driving.least_cost_per_m * costs.tariff.main_road_factor
        usable = costs.vehicle_access.is_core_arc if within is None else within
        return a_star(
            network.graph, costs.arc_weight, usable, starts, ends, network.junction_xyz, goal_xyz, cost_per_m
        )

    def terminals(self, approaches: Approaches, place: int) -> Terminals:
        """Return the core nodes that a place's departures or arrivals reach."""
        node, weight = approaches.of_place(place)
        is_core = self.costs.vehicle_access.is_core[node]
        return Terminals(node[is_core], weight[is_core])

    def complete(self, origin: int, destination: int, core: CorePath) -> Path:
        """Return a way across the core with the approaches at its ends."""
        starts = StepIndex.of(self.departures, np.array([origin]))
        ends = StepIndex.of(self.arrivals, np.array([destination]))
        return Path(origin, destination, core.weight, self._directed_edges(starts, ends, {0: core})[0])

    def _directed_edges(
        self, starts: StepIndex, ends: StepIndex, cores: Mapping[int, CorePath]
    ) -> dict[int, Int64s]:
        """Return by leg those of its way across the core, and of the approaches at its ends."""
        if not cores:
            return {}
        legs, start, end, arc_count = np.array(
            [(leg, core.start, core.end, len(core.arcs)) for leg, core in cores.items()]
        ).T
        first_row, first = self.departures.directed_edges_from(starts.steps_at(legs, start))
        last_row, last = self.arrivals.directed_edges_from(ends.steps_at(legs, end))
        arcs = np.concatenate([core.arcs for core in cores.values()])
        row = np.concatenate([first_row[::-1], np.repeat(np.arange(len(legs)), arc_count), last_row])
        edges = np.concatenate([first[::-1], self.costs.network.graph.directed_edge[arcs], last])
        edges = edges[np.argsort(row, kind="stable")]
        bounds = pairwise(first_of_each(np.bincount(row, minlength=len(legs))).tolist())
        return {leg: edges[low:high] for leg, (low, high) in zip(cores, bounds, strict=True)}

    def _paths(self, origins: Ints, destinations: Ints, across_core: Sequence[CorePath | None]) -> list[Path]:
        """Return for each pair the best of its way across the core, a local path, and one road alone."""
        direct_weights, direct_edges = self._along_one_road(origins, destinations)
        coincide = self.places.coincide(origins, destinations)
        starts = StepIndex.of(self.departures, origins)
        ends = StepIndex.of(self.arrivals, destinations)
        local = best_local_paths(starts, ends)
        least = np.where(coincide, 0, direct_weights).tolist()
        cores = {}
        for leg in np.flatnonzero(~coincide).tolist():
            for core in (local.get(leg), across_core[leg]):
                if core is not None and core.weight < least[leg]:
                    least[leg] = core.weight
                    cores[leg] = core
        edges = self._directed_edges(starts, ends, cores)
        for leg in set(range(len(least))) - set(cores):
            edges[leg] = direct_edges[:0] if coincide[leg] else direct_edges[leg : leg + 1]
        pairs = zip(origins.tolist(), destinations.tolist(), strict=True)
        return [Path(*pair, least[leg], edges[leg]) for leg, pair in enumerate(pairs)]

    def _split_at_core(
        self, approaches: Approaches, places: Ints
    ) -> tuple[tuple[Int64s, Terminals], tuple[Int64s, Terminals]]:
        """Return the places' steps on the core and those off it, each with its index into `places`."""
        row, step = approaches.steps_of(places)
        node = approaches.node[step]
        weight = approaches.weight[step]
        on = self.costs.vehicle_access.is_core[node]
        return (row[on], Terminals(node[on], weight[on])), (row[~on], Terminals(node[~on], weight[~on]))

    @cached_property
    def _drives_needed_m(self) -> tuple[Ints, Ints]:
        """By place, how far a vehicle must go on infected farms' drives to leave it, and to get there."""
        return self.departures.drives_needed_m(), self.arrivals.drives_needed_m()

    def _along_one_road(self, origin: Ints, destination: Ints) -> tuple[Weights, Int64s]:
        """Return the weight and the directed edge of each leg that passes no junction, or else NO_WAY."""
        road, milepost, _ = self.places.snaps
        start = milepost[origin]
        end = milepost[destination]
        directed_edge = 2 * road[origin] + (end < start)
        is_mid_road = self.places.junction == MID_ROAD
        is_direct = (road[origin] == road[destination]) & is_mid_road[origin] & is_mid_road[destination]
        is_open = self.costs.vehicle_access.directed_edge_access[directed_edge] != Access.CLOSED
        is_direct &= is_open | (start == end)
        on_drives_m = metres_on_drives(self.costs.drives, self.own_circle[origin], road[origin], start, end)
        is_direct &= on_drives_m <= self._drives_needed_m[0][origin] + self._drives_needed_m[1][destination]
        weight = np.full(len(directed_edge), NO_WAY)
        origin = origin[is_direct]
        edge = directed_edge[is_direct]
        along = self.costs.steer(edge, start[is_direct], end[is_direct])
        along += self.link_weight[0, origin] + self.link_weight[1, destination[is_direct]]
        along += self.costs.driving.deterrent * self.places.turns_round(origin, edge)
        weight[is_direct] = np.minimum(along, NO_WAY)
        return weight, directed_edge
