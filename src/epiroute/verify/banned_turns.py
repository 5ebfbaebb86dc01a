"""Whether legs keep the map's turn restrictions."""

import numpy as np

from epiroute.arrays import Ints, Mask
from epiroute.kernels import kernel
from epiroute.network.graph.directed import Graph
from epiroute.verify.drives import Drives
from epiroute.verify.matching import SHORTEST_M
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import at, way_of

_NONE = -1


def check_banned_turns(found: Findings, drives: Drives) -> None:
    network = drives.roads.network
    pieces = drives.ahead
    junction = network.roads.directed_edge_start[pieces.edge].astype(np.int64)
    after = pieces.joins() + 1
    at_junction = np.abs(network.lines.directed_edge_ends(pieces.edge[after])[0] - pieces.start[after])
    is_turn = np.zeros(len(junction), np.bool_)
    is_turn[after[at_junction < SHORTEST_M]] = True
    is_banned = np.zeros_like(is_turn)
    _mark_banned(network.graph, pieces.edge, junction, is_turn, drives.roads.profile.bit, is_banned)
    for row in np.flatnonzero(is_banned):
        place = drives.place(int(pieces.edge[row]) >> 1, pieces.start[row])
        for drive in drives.on(pieces.line[row]):
            message = (
                f"{way_of(drive.way.leg)} turns into {place.road} ({at(place.position)}), which the map bans."
            )
            found.breach(drive.trip, "banned-turn", message, position=place.position)


@kernel
def _mark_banned(graph: Graph, edge: Ints, junction: Ints, is_turn: Mask, bit: int, is_banned: Mask) -> None:
    """Mark each piece that is open to a vehicle that sets out from its `junction`, but not to this one.

    The graph's node stands for the roads just driven, so it also knows the bans that span several roads.
    """
    node = _NONE
    for row in range(len(edge)):
        following = _NONE
        for arc in range(graph.first_out[junction[row]], graph.first_out[junction[row] + 1]):
            if graph.directed_edge[arc] == edge[row]:
                following = graph.head[arc]
        if is_turn[row] and _NONE not in (node, following) and graph.junction[node] == junction[row]:
            is_banned[row] = True
            for arc in range(graph.first_out[node], graph.first_out[node + 1]):
                if graph.directed_edge[arc] == edge[row]:
                    is_banned[row] = graph.banned[arc] & bit > 0
                    following = graph.head[arc]
        node = following
