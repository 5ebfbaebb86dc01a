"""The directed graph that searches run on, with turns and their restrictions built in."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s, Ints, UInt8s
from epiroute.network.graph.bends import Bends, Turns
from epiroute.network.graph.lines import first_of_each, spans
from epiroute.network.graph.turns import Bans, DirectedEdges, Junctions

NO_EDGE = -1


class Graph(NamedTuple):
    """Node j is junction j, for a vehicle that sets out from there. No arc leads to it.

    Further nodes are copies of a junction: one for each directed edge that arrives there, and one for each
    longer start of a ban. So an arc is a turn, and the directed edge that follows it.
    """

    first_out: Int64s  # Node n's arcs are first_out[n] up to first_out[n + 1].
    tail: Int32s
    head: Int32s
    directed_edge: Int32s  # What an arc drives.
    banned: UInt8s  # CARS, TRUCKS, both or 0.
    first_in: Int64s
    arcs_in: Int32s
    junction: Int32s  # By node; it rises over the copies.
    arrived_by: Int32s  # By node: a directed edge, or NO_EDGE.
    first_copy: Int64s  # One number; the cache holds arrays.

    @property
    def node_count(self) -> int:
        return len(self.junction)

    def nodes_at(self, junctions: Ints) -> tuple[Ints, Ints]:
        """Return pairs of an index into `junctions` and a node there: the junction itself, or a copy."""
        copied = self.junction[self.first_copy[0] :]
        first, stop = (
            np.searchsorted(copied, junctions.astype(np.int32), side) for side in ("left", "right")
        )
        rows = np.arange(len(junctions))
        copies = self.first_copy[0] + spans(first, stop - first)
        return np.r_[rows, np.repeat(rows, stop - first)], np.r_[junctions, copies]


def build_graph(junctions: Junctions, bends: Bends, bans: Bans) -> tuple[Graph, Turns]:
    """Return the graph, and each arc's turn."""
    sharp_pairs = bends.sharp_pairs()
    longer = {each[:length] for each in (*bans, *sharp_pairs) for length in range(2, len(each))}
    nodes = _Nodes(junctions, sorted(longer))
    first_open = nodes.first_open[nodes.junction]
    counts = nodes.first_open[nodes.junction + 1] - first_open
    tail = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    edge = nodes.open_edges[spans(first_open, counts)]
    head = nodes.of_edge[edge]
    banned = np.zeros(len(edge), np.uint8)
    before = nodes.arrived_by[tail]
    turns = bends.turns(np.where(before == NO_EDGE, edge, before), edge)
    for column in turns:
        column[before == NO_EDGE] = 0

    # As in Aho and Corasick's string matching, a node stands for the longest start of a sequence just driven.
    first_out = first_of_each(counts)
    begun = {*longer, *(each[:1] for each in (*bans, *sharp_pairs))}
    for driven in begun:
        node = nodes.of(driven)
        for arc in range(first_out[node], first_out[node + 1]):
            following = int(edge[arc])
            for ending in ((*driven[start:], following) for start in reversed(range(len(driven)))):
                banned[arc] |= bans.get(ending, 0)
                if ending in longer:
                    head[arc] = nodes.of(ending)
                if ending in sharp_pairs and sharp_pairs[ending][0] > turns.sharpness[arc]:
                    turns.sharpness[arc], turns.touches_main[arc] = sharp_pairs[ending]

    kept = junctions.open_to[edge] & ~banned > 0
    tail = tail[kept]
    head = head[kept]
    graph = Graph(
        first_out=first_of_each(np.bincount(tail, minlength=len(counts))),
        tail=tail,
        head=head,
        directed_edge=edge[kept],
        banned=banned[kept],
        first_in=first_of_each(np.bincount(head, minlength=len(counts))),
        arcs_in=np.argsort(head, kind="stable").astype(np.int32),
        junction=nodes.junction,
        arrived_by=nodes.arrived_by,
        first_copy=np.array([len(nodes.first_open) - 1]),
    )
    return graph, Turns._make(column[kept] for column in turns)


class _Nodes:
    """Numbers the junctions, and then their copies."""

    def __init__(self, junctions: Junctions, longer: list[DirectedEdges]) -> None:
        start = junctions.directed_edge_start
        count = len(junctions.first_directed_edge) - 1
        edges = junctions.directed_edges
        self.open_edges = edges[junctions.open_to[edges] > 0].astype(np.int32)
        self.first_open = first_of_each(np.bincount(start[self.open_edges], minlength=count))
        last_edge = np.r_[self.open_edges, [each[-1] for each in longer]].astype(np.int32)
        order = np.argsort(start[last_edge ^ 1], kind="stable")
        number = np.empty(len(order), np.int32)
        number[order] = count + np.arange(len(order))
        self.junction = np.r_[np.arange(count), start[last_edge[order] ^ 1]].astype(np.int32)
        self.arrived_by = np.r_[np.full(count, NO_EDGE), last_edge[order]].astype(np.int32)
        self.of_edge = np.zeros(len(start), np.int32)
        self.of_edge[self.open_edges] = number[: len(self.open_edges)]
        self._of_longer = dict(zip(longer, number[len(self.open_edges) :].tolist(), strict=True))

    def of(self, driven: DirectedEdges) -> int:
        return self._of_longer[driven] if len(driven) > 1 else int(self.of_edge[driven[0]])
