"""Finds where lines meet a zone's border, by measuring how deep in the zone they run.

The planner solves for the cuts of lines and circles. This takes another way on purpose, so that
the two do not share a mistake.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from epiroute.arrays import Floats, Ints
from epiroute.geodesy import chord_m, earth_centred
from epiroute.network.graph.lines import Lines
from epiroute.zones import Zone, Zones

TOLERANCE_M = 5
_FINEST_STEP_M = 2
_FAR_M = 1e8
_LEAST_DEGREE_M = 110_574


class Soundings(NamedTuple):
    """Places on lines, in order along them. They are close together near the border, and few elsewhere."""

    line: Ints
    milepost: Floats
    depth_m: Floats


class Border:
    """The rim of all ground that is at `zone` or a higher risk."""

    def __init__(self, zones: Zones, zone: Zone) -> None:
        self._radius_m = max(zones.radius_m(zone), zones.quarantine_m)
        has_circle = [zone < Zone.QUARANTINE or each not in zones.past_quarantine for each in zones.centres]
        self._centres = KDTree(zones.centres_xyz[has_circle]) if any(has_circle) and self._radius_m else None
        self._area = shapely.union_all([shape for level, shape in zones.official.items() if level >= zone])
        if not self._area.is_empty:
            shapely.prepare(self._area)
            _, south, _, north = self._area.bounds
            # The fewest metres that a degree has here, so that no distance to the rim is overrated.
            self._degree_m = _LEAST_DEGREE_M * np.array([np.cos(np.radians(max(-south, north))), 1])
            corners, ring = shapely.get_coordinates(shapely.get_parts(self._area.boundary), return_index=True)
            edges = np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]
            self._edges = shapely.STRtree(shapely.linestrings(edges * self._degree_m))

    def depth_m(self, lon: Floats, lat: Floats) -> Floats:
        """Return how far inside each position is; negative outside."""
        depth_m = np.full(len(lon), -_FAR_M)
        if self._centres is not None and len(lon):
            depth_m = chord_m(self._radius_m) - self._centres.query(earth_centred(lon, lat))[0]
        if not self._area.is_empty and len(lon):
            points = shapely.points(np.column_stack([lon, lat]) * self._degree_m)
            away_m = self._edges.query_nearest(points, return_distance=True, all_matches=False)[1]
            inside = shapely.intersects_xy(self._area, lon, lat)
            depth_m = np.maximum(depth_m, np.where(inside, away_m, -away_m))
        return depth_m

    def is_outside(self, lon: float, lat: float) -> bool:
        return bool(self.depth_m(np.array([lon]), np.array([lat]))[0] < -TOLERANCE_M)

    def sound(self, lines: Lines, chosen: Ints) -> Soundings:
        """Halve the chosen lines again and again, but for the parts too far from the border to reach it."""
        line = chosen
        milepost = np.array([lines.start(chosen), lines.end(chosen)])
        depth_m = self.depth_m(*lines.position(milepost.T.ravel())).reshape(-1, 2).T
        found = [(line, milepost[end], depth_m[end]) for end in (0, 1)]
        while len(line):
            length_m = milepost[1] - milepost[0]
            # Depth changes by at most a metre for each metre driven.
            may_reach = np.abs(depth_m.sum(axis=0)) - length_m <= 2 * TOLERANCE_M
            halved = np.flatnonzero(may_reach & (length_m > _FINEST_STEP_M))
            line = line[halved]
            milepost = milepost[:, halved]
            depth_m = depth_m[:, halved]
            middle = milepost.mean(axis=0)
            middle_m = self.depth_m(*lines.position(middle))
            found.append((line, middle, middle_m))
            line = line.repeat(2)
            milepost = _halves(milepost, middle)
            depth_m = _halves(depth_m, middle_m)
        columns = [np.concatenate(column) for column in zip(*found, strict=True)]
        order = np.argsort(columns[1], kind="stable")
        return Soundings(*(column[order] for column in columns))


def _halves(ends: Floats, middle: Floats) -> Floats:
    return np.array([np.column_stack(pair).ravel() for pair in ((ends[0], middle), (middle, ends[1]))])
