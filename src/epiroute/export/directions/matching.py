"""Finds the roads that a leg's line runs along."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s, Ints
from epiroute.geodesy import MEAN_RADIUS_M, distance_m
from epiroute.kernels import kernel
from epiroute.network.graph.network import Network
from epiroute.network.graph.rtree import boxes_around

OFF_ROAD = -1
# A line holds every vertex of its roads, rounded to about 0.1 m. So no guessing is needed.
_ON_ROAD_M = 0.25
_M_PER_DEG = np.radians(MEAN_RADIUS_M)
_SHORTEST_M = 0.6  # A shorter segment could lie on any road of its junction.


class Runs(NamedTuple):
    """The line in order, cut wherever it takes another directed edge. Distances are along the line."""

    directed_edge: Ints  # Or OFF_ROAD, as on the links to its stops.
    start_m: Floats
    end_m: Floats
    line: Floats
    point_m: Floats

    def position(self, along_m: Floats) -> Floats:
        return np.stack([np.interp(along_m, self.point_m, degrees) for degrees in self.line.T], axis=-1)

    def direction(self, from_m: Floats, to_m: Floats) -> np.ndarray:
        origin, target = self.position(np.array([from_m, to_m]))
        return offset_m(origin, target)


def match_line(network: Network, line: Floats) -> Runs:
    length_m = distance_m(*line[:-1].T, *line[1:].T)
    point_m = np.append(0, np.cumsum(length_m))
    segment = np.flatnonzero(length_m >= _SHORTEST_M)
    directed_edge = _directed_edges(network, line[segment], line[segment + 1])
    starts = np.flatnonzero(np.diff(directed_edge, prepend=OFF_ROAD - 1))
    first = segment[starts]
    last = segment[np.flatnonzero(np.diff(directed_edge, append=OFF_ROAD - 1))]
    return Runs(directed_edge[starts], point_m[first], point_m[last + 1], line, point_m)


def offset_m(origin: Floats, target: Floats) -> np.ndarray:
    """Return the way from each lon, lat to a near one, as metres east + i * metres north."""
    step = np.radians(target - origin) * MEAN_RADIUS_M
    return np.asarray(step[..., 0] * np.cos(np.radians(origin[..., 1])) + 1j * step[..., 1])


def _directed_edges(network: Network, start: Floats, end: Floats) -> Ints:
    """Return for each segment the directed edge that holds both its ends."""
    lines = network.lines
    middle = (start + end) / 2
    segment, road = network.tree.lines_in(boxes_around(middle[:, 0], middle[:, 1], _ON_ROAD_M))
    return _nearest(lines.first_point, lines.lon, lines.lat, start, end, segment, road)


@kernel
def _nearest(
    first_point: Int64s, lon: Floats, lat: Floats, start: Floats, end: Floats, segment: Int64s, road: Int64s
) -> Int64s:
    """Try each pair of a segment, from `start` to `end` in lon, lat, and a road of the network's lines."""
    directed_edge = np.full(len(start), OFF_ROAD, np.int64)
    least_m2 = np.full(len(start), _ON_ROAD_M**2)
    for pair in range(len(segment)):
        own = segment[pair]
        m_per_lon = _M_PER_DEG * np.cos(np.radians(start[own, 1]))
        for point in range(first_point[road[pair]], first_point[road[pair] + 1] - 1):
            x = (lon[point + 1] - lon[point]) * m_per_lon
            y = (lat[point + 1] - lat[point]) * _M_PER_DEG
            miss_m2 = 0.0
            retreat = 0.0  # In the end, how much farther along the road the start lies than the end.
            for ends in (end, start):
                east = (ends[own, 0] - lon[point]) * m_per_lon
                north = (ends[own, 1] - lat[point]) * _M_PER_DEG
                share = (east * x + north * y) / max(x * x + y * y, 1e-12)
                retreat = share - retreat
                share = min(max(share, 0.0), 1.0)
                miss_m2 = max(miss_m2, (east - share * x) ** 2 + (north - share * y) ** 2)
            if miss_m2 < least_m2[own]:
                least_m2[own] = miss_m2
                directed_edge[own] = 2 * road[pair] + (retreat > 0)
    return directed_edge
