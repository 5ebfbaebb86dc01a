"""Which site an invented farm deals with. Places are rows of Cartesian coordinates."""

import numpy as np
from scipy.spatial import KDTree

from epiroute.arrays import Floats, Int64s

_SECOND_NEAREST_SHARE = 0.2
_USUAL_LOAD_L = 19_000


def share_out(rng: np.random.Generator, farms: Floats, sites: Floats) -> Int64s:
    """Return each farm's site: the nearest, or now and then the next, as real clienteles overlap."""
    nearest: Int64s = KDTree(sites).query(farms, [1, min(2, len(sites))])[1]
    return np.where(rng.random(len(farms)) < _SECOND_NEAREST_SHARE, nearest[:, 1], nearest[:, 0])


def milk_yields_l(rng: np.random.Generator, count: int) -> Int64s:
    return rng.integers(120, 320, count) * 10


def tanker_trips(from_dairy: Floats, dairy: Int64s, litres: Int64s) -> list[int]:
    """Return each farm's peacetime trip, numbered from 1 at each dairy: one tankerful to a sector."""
    trips = [0] * len(dairy)
    last_dairy = -1
    trip = 0
    load_l = 0
    for farm in np.lexsort((np.arctan2(*from_dairy.T), dairy)).tolist():
        if dairy[farm] != last_dairy:
            last_dairy = dairy[farm]
            trip = 1
            load_l = 0
        elif load_l + litres[farm] > _USUAL_LOAD_L:
            trip = trip + 1
            load_l = 0
        trips[farm] = trip
        load_l = load_l + litres[farm]
    return trips
