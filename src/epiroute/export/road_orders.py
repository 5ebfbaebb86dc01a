"""The stretches of road that are closed or designated, as shapes to draw, in lon, lat."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from epiroute.arrays import Floats
from epiroute.errors import InputError
from epiroute.export.hazards import UNNAMED_ROADS, road_in_words
from epiroute.export.road_shapes import joined_shapes
from epiroute.geodesy import distance_m
from epiroute.network.graph.lines import Lines
from epiroute.network.graph.network import Network
from epiroute.network.marking import Marked, closed_stretches, corridor_roads
from epiroute.scenario.model.premises import Position
from epiroute.scenario.model.road_orders import Closure
from epiroute.scenario.model.scenario import Scenario
from epiroute.text.measures import listing
from epiroute.text.worded import told

NEAR_M = 500  # A sheet warns of a closed road so near to its way.
_TOUCHING_M = 0.01
_ONE_PLACE_M = 2


class ClosedRoad(NamedTuple):
    """`names` has the longest roads first. A sign stands at each closed place, and on the longest stretch."""

    closure: Closure
    names: tuple[str, ...]
    km: float
    shape: shapely.MultiLineString
    signs: list[Position]

    @property
    def roads(self) -> str:
        return listing([*map(road_in_words, self.names)], 3)


class DesignatedRoad(NamedTuple):
    road: str
    km: float
    shape: shapely.MultiLineString


@dataclass(frozen=True, eq=False)
class RoadOrders:
    """An order that means no road is left off: the desk shows its past plans on a map that may be newer."""

    scenario: Scenario
    network: Network

    @cached_property
    def closed(self) -> list[ClosedRoad]:
        closures = self.scenario.closures
        with suppress(InputError):
            return list(self._closed_by(closures))
        found: list[ClosedRoad] = []
        for closure in closures:
            with suppress(InputError):
                found += self._closed_by((closure,))
        return found

    @cached_property
    def not_over(self) -> list[ClosedRoad]:
        """Those that hold on the scenario's date, or later."""
        midnight = datetime.datetime.combine(self.scenario.settings.date, datetime.time())
        return [each for each in self.closed if each.closure.holds_within(midnight, datetime.datetime.max)]

    @cached_property
    def designated(self) -> list[DesignatedRoad]:
        """One for each name of a road."""
        if not self.scenario.corridors:
            return []
        network = self.network
        try:
            roads = np.flatnonzero(corridor_roads(network, self.scenario.corridors))
        except InputError:
            return []
        by_name: dict[str, list[int]] = {}
        for road in roads.tolist():
            by_name.setdefault(network.road_name(road), []).append(road)
        return [
            DesignatedRoad(
                name,
                round(float(network.length_m[own].sum()) / 1000, 3),
                shapely.MultiLineString(joined_shapes(network, np.array(own)).tolist()),
            )
            for name, own in sorted(by_name.items())
        ]

    def _closed_by(self, closures: tuple[Closure, ...]) -> Iterator[ClosedRoad]:
        if not closures:
            return
        stretches = closed_stretches(self.network, closures)
        for number, closure in enumerate(closures):
            yield _closed_road(self.network, closure, stretches.take(stretches.owner == number))


def passing_near(closed: Sequence[ClosedRoad], line: Floats, within_m: float) -> list[ClosedRoad]:
    """Return those that the line comes so near to."""
    lon, lat = line[0]
    m_per_deg = 1000 * distance_m(lon, lat, [lon + 0.001, lon], [lat, lat + 0.001])
    shapes = shapely.transform([each.shape for each in closed], lambda lon_lat: lon_lat * m_per_deg)
    is_near = shapely.dwithin(shapes, shapely.LineString(line * m_per_deg), within_m)
    return [closed[index] for index in np.flatnonzero(is_near).tolist()]


def closure_terms(closure: Closure) -> str:
    """Return `Closure.terms` in the reader's language."""
    return told(closure.terms)


def _names(network: Network, own: Marked) -> tuple[str, ...]:
    metres: Counter[str] = Counter()
    for road, length_m in zip(own.road.tolist(), own.end - own.start, strict=True):
        metres[network.road_name(road).strip()] += length_m
    return tuple(sorted(metres, key=lambda name: (name in UNNAMED_ROADS, -metres[name])))


def _closed_road(network: Network, closure: Closure, own: Marked) -> ClosedRoad:
    reached = np.maximum.accumulate(own.end)
    first = np.flatnonzero(np.r_[True, own.start[1:] > reached[:-1] + _TOUCHING_M])
    starts = own.start[first]
    ends = np.maximum.reduceat(own.end, first)
    pieces = [_between(network.lines, start, end) for start, end in zip(starts, ends, strict=True)]
    joined = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(pieces))).tolist() or pieces
    places = [piece for piece, m in zip(pieces, ends - starts, strict=True) if m < _ONE_PLACE_M]
    signed = [max(joined, key=lambda line: line.length)]
    if len(places) == len(pieces):
        signed = joined
    middles = shapely.get_coordinates(shapely.line_interpolate_point(signed, 0.5, normalized=True)).round(6)
    return ClosedRoad(
        closure,
        _names(network, own),
        round(float((ends - starts).sum()) / 1000, 3),
        shapely.MultiLineString(joined),
        [(lon, lat) for lon, lat in middles.tolist()],
    )


def _between(lines: Lines, start: float, end: float) -> shapely.LineString:
    inner = slice(*np.searchsorted(lines.milepost, [start + _TOUCHING_M, end - _TOUCHING_M]))
    lon_lat = np.column_stack(lines.position(np.r_[start, lines.milepost[inner], end]))
    return shapely.LineString(lon_lat.round(7))  # Rounded, so that the ends at a junction meet.
