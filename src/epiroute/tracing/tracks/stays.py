"""Where a vehicle stood.

Fixes are cut wherever their mean shifts, by binary segmentation (Scott and Knott). The mean of a stay is
far surer than any one fix, and a fix that scatter has thrown out does not end the stay.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Mask
from epiroute.tracing.tracks.frame import lengths
from epiroute.tracing.tracks.track import Track

SCATTER_M = 20  # The standard deviation of a fix, east and north.
_MIN_SHIFT_M = 35
_MIN_GAIN_M2 = 16 * SCATTER_M**2  # Scatter alone seldom explains so much of the squared error.
MAX_GAP_S = 3600


class Stay(NamedTuple):
    """A range of fixes at one place, and how long they stand for. A fix on the move is a short stay."""

    start: int
    stop: int
    centre: Floats
    seen_s: float


def runs(track: Track, is_wanted: Mask, least_s: float) -> Iterator[tuple[int, int]]:
    """Yield the ranges of wanted fixes that stand for at least so long. A long gap ends one."""
    is_joined = is_wanted[:-1] & is_wanted[1:] & (np.diff(track.seconds) <= MAX_GAP_S)
    starts = np.flatnonzero(is_wanted & ~np.append(False, is_joined))
    stops = np.flatnonzero(is_wanted & ~np.append(is_joined, False)) + 1
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        if track.seen_s(start, stop) >= least_s:
            yield start, stop


def stays(track: Track, first: int, last: int) -> list[Stay]:
    """Return the stays that make up a range of fixes, in order."""
    sums = np.vstack([(0, 0), np.cumsum(track.xy[first:last], axis=0)])
    found = []
    open_ranges = [(0, last - first)]
    while open_ranges:
        start, stop = open_ranges.pop()
        if cut := _best_cut(sums[start : stop + 1]):
            open_ranges += [(start + cut, stop), (start, start + cut)]
        else:
            centre = (sums[stop] - sums[start]) / (stop - start)
            found.append(Stay(first + start, first + stop, centre, track.seen_s(first + start, first + stop)))
    return found


def _best_cut(sums: Floats) -> int:
    """Return how many fixes come before the clearest shift, or 0 if there is none."""
    count = len(sums) - 1
    if count < 2:
        return 0
    before = np.arange(1, count)
    after = count - before
    shift_m = lengths((sums[1:-1] - sums[0]) / before[:, None] - (sums[-1] - sums[1:-1]) / after[:, None])
    gain_m2 = shift_m**2 * before * after / count * (shift_m > _MIN_SHIFT_M)
    best = int(gain_m2.argmax())
    return best + 1 if gain_m2[best] > _MIN_GAIN_M2 else 0
