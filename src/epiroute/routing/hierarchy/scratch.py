"""Working memory with a cell for each rank. Making it anew would take longer than a search does."""

import threading

import numpy as np

from epiroute.arrays import Int64s

_of_this_thread = threading.local()


def zeroed_scratch(rows: int, size: int) -> Int64s:
    """Return this thread's array of zeros. Whoever writes to it sets it back to zeros."""
    kept: dict[int, Int64s] = _of_this_thread.__dict__.setdefault("by_rows", {})
    if rows not in kept or kept[rows].shape[1] != size:
        kept[rows] = np.zeros((rows, size), np.int64)
    return kept[rows]
