"""The cost of every arc, for one vehicle in one outbreak."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroute.arrays import Floats, Int32s, Ints, UInt8s
from epiroute.network.access import BAN_DETERRENCE, VehicleAccess
from epiroute.network.graph.lines import distinct
from epiroute.network.graph.network import Network
from epiroute.routing.driving import Driving
from epiroute.routing.overlay import Overlay
from epiroute.routing.road_orders import NO_ORDERS, RoadOrders
from epiroute.routing.stretches import Stretches
from epiroute.routing.tariff import Tariff
from epiroute.routing.tolls import Tolls, levy
from epiroute.routing.weights import DURATION_BITS, NO_WAY, Weights, cost_of, scaled

_YARD_M = 30
_OFF_CORRIDOR_FACTOR = 200  # So a truck leaves a corridor for 100 m only to save 20 km.


@dataclass(frozen=True, eq=False)
class Costs:
    """`weigh` gives what a drive costs. Searches go by `steer`, which adds what the vehicle should avoid."""

    driving: Driving
    overlay: Overlay
    tariff: Tariff
    orders: RoadOrders = NO_ORDERS

    @property
    def network(self) -> Network:
        return self.overlay.network

    @property
    def vehicle_access(self) -> VehicleAccess:
        return self.driving.vehicle_access

    @cached_property
    def tolls(self) -> Tolls:
        """Those of the network's roads."""
        overlay = self.overlay
        passes = None
        if self.tariff.avoids_farms != "nowhere":
            passes = overlay.passes
            if self.tariff.avoids_farms == "off-main-roads":
                passes = passes.take(~self.network.is_main[passes.line])
        gates = None
        if self.tariff.infected_pass:
            gates = overlay.infected.gate_entries
        return levy(self.tariff, overlay.crossings, overlay.station_at(overlay.crossings), passes, gates)

    @cached_property
    def drives(self) -> Stretches:
        """The restricted roads that serve an infected farm alone."""
        return self.overlay.infected.drives(self.vehicle_access)

    @cached_property
    def arc_weight(self) -> Weights:
        """It is NO_WAY on a closure. Whether else an arc may be used is for `vehicle_access` to say."""
        network = self.network
        orders = self.orders
        weight = self.driving.directed_edge_weight.reshape(-1, 2).copy()
        np.add.at(weight, self.tolls.line, self.tolls.weight)
        if self.tariff.main_road_factor != 1:
            weight[network.is_main] = scaled(weight[network.is_main], self.tariff.main_road_factor)
        if orders.corridors:
            shunned = orders.corridors.is_shunned
            weight[shunned] += _off_corridor(self.driving.directed_edge_weight.reshape(-1, 2)[shunned])
        deterrence = self.vehicle_access.entry_deterrence
        deterred = np.flatnonzero(deterrence)
        weight.reshape(-1)[deterred] += deterrence[deterred] * np.int64(self.driving.deterrent)
        weight[distinct(orders.closed_later.road)] += BAN_DETERRENCE * self.driving.deterrent
        weight[orders.closed.road] = NO_WAY
        return self.driving.with_turns(weight.reshape(-1))

    @cached_property
    def arc_access(self) -> UInt8s:
        """That of the vehicle, less the closures."""
        access = self.vehicle_access.arc_access
        return np.asarray(access * (self.arc_weight < NO_WAY)) if len(self.orders.closed.road) else access

    @cached_property
    def open_parts(self) -> Int32s:
        """By node, the part of its core that closures leave joined."""
        return self.vehicle_access.strong_components(self.vehicle_access.is_core_arc & (self.arc_access > 0))

    def free_memory(self) -> None:
        """Forget `arc_weight` until it is next needed."""
        vars(self).pop("arc_weight", None)

    def weigh(self, directed_edge: Ints, start: Floats, end: Floats) -> Weights:
        """Return the weight of driving each directed edge from one milepost to another."""
        driving = self.driving.weigh(directed_edge, np.abs(end - start))
        return driving + self.tolls.paid(start, end, directed_edge & 1)

    def steer(self, directed_edge: Ints, start: Floats, end: Floats, *, enters: bool = False) -> Weights:
        """Return the same as a search sees it. One that `enters` them passes the barriers at their starts."""
        orders = self.orders
        road = directed_edge >> 1
        weight = self.weigh(directed_edge, start, end)
        if self.tariff.main_road_factor != 1:
            weight = np.where(
                self.network.is_main[road], scaled(weight, self.tariff.main_road_factor), weight
            )
        if orders.corridors:
            driving = self.driving.weigh(directed_edge, np.abs(end - start))
            weight += _off_corridor(driving) * orders.corridors.is_shunned[road]
        weight += self.deterrence(directed_edge, np.abs(end - start), enters=enters) * np.int64(
            self.driving.deterrent
        )
        weight[distinct(orders.closed_later.overlaps(road, start, end)[0])] += (
            BAN_DETERRENCE * self.driving.deterrent
        )
        weight[orders.closed.overlaps(road, start, end)[0]] = NO_WAY
        return weight

    def deterrence(self, directed_edge: Ints, length_m: Floats, *, enters: bool) -> UInt8s:
        """The last few metres of a rough track are the farm's own yard, and so do not count."""
        access = self.vehicle_access
        own = access.edge_deterrence[directed_edge]
        whole = access.entry_deterrence[directed_edge] if enters else own
        is_yard = (length_m < _YARD_M) & (whole == own) & (own < BAN_DETERRENCE)
        return np.asarray(whole * ~is_yard)


def _off_corridor(driving: Weights) -> Weights:
    return (_OFF_CORRIDOR_FACTOR * cost_of(driving)) << DURATION_BITS
