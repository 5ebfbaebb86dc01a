"""The roads around infected farms: gates to keep away from, and drives that serve those farms alone."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroute.arrays import Floats, Int64s, Ints, Mask
from epiroute.network.access import VehicleAccess
from epiroute.network.graph.lines import Lines
from epiroute.network.graph.network import Network
from epiroute.routing.cuts import CircleCuts
from epiroute.routing.places import MID_ROAD, Places
from epiroute.routing.stretches import Stretches, stretches_within
from epiroute.scenario.model.premises import Position

DRIVE_RADIUS_M = 100
NOT_INFECTED = -1


@dataclass(frozen=True, eq=False)
class InfectedFarms:
    """Circle k of any result is around the farm `ids[k]`."""

    network: Network
    positions: Mapping[str, Position]
    gate_radius_m: float

    @cached_property
    def ids(self) -> list[str]:
        return list(self.positions)

    @cached_property
    def gates(self) -> Stretches:
        """What lies within the radius, off main roads."""
        network = self.network
        near = stretches_within(network.lines, network.tree, self._centres, self.gate_radius_m)
        return near.take(~network.is_main[near.line])

    @cached_property
    def gate_entries(self) -> CircleCuts:
        """Where a road comes into `gates`: over the rim, or by a turn off a main road inside it."""
        gates = self.gates
        junction_at = self.network.roads.directed_edge_start
        return _entries(
            self.network.lines,
            gates,
            self._is_on_main_road[junction_at[2 * gates.line]],
            self._is_on_main_road[junction_at[2 * gates.line + 1]],
        )

    def gates_on_links(self, places: Places) -> Stretches:
        return stretches_within(places.links, places.link_tree, self._centres, self.gate_radius_m)

    def entries_on_links(self, places: Places, gates: Stretches) -> CircleCuts:
        place = np.argsort(places.link)[gates.line]
        junction = places.junction[place]
        snaps_to_main_road = np.where(
            junction == MID_ROAD,
            self.network.is_main[places.snaps.road[place]],
            self._is_on_main_road[junction],
        )
        return _entries(places.links, gates, np.zeros(len(place), np.bool_), snaps_to_main_road)

    def drives(self, vehicle_access: VehicleAccess) -> Stretches:
        """Return the roads within 100 m of these farms that are restricted for this vehicle."""
        near = stretches_within(self.network.lines, self.network.tree, self._centres, DRIVE_RADIUS_M)
        return near.take(vehicle_access.is_restricted_road[near.line])

    def circles_of(self, places: Places) -> Int64s:
        """Return by place its own circle, or NOT_INFECTED."""
        circle_of = {farm: circle for circle, farm in enumerate(self.ids)}
        return np.array([circle_of.get(place, NOT_INFECTED) for place in places.ids], np.int64)

    @cached_property
    def _centres(self) -> Floats:
        return np.array(list(self.positions.values()), np.float64).reshape(-1, 2)

    @cached_property
    def _is_on_main_road(self) -> Mask:
        """By junction."""
        roads = self.network.roads
        is_on_main_road = np.zeros(len(roads.barrier), np.bool_)
        is_on_main_road[roads.directed_edge_start.reshape(-1, 2)[self.network.is_main]] = True
        return is_on_main_road


def metres_on_drives(drives: Stretches, own_circle: Ints, road: Ints, start: Floats, end: Floats) -> Ints:
    """Return how far each piece of road runs on the drives of other farms than its own, rounded up."""
    piece, circle, length_m = drives.overlaps(road, start, end)
    of_others_m = np.where(circle != own_circle[piece], length_m, 0)
    return np.ceil(np.bincount(piece, of_others_m, len(road))).astype(np.int64)


def _entries(lines: Lines, gates: Stretches, starts_on_main: Mask, ends_on_main: Mask) -> CircleCuts:
    """The masks say for each stretch whether its whole line starts, or ends, on a main road."""
    forward = gates.starts_on_rim | (starts_on_main & (gates.start == lines.start(gates.line)))
    backward = gates.ends_on_rim | (ends_on_main & (gates.end == lines.end(gates.line)))
    return CircleCuts(
        line=np.r_[gates.line[forward], gates.line[backward]],
        milepost=np.r_[gates.start[forward], gates.end[backward]],
        circle=np.r_[gates.circle[forward], gates.circle[backward]],
        enters=np.repeat([True, False], [forward.sum(), backward.sum()]),
    )
