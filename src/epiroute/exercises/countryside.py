"""Grows the demo's roads round the towns, highways and river of `layout`."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, KDTree

from epiroute.arrays import Floats, Geometries, Mask
from epiroute.exercises import layout
from epiroute.exercises.curves import meander, spline, winding
from epiroute.exercises.names import LANE_ENDINGS, STREET_ENDINGS, invented_names

_STREET_SPACING_KM = 0.17
_LANE_SPACING_KM = 1.35
_HIGHWAY_STEP_KM = 0.06
_HIGHWAY_SWING_KM = {"trunk": 0.03, "primary": 0.07, "secondary": 0.12, "tertiary": 0.16}
_CENTRES = np.array([settlement.centre for settlement in layout.SETTLEMENTS.values()])
_RADII_KM = np.array([settlement.radius_km for settlement in layout.SETTLEMENTS.values()])


@dataclass(frozen=True, eq=False)
class Way:
    """Rows of x, y in km, and OpenStreetMap tags. Ways join where they share a vertex."""

    line: Floats
    tags: dict[str, str]


def beyond_houses_km(points: Floats) -> Floats:
    """Return how far each point lies outside the nearest settlement; negative inside one."""
    return np.asarray((np.linalg.norm(points[:, None] - _CENTRES, axis=2) - _RADII_KM).min(axis=1))


def shapes_of(ways: list[Way]) -> Geometries:
    indices = np.repeat(np.arange(len(ways)), [len(way.line) for way in ways])
    return np.asarray(shapely.linestrings(np.vstack([way.line for way in ways]), indices=indices))


def grow_countryside(rng: np.random.Generator) -> tuple[Way, list[Way]]:
    """Return the river and the public roads, all of which hang together."""
    course = meander(rng, spline(layout.RIVER, 0.07), 2.6, 0.42)
    river = Way(course, {"waterway": "river", "name": layout.RIVER_NAME})
    highways = [_highway(rng, highway) for highway in layout.HIGHWAYS]
    junctions = _junctions(rng, highways, river)
    lanes = _uncrossed(list(_lanes(rng, junctions, highways)), [river, *highways])
    roads = [part for highway in highways for part in _bridged(highway, river)] + lanes
    part = road_parts(roads)
    return river, [road for road in roads if part[tuple(road.line[0])] == part[tuple(roads[0].line[0])]]


def road_parts(roads: list[Way], side: Mask | None = None) -> dict[tuple[float, ...], int]:
    """Return for each vertex the part of the network that it is in. A change of `side` cuts a road."""
    points = np.vstack([road.line for road in roads])
    vertex = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)[1]
    joined = np.ones(len(points) - 1, np.bool_) if side is None else side[:-1] == side[1:]
    joined[np.cumsum([len(road.line) for road in roads[:-1]]) - 1] = False
    links = coo_array((np.ones(joined.sum()), (vertex[:-1][joined], vertex[1:][joined])), (len(points),) * 2)
    part = connected_components(links, directed=False)[1]
    return dict(zip(map(tuple, points.tolist()), part[vertex].tolist(), strict=True))


def _highway(rng: np.random.Generator, highway: layout.Highway) -> Way:
    through = [layout.SETTLEMENTS[at].centre if isinstance(at, str) else at for at in highway.through]
    line = spline(through, _HIGHWAY_STEP_KM)
    fixed = KDTree(line).query(through)[1]
    for first, last in pairwise(fixed):
        line[first : last + 1] = meander(
            rng, line[first : last + 1], 2.4, _HIGHWAY_SWING_KM[highway.road_class]
        )
    tags = {"highway": highway.road_class, "name": highway.name, "ref": highway.number}
    return Way(line, {key: value for key, value in tags.items() if value})


def _bridged(highway: Way, river: Way) -> list[Way]:
    """Return the highway, with a way of its own for a bridge where it meets the river."""
    meeting = shapely.get_coordinates(shapely.intersection(*shapes_of([highway, river])))
    if not len(meeting):
        return [highway]
    middle = int(np.linalg.norm(highway.line - meeting[0], axis=1).argmin())
    bridge = {**highway.tags, "bridge": "yes"}
    if bridge["ref"] == layout.WEAK_BRIDGE_ROAD:
        bridge |= {"name": "Pack Horse Bridge", "maxweight": str(layout.WEAK_BRIDGE_T)}
    return [
        Way(highway.line[:middle], highway.tags),
        Way(highway.line[middle - 1 : middle + 2], bridge),
        Way(highway.line[middle + 1 :], highway.tags),
    ]


def _junctions(rng: np.random.Generator, highways: list[Way], river: Way) -> Floats:
    """Scatter junctions, close in settlements and far apart between them. Those on highways go first."""
    on_highways = np.vstack([highway.line for highway in highways])
    settlement = np.repeat(np.arange(len(_CENTRES)), (330 * _RADII_KM**2).astype(int))
    in_settlements = (
        _CENTRES[settlement] + rng.normal(0, 0.5, (len(settlement), 2)) * _RADII_KM[settlement, None]
    )
    elsewhere = np.vstack([in_settlements, rng.random((2600, 2)) * layout.SIZE_KM])
    room_km = np.where(beyond_houses_km(elsewhere) < 0, 0.11, 0.6)
    elsewhere = elsewhere[KDTree(on_highways).query(elsewhere)[0] > room_km]
    points = np.vstack([_CENTRES, on_highways[::2], elsewhere])
    points = points[KDTree(river.line).query(points)[0] > 0.4]
    beyond_km = beyond_houses_km(points)
    spacing_km = np.where(beyond_km < 0, _STREET_SPACING_KM, np.minimum(_LANE_SPACING_KM, 0.6 + beyond_km))

    kept = np.empty(len(points), np.complex128)
    count = 0
    for point, least_km in zip((points[:, 0] + 1j * points[:, 1]).tolist(), spacing_km.tolist(), strict=True):
        if not count or np.abs(kept[:count] - point).min() > least_km:
            kept[count] = point
            count = count + 1
    return np.column_stack([kept[:count].real, kept[:count].imag])


def _lanes(rng: np.random.Generator, junctions: Floats, highways: list[Way]) -> Iterator[Way]:
    """Join neighbouring junctions: those with no third one between them, and by chance a few more."""
    triangles = Delaunay(junctions).simplices
    pairs = np.unique(np.sort(np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]])), axis=0)
    start = junctions[pairs[:, 0]]
    end = junctions[pairs[:, 1]]
    span_km = np.linalg.norm(end - start, axis=1)
    others = junctions[KDTree(junctions).query((start + end) / 2, 6)[1]]
    further_km = np.maximum(*(np.linalg.norm(others - at[:, None], axis=2) for at in (start, end)))
    is_wanted = further_km.min(axis=1) >= span_km * np.where(rng.random(len(pairs)) < 0.3, 0.88, 0.999)
    to_highway_km = KDTree(np.vstack([highway.line for highway in highways])).query((start + end) / 2)[0]
    is_wanted &= (to_highway_km > 0.27 * span_km) & (rng.random(len(pairs)) > 0.06)
    is_street = np.maximum(beyond_houses_km(start), beyond_houses_km(end)) < 0
    lane_names = invented_names(rng, LANE_ENDINGS)
    street_names = invented_names(rng, STREET_ENDINGS)
    for pair in np.flatnonzero(is_wanted):
        road_class, names = ("residential", street_names) if is_street[pair] else ("unclassified", lane_names)
        yield Way(winding(rng, start[pair], end[pair]), {"highway": road_class, "name": next(names)})


def _uncrossed(lanes: list[Way], others: list[Way]) -> list[Way]:
    """Return the lanes that cross neither one of the others nor an earlier lane."""
    inner = shapes_of([Way(lane.line[1:-1], {}) for lane in lanes])
    lane, crossed = shapely.STRtree(shapes_of([*others, *lanes])).query(inner, predicate="intersects")
    crossing = set(lane[crossed - len(others) < lane].tolist())
    return [lane for index, lane in enumerate(lanes) if index not in crossing]
