"""The partitioner, against cuts that are known or found by SciPy."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_flow

from epiroute.routing.hierarchy import flow
from epiroute.routing.hierarchy.order import adjacency, dissection_order


def order_of(edges, lon_lat):
    tail, head = np.array(edges, np.int32).reshape(-1, 2).T
    with ThreadPoolExecutor(2) as threads:
        return dissection_order(tail, head, np.array(lon_lat, float).reshape(-1, 2), threads).tolist()


@pytest.mark.parametrize("seed", range(20))
def test_a_separator_is_as_small_as_scipys_maximum_flow(seed, monkeypatch):
    monkeypatch.setattr(flow, "_END_SHARES", (0.25,))
    count = 81
    end_size = 21
    rng = np.random.default_rng(seed)
    own = np.arange(count)
    one = np.r_[own[:-1], rng.integers(count, size=40 + 5 * seed)]
    other = np.r_[
        own[1:], np.clip(one[count - 1 :] + rng.integers(1, 25, len(one) - count + 1), 0, count - 1)
    ]
    pieces = flow.Pieces(
        np.array([0, count]), *adjacency(np.r_[one, other, own], np.r_[other, one, own], count)
    )
    is_cut, _ = flow.find_separators(pieces)

    capacity = np.zeros((2 * count + 2, 2 * count + 2), np.int32)  # Entrances, exits, the source, the sink.
    capacity[count + one, other] = capacity[count + other, one] = count
    capacity[-2, :end_size] = capacity[2 * count - end_size : 2 * count, -1] = count
    capacity[own, count + own] = 1
    assert is_cut.sum() == maximum_flow(csr_array(capacity), 2 * count, 2 * count + 1).flow_value
    is_joined = capacity[count:-2, :count] * np.outer(~is_cut, ~is_cut)
    piece = connected_components(csr_array(is_joined))[1]
    assert set(piece[:end_size]).isdisjoint(piece[-end_size:])


def test_the_one_bridge_between_two_towns_ranks_highest():
    town = list(combinations(range(8), 2))
    bridge = [(16, node) for node in range(2, 14)]
    edges = [*town, *((one + 8, other + 8) for one, other in town), *bridge]
    assert order_of(edges, [*((node / 100, 50) for node in range(16)), (0.075, 50)])[-1] == 16


@pytest.mark.parametrize(
    ("count", "edges"),
    [
        (0, []),
        (1, [(0, 0)]),
        (9, list(combinations(range(9), 2))),
        (500, [(0, leaf) for leaf in range(1, 500)]),
        (500, [(node, node + 1) for node in range(0, 500, 2)]),
    ],
)
def test_odd_graphs_all_in_one_spot_are_ordered_whole(count, edges):
    assert sorted(order_of(edges, [(5, 52)] * count)) == list(range(count))
