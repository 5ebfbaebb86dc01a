"""Many-to-many searches.

Stops are taken in batches of neighbours, each stop in a *lane*. One sweep up the batch's ancestors,
its *hubs*, relaxes each shortcut for all the lanes that pass through it, in a loop that vectorises. A
matrix cell is then the least sum over the hubs that its two stops share.
"""

import math
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s
from epiroute.kernels import kernel
from epiroute.routing.hierarchy.customize import Hierarchy
from epiroute.routing.hierarchy.fans import DOWN, UP
from epiroute.routing.hierarchy.scratch import zeroed_scratch
from epiroute.routing.hierarchy.topology import ABSENT
from epiroute.routing.terminals import Terminals
from epiroute.routing.weights import NO_WAY, Weights

LANES = 128  # The top hubs' labels then fit a core's own cache.


class _Labels(NamedTuple):
    """Hub h holds the weight of lane l, for low[h] <= l < high[h], at values[base[h] + l]."""

    stops: Int64s  # By lane.
    hubs: Int64s  # Ranks, rising.
    low: Int64s
    high: Int64s
    base: Int64s
    values: Weights


def core_matrix(
    hierarchy: Hierarchy,
    counts: tuple[int, int],
    starts: tuple[Int64s, Terminals],
    ends: tuple[Int64s, Terminals],
    threads: Executor | None,
) -> Weights:
    """Return the least weights between `counts` origins and destinations. A terminal comes with its stop."""
    rank = hierarchy.topology.rank
    batches = [
        (direction, *batch)
        for direction, count, (stop, terminals) in zip((UP, DOWN), counts, (starts, ends), strict=True)
        for batch in _batches(count, stop, rank[terminals.node].astype(np.int64), terminals.weight)
    ]
    each = threads.map if threads else map
    labels = list(each(lambda batch: _label(hierarchy, *batch), batches))
    source_batches = math.ceil(counts[0] / LANES)
    sources = labels[:source_batches]
    targets = labels[source_batches:]
    matrix = np.empty(counts, np.int64)

    def fill(pair: tuple[_Labels, _Labels]) -> None:
        source, target = pair
        block = np.full((len(source.stops), len(target.stops)), NO_WAY)
        _combine_labels(source, target, block)
        matrix[np.ix_(source.stops, target.stops)] = block

    pairs = [(source, target) for source in sources for target in targets]
    list(each(fill, pairs) if len(pairs) > 1 else map(fill, pairs))
    return matrix


def _batches(
    count: int, stop: Int64s, rank: Int64s, weight: Weights
) -> list[tuple[Int64s, Int64s, Int64s, Weights]]:
    """Return each batch's stops, and the lane, rank and weight of its terminals."""
    lowest = np.full(count, NO_WAY)
    np.minimum.at(lowest, stop, rank)
    in_order = np.argsort(lowest, kind="stable")  # A subtree's ranks lie together, so its lanes do too.
    batch, lane = np.divmod(np.argsort(in_order)[stop], LANES)
    return [
        (
            in_order[first : first + LANES],
            lane[batch == number],
            rank[batch == number],
            weight[batch == number],
        )
        for number, first in enumerate(range(0, count, LANES))
    ]


def _label(
    hierarchy: Hierarchy, direction: int, stops: Int64s, lane: Int64s, rank: Int64s, weight: Weights
) -> _Labels:
    topology = hierarchy.topology
    found = np.empty(len(topology.node), np.int64)
    with zeroed_scratch(len(topology.node)) as (slot, *_):
        hubs = np.sort(found[: _ancestors(topology.parent, rank, slot, found)])
        slot[hubs] = np.arange(len(hubs))
        low = np.full(len(hubs), len(stops))
        high = np.zeros(len(hubs), np.int64)
        np.minimum.at(low, slot[rank], lane)
        np.maximum.at(high, slot[rank], lane + 1)
        _widen_lanes(topology.parent, hubs, slot, low, high)
        ends = np.cumsum(high - low)
        labels = _Labels(stops, hubs, low, high, ends - high, np.full(ends[-1] if len(ends) else 0, NO_WAY))
        np.minimum.at(labels.values, labels.base[slot[rank]] + lane, weight)
        slot[hubs] = labels.base
        _sweep(topology.first_up, topology.upper, hierarchy.shortcut_weight, direction, labels, slot)
        slot[hubs] = 0
    return labels


@kernel
def _ancestors(parent: Int32s, ranks: Int64s, is_found: Int64s, found: Int64s) -> int:
    """Fill `found` with `ranks` and their ancestors, and return how many. `is_found` is left as zeros."""
    count = 0
    for rank in ranks:
        while rank != ABSENT and not is_found[rank]:
            is_found[rank] = 1
            found[count] = rank
            count += 1
            rank = parent[rank]
    for rank in found[:count]:
        is_found[rank] = 0
    return count


@kernel
def _widen_lanes(parent: Int32s, hubs: Int64s, slot: Int64s, low: Int64s, high: Int64s) -> None:
    """Widen each hub's range of lanes, `low` up to `high`, to hold those of the hubs below it."""
    for hub in range(len(hubs)):
        if parent[hubs[hub]] != ABSENT:
            above = slot[parent[hubs[hub]]]
            low[above] = min(low[above], low[hub])
            high[above] = max(high[above], high[hub])


@kernel
def _sweep(
    first_up: Int32s,
    upper: Int32s,
    shortcut_weight: Weights,
    direction: int,
    labels: _Labels,
    base_of_rank: Int64s,
) -> None:
    """Relax the shortcuts of each hub, so that `labels.values` holds the weights between stops and hubs."""
    values = labels.values
    own = np.empty(LANES, np.int64)  # A copy, so that the compiler knows that writes cannot touch it.
    for hub in range(len(labels.hubs)):
        fan = 2 * labels.hubs[hub] + direction
        low = labels.low[hub]
        width = np.uint64(labels.high[hub] - low)  # Unsigned indices let the loops vectorise.
        start = np.uint64(labels.base[hub] + low)
        for lane in range(width):
            own[lane] = values[start + lane]
        for shortcut in range(first_up[fan], first_up[fan + 1]):
            weight = shortcut_weight[shortcut]
            if weight >= NO_WAY:
                continue
            start = np.uint64(base_of_rank[upper[shortcut]] + low)
            for lane in range(width):
                values[start + lane] = min(values[start + lane], own[lane] + weight)


@kernel
def _combine_labels(sources: _Labels, targets: _Labels, block: Weights) -> None:
    """Lower each cell of `block`, by source and target lane, to the least weight through a shared hub."""
    cells = block.reshape(-1)
    columns = block.shape[1]
    theirs = 0
    for hub in range(len(sources.hubs)):
        while theirs < len(targets.hubs) and targets.hubs[theirs] < sources.hubs[hub]:
            theirs += 1
        if theirs == len(targets.hubs) or targets.hubs[theirs] != sources.hubs[hub]:
            continue
        low = targets.low[theirs]
        width = np.uint64(targets.high[theirs] - low)
        start = np.uint64(targets.base[theirs] + low)
        for source in range(sources.low[hub], sources.high[hub]):
            weight = sources.values[sources.base[hub] + source]
            row = np.uint64(source * columns + low)
            for lane in range(width):
                cells[row + lane] = min(cells[row + lane], weight + targets.values[start + lane])
