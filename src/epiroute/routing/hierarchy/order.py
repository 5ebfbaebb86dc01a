"""Orders the nodes of a road map by nested dissection, so that the hierarchy needs few shortcuts.

Only speed depends on this order. Every order gives the same weights and the same ways.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from epiroute.arrays import Floats, Int32s, Int64s, Ints, Mask
from epiroute.network.graph.lines import distinct, first_of_each
from epiroute.routing.hierarchy.flow import Pieces, find_separators

_DIRECTIONS = 4
_MAX_PEELED_DEGREE = 4  # More is quicker to order, but slower to search.
_MIN_PEELED_SHARE = 0.01  # Of the nodes that are left. A pass that would take fewer is not worth its time.


def dissection_order(tail: Ints, head: Ints, lon_lat: Floats, threads: Executor) -> Ints:
    """Return the nodes, least important first. Edges join `tail` and `head`; `lon_lat` has a row a node."""
    peeled, core, tail, head = _peel(tail, head, len(lon_lat))
    if not len(core):
        return np.concatenate(peeled)
    lon, lat = lon_lat[core].T
    east = lon * np.cos(np.radians(lat.mean()))
    angles = np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS
    line_ups = [np.argsort(east * np.cos(angle) + lat * np.sin(angle), kind="stable") for angle in angles]
    separators = _dissect(tail, head, line_ups, threads)
    return np.concatenate([*peeled, *(core[nodes] for nodes in reversed(separators))])


def adjacency(tail: Ints, head: Ints, count: int) -> tuple[Int64s, Int32s]:
    """Return where each node's heads start, and the heads: sorted, and without repeats."""
    edges = distinct(tail.astype(np.int64) << 32 | head)
    return first_of_each(np.bincount(edges >> 32, minlength=count)), edges.astype(np.int32)


def _peel(tail: Ints, head: Ints, count: int) -> tuple[list[Ints], Ints, Ints, Ints]:
    """Take away nodes with few neighbours, and connect those neighbours. Most of a road map goes this way.

    Return each pass's nodes, the nodes that are left, and the edges between those, in both directions.
    A pass takes no two neighbours, which keeps the elimination tree low.
    """
    nodes = np.arange(count)
    passes: list[Ints] = [nodes[:0]]
    random = np.random.default_rng(0)
    both_ways = np.r_[tail, head]
    head = np.r_[head, tail]
    tail = both_ways
    for max_degree in range(2, _MAX_PEELED_DEGREE + 1):
        while True:
            is_edge = tail != head
            first, head = adjacency(tail[is_edge], head[is_edge], len(nodes))
            degree = np.diff(first)
            tail = np.repeat(np.arange(len(nodes), dtype=np.int32), degree)
            turn = degree << 32 | random.permutation(len(nodes))
            is_taken = degree <= max_degree
            is_taken[tail[turn[head] < turn[tail]]] = False
            if np.count_nonzero(is_taken) <= _MIN_PEELED_SHARE * len(nodes):
                break
            passes.append(nodes[is_taken])
            is_kept = ~(is_taken[tail] | is_taken[head])
            tails = [tail[is_kept]]
            heads = [head[is_kept]]
            for later in range(1, max_degree):
                slot = first[:-1][is_taken & (degree > later)]
                for earlier in range(later):
                    tails += [head[slot + earlier], head[slot + later]]
                    heads += [head[slot + later], head[slot + earlier]]
            number = np.cumsum(~is_taken, dtype=np.int32) - 1
            tail = number[np.concatenate(tails)]
            head = number[np.concatenate(heads)]
            nodes = nodes[~is_taken]
    return passes, nodes, tail, head


def _dissect(tail: Ints, head: Ints, line_ups: Sequence[Ints], threads: Executor) -> list[Ints]:
    """Cut all pieces in two, again and again. Return the separators' nodes of each level, from the top."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    nodes = np.arange(len(line_ups[0]))
    separators: list[Ints] = []
    while len(nodes):
        first = first_of_each(np.bincount(tail, minlength=len(nodes)))
        edges = csr_array((np.ones(len(head)), head, first.astype(np.int32)), shape=(len(nodes), len(nodes)))
        _, piece = connected_components(edges, connection="strong")  # The same as weak here, but quicker.
        is_cut, score = zip(*threads.map(partial(_cut_along, tail, head, piece), line_ups), strict=True)
        is_kept = ~np.array(is_cut)[np.argmin(score, axis=0)[piece], np.arange(len(nodes))]
        separators.append(nodes[~is_kept])

        number = np.cumsum(is_kept, dtype=np.int32) - 1
        is_kept_edge = is_kept[tail] & is_kept[head]
        tail = number[tail[is_kept_edge]]
        head = number[head[is_kept_edge]]
        line_ups = [number[line_up[is_kept[line_up]]] for line_up in line_ups]
        nodes = nodes[is_kept]
    return separators


def _cut_along(tail: Ints, head: Ints, piece: Ints, line_up: Ints) -> tuple[Mask, Floats]:
    """Return by node whether it is in the separator across one direction, and each piece's score."""
    own = np.arange(len(piece), dtype=np.int32)
    by_piece = np.sort(piece[line_up].astype(np.int64) << 32 | own).astype(np.int32)
    place = np.empty_like(own)
    place[line_up[by_piece]] = own
    neighbours = adjacency(np.r_[place[tail], own], np.r_[place[head], own], len(piece))
    is_cut, score = find_separators(Pieces(first_of_each(np.bincount(piece)), *neighbours))
    return is_cut[place], score
