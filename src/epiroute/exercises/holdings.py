"""Where the demo's farms and stations stand. Places are km from the map's corner."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from epiroute.arrays import Floats
from epiroute.exercises.countryside import Way, beyond_houses_km, road_parts, shapes_of
from epiroute.exercises.curves import left_of, winding
from epiroute.exercises.layout import Km

QUARANTINE_KM = 3
_FARM_SPACING_KM = 1.0
_BUSY_KM = 6
_FARM_ROADS = ("secondary", "tertiary", "unclassified")


class Station(NamedTuple):
    place: Floats
    road: Way
    inside: Floats  # The road's first vertex in quarantine.


def farm_drives(rng: np.random.Generator, roads: list[Way], river: Way, count: int, busiest: Km) -> list[Way]:
    """Return private drives, each from a vertex of a country road to a farmyard; most are round `busiest`."""
    lines = [road.line for road in roads if road.tags["highway"] in _FARM_ROADS and len(road.line) > 8]
    gates = np.vstack([line[3:-3] for line in lines])
    along = np.vstack([line[4:-2] - line[2:-4] for line in lines])
    appeal = 1 + 5 * np.exp(-((gates - busiest) ** 2).sum(axis=1) / _BUSY_KM**2)
    tried = np.argsort(rng.random(len(gates)) / appeal)[: 4 * count]
    tried = tried[beyond_houses_km(gates[tried]) > 0.25]
    taken = shapely.STRtree(shapes_of([river, *roads]))
    drives: list[Way] = []
    yards = np.full((count, 2), np.inf)
    for gate in tried:
        # Most farms stand by the road, and a few at the end of a long drive.
        drive_km = 0.05 + 0.45 * rng.random() ** 2
        yard = gates[gate] + left_of(along[gate]) * drive_km * rng.choice((-1, 1))
        if np.hypot(*(yards - yard).T).min() < _FARM_SPACING_KM:
            continue
        line = winding(rng, gates[gate], yard)
        if not len(taken.query(shapely.LineString(line[1:]), predicate="intersects")):
            yards[len(drives)] = yard
            drives.append(Way(line, {"highway": "service", "service": "driveway", "access": "private"}))
        if len(drives) == count:
            break
    return drives


def border_stations(roads: list[Way], infected: Floats, wanted: tuple[Km, ...]) -> list[Station]:
    """Return for each wanted place the nearest at which a highway crosses the quarantine border."""
    stations = []
    for road in (road for road in roads if road.tags["highway"] not in ("unclassified", "residential")):
        beyond_km = _beyond_border_km(road.line, infected)
        for point in np.flatnonzero((beyond_km[:-1] < 0) != (beyond_km[1:] < 0)):
            share = beyond_km[point] / (beyond_km[point] - beyond_km[point + 1])
            place = road.line[point] + share * (road.line[point + 1] - road.line[point])
            stations.append(Station(place, road, road.line[point + (beyond_km[point] >= 0)]))
    return [stations[index] for index in KDTree([station.place for station in stations]).query(wanted)[1]]


def served_drives(
    drives: list[Way], roads: list[Way], infected: Floats, stations: list[Station]
) -> list[Way]:
    """Return the drives of the farms that can be reached with no crossing but at a station."""
    ways = [*roads, *drives]
    part = road_parts(ways, _beyond_border_km(np.vstack([way.line for way in ways]), infected) < 0)
    served = {part[tuple(roads[0].line[0])], *(part[tuple(station.inside)] for station in stations)}
    return [drive for drive in drives if part[tuple(drive.line[-1])] in served]


def _beyond_border_km(points: Floats, infected: Floats) -> Floats:
    return np.asarray(np.linalg.norm(points[:, None] - infected, axis=2).min(axis=1) - QUARANTINE_KM)
