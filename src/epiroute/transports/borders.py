"""Warnings about the quarantine border: stations off it, and unstaffed crossings."""

from collections.abc import Iterator, Sequence

import numpy as np

from epiroute.errors import Notice, listed
from epiroute.network.access import NOWHERE
from epiroute.network.graph.network import Network
from epiroute.network.snapping import nearest_roads
from epiroute.plan import Event, Leg, Schedule
from epiroute.routing.overlay import STATION_REACH_M
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import titled

_ON_ROAD_M = 1


def stations_off_border(context: RoutingContext) -> Iterator[Notice]:
    overlay = context.overlay
    for station in overlay.stations:
        name = titled(context.scenario.site_by_id[station])
        if station not in overlay.nearest_public_crossings:
            yield Notice(
                "station-off-border",
                f"Station {name} staffs nothing: no public road crosses a quarantine border.",
            )
            continue
        gateway, away_m = overlay.nearest_public_crossings[station]
        if away_m > STATION_REACH_M:
            lon = overlay.crossings.lon[gateway]
            lat = overlay.crossings.lat[gateway]
            road = context.network.road_name(int(overlay.crossings.line[gateway]))
            yield Notice(
                "station-off-border",
                f"Move station {name} to {road} at {lon:.5f},{lat:.5f}, the nearest place where a public "
                f"road crosses a quarantine border. It staffs nothing: it is {away_m:,.0f} m from there, and "
                f"must be within {STATION_REACH_M} m.",
            )


def unattended_crossings(network: Network, schedules: Sequence[Schedule]) -> list[Notice]:
    """Return a warning for each leg with such a crossing; one for all the rounds that repeat it."""
    legs: dict[tuple[str, str, str], tuple[Leg, list[str]]] = {}
    for schedule in schedules:
        for trip in schedule.trips:
            for leg in trip.legs:
                if leg.unattended:
                    legs.setdefault((schedule.site, leg.origin, leg.destination), (leg, []))[1].append(
                        trip.id
                    )
    places = _name_places(network, [leg for leg, _ in legs.values()])
    return [_warning(f"Trip {listed(trips, 4)}, from", leg, places) for leg, trips in legs.values()]


def unattended_on(network: Network, leg: Leg) -> list[Notice]:
    if not leg.unattended:
        return []
    return [_warning("The way from", leg, _name_places(network, [leg]))]


def _warning(opening: str, leg: Leg, places: dict[tuple[float, float], str]) -> Notice:
    where = " and ".join(places[event.lon, event.lat] for event in _unattended(leg))
    return Notice(
        "unattended-crossing",
        "Send a mobile unit, or add a station; `epiroute stations` proposes where. "
        f"{opening} {leg.origin} to {leg.destination} crosses a quarantine border where no station stands: "
        f"{where}.",
    )


def _unattended(leg: Leg) -> list[Event]:
    return [event for event in leg.events if event.kind == "unattended-crossing"]


def _name_places(network: Network, legs: Sequence[Leg]) -> dict[tuple[float, float], str]:
    points = list({(event.lon, event.lat): None for leg in legs for event in _unattended(leg)})
    roads = nearest_roads(network, np.array(points, np.float64).reshape(-1, 2), _ON_ROAD_M).road.tolist()
    names = {}
    for (lon, lat), road in zip(points, roads, strict=True):
        where = "between a stop and its road"
        if road != NOWHERE:
            where = f"on {network.road_name(road)}"
        names[lon, lat] = f"{where} at {lon:.5f},{lat:.5f}"
    return names
