"""The quarantine and surveillance zones of an outbreak."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from threading import Lock

import numpy as np
import scipy
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from epiroute.arrays import Floats, Int8s
from epiroute.geodesy import WGS84, chord_m, earth_centred

# Official borders often follow a road. Half a metre more puts that road inside, and closes slivers.
_POLYGON_MARGIN_DEG = 5e-6
_PREPARED_SHAPES = Lock()  # GEOS builds their indexes on first use, which is not safe among threads.
_OUTLINE_ERROR_M = 0.5
_FEW_CENTRES = 8  # Measuring to each is then quicker than importing the tree.


class Zone(IntEnum):
    """A level of risk; the higher wins where zones overlap."""

    FREE = 0
    SURVEILLANCE = 1
    QUARANTINE = 2

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = [zone.name.lower() for zone in Zone]


@dataclass(frozen=True, eq=False)
class Zones:
    """Circles around the infected places, and official polygons. All positions are lon, lat on WGS84.

    Those `centres` that are `past_quarantine` have had that zone lifted. Its ground is in surveillance.
    """

    centres: tuple[tuple[float, float], ...]
    quarantine_m: float
    surveillance_m: float
    polygons: tuple[tuple[Zone, BaseGeometry], ...] = ()
    past_quarantine: frozenset[tuple[float, float]] = frozenset()

    def radius_m(self, zone: Zone) -> float:
        return self.quarantine_m if zone is Zone.QUARANTINE else self.surveillance_m

    def reach_m(self, zone: Zone) -> float:
        """Return how far from a centre the ground is at `zone` or a higher risk."""
        return max(self.radius_m(zone), self.quarantine_m)

    def around(self, zone: Zone) -> "Zones":
        """Return the zones of only those centres that have a circle of `zone`."""
        return self._in_quarantine if zone is Zone.QUARANTINE and self.past_quarantine else self

    @cached_property
    def _in_quarantine(self) -> "Zones":
        centres = tuple(centre for centre in self.centres if centre not in self.past_quarantine)
        return Zones(centres, self.quarantine_m, self.surveillance_m)

    @cached_property
    def centres_xyz(self) -> Floats:
        return earth_centred(*np.reshape(self.centres, (-1, 2)).T)

    @cached_property
    def official(self) -> dict[Zone, BaseGeometry]:
        """The official polygons of each zone that has any, merged; lowest risk first."""
        merged = {}
        for zone in sorted({zone for zone, _ in self.polygons}):
            parts = [shape for level, shape in self.polygons if level is zone]
            merged[zone] = shapely.union_all(shapely.buffer(parts, _POLYGON_MARGIN_DEG, join_style="mitre"))
            shapely.prepare(merged[zone])
        return merged

    @cached_property
    def _centre_tree(self) -> "scipy.spatial.KDTree":
        return scipy.spatial.KDTree(self.centres_xyz)

    def to_nearest_centre_m(self, xyz: Floats) -> Floats:
        """Return the straight distance from each earth-centred position."""
        if not self.centres:
            return np.full(len(xyz), np.inf)
        if len(self.centres) > _FEW_CENTRES:
            return np.asarray(self._centre_tree.query(xyz)[0])
        return np.asarray(
            np.min([np.linalg.norm(xyz - centre, axis=1) for centre in self.centres_xyz], axis=0)
        )

    def at(self, lon: ArrayLike, lat: ArrayLike) -> Int8s:
        """Return the `Zone` value of each position."""
        lon = np.array(lon, np.float64, ndmin=1)
        lat = np.array(lat, np.float64, ndmin=1)
        level = np.zeros(len(lon), np.int8)
        if self.centres:
            xyz = earth_centred(lon, lat)
            nearest_m = self.to_nearest_centre_m(xyz)
            for zone in (Zone.SURVEILLANCE, Zone.QUARANTINE):
                if self.around(zone) is not self:
                    nearest_m = self.around(zone).to_nearest_centre_m(xyz)
                if self.reach_m(zone) > 0:
                    level[nearest_m <= chord_m(self.reach_m(zone))] = zone
        for zone, shape in self.official.items():
            with _PREPARED_SHAPES:
                level[(level < zone) & shapely.intersects_xy(shape, lon, lat)] = zone
        return level

    def outline(self, zone: Zone) -> BaseGeometry:
        """Return all ground at `zone` or a higher risk as polygons, right to a metre."""
        parts = [shape for level, shape in self.official.items() if level >= zone]
        radius_m = self.reach_m(zone)
        if radius_m > 0:
            corners = max(32, int(np.pi * np.sqrt(radius_m / (2 * _OUTLINE_ERROR_M))) + 1)
            bearings = np.linspace(0, 360, corners, endpoint=False)
            for lon, lat in self.around(zone).centres:
                start = np.full(corners, lon), np.full(corners, lat)
                ring = WGS84.fwd(*start, bearings, np.full(corners, radius_m))[:2]
                parts.append(shapely.Polygon(np.column_stack(ring)))
        return shapely.union_all(parts)
