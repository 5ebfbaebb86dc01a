"""Finds the ways along stops that are already in order."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from epiroute.plan import Leg
from epiroute.routing.legs import draw_legs
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Size
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import Outcome, Roster
from epiroute.transports.reach import snap_roster
from epiroute.transports.rounds.matrices import Navigator


class Itinerary(NamedTuple):
    """From the site along the farms, and back. For a vehicle that `is_out`, the first farm is where it is."""

    size: Size | None
    site: Site
    farms: Sequence[Farm]
    is_out: bool = False


def draw_ways(context: RoutingContext, job: Job, itineraries: Sequence[Itinerary]) -> list[list[Leg] | None]:
    """Return the legs of each, or None if its size of vehicle cannot reach one of the farms."""
    by_size: dict[Size | None, list[int]] = defaultdict(list)
    for number, each in enumerate(itineraries):
        by_size[each.size].append(number)
    ways: list[list[Leg] | None] = [None] * len(itineraries)
    for size, numbers in by_size.items():
        drawn = _draw(context, job, size, [itineraries[number] for number in numbers])
        for number, legs in zip(numbers, drawn, strict=True):
            ways[number] = legs
    return ways


def _draw(
    context: RoutingContext, job: Job, size: Size | None, itineraries: Sequence[Itinerary]
) -> list[list[Leg] | None]:
    costs = context.costs(job, size)
    roster: Roster = {}
    for each in itineraries:
        roster.setdefault(each.site, []).extend(each.farms)
    places, calls = snap_roster(costs, context.scenario.settings.max_snap_m, roster, Outcome(job))
    place_of = {}
    for site, reached, own in calls:
        snapped: list[Farm | Site] = [site, *reached]
        for stop, place in zip(snapped, own.tolist(), strict=True):
            place_of[site.id, stop.id, stop.position] = place
    chains = []
    for _, site, farms, is_out in itineraries:
        stops: list[Farm | Site] = [*farms, site] if is_out else [site, *farms, site]
        keys = [(site.id, stop.id, stop.position) for stop in stops]
        chains.append([place_of[key] for key in keys] if all(key in place_of for key in keys) else [])
    if not (pairs := list(dict.fromkeys(pair for chain in chains for pair in pairwise(chain)))):
        return [None] * len(chains)
    navigator = Navigator.of(context, costs, places)
    legs = draw_legs(navigator.router, navigator.router.paths(navigator.hierarchy, pairs))
    leg_of = dict(zip(pairs, legs, strict=True))
    return [[leg_of[pair] for pair in pairwise(chain)] or None for chain in chains]
