"""Which site an invented farm deals with. Places are rows of Cartesian coordinates."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from epiroute.geodesy import Floats

_SECOND_NEAREST_SHARE = 0.2
_USUAL_LOAD_L = 19_000


def share_out(rng: np.random.Generator, farms: Floats, sites: Floats) -> NDArray[np.int64]:
    """Return each farm's site: the nearest, or now and then the next, as real clienteles overlap."""
    nearest = KDTree(sites).query(farms, [1, min(2, len(sites))])[1]
    return np.where(rng.random(len(farms)) < _SECOND_NEAREST_SHARE, nearest[:, 1], nearest[:, 0])


def milk_yields_l(rng: np.random.Generator, count: int) -> NDArray[np.int64]:
    return rng.integers(120, 320, count) * 10


def tanker_trips(from_dairy: Floats, dairy: NDArray[np.int64], litres: NDArray[np.int64]) -> list[int]:
    """Return each farm's peacetime trip, numbered from 1 at each dairy: one tankerful to a sector."""
    trips = [0] * len(dairy)
    last_dairy, trip, load_l = -1, 0, 0
    for farm in np.lexsort((np.arctan2(*from_dairy.T), dairy)).tolist():
        if dairy[farm] != last_dairy:
            last_dairy, trip, load_l = dairy[farm], 1, 0
        elif load_l + litres[farm] > _USUAL_LOAD_L:
            trip, load_l = trip + 1, 0
        trips[farm], load_l = trip, load_l + litres[farm]
    return trips
