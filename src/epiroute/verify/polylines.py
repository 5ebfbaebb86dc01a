"""Reads and measures a plan's lines, and picks out those that may come near some places."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from epiroute.arrays import Floats, Int64s, Mask
from epiroute.geodesy import WGS84
from epiroute.kernels import kernel
from epiroute.network.graph.lines import Lines
from epiroute.polylines import batches, decode_points

_GAP_M = 1.0  # Between the mileposts of two lines.
_LEAST_DEGREE_M = 110_000
_LONG_STEP_DEGREES = 0.02
_BULGE_M = 10  # No shorter step strays so far from the box around its ends.
_POLAR_DEGREES = 85
_TINY_RADIANS = 1e-4  # Such an arc is longer than its chord by less than a micrometre.


def decode_lines(encoded: Sequence[str]) -> tuple[Lines, Mask]:
    """Return the lines, and which could be read as two or more places on earth. The rest are stand-ins."""
    first_point, lon, lat, readable = decode_points(encoded)
    milepost = np.empty(len(lon))
    _measure(first_point, lon, lat, WGS84.a, WGS84.es, milepost)
    return Lines(first_point, lon, lat, milepost), readable


@kernel
def _measure(
    first_point: Int64s, lon: Floats, lat: Floats, equator_m: float, eccentricity_2: float, milepost: Floats
) -> None:
    """Fill `milepost`. A step is as long as its chord, as in `measure_lines`, which takes thrice the time."""
    total_m = out_m = up_m = 0.0  # A point lies `out_m` from the earth's axis, and `up_m` along it.
    for line in range(len(first_point) - 1):
        for point in range(first_point[line], first_point[line + 1]):
            last_out_m = out_m
            last_up_m = up_m
            sine = math.sin(math.radians(lat[point]))
            normal_m = equator_m / math.sqrt(1 - eccentricity_2 * sine * sine)
            out_m = normal_m * math.sqrt(1 - sine * sine)
            up_m = normal_m * (1 - eccentricity_2) * sine
            if point == first_point[line]:
                total_m += _GAP_M
            else:
                turn = math.radians(lon[point] - lon[point - 1])
                if abs(turn) > _TINY_RADIANS:
                    turn = 2 * math.sin(turn / 2)
                around_2 = out_m * last_out_m * turn * turn
                total_m += math.sqrt((out_m - last_out_m) ** 2 + (up_m - last_up_m) ** 2 + around_2)
            milepost[point] = total_m


def lines_that_may_pass(encoded: Iterable[str], lon_lat: Floats, radius_m: float) -> Iterator[str]:
    """Yield every line that comes within the radius of one of the places, and a few that do not."""
    lon, lat = lon_lat.T
    high = (radius_m + _BULGE_M) / _LEAST_DEGREE_M
    farthest = np.abs(lat) + high
    wide = high / np.cos(np.radians(np.minimum(farthest, _POLAR_DEGREES)))
    wide[(farthest > _POLAR_DEGREES) | (np.abs(lon) + wide > 180)] = 360
    boxes = np.column_stack([lon - wide, lat - high, lon + wide, lat + high])
    for batch in batches(encoded):
        points = decode_points(batch)
        may_pass = np.zeros(len(batch), np.bool_)
        _mark_passing(points.first_point, points.lon, points.lat, boxes, may_pass)
        yield from (batch[line] for line in np.flatnonzero(may_pass))


@kernel
def _mark_passing(first_point: Int64s, lon: Floats, lat: Floats, boxes: Floats, may_pass: Mask) -> None:
    """Mark each line with a step that is long, or meets one of the `boxes`: west, south, east, north."""
    for line in range(len(may_pass)):
        first = first_point[line]
        west = east = lon[first]
        south = north = lat[first]
        for point in range(first + 1, first_point[line + 1]):
            west = min(west, lon[point])
            east = max(east, lon[point])
            south = min(south, lat[point])
            north = max(north, lat[point])
            if max(abs(lon[point] - lon[point - 1]), abs(lat[point] - lat[point - 1])) > _LONG_STEP_DEGREES:
                may_pass[line] = True
        for box in range(len(boxes)):
            if west > boxes[box, 2] or east < boxes[box, 0] or south > boxes[box, 3] or north < boxes[box, 1]:
                continue
            for point in range(first + 1, first_point[line + 1]):
                if (
                    min(lon[point - 1], lon[point]) <= boxes[box, 2]
                    and max(lon[point - 1], lon[point]) >= boxes[box, 0]
                    and min(lat[point - 1], lat[point]) <= boxes[box, 3]
                    and max(lat[point - 1], lat[point]) >= boxes[box, 1]
                ):
                    may_pass[line] = True
