"""The types of the NumPy arrays that pass between modules, and a join of two such arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]  # Of any width, as indices are.
Int8s = NDArray[np.int8]
UInt8s = NDArray[np.uint8]
UInt16s = NDArray[np.uint16]
Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Mask = NDArray[np.bool_]
Geometries = NDArray[np.object_]  # Of Shapely.


def equal_pairs(values: Ints, rising: Ints) -> tuple[Int64s, Int64s]:
    """Return each pair of an index into `values` and one into `rising` at which the two are equal."""
    if not len(rising):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    first = np.searchsorted(rising, values)
    rows = np.flatnonzero(rising.take(first, mode="clip") == values)
    counts = np.searchsorted(rising, values[rows], side="right") - first[rows]
    offsets = np.repeat(first[rows] - (np.cumsum(counts) - counts), counts)
    return np.repeat(rows, counts), offsets + np.arange(len(offsets))
