"""The lines of a plan's legs, with each stretch of road stored once. `shared-lines.js` reads them.

Points are numbered as they first appear. A line is then a few runs of numbers that rise or fall by one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s, UInt8s
from epiroute.export.page.packing import encode_integers
from epiroute.kernels import kernel

_MAX_EXACT_POINTS = 500_000
_COUNTRY_GRAIN = 3  # About 3 m.


class SharedLines(NamedTuple):
    """`points` is an encoded polyline of precision 5, whose steps each stand for `grain` of them.

    `runs` are encoded pairs of a jump and a count of points, which is negative if their numbers fall.
    A jump of 0 goes to the first point that no run has had yet. Any other is counted from the end of the run
    before, with 1 added unless it is negative. The pair 0, 0 ends a line.
    """

    points: bytes
    runs: bytes
    grain: int


def shared_lines(geometries: Sequence[str]) -> SharedLines:
    """Each geometry is an encoded polyline of precision 6."""
    texts = [geometry.encode() for geometry in geometries]
    ends = np.cumsum([len(text) for text in texts], dtype=np.int64)
    signs = np.frombuffer(b"".join(texts), np.uint8)
    most = len(signs) // 2 + 1
    points = np.empty((most, 2), np.int64)
    runs = np.zeros((most + len(ends), 2), np.int32)
    slots = np.zeros(1 << most.bit_length(), np.int32)
    point_count, run_count = _find_runs(signs, ends, slots, points, runs)
    grain = _COUNTRY_GRAIN if point_count > _MAX_EXACT_POINTS else 1
    steps = np.diff((points[:point_count] + 5 * grain) // (10 * grain), axis=0, prepend=0)
    return SharedLines(encode_integers(steps), encode_integers(runs[:run_count]), grain)


@kernel
def _find_runs(signs: UInt8s, ends: Int64s, slots: Int32s, points: Int64s, runs: Int32s) -> tuple[int, int]:
    """Fill `points` with lat, lon and `runs` with pairs, and return how many each has.

    `slots` is an empty hash table, which gets each point's number plus 1.
    """
    at = point_count = run_count = last = 0
    for end in ends:
        lat = lon = value = shift = count = 0
        is_lon = False
        while at < end:
            chunk = signs[at] - 63
            at += 1
            value |= (chunk & 31) << shift
            shift += 5
            if chunk >= 32:
                continue
            step = ~(value >> 1) if value & 1 else value >> 1
            value = shift = 0
            is_lon = not is_lon
            if is_lon:
                lat += step
                continue
            lon += step

            slot = (lat * 73_856_093 + lon * 19_349_663) & (len(slots) - 1)
            while slots[slot] and (points[slots[slot] - 1, 0] != lat or points[slots[slot] - 1, 1] != lon):
                slot = (slot + 1) & (len(slots) - 1)
            is_new = slots[slot] == 0
            if is_new:
                points[point_count, 0] = lat
                points[point_count, 1] = lon
                point_count += 1
                slots[slot] = point_count
            jump = slots[slot] - 1 - last
            last += jump

            if jump == 1 and count > 0:
                count += 1
            elif jump == -1 and (count < 0 or count == 1):
                count = -abs(count) - 1
            else:
                runs[run_count, 0] = 0 if is_new else jump + (jump >= 0)
                run_count += 1
                count = 1
            runs[run_count - 1, 1] = count
        run_count += 1
    return point_count, run_count
