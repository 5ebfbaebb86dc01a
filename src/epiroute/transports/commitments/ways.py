"""Finds the ways along stops that are already in order."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from epiroute.plan import Leg
from epiroute.routing.legs import draw_legs
from epiroute.routing.weights import NO_WAY
from epiroute.scenario import Farm, Position, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Size
from epiroute.transports.context import RoutingContext
from epiroute.transports.navigator import Navigator
from epiroute.transports.outcome import Roster
from epiroute.transports.reach import heading_at, snap_roster


class Itinerary(NamedTuple):
    """From the site along the farms, and back. For a vehicle that `is_out`, the first farm is where it is.

    If it is in mid-drive, it has just come from `behind`.
    """

    size: Size | None
    site: Site
    farms: Sequence[Farm]
    is_out: bool = False
    behind: Position | None = None


def draw_ways(context: RoutingContext, job: Job, itineraries: Sequence[Itinerary]) -> list[list[Leg] | None]:
    """Return the legs of each, or None if its size of vehicle cannot reach one of the farms."""
    by_kind: dict[tuple[Size | None, RoutingContext], list[int]] = defaultdict(list)
    for number, each in enumerate(itineraries):
        by_kind[each.size, context.for_vehicles_out if each.is_out else context].append(number)
    ways: list[list[Leg] | None] = [None] * len(itineraries)
    for (size, own), numbers in by_kind.items():
        drawn = _draw(own, job, size, [itineraries[number] for number in numbers])
        for number, legs in zip(numbers, drawn, strict=True):
            ways[number] = legs
    return ways


def _draw(
    context: RoutingContext, job: Job, size: Size | None, itineraries: Sequence[Itinerary]
) -> list[list[Leg] | None]:
    costs = context.costs(job, size)
    context.weigh_ahead(costs)
    roster: Roster = {}
    for each in itineraries:
        roster.setdefault(each.site, []).extend(each.farms)
    places, calls = snap_roster(costs, context.scenario.settings.max_snap_m, roster, None)
    place_of = {}
    for site, reached, own in calls:
        snapped: list[Farm | Site] = [site, *reached]
        for stop, place in zip(snapped, own.tolist(), strict=True):
            place_of[site.id, stop.id, stop.position] = place
    chains = []
    heading: dict[int, int] = {}
    for _, site, farms, is_out, behind in itineraries:
        stops: list[Farm | Site] = [*farms, site] if is_out else [site, *farms, site]
        keys = [(site.id, stop.id, stop.position) for stop in stops]
        chains.append([place_of[key] for key in keys] if all(key in place_of for key in keys) else [])
        if chains[-1] and behind:
            heading |= heading_at(places, chains[-1][0], behind)
    if not (pairs := list(dict.fromkeys(pair for chain in chains for pair in pairwise(chain)))):
        return [None] * len(chains)
    navigator = Navigator.of(context, costs, replace(places, heading=heading))
    paths = [path for path in navigator.router.paths(navigator.hierarchy, pairs) if path.weight < NO_WAY]
    leg_of = {path[:2]: leg for path, leg in zip(paths, draw_legs(navigator.router, paths), strict=True)}
    is_whole = [bool(chain) and all(pair in leg_of for pair in pairwise(chain)) for chain in chains]
    return [
        [leg_of[pair] for pair in pairwise(chain)] if whole else None
        for chain, whole in zip(chains, is_whole, strict=True)
    ]
