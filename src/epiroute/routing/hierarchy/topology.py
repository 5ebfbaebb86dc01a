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
from epiroute.routing.hierarchy.fans import DOWN, UP, Fans
from epiroute.routing.hierarchy.order import adjacency, dissection_order

ABSENT = -1
_CELLS = 32
_SOURCES = ("fans.py", "flow.py", "order.py", "topology.py")


class Topology(NamedTuple):
    """Nodes go by rank. A shortcut leads UP from a rank to an `upper` one, or DOWN from there.

    The shortcuts of one rank and direction are its *fan*, number 2 * rank + direction. A rank's parent is the
    lowest above it that it would have a shortcut to, if all roads and turns went both ways.
    """

    rank: Int32s  # By node of the graph; ABSENT for a node off the public roads.
    node: Int32s  # By rank.
    parent: Int32s
    first_up: Int32s  # Fan f is the shortcuts first_up[f] up to first_up[f + 1], by rising `upper`.
    upper: Int32s
    # By fan, the ways round by a lower rank. Each has one shortcut between that rank and the fan's own, and
    # goes on by any of `onward_count` shortcuts, which start `onward_offset` after it.
    first_detour: Int32s
    detour: Int32s
    onward_offset: NDArray[np.int16]
    onward_count: NDArray[np.int16]
    first_arc: Int32s  # By rank: the graph's arcs between it and a higher rank.
    arc: Int32s
    arc_shortcut: Int32s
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
    return topology_in_order(graph, is_included, _nodes_in_order(graph, is_included, lon_lat, threads, group))


def _nodes_in_order(graph: Graph, is_included: Mask, lon_lat: Floats, threads: Executor, group: Ints) -> Ints:
    tail = graph.tail[is_included]
    head = graph.head[is_included]
    node = distinct(np.concatenate([tail, head]))
    groups = distinct(group[node])
    number = _ranks(groups, len(lon_lat))
    order = dissection_order(number[group[tail]], number[group[head]], lon_lat[groups], threads)
    place = _ranks(order, len(groups))[number[group[node]]]
    return node[np.argsort(place, kind="stable")]


def topology_in_order(graph: Graph, is_included: Mask, node: Ints) -> Topology:
    """Return the hierarchy that comes of contracting the included arcs' nodes in the order given."""
    is_edge = is_included & (graph.tail != graph.head)
    ends = np.array([graph.tail[is_edge], graph.head[is_edge]])
    node, cell = _in_postorder(graph, ends, node)
    rank = _ranks(node, graph.node_count)
    ends = rank[ends]
    first_pair, upper, parent = _contract(ends, len(node))
    lower = np.repeat(np.arange(len(node), dtype=np.int32), np.diff(first_pair))

    arc_order, arc_pair = _pairs_of(ends, lower, upper)
    arc_direction = (ends[0] > ends[1])[arc_order].astype(np.uint8)
    del ends
    directions = np.zeros(len(upper), np.uint8)
    for direction in (UP, DOWN):
        directions[arc_pair[arc_direction == direction]] |= 1 << direction
    fans = Fans(first_pair, lower, upper, directions)
    detours = fans.detours()  # First, since it needs the most memory.
    return Topology(
        rank,
        node.astype(np.int32),
        parent,
        fans.first_up,
        fans.upper(),
        *detours,
        first_arc=np.searchsorted(arc_pair, first_pair).astype(np.int32),
        arc=np.flatnonzero(is_edge)[arc_order].astype(np.int32),
        arc_shortcut=fans.shortcut[arc_direction, arc_pair],
        first_of_cell=first_of_each(np.bincount(cell, minlength=_CELLS + 1)),
        cell_ranks=np.argsort(cell, kind="stable").astype(np.int32),
    )


def _in_postorder(graph: Graph, ends: Int32s, node: Ints) -> tuple[Ints, Int32s]:
    """Return the nodes with each subtree's together, and their cells.

    That changes no shortcut, and keeps a search's memory close together.
    """
    *_, parent = _contract(_ranks(node, graph.node_count)[ends], len(node))
    subtree_size = np.ones(len(node), np.int32)
    rank_in_postorder = np.empty(len(node), np.int32)
    cell = np.empty(len(node), np.int32)
    _lay_out_tree(parent, subtree_size, rank_in_postorder, cell)
    postorder = _ranks(rank_in_postorder, len(node))
    return node[postorder], cell[postorder]


def _pairs_of(ends: Int32s, lower: Int32s, upper: Int32s) -> tuple[Int32s, Int32s]:
    """Return the order of the arcs by the pair of ranks that each joins, and in that order their pairs."""
    key = ends.min(axis=0).astype(np.int64) << 32 | ends.max(axis=0)
    order = np.argsort(key, kind="stable").astype(np.int32)
    return order, np.searchsorted(lower.astype(np.int64) << 32 | upper, key[order]).astype(np.int32)


def _ranks(in_order: Ints, count: int) -> Int32s:
    rank = np.full(count, ABSENT, np.int32)
    rank[in_order] = np.arange(len(in_order))
    return rank


def _contract(ends: Int32s, count: int) -> tuple[Int64s, Int32s, Int32s]:
    """Return by rank its first pair, by pair its upper rank, and `parent`. A column of `ends` is an arc."""
    first_given, given = adjacency(ends.min(axis=0), ends.max(axis=0), count)
    first_pair = np.zeros(count + 1, np.int64)
    parent = np.full(count, ABSENT, np.int32)
    upper = np.empty(6 * len(given) + 64, np.int32)
    while not _eliminate(first_given, given, first_pair, upper, parent, np.empty((3, count), np.int32)):
        upper = np.empty(2 * len(upper), np.int32)
    return first_pair, upper[: first_pair[-1]], parent


@kernel
def _eliminate(
    first_given: Ints, given: Ints, first_pair: Ints, upper: Int32s, parent: Int32s, scratch: Int32s
) -> bool:
    """Give each rank its own upward neighbours, from `given`, and those of its children.

    It fills the three arrays that `_contract` returns. Return False if `upper` is too small.
    """
    first_child = scratch[0]
    next_sibling = scratch[1]
    merged = scratch[2]
    for rank in range(len(parent)):
        first_child[rank] = ABSENT
    for rank in range(len(parent)):
        start = first_pair[rank]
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
            theirs = first_pair[child] + 1
            their_end = first_pair[child + 1]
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
        first_pair[rank + 1] = start + size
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
