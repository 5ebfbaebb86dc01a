"""A scenario in metres and seconds, in which tracks are measured."""

import datetime
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import Proj
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from epiroute.arrays import Floats
from epiroute.scenario.cells.timezones import as_local
from epiroute.scenario.model.premises import Position
from epiroute.scenario.model.scenario import Scenario
from epiroute.zones import Zone

SITE_M = 200  # A depot is larger than a farmyard.
_BORDER_DOUBT_M = 50  # Nearer to a border, scatter may put a fix on either side.


class Frame:
    """The plane is centred on the farms. At 500 km from there, lengths are right to 0.1 %."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._timezone = scenario.settings.tzinfo
        placed = {farm.id: farm.position for farm in scenario.farms if farm.position}
        sites = [site.position for site in scenario.sites]
        lon, lat = np.median([*placed.values(), *sites] or [(0, 0)], axis=0)
        self._projection = Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
        self.farm_ids = list(placed)
        self.farms = KDTree(self.xy(list(placed.values())))
        self.sites = KDTree(self.xy(sites))

    def xy(self, lon_lat: ArrayLike) -> Floats:
        lon, lat = np.reshape(lon_lat, (-1, 2)).T
        if len(lon) == 1:  # pyproj takes an array of one for a scalar, which NumPy deprecates.
            return np.array([self._projection(lon.item(), lat.item())])
        return np.column_stack(self._projection(lon, lat))

    def position(self, xy: Floats) -> Position:
        lon, lat = self._projection(float(xy[0]), float(xy[1]), inverse=True)
        return round(lon, 6), round(lat, 6)

    def seconds(self, local: datetime.datetime) -> float:
        return local.replace(tzinfo=self._timezone).timestamp()

    def local(self, seconds: float) -> datetime.datetime:
        """Return the nearest minute."""
        moment = datetime.datetime.fromtimestamp(round(seconds / 60) * 60, datetime.UTC)
        return as_local(moment, self._timezone)

    @cached_property
    def quarantine(self) -> BaseGeometry:
        return shapely.transform(self.scenario.zones.outline(Zone.QUARANTINE), self.xy)

    @cached_property
    def border(self) -> BaseGeometry:
        return shapely.multilinestrings(shapely.get_rings(shapely.get_parts(self.quarantine)))

    @cached_property
    def core_and_hull(self) -> tuple[BaseGeometry, BaseGeometry]:
        """A fix in the first is surely in quarantine, and one outside the second surely not."""
        shapes = self.quarantine.buffer(-_BORDER_DOUBT_M), self.quarantine.buffer(_BORDER_DOUBT_M)
        shapely.prepare(shapes)
        return shapes


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))
