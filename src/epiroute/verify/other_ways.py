"""Tests the claim that an infected farm's drive is a leg's only way, by a plain walk through the graph."""

import datetime
from dataclasses import dataclass

import numpy as np

from epiroute.arrays import Floats, Mask
from epiroute.geodesy import earth_centred
from epiroute.network.access import VehicleAccess
from epiroute.network.snapping import nearest_roads
from epiroute.plan import Leg
from epiroute.verify.borders import TOLERANCE_M
from epiroute.verify.matching import ON_ROAD_M
from epiroute.verify.nearness import DRIVE_RADIUS_M
from epiroute.verify.vehicle_roads import VehicleRoads

_STEP_M = 5


def has_way_without_drives(roads: VehicleRoads, leg: Leg, now: datetime.datetime) -> bool:
    """Whether both ends of the leg surely get to the public roads while they keep clear of every drive."""
    vehicle_access = roads.access
    is_closed = roads.has_closure(now)
    farms_xyz = earth_centred(*np.array(list(roads.scenario.infected_farms.values())).T)
    line = leg.line()
    for first_points, arriving in ((line[:2], False), (line[:-3:-1], True)):
        # The stop itself if it stands on a road, and else the far end of its link.
        snaps = nearest_roads(vehicle_access.network, first_points, ON_ROAD_M)
        snaps = snaps.take(np.isfinite(snaps.distance_m))
        walk = _Walk(vehicle_access, is_closed, farms_xyz, arriving)
        if not len(snaps.road) or not all(map(walk.reaches_core, snaps.road, snaps.milepost)):
            return False
    return True


@dataclass(frozen=True)
class _Walk:
    """Away from a stop; when `arriving`, against the direction of driving."""

    vehicle_access: VehicleAccess
    is_closed: Mask  # By road.
    farms_xyz: Floats
    arriving: bool

    def reaches_core(self, road: int, milepost: float) -> bool:
        vehicle_access = self.vehicle_access
        graph = self.vehicle_access.network.graph
        far_end = graph.tail if self.arriving else graph.head
        junctions = vehicle_access.network.roads.directed_edge_start[2 * road : 2 * road + 2]
        nodes = graph.nodes_at(junctions)[1] if self.arriving else junctions
        first_arcs = [
            arc
            for node in nodes.tolist()
            for arc in self._arcs(node)
            if graph.directed_edge[arc] >> 1 == road
        ]
        waiting = [int(far_end[arc]) for arc in first_arcs if self._is_clear(arc, milepost)]
        seen = set(waiting)
        while waiting:
            node = waiting.pop()
            if (
                vehicle_access.is_core[node]
                and vehicle_access.component[node] == vehicle_access.road_component[road]
            ):
                return True
            further = {int(far_end[arc]) for arc in self._arcs(node) if self._is_clear(arc)} - seen
            seen |= further
            waiting += further
        return False

    def _arcs(self, node: int) -> list[int]:
        graph = self.vehicle_access.network.graph
        if self.arriving:
            arcs = graph.arcs_in[graph.first_in[node] : graph.first_in[node + 1]].tolist()
        else:
            arcs = range(graph.first_out[node], graph.first_out[node + 1])
        return [
            arc
            for arc in arcs
            if self.vehicle_access.arc_access[arc] and not self.is_closed[graph.directed_edge[arc] >> 1]
        ]

    def _is_clear(self, arc: int, stop_milepost: float | None = None) -> bool:
        """Whether the arc, or its part on this side of the stop, is no drive."""
        network = self.vehicle_access.network
        directed_edge = network.graph.directed_edge[[arc]]
        if not self.vehicle_access.is_restricted_road[directed_edge[0] >> 1]:
            return True
        start, end = (milepost[0] for milepost in network.lines.directed_edge_ends(directed_edge))
        if stop_milepost is not None and self.arriving:
            end = stop_milepost
        elif stop_milepost is not None:
            start = stop_milepost
        mileposts = np.linspace(start, end, int(abs(end - start) / _STEP_M) + 2)
        xyz = earth_centred(*network.lines.position(mileposts))
        away_m = np.linalg.norm(xyz[:, None] - self.farms_xyz, axis=2)
        return bool(away_m.min() > DRIVE_RADIUS_M + TOLERANCE_M)
