"""Distances between points, as TSPLIB defines them for each EDGE_WEIGHT_TYPE."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from epiroute.arrays import Floats

# TSPLIB's published optima rest on these two rough figures.
_PI = 3.141592
_EARTH_RADIUS_KM = 6378.388


class Metric(NamedTuple):
    axes: int
    distances: Callable[[Floats], Floats]
    rounded: Callable[[Floats], Floats]


def _plain(name: str, factor: float = 1.0) -> Callable[[Floats], Floats]:
    return lambda points: cdist(points, points, name) * factor


def _pseudo_euclidean(points: Floats) -> Floats:
    squares: Floats = cdist(points, points, "sqeuclidean")
    return np.sqrt(squares / 10)


def _on_the_globe(points: Floats) -> Floats:
    """The points are latitude and longitude, written as degrees.minutes."""
    degrees = np.trunc(points)
    lat, lon = (_PI * (degrees + 5 * (points - degrees) / 3) / 180).T
    across = np.cos(lon[:, None] - lon)
    cosine = ((1 + across) * np.cos(lat[:, None] - lat) - (1 - across) * np.cos(lat[:, None] + lat)) / 2
    angle: Floats = np.arccos(cosine.clip(-1, 1))
    return _EARTH_RADIUS_KM * angle


def _nearest(distances: Floats) -> Floats:
    return np.floor(distances + 0.5)


Rounding = Literal["nearest", "none", "dimacs", "exact"]
ROUNDINGS: dict[Rounding, Callable[[Floats], Floats]] = {  # "nearest" is each metric's own.
    "none": lambda distances: distances,
    "dimacs": lambda distances: np.floor(distances * 10) / 10,
    "exact": lambda distances: np.round(distances * 1000) / 1000,
}

METRICS = {
    "EUC_2D": Metric(2, _plain("euclidean"), _nearest),
    "EUC_3D": Metric(3, _plain("euclidean"), _nearest),
    "CEIL_2D": Metric(2, _plain("euclidean"), np.ceil),
    "FLOOR_2D": Metric(2, _plain("euclidean"), np.floor),
    "EXACT_2D": Metric(2, _plain("euclidean", 1000), _nearest),
    "MAN_2D": Metric(2, _plain("cityblock"), _nearest),
    "MAN_3D": Metric(3, _plain("cityblock"), _nearest),
    "MAX_2D": Metric(2, _plain("chebyshev"), _nearest),
    "MAX_3D": Metric(3, _plain("chebyshev"), _nearest),
    "ATT": Metric(2, _pseudo_euclidean, np.ceil),
    "GEO": Metric(2, _on_the_globe, lambda distances: np.floor(distances + 1)),
}
