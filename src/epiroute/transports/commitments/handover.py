"""What a plan takes over from the one before it."""

import datetime
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epiroute.errors import InputError, counted, listed
from epiroute.geodesy import distance_m
from epiroute.plan import RULES_VERSION, Plan, Schedule, Trip
from epiroute.polylines import unreadable
from epiroute.scenario import Scenario
from epiroute.transports.timetable import with_all_times

_SAME_REGION_M = 10_000
_PLACES_COMPARED = 50


class Move(NamedTuple):
    """An operator puts a farm's call on a vehicle and a day. `kind` is its job.

    It leaves the `trip`, which is empty for a farm that is in none.
    """

    kind: str
    farm: str
    vehicle: str
    day: datetime.date
    trip: str = ""


@dataclass(frozen=True, eq=False)
class Handover:
    """`earlier` is None for a first plan. `objections` are by trip the rules that it breaks from `now` on.

    `is_unchanged` says that only time has passed since the earlier plan.
    """

    now: datetime.datetime
    earlier: Plan | None = None
    follows: str | None = None
    objections: Mapping[str, Collection[str]] = field(default_factory=dict)
    is_unchanged: bool = False
    afresh: bool = False
    dated_by_now: bool = False
    move: Move | None = None

    @property
    def number(self) -> int:
        """That of the new plan."""
        return (self.earlier.number or 1) + 1 if self.earlier else 1

    @property
    def midnight(self) -> datetime.datetime:
        return datetime.datetime.combine(self.now.date(), datetime.time())

    @cached_property
    def suspects(self) -> frozenset[str]:
        """The farms that the earlier plan knew to be under suspicion."""
        return frozenset(self.earlier.memory.suspects if self.earlier else ())

    @cached_property
    def contacts(self) -> frozenset[str]:
        """The farms that it knew to be contacts."""
        return frozenset(self.earlier.memory.contacts if self.earlier else ())

    @cached_property
    def no_longer_delayed(self) -> dict[str, str]:
        """The urgent trips that had to wait for a pin that is now gone. Each id is given with its job."""
        warnings = self.earlier.warnings if self.earlier else ()
        waiting = {farm for each in warnings if each.code == "pin-delays" for farm in each.farms}
        pinned = [trip for _, trip in self.trips() if trip.pinned]
        return {
            trip.id: schedule.kind
            for schedule, trip in (self.trips() if waiting else ())
            if trip.round == 1 and not trip.pinned and any(stop.farm in waiting for stop in trip.stops)
            if trip.date > self.now.date()
            if not any(other.vehicle == trip.vehicle and other.start < trip.start for other in pinned)
        }

    def trips(self) -> Iterator[tuple[Schedule, Trip]]:
        return self.earlier.trips() if self.earlier else iter(())


def end_of(trip: Trip) -> datetime.datetime:
    assert trip.end, "`in_full` has given every trip its end."
    return trip.end


def vehicle_of(trip: Trip) -> str:
    assert trip.vehicle, "`in_full` has given every trip its vehicle."
    return trip.vehicle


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


def in_full(scenario: Scenario, earlier: Plan) -> Plan:
    """Return it with the schedules that it had set aside, and with what release 1.0 did not write."""
    schedules = (*earlier.schedules, *earlier.memory.set_aside)
    memory = earlier.memory
    if not all(trip.end and trip.vehicle and trip.version for _, trip in earlier.trips()):
        schedules = tuple(_numbered(scenario, earlier, schedule) for schedule in schedules)
    # If the scenario has changed, nothing says which visits were made on suspicion. They are made again.
    if earlier.number is None and scenario.on(earlier.date).as_planned(earlier):
        suspects = tuple(farm.id for farm in scenario.farms if farm.status == "suspected")
        memory = memory.model_copy(update={"suspects": suspects})
    update = {
        "rules_version": RULES_VERSION,
        "number": earlier.number or 1,
        "now": earlier.starts,
        "kinds": tuple(dict.fromkeys([*earlier.kinds, *(schedule.kind for schedule in schedules)])),
        "schedules": schedules,
        "memory": memory.model_copy(update={"set_aside": ()}),
    }
    if all(getattr(earlier, name) == value for name, value in update.items()):
        return earlier  # What has been worked out for this very plan still serves.
    return earlier.model_copy(update=update)


def with_pin(plan: Plan, trip_id: str, *, pinned: bool) -> Plan:
    if all(trip.id != trip_id for _, trip in plan.trips()):
        raise InputError(f'Choose a trip of the current plan. It has no trip "{trip_id}".')
    return with_pins(plan, {trip_id: pinned})


def with_pins(plan: Plan, pins: Mapping[str, bool]) -> Plan:
    """`pins` say by a trip's id whether it is pinned. The other trips stay as they are."""

    def marked(schedule: Schedule) -> Schedule:
        trips = (
            trip.model_copy(update={"pinned": pins[trip.id]}) if trip.id in pins else trip
            for trip in schedule.trips
        )
        return schedule.model_copy(update={"trips": tuple(trips)})

    return plan.model_copy(update={"schedules": tuple(map(marked, plan.schedules))})


def _numbered(scenario: Scenario, plan: Plan, schedule: Schedule) -> Schedule:
    job = scenario.jobs.get(schedule.kind)
    site = scenario.site_by_id.get(schedule.site)
    listed = scenario.listed_vehicles.get(schedule.site, []) if job and site and job.shape != "haul" else []
    trips = []
    for trip in schedule.trips:
        vehicle = schedule.vehicle_of(trip)
        if trip.vehicle is None and 0 < trip.team <= len(listed):
            vehicle = listed[trip.team - 1].id
        stamps = {
            "vehicle": vehicle,
            "state": "planned",
            "change": "new",
            "version": 1,
            "issued": plan.starts,
        }
        stop_hours = job.stop_hours_in(trip.round) if job else 0
        trips.append(with_all_times(scenario.settings, trip, stop_hours).model_copy(update=stamps))
    return schedule.model_copy(update={"trips": tuple(trips)})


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
