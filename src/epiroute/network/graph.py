"""The directed graph that searches run on, with turn restrictions built in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.network.lines import Ints, first_of_each, spans
from epiroute.network.turns import Bans, Courses, Junctions


class Graph(NamedTuple):
    """Node j is junction j. Further nodes are copies of a junction, for a vehicle part-way through a ban.

    Only the junctions that bans concern are copied, so the graph stays near the size of the map.
    """

    first_out: NDArray[np.int64]  # Node n's arcs are first_out[n] up to first_out[n + 1].
    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    course: NDArray[np.int32]  # What an arc drives.
    banned: NDArray[np.uint8]  # CARS, TRUCKS, both or 0.
    first_in: NDArray[np.int64]
    arcs_in: NDArray[np.int32]
    junction: NDArray[np.int32]  # By node; it rises over the copies.
    first_copy: NDArray[np.int64]  # One number; the cache holds arrays.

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
    junction_count = len(junctions.first_course) - 1
    begun = {sequence[:length] for sequence in bans for length in range(1, len(sequence))}
    in_order = sorted(begun, key=lambda driven: (junctions.end(driven[-1]), driven))
    copy = {driven: junction_count + number for number, driven in enumerate(in_order)}

    arrival = junctions.course_start.reshape(-1, 2)[:, ::-1].flatten()
    for driven, node in copy.items():
        if len(driven) == 1:
            arrival[driven[0]] = node
    courses = junctions.courses[junctions.open_to[junctions.courses] > 0]
    plain = np.column_stack([junctions.course_start[courses], arrival[courses], courses, 0 * courses])

    copied = []
    for driven, node in copy.items():
        for course in junctions.after(driven[-1]):
            endings: list[Courses] = [(*driven[start:], course) for start in range(len(driven))]
            banned = 0
            for ending in endings:
                banned |= bans.get(ending, 0)
            if junctions.open_to[course] & ~banned:
                head = next((copy[ending] for ending in endings if ending in copy), arrival[course])
                copied.append((node, head, course, banned))

    arcs = np.vstack([plain, np.array(copied, np.int64).reshape(-1, 4)])
    tail, head, course_of_arc = (arcs[:, column].astype(np.int32) for column in range(3))
    junction = np.r_[np.arange(junction_count), [junctions.end(driven[-1]) for driven in in_order]]
    return Graph(
        first_out=first_of_each(np.bincount(tail, minlength=len(junction))),
        tail=tail,
        head=head,
        course=course_of_arc,
        banned=arcs[:, 3].astype(np.uint8),
        first_in=first_of_each(np.bincount(head, minlength=len(junction))),
        arcs_in=np.argsort(head, kind="stable").astype(np.int32),
        junction=junction.astype(np.int32),
        first_copy=np.array([junction_count]),
    )
