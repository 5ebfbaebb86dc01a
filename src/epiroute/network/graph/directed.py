"""The directed graph that searches run on, with turn restrictions built in."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s, Ints, UInt8s
from epiroute.network.graph.lines import first_of_each, spans
from epiroute.network.graph.turns import Bans, DirectedEdges, Junctions


class Graph(NamedTuple):
    """Node j is junction j. Further nodes are copies of a junction, for a vehicle part-way through a ban.

    Only the junctions that bans concern are copied, so the graph stays near the size of the map.
    """

    first_out: Int64s  # Node n's arcs are first_out[n] up to first_out[n + 1].
    tail: Int32s
    head: Int32s
    directed_edge: Int32s  # What an arc drives.
    banned: UInt8s  # CARS, TRUCKS, both or 0.
    first_in: Int64s
    arcs_in: Int32s
    junction: Int32s  # By node; it rises over the copies.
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


def build_graph(junctions: Junctions, bans: Bans) -> Graph:
    """Return the graph. Each copy stands for the start of a ban, as in Aho and Corasick's string matching."""
    junction_count = len(junctions.first_directed_edge) - 1
    begun = {sequence[:length] for sequence in bans for length in range(1, len(sequence))}
    in_order = sorted(begun, key=lambda driven: (junctions.end(driven[-1]), driven))
    copy = {driven: junction_count + number for number, driven in enumerate(in_order)}

    arrival = junctions.directed_edge_start.reshape(-1, 2)[:, ::-1].flatten()
    for driven, node in copy.items():
        if len(driven) == 1:
            arrival[driven[0]] = node
    edges = junctions.directed_edges[junctions.open_to[junctions.directed_edges] > 0]
    plain = np.column_stack(
        [junctions.directed_edge_start[edges], arrival[edges], edges, np.zeros_like(edges)]
    )

    copied = []
    for driven, node in copy.items():
        for edge in junctions.after(driven[-1]):
            endings: list[DirectedEdges] = [(*driven[start:], edge) for start in range(len(driven))]
            banned = 0
            for ending in endings:
                banned |= bans.get(ending, 0)
            if junctions.open_to[edge] & ~banned:
                head = next((copy[ending] for ending in endings if ending in copy), arrival[edge])
                copied.append((node, head, edge, banned))

    arcs = np.vstack([plain, np.array(copied, np.int64).reshape(-1, 4)])
    tail, head, edge_of_arc = (arcs[:, column].astype(np.int32) for column in range(3))
    junction = np.r_[np.arange(junction_count), [junctions.end(driven[-1]) for driven in in_order]]
    return Graph(
        first_out=first_of_each(np.bincount(tail, minlength=len(junction))),
        tail=tail,
        head=head,
        directed_edge=edge_of_arc,
        banned=arcs[:, 3].astype(np.uint8),
        first_in=first_of_each(np.bincount(head, minlength=len(junction))),
        arcs_in=np.argsort(head, kind="stable").astype(np.int32),
        junction=junction.astype(np.int32),
        first_copy=np.array([junction_count]),
    )
