"""Makes a long track short enough for a navigator, without changing the way that it shows."""

from itertools import pairwise
from math import ceil

import numpy as np

from epiroute.arrays import Floats, Mask
from epiroute.geodesy import earth_centred

MAX_TRACK_POINTS = 10_000  # Garmin's devices cut off a longer track.
TOLERANCES_M = (0.5, 1, 2, 5)  # The last is also how near a border `verify` lets a line count as either side.
_MIN_TURN_DEGREES = 25


def fit_track(line: Floats, is_fixed: Mask, max_points: int = MAX_TRACK_POINTS) -> list[Floats]:
    """Return rows of lon, lat as the fewest tracks that will do, each starting where the last ends.

    The ends, every turn and each point that `is_fixed` stay. No point that goes is further from the new line
    than the tolerance, which is the finest that gives so few tracks.
    """
    if len(line) <= max_points:
        return [line]
    is_new = np.append(True, np.diff(line, axis=0).any(axis=1))  # A repeated point would hide a turn.
    is_fixed = np.logical_or.reduceat(is_fixed, np.flatnonzero(is_new))
    line = line[is_new]
    xyz = earth_centred(*line.T)
    matters_m = _importance_m(xyz, is_fixed | _is_end_or_turn(xyz))
    choices = [line[matters_m > tolerance_m] for tolerance_m in TOLERANCES_M]
    counts = [max(1, ceil((len(points) - 1) / (max_points - 1))) for points in choices]
    points = choices[counts.index(min(counts))]
    cuts = np.linspace(0, len(points) - 1, min(counts) + 1).round().astype(int)
    return [points[start : end + 1] for start, end in pairwise(cuts)]


def _is_end_or_turn(xyz: Floats) -> Mask:
    steps = np.diff(xyz, axis=0)
    steps /= np.linalg.norm(steps, axis=1, keepdims=True)
    found = np.ones(len(xyz), np.bool_)
    found[1:-1] = (steps[:-1] * steps[1:]).sum(axis=1) < np.cos(np.radians(_MIN_TURN_DEGREES))
    return found


def _importance_m(xyz: Floats, is_kept: Mask) -> Floats:
    """Return the tolerance at which Douglas and Peucker's method drops each point.

    One pass serves every tolerance. Shapely's version cannot be told which points to keep.
    """
    importance_m = np.where(is_kept, np.inf, 0)
    spans = [(first, last, np.inf) for first, last in pairwise(np.flatnonzero(is_kept).tolist())]
    while spans:
        first, last, limit_m = spans.pop()
        if last - first < 2:
            continue
        chord = xyz[last] - xyz[first]
        between = xyz[first + 1 : last] - xyz[first]
        along = (between @ chord / (chord @ chord or 1)).clip(0, 1)
        aside_m = np.linalg.norm(between - np.outer(along, chord), axis=1)
        if aside_m.max() > TOLERANCES_M[0]:
            furthest = first + 1 + int(aside_m.argmax())
            importance_m[furthest] = min(aside_m.max(), limit_m)
            spans += [(first, furthest, importance_m[furthest]), (furthest, last, importance_m[furthest])]
    return importance_m
