"""How sharp each turn is. Angles are in degrees, and 0 is straight on."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Ints, Mask, UInt8s
from epiroute.network.graph.lines import Lines
from epiroute.network.graph.roads import NO_BARRIER, Roads
from epiroute.network.graph.rules import MAIN_CLASSES, Access, of_class
from epiroute.network.graph.turns import DirectedEdges, Junctions

TURNS_ROUND = 255
"""The sharpness of going back along the same road. No setting allows it."""
_HEADING_M = 10
_SHORT_M = 15  # The turns at both ends of such a road are one movement, as through a gap in a central strip.
_LEAST_SHARP_PAIR = 120


class Turns(NamedTuple):
    """`degrees` cost time, `sharpness` is held against a vehicle's limit, and `wait_s` is at lights."""

    degrees: UInt8s
    sharpness: UInt8s
    touches_main: Mask
    wait_s: UInt8s


class Bends:
    def __init__(self, lines: Lines, roads: Roads, junctions: Junctions) -> None:
        self._roads = roads
        self._junctions = junctions
        self._length_m = lines.lengths_m()
        self._heading = _headings(lines, self._length_m)
        self._is_main = of_class(roads.rules_table, MAIN_CLASSES)[roads.rules]

    def turns(self, before: Ints, after: Ints) -> Turns:
        """Return the turn from each directed edge into the next."""
        roads = self._roads
        table = roads.rules_table
        junction = roads.directed_edge_start[after]
        barrier = roads.barrier[junction]
        is_marked = barrier != NO_BARRIER
        is_fork = np.diff(self._junctions.first_directed_edge)[junction] > 2
        goes_back = after == before ^ 1
        sharpness = self._angle(before, after) * is_fork
        degrees = sharpness * (roads.way_id[before >> 1] != roads.way_id[after >> 1])
        degrees[goes_back] = 180
        sharpness[goes_back] = TURNS_ROUND
        sharpness[is_marked & table["turning_place"][barrier]] = 0
        touches_main = self._is_main[before >> 1] | self._is_main[after >> 1]
        return Turns(degrees, sharpness, touches_main, table["wait_s"][barrier] * is_marked)

    def sharp_pairs(self) -> dict[DirectedEdges, tuple[int, bool]]:
        """Return the sharpness of three directed edges with a short one between, and whether one is main."""
        roads = self._roads
        junctions = self._junctions
        table = roads.rules_table
        is_public = np.maximum(table["car"], table["truck"]) == Access.PUBLIC
        counts = roads.by_directed_edge(is_public & ~table["roundabout"][:, None])
        middle = np.flatnonzero(counts & np.repeat(self._length_m <= _SHORT_M, 2))
        row, before = junctions.leaving(roads.directed_edge_start[middle])
        before = before ^ 1
        middle = middle[row]
        row, after = junctions.leaving(roads.directed_edge_start[middle ^ 1])
        before = before[row]
        middle = middle[row]
        angle = self._angle(before, after)
        is_pair = counts[before] & counts[after] & (before != middle ^ 1) & (after != middle ^ 1)
        kept = is_pair & (angle > _LEAST_SHARP_PAIR)
        edges = np.column_stack([before, middle, after])[kept]
        is_main = self._is_main[edges >> 1].any(axis=1)
        return {
            tuple(three): (degrees, main)
            for three, degrees, main in zip(
                edges.tolist(), angle[kept].tolist(), is_main.tolist(), strict=True
            )
        }

    def _angle(self, before: Ints, after: Ints) -> UInt8s:
        apart = np.abs(self._heading[after] - self._heading[before ^ 1])
        return np.asarray(np.rint(np.abs(apart - 180)), np.uint8)


def _headings(lines: Lines, length_m: Floats) -> Floats:
    """Return by directed edge where it sets out to, from -180 to 180."""
    road = np.arange(len(length_m))
    reach_m = np.minimum(length_m, _HEADING_M)
    headings = np.empty((len(road), 2), np.float32)
    for way, (end, further) in enumerate(((lines.start(road), reach_m), (lines.end(road), -reach_m))):
        lon, lat = lines.position(end)
        next_lon, next_lat = lines.position(end + further)
        headings[:, way] = np.degrees(np.arctan2((next_lon - lon) * np.cos(np.radians(lat)), next_lat - lat))
    return headings.reshape(-1)  # type: ignore[return-value]
