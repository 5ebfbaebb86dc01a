"""An outbreak laid over a network: its border crossings, who staffs them, and the farms to keep away from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from epiroute.arrays import Floats, Int64s
from epiroute.geodesy import earth_centred
from epiroute.network.graph.lines import Lines
from epiroute.network.graph.network import Network
from epiroute.network.graph.rtree import RTree
from epiroute.network.graph.rules import Access
from epiroute.routing.crossings import Crossings, find_crossings
from epiroute.routing.cuts import CircleCuts, circle_cuts
from epiroute.routing.infected_farms import InfectedFarms
from epiroute.scenario.model.premises import Position
from epiroute.zones import Zones

STATION_REACH_M = 500
SAME_PLACE_M = 50
UNSTAFFED = -1


@dataclass(frozen=True, eq=False)
class Overlay:
    network: Network
    zones: Zones
    infected: InfectedFarms
    stations: Mapping[str, Position] = field(default_factory=dict)  # Empty with mobile units.
    farms_to_avoid: Mapping[str, Position] = field(default_factory=dict)
    farm_radius_m: float = 0

    @cached_property
    def crossings(self) -> Crossings:
        """Those of the network's roads."""
        return self.crossings_on(self.network.lines, self.network.tree)

    def avoiding(self, farms: Mapping[str, Position], radius_m: float) -> "Overlay":
        """Return it with these farms to avoid. The borders need not be cut again."""
        overlay = replace(self, farms_to_avoid=farms, farm_radius_m=radius_m)
        vars(overlay)["crossings"] = self.crossings
        return overlay

    @cached_property
    def station_ids(self) -> list[str]:
        return list(self.stations)

    @cached_property
    def farm_ids(self) -> list[str]:
        return list(self.farms_to_avoid)

    @cached_property
    def passes(self) -> CircleCuts:
        """Those of the network's roads."""
        return self.passes_on(self.network.lines, self.network.tree)

    @cached_property
    def public_crossings(self) -> Int64s:
        """The crossings, by index, where a public road crosses a quarantine border."""
        roads = self.network.roads
        rules = roads.rules_table[roads.rules[self.crossings.line]]
        is_public = np.maximum(rules["car"], rules["truck"]).max(axis=1) == Access.PUBLIC
        return np.flatnonzero(is_public & self.crossings.of_quarantine())

    @cached_property
    def nearest_public_crossings(self) -> dict[str, tuple[int, float]]:
        """By station, the nearest public crossing and its distance in metres; empty if there is none."""
        if not self.stations or not len(self.public_crossings):
            return {}
        public = self.public_crossings
        crossings_xyz = earth_centred(self.crossings.lon[public], self.crossings.lat[public])
        nearest = {}
        for station, (lon, lat) in self.stations.items():
            away_m = np.linalg.norm(crossings_xyz - earth_centred(lon, lat), axis=1)
            nearest[station] = int(public[away_m.argmin()]), float(away_m.min())
        return nearest

    def station_at(self, crossings: Crossings) -> Int64s:
        """Return for each crossing the index in `stations` of the one that staffs it, or UNSTAFFED."""
        staffed = np.full(len(crossings.line), UNSTAFFED)
        rows = np.flatnonzero(crossings.of_quarantine())
        rows_xyz = earth_centred(crossings.lon[rows], crossings.lat[rows])
        best_m = np.full(len(rows), np.inf)
        for index, station in enumerate(self.stations):
            crossing, station_m = self.nearest_public_crossings.get(station, (0, np.inf))
            if station_m <= STATION_REACH_M:
                place_xyz = earth_centred(self.crossings.lon[crossing], self.crossings.lat[crossing])
                away_m = np.linalg.norm(rows_xyz - place_xyz, axis=1)
                nearer = (away_m <= SAME_PLACE_M) & (away_m < best_m)
                staffed[rows[nearer]] = index
                best_m[nearer] = away_m[nearer]
        return staffed

    def crossings_on(self, lines: Lines, tree: RTree) -> Crossings:
        return find_crossings(lines, tree, self.zones)

    def passes_on(self, lines: Lines, tree: RTree) -> CircleCuts:
        """Return where the lines cut the circles around `farms_to_avoid`, in order of milepost."""
        centres: Floats = np.array(list(self.farms_to_avoid.values()), np.float64).reshape(-1, 2)
        cuts = circle_cuts(lines, tree, centres, self.farm_radius_m)
        return cuts.take(np.argsort(cuts.milepost, kind="stable"))
