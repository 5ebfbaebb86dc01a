"""Runs the rules of the road on all ways ahead."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from epiroute.network.access import Profile
from epiroute.network.prepare import load_network
from epiroute.plan import Plan
from epiroute.polylines import batches
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.banned_turns import check_banned_turns
from epiroute.verify.borders import Border
from epiroute.verify.clock import midnight_of
from epiroute.verify.corridors import check_corridors
from epiroute.verify.drives import Drive, Drives
from epiroute.verify.road_limits import check_road_limits
from epiroute.verify.road_times import check_closures, check_timed_bans
from epiroute.verify.timeline import Timeline
from epiroute.verify.turns import check_turns
from epiroute.verify.vehicle_roads import VehicleRoads
from epiroute.verify.verdict import Findings

_SURE_DAYS = 14  # The planner heeds the bans of at least so many days for a visit.


def check_road_rules(
    found: Findings, scenario: Scenario, date: datetime.date, timelines: Iterable[Timeline], border: Border
) -> None:
    """`border` is that of the surveillance zone."""
    by_profile: dict[Profile, dict[tuple[str, float], list[Drive]]] = defaultdict(lambda: defaultdict(list))
    profile_of = cache(Profile.of)
    for timeline in timelines:
        own = by_profile[profile_of(timeline.job.vehicle, timeline.size)]
        for way in timeline.ways:
            own[way.whole.geometry, way.from_km].append(Drive(timeline, way))
    for profile, by_line in by_profile.items():
        roads = VehicleRoads.of(scenario, profile, date)
        waiting = iter(by_line.values())
        for batch in batches(geometry for geometry, _ in by_line):
            _check(found, Drives.of(roads, [next(waiting) for _ in batch]), border)


def at_other_hours(scenario: Scenario, plan: Plan, timelines: Iterable[Timeline]) -> list[Timeline]:
    """Return the trips that may meet a ban or a closure that did not hold when their ways were found.

    This plan has given them another time or vehicle, they lie weeks ahead, or they go on past its day.
    """
    if not (scenario.closures or load_network(scenario.roads).timed_rules):
        return []
    midnight = midnight_of(plan.date)
    return [
        each
        for each in timelines
        if each.trip.change in ("moved", "changed")
        or (each.trip.date - plan.date).days >= _SURE_DAYS
        or (each.job.is_cargo_round and each.end > midnight + each.hours.closes)
    ]


def _check(found: Findings, drives: Drives, border: Border) -> None:
    check_closures(found, drives)
    check_road_limits(found, drives)
    check_timed_bans(found, drives)
    check_turns(found, drives)
    check_banned_turns(found, drives)
    check_corridors(found, drives, border)
