"""Finds the map's roads under lines.

Lines go in, and pieces of road come out, in the order of driving. Lengths and mileposts are in metres.
A planned line runs through the map's own vertices, so it is followed from vertex to vertex and from junction
to junction. The map is searched only for a step that leaves that trail.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int32s, Int64s, Ints, Mask, UInt8s
from epiroute.kernels import kernel, lean_routine
from epiroute.network.graph.lines import Lines, first_of_each
from epiroute.network.graph.network import Network
from epiroute.network.graph.rtree import FANOUT, RTree

ON_ROAD_M = 0.5
SHORTEST_M = 1  # A shorter step has no sure direction, since its ends are rounded.
_ROUNDING_DEGREES = 0.6e-6
_ROUNDING_M = 0.1
_DEGREE_M = 111_200
_NONE = -1


class Pieces(NamedTuple):
    """From `along_m` into its `line`, each runs on a directed `edge`, between two of the map's mileposts."""

    line: Int64s
    edge: Int64s
    start: Floats
    end: Floats
    along_m: Floats

    @property
    def road(self) -> Int64s:
        return self.edge >> 1

    @property
    def length_m(self) -> Floats:
        return np.abs(self.end - self.start)

    def take(self, rows: Ints | Mask) -> "Pieces":
        return Pieces._make(column[rows] for column in self)

    def between(self, first_m: Floats, last_m: Floats) -> "Pieces":
        """Return what lies between two distances into each line."""
        length_m = self.length_m
        before_m = np.maximum(first_m[self.line] - self.along_m, 0)
        after_m = np.maximum(self.along_m + length_m - last_m[self.line], 0)
        sign = 1 - 2 * (self.edge & 1)
        cut = self._replace(
            start=self.start + sign * before_m, end=self.end - sign * after_m, along_m=self.along_m + before_m
        )
        return cut.take(length_m - before_m - after_m > 3 * _ROUNDING_M)

    def joins(self) -> Ints:
        """Return those from which the line goes straight on to the next, with no gap."""
        gap_m = np.diff(self.along_m) - self.length_m[:-1]
        return np.flatnonzero((np.diff(self.line) == 0) & (gap_m < 2 * SHORTEST_M))


class Exits(NamedTuple):
    """The directed edges that leave junction j are edges[first[j]] up to edges[first[j + 1]]."""

    first: Int64s
    edges: Int64s
    start: Int32s  # By directed edge, its junction.


@lru_cache(maxsize=1)
def exits_of(network: Network) -> Exits:
    start = np.array(network.roads.directed_edge_start)
    counts = np.bincount(start, minlength=len(network.roads.barrier))
    return Exits(first_of_each(counts), np.argsort(start, kind="stable").astype(np.int64), start)


def match_lines(network: Network, lines: Lines, rank: UInt8s) -> Pieces:
    """Where roads lie on top of each other, a line is taken to be on the directed edge of least `rank`."""
    room = len(lines.lon)
    while True:
        pieces = Pieces(np.empty(room, np.int64), np.empty(room, np.int64), *np.empty((3, room)))
        count = _follow(lines, network.lines, network.tree, exits_of(network), rank, pieces)
        if count < room:
            return Pieces._make(column[:count] for column in pieces)
        room *= 4


@kernel
def _follow(lines: Lines, roads: Lines, tree: RTree, exits: Exits, rank: UInt8s, pieces: Pieces) -> int:
    """Fill `pieces` as far as it has room, and return how many it holds."""
    count = 0
    stack = np.empty((FANOUT * len(tree.first_of_level), 2), np.int64)
    for line in range(len(lines.first_point) - 1):
        edge = vertex = _NONE  # `vertex` is the map's point at which the line is, having come by `edge`.
        for point in range(lines.first_point[line], lines.first_point[line + 1] - 1):
            lon = lines.lon[point + 1]
            lat = lines.lat[point + 1]
            along_m = lines.milepost[point] - lines.milepost[lines.first_point[line]]
            if vertex != _NONE and vertex != _first_vertex(roads, edge ^ 1):
                onward = vertex + 1 - 2 * (edge & 1)
                if _is_at(roads, onward, lon, lat):
                    vertex = onward
                    pieces.end[count - 1] = roads.milepost[vertex]
                    continue
            elif vertex != _NONE:
                junction = exits.start[edge ^ 1]
                best = _NONE
                for place in range(exits.first[junction], exits.first[junction + 1]):
                    other = exits.edges[place]
                    second = _first_vertex(roads, other) + 1 - 2 * (other & 1)
                    if _is_at(roads, second, lon, lat) and (best == _NONE or rank[other] < rank[best]):
                        best = other
                if best != _NONE:
                    edge = best
                    first = _first_vertex(roads, edge)
                    vertex = first + 1 - 2 * (edge & 1)
                    count = _add(
                        pieces, count, line, edge, roads.milepost[first], roads.milepost[vertex], along_m
                    )
                    continue
            step_m = lines.milepost[point + 1] - lines.milepost[point]
            if step_m >= SHORTEST_M:
                vertex = _NONE
            done_m = 0.0
            while step_m - done_m >= SHORTEST_M:  # A line that is drawn by hand may skip vertices.
                edge, ahead, start, end = _road_under(lines, point, done_m, roads, tree, rank, stack)
                if edge == _NONE:
                    break
                count = _add(pieces, count, line, edge, start, end, along_m + done_m)
                done_m += max(abs(end - start), SHORTEST_M)
                if _is_at(roads, ahead, lon, lat):
                    vertex = ahead
                    break
    return count


@lean_routine
def _first_vertex(roads: Lines, edge: int) -> int:
    return int(roads.first_point[(edge >> 1) + (edge & 1)] - (edge & 1))


@lean_routine
def _is_at(roads: Lines, vertex: int, lon: float, lat: float) -> bool:
    return bool(max(abs(roads.lon[vertex] - lon), abs(roads.lat[vertex] - lat)) < _ROUNDING_DEGREES)


@lean_routine
def _add(pieces: Pieces, count: int, line: int, edge: int, start: float, end: float, along_m: float) -> int:
    """Lengthen the last piece if this goes on from it, or else add one. Return the count."""
    last = count - 1
    is_same_road = count > 0 and pieces.line[last] == line and pieces.edge[last] == edge
    if is_same_road and abs(start - pieces.end[last]) < 2 * SHORTEST_M:
        pieces.end[last] = end
        return count
    if count == len(pieces.line):
        return count
    pieces.line[count] = line
    pieces.edge[count] = edge
    pieces.start[count] = start
    pieces.end[count] = end
    pieces.along_m[count] = along_m
    return count + 1


@lean_routine
def _road_under(
    lines: Lines, point: int, done_m: float, roads: Lines, tree: RTree, rank: UInt8s, stack: Int64s
) -> tuple[int, int, float, float]:
    """Find the straight bit of road along which the step from `point` runs, from `done_m` into it.

    Return its directed edge or _NONE, the vertex ahead, and the mileposts between which the step is on it.
    """
    lon = lines.lon[point]
    lat = lines.lat[point]
    east_m = _DEGREE_M * np.cos(np.radians(lat))
    x = (lines.lon[point + 1] - lon) * east_m
    y = (lines.lat[point + 1] - lat) * _DEGREE_M
    step_m = lines.milepost[point + 1] - lines.milepost[point]
    scale = step_m / max(x * x + y * y, 1e-12)
    share = (done_m + SHORTEST_M / 2) / step_m
    probe_lon = lon + share * x / east_m
    probe_lat = lat + share * y / _DEGREE_M
    margin = ON_ROAD_M / max(east_m, 1.0)

    best = (_NONE, _NONE, 0.0, 0.0)
    least = np.inf
    boxes, first_of_level = tree
    stack[0, 0] = len(first_of_level) - 2
    stack[0, 1] = 0
    height = 1
    while height:
        height -= 1
        level = stack[height, 0]
        first = stack[height, 1]
        base = first_of_level[level]
        for item in range(first, min(first + FANOUT, first_of_level[level + 1] - base)):
            box = base + item
            if not (
                boxes[box, 0] - margin <= probe_lon <= boxes[box, 2] + margin
                and boxes[box, 1] - margin <= probe_lat <= boxes[box, 3] + margin
            ):
                continue
            if level:
                stack[height, 0] = level - 1
                stack[height, 1] = item * FANOUT
                height += 1
                continue
            on_m = aside_m = 0.0  # Of a vertex: how far along the step it is, and how far to its side.
            for vertex in range(roads.first_point[item], roads.first_point[item + 1]):
                last_on_m = on_m
                last_aside_m = aside_m
                east = (roads.lon[vertex] - lon) * east_m
                north = (roads.lat[vertex] - lat) * _DEGREE_M
                on_m = (east * x + north * y) * scale
                aside_m = (east * y - north * x) * scale
                low_m = max(min(last_on_m, on_m), done_m)
                high_m = min(max(last_on_m, on_m), step_m)
                is_beside = low_m <= done_m + SHORTEST_M / 2 and high_m - low_m >= 0.8 * SHORTEST_M
                if vertex == roads.first_point[item] or not is_beside:
                    continue
                low = (low_m - last_on_m) / (on_m - last_on_m)
                high = (high_m - last_on_m) / (on_m - last_on_m)
                drift_m = aside_m - last_aside_m
                away_m = max(abs(last_aside_m + low * drift_m), abs(last_aside_m + high * drift_m))
                backward = 1 if on_m < last_on_m else 0
                edge = 2 * item + backward
                score = rank[edge] + away_m + (256 if away_m > _ROUNDING_M else 0)
                if away_m <= ON_ROAD_M and score < least:
                    least = score
                    milepost = roads.milepost[vertex - 1]
                    length_m = roads.milepost[vertex] - milepost
                    best = (edge, vertex - backward, milepost + low * length_m, milepost + high * length_m)
    return best
