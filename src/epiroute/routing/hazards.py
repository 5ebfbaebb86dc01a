"""Finds what drivers will meet on their legs: unfit roads, and bans that hold for some of the time."""

from collections.abc import Iterator

import numpy as np

from epiroute.arrays import Floats, Ints
from epiroute.network.access import VehicleAccess
from epiroute.network.graph.roads import NO_BARRIER
from epiroute.plan import Hazard


def hazards_on(
    vehicle_access: VehicleAccess, leg: Ints, directed_edge: Ints, start: Floats, km: Floats
) -> Iterator[tuple[int, Hazard]]:
    """Yield each with its leg, once for each road's name.

    The arrays go by the pieces of road that legs drive, in order. A piece begins at the milepost `start`,
    `km` into its leg.
    """
    network = vehicle_access.network
    roads = network.roads
    is_deterred = vehicle_access.is_deterred
    barrier = roads.barrier[roads.directed_edge_start[directed_edge]]
    is_passed = (barrier != NO_BARRIER) & (np.diff(leg, prepend=-1) == 0)
    rules = np.column_stack([np.where(is_passed, barrier, NO_BARRIER), roads.rules[directed_edge >> 1]])
    direction = directed_edge & 1
    seen = set()
    for piece, column in np.argwhere((rules != NO_BARRIER) & is_deterred[rules, direction[:, None]]).tolist():
        road = network.road_name(int(directed_edge[piece] >> 1))
        for kind, detail in vehicle_access.hazards_of(int(rules[piece, column]), int(direction[piece])):
            if (key := (leg[piece], kind, road, detail)) not in seen:
                seen.add(key)
                lon, lat = np.round(network.lines.position(start[[piece]]), 6).ravel().tolist()
                at_km = round(float(km[piece]), 3)
                yield int(leg[piece]), Hazard(kind=kind, road=road, detail=detail, km=at_km, lon=lon, lat=lat)
