"""One leg between any two places, by A*."""

import re

import numpy as np

from epiroute.errors import InputError, Notice, suggestion
from epiroute.folding import folded
from epiroute.network.access import NOWHERE
from epiroute.plan import Leg
from epiroute.routing.costs import Costs
from epiroute.routing.cut_off import CutOff
from epiroute.routing.legs import draw_legs
from epiroute.routing.router import Router
from epiroute.routing.weights import NO_WAY
from epiroute.scenario import Farm, Position, Scenario, Site
from epiroute.transports.outcome import UNPLACED, risk_of, titled
from epiroute.transports.reach import closed_off, places_at, reach_of

_NUMBER = r"\s*([-+]?\d+(?:\.\d*)?)\s*"
_LON_LAT = re.compile(f"{_NUMBER},{_NUMBER}")


def find_ends(scenario: Scenario, *ends: str | Position) -> list[Farm | Site]:
    """Return the farm or site for each id, and a nameless farm for each position."""
    found = []
    problems: list[str] = []
    for end in ends:
        try:
            found.append(_find_end(scenario, end))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return found


def leg_between(costs: Costs, max_snap_m: float, origin: Farm | Site, destination: Farm | Site) -> Leg:
    reach = reach_of(costs.vehicle_access, max_snap_m, [[origin, destination]])
    off_map = [
        f"{fault.of(end)}{_swap_hint(costs.network.bounds, *reach.lon_lat[row])}"
        for row, end in enumerate((origin, destination))
        if (fault := reach.off_network(row))
    ]
    if reach.snaps.road[1] == NOWHERE:
        raise InputError(*off_map or [reach.failure(1, titled(origin))[1].of(destination)])
    router = Router(costs, places_at(costs, [origin.id, destination.id], reach.lon_lat, reach.snaps))
    if (path := router.path_by_a_star(0, 1)).weight >= NO_WAY:
        raise InputError(closed_off(titled(origin), CutOff(router).closures_between(0, 1)).of(destination))
    return draw_legs(router, [path])[0]


def risky_ends(scenario: Scenario, leg: Leg) -> list[Notice]:
    """Return a warning for each end of the leg at which no ordinary round would call."""
    farms = (scenario.farm_by_id.get(end) for end in dict.fromkeys((leg.origin, leg.destination)))
    return [
        Notice(
            "risky-end",
            f"{titled(farm)} {risk_of(farm)}. This route is no licence to call there.",
            (farm.id,),
        )
        for farm in farms
        if farm and (farm.infected or farm.under_suspicion)
    ]


def _swap_hint(bounds: tuple[float, float, float, float], lon: float, lat: float) -> str:
    west, south, east, north = bounds
    if west <= lat <= east and south <= lon <= north:
        return f" Longitude comes first: {lat:g},{lon:g} is on the map."
    return ""


def _named(scenario: Scenario, name: str) -> Farm | Site | None:
    places: list[Farm | Site] = [*scenario.sites, *scenario.farms]
    named = [place for place in places if place.name and place.name.casefold() == name.strip().casefold()]
    named = named or [place for place in places if place.name and folded(place.name) == folded(name.strip())]
    return named[0] if len(named) == 1 else None


def _find_end(scenario: Scenario, end: str | Position) -> Farm | Site:
    if not isinstance(end, str):
        lon, lat = map(float, end)
    elif known := scenario.site_by_id.get(end) or scenario.farm_by_id.get(end) or _named(scenario, end):
        if known.position is None:
            raise InputError(UNPLACED.of(known))
        return known
    elif written := _LON_LAT.fullmatch(end):
        lon, lat = map(float, written.groups())
    else:
        hint = suggestion(end, [*scenario.site_by_id, *scenario.farm_by_id])
        raise InputError(f'Give the id of a farm or a site, or a position as lon,lat. "{end}" is none.{hint}')
    if not (np.abs(lon) <= 180 and np.abs(lat) <= 90):
        raise InputError(f"Give longitude, then latitude, in degrees. {lon:g},{lat:g} is not a position.")
    return Farm(f"{round(lon, 6)},{round(lat, 6)}", (lon, lat))
