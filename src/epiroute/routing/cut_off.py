"""Finds the stops that closures cut off, and names the closures."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epiroute.routing.places import MID_ROAD
from epiroute.routing.road_orders import NO_ORDERS
from epiroute.routing.router import Router
from epiroute.routing.weights import NO_WAY


@dataclass(frozen=True, eq=False)
class CutOff:
    router: Router

    def closures_between(self, base: int, place: int) -> list[str]:
        """Return the names of those on the way there or back, if they leave no other."""
        pairs = [pair for pair in ((base, place), (place, base)) if not self._is_joined(*pair)]
        return list(dict.fromkeys(name for pair in pairs for name in self._on_usual_way(*pair)))

    def _is_joined(self, origin: int, destination: int) -> bool:
        router = self.router
        leaving = router.costs.open_parts[router.departures.of_place(origin).node]
        arriving = router.costs.open_parts[router.arrivals.of_place(destination).node]
        is_in_one_part = not set(leaving.tolist()).isdisjoint(arriving.tolist())
        return is_in_one_part or router.path_by_a_star(origin, destination).weight < NO_WAY

    def _on_usual_way(self, origin: int, destination: int) -> list[str]:
        router = self.router
        places = router.places
        edges = self._without_closures.path_by_a_star(origin, destination).directed_edges
        start, end = router.costs.network.lines.directed_edge_ends(edges)
        for mileposts, piece, place in ((start, 0, origin), (end, -1, destination)):
            if len(edges) and places.junction[place] == MID_ROAD:
                mileposts[piece] = places.snaps.milepost[place]
        orders = router.costs.orders
        owners = orders.closed.owner[orders.closed.overlaps(edges >> 1, start, end)[1]]
        return [orders.closures[owner].name for owner in np.unique(owners)]

    @cached_property
    def _without_closures(self) -> Router:
        return Router(replace(self.router.costs, orders=NO_ORDERS), self.router.places)
