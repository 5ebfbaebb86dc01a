"""A piece of the ground, fitted to a rectangle on a page."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from epiroute.arrays import Floats, Geometries, Ints
from epiroute.export.road_tiles import RoadTiles
from epiroute.geodesy import distance_m
from epiroute.text import pgettext
from epiroute.text.measures import is_imperial, road_distance
from epiroute.text.numbers import number
from epiroute.text.units import KM_PER_MILE, M_PER_FOOT

LEAST_SPAN_M = 1500
# By rank, the coarsest scale in metres a point at which roads still tell apart.
_COARSEST_M_PER_PT = (np.inf, 220, 110, 14)
_LEAST_PT2_A_ROAD = 40  # More roads than one to so many square points are a grey smudge.
_DETAIL_PT = 0.25


@dataclass(frozen=True)
class Frame:
    """Page positions are points from the rectangle's lower left corner. North is up."""

    width_pt: float
    height_pt: float
    centre: Floats
    pt_per_deg: Floats
    m_per_pt: float

    @classmethod
    def fitted(cls, lon_lat: Floats, width_pt: float, height_pt: float, margin_pt: float) -> "Frame":
        low = lon_lat.min(axis=0)
        high = lon_lat.max(axis=0)
        lon, lat = centre = (low + high) / 2
        m_per_deg = 1000 * distance_m(lon, lat, [lon + 0.001, lon], [lat, lat + 0.001])
        room_pt = np.array([width_pt, height_pt]) - 2 * margin_pt
        m_per_pt = float((np.maximum((high - low) * m_per_deg, LEAST_SPAN_M) / room_pt).max())
        return cls(width_pt, height_pt, centre, m_per_deg / m_per_pt, m_per_pt)

    def on_page(self, lon_lat: ArrayLike) -> Floats:
        middle = self.width_pt / 2, self.height_pt / 2
        points: Floats = (np.reshape(lon_lat, (-1, 2)) - self.centre) * self.pt_per_deg + middle
        return points

    def within(self, lon_lat: ArrayLike) -> Floats:
        """Return the page positions of those that lie in the frame."""
        points = self.on_page(lon_lat)
        return points[((points >= 0) & (points <= (self.width_pt, self.height_pt))).all(axis=1)]

    def rings(self, area: BaseGeometry) -> list[Floats]:
        """Return the area's outlines: anticlockwise, and clockwise for holes. Cut edges lie off the frame."""
        cut = shapely.orient_polygons(shapely.clip_by_rect(area, *self._bounds(margin_pt=10)))
        return self._drawn(shapely.get_rings(shapely.get_parts(cut)))

    def roads(self, tiles: RoadTiles) -> dict[int, list[Floats]]:
        """Return by rank the roads that are worth drawing at this scale, the least first."""
        return {rank: _split(*packed) for rank, packed in self.packed_roads(tiles).items()}

    def packed_roads(self, tiles: RoadTiles) -> dict[int, tuple[Floats, Ints]]:
        """Return the same as all their points, and the row at which each road starts."""
        bounds = self._bounds(margin_pt=0)
        drawn: dict[int, tuple[Floats, Ints]] = {}
        room = self.width_pt * self.height_pt / _LEAST_PT2_A_ROAD
        for rank, keys in tiles.keys_in(bounds).items():
            if self.m_per_pt > _COARSEST_M_PER_PT[rank]:
                break
            points, first = tiles.lines(keys, bounds, _DETAIL_PT / self.pt_per_deg[1])
            if (room := room - len(first)) < 0 and drawn:
                break
            drawn[rank] = self.on_page(points), first
        return dict(reversed(drawn.items()))

    def lines(self, lon_lats: Sequence[Floats]) -> list[Floats]:
        """Return lines on the page, without the detail that print cannot show."""
        return self._drawn(np.array([shapely.linestrings(line) for line in lon_lats]))

    def cut_lines(self, shapes: Sequence[BaseGeometry]) -> list[Floats]:
        """Return the parts of lines that lie in the frame."""
        cut = shapely.clip_by_rect(np.array(shapes, object), *self._bounds(margin_pt=0))
        return self._drawn(shapely.get_parts(cut))

    def scale_bar(self, longest_pt: float) -> tuple[float, str]:
        """Return the length of the longest round distance that fits, and its label."""
        most_m = longest_pt * self.m_per_pt
        if is_imperial() and most_m < 1000 * KM_PER_MILE:
            feet = _round_below(most_m / M_PER_FOOT)
            return feet * M_PER_FOOT / self.m_per_pt, pgettext("unit", "{number} ft", number=number(feet))
        if most_m < 1000:
            metres = _round_below(most_m)
            return metres / self.m_per_pt, pgettext("unit", "{number} m", number=metres)
        unit_km = KM_PER_MILE if is_imperial() else 1
        km = unit_km * _round_below(most_m / 1000 / unit_km)
        return 1000 * km / self.m_per_pt, road_distance(km, 0)

    def _bounds(self, margin_pt: float) -> list[float]:
        half_deg = (np.array([self.width_pt, self.height_pt]) / 2 + margin_pt) / self.pt_per_deg
        return [*(self.centre - half_deg), *(self.centre + half_deg)]

    def _drawn(self, shapes: Geometries) -> list[Floats]:
        simple = shapely.simplify(shapes, _DETAIL_PT / self.pt_per_deg[1], preserve_topology=False)
        points, shape = shapely.get_coordinates(simple, return_index=True)
        return _split(self.on_page(points), np.flatnonzero(np.diff(shape, prepend=-1)))


def _split(points: Floats, first: Ints) -> list[Floats]:
    """For many short lines, this is much quicker than `np.split`."""
    return [points[start:stop] for start, stop in pairwise([*first.tolist(), len(points)])]


def _round_below(most: float) -> int:
    power: int = 10 ** int(np.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most)
