"""Working memory with cells for each rank. Making it anew would take longer than a search does."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from epiroute.arrays import Int64s

_ROWS = 3
_idle: list[Int64s] = []  # Taking from a list and adding to it are safe among threads.


@contextmanager
def zeroed_scratch(size: int) -> Iterator[Int64s]:
    """Lend three rows of zeros. Whoever writes to them sets them back to zeros, unless it fails."""
    try:
        zeros = _idle.pop()
    except IndexError:
        zeros = None
    if zeros is None or zeros.shape[1] != size:
        zeros = np.zeros((_ROWS, size), np.int64)
    yield zeros
    _idle.append(zeros)


def free_scratch() -> None:
    _idle.clear()
