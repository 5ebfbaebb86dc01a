"""The places on the quarantine border that stations staff."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from epiroute.arrays import Floats
from epiroute.geodesy import earth_centred
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.borders import TOLERANCE_M, Border

STATION_REACH_M = 500
SAME_PLACE_M = 50


class StaffedPlaces(NamedTuple):
    """Earth-centred places. A station as near to two, or just in reach, staffs them only `perhaps`."""

    surely: KDTree
    perhaps: KDTree


def staffed_places(scenario: Scenario, border: Border) -> StaffedPlaces:
    surely = [np.empty((0, 3))]
    perhaps = [np.empty((0, 3))]
    stations = np.array([station.position for station in scenario.sites_of("station")]).reshape(-1, 2)
    if not len(stations) or not len(places := _public_crossings(scenario, border, stations)):
        return StaffedPlaces(KDTree(surely[0]), KDTree(perhaps[0]))
    for station in earth_centred(*stations.T):
        away_m = np.linalg.norm(places - station, axis=1)
        rivals = places[away_m <= min(away_m.min(), STATION_REACH_M) + TOLERANCE_M]
        perhaps.append(rivals)
        if away_m.min() <= STATION_REACH_M - TOLERANCE_M and np.ptp(rivals, axis=0).max() < TOLERANCE_M:
            surely.append(rivals)
    return StaffedPlaces(KDTree(np.vstack(surely)), KDTree(np.vstack(perhaps)))


def _public_crossings(scenario: Scenario, border: Border, stations: Floats) -> Floats:
    """Return where the public roads near the stations cross the border."""
    # Imported here, since most plans are checked without the map.
    from epiroute.network.graph.rtree import boxes_around
    from epiroute.network.graph.rules import Access
    from epiroute.network.prepare import load_network

    network = load_network(scenario.roads)
    boxes = boxes_around(stations[:, 0], stations[:, 1], STATION_REACH_M + TOLERANCE_M)
    near = np.unique(network.tree.lines_in(boxes)[1])
    rules = network.roads.rules_table[network.roads.rules[near]]
    is_public = ((rules["car"] == Access.PUBLIC) | (rules["truck"] == Access.PUBLIC)).any(axis=1)
    line, milepost, depth_m = border.sound(network.lines, near[is_public])
    before = np.flatnonzero((line[:-1] == line[1:]) & ((depth_m[:-1] < 0) != (depth_m[1:] < 0)))
    share = depth_m[before] / (depth_m[before] - depth_m[before + 1])
    return earth_centred(*network.lines.position(milepost[before] + share * np.diff(milepost)[before]))
