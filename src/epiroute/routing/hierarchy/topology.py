"""The part of the hierarchy that depends on the map alone: an order of the nodes, and its shortcuts."""

import os
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.arrays import Floats, Int32s, Int64s, Ints, Mask
from epiroute.kernels import kernel
from epiroute.network.access import CAR, SMALLEST_TRUCK, VehicleAccess
from epiroute.network.cache import NETWORK_VERSION, Bundle, cached, code_version
from epiroute.network.graph.directed import NO_EDGE, Graph
from epiroute.network.graph.lines import distinct, first_of_each
from epiroute.network.graph.network import Network
from epiroute.routing.hierarchy.order import adjacency, dissection_order

ABSENT = -1
_CELLS = 32
_SOURCES = ("flow.py", "order.py", "topology.py")


class Topology(NamedTuple):
    """Nodes go by rank. A shortcut joins a lower and a higher rank; the lowest above a rank is its parent."""

    rank: Int32s  # By node of the graph; ABSENT for a node off the public roads.
    node: Int32s  # By rank.
    parent: Int32s
    first_up: Int32s  # Rank r's shortcuts are first_up[r] up to first_up[r + 1], by rising `upper`.
    upper: Int32s
    first_down: Int32s  # By rank: the shortcuts that come up to it and are not the last of their lower rank.
    down_shortcut: Int32s
    down_followers: NDArray[np.uint16]  # How many shortcuts of that lower rank follow each.
    first_arc: Int32s  # By rank: the graph's arcs between it and a higher rank.
    arc: Int32s
    arc_slot: Int32s  # Twice the arc's shortcut, and one more if it leads down.
    first_of_cell: Int64s  # Cells are subtrees, customized side by side; the last is the top.
    cell_ranks: Int32s


@lru_cache(maxsize=1)
def load_topology(network: Network) -> Topology:
    """Return the network's hierarchy, from the cache if it is there."""

    def build() -> Bundle:
        graph = network.graph
        is_public = (
            VehicleAccess(network, CAR).is_public_arc | VehicleAccess(network, SMALLEST_TRUCK).is_public_arc
        )
        is_public &= graph.arrived_by[graph.tail] != NO_EDGE
        # Both directions of a road are cut together, after Buchhold, Wagner, Zeitz and Zündorf.
        road = graph.arrived_by >> 1
        middles = network.junction_lon_lat[network.roads.directed_edge_start].reshape(-1, 2, 2).mean(axis=1)
        with ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="epiroute-order") as threads:
            topology = build_topology(graph, is_public, middles, threads, road)
        return Bundle(topology._asdict(), {})

    version = NETWORK_VERSION ^ code_version(Path(__file__).with_name(name) for name in _SOURCES)
    return Topology(**cached(f"{network.digest}.hierarchy", version, build).arrays)


def build_topology(
    graph: Graph, is_included: Mask, lon_lat: Floats, threads: Executor, group: Ints | None = None
) -> Topology:
    """Return a hierarchy for any weights on the included arcs.

    The nodes of one `group` are ordered as one. `lon_lat` has a row for each group, or else for each node.
    """
    group = np.arange(graph.node_count) if group is None else group
    tail = graph.tail[is_included]
    head = graph.head[is_included]
    node = distinct(np.concatenate([tail, head]))
    groups = distinct(group[node])
    number = _ranks(groups, len(lon_lat))
    order = dissection_order(number[group[tail]], number[group[head]], lon_lat[groups], threads)
    place = _ranks(order, len(groups))[number[group[node]]]
    return topology_in_order(graph, is_included, node[np.argsort(place, kind="stable")])


def topology_in_order(graph: Graph, is_included: Mask, node: Ints) -> Topology:
    """Return the hierarchy that comes of contracting the included arcs' nodes in the order given."""
    is_edge = is_included & (graph.tail != graph.head)
    ends = np.array([graph.tail[is_edge], graph.head[is_edge]])
    # Ranking each subtree's nodes together changes no shortcut, and keeps a search's memory close together.
    *_, parent = _contract(_ranks(node, graph.node_count)[ends], len(node))
    subtree_size = np.ones(len(node), np.int32)
    rank_in_postorder = np.empty(len(node), np.int32)
    cell = np.empty(len(node), np.int32)
    _lay_out_tree(parent, subtree_size, rank_in_postorder, cell)
    postorder = _ranks(rank_in_postorder, len(node))
    node = node[postorder]
    cell = cell[postorder]
    rank = _ranks(node, graph.node_count)
    first, upper, parent = _contract(rank[ends], len(node))
    first_up = first.astype(np.int32)

    lower = np.repeat(np.arange(len(node), dtype=np.int32), np.diff(first_up))
    followers = first_up[1:][lower] - np.arange(1, len(upper) + 1, dtype=np.int32)
    down_shortcut = np.argsort(upper, kind="stable").astype(np.int32)
    down_shortcut = down_shortcut[followers[down_shortcut] > 0]
    tail, head = rank[ends]
    low = np.minimum(tail, head).astype(np.int64)
    pair = low << 32 | np.maximum(tail, head)
    by_pair = np.argsort(pair, kind="stable")
    shortcut = np.searchsorted(lower.astype(np.int64) << 32 | upper, pair[by_pair])
    return Topology(
        rank=rank,
        node=node.astype(np.int32),
        parent=parent,
        first_up=first_up,
        upper=upper,
        first_down=first_of_each(np.bincount(upper[down_shortcut], minlength=len(node))).astype(np.int32),
        down_shortcut=down_shortcut,
        down_followers=followers[down_shortcut].astype(np.uint16),
        first_arc=first_of_each(np.bincount(low, minlength=len(node))).astype(np.int32),
        arc=np.flatnonzero(is_edge)[by_pair].astype(np.int32),
        arc_slot=(2 * shortcut + (tail > head)[by_pair]).astype(np.int32),
        first_of_cell=first_of_each(np.bincount(cell, minlength=_CELLS + 1)),
        cell_ranks=np.argsort(cell, kind="stable").astype(np.int32),
    )


def _ranks(in_order: Ints, count: int) -> Int32s:
    rank = np.full(count, ABSENT, np.int32)
    rank[in_order] = np.arange(len(in_order))
    return rank


def _contract(ends: Int32s, count: int) -> tuple[Int64s, Int32s, Int32s]:
    """Return `first_up`, `upper` and `parent`, given the two ranks of each edge of the map in a column."""
    first_given, given = adjacency(ends.min(axis=0), ends.max(axis=0), count)
    first_up = np.zeros(count + 1, np.int64)
    parent = np.full(count, ABSENT, np.int32)
    upper = np.empty(6 * len(given) + 64, np.int32)
    while not _eliminate(first_given, given, first_up, upper, parent, np.empty((3, count), np.int32)):
        upper = np.empty(2 * len(upper), np.int32)
    return first_up, upper[: first_up[-1]], parent


@kernel
def _eliminate(
    first_given: Ints, given: Ints, first_up: Ints, upper: Int32s, parent: Int32s, scratch: Int32s
) -> bool:
    """Give each rank its own upward neighbours, from `given`, and those of its children.

    It fills `first_up`, `upper` and `parent` as in `Topology`. Return False if `upper` is too small.
    """
    first_child = scratch[0]
    next_sibling = scratch[1]
    merged = scratch[2]
    for rank in range(len(parent)):
        first_child[rank] = ABSENT
    for rank in range(len(parent)):
        start = first_up[rank]
        size = first_given[rank + 1] - first_given[rank]
        if start + size > len(upper):
            return False
        for slot in range(size):
            upper[start + slot] = given[first_given[rank] + slot]
        child = first_child[rank]
        while child != ABSENT:
            mine = start
            my_end = start + size
            # The child's first is this rank.
            theirs = first_up[child] + 1
            their_end = first_up[child + 1]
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
            next_sibling[rank] = first_child[upper[start]]
            first_child[upper[start]] = rank
    return True


@kernel
def _lay_out_tree(parent: Int32s, subtree_size: Int32s, postorder: Int32s, cell: Int32s) -> None:
    """Give each rank its place in postorder. Deal the small subtrees over the cells; the rest is the top."""
    count = len(parent)
    for rank in range(count):
        if parent[rank] != ABSENT:
            subtree_size[parent[rank]] += subtree_size[rank]
    free = count  # The places below this are free for further roots.
    for rank in range(count - 1, -1, -1):
        above = parent[rank]
        size = subtree_size[rank]
        if above == ABSENT:
            postorder[rank] = free - 1
            free -= size
        else:
            postorder[rank] = postorder[above] - subtree_size[above]
            subtree_size[above] += size
        subtree_size[rank] = 1  # From here on, the part of the subtree that has its places.
        if size > count // 4:
            cell[rank] = _CELLS
        elif above == ABSENT or cell[above] == _CELLS:
            cell[rank] = postorder[rank] * _CELLS // count
        else:
            cell[rank] = cell[above]
