"""Invented places along the roads of a real map. Places are rows of lon, lat."""

import numpy as np
from scipy.spatial import KDTree

from epiroute.arrays import Floats, Ints, Mask
from epiroute.errors import InputError
from epiroute.geodesy import WGS84, earth_centred
from epiroute.network.access import CAR, NOWHERE, Profile, access_for
from epiroute.network.graph.network import Network
from epiroute.network.graph.rules import CLASSES, Access
from epiroute.network.links import crosses
from epiroute.network.snapping import snap_to_nearest
from epiroute.scenario.model.settings import Truck
from epiroute.zones import Zone, Zones

# How readily each class of road has a farm or a site on it. Any other class is a last resort.
_FARM_APPEAL = {"unclassified": 1, "road": 1, "tertiary": 0.8, "secondary": 0.4, "service": 0.3, "track": 0.1}
_SITE_APPEAL = {"secondary": 1, "tertiary": 1, "road": 1, "primary": 0.5, "residential": 0.3}
_LEAST_APPEAL = 0.02
_CELL_DEG = 0.01
_RURAL_CELL_M = 3000
_YARD_M = (15, 60)
_ATTEMPTS = 10
_STATION_SPACING_M = 3500


class Roadside:
    """The roads of the largest part of a map that both cars and trucks can drive all over."""

    def __init__(self, network: Network, map_name: str) -> None:
        self.network = network
        self._no_room = InputError(
            f"{map_name}: Choose a larger map. "
            "It has no roads that a car and a truck can both reach and leave."
        )
        truck = Truck()
        self._is_usable = np.ones(len(network.length_m), np.bool_)
        self._is_public = self._is_usable.copy()
        self._homes = []
        for vehicle in (Profile.of("truck", truck.size), CAR):
            vehicle_access = access_for(network, vehicle)
            component = vehicle_access.road_component
            self._is_usable &= vehicle_access.is_snappable
            if not self._is_usable.any():
                raise self._no_room
            home = np.bincount(component[self._is_usable], network.length_m[self._is_usable]).argmax()
            self._is_usable &= component == home
            self._is_public &= (
                (vehicle_access.directed_edge_access == Access.PUBLIC).reshape(-1, 2).any(axis=1)
            )
            self._homes.append((vehicle_access, home))

    @property
    def rural_km(self) -> float:
        """The length of its roads, with those in towns counting for little."""
        return float(self.network.length_m[self._is_usable] @ self._rurality()[self._is_usable]) / 1000

    def farmyards(self, rng: np.random.Generator, count: int) -> Floats:
        return self._places(rng, count, self._appeal(_FARM_APPEAL) * self._rurality() ** 2)

    def sites_near(self, rng: np.random.Generator, wanted: Floats) -> Floats:
        """Return a place for a site near each earth-centred point; most will be in a town or village."""
        appeal = self._appeal(_SITE_APPEAL) * np.where(self._is_public, 1, _LEAST_APPEAL)
        places = self._places(rng, 50 + 10 * len(wanted), appeal)
        return np.asarray(places[KDTree(earth_centred(*places.T)).query(wanted)[1]])

    def border_posts(self, zones: Zones) -> tuple[Floats, Ints]:
        """Return some places where public roads cross the quarantine border, and those roads."""
        network = self.network
        lines = self.network.lines
        is_inside = zones.at(*network.junction_lon_lat.T) == Zone.QUARANTINE
        ends_inside = is_inside[network.roads.directed_edge_start].reshape(-1, 2)
        roads = np.flatnonzero(self._is_usable & self._is_public & (ends_inside[:, 0] != ends_inside[:, 1]))
        roads = roads[np.argsort(network.road_class[roads], kind="stable")]  # The largest roads first.
        inner, outer = lines.directed_edge_ends(2 * roads + ends_inside[roads, 1])
        while len(roads) and np.abs(outer - inner).max() > 0.1:
            middle = (inner + outer) / 2
            is_inside = zones.at(*lines.position(middle)) == Zone.QUARANTINE
            inner = np.where(is_inside, middle, inner)
            outer = np.where(is_inside, outer, middle)
        places = np.column_stack(lines.position(outer))
        kept = _spaced(places, _STATION_SPACING_M)
        return places[kept], roads[kept]

    def _appeal(self, by_class: dict[str, float]) -> Floats:
        return np.array([by_class.get(name, _LEAST_APPEAL) for name in CLASSES])[self.network.road_class]

    def _rurality(self) -> Floats:
        """Return for each road 1 in open country, and less the more road there is round it."""
        lines = self.network.lines
        column, row = (
            np.floor(degrees[lines.first_point[:-1]] / _CELL_DEG).astype(np.int64)
            for degrees in (lines.lon, lines.lat)
        )
        cell = np.unique(column * 100_000 + row, return_inverse=True)[1]
        cell_m = np.bincount(cell, self.network.length_m)[cell]
        return np.asarray(_RURAL_CELL_M / np.maximum(cell_m, _RURAL_CELL_M))

    def _places(self, rng: np.random.Generator, count: int, appeal: Floats) -> Floats:
        """Return places beside the roads, at each of which a plan can call by car and by truck."""
        lines = self.network.lines
        weight = appeal * self.network.length_m * self._is_usable
        places = np.empty((0, 2))
        for _ in range(_ATTEMPTS if weight.any() else 0):
            tries = count + count // 4 + 10
            road = rng.choice(len(weight), tries, p=weight / weight.sum())
            gates = lines.position(rng.uniform(lines.start(road), lines.end(road)))
            yards = WGS84.fwd(*gates, rng.uniform(0, 360, tries), rng.uniform(*_YARD_M, tries))[:2]
            tried = np.column_stack(yards).round(6)
            places = np.vstack([places, tried[self._can_be_served(tried)]])
            if len(places) >= count:
                return places[:count]
        raise self._no_room

    def _can_be_served(self, places: Floats) -> Mask:
        served = np.ones(len(places), np.bool_)
        for vehicle_access, home in self._homes:
            snaps = snap_to_nearest(vehicle_access, places, 2.0 * _YARD_M[1])
            road = snaps.road
            served &= ~crosses(self.network, places, snaps)
            served &= (
                (road != NOWHERE) & (vehicle_access.road_component[road] == home) & self._is_usable[road]
            )
        return served


def _spaced(places: Floats, spacing_m: float) -> list[int]:
    """Return the indices of the places that are not near an earlier one that was kept."""
    points = earth_centred(*places.T)
    tree = KDTree(points)
    is_free = np.ones(len(points), np.bool_)
    kept = []
    for index, point in enumerate(points):
        if is_free[index]:
            kept.append(index)
            is_free[tree.query_ball_point(point, spacing_m)] = False
    return kept
