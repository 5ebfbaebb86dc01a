"""Where lines meet the rims of circles and polygons. Only lines near a rim are looked at."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from epiroute.arrays import Floats, Int64s, Ints, Mask
from epiroute.geodesy import WGS84, chord_m, earth_centred
from epiroute.kernels import inline_kernel, kernel
from epiroute.network.graph.lines import Lines, distinct, spans
from epiroute.network.graph.rtree import RTree, boxes_around

_RIM_PIECE_M = 300
_RIM_PIECE_DEG = 0.003
_EQUATOR_RADIUS_M = float(WGS84.a)
_ECCENTRICITY_SQUARED = float(WGS84.es)


class CircleCuts(NamedTuple):
    line: Int64s
    milepost: Floats
    circle: Int64s
    enters: Mask  # For a vehicle that drives the line as it is drawn.

    def take(self, rows: Ints | Mask) -> "CircleCuts":
        return CircleCuts(self.line[rows], self.milepost[rows], self.circle[rows], self.enters[rows])


def circle_cuts(
    lines: Lines, tree: RTree, centres: Floats, radius_m: float, slack_m: float = 0.0
) -> CircleCuts:
    """Return every cut with a circle at a row of lon, lat. One within `slack_m` of a line's end counts."""
    line_count = len(lines.first_point)
    boxes = _rim_boxes(centres, radius_m, line_count)
    box, line = tree.lines_in(boxes)
    boxes_per_circle = max(1, len(boxes) // max(1, len(centres)))
    circle, line = np.divmod(distinct(box // boxes_per_circle * line_count + line), line_count)
    centres_xyz = earth_centred(centres[:, 0], centres[:, 1])
    room = len(line) + 16
    while True:
        pair = np.empty(room, np.int64)
        milepost = np.empty(room)
        enters = np.empty(room, np.bool_)
        found = _cut_spheres(
            lines, line, centres_xyz[circle], chord_m(radius_m), slack_m, pair, milepost, enters
        )
        if found <= room:
            return CircleCuts(line[pair[:found]], milepost[:found], circle[pair[:found]], enters[:found])
        room = found


def polygon_cuts(lines: Lines, tree: RTree, polygons: BaseGeometry) -> tuple[Ints, Floats]:
    """Return the line and milepost of every place where a line touches the polygons' rims."""
    rings = shapely.get_parts(shapely.segmentize(polygons.boundary, _RIM_PIECE_DEG))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    edges = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]])
    near = distinct(tree.lines_in(shapely.bounds(edges))[1])
    counts = np.diff(lines.first_point)[near] - 1
    point = spans(lines.first_point[near], counts)
    line = np.repeat(near, counts)
    ends = np.column_stack([point, point + 1])
    segments = shapely.linestrings(lines.lon[ends], lines.lat[ends])
    segment, edge = shapely.STRtree(edges).query(segments, predicate="intersects")
    touches, pair = shapely.get_coordinates(
        shapely.intersection(segments[segment], edges[edge]), return_index=True
    )
    segment = segment[pair]
    share = shapely.line_locate_point(segments[segment], shapely.points(touches), normalized=True)
    start, end = lines.milepost[ends[segment]].T
    return line[segment], np.minimum(end, start + np.nan_to_num(share) * (end - start))


def _rim_boxes(centres: Floats, radius_m: float, line_count: int) -> Floats:
    """Return boxes that cover the rims, the same number for each circle."""
    count = int(2 * np.pi * radius_m / _RIM_PIECE_M) + 1
    if radius_m <= 2 * _RIM_PIECE_M or line_count < 10 * count:  # Then one box for the whole is quicker.
        return boxes_around(centres[:, 0], centres[:, 1], radius_m + 1)
    lon, lat = np.repeat(centres, count, axis=0).T
    bearings = np.tile(np.linspace(0, 360, count, endpoint=False), len(centres))
    lon, lat, _ = WGS84.fwd(lon, lat, bearings, np.full(len(lon), radius_m))
    return boxes_around(lon, lat, _RIM_PIECE_M / 2 + 1)


@inline_kernel
def _offset_from(centre: Floats, pair: int, lon: float, lat: float) -> tuple[float, float, float]:
    """Return x, y, z in metres from `centre[pair]` to a position in degrees, as in `geodesy`."""
    lon = np.radians(lon)
    lat = np.radians(lat)
    sine = np.sin(lat)
    across_m = _EQUATOR_RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine * sine)
    from_axis_m = across_m * np.cos(lat)
    return (
        from_axis_m * np.cos(lon) - centre[pair, 0],
        from_axis_m * np.sin(lon) - centre[pair, 1],
        across_m * (1 - _ECCENTRICITY_SQUARED) * sine - centre[pair, 2],
    )


@kernel
def _cut_spheres(
    lines: Lines,
    line: Ints,
    centre: Floats,
    radius_m: float,
    slack_m: float,
    found_pair: Ints,
    found_milepost: Floats,
    found_enters: Mask,
) -> int:
    """Cut each `line` with the sphere at its row of `centre`, which is earth-centred x, y, z in metres.

    For each cut, as far as there is room, write the row, the milepost in metres, and whether the line enters
    the sphere. Return how many cuts there are in all.
    """
    found = 0
    for pair in range(len(line)):
        first = lines.first_point[line[pair]]
        x, y, z = _offset_from(centre, pair, lines.lon[first], lines.lat[first])
        for point in range(first + 1, lines.first_point[line[pair] + 1]):
            next_x, next_y, next_z = _offset_from(centre, pair, lines.lon[point], lines.lat[point])
            length_m = lines.milepost[point] - lines.milepost[point - 1]
            if length_m > 0:
                closest_m = -(x * (next_x - x) + y * (next_y - y) + z * (next_z - z)) / length_m
                half_chord_squared = radius_m * radius_m - (x * x + y * y + z * z - closest_m * closest_m)
                for side in range(2 if half_chord_squared > 0 else 0):
                    along_m = closest_m + (2 * side - 1) * np.sqrt(half_chord_squared)
                    if -slack_m <= along_m <= length_m + slack_m:
                        if found < len(found_pair):
                            found_pair[found] = pair
                            found_enters[found] = side == 0
                            milepost = lines.milepost[point - 1] + max(along_m, 0.0)
                            found_milepost[found] = min(milepost, lines.milepost[point])
                        found += 1
            x = next_x
            y = next_y
            z = next_z
    return found
