"""A packed R-tree over lines. It is plain arrays, so the cache maps it into memory ready for use."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epiroute.arrays import Floats, Int64s
from epiroute.kernels import kernel
from epiroute.network.graph.lines import Lines, first_of_each

FANOUT = 8
_SHORTEST_DEGREE_M = 110_574  # Of latitude, at the equator; a degree of longitude there is longer.


class RTree(NamedTuple):
    """Level 0 has a box for each line, and each level above has one for every 8 of the level below."""

    boxes: Floats  # Rows of west, south, east, north.
    first_of_level: Int64s

    def lines_in(self, boxes: ArrayLike) -> tuple[Int64s, Int64s]:
        """Return pairs of a box's index and a line whose own box meets it, in the order of the boxes."""
        queries = np.array(boxes, np.float64, order="C").reshape(-1, 4)
        pairs = np.empty((2, 64 * len(queries) + 1024), np.int64)
        while (found := _find_pairs(self, queries, pairs)) > pairs.shape[1]:
            pairs = np.empty((2, found), np.int64)
        return pairs[0, :found], pairs[1, :found]


def build_rtree(lines: Lines) -> RTree:
    """Return the tree. It is quick to search where lines that are near in order are near on the ground."""
    corners = np.column_stack([lines.lon, lines.lat])
    levels = [_enclose(corners, corners, lines.first_point[:-1])]
    while len(levels[-1]) > 1:
        below = levels[-1]
        levels.append(_enclose(below[:, :2], below[:, 2:], np.arange(0, len(below), FANOUT)))
    return RTree(np.concatenate(levels), first_of_each(np.array([len(level) for level in levels])))


def boxes_around(lon: Floats, lat: Floats, radius_m: Floats | float) -> Floats:
    """Return boxes that hold everything within `radius_m` of each position."""
    north = radius_m / _SHORTEST_DEGREE_M
    east = north / np.cos(np.radians(np.minimum(np.abs(lat) + north, 89.9)))
    return np.column_stack([lon - east, lat - north, lon + east, lat + north])


def _enclose(south_west: Floats, north_east: Floats, first: Int64s) -> Floats:
    return np.hstack([np.minimum.reduceat(south_west, first), np.maximum.reduceat(north_east, first)])


@kernel
def _find_pairs(tree: RTree, queries: Floats, pairs: Int64s) -> int:
    """Find the lines whose boxes meet each query, a row of west, south, east and north in degrees.

    Fill `pairs` with query and line as far as it has room, and return how many there are in all.
    """
    boxes, first_of_level = tree
    found = 0
    stack = np.empty((FANOUT * len(first_of_level), 2), np.int64)
    for query in range(len(queries)):
        west = queries[query, 0]
        south = queries[query, 1]
        east = queries[query, 2]
        north = queries[query, 3]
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
                if (
                    boxes[box, 0] > east
                    or boxes[box, 2] < west
                    or boxes[box, 1] > north
                    or boxes[box, 3] < south
                ):
                    continue
                if level:
                    stack[height, 0] = level - 1
                    stack[height, 1] = item * FANOUT
                    height += 1
                else:
                    if found < pairs.shape[1]:
                        pairs[0, found] = query
                        pairs[1, found] = item
                    found += 1
    return found
