"""The closures and corridors that bind one job's vehicles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroute.arrays import Mask
from epiroute.network.marking import Marked
from epiroute.routing.overlay import Overlay
from epiroute.scenario.model.road_orders import Closure
from epiroute.zones import Zone

_NONE = Marked(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0, np.int64))


@dataclass(frozen=True, eq=False)
class RoadOrders:
    """The stretches' owners are places in `closures`. Those `closed_later` are a last resort."""

    closures: Sequence[Closure] = ()
    closed: Marked = _NONE
    closed_later: Marked = _NONE
    corridors: "Corridors | None" = None


@dataclass(frozen=True, eq=False)
class Corridors:
    overlay: Overlay
    is_corridor: Mask  # By road.

    @cached_property
    def is_shunned(self) -> Mask:
        """By road: whether it is no corridor, and lies in a zone at least in part."""
        network = self.overlay.network
        is_inside = self.overlay.zones.at(*network.junction_lon_lat.T) != Zone.FREE
        in_zone = is_inside[network.roads.directed_edge_start].reshape(-1, 2).any(axis=1)
        in_zone[self.overlay.crossings.line] = True
        return np.asarray(in_zone & ~self.is_corridor)


NO_ORDERS = RoadOrders()
