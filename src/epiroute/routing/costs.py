"""The cost of every arc, for one vehicle in one outbreak."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroute.arrays import Floats, Ints
from epiroute.network.access import VehicleAccess
from epiroute.network.graph.network import Network
from epiroute.routing.driving import Driving
from epiroute.routing.overlay import Overlay
from epiroute.routing.stretches import Stretches
from epiroute.routing.tariff import Tariff
from epiroute.routing.tolls import Tolls, levy
from epiroute.routing.weights import Weights, scaled


@dataclass(frozen=True, eq=False)
class Costs:
    driving: Driving
    overlay: Overlay
    tariff: Tariff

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
        """Whether an arc may be used at all is for `vehicle_access` to say."""
        weight = self.driving.directed_edge_weight.reshape(-1, 2).copy()
        np.add.at(weight, self.tolls.line, self.tolls.weight)
        if self.tariff.main_road_factor != 1:
            weight[self.network.is_main] = scaled(weight[self.network.is_main], self.tariff.main_road_factor)
        deterred = np.flatnonzero(self.vehicle_access.is_deterred_entry)
        weight.reshape(-1)[deterred] += self.driving.deterrent(np.ones(len(deterred), np.bool_))
        return weight.take(self.network.graph.directed_edge)

    def weigh(self, directed_edge: Ints, start: Floats, end: Floats) -> Weights:
        """Return the weight of driving each directed edge from one milepost to another."""
        driving = self.driving.weigh(directed_edge, np.abs(end - start))
        weight = driving + self.tolls.paid(start, end, directed_edge & 1)
        if self.tariff.main_road_factor == 1:
            return weight
        return np.where(
            self.network.is_main[directed_edge >> 1], scaled(weight, self.tariff.main_road_factor), weight
        )
