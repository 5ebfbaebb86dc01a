"""Many lines in a few arrays, with one number for any place on any of them."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s, Ints, Mask
from epiroute.geodesy import earth_centred

_GAP_M = 1.0
_BATCH_POINTS = 1_000_000


class Lines(NamedTuple):
    """Line i runs through the points first_point[i] up to first_point[i + 1].

    A point's *milepost* is its distance in metres along all the lines laid end to end, with a gap
    after each. So a milepost names one place on one line, and a part of a line is two mileposts.
    """

    first_point: Int64s
    lon: Floats
    lat: Floats
    milepost: Floats

    def start(self, line: Ints) -> Floats:
        return self.milepost[self.first_point[line]]

    def end(self, line: Ints) -> Floats:
        return self.milepost[self.first_point[line + 1] - 1]

    def directed_edge_ends(self, directed_edge: Ints) -> tuple[Floats, Floats]:
        """Return where each directed edge starts and ends.

        Directed edge 2i is line i as drawn, and 2i + 1 the way back.
        """
        start = self.start(directed_edge >> 1)
        end = self.end(directed_edge >> 1)
        return np.where(directed_edge & 1, end, start), np.where(directed_edge & 1, start, end)

    def lengths_m(self) -> Floats:
        return self.milepost[self.first_point[1:] - 1] - self.milepost[self.first_point[:-1]]

    def lon_lat_of(self, line: int) -> Floats:
        """Return one line as rows of lon, lat."""
        points = slice(self.first_point[line], self.first_point[line + 1])
        return np.column_stack([self.lon[points], self.lat[points]])

    def position(self, milepost: Floats) -> tuple[Floats, Floats]:
        """Return the lon and lat of each milepost."""
        return np.interp(milepost, self.milepost, self.lon), np.interp(milepost, self.milepost, self.lat)


def measure_lines(first_point: Ints, lon: Floats, lat: Floats) -> Lines:
    """Return the lines with their mileposts."""
    step_m = np.zeros(len(lon))
    for start in range(0, len(lon), _BATCH_POINTS):
        points = slice(start, start + _BATCH_POINTS + 1)
        steps = np.diff(earth_centred(lon[points], lat[points]), axis=0)
        step_m[start + 1 : points.stop] = np.sqrt(np.einsum("ij,ij->i", steps, steps))
    step_m[first_point[:-1]] = _GAP_M
    return Lines(
        first_point.astype(np.int64), np.ascontiguousarray(lon), np.ascontiguousarray(lat), step_m.cumsum()
    )


def with_short_steps(lines: Lines, longest_m: float) -> Lines:
    """Return the lines with further points, evenly spaced, on each step that is longer than `longest_m`."""
    step_m = np.diff(lines.milepost)
    long = np.flatnonzero(step_m > longest_m)
    if not len(long):
        return lines
    added = (step_m[long] // longest_m).astype(np.int64)
    after = np.repeat(long, added)
    share = spans(np.ones_like(added), added) / np.repeat(added + 1, added)
    lon, lat = lines.position(lines.milepost[after] + share * step_m[after])
    first_point = lines.first_point + np.searchsorted(after, lines.first_point)
    return measure_lines(
        first_point, np.insert(lines.lon, after + 1, lon), np.insert(lines.lat, after + 1, lat)
    )


def spans(first: Ints, count: Ints) -> Int64s:
    """Return the ranges first[i], first[i] + 1, … of count[i] numbers each, one after another."""
    ends = np.cumsum(count)
    offsets = np.repeat(first - (ends - count), count)
    return np.asarray(np.arange(len(offsets)) + offsets)


def equal_pairs(values: Ints, rising: Ints) -> tuple[Int64s, Int64s]:
    """Return each pair of an index into `values` and one into `rising` at which the two are equal."""
    if not len(rising):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    first = np.searchsorted(rising, values)
    rows = np.flatnonzero(rising.take(first, mode="clip") == values)
    counts = np.searchsorted(rising, values[rows], side="right") - first[rows]
    return np.repeat(rows, counts), spans(first[rows], counts)


def first_of_each(counts: Ints | Mask) -> Int64s:
    """Return where each group starts, and last where they all end, given the groups' sizes."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def distinct(values: Ints) -> Ints:
    """Return the different values, sorted; on large arrays several times quicker than `np.unique`."""
    ordered = np.sort(values)
    return np.asarray(ordered[np.diff(ordered, prepend=ordered[:1] - 1) != 0])


def z_order(lon: Floats, lat: Floats) -> Int64s:
    """Return each position's place on Morton's space-filling curve."""
    bits = 22
    column, row = (((degrees + 180) / 360 * 2**bits).astype(np.int64) for degrees in (lon, lat))
    key = np.zeros(len(lon), np.int64)
    for bit in range(bits):
        key |= (column >> bit & 1) << 2 * bit | (row >> bit & 1) << 2 * bit + 1
    return key
