"""Finds the roads that a leg's line runs along."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Ints
from epiroute.geodesy import MEAN_RADIUS_M, distance_m
from epiroute.network.graph.lines import spans
from epiroute.network.graph.network import Network
from epiroute.network.graph.rtree import boxes_around

OFF_ROAD = -1
# A line holds every vertex of its roads, rounded to about 0.1 m. So no guessing is needed.
_ON_ROAD_M = 0.25
_SHORTEST_M = 0.6  # A shorter segment could lie on any road of its junction.


class Runs(NamedTuple):
    """The line in order, cut wherever it takes another directed edge. Distances are along the line."""

    directed_edge: Ints  # Or OFF_ROAD, as on the links to its stops.
    start_m: Floats
    end_m: Floats
    line: Floats
    point_m: Floats

    def position(self, along_m: Floats) -> Floats:
        return np.column_stack([np.interp(along_m, self.point_m, degrees) for degrees in self.line.T])

    def direction(self, from_m: Floats, to_m: Floats) -> np.ndarray:
        return offset_m(self.position(from_m), self.position(to_m))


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
    counts = lines.first_point[road + 1] - lines.first_point[road] - 1
    point = spans(lines.first_point[road], counts)
    segment = np.repeat(segment, counts)
    road = np.repeat(road, counts)

    origin = np.column_stack([lines.lon[point], lines.lat[point]])
    along = offset_m(origin, np.column_stack([lines.lon[point + 1], lines.lat[point + 1]]))
    ends = np.stack([offset_m(origin, start[segment]), offset_m(origin, end[segment])])
    share = (ends * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-12)
    miss_m = np.abs(ends - share.clip(0, 1) * along).max(axis=0)

    near = np.flatnonzero(miss_m < _ON_ROAD_M)
    near = near[np.lexsort((miss_m[near], segment[near]))]
    best = near[np.diff(segment[near], prepend=-1) != 0]
    directed_edge = np.full(len(start), OFF_ROAD)
    directed_edge[segment[best]] = 2 * road[best] + (share[1, best] < share[0, best])
    return directed_edge
