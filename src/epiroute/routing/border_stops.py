"""Stops that stand on a zone's border, where rounding alone decides the side.

Without care, the way to such a stop crosses the border on the road and back again on the link, within a
centimetre, and pays for both.
"""

from dataclasses import replace

import numpy as np

from epiroute.arrays import Floats, Int8s, Mask
from epiroute.geodesy import points_around
from epiroute.network.access import NOWHERE, VehicleAccess
from epiroute.network.snapping import snap_within
from epiroute.routing.places import Places
from epiroute.zones import Zones

_STEP_M = 0.5
_BEARINGS = np.arange(0, 360, 22.5)


def snapped_on_own_side(places: Places, vehicle_access: VehicleAccess, zones: Zones) -> Places:
    """Return the places, with each snapped point that is just outside its stop's zone moved into it."""
    wanted = zones.at(*places.lon_lat.T)
    snapped_lon_lat = places.link_points[:, 1]
    rows = np.flatnonzero(zones.at(*snapped_lon_lat.T) != wanted)
    stepped, is_on_border = step_into(zones, snapped_lon_lat[rows], wanted[rows])
    rows = rows[is_on_border]
    if not len(rows):
        return places
    snaps = places.snaps.take(np.arange(len(wanted)))
    moved = snap_within(
        vehicle_access, stepped[is_on_border], 2 * _STEP_M, vehicle_access.road_component[snaps.road[rows]]
    )
    is_better = zones.at(*places.network.lines.position(moved.milepost)) == wanted[rows]
    is_better &= moved.road != NOWHERE
    snaps.put(rows[is_better], moved._replace(distance_m=snaps.distance_m[rows]).take(is_better))
    return replace(places, snaps=snaps)


def step_into(zones: Zones, lon_lat: Floats, wanted: Int8s) -> tuple[Floats, Mask]:
    """Return each position half a metre further into the wanted zone, and whether it is on that one's border.

    A position that is not has no step to take, and its row means nothing.
    """
    around = points_around(lon_lat, _STEP_M, _BEARINGS)
    is_wanted = zones.at(*around.reshape(-1, 2).T).reshape(-1, len(_BEARINGS)) == wanted[:, None]
    # The bearing that points most directly into the zone has the most such bearings beside it.
    support = is_wanted @ np.cos(np.radians(_BEARINGS[:, None] - _BEARINGS))
    best = np.where(is_wanted, support, -np.inf).argmax(axis=1)
    return around[np.arange(len(best)), best], is_wanted.any(axis=1) & ~is_wanted.all(axis=1)
