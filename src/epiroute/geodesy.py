"""Ground distances on WGS84, free of any map projection.

Positions become earth-centred x, y, z in metres. A circle on the ground is then a sphere, and the
same arithmetic is right anywhere on a map of any size.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod, Transformer

from epiroute.arrays import Floats

WGS84 = Geod(ellps="WGS84")
MEAN_RADIUS_M = 6_371_008.8


@cache
def _to_earth_centred() -> Transformer:
    return Transformer.from_pipeline("+proj=cart +ellps=WGS84")


def earth_centred(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """Return one row of x, y, z in metres for each position in degrees."""
    lon = np.array(lon, np.float64, ndmin=1)
    lat = np.array(lat, np.float64, ndmin=1)
    if len(lon) == 1:  # pyproj takes an array of one for a scalar, which NumPy deprecates.
        return np.array([_to_earth_centred().transform(lon.item(), lat.item(), 0.0)])
    return np.column_stack(_to_earth_centred().transform(lon, lat, np.zeros(len(lon))))


def chord_m(ground_m: float) -> float:
    """Return the straight distance through the earth for a ground distance; right to 0.2 m at 200 km."""
    return float(2 * MEAN_RADIUS_M * np.sin(ground_m / (2 * MEAN_RADIUS_M)))


def distance_m(lon_a: ArrayLike, lat_a: ArrayLike, lon_b: ArrayLike, lat_b: ArrayLike) -> Floats:
    """Return the ground distance between positions in degrees, pair by pair."""
    ends = np.broadcast_arrays(*(np.array(v, np.float64, ndmin=1) for v in (lon_a, lat_a, lon_b, lat_b)))
    if len(ends[0]) == 1:
        return np.array([WGS84.inv(*(end.item() for end in ends))[2]])
    return np.asarray(WGS84.inv(ends[0], ends[1], ends[2], ends[3])[2])


def points_around(lon_lat: Floats, radius_m: float, bearings_deg: Floats) -> Floats:
    """Return by position and bearing the lon and lat of the point at that distance."""
    lon, lat = np.repeat(lon_lat, len(bearings_deg), axis=0).T
    lon, lat, _ = WGS84.fwd(lon, lat, np.tile(bearings_deg, len(lon_lat)), np.full(len(lon), radius_m))
    return np.column_stack([lon, lat]).reshape(-1, len(bearings_deg), 2)
