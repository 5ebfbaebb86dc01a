"""Keeps the straight link between a stop and its road from crossing a motorway, railway, river or canal."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s, Ints, Mask
from epiroute.kernels import kernel
from epiroute.network.access import NOWHERE, VehicleAccess
from epiroute.network.graph.landmarks import DIVIDE_KINDS
from epiroute.network.graph.lines import Lines, distinct
from epiroute.network.graph.network import Network
from epiroute.network.graph.rtree import boxes_around
from epiroute.network.snapping import Snaps, degree_m, nearest_roads

_ON_ROAD_M = 5  # A stop so near to a road stands on it, be that a bridge or the motorway itself.
_FIRST_RADIUS_M = 150
_TRIAL_STEP_M = 10
_MARGIN_M = 20  # Of road on either side of a new point, so that it lies on no bridge or level crossing.
_END_SHARE = 1 - 1e-6  # A link that only ends on a divide does not cross it.


class LinkCrossing(NamedTuple):
    """`what` is as in "a railway and a river". `share` is how far from the stop the first is, from 0 to 1."""

    what: str
    share: float


def link_crossings(network: Network, lon_lat: Floats, snaps: Snaps) -> dict[int, LinkCrossing]:
    """Return by row what the links cross, for those that cross anything."""
    row, kind, share = _crossings(network, lon_lat, snaps)
    met: dict[int, dict[str, float]] = {}
    for each in np.lexsort((share, row)).tolist():
        met.setdefault(int(row[each]), {}).setdefault(f"a {DIVIDE_KINDS[kind[each]]}", float(share[each]))
    return {each: LinkCrossing(" and ".join(own), min(own.values())) for each, own in met.items()}


def crosses(network: Network, lon_lat: Floats, snaps: Snaps) -> Mask:
    """Whether each link crosses a divide."""
    return np.isin(np.arange(len(lon_lat)), _crossings(network, lon_lat, snaps)[0])


def clear_of_divides(
    vehicle_access: VehicleAccess, lon_lat: Floats, snaps: Snaps, within_m: Floats | float
) -> Snaps:
    """Return the snaps, with each whose link crosses a divide moved to the nearest point whose link does not.

    It stays in its component, so the same stops can be reached. With no such point, it stays where it is.
    """
    network = vehicle_access.network
    divides = network.landmarks.divides
    component = vehicle_access.road_component
    lon, lat = (np.ascontiguousarray(degrees) for degrees in lon_lat.T)
    scale = degree_m(lat)
    limit_m = np.broadcast_to(within_m, len(lon))
    clear = Snaps.nowhere(len(lon))
    rows = distinct(_crossings(network, lon_lat, snaps)[0])
    radius_m = _FIRST_RADIUS_M
    while len(rows):
        reach_m = np.minimum(radius_m, limit_m[rows])
        boxes = boxes_around(lon[rows], lat[rows], reach_m + _MARGIN_M)
        box, road = network.tree.lines_in(boxes)
        is_usable = vehicle_access.is_snappable[road] & (component[road] == component[snaps.road[rows[box]]])
        roads = _by_box(box[is_usable], road[is_usable], len(rows))
        near = _by_box(*divides.tree.lines_in(boxes), len(rows))
        _keep_nearest_clear(network.lines, divides.lines, lon, lat, scale, rows, reach_m, roads, near, clear)
        rows = rows[(clear.road[rows] == NOWHERE) & (limit_m[rows] > radius_m)]
        radius_m *= 3
    stays = clear.road == NOWHERE
    clear.put(stays, snaps.take(stays))
    return clear


class _Nearby(NamedTuple):
    """Box b meets the lines line[first[b]] up to line[first[b + 1]]."""

    first: Int64s
    line: Int64s


def _by_box(box: Int64s, line: Int64s, box_count: int) -> _Nearby:
    return _Nearby(np.searchsorted(box, np.arange(box_count + 1)), line)


def _crossings(network: Network, lon_lat: Floats, snaps: Snaps) -> tuple[Ints, Ints, Floats]:
    """Return the row, the kind of divide and the share of the link, for each place where the two cross."""
    divides = network.landmarks.divides
    rows = np.flatnonzero((snaps.road != NOWHERE) & (snaps.distance_m > _ON_ROAD_M))
    stop = lon_lat[rows]
    gate = np.column_stack(network.lines.position(snaps.milepost[rows]))
    link, line = divides.tree.lines_in(np.hstack([np.minimum(stop, gate), np.maximum(stop, gate)]))
    if not len(link):
        return link, line, np.zeros(0)
    share = _first_crossings(divides.lines, line, stop[link], gate[link])
    hit = np.flatnonzero(share < 1)
    hit = hit[nearest_roads(network, stop[link[hit]], _ON_ROAD_M).road == NOWHERE]
    return rows[link[hit]], divides.kind[line[hit]], share[hit]


@kernel
def _first_crossing(lines: Lines, line: int, lon: float, lat: float, east: float, north: float) -> float:
    """Return the share of the way from lon, lat to `east`, `north` of it at which it first crosses the line.

    All are in degrees. Return infinity if it does not cross.
    """
    first = np.inf
    for point in range(lines.first_point[line], lines.first_point[line + 1] - 1):
        x = lines.lon[point] - lon
        y = lines.lat[point] - lat
        next_x = lines.lon[point + 1] - lon
        next_y = lines.lat[point + 1] - lat
        side = east * y - north * x
        next_side = east * next_y - north * next_x
        if (side > 0) != (next_side > 0):
            share = (x * next_y - y * next_x) / (next_side - side)
            if 0 < share < _END_SHARE:
                first = min(first, share)
    return first


@kernel
def _first_crossings(lines: Lines, line: Ints, start: Floats, end: Floats) -> Floats:
    """Return `_first_crossing` for each line, and the way from its `start` to its `end` (lon, lat)."""
    share = np.empty(len(line))
    for pair in range(len(line)):
        lon = start[pair, 0]
        lat = start[pair, 1]
        share[pair] = _first_crossing(lines, line[pair], lon, lat, end[pair, 0] - lon, end[pair, 1] - lat)
    return share


@kernel
def _is_clear(lines: Lines, near: Ints, lon: float, lat: float, east: float, north: float) -> bool:
    """Whether the way from lon, lat to `east`, `north` of it, in degrees, crosses no line of `near`."""
    for line in near:  # noqa: SIM110  Numba takes no generator.
        if _first_crossing(lines, line, lon, lat, east, north) < 1:
            return False
    return True


@kernel
def _keep_nearest_clear(
    lines: Lines,
    divides: Lines,
    lon: Floats,
    lat: Floats,
    scale: Floats,
    rows: Ints,
    reach_m: Floats,
    roads: _Nearby,
    near: _Nearby,
    snaps: Snaps,
) -> None:
    """Keep in `snaps` the nearest point of the `roads` whose link crosses none of the divides `near`.

    `lon`, `lat` (degrees), `scale` (metres to a degree east and north) and `snaps` go by row. The others
    go by place in `rows`. On each step of a road, its nearest point is tried, and points at even distances.
    """
    for box in range(len(rows)):
        row = rows[box]
        own = near.line[near.first[box] : near.first[box + 1]]
        best_m = reach_m[box]
        for road in roads.line[roads.first[box] : roads.first[box + 1]]:
            for point in range(lines.first_point[road], lines.first_point[road + 1] - 1):
                east = lines.lon[point] - lon[row]
                north = lines.lat[point] - lat[row]
                step_east = lines.lon[point + 1] - lines.lon[point]
                step_north = lines.lat[point + 1] - lines.lat[point]
                x = east * scale[row, 0]
                y = north * scale[row, 1]
                dx = step_east * scale[row, 0]
                dy = step_north * scale[row, 1]
                length_m = max(np.hypot(dx, dy), 1e-6)
                nearest = min(1.0, max(0.0, -(x * dx + y * dy) / length_m**2))
                if np.hypot(x + nearest * dx, y + nearest * dy) >= best_m:
                    continue
                count = int(length_m / _TRIAL_STEP_M) + 1
                for trial in range(-1, count + 1):
                    share = nearest if trial < 0 else trial / count
                    distance_m = np.hypot(x + share * dx, y + share * dy)
                    is_better = distance_m < best_m
                    for aside_m in (0, -_MARGIN_M, _MARGIN_M):
                        at = min(1.0, max(0.0, share + aside_m / length_m))
                        is_better = is_better and _is_clear(
                            divides, own, lon[row], lat[row], east + at * step_east, north + at * step_north
                        )
                    if is_better:
                        best_m = distance_m
                        start = lines.milepost[point]
                        end = lines.milepost[point + 1]
                        snaps.road[row] = road
                        snaps.milepost[row] = min(end, start + share * (end - start))
                        snaps.distance_m[row] = distance_m
