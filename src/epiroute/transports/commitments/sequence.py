"""Whether a plan can be continued: it is whole, is of this region, and starts no later than the new one."""

import datetime

import numpy as np

from epiroute.errors import InputError, counted, listed
from epiroute.geodesy import distance_m
from epiroute.plan import Plan, Trip
from epiroute.polylines import unreadable
from epiroute.scenario import Scenario

_SAME_REGION_M = 10_000
_PLACES_COMPARED = 50


def check_sequence(scenario: Scenario, earlier: Plan | None, now: datetime.datetime) -> None:
    """Refuse a start that cannot follow from the earlier plan and the record."""
    problems = []
    if earlier and now < earlier.starts:
        problems.append(
            f"now: Give {earlier.starts:%Y-%m-%dT%H:%M} or later, or continue an older plan. The earlier "
            "plan "
            f"starts then, and this one would start before it, at {now:%Y-%m-%dT%H:%M}."
        )
    if earlier and (broken := broken_trips(earlier)):
        problems.append(
            f"after: Copy the plan again. Was it edited? The legs of {listed(broken)} do not join its stops."
        )
    elif earlier and not is_same_region(scenario, earlier):
        problems.append(
            "after: Name a plan that was made for this region, or make a first plan without one. Most farms "
            "of the earlier plan are not in this register, or lie somewhere else."
        )
    if late := [call for call in scenario.calls if call.arrive.date() > now.date()]:
        more = f" The same holds for {counted(len(late) - 1, 'more call')}." if late[1:] else ""
        problems.append(
            f"{late[0].origin or 'calls'}: Correct the date, or plan for a later day. The call at "
            f"{late[0].farm} is dated {late[0].arrive.date()}, and the plan is for {now.date()}.{more}"
        )
    if problems:
        raise InputError(*problems)


def broken_trips(plan: Plan) -> list[str]:
    """Return the ids of those that lack a leg, or have one whose line cannot be read."""
    damaged = unreadable(leg.geometry for _, trip in plan.trips() for leg in trip.legs)
    return [
        trip.id
        for _, trip in plan.trips()
        if not _has_all_legs(trip) or (damaged and any(leg.geometry in damaged for leg in trip.legs))
    ]


def _has_all_legs(trip: Trip) -> bool:
    is_round = len(trip.legs) == len(trip.stops) + 1
    is_haul = len(trip.stops) == 1 and len(trip.legs) == (1 if trip.starts_at_farm else 3)
    return is_round or is_haul


def is_same_region(scenario: Scenario, earlier: Plan) -> bool:
    """Registers may number their farms alike, so the places count as well as the ids."""
    farms = scenario.farm_by_id
    named = {stop.farm for _, trip in earlier.trips() for stop in trip.stops}
    named |= {entry.farm for entry in earlier.left_out} | {call.farm for call in earlier.past}
    if 2 * len(named & farms.keys()) < len(named):
        return False
    legs = [leg for _, trip in earlier.trips() for leg in trip.legs]
    ends = [(leg, farm.position) for leg in legs if (farm := farms.get(leg.origin)) and farm.position]
    sample = ends[:: len(ends) // _PLACES_COMPARED + 1]
    starts = [(*leg.line()[0], *position) for leg, position in sample]
    near = int((distance_m(*np.reshape(starts, (-1, 4)).T) < _SAME_REGION_M).sum())
    return 2 * near >= len(sample)
