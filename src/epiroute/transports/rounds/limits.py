"""Finds the farms that a site's vehicles cannot serve, and names the limit that stands in the way."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from epiroute.arrays import Int64s, Ints, Mask
from epiroute.errors import counted, listed
from epiroute.plan import Failure
from epiroute.routing.weights import TICKS_PER_HOUR
from epiroute.scenario import Farm, Scenario, Site
from epiroute.scenario.model.job import Job
from epiroute.solver import Search
from epiroute.solver.fleet.dispatch import Offer, deal_trips
from epiroute.solver.fleet.methods import solve_fleet
from epiroute.solver.fleet.problem import NO_BREAKS, NO_LEG, UNLIMITED, FleetProblem
from epiroute.solver.fleet.timetable import TripTimer
from epiroute.transports.outcome import Fault, Outcome, Roster, titled, yard_of
from epiroute.transports.rounds.fleet import Group, working_vehicles
from epiroute.transports.rounds.problems import Statement

_FARMS_AT_ONCE = 1024
_MAX_MORE_VEHICLES = 20


def with_vehicles(scenario: Scenario, roster: Roster, outcome: Outcome) -> Roster:
    """Return the roster of the sites that have a vehicle, and leave out the farms of the others."""
    staffed = {}
    for site, farms in roster.items():
        if working_vehicles(scenario, outcome.job, site):
            staffed[site] = farms
            continue
        for farm in farms:
            outcome.fail(farm, "no-vehicle", no_vehicle_at(scenario, outcome.job, site))
    return staffed


def no_vehicle_at(scenario: Scenario, job: Job, site: Site) -> Fault:
    team = job.labels.team
    remedy = f"Give {site.id} a {team}, or give the farm another {job.labels.site}"
    if scenario.vehicles_of(job, site):
        return Fault(
            f"is served by {titled(site)}, whose {team}s are all off on {scenario.settings.date}", remedy
        )
    return Fault(f"is served by {titled(site)}, which has no {team}", remedy)


def servable(statement: Statement, outcome: Outcome, *, has_limits: bool = True) -> list[Farm]:
    """Return the farms that some vehicle can serve on a trip of their own, and leave the others out.

    Unless it `has_limits`, a trip may be of any load and duration.
    """
    problem = statement.problem if has_limits else without_limits(statement.problem)
    types = problem.types
    max_load = np.array([each.capacity for each in types])
    max_duration = np.array([min(each.max_duration, each.closes - each.opens) for each in types])
    kept = []
    for first in range(problem.depot_count, len(problem.service), _FARMS_AT_ONCE):
        stops = np.arange(first, min(first + _FARMS_AT_ONCE, len(problem.service)))
        travel = _round_trips(problem, stops)
        may_do = (
            statement.in_zones[stops] & statement.fits_yard[stops] & (problem.load[stops, None] <= max_load)
        )
        may_do &= (travel < NO_LEG) & (travel + problem.service[stops, None] <= max_duration)
        for stop, own_travel, own_may_do in zip(stops.tolist(), travel, may_do, strict=True):
            farm = statement.farms[stop - problem.depot_count]
            if _can_be_timed(problem, stop, own_may_do):
                kept.append(farm)
            else:
                outcome.fail(farm, *_obstacle(statement, problem, stop, own_travel))
    return kept


def _round_trips(problem: FleetProblem, stops: Ints) -> Int64s:
    """Return the driving of a trip to each stop alone, by stop and type."""
    profile, depot = np.array([(each.profile, each.depot) for each in problem.types]).T
    legs = problem.legs
    homeward = legs.duration[profile, stops[:, None], depot]
    if legs.back_duration is None:
        return legs.duration[profile, depot, stops[:, None]] + homeward
    return legs.back_duration[profile, stops[:, None], depot] + homeward


def _can_be_timed(problem: FleetProblem, stop: int, may_do: Mask) -> bool:
    if stop not in problem.windows and problem.breaks == NO_BREAKS:
        return bool(may_do.any())
    return any(TripTimer(problem, int(each), [stop]).earliest() for each in np.flatnonzero(may_do))


def _obstacle(
    statement: Statement, problem: FleetProblem, stop: int, travel: Int64s
) -> tuple[Failure, Fault]:
    """Strike out the vehicles limit by limit. The limit that strikes out the last ones is the reason."""
    job = statement.job
    farm = statement.farms[stop - problem.depot_count]
    team = job.labels.team
    owner = titled(statement.sites[0]) if len(statement.sites) == 1 else f"any {job.labels.site}"
    groups = statement.groups
    left = np.flatnonzero(travel < NO_LEG).tolist()
    whose = f"{team} of {owner}" if len(left) == len(groups) else f"{team} of {owner} that can reach it"
    if not (in_zones := [each for each in left if statement.in_zones[stop, each]]):
        what = f"lies in the {farm.zone.label} zone, where no {whose} may call"
        return "no-vehicle", Fault(what, f"Add {farm.zone.label} to the zones of a {team}, or add a {team}")
    if not (left := [each for each in in_zones if statement.fits_yard[stop, each]]):
        return "no-vehicle", _small_yard(farm, whose, [groups[each] for each in in_zones], team)
    if len(left) < len(groups):
        whose = f"{team} of {owner} that can call there"
    largest = max(groups[each].vehicle.capacity or 0 for each in left)
    if not (left := [each for each in left if problem.load[stop] <= problem.types[each].capacity]):
        everyone = (each for site in statement.sites for each in statement.scenario.vehicles_of(job, site))
        free = {member.vehicle.id for group in groups for member in group.members}
        amount = job.amount_at(farm)
        if busy := [each.id for each in everyone if each.id not in free and (each.capacity or 0) >= amount]:
            what = f"has {job.in_unit(amount)}, and no {team} that holds it is free today: {listed(busy)}"
            return "no-vehicle", Fault(what, f"Add a {team} of that size")
        is_listed = any(site.id in statement.scenario.listed_vehicles for site in statement.sites)
        holds = f"the largest {whose}" if is_listed else f"a {team} of {statement.sites[0].id}"
        remedy = f"Add a larger {team}" if is_listed else "Raise capacity" + "_l" * (job.unit == "L")
        what = f"has {job.in_unit(job.amount_at(farm))}, and {holds} holds {job.in_unit(largest)}"
        return "too-heavy", Fault(
            what, f"{remedy}, or {'deliver to' if job.shape == 'delivery' else 'collect from'} it apart"
        )
    left.sort(key=lambda each: travel[each])
    trip_ticks = {each: TripTimer(problem, each, [stop]).least_duration for each in left}
    nearest = min(left, key=trip_ticks.__getitem__)
    needs = (
        f"needs a trip of {trip_ticks[nearest] / TICKS_PER_HOUR:.2f} h from {titled(groups[nearest].site)}"
    )
    if not (left := [each for each in left if trip_ticks[each] <= problem.types[each].max_duration]):
        parts = (
            f"{travel[nearest] / TICKS_PER_HOUR:.2f} h on the way and "
            f"{problem.service[stop] / TICKS_PER_HOUR:.2f} h at the farm"
        )
        if trip_ticks[nearest] > travel[nearest] + problem.service[stop]:
            parts += ", and the rest in breaks"
        remedy = f"Raise trip_hours under [{job.section}], or serve it from a nearer site"
        return "too-long", Fault(f"{needs}: {parts}. A trip may last {job.trip_hours:g} h", remedy)
    hours = listed(list(dict.fromkeys(_hours_in_words(job, groups[each]) for each in left)), 3)
    if all(trip_ticks[each] > problem.types[each].closes - problem.types[each].opens for each in left):
        return "no-vehicle", Fault(
            f"{needs}, and no {whose} has hours that long: {hours}", f"Give a {team} longer hours"
        )
    windows = ";".join(map(str, job.order_of(farm.id).windows))
    what = (
        f"has the window {windows}, and no {whose} can begin a call in it and be back within its "
        f"hours: {hours}"
    )
    return "no-vehicle", Fault(what, f"Widen its window, or change the hours of a {team}")


def _small_yard(farm: Farm, whose: str, groups: Sequence[Group], team: str) -> Fault:
    smallest = min(groups, key=lambda group: (group.size.weight_t, group.size.length_m))
    return Fault(
        f"{yard_of(farm)}, and no {whose} fits it. The smallest, "
        f"{smallest.vehicle.id}, weighs {smallest.size.weight_t:g} t and is "
        f"{smallest.size.length_m:g} m long",
        f"Add a smaller {team}, or check the limits of the yard",
    )


def _hours_in_words(job: Job, group: Group) -> str:
    if group.vehicle.hours:
        return str(group.vehicle.hours)
    return f"from {str(job.working_day(group.vehicle)).partition('-')[0]} (start under [{job.section}])"


def fail_for_lack_of_vehicles(statement: Statement, stops: Iterable[int], outcome: Outcome) -> None:
    """Leave out farms that could each be served, but for which the day has no room.

    Say what more would do.
    """
    problem = statement.problem
    job = statement.job
    stops = sorted(stops)
    if not stops:
        return
    team = job.labels.team
    remedy = add_vehicles(statement, _more_vehicles(problem.restricted_to(stops)))
    for stop in stops:
        farm = statement.farms[stop - problem.depot_count]
        windows = ";".join(map(str, job.order_of(farm.id).windows))
        what = (
            f"does not fit into the hours of the {team}s of {titled(statement.sites[0])} beside their "
            "other calls"
        )
        if windows:
            what += f", within its window {windows}"
        if len(stops) > 1:
            what += f". That holds for {len(stops):,} farms in all"
        outcome.fail(farm, "no-vehicle", Fault(what, remedy))


def add_vehicles(statement: Statement, more: Counter[int]) -> str:
    """Return the advice to add so many vehicles of each type."""
    team = statement.job.labels.team
    kinds = [
        f"{counted(count, f'more {team}')} like {statement.groups[each].vehicle.id}"
        for each, count in more.items()
    ]
    return f"Add {listed(kinds) if kinds else f'{team}s'}, or give the {team}s longer hours"


def _more_vehicles(problem: FleetProblem) -> Counter[int]:
    """Return, by type, vehicles that would serve all these stops.

    Each in turn is the one that serves most.
    """
    more: Counter[int] = Counter()
    while problem.size:
        if more.total() == _MAX_MORE_VEHICLES:
            return Counter()
        left_by_type = [
            solve_fleet(problem.with_only(number, replace(each, count=1)), Search(iterations=2)).missing
            for number, each in enumerate(problem.types)
        ]
        left = min(left_by_type, key=len)
        if len(left) == problem.size:
            return Counter()
        more[left_by_type.index(left)] += 1
        problem = problem.restricted_to(left)
    return more


def without_limits(problem: FleetProblem) -> FleetProblem:
    """Return the problem with no limit on a trip's load or duration."""
    types = tuple(replace(each, capacity=UNLIMITED, max_duration=UNLIMITED) for each in problem.types)
    return replace(problem, types=types)


def more_vehicles_for_trips(problem: FleetProblem, offers: Sequence[Offer]) -> Counter[int]:
    """Return, by type, how many more vehicles would make all these trips."""
    more: Counter[int] = Counter()
    while not all(dealt := deal_trips(problem, offers)):
        short = offers[dealt.index(None)].types[0]
        more[short] += 1
        types = (replace(each, count=each.count + (k == short)) for k, each in enumerate(problem.types))
        problem = replace(problem, types=tuple(types))
    return more
