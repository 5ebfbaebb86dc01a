"""The farms of the surveillance zone that vets visit, where they visit only a share.

Each farm draws one lot from the seed and its id. Each infected place, and each official polygon, takes the
lowest lots of its own surveillance zone until it has its share. So a new case takes no farm
out of the sample.
"""

import hashlib
import math
from collections.abc import Sequence

import numpy as np
import shapely

from epiroute.arrays import Floats, Mask
from epiroute.geodesy import chord_m, earth_centred
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.premises import Farm
from epiroute.zones import Zone, Zones


def lot_of(seed: int, farm_id: str) -> float:
    """Return a number from 0 to 1: the first eight bytes of a SHA-256, as a share of their range."""
    return int.from_bytes(hashlib.sha256(f"{seed}\t{farm_id}".encode()).digest()[:8]) / 2**64


def distances_m(place: InfectedPlace, farms_xyz: Floats) -> Floats:
    """Return the straight distance from each earth-centred position to the place's nearest centre."""
    centres_xyz = earth_centred(*np.reshape(place.centres, (-1, 2)).T)
    return np.asarray(np.min([np.linalg.norm(farms_xyz - centre, axis=1) for centre in centres_xyz], axis=0))


def draw_sample(
    farms: Sequence[Farm], places: Sequence[InfectedPlace], zones: Zones, share: float, seed: int
) -> frozenset[str]:
    """Return the ids of those drawn. The `farms` are the susceptible ones that have a position."""
    lon_lat = np.reshape([farm.position for farm in farms], (-1, 2)).T
    farms_xyz = earth_centred(*lon_lat)
    lots = np.array([lot_of(seed, farm.id) for farm in farms])
    is_drawn = np.zeros(len(farms), np.bool_)

    def draw(is_inside: Mask, is_outer: Mask) -> None:
        """The outer farms set the limit. It holds for the inner ones too, once quarantine is lifted."""
        own = np.sort(lots[is_inside & is_outer])
        if not len(own):
            own = np.sort(lots[is_inside])
        if count := math.ceil(round(share * len(own), 9)):
            is_drawn[is_inside & (lots <= own[count - 1])] = True

    for place in places:
        away_m = distances_m(place, farms_xyz)
        draw(away_m <= chord_m(zones.reach_m(Zone.SURVEILLANCE)), away_m > chord_m(zones.quarantine_m))
    if official := [shape for zone, shape in zones.polygons if zone is Zone.SURVEILLANCE]:
        is_outer = ~shapely.intersects_xy(zones.official.get(Zone.QUARANTINE), *lon_lat)
        for shape in official:
            draw(shapely.intersects_xy(shape, *lon_lat), is_outer)
    return frozenset(farms[index].id for index in np.flatnonzero(is_drawn).tolist())
