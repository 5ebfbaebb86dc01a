"""Finds room on a map for marks and labels, so that none hides another."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from epiroute.arrays import Floats

Point = tuple[float, float]
# Upper right first, as map makers prefer.
_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
_DIRECTIONS = [(x / math.hypot(x, y), y / math.hypot(x, y)) for x, y in _SIDES]
_DISTANCES = (1.9, 3, 4.2, 5.6, 7.2, 9)  # In a mark's radii.
_ROUTE_STEP_PT = 2
_ON_THE_ROUTE = 1
_TAKEN = 2


class MeasuredLine:
    def __init__(self, points: Floats) -> None:
        self._points = points
        steps = points[1:] - points[:-1]
        self._along = np.concatenate([[0], np.hypot(steps[:, 0], steps[:, 1]).cumsum()])
        self.length = float(self._along[-1])

    def at(self, distances: ArrayLike) -> tuple[Floats, Floats]:
        """Return x and y of the points that lie so far along it."""
        along = np.asarray(distances, float)
        x = np.interp(along, self._along, self._points[:, 0])
        return x, np.interp(along, self._along, self._points[:, 1])


class Room:
    """A rectangle that fills up, by square points. `routes` are kept in view where that can be done."""

    def __init__(self, width: float, height: float, routes: Iterable[MeasuredLine]) -> None:
        self._width = width
        self._height = height
        self._cells = np.zeros((math.ceil(width), math.ceil(height)), np.uint8)
        for line in routes:
            x, y = line.at(np.arange(0, line.length, _ROUTE_STEP_PT))
            self._cells[x.astype(int), y.astype(int)] = _ON_THE_ROUTE

    def take(self, centre: Sequence[float], half: Point) -> None:
        self._cells[_box(centre, half)] = _TAKEN

    def for_mark(self, anchor: Sequence[float], radius: float) -> Point:
        """Return the nearest free place beside `anchor`, or if there is none the anchor itself."""
        x, y = anchor
        for distances, off_route in ((_DISTANCES[:3], True), (_DISTANCES, False)):
            places = (
                (x + a * radius * far, y + b * radius * far) for far in distances for a, b in _DIRECTIONS
            )
            if found := self._first_free(places, (radius, radius), off_route=off_route):
                return found
        return x, y

    def for_label(self, anchors: Iterable[Point], half: Point) -> Point | None:
        """Return a free place that touches one of `anchors`, if there is any."""
        places = ((x + a * (half[0] + 3), y + b * (half[1] + 3)) for x, y in anchors for a, b in _SIDES[::-1])
        return self._first_free(places, half, off_route=True)

    def _first_free(self, centres: Iterable[Point], half: Point, *, off_route: bool) -> Point | None:
        for centre in centres:
            x, y = centre
            if half[0] + 1 < x < self._width - half[0] - 1 and half[1] + 1 < y < self._height - half[1] - 1:
                cells = self._cells[_box(centre, half)].tobytes()
                if _TAKEN not in cells and not (off_route and _ON_THE_ROUTE in cells):
                    self.take(centre, half)
                    return centre
        return None


def _box(centre: Sequence[float], half: Point) -> tuple[slice, slice]:
    x, y = centre
    across = slice(max(0, round(x - half[0])), round(x + half[0]))
    return across, slice(max(0, round(y - half[1])), round(y + half[1]))
