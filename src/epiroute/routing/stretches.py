"""The parts of lines that lie inside circles."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s, Ints, Mask
from epiroute.geodesy import earth_centred
from epiroute.network.graph.lines import Lines, equal_pairs, spans
from epiroute.network.graph.rtree import RTree, boxes_around


class Stretches(NamedTuple):
    """Each runs from one milepost to a higher one, on one straight step of a line. In order of line."""

    line: Int64s
    circle: Int64s
    start: Floats
    end: Floats
    starts_on_rim: Mask
    ends_on_rim: Mask

    def take(self, rows: Ints | Mask) -> "Stretches":
        return Stretches._make(column[rows] for column in self)

    def overlaps(self, line: Ints, start: Floats, end: Floats) -> tuple[Ints, Ints, Floats]:
        """Return each piece of a line that runs along a stretch, with that one's circle and the metres."""
        piece, stretch = equal_pairs(line, self.line)
        low = np.maximum(np.minimum(start[piece], end[piece]), self.start[stretch])
        high = np.minimum(np.maximum(start[piece], end[piece]), self.end[stretch])
        shared = high > low
        return piece[shared], self.circle[stretch[shared]], (high - low)[shared]


def stretches_within(lines: Lines, tree: RTree, centres: Floats, radius_m: float) -> Stretches:
    """Return all that lies within `radius_m` of a row of lon, lat."""
    circle, line = tree.lines_in(boxes_around(centres[:, 0], centres[:, 1], radius_m + 1))
    steps = lines.first_point[line + 1] - lines.first_point[line] - 1
    point = spans(lines.first_point[line], steps)
    circle = np.repeat(circle, steps)
    line = np.repeat(line, steps)

    centre_xyz = earth_centred(centres[:, 0], centres[:, 1])[circle]
    tail = earth_centred(lines.lon[point], lines.lat[point]) - centre_xyz
    head = earth_centred(lines.lon[point + 1], lines.lat[point + 1]) - centre_xyz
    tail_squared = (tail * tail).sum(axis=1)
    length_m = lines.milepost[point + 1] - lines.milepost[point]
    closest_m = -(tail * (head - tail)).sum(axis=1) / np.maximum(length_m, 1e-9)
    half_chord_m = np.sqrt(np.maximum(radius_m**2 - tail_squared + closest_m**2, 0))

    # Whether a point is inside is decided once, so that steps and roads that share it agree.
    from_outside = tail_squared >= radius_m**2
    to_outside = (head * head).sum(axis=1) >= radius_m**2
    start_m = np.where(from_outside, np.clip(closest_m - half_chord_m, 0, length_m), 0)
    end_m = np.where(to_outside, np.clip(closest_m + half_chord_m, 0, length_m), length_m)
    start = lines.milepost[point] + start_m
    end = np.where(to_outside, lines.milepost[point] + end_m, lines.milepost[point + 1])
    found = Stretches(line, circle, start, end, from_outside, to_outside)
    found = found.take(((end > start) | (from_outside != to_outside)) & (length_m > 0))
    return found.take(np.argsort(found.line, kind="stable"))
