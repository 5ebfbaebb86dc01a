"""Snaps stops to the roads."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s, Ints, Mask
from epiroute.kernels import kernel
from epiroute.network.access import NOWHERE, VehicleAccess
from epiroute.network.graph.lines import Lines
from epiroute.network.graph.network import Network
from epiroute.network.graph.rtree import boxes_around

FURTHER_M = 100
_FIRST_RADIUS_M = 150
_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014


class Snaps(NamedTuple):
    """For each position, the nearest place on a road. Where none was found, `road` is NOWHERE."""

    road: Int64s
    milepost: Floats
    distance_m: Floats

    @classmethod
    def nowhere(cls, count: int) -> "Snaps":
        return cls(np.full(count, NOWHERE), np.zeros(count), np.full(count, np.inf))

    def take(self, rows: Ints | Mask) -> "Snaps":
        return Snaps(self.road[rows], self.milepost[rows], self.distance_m[rows])

    def put(self, rows: Ints | Mask, other: "Snaps") -> None:
        self.road[rows], self.milepost[rows], self.distance_m[rows] = other


def nearest_roads(
    network: Network,
    lon_lat: Floats,
    within_m: Floats | float,
    accept: Callable[[Ints, Ints], Mask] | None = None,
) -> Snaps:
    """Return the nearest road to each row of `lon_lat`, among the pairs of row and road accepted."""
    lon = np.ascontiguousarray(lon_lat[:, 0])
    lat = np.ascontiguousarray(lon_lat[:, 1])
    limit_m = np.broadcast_to(within_m, len(lon))
    snaps = Snaps.nowhere(len(lon))
    scale = degree_m(lat)
    rows = np.arange(len(lon))
    radius_m = _FIRST_RADIUS_M
    while len(rows):  # Most stops are near a road, so look close by first.
        box, road = network.tree.lines_in(
            boxes_around(lon[rows], lat[rows], np.minimum(radius_m, limit_m[rows]))
        )
        row = rows[box]
        taken = slice(None) if accept is None else accept(row, road)
        _keep_nearest(network.lines, lon, lat, scale, row[taken], road[taken], snaps)
        rows = rows[(snaps.distance_m[rows] > radius_m) & (limit_m[rows] > radius_m)]
        radius_m *= 3
    too_far = snaps.distance_m > limit_m
    snaps.road[too_far] = NOWHERE
    snaps.distance_m[too_far] = np.inf
    return snaps


def snap_to_nearest(vehicle_access: VehicleAccess, lon_lat: Floats, within_m: Floats | float) -> Snaps:
    """Snap each position to the nearest road that can be reached and left; a fragment as a last resort."""
    network = vehicle_access.network
    component = vehicle_access.road_component

    def is_proper(_: Ints, road: Ints) -> Mask:
        return np.asarray(vehicle_access.is_snappable[road] & ~vehicle_access.is_fragment(component[road]))

    snaps = nearest_roads(network, lon_lat, within_m, is_proper)
    rest = np.flatnonzero(snaps.road == NOWHERE)
    rest_m = np.broadcast_to(within_m, len(lon_lat))[rest]
    snaps.put(rest, snap_to_any(vehicle_access, lon_lat[rest], rest_m))
    return snaps


def snap_to_any(vehicle_access: VehicleAccess, lon_lat: Floats, within_m: Floats | float) -> Snaps:
    """Snap each position to the nearest road that can be reached and left, be it only a fragment."""
    return nearest_roads(
        vehicle_access.network, lon_lat, within_m, lambda _, road: vehicle_access.is_snappable[road]
    )


def snap_within(
    vehicle_access: VehicleAccess, lon_lat: Floats, within_m: Floats | float, components: Ints
) -> Snaps:
    """Snap each position to the nearest road of the component given for it."""

    def is_in_component(row: Ints, road: Ints) -> Mask:
        return np.asarray(
            (vehicle_access.road_component[road] == components[row]) & vehicle_access.is_snappable[road]
        )

    return nearest_roads(vehicle_access.network, lon_lat, within_m, is_in_component)


def degree_m(lat: Floats) -> Floats:
    """Return rows of the metres to a degree east and north. Near one stop the ground is as good as flat."""
    curvature_term = 1 - _ECCENTRICITY_SQUARED * np.sin(np.radians(lat)) ** 2
    across_m = np.radians(_EQUATOR_RADIUS_M / np.sqrt(curvature_term))
    north_m = across_m * (1 - _ECCENTRICITY_SQUARED) / curvature_term
    return np.column_stack([across_m * np.cos(np.radians(lat)), north_m])


@kernel
def _keep_nearest(
    lines: Lines, lon: Floats, lat: Floats, scale: Floats, rows: Ints, roads: Ints, snaps: Snaps
) -> None:
    """Measure each pair of a row of `lon`, `lat` (degrees) and a road, and keep the nearest in `snaps`.

    `scale` is the rows' `degree_m`. The distance and the milepost that it writes are in metres.
    """
    for pair in range(len(rows)):
        row = rows[pair]
        road = roads[pair]
        east_m = scale[row, 0]
        north_m = scale[row, 1]
        for point in range(lines.first_point[road], lines.first_point[road + 1] - 1):
            x = (lines.lon[point] - lon[row]) * east_m
            y = (lines.lat[point] - lat[row]) * north_m
            dx = (lines.lon[point + 1] - lines.lon[point]) * east_m
            dy = (lines.lat[point + 1] - lines.lat[point]) * north_m
            share = min(1.0, max(0.0, -(x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12)))
            distance_m = np.sqrt((x + share * dx) ** 2 + (y + share * dy) ** 2)
            if distance_m < snaps.distance_m[row]:
                snaps.road[row] = road
                snaps.distance_m[row] = distance_m
                start = lines.milepost[point]
                end = lines.milepost[point + 1]
                snaps.milepost[row] = min(end, start + share * (end - start))
