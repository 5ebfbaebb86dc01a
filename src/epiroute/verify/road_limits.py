"""Whether legs' lines keep off the roads and barriers that their vehicle is too large for.

Like `nearness.py`, this starts from the lines and asks the map only what lies under them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from epiroute.arrays import Floats, Ints
from epiroute.geodesy import earth_centred
from epiroute.network.graph.lines import Lines
from epiroute.scenario.model.premises import Position
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.vehicle import Size
from epiroute.verify.nearness import ON_ROAD_M, SHORTEST_M, access_of_vehicle
from epiroute.verify.polylines import batches, decode_lines
from epiroute.verify.timeline import Timeline
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import at, way_of

if TYPE_CHECKING:
    from epiroute.network.access import VehicleAccess
    from epiroute.scenario.model.job import VehicleKind

_AT_BARRIER_M = 0.15  # A line's points are rounded to about a tenth of a metre.


class _Obstacle(NamedTuple):
    line: int
    position: Position
    does: str
    rules: int  # Its row in the map's table of rules.
    direction: int | slice


def check_road_limits(found: Findings, scenario: Scenario, timelines: Iterable[Timeline]) -> None:
    if not any(any(vehicle.size) for vehicle in scenario.vehicles):  # Other plans need no map.
        return
    by_size: dict[tuple[VehicleKind, Size], list[Timeline]] = defaultdict(list)
    for timeline in timelines:
        if timeline.vehicle and any(timeline.vehicle.size):
            by_size[timeline.job.vehicle, timeline.vehicle.size].append(timeline)
    for (kind, size), own in by_size.items():
        legs = [(timeline, way.leg) for timeline in own for way in timeline.ways]
        faults = _Limits(access_of_vehicle(scenario, kind, size)).faults(leg.geometry for _, leg in legs)
        for timeline, leg in legs:
            if fault := faults.get(leg.geometry):
                position, what = fault
                message = f"{timeline.name} does not fit. {way_of(leg)} {what}."
                found.breach(timeline.trip, "road-limit", message, position=position)


class _Limits:
    """The limits of a map that one vehicle breaks."""

    def __init__(self, vehicle_access: "VehicleAccess") -> None:
        self.vehicle_access = vehicle_access
        self.network = vehicle_access.network
        self.table = self.network.roads.rules_table
        # By row of the table of rules, and by direction.
        self.is_broken = np.zeros((len(self.table), 2), np.bool_)
        for name, measure in vehicle_access.profile.measures:
            self.is_broken |= measure > self.table[name]["to_enter"]
        self.bars_a_direction = self.is_broken[:, 0] | self.is_broken[:, 1]

    def faults(self, encoded: Iterable[str]) -> dict[str, tuple[Position, str]]:
        """Return, for each line that breaks a limit, one such place and what the line does there."""
        faults: dict[str, tuple[Position, str]] = {}
        if not self.is_broken.any():
            return faults
        for batch in batches(dict.fromkeys(encoded)):
            lines, readable = decode_lines(batch)
            for each in (*self._roads_under(lines), *self._barriers_passed(lines)):
                if readable[each.line] and batch[each.line] not in faults:
                    what = f"{each.does} ({at(each.position)}) that {self._limit_in_words(each)}"
                    faults[batch[each.line]] = each.position, what
        return faults

    def _roads_under(self, lines: Lines) -> Iterator[_Obstacle]:
        from epiroute.network.snapping import nearest_roads

        rules = self.network.roads.rules
        has_limit = self.bars_a_direction[rules]
        # The first and the last step may be a stop's straight link, which is no road wherever it runs.
        point = _inner_points(lines, after=2)
        point = point[np.diff(lines.milepost)[point] >= SHORTEST_M]
        middle = _along(lines, point, 0.5)
        road = nearest_roads(self.network, middle, ON_ROAD_M, lambda _, road: has_limit[road]).road
        point = point[road >= 0]
        middle = middle[road >= 0]
        road = road[road >= 0]

        # A step that only crosses the road, as on a bridge, has its ends elsewhere.
        probes = [_along(lines, point, 0.1), middle, _along(lines, point, 0.9)]
        first, last = (
            nearest_roads(self.network, probe, ON_ROAD_M, lambda row, other: other == road[row])
            for probe in probes[::2]
        )
        direction = (last.milepost < first.milepost).astype(np.int64)
        is_barred = (first.road >= 0) & (last.road >= 0) & self.is_broken[rules[road], direction]
        # Where an open road runs in the same place, the line may be on that one.
        is_open = self.vehicle_access.directed_edge_access.reshape(-1, 2).max(axis=1) > 0
        beside = [
            nearest_roads(
                self.network, probe, ON_ROAD_M, lambda row, other: is_open[other] & (other != road[row])
            )
            for probe in probes
        ]
        is_barred &= np.any([snaps.road < 0 for snaps in beside], axis=0)
        for row in np.flatnonzero(is_barred):
            line = _line_of(lines, point[row])
            yield _Obstacle(
                line, tuple(middle[row].tolist()), "uses a road", rules[road[row]], direction[row]
            )

    def _barriers_passed(self, lines: Lines) -> Iterator[_Obstacle]:
        roads = self.network.roads
        barrier = roads.barrier[roads.directed_edge_start]
        edges = np.flatnonzero((barrier >= 0) & self.bars_a_direction[barrier])
        if not len(edges):
            return
        places = earth_centred(*self.network.lines.position(self.network.lines.directed_edge_ends(edges)[0]))
        xyz = earth_centred(lines.lon, lines.lat)
        point = _inner_points(lines, after=3) + 1
        away_m, nearest = KDTree(places).query(xyz[point], distance_upper_bound=_AT_BARRIER_M)
        # A vehicle may drive up to a barrier, and turn round.
        onward = ((xyz[point] - xyz[point - 1]) * (xyz[point + 1] - xyz[point])).sum(axis=1) > 0
        for row in np.flatnonzero(np.isfinite(away_m) & onward):
            position = float(lines.lon[point[row]]), float(lines.lat[point[row]])
            rules = barrier[edges[nearest[row]]]
            yield _Obstacle(_line_of(lines, point[row]), position, "passes a barrier", rules, slice(None))

    def _limit_in_words(self, obstacle: _Obstacle) -> str:
        from epiroute.network.road_rules import LIMITS

        limits = (
            (name, measure, self.table[name]["to_enter"][obstacle.rules, obstacle.direction].min())
            for name, measure in self.vehicle_access.profile.measures
        )
        name, measure, limit = next(each for each in limits if each[1] > each[2])
        return LIMITS[name].message.format(limit=limit, measure=measure)


def _inner_points(lines: Lines, *, after: int) -> Ints:
    """Return the points that are not the first of their line, and have so many more `after` them."""
    point = np.arange(len(lines.lon))
    counts = np.diff(lines.first_point)
    is_inner = point > np.repeat(lines.first_point[:-1], counts)
    return point[is_inner & (point + after < np.repeat(lines.first_point[1:], counts))]


def _along(lines: Lines, point: Ints, share: float) -> Floats:
    """Return lon and lat at that share of the step that begins at each point."""
    milepost = lines.milepost[point] + share * (lines.milepost[point + 1] - lines.milepost[point])
    return np.column_stack(lines.position(milepost))


def _line_of(lines: Lines, point: int) -> int:
    return int(np.searchsorted(lines.first_point, point, side="right")) - 1
