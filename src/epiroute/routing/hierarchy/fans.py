"""Turns pairs of ranks into the shortcuts that can be driven, numbered as a `Topology` has them.

Among turns, three pairs in four can be driven one way only (after Buchhold, Wagner, Zeitz and Zündorf).
"""

import numpy as np
from numpy.typing import NDArray

from epiroute.arrays import Int32s, Int64s, Ints, UInt8s
from epiroute.kernels import kernel
from epiroute.network.graph.lines import first_of_each

UP = 0
DOWN = 1


class Fans:
    """A pair joins a `lower` and an `upper` rank. `directions` has a bit for each way that has an arc."""

    def __init__(self, first_pair: Int64s, lower: Int32s, upper: Int32s, directions: UInt8s) -> None:
        _spread_directions(first_pair, upper, directions)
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
        first = np.zeros(len(self.first_up), np.int32)
        is_detour = []
        for direction in (UP, DOWN):
            is_detour.append(self._exists[1 - direction] & (self._onward(direction, slice(None))[1] > 0))
            first[1 + direction :: 2] = np.bincount(self._upper[is_detour[-1]], minlength=len(first) // 2)
        np.cumsum(first, out=first)
        detour = np.empty(first[-1], np.int32)
        offset, count = np.empty((2, first[-1]), np.int16)
        for direction in (UP, DOWN):
            pairs = np.flatnonzero(is_detour[direction])
            pairs = pairs[np.argsort(self._upper[pairs], kind="stable")]
            rows = np.repeat(np.arange(len(first) - 1) % 2 == direction, np.diff(first))
            onward, count[rows] = self._onward(direction, pairs)
            detour[rows] = self.shortcut[1 - direction, pairs]
            offset[rows] = onward - detour[rows]
        return first, detour, offset, count

    def _onward(self, direction: int, pairs: Ints | slice) -> tuple[Int32s, Int32s]:
        """Return the first of the lower rank's shortcuts that lead higher than each pair, and how many do."""
        onward = self.shortcut[direction, pairs] + self._exists[direction, pairs]
        return onward, self.first_up[direction + 1 :: 2][self._lower[pairs]] - onward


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
