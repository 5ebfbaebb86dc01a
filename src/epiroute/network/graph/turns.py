"""Turns a map's turn restrictions into sequences of directed edges that may not be driven."""

from collections import defaultdict

import numpy as np

from epiroute.arrays import Ints
from epiroute.network.graph.lines import first_of_each, spans
from epiroute.network.graph.roads import Origins, Roads
from epiroute.network.graph.rules import CARS, TRUCKS
from epiroute.network.graph.ways import TurnRestriction

DirectedEdges = tuple[int, ...]
Bans = dict[DirectedEdges, int]
"""Each banned sequence, with whom it binds: CARS, TRUCKS or both."""


class Junctions:
    """Which directed edges leave each junction, and for whom they are open."""

    def __init__(self, roads: Roads) -> None:
        table = roads.rules_table
        self.open_to = roads.by_directed_edge((table["car"] > 0) * CARS | (table["truck"] > 0) * TRUCKS)
        self.directed_edge_start = roads.directed_edge_start
        self.directed_edges = np.argsort(roads.directed_edge_start, kind="stable")
        self.first_directed_edge = first_of_each(
            np.bincount(roads.directed_edge_start, minlength=len(roads.barrier))
        )

    def leaving(self, junctions: Ints) -> tuple[Ints, Ints]:
        """Return pairs of an index into `junctions` and a directed edge that starts there, open or not."""
        first = self.first_directed_edge[junctions]
        counts = self.first_directed_edge[junctions + 1] - first
        return np.repeat(np.arange(len(junctions)), counts), self.directed_edges[spans(first, counts)]

    def end(self, edge: int) -> int:
        return int(self.directed_edge_start[edge ^ 1])

    def after(self, edge: int) -> list[int]:
        """Return the open directed edges that leave the end of `edge`, the way back included."""
        junction = self.end(edge)
        leaving = self.directed_edges[
            self.first_directed_edge[junction] : self.first_directed_edge[junction + 1]
        ]
        return [following for following in leaving.tolist() if self.open_to[following]]


def find_bans(
    restrictions: list[TurnRestriction], junctions: Junctions, origins: Origins
) -> tuple[Bans, int]:
    """Return the bans, and how many restrictions do not fit the map and so ban nothing."""
    named = [way for rule in restrictions for way in (rule.from_way, *rule.via_ways, rule.to_way)]
    in_order = origins.roads_in_way_order
    roads_of_way = defaultdict(list)
    for road in in_order[np.isin(origins.way_id[in_order], named)].tolist():
        roads_of_way[int(origins.way_id[road])].append(road)

    bans: Bans = defaultdict(int)
    broken = 0
    for rule in restrictions:
        sequences = _sequences(rule, roads_of_way, junctions, origins)
        if not sequences:
            broken += 1
        vehicles = 0
        if rule.binds_cars:
            vehicles |= CARS
        if rule.binds_trucks:
            vehicles |= TRUCKS
        for sequence in sequences:
            if not rule.only:
                bans[sequence] |= vehicles
                continue
            # Where the one allowed way is closed to a vehicle, the sign cannot be meant for it.
            able = vehicles & int(np.bitwise_and.reduce(junctions.open_to[list(sequence[1:])]))
            if not able:
                continue
            for step in range(1, len(sequence)):
                for other in set(junctions.after(sequence[step - 1])) - {sequence[step]}:
                    bans[*sequence[:step], other] |= able
    return dict(bans), broken


def _sequences(
    rule: TurnRestriction, roads_of_way: dict[int, list[int]], junctions: Junctions, origins: Origins
) -> list[DirectedEdges]:
    """Return the edges that the restriction names; none if it is broken or could mean several."""

    def edges_of(way: int) -> list[int]:
        return [
            edge for road in roads_of_way[way] for edge in (2 * road, 2 * road + 1) if junctions.open_to[edge]
        ]

    begun: list[DirectedEdges] = [(edge,) for edge in edges_of(rule.from_way)]
    if rule.via_node is not None:
        begun = [start for start in begun if origins.node_id[junctions.end(start[0])] == rule.via_node]
        if rule.from_way == rule.to_way and not rule.only:
            return [(edge, edge ^ 1) for (edge,) in begun]
    else:
        begun = [path for start in begun for path in _through(start, rule.via_ways, roads_of_way, junctions)]
    ends = edges_of(rule.to_way)
    found = [(*path, end) for path in begun for end in ends if end in junctions.after(path[-1])]
    if len(found) > 1:
        found = [path for path in found if path[-1] != path[-2] ^ 1]
    return found if len(found) == 1 else []


def _through(
    path: DirectedEdges, via_ways: tuple[int, ...], roads_of_way: dict[int, list[int]], junctions: Junctions
) -> list[DirectedEdges]:
    """Return each way to go on from `path` over all the via ways, which may be listed in any order."""
    if not via_ways:
        return [path]
    found = []
    for way in dict.fromkeys(via_ways):
        along = tuple(2 * road for road in roads_of_way[way])
        others = tuple(other for other in via_ways if other != way)
        for edges in (along, tuple(edge ^ 1 for edge in reversed(along))):
            steps = zip((path[-1], *edges), edges, strict=False)
            if edges and all(edge in junctions.after(before) for before, edge in steps):
                found += _through(path + edges, others, roads_of_way, junctions)
    return found
