"""Tests the claim that an infected farm's drive is a leg's only way, by a plain walk through the graph."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from epiroute.geodesy import Floats, earth_centred
from epiroute.plan import Leg
from epiroute.scenario.model import Scenario
from epiroute.verify.borders import TOLERANCE_M
from epiroute.verify.nearness import DRIVE_RADIUS_M, ON_ROAD_M, vehicle_permits

if TYPE_CHECKING:
    from epiroute.network.permits import Permits

_STEP_M = 5


def has_way_without_drives(scenario: Scenario, leg: Leg, *, is_truck: bool) -> bool:
    """Whether both ends of the leg surely get to the public roads while they keep clear of every drive."""
    from epiroute.network.joining import nearest_roads

    permits = vehicle_permits(scenario, is_truck=is_truck)
    farms_xyz = earth_centred(*np.array(list(scenario.infected_farms.values())).T)
    line = leg.line()
    for first_points, arriving in ((line[:2], False), (line[:-3:-1], True)):
        # The stop itself if it stands on a road, and else the far end of its link.
        joins = nearest_roads(permits.network, first_points, ON_ROAD_M)
        joins = joins.take(np.isfinite(joins.distance_m))
        walk = _Walk(permits, farms_xyz, arriving)
        if not len(joins.road) or not all(map(walk.reaches_core, joins.road, joins.milepost)):
            return False
    return True


@dataclass(frozen=True)
class _Walk:
    """Away from a stop; when `arriving`, against the direction of driving."""

    permits: "Permits"
    farms_xyz: Floats
    arriving: bool

    def reaches_core(self, road: int, milepost: float) -> bool:
        permits, graph = self.permits, self.permits.network.graph
        far_end = graph.tail if self.arriving else graph.head
        junctions = permits.network.roads.course_start[2 * road : 2 * road + 2].tolist()
        first_arcs = [arc for node in junctions for arc in self._arcs(node) if graph.course[arc] >> 1 == road]
        waiting = [int(far_end[arc]) for arc in first_arcs if self._is_clear(arc, milepost)]
        seen = set(waiting)
        while waiting:
            node = waiting.pop()
            if permits.is_core[node] and permits.component[node] == permits.road_component[road]:
                return True
            further = {int(far_end[arc]) for arc in self._arcs(node) if self._is_clear(arc)} - seen
            seen |= further
            waiting += further
        return False

    def _arcs(self, node: int) -> list[int]:
        graph = self.permits.network.graph
        if self.arriving:
            arcs = graph.arcs_in[graph.first_in[node] : graph.first_in[node + 1]].tolist()
        else:
            arcs = range(graph.first_out[node], graph.first_out[node + 1])
        return [arc for arc in arcs if self.permits.arc_access[arc]]

    def _is_clear(self, arc: int, stop_milepost: float | None = None) -> bool:
        """Whether the arc, or its part on this side of the stop, is no drive."""
        network = self.permits.network
        course = network.graph.course[[arc]]
        if not self.permits.is_restricted_road[course[0] >> 1]:
            return True
        start, end = (milepost[0] for milepost in network.lines.course_ends(course))
        if stop_milepost is not None and self.arriving:
            end = stop_milepost
        elif stop_milepost is not None:
            start = stop_milepost
        mileposts = np.linspace(start, end, int(abs(end - start) / _STEP_M) + 2)
        xyz = earth_centred(*network.lines.position(mileposts))
        away_m = np.linalg.norm(xyz[:, None] - self.farms_xyz, axis=2)
        return bool(away_m.min() > DRIVE_RADIUS_M + TOLERANCE_M)
