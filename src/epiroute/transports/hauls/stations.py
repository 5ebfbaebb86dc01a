"""Finds the station at which a haul's truck is disinfected."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from epiroute.arrays import Floats, Ints
from epiroute.geodesy import distance_m
from epiroute.network.access import NOWHERE, VehicleAccess
from epiroute.network.snapping import snap_to_any
from epiroute.routing.border_stops import snapped_on_own_side, step_into
from epiroute.routing.costs import Costs
from epiroute.routing.overlay import STATION_REACH_M
from epiroute.routing.places import Places
from epiroute.routing.router import Path, Router
from epiroute.routing.weights import NO_WAY
from epiroute.scenario import Farm, Scenario, Settings, Site
from epiroute.scenario.model.diseases import DISEASES
from epiroute.scenario.model.job import Job
from epiroute.transports.outcome import Fault, Outcome, Roster, titled
from epiroute.transports.reach import Calls, Reach
from epiroute.zones import Zone, Zones


@dataclass(frozen=True, eq=False)
class StationFinder:
    """Its router's places are the hauls' own, followed by the stations that each site's trucks can reach."""

    scenario: Scenario
    router: Router
    first_station: int

    @classmethod
    def among(
        cls, scenario: Scenario, job: Job, sealed: Costs, places: Places, calls: Sequence[Calls]
    ) -> "StationFinder":
        costs = dirty_costs(sealed)
        first_station = len(places.ids)
        stations = scenario.sites_of("station")
        component = costs.vehicle_access.road_component[places.snaps.road]
        needed_in = dict.fromkeys(
            int(component[each.places[0]])
            for each in calls
            if stations and any(job.order_of(farm.id).via_station for farm in each.farms)
        )
        ids, lon_lat = _on_either_side(scenario.zones, stations)
        reach = Reach(costs.vehicle_access, scenario.settings.max_snap_m, lon_lat, np.array([0, len(ids)]))
        for number in needed_in:
            snaps = reach.snaps_within(np.full(len(ids), number))
            rows = np.flatnonzero(snaps.road != NOWHERE)
            places = places.with_more([ids[row] for row in rows], lon_lat[rows], snaps.take(rows))
        places = snapped_on_own_side(places, costs.vehicle_access, scenario.zones)
        return cls(scenario, Router(costs, places), first_station)

    def way_from(self, farm: Farm, place: int, site_place: int, outcome: Outcome) -> Path | None:
        """Return the cheapest way to a station near enough, or else leave the farm out."""
        places = self.router.places
        road_component = self.router.costs.vehicle_access.road_component
        stations = np.arange(self.first_station, len(places.ids))
        stations = stations[
            road_component[places.snaps.road[stations]] == road_component[places.snaps.road[place]]
        ]
        near = stations[_away_m(places.lon_lat[place], places.lon_lat[stations]) <= self._radius_m]
        found = (self.steering.path_by_a_star(place, station) for station in near.tolist())
        if ways := [
            way for way in found if way.weight < NO_WAY and self._leads_on(way.destination, site_place)
        ]:
            return min(ways, key=lambda way: way.weight)
        outcome.fail(farm, "no-station", self._why_none(places.lon_lat[place]))
        return None

    def _leads_on(self, station: int, site_place: int) -> bool:
        has_closures = len(self.router.costs.orders.closed.road) > 0
        return not has_closures or self.router.path_by_a_star(station, site_place).weight < NO_WAY

    @cached_property
    def steering(self) -> Router:
        """The truck is still dirty, so it is steered out of quarantine only where a station stands."""
        costs = self.router.costs
        stations = {station.id: station.position for station in self.scenario.sites_of("station")}
        tariff = replace(costs.tariff, sealed=False, fixed_units=True, disinfection=0)
        return Router(
            replace(costs, overlay=replace(costs.overlay, stations=stations), tariff=tariff),
            self.router.places,
        )

    @cached_property
    def _radius_m(self) -> float:
        return _station_radius_m(self.scenario.settings)

    def _why_none(self, lon_lat: Floats) -> Fault:
        stations: list[Site] = self.scenario.sites_of("station")
        nearest = "There is no station"
        if stations:
            away_m = _away_m(lon_lat, np.array([station.position for station in stations]))
            nearest = (
                f"The nearest, {titled(stations[away_m.argmin()])}, is {away_m.min() / 1000:.1f} km away"
            )
            if away_m.min() <= self._radius_m:
                nearest += " but the truck cannot reach it"
        return Fault(
            f"has no station within {self._radius_m / 1000:g} km at which to disinfect its truck. {nearest}",
            'Add a station, or set disinfect to "farm"',
        )


def dirty_costs(sealed: Costs) -> Costs:
    """Return those of the same truck before it is disinfected."""
    return replace(sealed, tariff=replace(sealed.tariff, avoids_farms="everywhere"))


def sites_with_stations_elsewhere(
    scenario: Scenario, job: Job, vehicle_access: VehicleAccess, roster: Roster
) -> list[Site]:
    """Return the sites with a farm whose stations all stand on other roads than the one nearest to it."""
    settings = scenario.settings
    stations = np.array([station.position for station in scenario.sites_of("station")]).reshape(-1, 2)

    def components(lon_lat: Floats) -> Ints:
        road = snap_to_any(vehicle_access, lon_lat, settings.max_snap_m).road
        return np.where(road == NOWHERE, NOWHERE, vehicle_access.road_component[road])

    def must_leave(farm: Farm) -> bool:
        lon_lat = np.array([farm.position])
        near = stations[_away_m(lon_lat[0], stations) <= _station_radius_m(settings)]
        return len(near) > 0 and components(lon_lat)[0] not in components(near)

    return [
        site
        for site, farms in roster.items()
        if any(must_leave(farm) for farm in farms if job.order_of(farm.id).via_station)
    ]


def _on_either_side(zones: Zones, stations: Sequence[Site]) -> tuple[list[str], Floats]:
    """Return ids and positions, with a station on the quarantine border given once for each side of it.

    A truck then stops on the side that it comes from, and crosses only if its way goes on beyond.
    """
    lon_lat = np.array([station.position for station in stations], np.float64).reshape(-1, 2)
    inside, is_on_border = step_into(zones, lon_lat, np.full(len(stations), Zone.QUARANTINE, np.int8))
    outside = 2 * lon_lat - inside
    lon_lat[is_on_border] = inside[is_on_border]
    ids = [station.id for station in stations]
    return [*ids, *compress(ids, is_on_border)], np.vstack([lon_lat, outside[is_on_border]])


def _station_radius_m(settings: Settings) -> float:
    # Official polygons alone have no radius, so the disease's own stands in.
    return 1000 * (settings.quarantine_km or DISEASES[settings.disease].quarantine_km) + STATION_REACH_M


def _away_m(lon_lat: Floats, others: Floats) -> Floats:
    return distance_m(lon_lat[0], lon_lat[1], others[:, 0], others[:, 1])
