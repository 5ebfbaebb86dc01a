"""Whether legs own to each place where they turn round on the road, or turn more sharply than allowed."""

from collections.abc import Iterator

import numpy as np

from epiroute.arrays import Floats, Ints, Mask
from epiroute.network.graph.network import Network
from epiroute.network.graph.roads import NO_BARRIER
from epiroute.network.graph.rules import Access
from epiroute.verify.drives import Drives
from epiroute.verify.matching import SHORTEST_M, Pieces, exits_of
from epiroute.verify.vehicle_roads import VehicleRoads
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import at, way_of

_LENIENCE_DEGREES = 5
_HEADING_M = 10  # A road's heading at a junction is taken over this length.
_SHORT_ROAD_M = 14.5  # The turns at both ends of such a road are one. The rule says 15 m.
_HERE_M = 2  # A vehicle that is led on from mid-road has its turn there still ahead.


def check_turns(found: Findings, drives: Drives) -> None:
    pieces = drives.whole
    for row, turns in sorted([*_turns_round(drives.roads.network, pieces), *_sharp(drives.roads, pieces)]):
        line = pieces.line[row]
        if pieces.along_m[row] < drives.from_m[line] - _HERE_M:
            continue
        place = drives.place(int(pieces.edge[row]) >> 1, pieces.start[row])
        for drive in drives.on(line):
            what = f"{way_of(drive.way.leg)} {turns} {place.road} ({at(place.position)})."
            if any(map(place.is_near, drive.hazards("tight-turn"))):
                found.warn("tight-turn", drive.trip, f"Check that the vehicle can turn there. {what}")
            else:
                message = f"{what} The plan does not say so."
                found.breach(drive.trip, "tight-turn", message, position=place.position)


def _turns_round(network: Network, pieces: Pieces) -> Iterator[tuple[int, str]]:
    """Yield each piece that goes back along the one before it, away from a place that is made for that."""
    after = pieces.joins() + 1
    after = after[pieces.edge[after] == pieces.edge[after - 1] ^ 1]
    has_room = _starts_at_turning_place(network, pieces.edge[after])
    for row in after[~(has_room & _starts_at_junction(network, pieces, after))].tolist():
        yield row, "turns round on"


def _sharp(roads: VehicleRoads, pieces: Pieces) -> Iterator[tuple[int, str]]:
    """Yield each piece that is entered by too sharp a turn, where there is a choice of roads."""
    allowed = roads.scenario.settings.costs.max_turn_degrees
    if allowed >= 180:
        return
    network = roads.network
    exits = exits_of(network)
    after = pieces.joins() + 1
    into = pieces.edge[after]
    back = pieces.edge[after - 1] ^ 1
    junction = exits.start[into]
    is_turn = (into != back) & (junction == exits.start[back]) & _starts_at_junction(network, pieces, after)
    is_turn &= exits.first[junction + 1] - exits.first[junction] >= 3
    is_turn &= ~_starts_at_turning_place(network, into)
    after = after[is_turn]
    into = into[is_turn]
    back = back[is_turn]
    edges, place = np.unique(np.r_[into, back], return_inverse=True)
    heading = _headings(network, edges)[place].reshape(2, -1)
    degrees = (heading[0] - heading[1]) % 360 - 180

    def binds(one: Ints, other: Ints) -> Mask:
        return np.asarray(roads.profile.is_truck | network.is_main[one >> 1] | network.is_main[other >> 1])

    most = allowed + _LENIENCE_DEGREES
    is_sharp = (np.abs(degrees) > most) & binds(back, into)
    for turn in np.flatnonzero(is_sharp):
        yield int(after[turn]), f"turns by {abs(degrees[turn]):.0f}° into"

    together = np.abs((degrees[:-1] + degrees[1:] + 180) % 360 - 180)
    first = np.flatnonzero((np.diff(after) == 1) & (together > most) & ~is_sharp[:-1] & ~is_sharp[1:])
    first = first[(network.length_m[into[first] >> 1] <= _SHORT_ROAD_M) & binds(back[first], into[first + 1])]
    for turn in first:
        three = pieces.edge[after[turn] - 1 : after[turn] + 2]
        is_roundabout = network.roads.rules_table["roundabout"][network.roads.rules[three >> 1]]
        if (roads.access.directed_edge_access[three] == Access.PUBLIC).all() and not is_roundabout.any():
            yield int(after[turn + 1]), f"turns by {together[turn]:.0f}° within a few metres, into"


def _starts_at_junction(network: Network, pieces: Pieces, rows: Ints) -> Mask:
    start, _ = network.lines.directed_edge_ends(pieces.edge[rows])
    return np.asarray(np.abs(start - pieces.start[rows]) < SHORTEST_M)


def _starts_at_turning_place(network: Network, edges: Ints) -> Mask:
    roads = network.roads
    barrier = roads.barrier[roads.directed_edge_start[edges]]
    return np.asarray((barrier != NO_BARRIER) & roads.rules_table["turning_place"][barrier])


def _headings(network: Network, edges: Ints) -> Floats:
    """Return the bearing in degrees on which each directed edge leaves its junction."""
    start, end = network.lines.directed_edge_ends(edges)
    lon, lat = network.lines.position(
        np.array([start, start + np.clip(end - start, -_HEADING_M, _HEADING_M)])
    )
    return np.asarray(np.degrees(np.arctan2((lon[1] - lon[0]) * np.cos(np.radians(lat[0])), lat[1] - lat[0])))
