"""The part of the hierarchy that depends on the map alone: an order of the nodes, and its shortcuts."""

import os
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.arrays import Floats, Int32s, Int64s, Ints, Mask, UInt8s
from epiroute.kernels import kernel
from epiroute.network.access import CAR, SMALLEST_TRUCK, VehicleAccess
from epiroute.network.cache import NETWORK_VERSION, Bundle, cached, code_version
from epiroute.network.graph.directed import NO_EDGE, Graph
from epiroute.network.graph.lines import distinct, first_of_each
from epiroute.network.graph.network import Network
from epiroute.routing.hierarchy.order import adjacency, dissection_order

ABSENT = -1
UP = 0
DOWN = 1
_CELLS = 32
_SOURCES = ("flow.py", "order.py", "topology.py")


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
    lower = np.repeat(np.arange(len(node), dtype=np.int32), np.diff(first))

    tail, head = rank[ends]
    low = np.minimum(tail, head).astype(np.int64)
    pair = low << 32 | np.maximum(tail, head)
    by_pair = np.argsort(pair, kind="stable")
    arc_pair = np.searchsorted(lower.astype(np.int64) << 32 | upper, pair[by_pair])
    arc_direction = (tail > head)[by_pair].astype(np.uint8)
    directions = np.zeros(len(upper), np.uint8)
    for direction in (UP, DOWN):
        directions[arc_pair[arc_direction == direction]] |= 1 << direction
    _spread_directions(first, upper, directions)
    fans = _Fans(first, lower, upper, directions)
    return Topology(
        rank,
        node.astype(np.int32),
        parent,
        fans.first_up,
        fans.upper(),
        *fans.detours(),
        first_arc=first_of_each(np.bincount(low, minlength=len(node))).astype(np.int32),
        arc=np.flatnonzero(is_edge)[by_pair].astype(np.int32),
        arc_shortcut=fans.shortcut[arc_direction, arc_pair],
        first_of_cell=first_of_each(np.bincount(cell, minlength=_CELLS + 1)),
        cell_ranks=np.argsort(cell, kind="stable").astype(np.int32),
    )


class _Fans:
    """Numbers the shortcuts, given the pairs of ranks and the `directions` in which each can be driven.

    Among turns, three pairs in four can be driven one way only (Buchhold and others).
    """

    def __init__(self, first_pair: Int64s, lower: Int32s, upper: Int32s, directions: UInt8s) -> None:
        self._lower = lower
        self._upper = upper
        self._exists = np.array([directions & 1 << direction > 0 for direction in (UP, DOWN)])
        before = np.zeros((2, len(upper) + 1), np.int32)
        np.cumsum(self._exists, axis=1, out=before[:, 1:])
        before_rank = before[:, first_pair]
        self.first_up = first_of_each(np.diff(before_rank).T.ravel()).astype(np.int32)
        self.shortcut = before[:, :-1]  # By direction and pair. Where there is none, it is the fan's next.
        self.shortcut[UP] += before_rank[DOWN, lower]
        self.shortcut[DOWN] += before_rank[UP, lower + 1]

    def upper(self) -> Int32s:
        upper = np.empty(self.first_up[-1], np.int32)
        for shortcut, exists in zip(self.shortcut, self._exists, strict=True):
            upper[shortcut[exists]] = self._upper[exists]
        return upper

    def detours(self) -> tuple[Int32s, Int32s, NDArray[np.int16], NDArray[np.int16]]:
        """Return those four fields of a `Topology`."""
        columns = []
        for direction in (UP, DOWN):
            onward = self.shortcut[direction] + self._exists[direction]
            count = self.first_up[2 * self._lower + direction + 1] - onward
            is_detour = self._exists[1 - direction] & (count > 0)
            detour = self.shortcut[1 - direction, is_detour]
            offset = (onward[is_detour] - detour).astype(np.int16)
            fan = 2 * self._upper[is_detour] + direction
            columns.append((fan, detour, offset, count[is_detour].astype(np.int16)))
        fan, detour, offset, count = map(np.concatenate, zip(*columns, strict=True))
        del columns
        order = np.argsort(fan, kind="stable")
        first = first_of_each(np.bincount(fan, minlength=len(self.first_up) - 1)).astype(np.int32)
        return first, detour[order], offset[order], count[order]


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
def _spread_directions(first_pair: Ints, upper: Int32s, directions: UInt8s) -> None:
    """Add to `directions`, which has a bit for UP and one for DOWN, those of the ways by lower ranks."""
    for rank in range(len(first_pair) - 1):
        for near in range(first_pair[rank], first_pair[rank + 1]):
            towards_rank = directions[near] >> 1 | directions[near] << 1 & 2
            own = first_pair[upper[near]]
            for far in range(near + 1, first_pair[rank + 1]):
                while upper[own] != upper[far]:
                    own += 1
                directions[own] |= towards_rank & directions[far]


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
