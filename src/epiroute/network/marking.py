"""Finds the stretches of road that a closure or a corridor means."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from shapely.geometry.base import BaseGeometry

from epiroute.arrays import Floats, Int64s, Ints, Mask
from epiroute.errors import InputError, listed
from epiroute.network.access import NOWHERE
from epiroute.network.graph.lines import distinct, equal_pairs, spans
from epiroute.network.graph.network import Network
from epiroute.network.graph.rtree import boxes_around
from epiroute.network.graph.rules import CLASSES, of_class
from epiroute.network.graph.ways import NO_WAY_ID
from epiroute.network.snapping import nearest_roads
from epiroute.scenario.model.road_orders import Closure, Corridor
from epiroute.scenario.model.scenario import Scenario

POINT_REACH_M = 100
BESIDE_M = 25  # A line that is drawn by hand may lie so far from its road.
_STEP_M = 10
_PARALLEL = 0.8  # The cosine of the widest angle between a road and a line that it runs along.
_POINT_HALF_M = 0.5
_LEAST_SHARE_OF_CORRIDOR = 0.5
_DEGREE_M = 111_200


class Marked(NamedTuple):
    """Stretches of road between two mileposts, in order of milepost. `owner` numbers their closure."""

    road: Int64s
    start: Floats
    end: Floats
    owner: Int64s

    def take(self, rows: Ints | Mask) -> "Marked":
        return Marked._make(column[rows] for column in self)

    def overlaps(self, road: Ints, start: Floats, end: Floats) -> tuple[Ints, Ints]:
        """Return pairs of a piece of road and a stretch that it runs on."""
        piece, stretch = equal_pairs(road, self.road)
        low = np.maximum(np.minimum(start[piece], end[piece]), self.start[stretch])
        high = np.minimum(np.maximum(start[piece], end[piece]), self.end[stretch])
        return piece[high > low], stretch[high > low]


_Stretches = tuple[Ints, Floats, Floats]


def check_road_orders(network: Network, scenario: Scenario) -> None:
    """Refuse, in one error, every closure and corridor that means no road."""
    problems: list[str] = []
    for find, orders in ((closed_stretches, scenario.closures), (corridor_roads, scenario.corridors)):
        try:
            if orders:
                find(network, orders)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)


@lru_cache(maxsize=2)
def closed_stretches(network: Network, closures: tuple[Closure, ...]) -> Marked:
    """Refuse a closure that closes nothing, or names a way that is not on the map."""
    found = [_closed_by(network, closure) for closure in closures]
    faults = (_fault_of(network, each, own[0]) for each, own in zip(closures, found, strict=True))
    if problems := list(filter(None, faults)):
        raise InputError(*problems)
    road, start, end = _joined(found)
    owner = np.repeat(np.arange(len(found)), [len(own[0]) for own in found]).astype(np.int64)
    return Marked(road.astype(np.int64), start, end, owner).take(np.argsort(start, kind="stable"))


@lru_cache(maxsize=2)
def corridor_roads(network: Network, corridors: tuple[Corridor, ...]) -> Mask:
    """By road. A roundabout or a slip road seldom bears a number, and counts where it joins a corridor."""
    is_corridor = np.zeros(len(network.length_m), np.bool_)
    problems = []
    for corridor in corridors:
        if corridor.shape is None:
            roads = _numbered(network, corridor.number)
        else:
            road, start, end = _joined([_along(network, line) for line in shapely.get_parts(corridor.shape)])
            roads = distinct(road)
            covered_m = np.bincount(np.searchsorted(roads, road), end - start, len(roads))
            roads = roads[covered_m >= _LEAST_SHARE_OF_CORRIDOR * network.length_m[roads]]
        if not len(roads):
            what = f'has the number "{corridor.number}"' if corridor.shape is None else "runs along it"
            problems.append(
                f"{corridor.origin or 'corridors'}: Correct the corridor {corridor.name}, or take it out. "
                "No road "
                f"on the map {what}."
            )
        is_corridor[roads] = True
    if problems:
        raise InputError(*problems)
    return is_corridor | _connecting(network, is_corridor)


def road_names(network: Network, stretches: Marked) -> str:
    """Name the roads with the longest stretches. Those that have a name or a number go first."""
    metres: Counter[tuple[bool, str]] = Counter()
    for road, length_m in zip(stretches.road.tolist(), stretches.end - stretches.start, strict=True):
        metres[any(network.labels[network.roads.label[road]]), network.road_name(road).strip()] += length_m
    return listed([name for _, name in sorted(metres, key=lambda key: (not key[0], -metres[key]))], 3)


def _fault_of(network: Network, closure: Closure, roads: Ints) -> str | None:
    opening = f"{closure.origin or 'closures'}: Correct the closure {closure.name}"
    unknown = np.setdiff1d(closure.ways, network.roads.way_id[roads]).tolist()
    why = f"The map has no road with the way id {', '.join(map(str, unknown))}."
    if len(roads):
        return f"{opening}. {why}" if unknown and closure.shape is None else None
    if (network.roads.way_id == NO_WAY_ID).all():
        why = "The road layer has no way ids in a column osm_id, so give the closure a position."
    if closure.shape is not None:
        why = (
            f"A point must lie within {POINT_REACH_M} m of a road, a line along or across one, and a polygon "
            "round one."
        )
    return f"{opening}, or take it out. It closes nothing. {why}"


def _closed_by(network: Network, closure: Closure) -> _Stretches:
    lines = network.lines
    if closure.shape is None:
        road = np.flatnonzero(np.isin(network.roads.way_id, closure.ways))
        return road, lines.start(road), lines.end(road)
    found = []
    for part in shapely.get_parts(shapely.get_parts(closure.shape)):
        if part.geom_type == "Point":
            found.append(_at(network, shapely.get_coordinates(part), POINT_REACH_M))
        elif part.geom_type == "Polygon":
            found.append(_inside(network, part))
        else:
            along = _along(network, part)
            found.append(along if len(along[0]) else _across(network, part))
    return _joined(found)


def _joined(found: Sequence[_Stretches]) -> _Stretches:
    nothing = (np.zeros(0, np.int64), np.zeros(0), np.zeros(0))
    road, start, end = (np.concatenate(column) for column in zip(nothing, *found, strict=True))
    return road, start, end


def _at(network: Network, lon_lat: Floats, within_m: float) -> _Stretches:
    snaps = nearest_roads(network, lon_lat, within_m)
    road, milepost, _ = snaps.take(snaps.road != NOWHERE)
    start = np.maximum(milepost - _POINT_HALF_M, network.lines.start(road))
    return road, start, np.minimum(milepost + _POINT_HALF_M, network.lines.end(road))


def _across(network: Network, line: BaseGeometry) -> _Stretches:
    """A line that runs along no road is a barrier across those that it meets."""
    roads = distinct(network.tree.lines_in([line.bounds])[1])
    shapes = [shapely.LineString(network.lines.lon_lat_of(road)) for road in roads.tolist()]
    return _at(network, shapely.get_coordinates(shapely.intersection(np.array(shapes, object), line)), 1)


def _inside(network: Network, polygon: BaseGeometry) -> _Stretches:
    found = []
    shapely.prepare(polygon)
    lines = network.lines
    for road in distinct(network.tree.lines_in([polygon.bounds])[1]).tolist():
        lon_lat = lines.lon_lat_of(road)
        shape = shapely.LineString(lon_lat)
        if not polygon.intersects(shape):
            continue
        mileposts = lines.milepost[lines.first_point[road] : lines.first_point[road + 1]]
        ends = [(mileposts[0], mileposts[-1])]
        if not polygon.contains(shape):
            along = np.r_[0, np.cumsum(np.hypot(*np.diff(lon_lat, axis=0).T))]
            parts = (part for part in shapely.get_parts(shape & polygon) if part.length)
            places = (shapely.line_locate_point(shape, shapely.points(part.coords)) for part in parts)
            ends = [tuple(np.interp([each.min(), each.max()], along, mileposts)) for each in places]
        found += [(np.array([road]), np.array([start]), np.array([end])) for start, end in ends]
    return _joined(found)


def _along(network: Network, line: BaseGeometry) -> _Stretches:
    """Return the short steps of road that lie beside the line, and run its way."""
    lines = network.lines
    scale = _DEGREE_M * np.array([np.cos(np.radians(line.centroid.y)), 1])
    drawn = shapely.LineString(shapely.get_coordinates(line) * scale)
    probes = shapely.get_coordinates(shapely.segmentize(drawn, 2 * BESIDE_M)) / scale
    roads = distinct(network.tree.lines_in(boxes_around(probes[:, 0], probes[:, 1], 2 * BESIDE_M))[1])
    counts = np.ceil(network.length_m[roads] / _STEP_M).astype(np.int64)
    road = np.repeat(roads, counts)
    step_m = np.repeat(network.length_m[roads] / np.maximum(counts, 1), counts)
    start = lines.start(road) + step_m * spans(np.zeros_like(counts), counts)
    ends = [shapely.points(np.column_stack(lines.position(at)) * scale) for at in (start, start + step_m)]
    shapely.prepare(drawn)
    near = np.flatnonzero(
        shapely.dwithin(drawn, ends[0], BESIDE_M) & shapely.dwithin(drawn, ends[1], BESIDE_M)
    )
    first, last = (shapely.line_locate_point(drawn, points[near]) for points in ends)
    kept = near[np.abs(last - first) >= _PARALLEL * step_m[near]]
    return road[kept], start[kept], start[kept] + step_m[kept]


def _numbered(network: Network, number: str) -> Ints:
    """Spaces, hyphens and case do not count in a number. A road may have several."""

    def plain(text: str) -> str:
        return re.sub(r"[\s-]", "", text).casefold()

    has_it = np.array([plain(number) in map(plain, re.split("[;,]", own)) for _, own in network.labels])
    return np.flatnonzero(has_it[network.roads.label])


def _connecting(network: Network, is_corridor: Mask) -> Mask:
    roads = network.roads
    links = [name for name in CLASSES if name.endswith("_link")]
    is_connector = (roads.rules_table["roundabout"] | of_class(roads.rules_table, links))[roads.rules]
    ends = roads.directed_edge_start.reshape(-1, 2)
    count = len(roads.barrier)
    edges = coo_array((np.ones(is_connector.sum()), tuple(ends[is_connector].T)), (count, count))
    group = connected_components(edges, directed=False)[1]
    return np.asarray(is_connector & np.isin(group[ends[:, 0]], group[ends[is_corridor]]))
