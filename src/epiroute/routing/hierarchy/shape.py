"""The part of the hierarchy that depends on the map alone: an order of the nodes, and its edges."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.kernels import kernel
from epiroute.network.cache import Bundle, cached, code_version
from epiroute.network.graph import Graph
from epiroute.network.lines import Ints, distinct, first_of_each
from epiroute.network.model import Network
from epiroute.network.permits import CAR, SMALLEST_TRUCK, Mask, Permits
from epiroute.network.prepare import NETWORK_VERSION

Ranks = NDArray[np.int32]
ABSENT = -1
_CELLS = 32
_IMBALANCE_PERMILLE = 400  # Roads have narrow cuts, such as rivers, that are worth unequal halves.


class Shape(NamedTuple):
    """Nodes go by rank. An edge joins a lower and a higher rank; the lowest above a rank is its parent."""

    rank: Ranks  # By node of the graph; ABSENT for a node off the public roads.
    node: Ranks  # By rank.
    parent: Ranks
    first_up: NDArray[np.int64]  # Rank r's edges are first_up[r] up to first_up[r + 1], by rising `upper`.
    upper: Ranks
    first_down: NDArray[np.int64]
    down_lower: Ranks
    down_edge: Ranks
    first_of_cell: NDArray[np.int64]  # Cells are subtrees, customized side by side; the last is the top.
    cell_ranks: Ranks


@lru_cache(maxsize=1)
def load_shape(network: Network) -> Shape:
    """Return the network's hierarchy, from the cache if it is there."""

    def build() -> Bundle:
        is_public = Permits(network, CAR).is_public_arc | Permits(network, SMALLEST_TRUCK).is_public_arc
        return Bundle(build_shape(network.graph, is_public)._asdict(), {})

    version = NETWORK_VERSION ^ code_version([Path(__file__)])
    return Shape(**cached(f"{network.digest}.hierarchy", version, build).arrays)


def build_shape(graph: Graph, is_included: Mask) -> Shape:
    """Return a hierarchy for any weights on the included arcs."""
    tail, head = graph.tail[is_included], graph.head[is_included]
    node = distinct(np.concatenate([tail, head]))
    rank = np.full(graph.node_count, ABSENT, np.int32)
    rank[node] = np.arange(len(node))
    node = node[
        _dissect(*_adjacency(np.r_[rank[tail], rank[head]], np.r_[rank[head], rank[tail]], len(node)))
    ]
    rank[node] = np.arange(len(node))

    low, high = np.minimum(rank[tail], rank[head]), np.maximum(rank[tail], rank[head])
    first_given, given = _adjacency(low, high, len(node))
    first_up, parent = np.zeros(len(node) + 1, np.int64), np.full(len(node), ABSENT, np.int32)
    upper = np.empty(6 * len(given) + 64, np.int32)
    while not _eliminate(first_given, given, first_up, upper, parent, np.empty((4, len(node)), np.int32)):
        upper = np.empty(2 * len(upper), np.int32)
    upper = upper[: first_up[-1]]

    down_edge = np.argsort(upper, kind="stable").astype(np.int32)
    lower = np.repeat(np.arange(len(node), dtype=np.int32), np.diff(first_up))
    cell = np.empty(len(node), np.int32)
    _deal_cells(parent, np.ones(len(node), np.int64), cell)
    return Shape(
        rank=rank,
        node=node.astype(np.int32),
        parent=parent,
        first_up=first_up,
        upper=upper,
        first_down=first_of_each(np.bincount(upper, minlength=len(node))),
        down_lower=lower[down_edge],
        down_edge=down_edge,
        first_of_cell=first_of_each(np.bincount(cell, minlength=_CELLS + 1)),
        cell_ranks=np.argsort(cell, kind="stable").astype(np.int32),
    )


def _adjacency(tail: Ints, head: Ints, count: int) -> tuple[Ints, Ints]:
    """Return each node's neighbours, sorted, without loops or repeats."""
    tail, head = np.divmod(distinct((tail.astype(np.int64) * count + head)[tail != head]), max(count, 1))
    return first_of_each(np.bincount(tail, minlength=count)), head


def _dissect(first: Ints, neighbours: Ints) -> Ints:
    """Return the nodes in METIS's nested dissection order: separators last."""
    import pymetis

    if not len(neighbours):
        return np.arange(len(first) - 1)
    options = pymetis.Options(seed=0, ufactor=_IMBALANCE_PERMILLE)
    return np.asarray(pymetis.nested_dissection(pymetis.CSRAdjacency(first, neighbours), options=options)[0])


@kernel
def _eliminate(
    first_given: Ints, given: Ints, first_up: Ints, upper: Ranks, parent: Ranks, scratch: Ranks
) -> bool:
    """Give each rank its own upward neighbours and those of its children. Return False if `upper` is full."""
    first_child, next_sibling, merged = scratch[0], scratch[1], scratch[2]
    for rank in range(len(parent)):
        first_child[rank] = ABSENT
    for rank in range(len(parent)):
        start, size = first_up[rank], first_given[rank + 1] - first_given[rank]
        if start + size > len(upper):
            return False
        for slot in range(size):
            upper[start + slot] = given[first_given[rank] + slot]
        child = first_child[rank]
        while child != ABSENT:
            mine, my_end = start, start + size
            theirs, their_end = first_up[child] + 1, first_up[child + 1]  # The child's first is this rank.
            size = 0
            while mine < my_end or theirs < their_end:
                take_mine = theirs == their_end or (mine < my_end and upper[mine] <= upper[theirs])
                merged[size] = upper[mine] if take_mine else upper[theirs]
                mine += take_mine
                theirs += theirs < their_end and upper[theirs] == merged[size]
                size += 1
            if start + size > len(upper):
                return False
            for slot in range(size):
                upper[start + slot] = merged[slot]
            child = next_sibling[child]
        first_up[rank + 1] = start + size
        if size:
            parent[rank] = upper[start]
            next_sibling[rank], first_child[upper[start]] = first_child[upper[start]], rank
    return True


@kernel
def _deal_cells(parent: Ranks, subtree_size: Ints, cell: Ranks) -> None:
    """Deal the small subtrees over the cells, in rank order; what lies above them is the top."""
    count = len(parent)
    for rank in range(count):
        if parent[rank] != ABSENT:
            subtree_size[parent[rank]] += subtree_size[rank]
    for rank in range(count - 1, -1, -1):
        if subtree_size[rank] > count // 4:
            cell[rank] = _CELLS
        elif parent[rank] == ABSENT or cell[parent[rank]] == _CELLS:
            cell[rank] = rank * _CELLS // count
        else:
            cell[rank] = cell[parent[rank]]
