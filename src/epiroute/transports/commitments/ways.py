"""Finds the way along stops that are already in order, and names its roads."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from epiroute.geodesy import distance_m
from epiroute.network.access import NOWHERE
from epiroute.network.graph.network import Network
from epiroute.network.snapping import nearest_roads
from epiroute.plan import Leg
from epiroute.routing.legs import draw_legs
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Size
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import Outcome
from epiroute.transports.reach import snap_roster
from epiroute.transports.rounds.matrices import Navigator

_ON_ROAD_M = 2
_WORTH_NAMING_M = 200


def draw_way(
    context: RoutingContext,
    job: Job,
    size: Size | None,
    site: Site,
    farms: Sequence[Farm],
    *,
    from_site: bool = True,
) -> list[Leg] | None:
    """Return the legs along the farms and back to the site, or None if this size cannot reach one of them."""
    costs = context.costs(job, size)
    places, calls = snap_roster(
        costs, context.scenario.settings.max_snap_m, {site: list(farms)}, Outcome(job)
    )
    if not calls or len(calls[0].farms) < len(farms):
        return None
    navigator = Navigator.of(context, costs, places)
    pairs = list(pairwise([*range(0 if from_site else 1, len(farms) + 1), 0]))
    return draw_legs(navigator.router, navigator.router.paths(navigator.hierarchy, pairs))


def roads_along(network: Network, leg: Leg) -> Counter[str]:
    """Return the metres on each road that has a name or a number, in driving order.

    Of a leg that is resumed, only the new part counts.
    """
    line = leg.line()
    length_m = distance_m(*line[:-1].T, *line[1:].T)
    is_ahead = np.cumsum(length_m) > (1000 * leg.resumed.km if leg.resumed else 0)
    middles = (line[:-1] + line[1:])[is_ahead] / 2
    metres: Counter[str] = Counter()
    for road, length in zip(
        nearest_roads(network, middles, _ON_ROAD_M).road, length_m[is_ahead], strict=True
    ):
        if road != NOWHERE:
            name, number = network.labels[network.roads.label[road]]
            metres[number or name] += round(length)
    return Counter({name: length for name, length in metres.items() if name and length >= _WORTH_NAMING_M})


def road_at(network: Network, lon: float, lat: float) -> str:
    road = int(nearest_roads(network, np.array([[lon, lat]]), _ON_ROAD_M).road[0])
    return "a farm's own drive" if road == NOWHERE else network.road_name(road)
