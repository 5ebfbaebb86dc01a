"""Finds room on a map for marks and labels, so that none hides another."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from epiroute.arrays import Floats

# Upper right first, as map makers prefer.
_ANGLES = np.radians([45, 135, -45, -135, 0, 180, 90, -90])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


class Room:
    """A rectangle that fills up. `route` is kept in view where that can be done."""

    def __init__(self, width: float, height: float, route: BaseGeometry) -> None:
        self._size = np.array([width, height])
        self._route = route
        shapely.prepare(route)
        self._taken = np.empty((0, 4))

    def take(self, centre: Floats, half: Floats) -> None:
        self._taken = np.vstack([self._taken, [*(centre - half), *(centre + half)]])

    def for_mark(self, anchor: Floats, radius: float) -> Floats:
        """Return the nearest free place beside `anchor`, or if there is none the anchor itself."""
        half = np.full(2, radius)
        rings = [anchor + _DIRECTIONS * radius * distance for distance in (1.9, 3, 4.2, 5.6, 7.2, 9)]
        near = self._first_free(np.vstack(rings[:3]), half, off_route=True)
        found = self._first_free(np.vstack(rings), half, off_route=False) if near is None else near
        return anchor if found is None else found

    def for_label(self, anchors: Floats, half: Floats) -> Floats | None:
        """Return a free place that touches one of `anchors`, if there is any."""
        offsets = np.sign(_DIRECTIONS.round(3)) * (half + 3)
        return self._first_free((anchors[:, None] + offsets[::-1]).reshape(-1, 2), half, off_route=True)

    def _first_free(self, centres: Floats, half: Floats, *, off_route: bool) -> Floats | None:
        low = centres - half
        high = centres + half
        overlaps = (low[:, None] < self._taken[:, 2:]) & (high[:, None] > self._taken[:, :2])
        is_free = ((low > 1) & (high < self._size - 1)).all(axis=1) & ~np.any(overlaps.all(axis=2), axis=1)
        if off_route:
            is_free &= ~shapely.intersects(self._route, shapely.box(*low.T, *high.T))
        if not is_free.any():
            return None
        centre: Floats = centres[is_free.argmax()]
        self.take(centre, half)
        return centre
