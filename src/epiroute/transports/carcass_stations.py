"""Finds the station at which a carcass truck is disinfected."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epiroute.geodesy import Floats, distance_m
from epiroute.network.permits import NOWHERE
from epiroute.routing.costs import Costs
from epiroute.routing.overlay import STATION_REACH_M
from epiroute.routing.places import Places
from epiroute.routing.router import Path, Router
from epiroute.scenario import Farm, Scenario, Settings, Site
from epiroute.scenario.diseases import DISEASES
from epiroute.transports.jobs import Outcome, titled
from epiroute.transports.reach import Calls, reach_of


@dataclass(frozen=True, eq=False)
class StationFinder:
    """Its router's places are the hauls' own, followed by the stations that each plant's trucks can reach."""

    scenario: Scenario
    router: Router
    first_station: int

    @classmethod
    def among(
        cls, scenario: Scenario, sealed: Costs, places: Places, calls: Sequence[Calls]
    ) -> "StationFinder":
        costs = replace(sealed, tariff=replace(sealed.tariff, avoids_farms="everywhere"))
        first_station, stations = len(places.ids), scenario.sites_of("station")
        component = costs.permits.road_component[places.joins.road]
        needed_in = dict.fromkeys(
            int(component[each.places[0]])
            for each in calls
            if stations and any(_needs_station(farm, scenario.settings) for farm in each.farms)
        )
        reach = reach_of(costs.permits, scenario.settings.max_snap_m, [stations])
        for number in needed_in:
            joins = reach.joins_within(np.full(len(stations), number))
            rows = np.flatnonzero(joins.road != NOWHERE)
            places = places.with_more(
                [stations[row].id for row in rows], reach.lon_lat[rows], joins.take(rows)
            )
        return cls(scenario, Router(costs, places), first_station)

    def is_needed_by(self, farm: Farm) -> bool:
        return _needs_station(farm, self.scenario.settings)

    def way_from(self, farm: Farm, place: int, outcome: Outcome) -> Path | None:
        """Return the cheapest way to a station near enough, or else leave the farm out."""
        places, road_component = self.router.places, self.router.costs.permits.road_component
        stations = np.arange(self.first_station, len(places.ids))
        stations = stations[
            road_component[places.joins.road[stations]] == road_component[places.joins.road[place]]
        ]
        near = stations[_away_m(places.lon_lat[place], places.lon_lat[stations]) <= self._radius_m]
        if ways := [self._steering.path_by_a_star(place, station) for station in near.tolist()]:
            return min(ways, key=lambda way: way.weight)
        outcome.leave_out(farm, "no-station", self._why_none(places.lon_lat[place]))
        return None

    @cached_property
    def _steering(self) -> Router:
        """The truck is still dirty, so it is steered out of quarantine only where a station stands."""
        costs = self.router.costs
        stations = {station.id: station.position for station in self.scenario.sites_of("station")}
        tariff = replace(costs.tariff, sealed=False, fixed_units=True, disinfection=0)
        return Router(
            Costs(costs.driving, replace(costs.overlay, stations=stations), tariff), self.router.places
        )

    @cached_property
    def _radius_m(self) -> float:
        settings = self.scenario.settings
        # Official polygons alone have no radius, so the disease's own stands in.
        return 1000 * (settings.quarantine_km or DISEASES[settings.disease].quarantine_km) + STATION_REACH_M

    def _why_none(self, lon_lat: Floats) -> str:
        stations: list[Site] = self.scenario.sites_of("station")
        nearest = "There is no station"
        if stations:
            away_m = _away_m(lon_lat, np.array([station.position for station in stations]))
            nearest = (
                f"The nearest, {titled(stations[away_m.argmin()])}, is {away_m.min() / 1000:.1f} km away"
            )
            nearest += " but the truck cannot reach it" if away_m.min() <= self._radius_m else ""
        return (
            f"has no station within {self._radius_m / 1000:g} km at which to disinfect its truck. {nearest}. "
            'Add one, or set disinfect to "farm".'
        )


def _needs_station(farm: Farm, settings: Settings) -> bool:
    return (farm.disinfect or settings.carcasses.disinfect) == "station"


def _away_m(lon_lat: Floats, others: Floats) -> Floats:
    return distance_m(lon_lat[0], lon_lat[1], others[:, 0], others[:, 1])
