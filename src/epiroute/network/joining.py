"""Finds where stops join the roads."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.geodesy import Floats
from epiroute.kernels import kernel
from epiroute.network.boxes import boxes_round
from epiroute.network.lines import Ints, Lines
from epiroute.network.model import Network
from epiroute.network.permits import NOWHERE, Mask, Permits

FURTHER_M = 100
_FIRST_RADIUS_M = 150
_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014


class Joins(NamedTuple):
    """For each position, the nearest place on a road. Where none was found, `road` is NOWHERE."""

    road: NDArray[np.int64]
    milepost: Floats
    distance_m: Floats

    def take(self, rows: Ints | Mask) -> "Joins":
        return Joins(self.road[rows], self.milepost[rows], self.distance_m[rows])

    def put(self, rows: Ints | Mask, other: "Joins") -> None:
        self.road[rows], self.milepost[rows], self.distance_m[rows] = other


def nearest_roads(
    network: Network,
    lon_lat: Floats,
    within_m: Floats | float,
    accept: Callable[[Ints, Ints], Mask] | None = None,
) -> Joins:
    """Return the nearest road to each row of `lon_lat`, among the pairs of row and road accepted."""
    lon, lat = np.ascontiguousarray(lon_lat[:, 0]), np.ascontiguousarray(lon_lat[:, 1])
    limit_m = np.broadcast_to(within_m, len(lon))
    joins = Joins(np.full(len(lon), NOWHERE), np.zeros(len(lon)), np.full(len(lon), np.inf))
    rows, radius_m = np.arange(len(lon)), _FIRST_RADIUS_M
    while len(rows):  # Most stops are near a road, so look close by first.
        box, road = network.tree.lines_in(
            boxes_round(lon[rows], lat[rows], np.minimum(radius_m, limit_m[rows]))
        )
        row = rows[box]
        taken = slice(None) if accept is None else accept(row, road)
        _keep_nearest(network.lines, lon, lat, row[taken], road[taken], joins)
        rows = rows[(joins.distance_m[rows] > radius_m) & (limit_m[rows] > radius_m)]
        radius_m *= 3
    too_far = joins.distance_m > limit_m
    joins.road[too_far], joins.distance_m[too_far] = NOWHERE, np.inf
    return joins


def join_nearest(permits: Permits, lon_lat: Floats, within_m: Floats | float) -> Joins:
    """Join each position to the nearest road that can be reached and left; a scrap as a last resort."""
    network, component = permits.network, permits.road_component

    def is_proper(_: Ints, road: Ints) -> Mask:
        return np.asarray(permits.is_joinable[road] & ~permits.is_scrap(component[road]))

    joins = nearest_roads(network, lon_lat, within_m, is_proper)
    rest = np.flatnonzero(joins.road == NOWHERE)
    rest_m = np.broadcast_to(within_m, len(lon_lat))[rest]
    joins.put(rest, join_any(permits, lon_lat[rest], rest_m))
    return joins


def join_any(permits: Permits, lon_lat: Floats, within_m: Floats | float) -> Joins:
    """Join each position to the nearest road that can be reached and left, be it only a scrap."""
    return nearest_roads(permits.network, lon_lat, within_m, lambda _, road: permits.is_joinable[road])


def join_within(permits: Permits, lon_lat: Floats, within_m: Floats | float, components: Ints) -> Joins:
    """Join each position to the nearest road of the component given for it."""

    def is_in_component(row: Ints, road: Ints) -> Mask:
        return np.asarray((permits.road_component[road] == components[row]) & permits.is_joinable[road])

    return nearest_roads(permits.network, lon_lat, within_m, is_in_component)


@kernel
def _keep_nearest(lines: Lines, lon: Floats, lat: Floats, rows: Ints, roads: Ints, joins: Joins) -> None:
    for pair in range(len(rows)):
        row, road = rows[pair], roads[pair]
        # Metres to a degree on the ellipsoid here; near one stop the ground is as good as flat.
        flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(np.radians(lat[row])) ** 2
        across_m = np.radians(_EQUATOR_RADIUS_M / np.sqrt(flattening))
        east_m = across_m * np.cos(np.radians(lat[row]))
        north_m = across_m * (1 - _ECCENTRICITY_SQUARED) / flattening
        for point in range(lines.first_point[road], lines.first_point[road + 1] - 1):
            x, y = (lines.lon[point] - lon[row]) * east_m, (lines.lat[point] - lat[row]) * north_m
            dx = (lines.lon[point + 1] - lines.lon[point]) * east_m
            dy = (lines.lat[point + 1] - lines.lat[point]) * north_m
            share = min(1.0, max(0.0, -(x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12)))
            distance_m = np.sqrt((x + share * dx) ** 2 + (y + share * dy) ** 2)
            if distance_m < joins.distance_m[row]:
                joins.road[row], joins.distance_m[row] = road, distance_m
                start, end = lines.milepost[point], lines.milepost[point + 1]
                joins.milepost[row] = min(end, start + share * (end - start))
