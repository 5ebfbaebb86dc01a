"""Local paths: legs that never reach the core, as between two farms on one private lane."""

import numpy as np

from epiroute.arrays import Int64s
from epiroute.kernels import kernel
from epiroute.routing.approach_search import StepIndex
from epiroute.routing.terminals import CorePath, Terminals
from epiroute.routing.weights import Weights

_NO_ARCS = np.empty(0, np.int64)


def best_local_paths(departing: StepIndex, arriving: StepIndex) -> dict[int, CorePath]:
    """Return by leg the cheapest node that both its ends reach, as a way of no arcs."""
    _, first, second = np.intersect1d(departing.key, arriving.key, assume_unique=True, return_indices=True)
    weight = departing.weight[first] + arriving.weight[second]
    order = np.lexsort((weight, departing.leg[first]))
    best = order[np.diff(departing.leg[first], prepend=-1) != 0]
    found = np.column_stack([departing.leg[first[best]], weight[best], departing.node[first[best]]])
    return {leg: CorePath(total, node, node, _NO_ARCS) for leg, total, node in found.tolist()}


def lower_by_local_paths(
    matrix: Weights, departing: tuple[Int64s, Terminals], arriving: tuple[Int64s, Terminals]
) -> None:
    """Lower each cell to its best local path. Departing nodes come with a row, arriving with a column."""
    row, starts = departing
    column, ends = arriving
    order = np.argsort(ends.node)
    first, stop = (np.searchsorted(ends.node[order], starts.node, side) for side in ("left", "right"))
    _lower(matrix, row, starts.weight, first, stop, column[order], ends.weight[order])


@kernel
def _lower(
    matrix: Weights,
    row: Int64s,
    first_half: Weights,
    first: Int64s,
    stop: Int64s,
    column: Int64s,
    second_half: Weights,
) -> None:
    """Lower cells of `matrix` to the sum of a departing and an arriving weight.

    Departing step i is at the same node as the arriving steps first[i] up to stop[i].
    """
    for start in range(len(row)):
        for end in range(first[start], stop[start]):
            cell = row[start], column[end]
            matrix[cell] = min(matrix[cell], first_half[start] + second_half[end])
