"""The roads that legs have yet to drive, for the rules of the road to read."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Ints, Mask
from epiroute.network.graph.lines import Lines
from epiroute.network.graph.roads import NO_BARRIER
from epiroute.network.hours import Span
from epiroute.plan import Hazard, HazardKind, Trip
from epiroute.scenario.model.premises import Position
from epiroute.verify.clock import SLACK_MINUTES, time_of
from epiroute.verify.crossings import apart_m
from epiroute.verify.matching import Pieces, match_lines
from epiroute.verify.polylines import decode_lines
from epiroute.verify.timeline import Timeline
from epiroute.verify.vehicle_roads import VehicleRoads
from epiroute.verify.ways import HERE_KM, Way

_SAME_PLACE_M = 30
_LONGEST_MINUTES = 7 * 24 * 60  # No leg lasts so long, and one that claims to must not hold up the check.


class Drive(NamedTuple):
    """One trip's way along one leg."""

    timeline: Timeline
    way: Way

    @property
    def trip(self) -> Trip:
        return self.timeline.trip

    def span(self) -> Span:
        """Return when it is surely under way. A plan's times are rounded."""
        first, last = self.timeline.minutes_on(self.way)
        last = min(max(first, last), first + _LONGEST_MINUTES)
        slack = min(SLACK_MINUTES, (last - first) / 2)
        return time_of(first + slack), time_of(last - slack) + datetime.timedelta(seconds=1)

    def hazards(self, kind: HazardKind) -> list[Hazard]:
        return [hazard for hazard in self.way.whole.hazards if hazard.kind == kind]


class Place(NamedTuple):
    """Where a line comes to a road or a barrier."""

    road: str
    position: Position

    def is_near(self, hazard: Hazard) -> bool:
        return apart_m((hazard.lon, hazard.lat), self.position) <= _SAME_PLACE_M

    def is_named_by(self, hazard: Hazard) -> bool:
        """A leg lists a hazard once for each name of a road."""
        return hazard.road == self.road or self.is_near(hazard)


class Meeting(NamedTuple):
    """A line meets a record of the map's table of rules. A barrier has both `directions`."""

    drives: list[Drive]
    place: Place
    rules: int
    directions: list[int]

    @property
    def does(self) -> str:
        barrier = "passes a barrier on" if len(self.directions) > 1 else "uses"
        return f"{barrier} {self.place.road}"


@dataclass(frozen=True, eq=False)
class Drives:
    """Some lines of one vehicle. `from_m` says where the drives on each are by now.

    `whole` are the roads under the lines, without the links to their stops.
    """

    roads: VehicleRoads
    _on_line: list[list[Drive]]
    from_m: Floats
    whole: Pieces

    @classmethod
    def of(cls, roads: VehicleRoads, on_line: list[list[Drive]]) -> "Drives":
        lines, readable = decode_lines([own[0].way.whole.geometry for own in on_line])
        pieces = match_lines(roads.network, lines, roads.rank)
        pieces = _without_links(roads, lines, pieces.take(readable[pieces.line]))
        return cls(roads, on_line, np.array([1000.0 * own[0].way.from_km for own in on_line]), pieces)

    def on(self, line: int) -> list[Drive]:
        return self._on_line[line]

    @cached_property
    def ahead(self) -> Pieces:
        if not self.from_m.any():
            return self.whole
        first_m = np.where(self.from_m > 0, self.from_m + 1000 * HERE_KM, 0)
        return self.whole.between(first_m, np.full(len(first_m), np.inf))

    def place(self, road: int, milepost: float) -> Place:
        network = self.roads.network
        points = slice(*network.lines.first_point[road : road + 2])
        lon, lat = (
            round(float(np.interp(milepost, network.lines.milepost[points], degrees[points])), 6)
            for degrees in (network.lines.lon, network.lines.lat)
        )
        return Place(network.road_name(road), (lon, lat))

    def meetings(self, matters: Mask) -> Iterator[Meeting]:
        """Yield where a line first meets each record that matters, on each road of a name, as it drives."""
        if not matters.any():
            return
        roads = self.roads.network.roads
        pieces = self.ahead
        rules = np.column_stack([self._barrier_before, roads.rules[pieces.road]])
        direction = pieces.edge & 1
        is_passed = (rules[:, 0] != NO_BARRIER) & (matters[:, 0] | matters[:, 1])[rules[:, 0]]
        seen = set()
        for row, is_road in np.argwhere(np.column_stack([is_passed, matters[rules[:, 1], direction]])):
            road = int(pieces.edge[row]) >> 1
            record = int(rules[row, is_road])
            directions = [int(direction[row])] if is_road else [0, 1]
            if (key := (pieces.line[row], roads.label[road], record, *directions)) not in seen:
                seen.add(key)
                place = self.place(road, pieces.start[row])
                yield Meeting(self.on(pieces.line[row]), place, record, directions)

    @cached_property
    def _barrier_before(self) -> Ints:
        """By piece ahead. A vehicle may drive up to a barrier, and turn round."""
        network = self.roads.network
        pieces = self.ahead
        after = pieces.joins() + 1
        edge = pieces.edge[after]
        barrier = network.roads.barrier[network.roads.directed_edge_start[edge]]
        passes = (barrier != NO_BARRIER) & (edge != pieces.edge[after - 1] ^ 1)
        passes[passes] = (
            np.abs(network.lines.directed_edge_ends(edge[passes])[0] - pieces.start[after[passes]]) < 1
        )
        before = np.full(len(pieces.edge), NO_BARRIER)
        before[after[passes]] = barrier[passes]
        return before


def _without_links(roads: VehicleRoads, lines: Lines, pieces: Pieces) -> Pieces:
    """A line's first and last step may be a stop's straight link, which is no road wherever it runs.

    It is none if it is too long for one, or if the stop stands on a road from which it can be served.
    """
    first = lines.first_point[:-1]
    last = lines.first_point[1:] - 1
    length_m = lines.lengths_m()
    first_step_m = lines.milepost[first + 1] - lines.milepost[first]
    last_step_m = lines.milepost[last] - lines.milepost[last - 1]
    link_m = np.zeros((2, len(first)))
    inner = pieces.between(first_step_m, length_m - last_step_m)
    inner_road = np.full(len(first), -1)
    inner_road[inner.line] = inner.road
    for end, step_m, under in (
        (0, first_step_m, pieces.between(link_m[0], first_step_m)),
        (1, last_step_m, pieces.between(length_m - last_step_m, length_m)),
    ):
        under = under.take(step_m[under.line] <= roads.scenario.settings.max_snap_m + 1)
        if len(under.line):
            access = roads.access
            component = access.road_component[under.road]
            other = inner_road[under.line]
            serves = access.is_snappable[under.road] & ~access.is_fragment(component)
            serves &= (other < 0) | (component == access.road_component[other])
            link_m[end, under.line[~serves]] = step_m[under.line[~serves]]
    return pieces.between(link_m[0], np.where(link_m[1] > 0, length_m - link_m[1], np.inf))
