"""The hierarchical A* of Vernieuwe and others: to a main road, along main roads, and off them to the goal."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epiroute.arrays import Ints, Mask
from epiroute.geodesy import earth_centred
from epiroute.network.graph.lines import distinct
from epiroute.routing.router import Path, Router
from epiroute.routing.terminals import CorePath, Terminals

NEAREST_MAIN_NODES = 20
_BRIDGING_FACTOR = 0.01  # Main roads all but free, so that a bridge leaves them as little as it can.


@dataclass(frozen=True, eq=False)
class TwoLevel:
    router: Router

    @cached_property
    def _is_main_arc(self) -> Mask:
        costs = self.router.costs
        return np.asarray(
            costs.vehicle_access.is_core_arc & costs.network.is_main[costs.network.graph.directed_edge >> 1]
        )

    @cached_property
    def _main_nodes(self) -> Ints:
        graph = self.router.costs.network.graph
        return distinct(np.r_[graph.tail[self._is_main_arc], graph.head[self._is_main_arc]])

    @cached_property
    def _bridging(self) -> Router:
        costs = self.router.costs
        tariff = replace(costs.tariff, main_road_factor=_BRIDGING_FACTOR)
        return Router(replace(costs, tariff=tariff), self.router.places)

    def path(self, origin: int, destination: int) -> tuple[Path, bool]:
        """Return the way, and whether main roads alone connect its two ends."""
        router = self.router
        starts = router.terminals(router.departures, origin)
        ends = router.terminals(router.arrivals, destination)
        to_main = router.a_star(starts, self._near(origin), None)
        from_main = router.a_star(self._near(destination), ends, destination)
        if (
            to_main is None
            or from_main is None
            or router.places.coincide(np.array(origin), np.array(destination))
        ):
            return router.path_by_a_star(origin, destination), to_main is not None
        # Each search goes on from the very node where the last ended, so that turn restrictions hold.
        entry = _at(np.array([to_main.end]))
        exits = self._nodes_at(router.costs.network.graph.junction[[from_main.start]])
        on_main = router.a_star(entry, exits, None, self._is_main_arc)
        middle = on_main
        if (
            on_main is None or on_main.weight >= router.costs.driving.deterrent
        ):  # It would have to turn round.
            middle = self._bridging.a_star(entry, exits, None)
        last = middle and router.a_star(_at(np.array([middle.end])), ends, destination)
        if middle is None or last is None:  # A closure has cut those main roads off.
            return router.path_by_a_star(origin, destination), False
        parts = (to_main, middle, last)
        arcs = np.concatenate([part.arcs for part in parts])
        core = CorePath(sum(part.weight for part in parts), to_main.start, last.end, arcs)
        return router.complete(origin, destination, core), on_main is not None

    def _near(self, place: int) -> Terminals:
        """Return the nearest main-road junctions, as the crow flies, that a place can reach."""
        network = self.router.costs.network
        vehicle_access = self.router.costs.vehicle_access
        places = self.router.places
        nodes = self._main_nodes[
            vehicle_access.component[self._main_nodes]
            == vehicle_access.road_component[places.snaps.road[place]]
        ]
        junctions = distinct(network.graph.junction[nodes])
        offsets = network.junction_xyz[junctions] - earth_centred(*places.lon_lat[place])
        nearest = np.argsort(np.einsum("ij,ij->i", offsets, offsets), kind="stable")[:NEAREST_MAIN_NODES]
        return self._nodes_at(junctions[nearest])

    def _nodes_at(self, junctions: Ints) -> Terminals:
        _, nodes = self.router.costs.network.graph.nodes_at(junctions)
        return _at(nodes[self.router.costs.vehicle_access.is_core[nodes]])


def _at(nodes: Ints) -> Terminals:
    return Terminals(nodes.astype(np.int64), np.zeros(len(nodes), np.int64))
