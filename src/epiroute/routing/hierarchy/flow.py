"""Finds the few nodes that cut a piece of a road map in two, by Schild and Sommer's inertial flow.

The piece's nodes are lined up along a compass direction. The first are sources and the last are sinks, and
each node can carry one unit of flow. A maximum flow then fills a smallest set of nodes between them.

A node has an entrance and an exit. `feeder[n]` is the node whose exit feeds n's entrance: n itself if it
carries nothing, or _SOURCE where a flow starts. As in a matching, the one way on from an entrance is to
its feeder's exit, and an exit leads to its own entrance and to those of its neighbours.
"""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int32s, Int64s, Mask
from epiroute.kernels import lean_helper, lean_kernel

_SOURCE = -1
# The share of a piece at each end that is sources, or sinks. Small shares find narrow cuts far from the
# middle, such as rivers. Each flow goes on from the one before.
_END_SHARES = (0.2, 0.35)


class Pieces(NamedTuple):
    """Connected graphs, side by side. Within each, nodes are numbered along the direction."""

    first_node: Int64s  # Piece p has the nodes first_node[p] up to first_node[p + 1].
    first_neighbour: Int64s
    neighbours: Int32s  # Of each node, rising. They include the node itself.


class _Search(NamedTuple):
    feeder: Int32s
    entered_in: Int32s  # By node, the last phase that reached its entrance.
    left_in: Int32s  # The same for its exit.
    entrances: Int32s  # The path so far.
    next_slot: Int32s  # For each on the path, the neighbour of its feeder to try next.


def find_separators(pieces: Pieces) -> tuple[Mask, Floats]:
    """Return by node whether it is in its piece's separator, and by piece a score: the lower, the better."""
    count = pieces.first_node[-1]
    search = _Search(np.arange(count, dtype=np.int32), *np.zeros((4, count), np.int32))
    is_cut = np.zeros(count, np.bool_)
    score = np.full(len(pieces.first_node) - 1, np.inf)
    _cut_pieces(pieces, np.array(_END_SHARES), search, is_cut, score)
    return is_cut, score


@lean_kernel
def _cut_pieces(
    pieces: Pieces,
    shares: Floats,
    search: _Search,
    is_cut: Mask,
    score: Floats,
) -> None:
    """Write the best separator of each piece to `is_cut`, by node, and its score to `score`.

    Each of `shares` is tried as the part of a piece that is sources, and sinks. A score is the number of
    nodes cut, divided by the product of the numbers on the two sides.
    """
    for piece in range(len(score)):
        first = pieces.first_node[piece]
        stop = pieces.first_node[piece + 1]
        phase = 0
        flow = 0
        for share in shares:
            end_size = 1 + int(share * (stop - first - 1))
            added = 1
            while added:
                phase += 1
                added = 0
                for source in range(first + end_size - 1, first - 1, -1):
                    added += _augment(pieces, search, source, first + end_size, stop - end_size, phase)
                flow += added

            # The last phase found no path, so it has marked all that lies on the sources' side.
            near = 0
            for node in range(first, stop):
                near += search.left_in[node] == phase
            far = stop - first - near - flow
            own_score = flow / ((near + 0.1) * (far + 0.1))
            if own_score < score[piece]:
                score[piece] = own_score
                for node in range(first, stop):
                    is_cut[node] = search.entered_in[node] == phase and search.left_in[node] != phase


@lean_helper
def _augment(
    pieces: Pieces, search: _Search, source: int, source_stop: int, first_sink: int, phase: int
) -> bool:
    """Send one more unit from `source` past nodes not yet tried in this phase. Return whether it could."""
    feeder, entered_in, left_in, entrances, next_slot = search
    depth = -1
    node = source
    while True:
        entered_in[node] = phase
        exit_ = feeder[node]
        if exit_ != _SOURCE:
            depth += 1
            entrances[depth] = node
            if exit_ >= first_sink:
                break
            left_in[exit_] = phase
            next_slot[depth] = pieces.first_neighbour[exit_ + 1] - 1  # The nearest to the sinks first.
        while True:
            if depth < 0:
                return False
            slot = next_slot[depth]
            if slot < pieces.first_neighbour[feeder[entrances[depth]]]:
                depth -= 1
                continue
            next_slot[depth] = slot - 1
            node = pieces.neighbours[slot]
            if node >= source_stop and entered_in[node] != phase:
                break
    for step in range(depth, 0, -1):
        feeder[entrances[step]] = feeder[entrances[step - 1]]
    feeder[source] = _SOURCE
    return True
