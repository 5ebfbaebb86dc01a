"""Which farms lie near a case."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy
import shapely

from epiroute.geodesy import WGS84, earth_centred
from epiroute.scenario.model.premises import Farm, Position

_MIN_M_PER_DEGREE = 110_000


class NearbyFarms:
    def __init__(self, farms: Sequence[Farm]) -> None:
        self._farms = farms

    def within(self, position: Position, within_m: float) -> list[tuple[float, int]]:
        """Return the metres to each such farm and its index, nearest first."""
        yards, tree = self._yards
        found = {yards[n] for n in tree.query_ball_point(earth_centred(*position)[0], within_m + 1)}
        within_deg = within_m / _MIN_M_PER_DEGREE / max(0.01, np.cos(np.radians(position[1])))
        found.update(self._lands.query(shapely.Point(position), "dwithin", within_deg).tolist())
        gaps = ((gap_m(self._farms[index], position), self._farms[index].id, index) for index in found)
        return [(away_m, index) for away_m, _, index in sorted(gaps) if away_m <= within_m]

    @cached_property
    def _yards(self) -> tuple[list[int], "scipy.spatial.KDTree"]:
        indexes = [
            index for index, farm in enumerate(self._farms) if farm.position and farm.position[0] != np.inf
        ]
        lon_lat = np.array([self._farms[index].position for index in indexes]).reshape(-1, 2)
        return indexes, scipy.spatial.KDTree(earth_centred(*lon_lat.T), balanced_tree=False)

    @cached_property
    def _lands(self) -> shapely.STRtree:
        return shapely.STRtree([farm.land for farm in self._farms])


def gap_m(farm: Farm, position: Position) -> float:
    """Return the way to the farm's land, or else to its yard."""
    nearest = farm.position
    if farm.land:
        # Squeezed so that a step east is as long as a step north.
        scale = np.array([np.cos(np.radians(position[1])), 1])
        line = shapely.shortest_line(
            shapely.transform(farm.land, lambda xy: xy * scale), shapely.Point(position * scale)
        )
        nearest = tuple(line.coords[0] / scale)
    assert nearest is not None
    return float(WGS84.inv(*nearest, *position)[2])
